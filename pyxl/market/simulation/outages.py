"""Seeded forced outages: each unit fails and is repaired in whole days."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from pyxl.market.simulation.units import Reliability
from pyxl.market.simulation.weather import DAYS

InService = NDArray[np.uint8]


def in_service(reliability: Reliability, *, years: int, seed: int) -> InService:
    """How many of a row's units work, by [year, day].

    A unit is a two-state Markov chain that is out for the share `outage_rate` (at most a half)
    of the time, `repair_days` (at least one) at a stretch on average. Its history depends only
    on the seed, the name and its number, so adding a unit leaves the others' outages as they are.
    """
    name, units, outage_rate, repair_days = reliability
    days = years * DAYS
    changes = np.zeros(days + 1, dtype=np.int16)
    key = int.from_bytes(hashlib.sha256(name.casefold().encode()).digest()[:8])
    for unit in range(units if outage_rate > 0 else 0):
        random = np.random.Generator(np.random.PCG64([seed, key, unit]))
        failures, repairs = _outages(random, outage_rate, repair_days, days)
        changes[failures] += 1
        changes[repairs] -= 1
    out = np.cumsum(changes[:days], dtype=np.int16)
    return (units - out).astype(np.uint8).reshape(years, DAYS)


def _outages(
    random: np.random.Generator, rate: float, repair_days: float, days: int
) -> NDArray[np.int64]:
    """The days on which outages start and end; `days` stands for any later day."""
    daily_chances = np.array([rate / (1 - rate), 1]) / repair_days
    log_stay = np.log1p(-np.clip(daily_chances, 1e-12, 1 - 1e-12))
    starts_out = random.random() < rate
    batch = int(1.2 * days * rate / repair_days) + 10
    spells = np.empty((0, 2), dtype=np.int64)
    while spells.ravel()[1:].sum() < days:
        drawn = 1 + (np.log1p(-random.random((batch, 2))) / log_stay).astype(np.int64)
        spells = np.concatenate([spells, drawn])
    if starts_out:
        spells[0, 0] = 0
    return np.minimum(spells.cumsum(), days).reshape(-1, 2).T
