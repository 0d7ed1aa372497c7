"""The report: one HTML page that needs nothing else, and draws its plots in the browser from the data."""

import math
from collections.abc import Mapping
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2

from memgrad_bench.auditing.conclusions import Conclusion
from memgrad_bench.auditing.verdicts import VERDICTS, Findings
from memgrad_bench.render.counts import counts_table, value_of
from memgrad_bench.render.findings import conclusion_sentence, verdict_counts
from memgrad_bench.results.higher_minima import too_high
from memgrad_bench.results.results import Results
from memgrad_bench.running.run import Cell, Trace, rows_and_solvers

_COSTS = ("ni", "nf", "ng", "seconds", "cpu")


def report_page(
    results: Results,
    traces: Mapping[Cell, Trace],
    audit: Findings | None,
    conclusions: Mapping[str, Conclusion],
    claim: list[list[str]],
) -> str:
    rows, solvers = rows_and_solvers(results.runs)
    table = counts_table(
        results.styled({"subcolumns": False, "dim": True, "time": "row" if results.style.time == "row" else "none"})
    )
    high = too_high(results)

    def about(cell: Cell) -> dict[str, Any] | None:
        if (run := results.runs.get(cell)) is None:
            return None
        values = {name: _finite(value_of(run, name)) for name in (*_COSTS, "f", "gnorm", "restarts")}
        trace = [[at.nf + at.ng, _finite(at.f), _finite(at.gnorm)] for at in traces.get(cell, ())]
        return {"status": run.status, "message": run.message, "high": cell in high, "trace": trace, **values}

    data = {
        "rows": rows,
        "solvers": solvers,
        "runs": [[about(Cell(*row, solver)) for solver in solvers] for row in rows],
        "first": results.style.counts[0],
        "sameMinimum": results.style.same_minimum,
    }
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("memgrad_bench.render", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    own = resources.files("memgrad_bench.render")
    return environment.get_template("report.html.jinja").render(
        table=table,
        rows=[(*row, [results.runs.get(Cell(*row, solver)) for solver in solvers]) for row in rows],
        solvers=solvers,
        audit=None if audit is None else _audit_grid(audit),
        conclusions=[(each.conclusion, conclusion_sentence(label, each)) for label, each in conclusions.items()],
        claim=claim,
        manifest=results.manifest.as_json(),
        data=data,
        style=(own / "report.css").read_text(encoding="utf-8"),
        scripts=[_plotly(), (own / "report.js").read_text(encoding="utf-8")],
    )


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _plotly() -> str:
    """The library's own script, found without the second that importing it takes."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _audit_grid(audit: Findings) -> dict[str, Any]:
    rows, solvers = rows_and_solvers(audit)
    return {
        "solvers": solvers,
        "rows": [(*row, [audit.get(Cell(*row, solver)) for solver in solvers]) for row in rows],
        "counts": verdict_counts(audit),
        "meanings": VERDICTS,
    }
