"""Whether the capacity of linked zones can serve their load, whatever it costs.

It can unless some set of zones lacks more than its links can bring in. So the worst such set
gives the load that is shed, with no need to work out the flows.
"""

import numpy as np

from pyxl.market.simulation.weather import Array
from pyxl.market.years import Series

# Storage aims this far inside the available capacity, so that rounding sheds no load.
SAFE_MW = -0.5


class Shortfalls:
    """What each set of zones lacks after full imports [MW].

    deficit_mw: [zone, day, hour], load less the zone's own capacity. Call `update` after a change.
    export_limits: by set, which is numbered by one bit for each zone.
    """

    def __init__(self, deficit_mw: Series, export_limits: Array) -> None:
        self._deficit_mw = deficit_mw
        # A set imports what all the other zones can export.
        self._imports_mw = export_limits[::-1].astype(np.float32).reshape(-1, 1, 1)
        self._by_set = np.zeros((len(export_limits), *deficit_mw.shape[1:]), np.float32)
        for zone in range(len(deficit_mw)):
            self._add(zone, slice(0, 1))

    def update(self, zone: int) -> None:
        self._add(zone, slice(None))

    def worst_by_day(self) -> Series:
        return self._by_set[1:].max(axis=0).max(axis=-1)

    def unserved_mwh(self) -> float:
        """In all zones and hours. The empty set lacks nothing, so no hour counts below zero."""
        return float(self._by_set.max(axis=0).sum(dtype=np.float64))

    def lack(self, zone: int) -> Series:
        """[day, hour]: the shortfall, anywhere, that more output in `zone` would relieve.

        Below zero it is what the zone could consume without causing one.
        """
        without, within = _split(self._by_set, zone).max(axis=(1, 2))
        return within - without

    def _add(self, zone: int, later: slice) -> None:
        """Work out the sets with `zone` from those without it, for some sets of the later zones."""
        without, within = _split(self._by_set, zone)[:, later]
        imports_without, imports_within = _split(self._imports_mw, zone)[:, later]
        np.add(without, self._deficit_mw[zone], out=within)
        within -= imports_within - imports_without


def _split(by_set: Series, zone: int) -> Series:
    """A view by [with the zone, set of later zones, set of earlier zones, …]."""
    return by_set.reshape(-1, 2, 1 << zone, *by_set.shape[1:]).swapaxes(0, 1)
