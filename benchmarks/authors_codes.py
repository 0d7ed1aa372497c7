"""Conjugate gradient codes as papers' authors write them, drawn at random, and the problems that they run on.

Nothing here comes from memgrad. The problems have functions of their own, with gradients by complex steps, and the sums
are NumPy's. So these runs round differently from memgrad's, as a real author's would.
"""

import math
import random
from dataclasses import dataclass

import numpy as np


def pairs(term):
    return lambda x: term(x[0::2], x[1::2]).sum(axis=0)


def chain(term):
    return lambda x: term(x[:-1], x[1:]).sum(axis=0)


def index(x):
    return np.arange(1, len(x) + 1).reshape(-1, *[1] * (x.ndim - 1))


# For each of memgrad's names: f, and the pattern of the start. An f takes one point, or one point in each column.
PROBLEMS = {
    "andrei:extended-rosenbrock": (pairs(lambda a, b: 100 * (b - a**2) ** 2 + (1 - a) ** 2), [-1.2, 1]),
    "andrei:extended-white-holst": (pairs(lambda a, b: 100 * (b - a**3) ** 2 + (1 - a) ** 2), [-1.2, 1]),
    "andrei:extended-beale": (
        pairs(lambda a, b: (1.5 - a * (1 - b)) ** 2 + (2.25 - a * (1 - b**2)) ** 2 + (2.625 - a * (1 - b**3)) ** 2),
        [1, 0.8],
    ),
    "andrei:extended-himmelblau": (pairs(lambda a, b: (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2), [1]),
    "andrei:extended-denschnb": (pairs(lambda a, b: (a - 2) ** 2 * (1 + b**2) + (b + 1) ** 2), [1]),
    "andrei:extended-denschnf": (
        pairs(lambda a, b: (2 * (a + b) ** 2 + (a - b) ** 2 - 8) ** 2 + (5 * a**2 + (b - 3) ** 2 - 9) ** 2),
        [2, 0],
    ),
    "andrei:extended-tet": (
        pairs(lambda a, b: np.exp(a + 3 * b - 0.1) + np.exp(a - 3 * b - 0.1) + np.exp(-a - 0.1)),
        [0.1],
    ),
    "andrei:extended-psc1": (
        pairs(lambda a, b: (a**2 + b**2 + a * b) ** 2 + np.sin(a) ** 2 + np.cos(b) ** 2),
        [3, 0.1],
    ),
    "andrei:extended-bd1": (pairs(lambda a, b: (a**2 + b**2 - 2) ** 2 + (np.exp(a - 1) - b) ** 2), [0.1]),
    "andrei:extended-tridiagonal1": (pairs(lambda a, b: (a + b - 3) ** 2 + (a - b + 1) ** 4), [2]),
    "andrei:generalized-tridiagonal1": (chain(lambda a, b: (a + b - 3) ** 2 + (a - b + 1) ** 4), [2]),
    "andrei:generalized-quartic": (chain(lambda a, b: a**2 + (b + a**2) ** 2), [1]),
    "andrei:engval1": (chain(lambda a, b: (a**2 + b**2) ** 2 - 4 * a + 3), [2]),
    "andrei:cosine": (chain(lambda a, b: np.cos(a**2 - 0.5 * b)), [1]),
    "andrei:raydan1": (lambda x: (index(x) / 10 * (np.exp(x) - x)).sum(axis=0), [1]),
    "andrei:hager": (lambda x: (np.exp(x) - np.sqrt(index(x)) * x).sum(axis=0), [1]),
    "andrei:diagonal3": (lambda x: (np.exp(x) - index(x) * np.sin(x)).sum(axis=0), [1]),
    "andrei:arwhead": (lambda x: ((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3).sum(axis=0), [1]),
    "andrei:liarwhd": (lambda x: (4 * (x**2 - x[0]) ** 2 + (x - 1) ** 2).sum(axis=0), [4]),
    "andrei:dqdrtic": (lambda x: (x[:-2] ** 2 + 100 * x[1:-1] ** 2 + 100 * x[2:] ** 2).sum(axis=0), [3]),
}

BETAS = {
    "prp+": lambda g, old, d: max(0, g @ (g - old) / (old @ old)),
    "prp": lambda g, old, d: g @ (g - old) / (old @ old),
    "hs": lambda g, old, d: g @ (g - old) / (d @ (g - old)),
    "ls": lambda g, old, d: -(g @ (g - old)) / (d @ old),
    "fr": lambda g, old, d: g @ g / (old @ old),
    "dy": lambda g, old, d: g @ g / (d @ (g - old)),
}
MOST_ITERATIONS = 500


class Failed(Exception):
    pass


@dataclass(frozen=True)
class Code:
    """The first five fields are what a paper states. The others are what it leaves out."""

    beta: str
    strong: bool
    c1: float
    c2: float
    gtol: float
    start: str
    later: str
    grow: float
    cut: object
    margin: float
    clips: bool
    bisect: object
    compare_low: str
    swap: str
    all_slopes: bool
    cap: int | None
    flips: bool
    counts_from_one: bool
    counts_x0: bool
    maximum_norm: bool

    @classmethod
    def drawn(cls, seed):
        pick = random.Random(seed).choice
        when = ["always", "sectioning", "never"]
        return cls(
            beta=pick(list(BETAS)),
            strong=pick([True, True, False]),
            c1=pick([1e-4, 1e-2]),
            c2=pick([0.1, 0.1, 0.4]),
            gtol=pick([1e-5, 1e-6]),
            start=pick(["one", "length", "largest"]),
            later=pick(["one", "last", "scaled", "model", "length", "decrease", "capped decrease"]),
            grow=pick([1.5, 2, 2.5, 3, 4, 5, 10]),
            cut=pick(["parabola", "cubic", "secant", "midpoint", 0.382]),
            margin=pick([0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.25]),
            clips=pick([True, False]),
            bisect=pick(["never", "slow", 2, 3]),
            compare_low=pick(when),
            swap=pick(when),
            all_slopes=pick([False, False, True]),
            cap=pick([None, None, 10, 20, 25]),
            flips=pick([False, False, False, True]),
            counts_from_one=pick([False, False, True]),
            counts_x0=pick([True, True, False]),
            maximum_norm=pick([False, False, True]),
        )

    def counts(self, name, n):
        """NI, NF and NG as this code prints them, or None for a failure."""
        fun, pattern = PROBLEMS[name]
        run = Run(self, fun)
        try:
            with np.errstate(all="ignore"):
                iterations = run.minimise(np.resize(np.array(pattern, float), n))
        except Failed:
            return None
        uncounted = 0 if self.counts_x0 else 1
        return iterations + self.counts_from_one, run.nf - uncounted, run.ng - uncounted


class Run:
    def __init__(self, code, fun):
        self.code = code
        self.fun = fun
        self.nf = self.ng = 0

    def value(self, x):
        self.nf += 1
        f = self.fun(x)
        return f if np.isfinite(f) else np.float64(math.inf)

    def gradient(self, x):
        self.ng += 1
        return self.fun(x[:, None] + 1e-100j * np.eye(len(x))).imag / 1e-100

    def minimise(self, x):
        code = self.code
        f, g = self.value(x), self.gradient(x)
        d = -g
        step = {"one": 1.0, "length": 1 / np.linalg.norm(g), "largest": 1 / np.abs(g).max()}[code.start]
        for k in range(MOST_ITERATIONS):
            if np.linalg.norm(g, np.inf if code.maximum_norm else 2) <= code.gtol:
                return k
            alpha, f_new, g_new = self.search(x, f, g @ d, d, step)
            d_new = BETAS[code.beta](g_new, g, d) * d - g_new
            if not g_new @ d_new < 0:
                d_new = -d_new if code.flips else -g_new
            slope = g_new @ d_new
            curvature = (g_new - g) @ d / (alpha * (d @ d))
            step = {
                "one": 1.0,
                "last": alpha,
                "scaled": alpha * (g @ d) / slope,
                "model": -slope / (curvature * (d_new @ d_new)),
                "length": alpha * np.linalg.norm(d) / np.linalg.norm(d_new),
                "decrease": 2 * (f_new - f) / slope,
                "capped decrease": min(1.0, 2.02 * (f_new - f) / slope),
            }[code.later]
            x, f, g, d = x + alpha * d, f_new, g_new, d_new
        raise Failed

    def search(self, x, f0, slope0, d, a):
        code = self.code
        lo, hi = (0.0, f0, slope0), None
        widths = []
        for trial in range(1, 101):
            if not 0 < a < math.inf:
                break
            phases = ("always",) if hi is None else ("always", "sectioning")
            f = self.value(x + a * d)
            too_high = f > f0 + code.c1 * a * slope0 or (code.compare_low in phases and f >= lo[1])
            g = self.gradient(x + a * d) if not too_high or (code.all_slopes and f < math.inf) else None
            here = (a, f, None if g is None else g @ d)
            if too_high:
                hi = here
            elif here[2] >= code.c2 * slope0 and (not code.strong or here[2] <= -code.c2 * slope0):
                return a, f, g
            elif here[2] * (1 if hi is None else hi[0] - lo[0]) < 0:
                lo = here
            elif code.swap in phases:
                lo, hi = here, lo
            else:
                hi = here
            if trial == code.cap:
                return a, f, self.gradient(x + a * d) if g is None else g
            if hi is None:
                a *= code.grow
            else:
                widths.append(abs(hi[0] - lo[0]))
                a = lo[0] + self.share(lo, hi, widths) * (hi[0] - lo[0])
        raise Failed

    def share(self, lo, hi, widths):
        code = self.code
        is_slow = code.bisect == "slow" and len(widths) > 1 and widths[-1] > 0.66 * widths[-2]
        if is_slow or (code.bisect in (2, 3) and len(widths) % code.bisect == 0):
            return 0.5
        h = np.float64(hi[0] - lo[0])
        if code.cut == "midpoint" or (code.cut == "secant" and hi[2] is None):
            t = 0.5
        elif code.cut == "secant":
            t = lo[2] / (lo[2] - hi[2])
        elif code.cut == "cubic" and hi[2] is not None:  # Nocedal and Wright's (3.59)
            d1 = lo[2] + hi[2] - 3 * (hi[1] - lo[1]) / h
            d2 = np.sign(h) * np.sqrt(d1 * d1 - lo[2] * hi[2])
            t = 1 - (hi[2] + d2 - d1) / (hi[2] - lo[2] + 2 * d2)
        elif code.cut in ("parabola", "cubic"):
            t = -lo[2] * h / (2 * (hi[1] - lo[1] - lo[2] * h))
        else:
            t = code.cut
        if not np.isfinite(t):
            return 0.5
        if code.margin == 0 or code.margin <= t <= 1 - code.margin:
            return t
        return min(max(t, code.margin), 1 - code.margin) if code.clips else 0.5
