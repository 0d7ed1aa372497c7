"""The figures. Dashes and markers tell the solvers apart, so they read in greyscale too."""

import io
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from memgrad_bench.results.profiles import METRICS
from memgrad_bench.running.run import Trace

# After Okabe and Ito, and Tol.
COLOURS = (
    *("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87f00"),
    *("#777777", "#56b4e9", "#882255", "#332288", "#999933", "#e41a1c"),
)
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvP*X<>hp"
_MARKS = 5  # on each curve


@dataclass(frozen=True)
class Look:
    size: tuple[float, float] | None = None  # in inches
    latex: Mapping[str, str] = field(default_factory=dict)  # a label's own form


def profile_axis(metric: str) -> tuple[str, str]:
    """The column of a profile's steps, and what it means."""
    if metric == "data":
        return "budget", "budget in simplex gradients, (NF + n NG) / (n + 1)"
    return "tau", f"τ: {METRICS[metric][0]} as a multiple of the least"


def profile_figure(
    steps: pd.DataFrame,
    column: str,
    label: str,
    look: Look,
    limits: tuple[float, float] | None = None,
    log2: bool = False,
) -> Figure:
    """Step curves of `fraction` against `column` on a log axis, which `log2` labels by its exponents."""
    solvers = list(steps["solver"].unique())
    figure = _figure(solvers, 5.2, look)
    axes = figure.subplots()
    positive = steps.loc[steps[column] > 0, column]
    left = 1.0 if column == "tau" or positive.empty else float(positive.min()) / 1.5
    right = max(2 * left, float(positive.max()) * 1.3 if len(positive) else 0.0)
    left, right = limits or (left, right)
    for index, solver in enumerate(solvers):
        own = steps[steps["solver"] == solver]
        x = np.append(np.maximum(own[column].to_numpy(), left), max(right, own[column].max()))
        y = np.append(own["fraction"].to_numpy(), own["fraction"].iloc[-1])
        axes.plot(x, y, drawstyle="steps-post", **_style(index, marker=""))
        # Each solver's markers stand at places of their own, so that curves that coincide all show.
        places = left * (right / left) ** _mark_places(index, len(solvers))
        axes.plot(places, y[np.searchsorted(x, places, side="right") - 1], **_style(index, linestyle=""))
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_locator(LogLocator(base=2, numticks=8))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{math.log2(value) if log2 else value:.6g}"))
    axes.minorticks_off()
    if not log2 and right < 4 * left:  # too few powers of 2 to read it by
        axes.xaxis.set_major_locator(MaxNLocator(6))
    label = f"log\u2082 of {label}" if log2 else label
    axes.set(xlim=(left, right), ylim=(-0.03, 1.03), xlabel=label, ylabel="share of problems solved")
    axes.grid(color="0.9")
    return _with_legend(figure, solvers, look)


def convergence_figure(caption: str, traces: Mapping[str, Trace], look: Look) -> Figure:
    """f and |g| against evaluations, for one problem, from each solver's trace."""
    solvers = list(traces)
    figure = _figure(solvers, 7.2, look)
    left, right = figure.subplots(1, 2)
    every_f = np.array([point.f for trace in traces.values() for point in trace], dtype=float)
    lowest = float(np.nanmin(every_f))
    # A log axis needs positive values; f shows little on one unless it falls by orders of magnitude.
    as_it_is = lowest >= 0 and lowest <= 1e-3 * float(np.nanmax(every_f))
    for index, trace in enumerate(traces.values()):
        evaluations = np.array([point.nf + point.ng for point in trace], dtype=float)
        f = np.array([point.f for point in trace], dtype=float)
        gnorm = np.array([point.gnorm for point in trace], dtype=float)
        marked = np.unique((_mark_places(index, len(solvers)) * f.size).astype(int)).tolist() if f.size else None
        for axes, values in ((left, f - (0.0 if as_it_is else lowest)), (right, gnorm)):
            axes.plot(evaluations, values, markevery=marked, **_style(index))
    _log_axes(left, "f" if as_it_is else "f \u2212 the least f of any run")
    _log_axes(right, "|g|")
    figure.suptitle(caption, fontsize=10, parse_math=False)
    return _with_legend(figure, solvers, look)


def rate_figure(caption: str, errors: Mapping[str, Sequence[float]], look: Look) -> Figure:
    """The errors, and the ratio of each to the one before: it falls to 0 if the rate is superlinear."""
    solvers = list(errors)
    figure = _figure(solvers, 7.2, look)
    left, right = figure.subplots(1, 2)
    for index, values in enumerate(map(np.array, errors.values())):
        style = _style(index, markevery=max(len(values) // 12, 1))
        left.plot(values, **style)
        right.plot(np.arange(1, len(values)), values[1:] / values[:-1], **style)
    right.axhline(1, color="0.6", linewidth=0.8)
    for axes, label in ((left, r"$\|x_k - x^*\|$"), (right, r"$\|x_k - x^*\|\ /\ \|x_{k-1} - x^*\|$")):
        axes.set(yscale="log", xlabel="iteration $k$", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.grid(color="0.9")
    figure.suptitle(caption, fontsize=10, parse_math=False)
    return _with_legend(figure, solvers, look)


def path_figure(caption: str, fun: Callable[[Any], float], paths: Mapping[str, Any], look: Look) -> Figure:
    """The iterates on the contours of f. The levels are spaced by area, so that they show at any scale of f."""
    solvers, points = list(paths), np.vstack(list(paths.values()))
    figure = _figure(solvers, 5.2, look, height=4.2)
    axes = figure.subplots()
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.12 * np.maximum(high - low, 0.3 * (high - low).max() or 1.0)
    u, v = (np.linspace(a, b, 120) for a, b in zip(low - margin, high + margin, strict=True))
    values = np.ma.masked_invalid([[fun(np.array([a, b])) for a in u] for b in v])
    if (
        values.count()
        and (levels := np.unique(np.quantile(values.compressed(), np.linspace(0.04, 0.97, 16) ** 2))).size > 1
    ):
        axes.contour(u, v, values, levels, colors="0.75", linewidths=0.6, linestyles="solid")
    for index, path in enumerate(paths.values()):
        axes.plot(*path.T, **_style(index, markersize=3.5, linewidth=1, markevery=max(len(path) // 60, 1)))
    axes.annotate("$x_0$", points[0], (5, 5), textcoords="offset points")
    axes.set(xlabel="$x_1$", ylabel="$x_2$")
    figure.suptitle(caption, fontsize=10, parse_math=False)
    return _with_legend(figure, solvers, look)


def _log_axes(axes: Axes, label: str) -> None:
    values = np.concatenate([np.asarray(line.get_ydata(), dtype=float) for line in axes.lines])
    if (positive := values[(values > 0) & np.isfinite(values)]).size:
        # An exact zero runs off the foot of the axis.
        axes.set_yscale("log", nonpositive="clip")
        axes.set_ylim(max(positive.min(), 1e-200) / 10, min(positive.max(), 1e200) * 10)
    axes.set_xscale("log")
    left, right = axes.get_xlim()
    axes.set_xlim(1, max(right, 10 * left, 10))  # wide enough to hold a labelled power of 10
    axes.minorticks_off()
    axes.set(xlabel="evaluations, NF + NG", ylabel=label)
    axes.grid(color="0.9")


def _style(index: int, **changes: Any) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 5,
        "markerfacecolor": "white",
        "linewidth": 1.3,
        **changes,
    }


def _mark_places(index: int, solvers: int) -> Any:
    return (np.arange(_MARKS) + (index + 0.5) / solvers) / _MARKS


def _legend_columns(solvers: Sequence[str], width: float) -> int:
    return max(1, min(len(solvers), int(width / (0.75 + 0.075 * max(map(len, solvers))))))


def _figure(solvers: Sequence[str], width: float, look: Look, height: float = 3.1) -> Figure:
    rows = math.ceil(len(solvers) / _legend_columns(solvers, width))
    return Figure(figsize=look.size or (width, min(height + 0.2 * rows, 60)), layout="constrained")


def _with_legend(figure: Figure, solvers: Sequence[str], look: Look) -> Figure:
    handles = [Line2D([], [], **_style(index)) for index in range(len(solvers))]
    columns = _legend_columns(solvers, figure.get_figwidth())
    legend = figure.legend(
        handles,
        ["?"] * len(solvers),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        handlelength=3.5,
        fontsize=9,
    )
    for text, solver in zip(legend.get_texts(), solvers, strict=True):
        # Set afterwards, as legend() may drop a label that starts with _.
        text.set(text=solver, parse_math=False)
        with suppress(KeyError, ValueError):  # Matplotlib knows only part of LaTeX
            MathTextParser("path").parse(look.latex[solver])
            text.set(text=look.latex[solver], parse_math=True)
    return figure


def saved(figure: Figure, *formats: str) -> list[bytes]:
    contents = []
    # Journals refuse Type 3 fonts.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "memgrad"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied|Data has no positive")
        for kind in formats:
            dateless = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
            figure.savefig(content := io.BytesIO(), format=kind, dpi=200, metadata=dateless)
            figure.set_layout_engine("none")  # laid out already
            contents.append(content.getvalue())
    return contents
