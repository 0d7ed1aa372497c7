import re

import pytest

from memgrad_bench.render.listing import listing, names_of


@pytest.mark.parametrize(("kind", "width"), [("problems", 80), ("methods", 40), ("line-searches", 80), ("configs", 80)])
def test_a_listing_has_one_line_for_each_entry_and_says_how_to_get_the_details(kind, width):
    entries, hint = listing(kind, "*", width).split("\n\n")
    lines = entries.split("\n")
    assert sorted(line.split()[0] for line in lines) == sorted(names_of(kind))
    assert max(map(len, lines)) <= width
    assert hint.startswith(f"`memgrad list {kind} NAME` shows")


def test_the_line_of_a_problem_has_its_size_and_its_first_sentence():
    text = listing("problems", "[bp]e*")
    assert re.search(r"^beale +n = 2 +[^.]*Beale[^.]*\.$", text, re.MULTILINE)
    assert re.search(r"^penalty1 +any n ", text, re.MULTILINE)
    assert "Source" not in text


@pytest.mark.parametrize("typed", ["penalty1", "PENALT?1", "Penalty I"])
def test_a_single_match_is_shown_in_detail(typed):
    text = listing("problems", typed)
    assert text.startswith("penalty1\n")
    assert "Source: " in text
    assert "memgrad list" not in text


def test_a_few_searches_keep_their_details_and_every_beta_its_formula():
    assert listing("line-searches", "[ag]r*").count("shrink: ") > 0
    assert listing("betas").count("    formula: ") == len(names_of("betas"))
