"""Fits a `Climate` to observed years."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from pyxl.market.simulation.climate import (
    SCORES,
    SEASON_OF_MONTH,
    WORKING_DAY,
    Climate,
    factor_autocorrelation,
    hourly_shapes,
    kinds_of_day,
)
from pyxl.market.simulation.weather import DAYS, MONTH_OF_DAY, MONTH_OF_HOUR, SERIES, Array

_LAGS_H = np.array([0, 1, 2, 3, 5, 24, 48, 72, 96, 120, 168, 240, 336])
# Near dawn and dusk the ratio of solar output to its mean says nothing about the sky.
_LEAST_SHARE_OF_DAYS_PEAK = 0.3
# Load has no physical ceiling: this one is never reached.
_LOAD_CEILING = 3.0
# Keeps each covariance matrix positive definite once it is rounded for storage.
_RIDGE = 1e-3


def fit_climate(observed: Array, first_weekdays: Sequence[int]) -> Climate:
    """`observed` is [series, year, hour of year], with NaN for hours to leave out.

    Each zone in turn has the series of `SERIES`.
    Load is a share of its year's mean. `first_weekdays` is each year's 1 January (Monday is 0).
    """
    by_day = observed.reshape(len(observed), -1, DAYS, 24).copy()
    kinds = np.array([kinds_of_day(weekday) for weekday in first_weekdays])
    loads = slice(None, None, len(SERIES))
    day_factors = np.array([_day_factors(load, kinds) for load in by_day[loads]])
    by_day[loads] /= day_factors[:, kinds]
    ceilings = np.nanmax(observed, axis=(1, 2))
    ceilings[loads] = _LOAD_CEILING
    shapes = _monthly_shapes(by_day)
    ratios = _ratios(by_day, shapes)
    scores = np.array([_normal_scores(series) for series in ratios])
    seasons = SEASON_OF_MONTH[MONTH_OF_HOUR]
    return Climate(
        shapes=shapes,
        day_factors=day_factors,
        ratios=np.array([_monthly_quantiles(series) for series in ratios]),
        ceilings=ceilings,
        covariances=np.array([_covariances(scores, seasons == season) for season in range(3)]),
    )


def with_longer_winter_spells(climate: Climate, share: float) -> Climate:
    """Moves `share` of each winter factor's covariance to the next slower factor.

    Each hour's joint distribution stays as it is. A Gaussian copula with the observed correlations
    breaks off calm, dark spells too soon, since blocking highs last longer than other weather.
    """
    covariances = climate.covariances.copy()
    moved = share * covariances[0, :-1]
    covariances[0, :-1] -= moved
    covariances[0, 1:] += moved
    return replace(climate, covariances=covariances)


def _day_factors(load: Array, kinds: NDArray[np.int64]) -> Array:
    working = np.where((kinds == WORKING_DAY)[..., None], load, np.nan)
    usual = hourly_shapes(_monthly_shapes(working[None])).reshape(DAYS, 24)
    factors = np.array([np.nanmean((load / usual)[kinds == kind], axis=0) for kind in range(3)])
    return factors / factors[WORKING_DAY]


def _monthly_shapes(by_day: Array) -> Array:
    months = [np.nanmean(by_day[:, :, month == MONTH_OF_DAY], axis=(1, 2)) for month in range(12)]
    return np.stack(months, axis=1)


def _ratios(by_day: Array, shapes: Array) -> Array:
    """[series, year, hour of year]"""
    usual = hourly_shapes(shapes).reshape(len(shapes), 1, DAYS, 24)
    telling = usual > _LEAST_SHARE_OF_DAYS_PEAK * usual.max(axis=-1, keepdims=True)
    return (by_day / np.where(telling, usual, np.nan)).reshape(*by_day.shape[:2], -1)


def _around(month: int) -> NDArray[np.bool_]:
    """A month with its neighbours, as a few years hold too few spells of each month."""
    return np.isin(MONTH_OF_HOUR, (month + np.arange(-1, 2)) % 12)


def _monthly_quantiles(ratios: Array) -> Array:
    shares = stats.norm.cdf(SCORES)
    return np.array([np.nanquantile(ratios[:, _around(month)], shares) for month in range(12)])


def _normal_scores(ratios: Array) -> Array:
    scores = np.full_like(ratios, np.nan)
    for month in range(12):
        sample = ratios[:, _around(month)]
        ranks = stats.rankdata(sample, nan_policy="omit").reshape(sample.shape)
        own = MONTH_OF_HOUR[_around(month)] == month
        shares = ranks[:, own] / (np.isfinite(sample).sum() + 1)
        scores[:, month == MONTH_OF_HOUR] = stats.norm.ppf(shares)
    return scores


def _covariances(scores: Array, hours: NDArray[np.bool_]) -> Array:
    """[factor, series, series]: the positive definite mix that best gives the correlations.

    Least squares by accelerated gradient steps, each of which ends by raising low eigenvalues.
    """
    run = np.where(hours, scores, np.nan).reshape(len(scores), -1)
    target = np.array([_correlations(run, lag) for lag in _LAGS_H])
    memory = factor_autocorrelation(_LAGS_H.astype(float))
    # Series must above all move together as observed within the same hour.
    weighted = memory * np.where(_LAGS_H == 0, 9, 1)
    normal, pull = weighted @ memory.T, np.tensordot(weighted, target, 1)
    step = 1 / np.linalg.eigvalsh(normal).max()
    parts = before = np.zeros_like(pull)
    for count in range(2000):
        ahead = parts + count / (count + 3) * (parts - before)
        values, vectors = np.linalg.eigh(ahead - step * (np.tensordot(normal, ahead, 1) - pull))
        before, parts = parts, (vectors * values.clip(_RIDGE)[:, None]) @ vectors.swapaxes(1, 2)
    sd = np.sqrt(parts.sum(axis=0).diagonal())
    return parts / np.outer(sd, sd)


def _correlations(run: Array, lag: int) -> Array:
    """Between all series `lag` hours apart, over the hours that both have, in both directions."""
    early, late = run[:, : run.shape[1] - lag], run[:, lag:]
    has_early, has_late = np.isfinite(early).astype(float), np.isfinite(late).astype(float)
    early, late = np.nan_to_num(early), np.nan_to_num(late)

    def mean(a: Array, b: Array) -> Array:
        return a @ b.T / (has_early @ has_late.T)

    mean_early, mean_late = mean(early, has_late), mean(has_early, late)
    variances = (mean(early**2, has_late) - mean_early**2) * (
        mean(has_early, late**2) - mean_late**2
    )
    found = (mean(early, late) - mean_early * mean_late) / np.sqrt(variances)
    return (found + found.T) / 2
