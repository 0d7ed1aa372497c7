"""The last n probes of the Danilin-Pshenichnyi method, as Đuranović-Miličić states it in (3).

They are the columns of a square matrix, whose oldest column is replaced in each iteration. The matrix is kept as its
QR factors, so that a replacement costs O(n^2).
"""

import math

import numpy as np

from memgrad_bench.arithmetic.vectors import EPS, Vector, dot, matvec


class Window:
    """An n x n matrix that starts as the identity. Givens rotations keep its factors valid even if it is singular."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.factors = np.hstack([np.eye(n), np.eye(n)])  # [R | Q'], so that one rotation serves both

    def drop_oldest(self) -> None:
        """Remove the first column, and leave the last place empty."""
        n = self.n
        factors = self.factors
        factors[:, : n - 1] = factors[:, 1:n]
        factors[:, n - 1] = 0.0
        # R now has entries just below its diagonal. A rotation of rows i and i + 1 removes the one in column i.
        for i in range(n - 1):
            diagonal = float(factors[i, i])
            below = float(factors[i + 1, i])
            if below == 0:
                continue
            c, s = _rotation(diagonal, below)
            upper = factors[i, i:]
            lower = factors[i + 1, i:]
            upper[:], lower[:] = c * upper + s * lower, c * lower - s * upper
            factors[i + 1, i] = 0.0

    def append(self, column: Vector) -> None:
        """Fill the place that `drop_oldest` left."""
        q_transposed = self.factors[:, self.n :]
        self.factors[:, self.n - 1] = matvec(q_transposed, column)

    def normal(self) -> Vector:
        """A unit vector that is orthogonal to the columns that `drop_oldest` left. It is the last column of Q."""
        return self.factors[-1, self.n :].copy()

    def volume_with(self, column: Vector) -> float:
        """The value that |det| would have if `column` filled the place that `drop_oldest` left."""
        other_diagonal_entries = self.factors.diagonal()[:-1].tolist()
        last_diagonal_entry = dot(self.normal(), column)
        return abs(math.prod(other_diagonal_entries) * last_diagonal_entry)

    def solve(self, b: Vector) -> Vector | None:
        """The solution z of Q R z = b, or None if the matrix is singular to working precision."""
        n = self.n
        r = self.factors[:, :n]
        q_transposed = self.factors[:, n:]
        diagonal = np.abs(r.diagonal())
        if not diagonal.min() > n * EPS * diagonal.max():
            return None
        z = matvec(q_transposed, b)
        for i in reversed(range(n)):
            z[i] /= r[i, i]
            z[:i] -= z[i] * r[:i, i]
        return z


def _rotation(a: float, b: float) -> tuple[float, float]:
    """The cosine and sine of the Givens rotation that takes (a, b) to the first axis."""
    scale = max(abs(a), abs(b))  # dividing by it keeps the squares from overflowing
    a /= scale
    b /= scale
    length = math.sqrt(a * a + b * b)
    return a / length, b / length
