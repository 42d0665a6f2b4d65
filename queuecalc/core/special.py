"""Gamma functions on Decimals.

scipy.special has them for doubles, but costs five times a whole closed-form answer to import, and its
tails underflow.
"""

import math
from decimal import Decimal, localcontext
from functools import lru_cache

from queuecalc.core.arithmetic import NEGLIGIBLE, PRECISION, Real, decimal, extra_digits
from queuecalc.errors import LimitError

PI = Decimal("3.14159265358979323846264338327950288419716939937510")
MOST_TERMS = 2_000_000

_HALF_LOG_TWO_PI = Decimal("0.91893853320467274178032973640561763986139747363778")
# B(2k) / (2k(2k − 1)). From x = 100 on, the first term left out is below 1e-34.
_STIRLING = ((1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188), (-691, 360360), (1, 156), (-3617, 122400))
_STIRLING_FROM = 100


@lru_cache(maxsize=256)
def log_gamma(x: Decimal) -> Decimal:
    """ln Γ(x) for x > 0, by Stirling's series."""
    with localcontext(prec=PRECISION + max(0, x.adjusted()) + 3):
        shift = Decimal(1)
        while x < _STIRLING_FROM:
            shift *= x
            x += 1
        series = sum(top / (bottom * x ** (2 * k + 1)) for k, (top, bottom) in enumerate(_STIRLING))
        return (x - Decimal("0.5")) * x.ln() - x + _HALF_LOG_TWO_PI + series - shift.ln()


@lru_cache(maxsize=256)
def factorial(n: int) -> Decimal:
    if n <= 300:
        return +Decimal(math.factorial(n))
    return log_gamma(Decimal(n + 1)).exp()


def poisson_term(count: Real, mean: Decimal) -> Decimal:
    """mean^count · e^−mean / Γ(count + 1), for any count ≥ 0."""
    if not mean:
        return Decimal(count == 0)
    with extra_digits(decimal(count).adjusted() + 2):
        n = decimal(count)
        return (n * mean.ln() - mean - log_gamma(n + 1)).exp()


def gamma_tails(shape: Real, x: Decimal) -> tuple[Decimal, Decimal]:
    """The regularised incomplete gamma functions P and Q, each to full relative accuracy."""
    a = decimal(shape)
    if x <= 0:
        return Decimal(0), Decimal(1)
    if x < a + 1:
        lower = poisson_term(a, x) * _lower_series(a, x)
        return lower, 1 - lower
    upper = poisson_term(a, x) * a * _upper_fraction(a, x)
    return 1 - upper, upper


def _lower_series(a: Decimal, x: Decimal) -> Decimal:
    """1 + x/(a+1) + x²/((a+1)(a+2)) + …"""
    term = total = one = Decimal(1)
    for _ in range(MOST_TERMS):
        a += one
        term = term * x / a
        total += term
        if term < NEGLIGIBLE:
            return total
    raise _too_wide(x)


def _upper_fraction(a: Decimal, x: Decimal) -> Decimal:
    """Legendre's continued fraction for Γ(a, x)·eˣ/xᵃ, by Lentz's method."""
    denominator = x + 1 - a
    forward, backward = Decimal("Infinity"), 1 / denominator
    value = backward
    for i in range(1, MOST_TERMS):
        numerator = i * (a - i)
        denominator += 2
        backward = 1 / (denominator + numerator * backward)
        forward = denominator + numerator / forward
        change = forward * backward
        value *= change
        if abs(change - 1) < NEGLIGIBLE:
            return value
    raise _too_wide(x)


def _too_wide(x: Decimal) -> LimitError:
    return LimitError(
        f"A probability around a mean count of {x:.3g} needs more than {MOST_TERMS:,} terms, which is the limit. "
        "Use a mean below 1e10."
    )
