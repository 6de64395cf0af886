"""Statistics of a sample of returns, as defined in Boudt (2022), section 4.2."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyxl.errors import ModelError
from pyxl.finance.percentages import takes_fractions

# The moments are summed over this many returns at a time, so that the temporary arrays stay in
# the processor's cache.
_PIECE = 16_384


@dataclass(frozen=True)
class ReturnStatistics:
    """The columns of Boudt (2022), Table 2, and the standard error of the mean [fractions].

    Moments divide by N. Kurtosis is 3 for a normal distribution. `skewness` and `kurtosis` are
    None if all returns are equal, and `standard_error` is None for a single return.
    """

    mean: float
    standard_error: float | None
    sd: float
    p_negative: float
    p_below_wacc: float
    median: float
    minimum: float
    maximum: float
    skewness: float | None
    kurtosis: float | None
    semideviation: float
    var: float
    es: float


@takes_fractions
def return_statistics(returns: ArrayLike, *, wacc: float, alpha: float = 0.05) -> ReturnStatistics:
    """The mean, spread and downside of a sample of returns.

    Parameters
    ----------
    returns : list, array or Series
        Such as those of `simulate_returns`. [1/y]
    wacc : float
        The rate below which a return counts in `p_below_wacc`. [1/y]
    alpha : float
        The share of worst returns behind value at risk and expected shortfall. [-]

    Returns
    -------
    ReturnStatistics
        With `mean`, `standard_error`, `sd`, `median`, `minimum`, `maximum`, `semideviation`,
        value at risk `var` and expected shortfall `es` [1/y]; `p_negative`, `p_below_wacc`,
        `skewness` and `kurtosis` [-].

    References
    ----------
    Boudt (2022), Analysis of hurdle rates, section 4.2.

    Examples
    --------
    >>> found = return_statistics([0.5, -0.25, 0.25, 0.0], wacc=0.05, alpha=0.5)
    >>> found.mean, found.p_below_wacc, found.es
    (0.125, 0.5, -0.125)
    """
    ordered = _ordered(returns)
    count = ordered.size
    tail = ordered[: _tail_size(count, alpha)]
    minimum, maximum = float(ordered[0]), float(ordered[-1])
    mean = _mean(ordered)
    # Deviations are measured in units of the range, so that their fourth powers neither overflow
    # nor vanish.
    spread = maximum - minimum
    sums = np.zeros(4)
    for start in range(0, count, _PIECE):
        sums += _power_sums(ordered[start : start + _PIECE], mean, spread or 1.0)
    downside, upside, third, fourth = (sums / count).tolist()
    variance = downside + upside
    below_zero, below_wacc = ordered.searchsorted((0.0, wacc)).tolist()
    return ReturnStatistics(
        mean=mean,
        standard_error=spread * math.sqrt(variance / (count - 1)) if count > 1 else None,
        sd=spread * math.sqrt(variance),
        p_negative=below_zero / count,
        p_below_wacc=below_wacc / count,
        median=float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2,
        minimum=minimum,
        maximum=maximum,
        skewness=third / variance**1.5 if spread else None,
        kurtosis=fourth / variance**2 if spread else None,
        semideviation=spread * math.sqrt(downside),
        var=float(tail[-1]),
        es=_mean(tail),
    )


def value_at_risk(returns: ArrayLike, *, alpha: float = 0.05) -> float:
    """The ⌈alpha × N⌉-th lowest return. A loss is negative.

    >>> value_at_risk([0.3, -0.2, 0.1, -0.4], alpha=0.5)
    -0.2
    """
    ordered = _ordered(returns)
    return float(ordered[_tail_size(ordered.size, alpha) - 1])


def expected_shortfall(returns: ArrayLike, *, alpha: float = 0.05) -> float:
    """The mean of the ⌈alpha × N⌉ lowest returns. A loss is negative.

    >>> expected_shortfall([0.3, -0.25, 0.1, -0.75], alpha=0.5)
    -0.5
    """
    ordered = _ordered(returns)
    return _mean(ordered[: _tail_size(ordered.size, alpha)])


def _ordered(returns: ArrayLike) -> NDArray[np.float64]:
    try:
        ordered = np.array(returns, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise ModelError("Every return must be a number.") from None
    if not ordered.size:
        raise ModelError("Risk statistics need at least one return.")
    ordered.sort()
    # NaN sorts last, so the two ends show whether every return is finite.
    if not (math.isfinite(ordered[0]) and math.isfinite(ordered[-1])):
        raise ModelError("Every return must be a finite number. Remove blanks and errors.")
    return ordered


def _tail_size(count: int, alpha: float) -> int:
    if not 0 < alpha <= 1:
        raise ModelError(
            f"The loss probability must be above 0 and at most 1, not {alpha:g}. Give 5 % as 0.05."
        )
    # 0.07 × 100 is 7.000000000000001 in binary, and must not round up to 8.
    return math.ceil(alpha * count * (1 - 1e-14))


def _mean(ordered: NDArray[np.float64]) -> float:
    """Kept within the sample's range, which rounding can leave when all values are equal."""
    return float(min(max(ordered.sum() / ordered.size, ordered[0]), ordered[-1]))


def _power_sums(ordered: NDArray[np.float64], mean: float, unit: float) -> tuple[float, ...]:
    """Sums of the deviations' squares below and above the mean, cubes and fourth powers."""
    deviations = ordered - mean
    deviations /= unit
    squares = deviations * deviations
    below = ordered.searchsorted(mean)
    # Not np.dot: BLAS splits long sums between threads, which changes the last digits.
    cubes, fourths = np.einsum("i,i->", squares, deviations), np.einsum("i,i->", squares, squares)
    return squares[:below].sum(), squares[below:].sum(), cubes, fourths
