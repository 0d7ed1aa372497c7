"""Honest programs of the kind that papers' authors write. They share no code with memgrad's methods or searches.

Each method is a generator of (x, f, g) at its iterates. `counts_of` runs one to a stopping test.
"""

import math
import warnings

import numpy as np
from numpy.linalg import norm
from scipy.optimize import line_search, minimize, minimize_scalar
from scipy.optimize._linesearch import line_search_wolfe1


class Counted:
    """A problem, whose evaluations are counted."""

    def __init__(self, problem):
        self.problem = problem
        self.nf = self.ng = 0

    def f(self, x):
        self.nf += 1
        value = self.problem.fun(x)
        return value if math.isfinite(value) else 1e300

    def g(self, x):
        self.ng += 1
        return self.problem.jac(x)

    def at(self, x):
        return x, self.f(x), self.g(x)


# Each stopping test gets gtol, f and g, and the f before it.
STOPS = {
    "stated": lambda gtol, f, g, f_prev: norm(g) <= gtol,
    "maximum norm": lambda gtol, f, g, f_prev: np.abs(g).max() <= gtol,
    "squared norm": lambda gtol, f, g, f_prev: g @ g <= gtol,
    "relative": lambda gtol, f, g, f_prev: norm(g) <= gtol * (1 + abs(f)),
    "change in f": lambda gtol, f, g, f_prev: norm(g) <= gtol or abs(f - f_prev) <= 1e-5 * abs(f_prev),
    "small change in f": lambda gtol, f, g, f_prev: norm(g) <= gtol or abs(f - f_prev) <= 1e-7 * max(1, abs(f)),
}


def counts_of(problem, method, gtol, most):
    """For each stopping test, NI, NF and NG of the method, or None for a failure."""
    p = Counted(problem)
    ends = dict.fromkeys(STOPS)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        f_prev = math.nan
        for k, (_, f, g) in enumerate(method(p, *p.at(problem.x0.copy()))):
            for name, holds in STOPS.items():
                if ends[name] is None and holds(gtol, f, g, f_prev):
                    ends[name] = (k, p.nf, p.ng)
            if ends["stated"] or k == most or not np.isfinite(g).all():
                break
            f_prev = f
    return ends


# Each search gets the problem, x, f, g, d, the last (f, step, slope) and (c1, c2). It returns a step or None.


def scipy_zoom(p, x, f, g, d, last, c):
    return line_search(p.f, p.g, x, d, g, f, None, (), *c, maxiter=60)[0]


def scipy_zoom_informed(p, x, f, g, d, last, c):
    return line_search(p.f, p.g, x, d, g, f, last[0] if last else f + np.linalg.norm(g) / 2, (), *c, maxiter=60)[0]


def scipy_minpack(p, x, f, g, d, last, c):
    previous = last[0] if last else f + np.linalg.norm(g) / 2
    return line_search_wolfe1(p.f, p.g, x, d, g, f, previous, c1=c[0], c2=c[1], amax=1e100, amin=1e-100)[0]


def sectioning(grow, inner, first):
    """Lengthen by `grow` until the step is too long, then cut the interval where `inner` says."""

    def search(p, x, f, g, d, last, c):
        slope0 = g @ d
        a, lo, hi = first(last, slope0, d), (0.0, f, slope0), None
        for _ in range(120):
            value = p.f(x + a * d)
            if value > f + c[0] * a * slope0:
                hi = a, value, None
            else:
                slope = p.g(x + a * d) @ d
                if abs(slope) <= -c[1] * slope0:
                    return a
                lo, hi = ((a, value, slope), hi) if slope < 0 else (lo, (a, value, slope))
            a = grow * a if hi is None else lo[0] + inner(lo, hi) * (hi[0] - lo[0])
        return None

    return search


def by_parabola(lo, hi):
    h = hi[0] - lo[0]
    return min(max(-lo[2] * h / (2 * (hi[1] - lo[1] - lo[2] * h) or 1e-300), 0.1), 0.9)


def by_secant(lo, hi):
    return 0.3 if hi[2] is None else min(max(lo[2] / (lo[2] - hi[2]), 0.05), 0.95)


def unit(last, slope, d):
    return 1.0


def same_decrease(last, slope, d):
    return last[1] * last[2] / slope if last else 1 / np.abs(d).max()


def last_step(last, slope, d):
    return 2 * last[1] if last else 0.01


WOLFE_SEARCHES = {
    "SciPy's zoom": scipy_zoom,
    "SciPy's zoom, told the last f": scipy_zoom_informed,
    "SciPy's MINPACK": scipy_minpack,
    "parabolas": sectioning(10, by_parabola, same_decrease),
    "secants": sectioning(4, by_secant, last_step),
    "golden cuts": sectioning(1.618, lambda lo, hi: 0.382, unit),
    "halves": sectioning(3, lambda lo, hi: 0.5, same_decrease),
}


def armijo(p, x, f, g, d, last, c):
    for j in range(80):
        if p.f(x + 0.5**j * d) <= f + c[0] * 0.5**j * (g @ d):
            return 0.5**j
    return None


BETAS = {
    "prp+": lambda g, h, d: max(0, g @ (g - h) / (h @ h)),
    "prp": lambda g, h, d: g @ (g - h) / (h @ h),
    "hs": lambda g, h, d: g @ (g - h) / (d @ (g - h)),
    "ls": lambda g, h, d: -(g @ (g - h)) / (d @ h),
    "fr": lambda g, h, d: g @ g / (h @ h),
    "dy": lambda g, h, d: g @ g / (d @ (g - h)),
}


def bracketed(p, x, f, d):
    """A step beyond a minimiser: halve until f falls, and then double until it rises again."""
    a = 1 / max(1.0, norm(d))
    value = p.f(x + a * d)
    while value >= f and a > 1e-30:
        a /= 2
        value = p.f(x + a * d)
    while a < 1e12 and (further := p.f(x + 2 * a * d)) < value:
        a, value = 2 * a, further
    return 2 * a


def golden_section(tolerance):
    def search(p, x, f, g, d, last, c):
        low, high = 0.0, bracketed(p, x, f, d)
        left, right = 0.382 * high, 0.618 * high
        f_left, f_right = p.f(x + left * d), p.f(x + right * d)
        for _ in range(100):
            if high - low <= tolerance * high:
                break
            if f_left <= f_right:
                high, right, f_right = right, left, f_left
                left = low + 0.382 * (high - low)
                f_left = p.f(x + left * d)
            else:
                low, left, f_left = left, right, f_right
                right = low + 0.618 * (high - low)
                f_right = p.f(x + right * d)
        return (low + high) / 2

    return search


def brent(p, x, f, g, d, last, c):
    high = bracketed(p, x, f, d)
    options = {"xatol": 1e-7 * high}
    return minimize_scalar(lambda a: p.f(x + a * d), bounds=(0, high), method="bounded", options=options).x


def two_terms(beta):
    return lambda g, h, d: BETAS[beta](g, h, d) * d - g


def three_terms(g, h, d):
    """Zhang, Zhou and Li's direction."""
    return -g + BETAS["prp"](g, h, d) * d - (g @ d) / (h @ h) * (g - h)


def three_terms_hs(g, h, d):
    return -g + BETAS["hs"](g, h, d) * d - (g @ d) / (d @ (g - h)) * (g - h)


def conjugate_gradients(direction, search, constants, powell=False):
    """f and g are evaluated again at each new point."""

    def method(p, x, f, g):
        d, last = -g, None
        while True:
            yield x, f, g
            alpha = search(p, x, f, g, d, last, constants)
            if alpha is None:
                return
            last, h = (f, alpha, g @ d), g
            x, f, g = p.at(x + alpha * d)
            d = direction(g, h, d)
            if not g @ d < 0 or (powell and abs(g @ h) >= 0.2 * (g @ g)):
                d = -g

    return method


def spectral(memory, first, fallback, halves, short=False):
    """The method of Barzilai and Borwein with a nonmonotone search, as in the code SPG or with plain halving."""

    def method(p, x, f, g):
        step, values = first(g), [f]
        while True:
            yield x, f, g
            a, slope = 1.0, -step * (g @ g)
            while (trial := p.f(x - a * step * g)) > max(values[-memory:]) + 1e-4 * a * slope:
                vertex = -0.5 * a * a * slope / (trial - f - a * slope)
                a = vertex if not halves and 0.1 * a <= vertex <= 0.9 * a else a / 2
                if a < 1e-40:
                    return
            s, h = -a * step * g, g
            x, f, g = x + s, trial, p.g(x + s)
            values.append(f)
            y = g - h
            step = fallback(g)
            if s @ y > 0:
                step = min(max(s @ y / (y @ y) if short else s @ s / (s @ y), 1e-10), 1e10)

    return method


def limited_memory(memory, search, constants):
    """L-BFGS by the two-loop recursion."""

    def method(p, x, f, g):
        pairs = []
        while True:
            yield x, f, g
            q, weights = g.copy(), []
            for s, y in reversed(pairs):
                weights.append(s @ q / (s @ y))
                q -= weights[-1] * y
            q *= pairs[-1][0] @ pairs[-1][1] / (pairs[-1][1] @ pairs[-1][1]) if pairs else min(1, 1 / norm(g))
            for (s, y), weight in zip(pairs, reversed(weights), strict=True):
                q += (weight - y @ q / (s @ y)) * s
            alpha = search(p, x, f, g, -q, None, constants)
            if alpha is None:
                return
            h = g
            x, f, g = p.at(x - alpha * q)
            pairs = [*pairs, (-alpha * q, g - h)][-memory:]

    return method


# The five papers' methods, written again from the papers.


def liu_zheng(tau=1.5, rho=0.5, delta=0.01):
    def method(p, x, f, g):
        d = -g
        while True:
            yield x, f, g
            for j in range(80):
                a = rho**j * tau * abs(g @ d) / (d @ d)
                trial = p.f(x + a * d)
                if trial - f > -delta * a * a * (d @ d):
                    continue
                new = p.g(x + a * d)
                following = -new - new @ (new - norm(new) / norm(g) * g) / (d @ g) * d
                if -1.5 * (new @ new) <= new @ following <= -0.25 * (new @ new):
                    break
            else:
                return
            x, f, g, d = x + a * d, trial, new, following

    return method


def zhang(rho, mu, lipschitz):
    def method(p, x, f, g):
        d_prev, bound = None, lipschitz
        while True:
            yield x, f, g
            a = 1.0 if d_prev is None else rho * (g @ g) / (g @ g + abs(g @ d_prev))
            for _ in range(300):
                d = -g if d_prev is None else a * d_prev - (1 - a) * g
                trial = p.f(x + a / bound * d)
                if f - trial >= -mu * a / bound * (g @ d + a * (g @ g) / 2):
                    break
                a *= rho
            else:
                return
            s, h = a / bound * d, g
            x, f, g, d_prev = x + s, trial, p.g(x + s), d
            bound = max(bound, norm(g - h) / norm(s))

    return method


def yu_zang_liu(shrink, memory=5, gamma=1e-3):
    """In the printed first trial step theta cancels, so it is left out."""

    def method(p, x, f, g):
        d, past = -g, [(f, 0.0)]
        while True:
            yield x, f, g
            a = -(g @ d) / (d @ d)
            highest, predicted_since = max(reversed(past), key=lambda each: each[0])
            for _ in range(300):
                trial, predicted = p.f(x + a * d), -a * (g @ d)
                if max((highest - trial) / (predicted_since + predicted), (f - trial) / predicted) >= gamma:
                    break
                a *= shrink
            else:
                return
            x, f, g = x + a * d, trial, p.g(x + a * d)
            past = [*((value, since + predicted) for value, since in past), (f, 0.0)][-memory:]
            d = -g + (g @ g / (g @ d + norm(g) * norm(d)) if g @ d > 0 else 0) * d

    return method


def shi_shen(s, second_estimate):
    """The subproblem is solved by SciPy's SLSQP, in variables that are scaled by |g|."""

    def method(p, x, f, g):
        earlier, lipschitz = [], 0.0
        while True:
            yield x, f, g
            vectors = np.array([g, *earlier])
            gram = vectors @ vectors.T / (g @ g)
            upper = [s] + [1 / (1 + abs(product)) for product in gram[0, 1:]]
            beta = minimize(
                lambda b, gram=gram, bound=lipschitz: (0.5 * bound * b @ gram @ b - gram[0] @ b) / (1 + bound),
                np.array([s] + [0.0] * len(earlier)),
                jac=lambda b, gram=gram, bound=lipschitz: (bound * gram @ b - gram[0]) / (1 + bound),
                bounds=[(0, each) for each in upper],
                constraints={"type": "ineq", "fun": lambda b: b.sum() - s, "jac": np.ones_like},
                method="SLSQP",
                options={"ftol": 1e-12},
            ).x
            d, a = -beta @ vectors, 1.0
            while (trial := p.f(x + a * d)) > f + 0.38 * a * (g @ d):
                a *= 0.87
                if a < 1e-18:
                    return
            earlier, h = [g, *earlier][:2], g
            x, f, g = x + a * d, trial, p.g(x + a * d)
            sy = a * d @ (g - h)
            lipschitz = 0.0
            if sy > 0:
                lipschitz = (g - h) @ (g - h) / sy if second_estimate else sy / (a * a * d @ d)

    return method


def danilin(eps, shrink, probe):
    """Probes along the axes in turn, and Đuranović-Miličić's step."""

    def method(p, x, f, g):
        n = len(x)
        matrix = np.eye(n)
        for k in range(10**9):
            yield x, f, g
            matrix[:, k % n] = (p.g(x + probe * np.eye(n)[k % n]) - g) / probe
            step = g
            if k >= n - 1 and np.isfinite(matrix).all():
                newton = np.linalg.lstsq(matrix, g, rcond=None)[0]
                step = newton if g @ newton > 0 else g
            a = min(g @ step / norm(step) ** 3, 1)
            while f - (trial := p.f(x - a * step)) < eps * a * a * (g @ step):
                a *= shrink
                if a < 1e-30:
                    return
            x, f, g = x - a * step, trial, p.g(x - a * step)

    return method
