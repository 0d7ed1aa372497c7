"""Random tables read back as they were written, and a damaged row is never misread without a word."""

import logging
import os
import random
import re

import pytest

from memgrad_bench import InputError
from memgrad_bench.config.experiment import TableStyle
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.printed.reader import Expected, read_printed
from random_tables import COUNTS, FILE_TYPES, SHAPES, RandomTable, save

SEEDS = range(int(os.environ.get("MEMGRAD_TABLE_SEEDS", 4)))

pytestmark = pytest.mark.usefixtures("write")


def read(path, solvers=(), **layout):
    printed = read_printed(path, StatedLayout.of(layout), Expected(TableStyle(list(COUNTS)), solvers))
    printed.report()
    cells = {}
    for cell, (_, outcome) in printed.cells.items():
        cells[tuple(cell)] = outcome.counts and outcome.counts | outcome.reals
    return cells, printed.strays


def expected(table):
    return {key: texts and {name: float(text) for name, text in texts.items()} for key, texts in table.cells.items()}


@pytest.mark.parametrize("file_type", FILE_TYPES)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_table_reads_back(shape, file_type):
    for seed in SEEDS:
        table = RandomTable(seed, shape)
        path = save(table.sheet.rows, file_type)
        assert read(path, columns=table.sheet.columns)[0] == expected(table), seed
        if (shape, file_type) == ("solvers_as_rows", "pasted"):
            continue  # nothing tells where an unknown name of several words ends in the header
        assert read(path)[0] == expected(table), seed
        assert read(path, table.solvers)[0] == expected(table), seed


@pytest.mark.parametrize("file_type", FILE_TYPES)
@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "blocks"])
def test_stated_columns_need_no_known_header(shape, file_type):
    for seed in SEEDS:
        table = RandomTable(seed, shape)
        sheet = table.sheet
        body = [row for index, row in enumerate(sheet.rows) if index not in sheet.header_rows]
        foreign = [[f"столбец{'абвгдежзиклмнопрстуфхцчшщ'[index]}" for index in range(len(body[0]))]]
        numbers = [[str(index) for index in range(1, len(body[0]) + 1)]]
        assert read(save(body, file_type), columns=sheet.columns)[0] == expected(table), seed
        assert read(save(foreign + body, file_type), columns=sheet.columns)[0] == expected(table), seed
        path = save(foreign + numbers + body, file_type)
        assert read(path, columns=sheet.columns, header_rows=2)[0] == expected(table), seed


def test_key_value_lines_read_back(write):
    for seed in SEEDS:
        table = RandomTable(seed, "solvers_as_sub_rows")
        lines = []
        for problem, n, solver in table.cells:
            pairs = zip(["n", "method", *table.titles], [n, solver, *table.values(problem, n, solver)], strict=True)
            lines.append(
                f"{problem}: " + table.random.choice(["  ", ", "]).join(f"{key}= {text}" for key, text in pairs)
            )
        assert read(write("table.txt", "\n".join(lines)))[0] == expected(table), seed


DAMAGES = {
    "a value is lost": lambda row, at: row[:at] + row[at + 1 :],
    "a value is blank": lambda row, at: [*row[:at], "", *row[at + 1 :]],
    "a value is doubled": lambda row, at: [*row[:at], row[at], *row[at:]],
    "a word stands for a value": lambda row, at: [*row[:at], "NC", *row[at + 1 :]],
    "a letter stands for a digit": lambda row, at: [
        *row[:at],
        re.sub(r"(?<=\d)\d", "O", row[at], count=1),
        *row[at + 1 :],
    ],
    "a remark follows": lambda row, at: [*row, "see text"],
    "the row is cut short": lambda row, at: row[:at],
}


def names_line(text, line):
    listed = re.findall(r"(?:\.txt:|lines? )([\d, -]+)", text)
    ranges = [re.findall(r"\d+", piece) for each in listed for piece in each.split(",")]
    return any(ends and int(ends[0]) <= line <= int(ends[-1]) for ends in ranges)


def counts_of(cells):
    return {key: cell and {name: cell[name] for name in COUNTS if name in cell} for key, cell in cells.items()}


@pytest.mark.parametrize("file_type", FILE_TYPES)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_damaged_row_is_read_rightly_or_is_named(shape, file_type, caplog):
    caplog.set_level(logging.INFO, "memgrad")
    for seed in SEEDS:
        table = RandomTable(seed, shape)
        sheet = table.sheet
        if (shape, file_type) == ("solvers_as_rows", "pasted"):
            layout = {"columns": sheet.columns}
        else:
            layout = {}
        first_value = sum(column in ("problem", "n", "solver", "x0", "measure") for column in sheet.columns)
        draw = random.Random(f"{seed} {shape} {file_type}")
        for name in draw.sample(sorted(DAMAGES), 3):
            rows = list(sheet.rows)
            index = draw.choice([at for at, row in enumerate(rows) if at not in sheet.header_rows and row[1:]])
            rows[index] = DAMAGES[name](rows[index], draw.randrange(first_value, len(rows[index])))
            caplog.clear()
            try:
                cells, _ = read(save(rows, file_type), **layout)
            except InputError as error:
                first_line = str(error).split("\n")[0]
                assert names_line(" ".join([first_line, *caplog.messages]), index + 1), (seed, name, index + 1)
            else:
                is_right = counts_of(cells) == counts_of(expected(table))
                assert is_right or names_line(" ".join(caplog.messages), index + 1), (seed, name, index + 1)
