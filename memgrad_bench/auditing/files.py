"""The files conclusions.csv and claim.csv."""

from collections.abc import Mapping
from pathlib import Path

from memgrad_bench.auditing.audit import Audit
from memgrad_bench.auditing.claim import overall
from memgrad_bench.auditing.conclusions import Conclusion
from memgrad_bench.core.files import csv_text, read_records

ALL_RIVALS = "all of them"
CLAIM_COLUMNS = (
    *("proposed", "rival", "count", "printed", "measured", "holds_in"),
    *("printed_ratio", "expected_low", "expected_high", "verdict"),
)


def conclusions_text(conclusions: Mapping[str, Conclusion]) -> str:
    return csv_text([["solver", *Conclusion._fields], *([label, *each] for label, each in conclusions.items())])


def read_conclusions(path: Path) -> dict[str, Conclusion]:
    rows = (row for _, row in read_records(path, ["solver", "conclusion", "evidence"]))
    return {row["solver"]: Conclusion(row["conclusion"], row["evidence"], row.get("basis", "")) for row in rows}


def claim_text(proposed: str | None, found: Audit) -> str:
    """For each rival and count: the wins, ties and losses, and then the ratio of the costs with its verdict."""
    scores = {(tally.source, tally.rival): tally.scores for tally in found.tallies}
    rows: list[list[object]] = [list(CLAIM_COLUMNS)]
    for share in found.shares:
        for name, holds in share.holds.items():
            claims = [
                claim for claim in found.claims if claim.count_name == name and share.rival in (None, claim.rival)
            ]
            printed = measured = ""
            ratio: list[object] = ["", "", ""]
            if share.rival:
                printed = " - ".join(map(str, scores["printed", share.rival][name]))
                measured = " - ".join(map(str, scores["measured", share.rival][name]))
            if share.rival and claims and claims[0].ratio:
                ratio = [float(f"{each:.3g}") for each in claims[0].ratio]
            verdict = overall([claim.verdict for claim in claims])
            holds_in = f"{holds} of {share.programs}"
            rows.append(
                [proposed, share.rival or ALL_RIVALS, name.upper(), printed, measured, holds_in, *ratio, verdict]
            )
    return csv_text(rows)


def read_claim(path: Path) -> list[dict[str, str]]:
    """The claim of an earlier release has only the first six columns."""
    return [row for _, row in read_records(path, CLAIM_COLUMNS[:6])]
