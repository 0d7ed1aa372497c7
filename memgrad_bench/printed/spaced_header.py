"""A header in text that is set off by spaces. Its words can be cut into columns in several ways."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from memgrad_bench.printed.grid import Row, Word
from memgrad_bench.printed.vocabulary import Vocabulary, folded

_LONGEST_PHRASE = 6  # words
_USUAL_WIDTHS = (2, 3, 4)  # the number of columns below one solver's name


class Phrasing(Enum):
    """Which words are taken together as the header of one column."""

    APART = auto()  # those that only have a meaning together
    JOINED = auto()  # all that have a meaning together, as 'FR NI'
    BY_GAPS = auto()  # all that no wide gap separates


class Candidate(NamedTuple):
    header: list[list[str]]  # its rows, all of one length
    names: int | None  # the column of the names, where the header has no word such as 'Problem' for it


def phrases_of(row: Row, vocabulary: Vocabulary, phrasing: Phrasing = Phrasing.APART) -> list[Word]:
    phrases = []
    for chunk in _chunks(row.words):
        found = _known_phrases(chunk, vocabulary, phrasing)
        is_all_known = all(_is_known(phrase.text, vocabulary) for phrase in found)
        if phrasing is Phrasing.BY_GAPS and not is_all_known:
            found = [_joined(chunk)]
        phrases += found
    return phrases


def _chunks(words: Sequence[Word]) -> list[list[Word]]:
    """The groups of words that have only single spaces between them."""
    chunks: list[list[Word]] = []
    for word in words:
        if not chunks or word.start - chunks[-1][-1].end > 1:
            chunks.append([])
        chunks[-1].append(word)
    return chunks


def _joined(words: Sequence[Word]) -> Word:
    return Word(" ".join(word.text for word in words), words[0].start, words[-1].end)


def _is_known(text: str, vocabulary: Vocabulary) -> bool:
    return vocabulary.is_header_word(text) or vocabulary.is_method(text)


def _known_phrases(words: Sequence[Word], vocabulary: Vocabulary, phrasing: Phrasing) -> list[Word]:
    phrases: list[Word] = []
    start = 0
    while start < len(words):
        ends = range(min(start + _LONGEST_PHRASE, len(words)), start + 1, -1)
        end = next((end for end in ends if _is_phrase(words[start:end], vocabulary, phrasing)), start + 1)
        phrase = _joined(words[start:end])
        if phrases and phrase.text.startswith(("(", "[")):  # a unit, a citation, or the measures of a solver
            phrase = _joined([phrases.pop(), phrase])
        phrases.append(phrase)
        start = end
    return phrases


def _is_phrase(words: Sequence[Word], vocabulary: Vocabulary, phrasing: Phrasing) -> bool:
    text = _joined(words).text
    head = vocabulary.head(text)
    heads = [vocabulary.head(word.text) for word in words]
    if vocabulary.solver(text) or (vocabulary.is_problem(text) and not any(each.role for each in heads)):
        return True
    if len(words) == 2 and _is_method_with_its_noun(words, vocabulary):
        return True
    if head.label:
        is_solver_and_measure = len(words) == 2 and bool(head.measures and heads[0].label)
        return phrasing is Phrasing.JOINED and is_solver_and_measure
    if any("/" in word.text for word in words[:-1]) and "/" in words[-1].text:
        return False  # these are the headers of two cells
    if phrasing is Phrasing.JOINED or any(each.label for each in heads):
        return True
    return all(each == head for each in heads)  # 'CPU time' is one header, but 'n iter' may be two


def _is_method_with_its_noun(words: Sequence[Word], vocabulary: Vocabulary) -> bool:
    """As in 'Alg FR', 'PRP method' and 'Algorithm 1'."""
    for noun, name in (words, words[::-1]):
        if vocabulary.head(noun.text).role == "solver":
            is_numbered = noun is words[0] and name.text[0].isdigit()
            return is_numbered or (vocabulary.is_method(name.text) and folded(words[0].text) != "method")
    return False


def candidates(header: Sequence[Row], vocabulary: Vocabulary) -> Iterator[Candidate]:
    """The ways to cut a header into columns, with the plainest first."""
    tried = []
    has_gaps = any(len(_chunks(row.words)) > 1 for row in header)
    for phrasing in Phrasing:
        rows = [phrases_of(row, vocabulary, phrasing) for row in header]
        if rows in tried or (phrasing is Phrasing.BY_GAPS and not has_gaps):
            continue
        tried.append(rows)
        for lines in _ways_to_name_rows(rows, vocabulary):
            for widened in _ways_to_widen(lines, vocabulary):
                candidate = _aligned(widened)
                if candidate:
                    yield candidate


class _Lead(NamedTuple):
    """The header of a column that says which run a row is about."""

    phrase: Word
    before: int  # how many of its line's other phrases stand before it
    is_unknown: bool = False


class _Line(NamedTuple):
    leads: list[_Lead]
    others: list[Word]


def _line(phrases: Sequence[Word], vocabulary: Vocabulary) -> _Line:
    line = _Line([], [])
    for phrase in phrases:
        if vocabulary.head(phrase.text).role:
            line.leads.append(_Lead(phrase, len(line.others)))
        else:
            line.others.append(phrase)
    return line


def _ways_to_name_rows(rows: Sequence[Sequence[Word]], vocabulary: Vocabulary) -> Iterator[list[_Line]]:
    """Without a word such as 'Problem', the names have no column, a column with no header, or an unknown header."""
    lines = [_line(phrases, vocabulary) for phrases in rows]
    for index, line in enumerate(lines[:-1]):
        words = [vocabulary.head(lead.phrase.text).role for lead in line.leads]
        if words == ["solver"] and line.others and any(lower.leads for lower in lines[index + 1 :]):
            line.leads.clear()  # 'Method' heads this line, and not a column
    yield lines

    roles = [vocabulary.head(lead.phrase.text).role for line in lines for lead in line.leads]
    if "problem" in roles:
        return
    numbering = [lead.phrase.end for line in lines for lead in line.leads[:1] if roles[0] == "number"]
    position = max(numbering, default=-1)
    blank = _Lead(Word("", position, position), 0, is_unknown=True)
    yield [_Line([*lines[0].leads, blank], lines[0].others), *lines[1:]]
    for index, line in enumerate(lines):
        if line.others:
            leads = [lead._replace(before=max(lead.before - 1, 0)) for lead in line.leads]
            leads.append(_Lead(line.others[0], 0, is_unknown=True))
            yield [*lines[:index], _Line(leads, line.others[1:]), *lines[index + 1 :]]


def _ways_to_widen(lines: list[_Line], vocabulary: Vocabulary) -> Iterator[list[_Line]]:
    """A solver's name may stand above several columns whose measures are named only once, or not at all."""
    yield lines
    filled = [index for index, line in enumerate(lines) if line.others]
    if len(filled) == 2:
        upper, lower = (lines[index] for index in filled)
        if len(upper.others) > 1 and len(_cycles(lower.others)) == 1:
            repeated = _Line(lower.leads, lower.others * len(upper.others))
            yield [*lines[: filled[1]], repeated, *lines[filled[1] + 1 :]]
    elif len(filled) == 1:
        line = lines[filled[0]]
        if any(vocabulary.head(phrase.text).measures for phrase in line.others):
            return
        widths = [len(vocabulary.counts)]
        if len(line.others) > 1:
            widths += _USUAL_WIDTHS
        for width in dict.fromkeys(widths):
            leads = [lead._replace(before=lead.before * width) for lead in line.leads]
            others = [phrase for phrase in line.others for _ in range(width)]
            yield [*lines[: filled[0]], _Line(leads, others), *lines[filled[0] + 1 :]]


def _aligned(lines: Sequence[_Line]) -> Candidate | None:
    """The line with the most phrases gives the columns, and the phrases of the other lines are spread over them."""
    base = max((line.others for line in reversed(lines)), key=len)
    if not base:
        return None
    rows = []
    leads = []
    for level, line in enumerate(lines):
        owners = _owners(line.others, base)
        if owners is None:
            return None
        texts = [phrase.text for phrase in line.others] or [""]
        rows.append([texts[owner] for owner in owners])
        for lead in line.leads:
            place = next((index for index, owner in enumerate(owners) if owner >= lead.before), len(base))
            leads.append((place, lead.phrase.start, level, lead))

    names = None
    for shift, (place, _, level, lead) in enumerate(sorted(leads)):
        for row in rows:
            row.insert(place + shift, "")
        rows[level][place + shift] = lead.phrase.text
        if lead.is_unknown:
            names = place + shift
    return Candidate(rows, names)


def _owners(phrases: Sequence[Word], base: Sequence[Word]) -> list[int] | None:
    """For each phrase of the base, the one among `phrases` that stands above or below it."""
    if len(phrases) <= 1:
        return [0] * len(base)
    if len(phrases) == len(base):
        return list(range(len(base)))
    cycles = _cycles(base)
    if len(phrases) == len(cycles):
        return [owner for owner, length in enumerate(cycles) for _ in range(length)]
    if len(cycles) % len(phrases) == 0 and len(set(cycles)) == 1:
        return [index * len(phrases) // len(base) for index in range(len(base))]
    return _owners_by_position(phrases, base)


def _owners_by_position(phrases: Sequence[Word], base: Sequence[Word]) -> list[int] | None:
    """In aligned text, a phrase starts where its first column does, or else is centred on its columns."""
    if len(_chunks(phrases)) < len(phrases) or len(_chunks(base)) < len(base):
        return None
    starts = [phrase.start for phrase in phrases]
    if set(starts) <= {word.start for word in base}:
        owners = [max(bisect_right(starts, word.start) - 1, 0) for word in base]
    else:
        owners = [_nearest(phrases, word) for word in base]
    if len(set(owners)) < len(phrases):
        return None
    return owners


def _nearest(phrases: Sequence[Word], word: Word) -> int:
    distances = [abs(phrase.start + phrase.end - word.start - word.end) for phrase in phrases]
    return distances.index(min(distances))


def _cycles(phrases: Sequence[Word]) -> list[int]:
    """The lengths of the groups in a line such as 'NI NF NI NF'. A group ends where a text comes again."""
    lengths: list[int] = []
    seen: set[str] = set()
    for phrase in phrases:
        if not lengths or folded(phrase.text) in seen:
            lengths.append(0)
            seen = set()
        lengths[-1] += 1
        seen.add(folded(phrase.text))
    return lengths
