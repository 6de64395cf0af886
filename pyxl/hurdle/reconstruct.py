"""Yearly rent samples rebuilt from the summary statistics that a study publishes.

Only statistics of rents are fitted. Published returns stay an independent check.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

from pyxl.errors import ModelError
from pyxl.hurdle.samples import HIGH_RENT_EUR_PER_KW_Y, Floats

_HALF_DIGIT = 0.005  # the statistics are printed with two decimals
_CLEARANCE = 0.001  # keeps a year off the threshold itself, where rounding would decide
# How steeply the gaps widen towards the maximum in the first guess. Each is tried until one fits.
_STARTS = (1.7, 1.0, 0.5, 0.0)
_MOST_STEPS = 1000
_NUDGE = 1e-6  # the step of the numerical derivatives


@dataclass(frozen=True)
class Moments:
    """Mean and sample standard deviation (n − 1) of rents [EUR/kW/y]; share of years at zero."""

    mean: float
    sd: float
    p_zero: float


@dataclass(frozen=True)
class Summary(Moments):
    """A row of Boudt (2022), Table 1; `p_high` is the share of years above 100 EUR/kW/y."""

    p_high: float
    minimum: float
    median: float
    maximum: float
    skewness: float
    kurtosis: float


def fit_sample(target: Summary, years: int) -> Floats:
    """The sorted sample [EUR/kW/y] with the target's statistics and the smoothest gaps.

    The unknowns are the logarithms of the gaps between neighbours, so that every candidate is
    sorted. The minimum, the maximum and the years at zero hold by construction.
    """
    at_minimum = max(round(target.p_zero * years), 1)

    def samples(log_gaps: Floats) -> Floats:
        rise = np.cumsum(np.exp(log_gaps - log_gaps.max()), axis=-1)
        share = np.pad(rise / rise[:, -1:], ((0, 0), (at_minimum, 0)))
        return target.minimum + (target.maximum - target.minimum) * share

    def constraint(kind: str, measure: Callable[[Floats, Summary], Floats]) -> dict[str, object]:
        def jacobian(log_gaps: Floats) -> Floats:
            nudges = _NUDGE * np.eye(log_gaps.size)
            up, down = (measure(samples(log_gaps + step), target) for step in (nudges, -nudges))
            return (up - down).T / (2 * _NUDGE)

        return {
            "type": kind,
            "fun": lambda log_gaps: measure(samples(log_gaps[None]), target)[0],
            "jac": jacobian,
        }

    tail = -np.log(np.arange(years - at_minimum, 0, -1))
    for steepness in _STARTS:
        fit = minimize(
            _roughness,
            steepness * tail,
            jac=True,
            method="SLSQP",
            constraints=[constraint("eq", _misses), constraint("ineq", _high_share_slack)],
            options={"maxiter": _MOST_STEPS, "ftol": 1e-9},
        )
        if fit.success:
            return samples(fit.x[None])[0]
    raise ModelError(f"No sample of {years} years was found with these statistics: {target}")


def reshape_sample(base: Floats, target: Moments) -> Floats:
    """A sorted sample bent to another scenario's moments: scale × rent ** power.

    Where the target has more years at zero, the sample is first lowered until it has as many.
    """
    zeros = round(target.p_zero * base.size)
    lowered = np.maximum(base - base[zeros - 1], 0) if zeros else base
    if target.mean == 0:
        return np.zeros_like(base)

    def excess_variation(power: float) -> float:
        bent = lowered**power
        return float(bent.std(ddof=1) / bent.mean() - target.sd / target.mean)

    bent = lowered ** brentq(excess_variation, 0.01, 10)
    return bent * target.mean / bent.mean()


def _roughness(log_gaps: Floats) -> tuple[float, Floats]:
    """The sum of squared changes from gap to gap, and its gradient."""
    changes = np.diff(log_gaps)
    return float(changes @ changes), -2 * np.diff(np.pad(changes, 1))


def _misses(rents: Floats, target: Summary) -> Floats:
    """For each sorted sample (row), how far each statistic is from the target, without units."""
    mean, sd = rents.mean(axis=1), rents.std(axis=1)
    standard = (rents - mean[:, None]) / sd[:, None]
    squares = standard * standard
    misses = [
        (mean - target.mean) / target.sd,
        rents.std(axis=1, ddof=1) / target.sd - 1,
        (squares * standard).mean(axis=1) - target.skewness,
        (squares * squares).mean(axis=1) / target.kurtosis - 1,
    ]
    if target.median > target.minimum:
        misses.append((np.median(rents, axis=1) - target.median) / target.sd)
    return np.column_stack(misses)


def _high_share_slack(rents: Floats, target: Summary) -> Floats:
    """Not negative for a sample whose count of high years rounds to the published share."""
    years = rents.shape[1]
    fewest = int(np.ceil((target.p_high - _HALF_DIGIT) * years))
    most = int((target.p_high + _HALF_DIGIT) * years)
    excess = rents / HIGH_RENT_EUR_PER_KW_Y - 1
    slack = [excess[:, -fewest]] if fewest > 0 else []
    slack += [-excess[:, -most - 1]] if most < years else []
    return np.column_stack(slack) - _CLEARANCE
