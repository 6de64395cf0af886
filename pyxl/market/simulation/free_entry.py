"""Free entry and exit: capacity is built and closed until the last MW of each kind breaks even."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.market.simulation.weather import Array

# A first guess of how far a margin falls [EUR/kW/y] if capacity rises by the mean load: of all
# zones, and further of the own zone. Alike plants take most from each other.
_FALL_EVERYWHERE, _FALL_IN_ZONE, _FALL_OF_ITSELF, _BETWEEN_KINDS = 250.0, 60.0, 8.0, 0.3
# In one round no capacity moves by more than this share of its zone's mean load.
_LONGEST_STEP = 0.12
# A round is a setback if the worst margin grows by the first factor. The next step is then
# shorter, down to a share of the longest, and grows again by the last factor in each round.
_SETBACK, _LEAST_SHARE, _REGAIN = 1.05, 0.002, 1.3
_SWEEPS = 300


@dataclass(frozen=True)
class Choice:
    """Capacity that may be added to a zone, or with `least_mw` below zero closed."""

    zone: int
    is_storage: bool
    least_mw: float
    most_mw: float

    def imbalance(self, mw: float, margin_eur_per_kw_y: float) -> float:
        """The margin, or zero if a limit keeps the capacity from following it."""
        is_held = mw >= self.most_mw if margin_eur_per_kw_y > 0 else mw <= self.least_mw
        return 0.0 if is_held else margin_eur_per_kw_y


def free_entry(
    choices: Sequence[Choice],
    margins: Callable[[Array], Array],
    *,
    mean_load_mw: Array,
    start_mw: Array,
) -> Iterator[tuple[Array, Array]]:
    """Endless trials, each as its capacities [MW] and their imbalances [EUR/kW/y].

    `margins` gives what the last kW of each choice earns beyond its costs. Each round goes to where
    they would all be zero if they fell in straight lines, and then corrects those lines by what it
    found there (the quasi-Newton method BFGS, with Powell's damping).
    """
    least, most = (np.array([getattr(c, end) for c in choices]) for end in ("least_mw", "most_mw"))
    falls = _guessed_falls(choices, mean_load_mw)
    reach_mw = _LONGEST_STEP * np.array([mean_load_mw[each.zone] for each in choices])
    now = margins(mw := start_mw.clip(least, most))
    share, worst, step_mw = 1.0, np.inf, reach_mw
    while True:
        off = np.array([c.imbalance(*pair) for c, *pair in zip(choices, mw, now, strict=True)])
        yield mw, off
        before, worst = worst, np.abs(off).max()
        # A step that made things worse is followed by shorter ones, or the rounds go in a circle.
        if worst > _SETBACK * before:
            share = max(np.abs(step_mw / reach_mw).max() / 2, _LEAST_SHARE)
        else:
            share = min(_REGAIN * share, 1.0)
        limits = np.maximum(least, mw - share * reach_mw), np.minimum(most, mw + share * reach_mw)
        step_mw = (after_mw := _balanced(falls, now, mw, *limits)) - mw
        after = margins(after_mw)
        falls = _corrected(falls, step_mw, now - after)
        mw, now = after_mw, after


def _guessed_falls(choices: Sequence[Choice], mean_load_mw: Array) -> Array:
    zones = np.array([each.zone for each in choices], int)
    stores = np.array([each.is_storage for each in choices])
    own = 1 / mean_load_mw[zones]
    shared = _FALL_EVERYWHERE / mean_load_mw.sum() + _FALL_IN_ZONE * own * (zones == zones[:, None])
    alike = np.where(stores == stores[:, None], 1.0, _BETWEEN_KINDS)
    return shared * alike + np.diag(_FALL_OF_ITSELF * own)


def _balanced(falls: Array, margins: Array, mw: Array, least: Array, most: Array) -> Array:
    """Each choice in turn moves to where its own line meets zero, within its limits."""
    mw, margins = mw.copy(), margins.copy()
    for _ in range(_SWEEPS):
        before = mw.copy()
        for at, fall in enumerate(falls):
            wanted = min(max(mw[at] + margins[at] / fall[at], least[at]), most[at])
            margins -= fall * (wanted - mw[at])
            mw[at] = wanted
        if np.abs(mw - before).max() < 0.01:
            break
    return mw


def _corrected(falls: Array, step_mw: Array, fall: Array) -> Array:
    expected = falls @ step_mw
    if (curvature := step_mw @ expected) <= 0:
        return falls
    # Noise can make a margin seem to rise with its capacity, which would send the next step astray.
    if (seen := step_mw @ fall) < 0.3 * curvature:
        share = 0.7 * curvature / (curvature - seen)
        fall = share * fall + (1 - share) * expected
    return (
        falls - np.outer(expected, expected) / curvature + np.outer(fall, fall) / (step_mw @ fall)
    )
