"""How often `memgrad recover` finds a program that printed a table, and how often it finds one where there is none.

python benchmarks/recovery.py honest|shifted|shuffled [--first SEED] [--tables N] [--seconds S]
python benchmarks/recovery.py speed
"""

import argparse
import itertools
import random
import subprocess
import tempfile
import time
from pathlib import Path

import yaml
from authors_codes import PROBLEMS, Code

from memgrad_bench import load_problem, run_experiment
from memgrad_bench.api.recover import recover_program
from memgrad_bench.config.counting import Counting
from memgrad_bench.config.load import Config
from memgrad_bench.recovery.choices import FAMILY
from memgrad_bench.recovery.clues import PRINTED, SHIFTED, clue_of
from memgrad_bench.recovery.family import NO_CAP, size_of
from memgrad_bench.recovery.goals import Goals, Way
from memgrad_bench.recovery.tree import Tree

PRINTED_ROWS = 12
FEWEST_OTHER_ROWS = 4


def drawn_table(seed):
    """A code, and the counts of the rows that it solves, in random order. None if it solves too few."""
    code = Code.drawn(seed)
    draw = random.Random(f"rows {seed}")
    rows = [(name, draw.choice([10, 20, 50])) for name in draw.sample(list(PROBLEMS), len(PROBLEMS))]
    solved = {row: counts for row in rows if (counts := code.counts(*row))}
    if len(solved) < PRINTED_ROWS + FEWEST_OTHER_ROWS:
        return None
    return code, solved


def altered(printed, kind, seed):
    draw = random.Random(f"{kind} {seed}")
    if kind == "shuffled":
        return dict(zip(printed, draw.sample(list(printed.values()), len(printed)), strict=True))
    if kind == "shifted":
        return {row: tuple(count + draw.choice([1, 2, 3]) for count in counts) for row, counts in printed.items()}
    return printed


def write_paper(folder, code, rows, printed):
    """The config has what a paper states, and all the rows. The table has only the printed ones."""
    search = {"rule": "strong-wolfe" if code.strong else "wolfe", "c1": code.c1, "c2": code.c2}
    config = {
        "stop": {"gtol": code.gtol},
        "solvers": {"CG": {"beta": code.beta, "line_search": search}},
        "problems": [{"name": name, "n": n} for name, n in rows],
        "published": "table.csv",
    }
    (folder / "paper.yaml").write_text(yaml.safe_dump(config))
    lines = [f"{name},{n},{'/'.join(map(str, counts))}" for (name, n), counts in printed.items()]
    (folder / "table.csv").write_text("\n".join(["Problem,n,CG", *lines]))
    return folder / "paper.yaml"


def right_on(rows, recovered, file):
    """How many of these rows the written config gives exactly."""
    reading = recovered.write(file)
    counting = Config(file).experiment(reading).countings.get("CG", Counting())
    right = 0
    for run in run_experiment(file, reading=reading).itertuples():
        counted = counting.applied({"ni": run.ni, "nf": run.nf, "ng": run.ng})
        right += run.status == "converged" and rows.get((run.problem, run.n)) == tuple(counted.values())
    return right


def calibrate(kind, first, tables, seconds):
    found = confirmed = right = others = false_copies = 0
    drawn = ((seed, table) for seed in itertools.count(first) if (table := drawn_table(seed)))
    for seed, (code, solved) in itertools.islice(drawn, tables):
        printed = dict(itertools.islice(solved.items(), PRINTED_ROWS))
        unprinted = {row: counts for row, counts in solved.items() if row not in printed}
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            recovered = recover_program(write_paper(folder, code, solved, altered(printed, kind, seed)), None, seconds)
            line = f"seed {seed}: {recovered.found.seconds:.0f} s, "
            if recovered.found.finds:
                exact = sum(outcome.is_exact for outcome in recovered.found.finds["CG"].outcomes)
                now_right = right_on(unprinted, recovered, folder / "found.yaml")
                found += 1
                confirmed += 2 * now_right >= len(unprinted)
                right += now_right
                others += len(unprinted)
                line += f"recovered {exact} of {PRINTED_ROWS}, and right on {now_right} of {len(unprinted)} other rows"
            else:
                line += f"nothing recovered from {code}"
        copies = [hunt.finds.get(SHIFTED) for hunt in recovered.found.hunts]
        false_copies += any(find and find.is_recovered for find in copies)
        print(line, flush=True)
    print(f"{kind}: {found} of {tables} recovered; {confirmed} of those are right on at least half of the other rows")
    print(f"other rows: {right} of {others} exact. The scan's own shifted copies: {false_copies} of {tables} recovered")


def speed():
    """One core scans the family on Beale's DY cell of Liu and Zheng, against the plain C loop beale_scan.c."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "scan")
        source = Path(__file__).with_name("beale_scan.c")
        subprocess.run(["cc", "-O2", "-ffp-contract=off", source, "-o", program, "-lm"], check=True)
        began = time.perf_counter()
        print("C:", subprocess.run([program], check=True, capture_output=True, text=True).stdout.strip())
        in_c = time.perf_counter() - began

    config = Config("liu_zheng")
    clue = clue_of("DY", config.stated.cases[0], {"ni": 75, "nf": 186, "ng": 164})
    goals = Goals(clue, [Way(PRINTED, Counting())])
    box = {**FAMILY, "slopes": ("needed",), "cap": (NO_CAP,), "restart": ("uphill",)}
    tree = Tree(config.stated.solvers["DY"], load_problem("beale"), config.stated.stop, goals, config.code.lookup)
    began = time.perf_counter()
    hits = sum(size_of(each) for boxes, met in tree.follow([box]) if met for each in boxes)
    ours = time.perf_counter() - began
    print(f"memgrad: {size_of(box)} searches, {hits} with the printed counts at the printed iteration")
    print(f"C takes {in_c:.2f} s, and memgrad {ours:.1f} s, which is {ours / in_c:.0f} times as long")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["honest", "shifted", "shuffled", "speed"])
    parser.add_argument("--first", type=int, default=2000, help="seeds below 2000 served to develop the command")
    parser.add_argument("--tables", type=int, default=40)
    parser.add_argument("--seconds", type=float, default=90)
    given = parser.parse_args()
    if given.kind == "speed":
        speed()
    else:
        calibrate(given.kind, given.first, given.tables, given.seconds)
