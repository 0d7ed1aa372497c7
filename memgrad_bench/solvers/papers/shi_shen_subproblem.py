"""Shi and Shen's subproblem (SP), solved exactly by an active-set method. The Gram matrix may be singular.

With a slack variable t >= 0, the constraint sum(beta) >= s becomes sum(beta) - t = s. Each variable is either free or
fixed at one of its bounds, and every point is feasible. One free variable, the pivot, is eliminated through the
constraint. A variable is freed only at a minimiser over the free ones. A non-zero multiplier there shows that its
vector is independent of theirs, so the equations for the next move have a solution.
"""

import math

from memgrad_bench.arithmetic.vectors import EPS
from memgrad_bench.solvers.searches.trials import TINY

SmallMatrix = list[list[float]]  # a list of rows, which is faster than an array at these sizes

_MAX_ROUNDS_PER_VARIABLE = 50
_HUGE = 1e300  # a sum of larger terms could overflow
_MULTIPLIER_ERROR = 8 * EPS  # the rounding error of a multiplier, relative to its largest terms


def solve_subproblem(gram: SmallMatrix, upper: list[float], s: float, lipschitz: float) -> list[float]:
    """Minimise g'd + L |d|^2 / 2 over d = -sum(beta_i v_i), with 0 <= beta <= upper and sum(beta) >= s.

    `gram` holds the v_i'v_j, v_0 is g, and upper[0] is s.
    """
    # The paper's closed form for L = 0: a vector gets its largest weight unless it points uphill.
    beta = [bound if product >= 0 else 0.0 for bound, product in zip(upper, gram[0], strict=True)]
    if lipschitz == 0:
        return beta
    if len(upper) == 1:
        return [s]
    return _ActiveSet(gram, upper, lipschitz, beta).minimise()


class _ActiveSet:
    """Minimises beta'H beta / 2 - linear'beta. Variables 0 to m - 1 are the weights, and variable m is the slack."""

    def __init__(self, gram: SmallMatrix, upper: list[float], lipschitz: float, start: list[float]) -> None:
        m = len(upper)
        # Scaling by a power of two changes no digit, and keeps L |g|^2 from overflowing where f is steep.
        _, exponent = math.frexp(gram[0][0])
        scale = math.ldexp(1.0, -max(exponent, 0))

        # The slack does not change d, so its entries are zero.
        self.linear = [scale * product for product in gram[0]] + [0.0]
        self.hessian = []
        for row in gram:
            self.hessian.append([lipschitz * (scale * product) for product in row] + [0.0])
        self.hessian.append([0.0] * (m + 1))

        self.upper = [*upper, math.inf]
        self.sign = [1.0] * m + [-1.0]  # the coefficients of the constraint
        self.beta = [*start, math.fsum(start[1:])]  # start[0] is s, so the other weights add up to the slack
        self.free = [m]
        # The variables freed since a move of positive length last reached a bound. They are not freed again until one
        # does, so that rounding error cannot cause a cycle.
        self.freed_lately: set[int] = set()

    def minimise(self) -> list[float]:
        """The weights at the minimiser. If numbers are about to overflow, those at the last feasible point."""
        m = len(self.beta) - 1
        sign = self.sign
        at_minimiser = True  # over the free variables
        for _ in range(_MAX_ROUNDS_PER_VARIABLE * m):
            gradient = self._gradient()
            if gradient is None:
                break
            slopes, sizes = gradient
            pivot = min(self.free, key=lambda i: self.hessian[i][i])  # the shortest vector loses the fewest digits
            # The slope along each variable, when the pivot moves with it to keep the constraint.
            reduced = [slopes[i] - sign[i] * sign[pivot] * slopes[pivot] for i in range(m + 1)]
            if at_minimiser:
                entering = self._variable_to_free(reduced, sizes, pivot)
                if entering is None:
                    break
                self.free.append(entering)
                self.freed_lately.add(entering)
                at_minimiser = False
            else:
                length = self._advance(self._newton_move(reduced, pivot))
                at_minimiser = length == 1 or len(self.free) == 1
        return self.beta[:m]

    def _gradient(self) -> tuple[list[float], list[float]] | None:
        """Each component of the gradient, and the size of its largest term. None if a sum could overflow."""
        slopes = []
        sizes = []
        for row, linear in zip(self.hessian, self.linear, strict=True):
            terms = [-linear]
            for entry, weight in zip(row, self.beta, strict=True):
                terms.append(entry * weight)
            size = max(map(abs, terms))
            if not size < _HUGE:
                return None
            slopes.append(math.fsum(terms))
            sizes.append(size)
        return slopes, sizes

    def _variable_to_free(self, reduced: list[float], sizes: list[float], pivot: int) -> int | None:
        """The fixed variable along which the model falls fastest, or None if none gains more than rounding error."""
        gains = {}
        for i, slope in enumerate(reduced):
            if i in self.free or i in self.freed_lately or not self.upper[i] > 0:
                continue
            at_lower_bound = self.beta[i] == 0
            gain = -slope if at_lower_bound else slope
            gains[i] = gain - _MULTIPLIER_ERROR * (sizes[i] + sizes[pivot])
        best = max(gains, key=gains.__getitem__, default=None)
        if best is None or gains[best] <= 0:
            return None
        return best

    def _newton_move(self, reduced: list[float], pivot: int) -> dict[int, float]:
        """The change in each free variable that leads to the minimiser over them, if there were no bounds."""
        h = self.hessian
        p = pivot
        others = [i for i in self.free if i != p]
        c = {i: self.sign[i] * self.sign[p] for i in others}  # when variable i rises by 1, the pivot falls by c[i]
        equations = []
        floors = []
        for i in others:
            row = [h[i][j] - c[j] * h[i][p] - c[i] * h[p][j] + c[i] * c[j] * h[p][p] for j in others]
            equations.append([*row, -reduced[i]])
            floors.append(EPS * (h[i][i] + h[p][p]))
        changes = _solve(equations, floors)

        # The last variable comes first. The order decides which variable is fixed if two reach a bound together.
        move = dict(zip(reversed(others), reversed(changes), strict=True))
        move[p] = -math.fsum(c[i] * move[i] for i in others)
        return move

    def _advance(self, move: dict[int, float]) -> float:
        """Follow the move to its end or to the first bound, and fix the variable there. Return the share followed."""
        beta = self.beta
        upper = self.upper
        room = {}  # for each variable, the share of the move at which it reaches a bound
        for i, change in move.items():
            if change != 0:
                bound = upper[i] if change > 0 else 0.0
                room[i] = (bound - beta[i]) / change
        blocking = min(room, key=room.__getitem__, default=None)
        length = 1.0 if blocking is None else min(1.0, room[blocking])

        for i, change in move.items():
            beta[i] = min(max(beta[i] + length * change, 0.0), upper[i])
        if blocking is not None and room[blocking] <= 1:
            beta[blocking] = upper[blocking] if move[blocking] > 0 else 0.0  # exactly, whatever the rounding
            self.free.remove(blocking)
            if length > 0:
                self.freed_lately.clear()
        return length


def _solve(equations: SmallMatrix, floors: list[float]) -> list[float]:
    """Solve a positive semidefinite system by Gaussian elimination, in place. Each row ends with its right-hand side.

    A diagonal entry below its floor is lost in rounding error, and is raised to that floor. The solution is then very
    long in the direction in which the model is flat, so that the move ends at a bound.
    """
    size = len(equations)
    for k, row in enumerate(equations):
        row[k] = max(row[k], floors[k], TINY)
        for later in equations[k + 1 :]:
            factor = later[k] / row[k]
            for j in range(k, size + 1):
                later[j] -= factor * row[j]

    solution = [0.0] * size
    for k in reversed(range(size)):
        row = equations[k]
        known = math.fsum(row[j] * solution[j] for j in range(k + 1, size))
        solution[k] = (row[-1] - known) / row[k]
    return solution
