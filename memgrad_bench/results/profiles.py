"""Performance profiles (Dolan and Moré, 2002) and data profiles (Moré and Wild, 2009), as tables of their steps.

render/report.js computes the same profiles in the browser.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from memgrad_bench.core.result import Status
from memgrad_bench.results.clock import FINE_STEP, clock_step


class Metric(NamedTuple):
    title: str  # for the label of an axis
    cost: Callable[[pd.DataFrame], "pd.Series[float]"]
    smallest_step: float | None  # None if it depends on the clock


METRICS = {
    "ni": Metric("NI", lambda runs: runs["ni"], 1.0),
    "nf": Metric("NF", lambda runs: runs["nf"], 1.0),
    "ng": Metric("NG", lambda runs: runs["ng"], 1.0),
    "nf+3ng": Metric("NF + 3 NG", lambda runs: runs["nf"] + 3 * runs["ng"], 1.0),
    "seconds": Metric("seconds", lambda runs: runs["seconds"], FINE_STEP),
    "cpu": Metric("processor time", lambda runs: runs["cpu"], None),
}
REPORTED = ("ni", "nf", "ng", "nf+3ng", "seconds")


def performance_profiles(runs: pd.DataFrame, metrics: Sequence[str] = REPORTED) -> pd.DataFrame:
    """The fraction of all problems that each solver solves within tau times the least cost.

    The columns are metric, solver, tau and fraction. Where the least cost of a problem is 0, the metric's smallest
    step is added to each of its costs. That keeps their order, and makes the ratios finite.
    """
    profiles = []
    for name in metrics:
        metric = METRICS[name]
        costs = _costs(runs, metric.cost(runs))
        least_is_zero = costs.min(axis=1) == 0
        costs.loc[least_is_zero] += metric.smallest_step or clock_step(metric.cost(runs))
        ratios = costs.div(costs.min(axis=1), axis=0)
        profiles.append(_steps(ratios, "tau", start=1.0).assign(metric=name))
    return pd.concat(profiles, ignore_index=True)[["metric", "solver", "tau", "fraction"]]


def data_profiles(runs: pd.DataFrame) -> pd.DataFrame:
    """The fraction of all problems that each solver solves within a budget of (NF + n NG) / (n + 1).

    The columns are solver, budget and fraction. The budget is in Moré and Wild's unit, the simplex gradient. A problem
    is solved if the run's own stopping test held.
    """
    budgets = (runs["nf"] + runs["n"] * runs["ng"]) / (runs["n"] + 1)
    return _steps(_costs(runs, budgets), "budget", start=0.0)


def _costs(runs: pd.DataFrame, cost: "pd.Series[float]") -> pd.DataFrame:
    """The costs, with a row for each problem and a column for each solver. A failure has NaN, however cheap it was.

    A solver is left out if the cost of one of its successes is not known, which happens in an imported table.
    """
    converged = runs["status"] == Status.CONVERGED
    left_out = set(runs["solver"][converged & cost.isna()])
    solvers = [solver for solver in runs["solver"].unique() if solver not in left_out]
    with_costs = runs.assign(cost=cost.astype("float64").where(converged))
    return with_costs.pivot(index=["problem", "n"], columns="solver", values="cost")[solvers].copy()


def _steps(values: pd.DataFrame, name: str, start: float) -> pd.DataFrame:
    """At `start` and at each of a solver's values, the fraction of the problems whose value is at most that."""
    steps = []
    for solver in values.columns:
        reached = np.sort(values[solver].dropna().to_numpy())
        for value in np.unique([start, *reached]):
            solved = int(np.searchsorted(reached, value, side="right"))
            steps.append((solver, float(value), solved / len(values)))
    return pd.DataFrame(steps, columns=["solver", name, "fraction"])
