"""Brings zones to their reliability standards with capacity that never fails."""

from collections.abc import Sequence

import numpy as np

from pyxl.market.simulation.adequacy import Adequacy, Standard
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.tight_days import TightDays
from pyxl.market.simulation.weather import Array

# Loss of load counts as on its standard from this share of it upwards. Many years allow the second.
_NEAR, _VERY_NEAR = 0.94, 0.99
# At first, loss of load is taken to fall by a factor e for this share of the zone's mean load.
_FIRST_SCALE = 0.03
_TRIALS = 30
_LONGEST_STEP = 3.0


def meet_standards(
    market: Market, standards: Sequence[Standard], start_mw: Array | None = None
) -> tuple[Array, Adequacy]:
    """The firm capacity [MW] to add to each zone, and the adequacy that results."""
    tight = TightDays(market)
    firm_mw = firm_capacity_mw(tight, standards, start_mw)
    return firm_mw, tight.adequacy(firm_mw)


def firm_capacity_mw(
    tight: TightDays, standards: Sequence[Standard], start_mw: Array | None, near: float = _NEAR
) -> Array:
    """What to add to each zone.

    Each zone in `standards` ends on its standard or just within it, unless it
    reaches one of its limits first. Zones help each other, so all move together: each in proportion
    to the logarithm of its miss, and by less once it has overshot.
    """
    market, zones = tight.market, [each.zone for each in standards]
    target_h, least, most = np.array(
        [(each.lole_h, each.least_mw, each.most_mw) for each in standards]
    ).T
    # Keeps the logarithm finite where no load is shed, or none may be.
    offset_h = 0.05 * target_h + 0.2 / len(market.weather)
    firm_mw = np.zeros(len(market.system.zones)) if start_mw is None else start_mw.copy()
    firm_mw[zones] = firm_mw[zones].clip(least, most)
    scale_mw, before = _FIRST_SCALE * market.weather.mean_load_mw[zones], np.zeros(len(zones))
    best: tuple[float, Array] | None = None
    for trial in range(3 * _TRIALS):
        lole_h, now = tight.lost_h(firm_mw)[zones].mean(axis=1), firm_mw[zones]
        miss = np.log((lole_h + offset_h) / ((1 + near) / 2 * target_h + offset_h))
        miss[((now >= most) & (miss > 0)) | ((now <= least) & (miss < 0))] = 0
        # With a standard of no loss at all, only a step down tells whether less would do.
        miss[(lole_h == 0) & (target_h == 0) & (now > least)] = -1
        if ((lole_h <= target_h) | (now >= most)).all():
            excess = -min(miss.min(), 0.0)
            if best is None or excess <= best[0]:
                best = excess, firm_mw.copy()
        if best and (best[0] <= (1 - near) / 2 or trial >= _TRIALS):
            break
        if trial >= _TRIALS:
            miss = np.where(lole_h > target_h, np.maximum(miss, 0.1), 0.0)
        scale_mw *= np.where(miss * before < 0, 0.5, np.where(miss * before > 0, 1.3, 1.0))
        firm_mw[zones] = (now + scale_mw * miss.clip(-2, 2)).clip(least, most)
        before = miss
    return best[1] if best else firm_mw


def exact_firm_capacity_mw(
    tight: TightDays, standards: Sequence[Standard], start_mw: Array
) -> Array:
    """As `firm_capacity_mw`, and nearer to the standards, for a sample of many years.

    There loss of load is smooth enough to learn how each zone's capacity helps the others, which
    is Broyden's method and takes far fewer trials.
    """
    zones, firm_mw = [each.zone for each in standards], start_mw.copy()
    target_h, least, most = np.array([(s.lole_h, s.least_mw, s.most_mw) for s in standards]).T
    scale_mw = _FIRST_SCALE * tight.market.weather.mean_load_mw[zones]
    offset_h = 0.05 * target_h + 0.2 / len(tight.market.weather)

    def miss_at(mw: Array) -> Array:
        firm_mw[zones] = mw
        lole_h = tight.lost_h(firm_mw)[zones].mean(axis=1)
        return np.log((lole_h + offset_h) / ((1 + _VERY_NEAR) / 2 * target_h + offset_h))

    # By how much each zone's miss falls for a step of each zone's scale.
    falls, miss = 0.5 * np.eye(len(zones)), miss_at(now := firm_mw[zones].clip(least, most))
    for _ in range(_TRIALS):
        free = ~(((now >= most) & (miss > 0)) | ((now <= least) & (miss < 0)))
        if (np.abs(miss[free]) < 0.45 * (1 - _VERY_NEAR)).all():
            break
        step = np.zeros(len(zones))
        step[free] = np.linalg.lstsq(falls[np.ix_(free, free)], miss[free])[0]
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        step = ((now + step * scale_mw).clip(least, most) - now) / scale_mw
        if np.abs(step).max() < 1e-4:
            break
        after = miss_at(now := (now + step * scale_mw).clip(least, most))
        falls += np.outer(miss - after - falls @ step, step) / (step @ step)
        # A zone's own capacity always helps it, whatever the last hours of a small sample say.
        np.fill_diagonal(falls, falls.diagonal().clip(0.05))
        miss = after
    return firm_capacity_mw(tight, standards, firm_mw, _VERY_NEAR)


def sampling_error_mw(tight: TightDays, firm_mw: Array, zones: Sequence[int]) -> Array:
    """The standard error of the firm capacity that holds each of these zones on its standard.

    Other years would give other losses of load. Their error is turned into capacity by how they
    answer to each zone's capacity, which is the delta method. NaN if the years cannot tell.
    """
    lost_h, slopes = tight.lost_h(firm_mw)[list(zones)], np.empty((len(zones), len(zones)))
    lole_h, steps_mw = lost_h.mean(axis=1), _FIRST_SCALE / 2 * tight.market.weather.mean_load_mw
    for column, zone in enumerate(zones):
        more_mw = firm_mw + steps_mw * (np.arange(len(firm_mw)) == zone)
        # Loss of load falls about evenly on a logarithmic scale.
        after_h = tight.lost_h(more_mw)[list(zones)].mean(axis=1)
        fall = np.log((after_h + 1e-3) / (lole_h + 1e-3))
        slopes[:, column] = lole_h * fall / steps_mw[zone]
    if np.linalg.matrix_rank(slopes) < len(zones):
        return np.full(len(zones), np.nan)
    return np.linalg.solve(slopes, lost_h).std(axis=1, ddof=1) / np.sqrt(lost_h.shape[1])
