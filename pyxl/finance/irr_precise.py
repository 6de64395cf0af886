"""The IRR nearest 10 % in as many digits as it takes, for roots that floats cannot resolve.

Repeated roots, roots very close together and flows of wildly different sizes end up here. The
net present value is a polynomial in 1/(1 + r). From 10 % the search takes, again and again, a
step over which Taylor's theorem rules out a root, until the steps vanish or nothing is left.
"""

import math
import sys
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from itertools import accumulate, pairwise, repeat
from operator import mul

from pyxl.finance.irr_search import PREFERRED_GROWTH

_SMALLEST_STEP = 1e-18
_GUARD_DIGITS = 30
_LOG_2 = math.log10(2)


def precise_irr(flows: Sequence[float]) -> float:
    """The IRR nearest 10 % of finite flows that are not all zero; NaN if there is none."""
    periods = [period for period, flow in enumerate(flows) if flow]
    with localcontext(Context(prec=2 * _GUARD_DIGITS, Emax=MAX_EMAX, Emin=MIN_EMIN)):
        values = _as_decimals(flows[periods[0] : periods[-1] + 1])
        preferred = Decimal(str(PREFERRED_GROWTH))
        # Reversed, the flows are a polynomial in 1 + r, so both searches run towards zero.
        lower = _first_root_below(values[::-1], preferred, Decimal(0))
        higher = _first_root_below(values, 1 / preferred, (lower or 0) / preferred**2)
        growth = 1 / higher if higher else lower
        # The search stops just short of the root. Rounding to 16 digits closes that gap, so that
        # rates such as 0 and 0.1 come out exactly.
        return math.nan if growth is None else float(_rounded(growth) - 1)


def _as_decimals(flows: Sequence[float]) -> list[Decimal]:
    """Flows of up to 15 digits count as typed.

    −1, 2.2, −1.21 has a double root at 10 %, which the nearest binary numbers split or lose.
    """
    typed = [f"{flow:.15g}" for flow in flows]
    if all(
        float(text) == flow and not 0 < abs(flow) < sys.float_info.min
        for text, flow in zip(typed, flows, strict=True)
    ):
        return [Decimal(text) for text in typed]
    return [Decimal.from_float(flow) for flow in flows]


def _rounded(growth: Decimal) -> Decimal:
    return Context(prec=16, Emax=MAX_EMAX, Emin=MIN_EMIN).plus(growth)


def _first_root_below(coefficients: list[Decimal], x: Decimal, floor: Decimal) -> Decimal | None:
    """The polynomial's largest root between `floor` and `x`."""
    signs = [coefficient > 0 for coefficient in coefficients if coefficient]
    # By Descartes' rule no root is repeated more often than the signs change.
    most_digits = _GUARD_DIGITS * (2 + sum(a != b for a, b in pairwise(signs)))
    context = getcontext()
    while x > floor:
        powers = accumulate(repeat(x), mul, initial=Decimal(1))
        terms = list(map(mul, coefficients, powers))[::-1]
        value, size = _total(terms), _total([abs(term) for term in terms])
        if abs(value) < size.scaleb(_GUARD_DIGITS - context.prec):
            if context.prec > most_digits:
                return x
            context.prec *= 2
            continue
        step = _root_free_step(terms, _log10(value))
        if step >= 1:
            return None
        if step < _SMALLEST_STEP:
            return x
        x *= 1 - Decimal.from_float(step)
    return None


def _root_free_step(terms: list[Decimal], log_value: float) -> float:
    """A share of x by which x can fall without meeting a root. `terms` start at the top power.

    The Taylor term of order k may use up 2⁻ᵏ of the value. The remainder is at most the same
    term of the polynomial with all signs positive; orders are added until it no longer binds.
    """
    signed, unsigned = list(accumulate(terms)), list(accumulate(map(abs, terms)))
    log_step = 0.0
    for order in range(1, len(terms)):
        signed, unsigned = list(accumulate(signed[:-1])), list(accumulate(unsigned[:-1]))
        log_remainder_step = (log_value - _log10(unsigned[-1])) / order - _LOG_2
        if signed[-1]:
            log_step = min(log_step, (log_value - _log10(signed[-1])) / order - _LOG_2)
        if log_remainder_step >= log_step - _LOG_2 / 4:
            return 10 ** min(log_step, log_remainder_step)
    return 10**log_step


def _total(terms: list[Decimal]) -> Decimal:
    return sum(terms, Decimal(0))


def _log10(value: Decimal) -> float:
    exponent = value.adjusted()
    return exponent + math.log10(abs(float(value.scaleb(-exponent))))
