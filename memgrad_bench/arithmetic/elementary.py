"""The elementary functions, built from + - * / alone, because those of the system differ between processors.

Each takes a float or an array. exp, log, sin and cos are within 2 ulp (units in the last place) of the true value, and
the others are within 4. Each reduces its argument to a short interval, and sums a Taylor series there.

The `_formula` functions are written once for floats, arrays and Numba, so all three give the same bits. They use
`where` in place of branches. Only `where`, `_two_to`, `_fraction_exponent` and `_far_quadrant` have a form for each.
The order of the operations decides the bits, so a change to any parentheses here moves counts.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from memgrad_bench.arithmetic import backend
from memgrad_bench.arithmetic.backend import compiled_as
from memgrad_bench.arithmetic.vectors import Real

# Each of these is a sum of parts, such that the whole multiples of a leading part are exact (Cody and Waite).
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
_NEAR = 1e6  # the largest angle for which those multiples are exact
_ONE = 1 << 1232  # the number 1 in the fixed-point arithmetic that reduces larger angles

_QUARTER_PI = 0.7853981633974483
_QUARTER_PI_TAIL = 3.061616997868383e-17  # what rounding has taken from pi/4
_ONE_OVER_LN2 = 1.4426950408889634
_TWO_OVER_PI = 0.6366197723675814
_SQRT_HALF = 0.7071067811865476
_TAN_PI_8 = 0.41421356237309503  # tan(pi/8)
_TAN_3_PI_8 = 2.414213562373095  # tan(3 pi/8)

_EXP_IS_INF = 710.0  # exp overflows before this argument
_EXP_IS_ZERO = -746.0  # exp underflows to 0 before this argument
_EXP_IS_NORMAL = 700.0  # for a smaller |x|, exp(x) neither overflows nor underflows
_EXP_DWARFS_ONE = 40.0  # for a larger x, exp(x) - 1 rounds to exp(x)

_ROUNDER = 6755399441055744.0  # adding 1.5 * 2^52 rounds a float to a whole number
_BIAS = 4503599627371519.0  # adding 2^52 + 1023 to k leaves the exponent field of 2^k in the lowest bits
_FRACTION_BITS = 52  # in a float, these stand below the exponent field
_FEW = 6  # for an array of up to this size, Python's floats are quicker than NumPy's calls

# The Taylor coefficients, from the highest degree down. The formulas add the leading terms themselves.
_EXP = tuple(1 / math.factorial(k) for k in range(13, 1, -1))
_LOG = tuple(2 / k for k in range(23, 1, -2))
_SIN = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(17, 1, -2))
_COS = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(16, 2, -2))
_ATAN = tuple((-1) ** (k // 2) / k for k in range(43, 1, -2))


def _scalar_where(condition: Real, a: Real, b: Real) -> Real:
    return a if condition else b


@compiled_as(_scalar_where)
def where(condition: Real, a: Real, b: Real) -> Real:
    """Return a where the condition holds, and b elsewhere."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, a, b)
    return a if condition else b


def _horner(coefficients: tuple[Real, ...], x: Real) -> Real:
    """Evaluate a polynomial by Horner's rule. The coefficient of the highest degree comes first."""
    p = coefficients[0] * x
    for c in coefficients[1:-1]:
        p += c
        p *= x
    return p + coefficients[-1]


def _nearest(x: Real) -> Real:
    """Round to the nearest whole number, for |x| < 2^51."""
    return (x + _ROUNDER) - _ROUNDER


def _exp_parts(x: Real) -> tuple[Real, Real]:
    """Return (k, p) such that exp(x) = 2^k (1 + p), from x = k log(2) + r with |r| <= log(2) / 2."""
    k = _nearest(x * _ONE_OVER_LN2)
    r = (x - k * _LN2[0]) - k * _LN2[1]
    return k, r + r * r * _horner(_EXP, r)


def _exp_formula(x: Real) -> Real:
    x = where(x < _EXP_IS_ZERO, _EXP_IS_ZERO, x)
    x = where(x > _EXP_IS_INF, _EXP_IS_INF, x)
    k, p = _exp_parts(x)
    half = _nearest(0.5 * k)  # 2^k itself may be out of range, so it is applied as two factors
    return (1.0 + p) * _two_to(half) * _two_to(k - half)


def _exp_minus_one(x: Real) -> Real:
    """Return exp(min(x, 40)) - 1 for x >= 0, without cancellation near 0."""
    k, p = _exp_parts(where(x > _EXP_DWARFS_ONE, _EXP_DWARFS_ONE, x))
    scale = _two_to(k)
    return scale * p + (scale - 1.0)


def _tanh_formula(x: Real) -> Real:
    """With e = exp(2 |x|) - 1, tanh |x| is e / (e + 2)."""
    e = _exp_minus_one(2.0 * abs(x))
    return where(x < 0.0, -e, e) / (e + 2.0)


def _sinh_formula(x: Real) -> Real:
    """With e = exp(|x|) - 1, 2 sinh |x| is e + e / (e + 1). For a large |x|, it is exp(|x|)."""
    size = abs(x)
    e = _exp_minus_one(size)
    twice_sinh = where(size > _EXP_DWARFS_ONE, _exp_formula(size), e + e / (e + 1.0))
    return where(x < 0.0, -0.5, 0.5) * twice_sinh


def _cosh_formula(x: Real) -> Real:
    e = _exp_formula(abs(x))
    return 0.5 * (e + 1.0 / e)


def _log_formula(x: Real) -> Real:
    is_regular = (x > 0.0) & (x < math.inf)
    u, e = _log_parts(where(is_regular, x, 1.0))
    return where(is_regular, _log_series(u, e), _special_log(x))


def _log_parts(x: Real) -> tuple[Real, Real]:
    """Return (u, e) such that x = 2^e (1 + u) exactly, with 1 + u between sqrt(1/2) and sqrt(2)."""
    fraction, e = _fraction_exponent(x)
    is_low = fraction < _SQRT_HALF
    u = where(is_low, fraction + fraction, fraction) - 1.0
    return u, where(is_low, e - 1.0, e)


def _log_series(u: Real, e: Real) -> Real:
    """Return e log(2) + log(1 + u). The second term is 2 atanh(s), arranged so that the exact u leads its series."""
    s = u / (2.0 + u)
    z = s * s
    half_square = 0.5 * u * u
    correction = half_square - (s * (half_square + z * _horner(_LOG, z)) + e * _LN2[1])
    return e * _LN2[0] + (u - correction)


def _special_log(x: Real) -> Real:
    """Return -inf for 0, inf for inf, and NaN for a negative number or NaN."""
    inf_or_nan = where(x > 0.0, x, math.nan)
    return where(x == 0.0, -math.inf, inf_or_nan)


def _sin_formula(x: Real) -> Real:
    return where(x == 0.0, x, _turned_sine(x, 0.0))  # this keeps the sign of -0.0


def _cos_formula(x: Real) -> Real:
    return _turned_sine(x, 1.0)


def _tan_formula(x: Real) -> Real:
    return _sin_formula(x) / _cos_formula(x)


def _atan_formula(x: Real) -> Real:
    eighths, u = _atan_parts(abs(x))
    z = u * u
    small_terms = u * z * _horner(_ATAN, z) + eighths * _QUARTER_PI_TAIL
    value = eighths * _QUARTER_PI + (u + small_terms)
    return where(x < 0.0, -value, value)


def _atan_parts(a: Real) -> tuple[Real, Real]:
    """Return (eighths, u) such that atan(a) = eighths * pi/4 + atan(u) and |u| <= tan(pi/8), for a >= 0.

    For 0, 1 and 2 eighths of a circle, u is a, (a - 1) / (a + 1) and -1 / a.
    """
    is_low = a < _TAN_PI_8
    is_high = a > _TAN_3_PI_8
    eighths = where(is_low, 0.0, where(is_high, 2.0, 1.0))
    numerator = where(is_low, a, where(is_high, -1.0, a - 1.0))
    denominator = where(is_low, 1.0, where(is_high, a, a + 1.0))
    return eighths, numerator / denominator


def _turned_sine(x: Real, quarters: float) -> Real:
    """Return sin(x + quarters * pi/2)."""
    # Write x as k pi/2 + r + tail, where |r| is at most about pi/4, and the tail is what rounding has taken from r.
    k = _nearest(x * _TWO_OVER_PI)
    reduced = x - k * _HALF_PI[0]
    correction = k * _HALF_PI[1]
    head = reduced - correction
    rest = ((reduced - head) - correction) - k * _HALF_PI[2]
    r = head + rest
    tail = (head - r) + rest
    k, r, tail = _far_quadrant(x, k, r, tail)

    z = r * r
    sine = r + (tail + r * z * _horner(_SIN, z))
    cosine = 1.0 - (0.5 * z - (z * z * _horner(_COS, z) - r * tail))

    # In the quadrants 0, 1, 2 and 3, the result is sine, cosine, -sine and -cosine.
    k = k + quarters
    quadrant = k - 4.0 * _nearest(0.25 * k - 0.375)  # k mod 4; the shift by 3/8 makes `_nearest` round k/4 down
    value = where((quadrant == 0.0) | (quadrant == 2.0), sine, cosine)
    return where(quadrant >= 2.0, -value, value)


_OF_ANGLES = (_sin_formula, _cos_formula, _tan_formula)  # when they are compiled, these give NaN beyond _NEAR

# The constants of exp, as arrays. NumPy converts a float at each call, and for a short vector that doubles the time.
_EXP_ARRAYS = tuple(np.array(each) for each in _EXP)
_OTHER_ARRAYS = tuple(np.array(each) for each in (_ONE_OVER_LN2, *_LN2, 1.0))


def _exp_in_range(x: Real) -> Real:
    """Return the same bits as `_exp_formula` in a third of its time, for an array with |x| < _EXP_IS_NORMAL."""
    one_over_ln2, ln2_head, ln2_tail, one = _OTHER_ARRAYS
    k = np.rint(x * one_over_ln2)
    r = (x - k * ln2_head) - k * ln2_tail
    return np.ldexp(one + (r + r * r * _horner(_EXP_ARRAYS, r)), k.astype(np.intc))


def _apply(formula: Callable[[Real], Real], x: Real) -> Real:
    """Evaluate a formula in the quickest way for this x. All the ways give the same bits."""
    kernels = backend.kernels
    if isinstance(x, (float, int)):
        if kernels:
            value = kernels.of_number(formula)(float(x))
            if not math.isnan(value):  # a NaN may only mean that the angle is too large for the compiled form
                return value
        return formula(float(x))

    x = np.asarray(x, np.float64)
    if kernels and x.ndim:
        can_be_compiled = formula not in _OF_ANGLES or kernels.max_abs(x.ravel()) <= _NEAR
        if can_be_compiled:
            values = np.empty(x.shape)
            kernels.mapping_loop(formula)(x.ravel(), values.ravel())
            return values
    if x.size <= _FEW:
        values = np.array([formula(each) for each in x.ravel().tolist()])
        return values.reshape(x.shape)[()]  # the empty index turns an array of no dimensions into a number
    if formula is _exp_formula and np.maximum.reduce(abs(x), None) < _EXP_IS_NORMAL:
        return _exp_in_range(x)
    with np.errstate(all="ignore"):
        return formula(x)


@compiled_as(_exp_formula)
def exp(x: Real) -> Real:
    """Return e to the power x. This is inf for x above 709.78, and 0 for x below -745.13."""
    return _apply(_exp_formula, x)


@compiled_as(_log_formula)
def log(x: Real) -> Real:
    """Return the natural logarithm. This is -inf at 0, and NaN below 0."""
    return _apply(_log_formula, x)


@compiled_as(_sin_formula)
def sin(x: Real) -> Real:
    """Return the sine, for an angle of any size."""
    return _apply(_sin_formula, x)


@compiled_as(_cos_formula)
def cos(x: Real) -> Real:
    """Return the cosine, for an angle of any size."""
    return _apply(_cos_formula, x)


@compiled_as(_tan_formula)
def tan(x: Real) -> Real:
    """Return the tangent, for an angle of any size."""
    return _apply(_tan_formula, x)


@compiled_as(_atan_formula)
def atan(x: Real) -> Real:
    """Return the inverse tangent, from -pi/2 to pi/2."""
    return _apply(_atan_formula, x)


@compiled_as(_tanh_formula)
def tanh(x: Real) -> Real:
    """Return the hyperbolic tangent."""
    return _apply(_tanh_formula, x)


@compiled_as(_sinh_formula)
def sinh(x: Real) -> Real:
    """Return the hyperbolic sine. It is infinite wherever exp(|x|) overflows."""
    return _apply(_sinh_formula, x)


@compiled_as(_cosh_formula)
def cosh(x: Real) -> Real:
    """Return the hyperbolic cosine. It is infinite wherever exp(|x|) overflows."""
    return _apply(_cosh_formula, x)


def _scalar_two_to(k: Real) -> Real:
    exponent_field = np.float64(k + _BIAS).view(np.int64) << _FRACTION_BITS
    return np.int64(exponent_field).view(np.float64)


@compiled_as(_scalar_two_to)
def _two_to(k: Real) -> Real:
    """Return 2^k exactly, for a whole k from -1022 to 1023."""
    if isinstance(k, np.ndarray):
        exponent_field = (k + _BIAS).view(np.int64) << _FRACTION_BITS
        return exponent_field.view(np.float64)
    if math.isnan(k):
        return k
    return math.ldexp(1.0, int(k))


def _scalar_fraction_exponent(x: Real) -> tuple[Real, Real]:
    fraction, exponent = math.frexp(x)
    return fraction, float(exponent)


@compiled_as(_scalar_fraction_exponent)
def _fraction_exponent(x: Real) -> tuple[Real, Real]:
    """Return (m, e) such that x = m 2^e, with 1/2 <= m < 1."""
    if isinstance(x, np.ndarray):
        return np.frexp(x)
    return math.frexp(x)


def _refuse_far_angle(x: Real, k: Real, r: Real, tail: Real) -> tuple[Real, Real, Real]:
    """Give NaN for an angle beyond _NEAR, since Numba has no long integers. The caller then leaves it to NumPy."""
    if abs(x) > _NEAR:
        r = math.nan
    return k, r, tail


@compiled_as(_refuse_far_angle)
def _far_quadrant(x: Real, k: Real, r: Real, tail: Real) -> tuple[Real, Real, Real]:
    """Return (k, r, tail) of `_turned_sine`, computed again with long integers for the finite angles beyond _NEAR."""
    if isinstance(x, np.ndarray):
        is_far = np.abs(x) > _NEAR
        if is_far.any():
            is_far &= np.isfinite(x)
            exact = np.array([_exact_quadrant(angle) for angle in x[is_far].tolist()])
            k[is_far], r[is_far], tail[is_far] = exact.reshape(-1, 3).T
    elif _NEAR < abs(x) < math.inf:
        return _exact_quadrant(x)
    return k, r, tail


def _exact_quadrant(x: float) -> tuple[float, float, float]:
    """Return (k mod 4, r, tail) such that x = k pi/2 + r + tail and |r| <= pi/4."""
    half_pi, quarter_pi = _fixed_turns()
    k, shifted_remainder = divmod(_fixed(x) + quarter_pi, half_pi)
    remainder = shifted_remainder - quarter_pi
    r = remainder / _ONE  # Python rounds a quotient of integers correctly
    tail = (remainder - _fixed(r)) / _ONE
    return float(k % 4), r, tail


def _fixed(x: float) -> int:
    """Return x * _ONE exactly. The denominator of a float is a power of 2, so a shift is enough."""
    numerator, denominator = x.as_integer_ratio()
    return numerator << (_ONE.bit_length() - denominator.bit_length())


@cache
def _fixed_turns() -> tuple[int, int]:
    """Return pi/2 and pi/4 in fixed point, correct to 1,200 bits, by Machin's formula."""
    terms = 270  # 5^(2 * 270) is larger than _ONE, so further terms would be 0

    def atan_of_one_over(q: int) -> int:
        result = 0
        for j in range(terms):
            degree = 2 * j + 1
            result += (-1) ** j * (_ONE // q**degree) // degree
        return result

    quarter_pi = 4 * atan_of_one_over(5) - atan_of_one_over(239)
    return 2 * quarter_pi, quarter_pi
