"""The limits of reading, and what a failed write leaves behind."""

import csv
from pathlib import Path

import pytest

from memgrad_bench import InputError
from memgrad_bench.core.files import csv_rows, read_records, read_text, write_files


def test_a_file_may_be_exactly_as_large_as_the_limit(write):
    path = write("five.txt", "12345")
    assert read_text(path, limit=5) == "12345"
    with pytest.raises(InputError, match=r"five\.txt is larger than the limit of 4 bytes"):
        read_text(path, limit=4)


def test_a_long_field_is_read_and_the_limit_of_the_csv_module_is_restored():
    limit = csv.field_size_limit()
    field = "a" * 200_000  # the default limit is 131,072
    assert csv_rows(f"{field},b", ",", Path("t.csv")) == [(1, [field, "b"])]
    assert csv.field_size_limit() == limit


def test_a_short_row_is_named_by_its_line(write):
    path = write("t.csv", "a;b\n1;2\n\n3\n")
    with pytest.raises(InputError, match=r"t\.csv:4: this row has 1 field, but the header has 2"):
        read_records(path, ["a"])


def test_a_failed_write_changes_no_file_and_leaves_no_draft(write):
    first = write("first.txt", "old")
    not_a_folder = write("plain.txt", "")
    with pytest.raises(InputError, match=r"cannot write .*second\.txt"):
        write_files({first: "new", not_a_folder / "second.txt": "new"})
    assert first.read_text() == "old"
    assert sorted(Path().iterdir()) == [first, not_a_folder]


def test_a_file_that_is_open_elsewhere_leaves_all_files_as_they_were(write, hold_open):
    first, held = write("first.txt", "old"), write("held.csv", "old")
    hold_open("held.csv")
    with pytest.raises(InputError, match=r"cannot write held\.csv: .*such as Excel, close it"):
        write_files({first: "new", Path("added.txt"): "new", held: "new", Path("last.txt"): "new"})
    assert {path: path.read_text() for path in Path().iterdir()} == {first: "old", held: "old"}
