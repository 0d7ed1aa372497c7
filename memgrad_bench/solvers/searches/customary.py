"""What papers call the constants of a line search, and the values that programs use where a paper gives none.

A commoner value is listed more often.
"""

from typing import Any

WOLFE_SYMBOLS = (
    "here the constant of sufficient decrease (often delta) is 'c1', that of the curvature condition (often sigma) is "
    "'c2', and the initial step is 'first'"
)
BACKTRACKING_SYMBOLS = (
    "here the constant of sufficient decrease is 'c1', the factor by which a step shrinks is 'shrink', "
    "and the initial step is 'first'"
)

_LAST_LENGTH = "alpha_prev * norm(d_prev) / norm(d)"  # the first trial moves x as far as the last step did

FIRST_TRIAL: dict[str, list[Any]] = {
    "first": [1, "scaled", "model", _LAST_LENGTH, 1, "scaled", "parabola", "alpha_prev"],
}
BACKTRACKING: dict[str, list[Any]] = {**FIRST_TRIAL, "shrink": [0.5, 0.25, 0.5, 0.8], "c1": [1e-4, 0.1]}
WOLFE: dict[str, list[Any]] = {
    **FIRST_TRIAL,
    "slopes": ["needed", "always"],
    "c1": [1e-4, 1e-2],
    "c2": [0.1, 0.4, 0.1, 0.9],
}
