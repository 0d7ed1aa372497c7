"""How the time to read a printed table grows with its rows: ten times the rows, as a ratio of times.

python benchmarks/printed_tables.py [ROWS]
"""

import logging
import sys
import tempfile
import time
from pathlib import Path

from memgrad_bench.config.experiment import COUNTS, TableStyle
from memgrad_bench.config.printed_table import StatedLayout
from memgrad_bench.printed.reader import Expected, read_printed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from random_tables import FILE_TYPES, save

SOLVERS = ["FR", "PRP", "DY", "HS"]
REPEATS = 3


def one_table(count, name):
    rows = [["Problem", "n", *SOLVERS]]
    for index in range(count):
        cells = [f"{13 + (index + column) % 877}/{900 + index % 971}/{40 + index % 811}" for column in range(4)]
        rows.append([f"{name}{index}", str(2 + index % 97), *cells])
    return rows


def many_blocks(count, name):
    rows = []
    for index in range(count // len(SOLVERS)):
        rows += [[f"Problem: {name}{index}"], ["Method", "NI", "NF"]]
        rows += [[solver, str(13 + index % 877), str(900 + index % 971)] for solver in SOLVERS]
    return rows


def seconds(shape, count, file_type, folder):
    """The least processor time of a few readings. Each has new names, so that no cache helps it."""
    times = []
    for repeat in range(REPEATS):
        rows = shape(count, f"{file_type}{shape.__name__[0]}{count}x{repeat}p")
        path = save(rows, file_type, folder / "table")
        start = time.process_time()
        printed = read_printed(path, StatedLayout(), Expected(TableStyle(list(COUNTS))))
        times.append(time.process_time() - start)
        assert len(printed.cells) >= count
    return min(times)


def main(count=500):
    logging.disable()
    print(f"| file | one table: {10 * count:,} rows over {count:,} | a block for each problem |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        for file_type in FILE_TYPES:
            ratios = []
            for shape in (one_table, many_blocks):
                small = seconds(shape, count, file_type, Path(name))
                large = seconds(shape, 10 * count, file_type, Path(name))
                ratios.append(f"{large / small:.1f}")
            print(f"| {file_type} | {' | '.join(ratios)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
