"""Drift, audits and searches as text."""

import textwrap

from memgrad_bench.auditing.audit import Audit
from memgrad_bench.auditing.conclusions import Conclusion
from memgrad_bench.auditing.search import SHUFFLES, Search
from memgrad_bench.auditing.verdicts import VERDICTS, Findings
from memgrad_bench.config.experiment import COUNTS
from memgrad_bench.config.load import Config
from memgrad_bench.config.yaml_writer import yaml_text
from memgrad_bench.render.cells import count_names
from memgrad_bench.render.counts import row_heads
from memgrad_bench.render.table import Table, filled
from memgrad_bench.render.table_notes import overruling, rules
from memgrad_bench.results.drift import Drift
from memgrad_bench.running.run import Cell, Run, rows_and_solvers


def drift_line(drift: Drift) -> str:
    kind = "changed"
    if drift.old is None:
        kind = "new"
    elif drift.new is None:
        kind = "missing"
    return f"{kind}: {drift.cell}: {_status_and_counts(drift.old)} -> {_status_and_counts(drift.new)}"


def _status_and_counts(run: Run | None) -> str:
    if run is None:
        return "none"
    counts = [str(run.counts.get(name, "?")) for name in COUNTS]
    return f"{run.status} {'/'.join(counts)}"


def verdict_counts(findings: Findings) -> dict[str, int]:
    return {verdict: sum(each.verdict == verdict for each in findings.values()) for verdict in VERDICTS}


def audit_text(config: Config, audit: Audit, width: int | None = None) -> str:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in verdict_counts(audit.cells).items())
    readings = sum(bool(each.exact_under) and each.verdict != "exact" for each in audit.cells.values())
    parts = [
        _conclusions(config, audit, width),
        _grid(config, audit).render("text", width),
        _evidence(audit.cells, width),
        _fits(config, audit).render("text", width),
        _claim(config, audit, width),
        _filled(
            width,
            f"Of {len(audit.cells)} printed cells: {counts}."
            + f" {readings} more are exact under a reading." * bool(readings),
        )
        + "\n",
    ]
    return "\n".join(filter(None, parts))


def _filled(width: int | None, text: str) -> str:
    return filled(text, width, "    ")


def conclusion_sentence(label: str, found: Conclusion) -> str:
    return f"{label} is {found.conclusion.replace('-', ' ')}. {found.evidence}"


def _conclusions(config: Config, audit: Audit, width: int | None) -> str:
    lines = [_filled(width, conclusion_sentence(*each)) for each in audit.conclusions.items()]
    return "\n".join([_filled(width, f"Conclusions on {config.default.title}"), "", *lines, ""])


def _grid(config: Config, audit: Audit) -> Table:
    """The paper's layout, with four lines for each of its rows."""
    style = config.default.table
    lines = ["printed", "measured", *["spread"] * bool(audit.reruns), "verdict"]
    problems, solvers = rows_and_solvers(audit.cells)
    heads = row_heads(problems, style)
    rows = [
        [
            *(values[index] if line == lines[0] else "" for values in heads.values()),
            line,
            *(getattr(audit.cells.get(Cell(*problem, solver)), line, "") for solver in solvers),
        ]
        for index, problem in enumerate(problems)
        for line in lines
    ]
    default = config.default
    footer = [
        f"Cells are {style.separator.join(count_names(style, style.whole_counts))}.",
        *rules(default.stop, default.stops, default.countings, solvers),
    ]
    if audit.reruns:
        footer.append(f"spread: the range over x0 and {audit.reruns} starts that differ from it in their last digits.")
    footer += [
        f"{verdict}: {meaning}." for verdict, meaning in VERDICTS.items() if verdict_counts(audit.cells)[verdict]
    ]
    if default.inferred:
        footer.append(f"Inferred: {default.inferred}")
    footer += [f"Assumed: {each}" for each in default.assumed]
    return Table(f"Audit of {config.default.title}", [*heads, "", *solvers], rows, footer, heads=len(heads) + 1)


def _evidence(findings: Findings, width: int | None) -> str:
    lines = [
        _filled(
            width, f"{cell}, {verdict}: {each.evidence}" + f"; exact under {each.exact_under}" * bool(each.exact_under)
        )
        for verdict in VERDICTS
        for cell, each in findings.items()
        if each.verdict == verdict
    ]
    return "\n".join(["Evidence", "", *lines, ""])


def _fits(config: Config, audit: Audit) -> Table:
    rows = [
        [name or "(default)", str(fit.exact), f"{fit.exact_by_chance:.1f}", str(fit.near), f"{fit.near_by_chance:.1f}"]
        for name, fit in audit.fits.items()
    ]
    footer = ["By chance: the mean number with each printed column shuffled."]
    if config.readings:
        tried = f"; the config's search tries {config.search.size:,} (see `memgrad search`)" if config.search else ""
        footer.append(f"A reading is a fit to the printed numbers, not the authors' method{tried}.")
    for name, each in config.readings.items():
        if text := f"{each.why} {overruling(each.overrules)}".strip():
            footer.append(f"{name}: {text}")
    title = f"Cells that agree with the printed ones, of {len(audit.cells)}, whatever their verdicts"
    return Table(title, ["Reading", "Exact", "By chance", "Near", "By chance"], rows, footer)


def _claim(config: Config, audit: Audit, width: int | None) -> str:
    if config.proposed is None:
        return filled("To count the wins of the solver that the paper proposes, add `proposed: LABEL`.", width) + "\n"
    if not audit.claim:
        return ""
    rows = [
        [tally.source, tally.rival, *("-".join(map(str, score)) for score in tally.scores.values())]
        for tally in audit.claim
    ]
    header = ["Counts", "Rival", *count_names(config.default.table, config.default.table.whole_counts)]
    footer = ["A smaller count wins, a failure loses to any success, and two failures tie."]
    tallies = Table(f"The claim: wins-ties-losses of {config.proposed}", header, rows, footer, heads=2)
    rows = [
        [each.rival or "all of them", *(f"{count} of {each.programs}" for count in each.holds.values())]
        for each in audit.shares
    ]
    shares = Table(f"The faithful programs in which {config.proposed} wins more rows than it loses", header[1:], rows)
    return f"{tallies.render('text', width)}\n{shares.render('text', width)}"


def search_text(found: Search, cells: int) -> str:
    """YAML to paste into the config, with the figures as comments."""
    lines = [
        f"# Readings tried: {found.tried:,}, each under the usual ways of counting unless the config states one.",
        f"# The best gives {found.fits[0].exact} of {cells} printed cells exactly, and is near {found.fits[0].near}.",
        f"# With each printed column shuffled, the best gives {found.chance[0]:.1f} exactly and is near "
        f"{found.chance[1]:.1f}; {found.as_good} of {SHUFFLES} shuffles do as well as the table.",
        f"# Cells at `differs` that no reading tried comes near: {found.unreached}.",
        "readings:",
    ]
    for number, fit in enumerate(found.fits, 1):
        text = yaml_text(fit.overlay, compact=True)
        lines.append(
            f"  fit-{number}:  # exact {fit.exact}, near {fit.near}; with those above, {fit.left} are left at `differs`"
        )
        lines.append(textwrap.indent(text.rstrip(), "    "))
    return "\n".join(lines) + "\n"
