"""The report of stored results."""

from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from memgrad_bench.api.outdated import current_audit
from memgrad_bench.auditing.audit import read_conclusions
from memgrad_bench.core.files import csv_rows, csv_text, read_text
from memgrad_bench.core.messages import notes
from memgrad_bench.render.report import report_page
from memgrad_bench.results.folder import locked, read_results
from memgrad_bench.results.higher_minima import at_the_same_minimum
from memgrad_bench.results.ledger import REPORT_FILES, Ledger
from memgrad_bench.results.sheets import read_traces
from memgrad_bench.running.runner import Progress


def write_report(
    folder: Path,
    plots: bool = True,
    same_minimum: bool | None = None,
    written: Callable[[Path], object] = lambda page: None,
    progress: Progress | None = None,
) -> Path:
    """The page comes first, and `written` is told of it; the profiles and the plots follow."""
    with locked(folder):
        results = read_results(folder)
        results = results if same_minimum is None else results.styled({"same_minimum": same_minimum})
        traces = read_traces(folder / "traces.csv")
        ledger, audit = Ledger(folder), None
        ledger.claim(REPORT_FILES[:-1])
        if ledger.is_ours("audit.csv") and (audit := current_audit(ledger, results)) is None:
            notes.warning(
                f"{folder / 'audit.csv'} is of other runs or of another printed table, so the report leaves it out; "
                "`memgrad audit` renews it"
            )
        # An audit of the first release has neither of these.
        has = {name: audit is not None and ledger.is_ours(name) for name in ("conclusions.csv", "claim.csv")}
        conclusions = read_conclusions(folder / "conclusions.csv") if has["conclusions.csv"] else {}
        path = folder / "claim.csv"
        claim = [row for _, row in csv_rows(read_text(path), ",", path)] if has["claim.csv"] else []
        ledger.write({"report.html": report_page(results, traces, audit, conclusions, claim)})
        written(folder / "report.html")

        # These load pandas and Matplotlib, which the page need not wait for.
        from memgrad_bench.results.frames import runs_frame
        from memgrad_bench.results.profiles import data_profiles, performance_profiles

        kept = at_the_same_minimum(results) if results.style.same_minimum else results
        runs = runs_frame(kept.runs or results.runs)
        if not kept.runs:
            notes.warning("in every row some run ends clearly too high, so the profiles leave none out")
        frames = {"profile.csv": performance_profiles(runs), "data_profile.csv": data_profiles(runs)}
        ledger.write(
            {name: csv_text([list(each.columns), *each.itertuples(index=False)]) for name, each in frames.items()}
        )
        if plots:
            from memgrad_bench.render.plots import Look
            from memgrad_bench.render.report_plots import drawings, plot_files

            figures = drawings(
                frames["profile.csv"], frames["data_profile.csv"], traces, Look(latex=results.style.latex or {})
            )
            files: dict[str, bytes] = {}
            with progress(len(figures)) if progress else nullcontext(lambda *_: None) as show:
                show(0, "the plots")
                for done, each in enumerate(plot_files(figures), 1):
                    files |= each
                    show(done, "the plots")
            ledger.write(files)
            ledger.remove_plots(keeping=files)
    return folder / "report.html"
