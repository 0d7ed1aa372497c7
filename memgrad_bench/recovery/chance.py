"""How unlikely it is that a program gives printed cells by chance.

The *weight* of a cell is -log of the probability that another program of the same kind gives it. Weights add up over
independent cells. The probabilities are deliberately too large, so that evidence is understated.
"""

import math
from collections.abc import Mapping, Sequence

BEYOND_CHANCE = 1e-3  # a find must be less likely than this, allowing for all the programs that were tried

_STEPS_PER_UNIT = 4  # weights are rounded to this grid to add up their distribution


def weight_of(counts: Mapping[str, int]) -> float:
    """The weight of an exact cell, for someone who can guess its first count to 25%, and the others' excess to 12%."""
    first = min(counts.values())
    return math.log(1 + first / 2) + weight_on_path(counts)


def weight_on_path(counts: Mapping[str, int]) -> float:
    """The weight of the other counts alone, for a run that is followed to the first count whether it stops or not."""
    lowest, *others = sorted(counts.values())
    if not others:
        return 0.0
    weight = math.log(1 + (others[-1] - lowest) / 4)
    if len(others) == 2:  # the middle count says nothing if it is equal to one of the other two
        middle, highest = others
        weight += math.log(1 + min(middle - lowest, highest - middle) / 4)
    return weight


def chance_of(matched: Sequence[float], all_weights: Sequence[float]) -> float:
    """The probability that one program matches cells of at least the total weight of `matched`, among `all_weights`."""
    needed = sum(_steps(weight) for weight in matched)
    # probabilities[s] is that of a total of s steps. The last entry stands for `needed` steps or more.
    probabilities = [1.0] + [0.0] * needed
    for weight in all_weights:
        p = math.exp(-weight)
        after = [probability * (1 - p) for probability in probabilities]
        for total, probability in enumerate(probabilities):
            after[min(total + _steps(weight), needed)] += probability * p
        probabilities = after
    return probabilities[needed]


def _steps(weight: float) -> int:
    return round(weight * _STEPS_PER_UNIT)
