"""The decorators that name a method, a beta and a line search."""

from memgrad_bench.core.registry import Registry

MAX_DENSE_N = 2000  # an n x n matrix is then 32 MB, and a product with it takes milliseconds

# The facts of a method that only combines gradients, descends if its search does, and is stated in every detail.
GRADIENT_METHOD = {
    "starts_along_gradient": True,
    "stays_in_krylov_space": True,
    "descends": True,
    "fixes_every_trial": True,
}

# The decorators' keywords are the fields of Facts.
method = Registry("method", arguments=2)  # (objective, point, *, options) -> Iterator[Point]
beta = Registry("beta", arguments=1)  # (step, *, options) -> float
line_search = Registry("line-search rule", arguments=1)  # (ray, *, options) -> alpha
