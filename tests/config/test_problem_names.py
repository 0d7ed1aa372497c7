"""Problems by the names that papers give them."""

import pytest

from memgrad_bench import InputError, load_problem, problem
from memgrad_bench.config.catalogue import set_members
from memgrad_bench.config.load import Config
from memgrad_bench.config.problem_names import _table, import_collections, name_of, normal_forms

import_collections()
CODES = "ROSE FROTH BADSCP BADSCB BEALE JENSAM HELIX BARD GAUSS MEYER GULF BOX SING WOOD KOWOSB BD OSB1 BIGGS OSB2"
CODES += " WATSON ROSEX SINGX PEN1 PEN2 VARDIM TRIG ALMOST BV IE TRID BAND LIN LIN1 LIN0 CHEB"


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Ext. Rosenbrock", "extended-rosenbrock"),
        ("ExtRosenbrock", "extended-rosenbrock"),
        ("Extended White & Holst", "extended-white-holst"),
        ("EXT WHITE AND HOLST FUNCTION", "extended-white-holst"),
        ("Raydan 1", "raydan1"),
        ("Penalty I", "penalty1"),
        ("Penalty function II", "penalty2"),
        ("Ext. Penalty", "andrei:extended-penalty"),
        ("Gen. Tridiagonal-1", "andrei:generalized-tridiagonal1"),
        ("DIXMAAN I", "dixmaani"),
        ("Himmelblau's function", "himmelblau"),
        ("Dixon and Price", "dixon-price"),
        ("Trid", "trid"),
        ("Ext. Block-Diagonal BD1", "andrei:extended-bd1"),
        ("POWER", "power"),
        ("Andrei: POWER", "andrei:power"),
        ("andrei:WOODS", "andrei:extended-wood"),
    ],
)
def test_spellings(typed, name):
    assert name_of(typed) == name


def test_the_codes_of_mgh_are_its_problems_in_order():
    names = [member["name"].replace("variably-dimensioned", "vardim") for member in set_members("mgh")]
    assert list(map(name_of, CODES.split())) == names


def test_every_name_and_alias_leads_to_its_own_problem():
    assert [name for name in problem.built_in() if name_of(name) != name] == []
    assert [
        (each, name) for name, aliases in _table().aliases.items() for each in aliases if name_of(each) != name
    ] == []


def test_a_name_that_andrei_gives_to_another_function_has_a_note():
    noted = {normal_forms(name)[0] for name in _table().namesakes}
    for name, entry in problem.built_in().items():
        plain = name.removeprefix("andrei:")
        if plain != name and plain in problem.entries and f"same problem as {plain}." not in entry.facts.notes:
            assert normal_forms(plain)[0] in noted


@pytest.mark.parametrize(
    ("typed", "taken", "other"),
    [
        ("POWER", "power", "andrei:power"),
        ("edensch", "edensch", "andrei:edensch"),
        ("QUARTC", "andrei:quartc", "cutest:QUARTC"),
        ("Fletchcr", "andrei:fletchcr", "cutest:FLETCHCR"),
    ],
)
def test_a_note_says_which_was_taken(typed, taken, other, caplog):
    load_problem(taken if ":" in taken else other)
    assert not caplog.text
    load_problem(typed)
    assert f"is taken as {taken}:" in caplog.text
    assert other in caplog.text


def test_sets_give_no_notes_and_rows_keep_their_spelling(write, caplog):
    config = write("c.yaml", "solvers: {A: cg}\nproblems: [{set: large, n: 8}, Penalty I, BEALE, andrei:raydan1]")
    assert [case.label for case in Config(config).default.cases[-3:]] == ["Penalty I", "beale", "andrei:raydan1"]
    assert not caplog.text


@pytest.mark.parametrize("typed", ["Penalty III", "Diagonal 10", "Extended Leon", "Raydan", "andrei:PEN1", "Ext. Bard"])
def test_no_other_function_is_offered(typed):
    with pytest.raises(InputError, match=r"unknown problem .*shows the names"):
        load_problem(typed)


def test_hints():
    with pytest.raises(InputError, match=r"did you mean 'rosenbrock'\? It is only spelt alike"):
        load_problem("Rosenbrok")
    with pytest.raises(InputError, match="as cutest:SCOSINE"):
        load_problem("SCOSINE")


def test_a_users_module_may_be_called_andrei(write):
    write("andrei.py", "from memgrad_bench import Problem\ndef mine(): return Problem(sum, None, [1, 2, 3])")
    assert load_problem("andrei:mine").n == 3
