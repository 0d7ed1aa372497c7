"""What the cells of a header say about each column. `content` then checks that against the rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from memgrad_bench.printed.columns import SKIPPED, Column
from memgrad_bench.printed.vocabulary import Head, Vocabulary, folded

Header = Sequence[Sequence[str]]  # its rows, which are all of one length


@dataclass
class _Stack:
    """What the texts above one column say."""

    role: str = ""
    labels: list[str] = field(default_factory=list)  # from the top down
    measures: tuple[str, ...] = ()


def header_columns(header: Header, vocabulary: Vocabulary) -> list[Column]:
    rows = _with_spans_filled(header, vocabulary)
    stacks = [_stack(texts, vocabulary) for texts in zip(*rows, strict=True)]
    _drop_common_title(stacks, vocabulary)
    measured = {label for stack in stacks if stack.measures and not stack.role for label in stack.labels}
    counted = {label for stack in stacks if Column(measures=stack.measures).has_count for label in stack.labels}
    label_sets = {tuple(stack.labels) for stack in stacks}
    uses = Counter(label for labels in label_sets for label in labels)

    columns = []
    for stack in stacks:
        is_among_measures = bool(measured.intersection(stack.labels))
        if not stack.role and not counted.intersection(stack.labels) and measured.issuperset(stack.labels):
            is_among_measures = False  # it has the counts, as in 'FR' beside 'FR Time'
        if stack.role and not is_among_measures:
            columns.append(Column(stack.role))
        elif not stack.measures and (is_among_measures or _has_unknown_measure(stack, uses, vocabulary)):
            columns.append(SKIPPED)
        else:
            columns.append(Column(label=_label(stack.labels, vocabulary), measures=stack.measures))
    return columns


def _stack(texts: Sequence[str], vocabulary: Vocabulary) -> _Stack:
    texts = [text for text in dict.fromkeys(texts) if text]
    heads = [vocabulary.head(text) for text in texts]
    joined = vocabulary.head(" ".join(texts))
    if joined.role or (joined.measures and not joined.label and not any(head.label for head in heads[1:2])):
        heads = [joined]  # a header that is broken over two lines, as 'Initial' above 'point'

    stack = _Stack()
    for head in heads:
        if head.role:
            stack.role = head.role
        elif stack.role == "solver" or head.measures:
            stack.role = ""  # a word such as 'Method' may stand above the names of the solvers
        if head.label:
            stack.labels.append(head.label)
        stack.measures = head.measures or stack.measures
    return stack


def _drop_common_title(stacks: Sequence[_Stack], vocabulary: Vocabulary) -> None:
    """A text such as 'Results' above the names of all solvers is not part of those names."""
    labelled = [stack for stack in stacks if stack.labels and not stack.role]
    tops = {stack.labels[0] for stack in labelled}
    if len(tops) != 1 or any(len(stack.labels) < 2 for stack in labelled) or vocabulary.is_method(tops.pop()):
        return
    for stack in labelled:
        del stack.labels[0]


def _has_unknown_measure(stack: _Stack, uses: Counter[str], vocabulary: Vocabulary) -> bool:
    """Whether a solver heads several columns that differ in a plain word, and not in a parameter such as m=3."""
    methods = [label for label in stack.labels if vocabulary.is_method(label)]
    others = [label for label in stack.labels if label not in methods]
    if len(methods) != 1 or not others or uses[methods[0]] < 2:
        return False
    return not any(character.isdigit() for label in others for character in label)


def _label(labels: Sequence[str], vocabulary: Vocabulary) -> str:
    """The labels above one another, or the one among them by which the config knows the solver."""
    whole = " ".join(labels)
    has_size = any(folded(label).replace(" ", "").startswith("n=") for label in labels)
    if vocabulary.solver(whole) or has_size:
        return whole
    return next((label for label in reversed(labels) if vocabulary.solver(label)), whole)


def _with_spans_filled(header: Header, vocabulary: Vocabulary) -> list[list[str]]:
    """In a CSV file, a text that spans several columns stands in only one of them. It is put into all."""
    rows = [list(row) for row in header]
    for level in reversed(range(len(rows) - 1)):
        below = [_lower_texts(rows[level + 1 :], index, vocabulary) for index in range(len(rows[level]))]
        _fill_row(rows[level], below, vocabulary)
    return rows


def _lower_texts(rows: Header, index: int, vocabulary: Vocabulary) -> str:
    """They are empty for a column that no span covers, because it names the problem or has no text of its own."""
    texts = [row[index] for row in rows if row[index]]
    if any(vocabulary.head(text).role for text in texts):
        return ""
    return folded(" ".join(texts))


def _fill_row(row: list[str], below: Sequence[str], vocabulary: Vocabulary) -> None:
    """A span ends where the next text begins, or where the texts below begin to repeat."""
    spans: list[list[int]] = [[]]
    span_text = ""
    lower_texts: set[str] = set()
    for index, text in enumerate(row):
        has_new_text = bool(text and span_text and text != span_text)
        if not below[index] or below[index] in lower_texts or has_new_text:
            spans.append([])
            span_text = ""
            lower_texts = set()
        if below[index]:
            spans[-1].append(index)
            span_text = span_text or text
            lower_texts.add(below[index])

    uses = Counter(below)
    has_several = sum(map(bool, spans)) > 1
    for span in spans:
        start = next((index for index in span if row[index]), None)
        if start is None or _heads_one_column(vocabulary.head(row[start])):
            continue
        for index in span:
            # A column to the left of the text, such as the known minimum, is its own unless other spans have it too.
            is_own_column = index < start and uses[below[index]] == 1 and (has_several or index == 0)
            if not is_own_column:
                row[index] = row[start]


def _heads_one_column(head: Head) -> bool:
    return bool(head.role) and head.role != "solver"
