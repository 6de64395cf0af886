"""From simulated returns to a verdict: sampling error, blending and risk aversion."""

import math
from collections.abc import Iterable

import numpy as np

from pyxl.hurdle.roots import increasing_root
from pyxl.hurdle.samples import Floats

Z_95 = 1.959964


def could_flip(margin: float, standard_error: float | None) -> bool:
    """Whether zero lies in the 95 % confidence interval of mean return less hurdle rate."""
    return standard_error is None or abs(margin) < Z_95 * standard_error


def error_from_years(sd: float, *, lifetime_years: int, rent_years: float) -> float | None:
    """Standard error [1/y] of the mean return from knowing only `rent_years` years of rents.

    More paths do not reduce it. To first order each year of a path adds 1 / lifetime of the
    return's variance, and an error in the sample affects all those years alike. The estimate is
    on the high side where the early years dominate the return.
    """
    return sd * math.sqrt(lifetime_years / (rent_years - 1)) if rent_years > 1 else None


def blended_mean(weighted_means: Iterable[tuple[float, float]]) -> float | None:
    """The mean of (weight, mean return) pairs; None without any weight."""
    pairs = list(weighted_means)
    total = sum(weight for weight, _ in pairs)
    return sum(weight * mean for weight, mean in pairs) / total if total else None


def certainty_equivalent(returns: Floats, *, horizon_years: int, risk_aversion: float) -> float:
    """The certain yearly return with the same CRRA utility of final wealth, (1 + R) ** horizon.

    >>> round(certainty_equivalent(np.array([-0.5, 1]), horizon_years=1, risk_aversion=2), 6)
    -0.2
    """
    power = horizon_years * (1 - risk_aversion)
    growth = np.maximum(1 + returns, 0)
    # Scaled by the outcome with the largest term, so that no power overflows.
    scale = float(growth.max() if power > 0 else growth.min())
    if scale == 0:
        return -1.0
    if abs(power) < 1e-9 and growth.min() > 0:
        return math.expm1(np.log(growth).mean())
    return scale * float(np.mean((growth / scale) ** power)) ** (1 / power) - 1


def crra_compensation(
    returns: Floats,
    *,
    horizon_years: int,
    risk_aversion: float,
    reference_mean: float,
    reference_equivalent: float,
) -> float:
    """The extra yearly return [1/y] that makes a project as good as the reference project.

    The returns are first moved to the reference's mean, so that only their spread counts
    (Boudt 2022, section 4.2).
    """
    levelled = returns + (reference_mean - returns.mean())

    def advantage(extra: float) -> float:
        equivalent = certainty_equivalent(
            levelled + extra, horizon_years=horizon_years, risk_aversion=risk_aversion
        )
        return equivalent - reference_equivalent

    return increasing_root(advantage, guess=0.0, slope=1.0, tolerance=1e-5)
