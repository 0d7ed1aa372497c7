"""What `memgrad_bench` exports, but for the functions on whole experiments, which load the workers and the tables."""

from memgrad_bench.api.inside_scipy import scipy_method
from memgrad_bench.api.one_run import minimize
from memgrad_bench.arithmetic.elementary import cos, exp, log, sin, where
from memgrad_bench.arithmetic.vectors import (
    Matrix,
    Real,
    Vector,
    axpy,
    dot,
    matvec,
    norm,
    power,
    row_totals,
    square,
    total,
)
from memgrad_bench.config.cases import load_problem
from memgrad_bench.core.backends import use_backend
from memgrad_bench.core.errors import InputError
from memgrad_bench.core.extras import require
from memgrad_bench.core.gradient_check import check_gradient
from memgrad_bench.core.objective import Objective, Point
from memgrad_bench.core.options import Count, Fraction, NonNegative, Positive
from memgrad_bench.core.problem import Problem, Size, problem, problem_set
from memgrad_bench.core.result import Iterate, Result, Status, Stop
from memgrad_bench.formula.terms import Terms, sum_of_terms
from memgrad_bench.solvers.methods.betas import Step
from memgrad_bench.solvers.registries import beta, line_search, method
from memgrad_bench.solvers.searches.ray import First, LineSearch, Ray

__all__ = [
    "Count",
    "First",
    "Fraction",
    "InputError",
    "Iterate",
    "LineSearch",
    "Matrix",
    "NonNegative",
    "Objective",
    "Point",
    "Positive",
    "Problem",
    "Ray",
    "Real",
    "Result",
    "Size",
    "Status",
    "Step",
    "Stop",
    "Terms",
    "Vector",
    "axpy",
    "beta",
    "check_gradient",
    "cos",
    "dot",
    "exp",
    "line_search",
    "load_problem",
    "log",
    "matvec",
    "method",
    "minimize",
    "norm",
    "power",
    "problem",
    "problem_set",
    "require",
    "row_totals",
    "scipy_method",
    "sin",
    "square",
    "sum_of_terms",
    "total",
    "use_backend",
    "where",
]
