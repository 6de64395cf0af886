"""Zones, the links between them, and the rules under which their market clears."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from pyxl.errors import ModelError
from pyxl.market.simulation.units import PROFILE_OF_KIND, Unit
from pyxl.market.simulation.weather import Array, SomeDays, Weather
from pyxl.market.years import PROFILES

# The clearing looks at every set of zones, so its work doubles with each one.
MAX_ZONES = 8


@dataclass(frozen=True)
class Link:
    """Transfer limits [MW] from zone number `start` to `end`, and back."""

    start: int
    end: int
    forward_mw: float
    backward_mw: float


@dataclass(frozen=True)
class Border:
    """Transfer limits [MW] between a zone and all that is not simulated.

    `tight_share` of the import is left when the zone is fully tight.
    """

    zone: int
    import_mw: float
    export_mw: float
    tight_share: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Rules:
    """price_cap: the price while load is shed [EUR/MWh].

    surplus_price: the lowest price [EUR/MWh].
    tightness_start, tightness_full: a zone's load less wind and solar, as a share of its mean
        load, at which trade with the outside starts to shrink and has shrunk in full.
    foresight: storage is full when a spell of tight days starts, and during it looks at the
        shortfall alone. Loss of load then does not depend on fuel prices.
    """

    price_cap: float
    surplus_price: float
    tightness_start: float
    tightness_full: float
    foresight: bool = True


@dataclass(frozen=True, kw_only=True)
class System:
    """The physical power system. The first of `zones` is the home zone."""

    fleet: tuple[Unit, ...]
    rules: Rules
    zones: tuple[str, ...] = ("Home",)
    links: tuple[Link, ...] = ()
    borders: tuple[Border, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= len(self.zones) <= MAX_ZONES:
            raise ModelError(f"A market has 1 to {MAX_ZONES} zones, not {len(self.zones)}.")
        used = {each.zone for each in self.fleet} | {each.zone for each in self.borders}
        used |= {zone for link in self.links for zone in (link.start, link.end)}
        if unknown := used - set(range(len(self.zones))):
            raise ModelError(f"There is no zone number {min(unknown)}. They count from 0.")
        for unit in self.fleet:
            if not (unit.units >= 0 and 0 <= unit.unit_mw < np.inf):
                raise ModelError(f"{unit.name} needs a capacity of 0 MW or more.")
        supplied = {unit.zone for unit in self.fleet if unit.supplies}
        for zone in unreached(len(self.zones), supplied, self.links, self.borders):
            raise ModelError(
                f"The zone {self.zones[zone]} has nothing that supplies electricity. "
                "Add a plant, or a link to a zone that has one."
            )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since a system is the argument of many steps and its fleet is long."""
        return hash((self.fleet, self.rules, self.zones, self.links, self.borders))

    def tightness_weights(self, weather: Weather | SomeDays) -> Array:
        """[zone, 1 and each of the weather's series]; their sum, held to 0–1, is the tightness.

        The outside shares a zone's weather, so it has least to spare when the zone's own load
        less wind and solar is high.
        """
        start, full = self.rules.tightness_start, self.rules.tightness_full
        weights = np.zeros((len(self.zones), 2 + len(PROFILES)))
        weights[:, :2] = -start, 1
        for unit in self.fleet:
            if unit.kind in PROFILE_OF_KIND:
                column = 2 + PROFILES.index(PROFILE_OF_KIND[unit.kind])
                weights[unit.zone, column] -= unit.capacity_mw
        weights[:, 1:] /= weather.mean_load_mw[:, None]
        return weights / (full - start)


def unreached(
    zones: int, supplied: set[int], links: Sequence[Link], borders: Sequence[Border]
) -> list[int]:
    """The zones to which no electricity can flow from outside or from those that are `supplied`."""
    supplied = supplied | {border.zone for border in borders if border.import_mw}
    for _ in range(zones):
        supplied = supplied | {k.end for k in links if k.forward_mw and k.start in supplied}
        supplied = supplied | {k.start for k in links if k.backward_mw and k.end in supplied}
    return [zone for zone in range(zones) if zone not in supplied]


def membership(zones: int) -> np.ndarray:
    """[set, zone]: whether the zone is in the set, which is numbered by one bit for each zone."""
    return (np.arange(2**zones)[:, None] >> np.arange(zones) & 1).astype(bool)


def export_limits(zones: int, links: Sequence[Link]) -> Array:
    """The most that each set of zones can export to the other zones [MW]."""
    inside, limits = membership(zones), np.zeros(2**zones)
    for link in links:
        limits += link.forward_mw * (inside[:, link.start] & ~inside[:, link.end])
        limits += link.backward_mw * (inside[:, link.end] & ~inside[:, link.start])
    return limits


def link_flows(net_exports_mw: np.ndarray, links: Sequence[Link]) -> Array:
    """[link, hour]: flows from start to end [MW] that carry the net exports [zone, hour].

    A link between zones of different prices is at its limit. Around a loop the flows are not
    unique: each link in turn then carries the least that the later ones leave to it.
    """
    zones = len(net_exports_mw)
    inside, left = membership(zones), np.array(net_exports_mw, dtype=np.float64)
    flows = np.empty((len(links), left.shape[1]))
    for index, link in enumerate(links):
        beyond = inside @ left - export_limits(zones, links[index + 1 :])[:, None]
        at_start, at_end = inside[:, link.start], inside[:, link.end]
        flows[index] = beyond[at_start & ~at_end].max(axis=0).clip(0, link.forward_mw)
        flows[index] -= beyond[at_end & ~at_start].max(axis=0).clip(0, link.backward_mw)
        left[link.start] -= flows[index]
        left[link.end] += flows[index]
    return flows


@lru_cache(maxsize=32)
def without_costs(system: System) -> System:
    """All that loss of load depends on, so that systems which differ only in costs are equal."""
    free: dict[str, Any] = {
        "variable_cost_eur_per_mwh": 0.0,
        "fuel_mwh_per_mwh": 0.0,
        "co2_t_per_mwh": 0.0,
    }
    fleet = (
        replace(unit, plant=replace(unit.plant, fuel=None, **free), fuel_spread=1.0, max_units=None)
        for unit in sorted(system.fleet, key=lambda unit: unit.name)
    )
    rules = replace(system.rules, price_cap=1.0, surplus_price=0.0)
    return replace(system, fleet=tuple(fleet), rules=rules)
