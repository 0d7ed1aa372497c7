"""The values that programs use for the options that papers leave open. A commoner one is listed more often."""

from typing import Any

_LAST_LENGTH = "alpha_prev * norm(d_prev) / norm(d)"  # the first trial moves x as far as the last step did

FIRST_TRIAL: dict[str, list[Any]] = {
    "first": [1, "scaled", "model", _LAST_LENGTH, 1, "scaled", "parabola", "alpha_prev"],
}
BACKTRACKING: dict[str, list[Any]] = {**FIRST_TRIAL, "shrink": [0.5, 0.25, 0.5, 0.8], "c1": [1e-4, 0.1]}
WOLFE: dict[str, list[Any]] = {
    "procedure": ["more-thuente", "zoom", "bisection"],
    **FIRST_TRIAL,
    "slopes": ["needed", "always"],
    "c1": [1e-4, 1e-2],
    "c2": [0.1, 0.4, 0.1, 0.9],
}
