"""What each plant offers to the market, and at which prices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pyxl.market.plants import plant_of
from pyxl.market.simulation.system import Border, System
from pyxl.market.simulation.units import (
    BUYERS,
    MUST_RUN,
    NUCLEAR,
    PROFILE_OF_KIND,
    RESERVOIR,
    STORAGE,
    THERMAL,
    Unit,
    summer_days,
)
from pyxl.market.simulation.weather import Array
from pyxl.market.years import PROFILES, Series

# One number, or one for each day of the year.
Daily = float | Array

# The capacity of a bid is a weighted sum of these hourly drivers of its zone.
FLAT, SOLAR, ONSHORE_WIND, OFFSHORE_WIND, TIGHTNESS = range(5)
DRIVERS = 5
_ALWAYS, _WHEN_TIGHT = np.eye(DRIVERS)[[FLAT, TIGHTNESS]]

# Bids that follow the market, and not a cost of their own, are multiples of this plant's cost.
REFERENCE_CCGT = plant_of(
    "CCGT", fuel="gas", efficiency=0.56, emission_t_per_mwh_fuel=0.201, variable_cost_eur_per_mwh=4
)
# About the cost of an old gas turbine. The bids of capacity that is held back start there.
PEAKER_MULTIPLE = 1.5
# The demand for heat keeps twice as many gas plants running in winter as in summer.
_WINTER_MUST_RUN, _SUMMER_MUST_RUN = 4 / 3, 2 / 3
# A plant looks this far back and ahead to see how long it would run [h].
_HORIZON_H = 12
# Hours whose residual loads differ by less than this share of the mean load count as alike.
_ALIKE = 0.04
# To avoid a stop a plant bids less, by at most this share, so that dearer plants stay dearer.
_DEEPEST_CUT = -0.9


@dataclass(frozen=True, kw_only=True)
class Bidding:
    """How bids depart from marginal cost. With the defaults, thermal plants, wind and solar do not.

    A multiple is of the marginal cost of `REFERENCE_CCGT`.

    gas_must_run_share, coal_must_run_share: of a whole fleet of such plants, the part that stays
        on for heat or to avoid a restart. It bids from the surplus price up to zero.
    supported_share: of wind and solar, the part that is paid whatever the price, and bids so too.
    nuclear_flexible_share: the part of nuclear that saves its fuel for dearer hours. It bids from
        zero up to the multiple `nuclear_top_bid`.
    reservoir_top_bid: stored water bids from zero up to this multiple.
    held_back_share: of thermal capacity, the part that reserves and ramps keep from the market
        until the price is high. Its bids rise over `held_back_premium` [EUR/MWh].
    start_fuel_h, start_wear: a start costs so many hours of running, and this wear [EUR/MW].
    outside_loose_price, outside_tight_price: the multiple at which the outside trades while a
        zone is not tight at all, and while it is fully tight.
    import_spread, export_spread: the multiple by which full import raises that price, and full
        export lowers it.
    reference_variable_om: of that CCGT [EUR/MWh], in the money of the fuel prices.
    """

    gas_must_run_share: float = 0.0
    coal_must_run_share: float = 0.0
    supported_share: float = 0.0
    nuclear_flexible_share: float = 0.0
    nuclear_top_bid: float = 1.0
    reservoir_top_bid: float = 2.0
    held_back_share: float = 0.0
    held_back_premium: float = 0.0
    start_fuel_h: float = 0.0
    start_wear: float = 0.0
    outside_loose_price: float = 1.0
    outside_tight_price: float = 1.0
    import_spread: float = 0.0
    export_spread: float = 0.0
    reference_variable_om: float = REFERENCE_CCGT.variable_cost_eur_per_mwh

    def reference_cost(self, fuel_prices: Mapping[str, Any]) -> Daily:
        """[EUR/MWh]"""
        plant = replace(REFERENCE_CCGT, variable_cost_eur_per_mwh=self.reference_variable_om)
        return plant.marginal_cost(fuel_prices)


class Bid(NamedTuple):
    """Capacity that is offered evenly from the price `low` to `high` [EUR/MWh].

    row: the place in the fleet of the units that offer it, or None for trade with the outside.
    mw: of one unit in service. drivers: its weight of each hourly driver.
    buys: it is demand, which stops as the price passes from `low` to `high`.
    """

    row: int | None
    zone: int
    mw: Daily
    drivers: Array
    low: Daily
    high: Daily
    buys: bool = False


def bids(
    system: System, bidding: Bidding, fuel_prices: Mapping[str, Any], days: int
) -> Iterator[Bid]:
    """All bids but those of storage, within the price limits, for years of so many `days`."""
    floor, cap = system.rules.surplus_price, system.rules.price_cap
    reference = bidding.reference_cost(fuel_prices)

    def limited(price: Daily) -> Daily:
        return np.minimum(np.maximum(price, floor), cap)

    for row, unit in enumerate(system.fleet):
        if unit.units and unit.kind != STORAGE:
            cost = unit.plant.marginal_cost(fuel_prices)
            mw, drivers = unit.unit_mw * unit.seasonal_share(days), _drivers(unit)
            for share, low, high in _parts(unit, bidding, cost, reference, days):
                if np.any(share):
                    prices = limited(low), limited(high)
                    yield Bid(row, unit.zone, share * mw, drivers, *prices, unit.kind in BUYERS)
    for border in system.borders:
        for bid in _outside_bids(border, bidding, reference):
            yield bid._replace(low=limited(bid.low), high=limited(bid.high))


def _parts(
    unit: Unit, bidding: Bidding, cost: Daily, reference: Daily, days: int
) -> list[tuple[Daily, Daily, Daily]]:
    """Shares of a unit, each with its lowest and highest price."""
    if unit.kind == MUST_RUN:
        return [(1.0, -np.inf, -np.inf)]
    if unit.kind in PROFILE_OF_KIND:
        supported = bidding.supported_share
        return [(supported, -np.inf, np.minimum(cost, 0)), (1 - supported, cost, cost)]
    if unit.kind == NUCLEAR:
        flexible = bidding.nuclear_flexible_share
        return [(1 - flexible, -np.inf, 0.0), (flexible, 0.0, bidding.nuclear_top_bid * reference)]
    if unit.kind == RESERVOIR:
        return [(1.0, 0.0, bidding.reservoir_top_bid * reference)]
    worst = cost + (unit.fuel_spread - 1) * (cost - unit.plant.variable_cost_eur_per_mwh)
    if unit.kind != THERMAL:
        return [(1.0, cost, worst)]
    held, staying = bidding.held_back_share, _must_run_share(unit, bidding, days)
    held_from = np.maximum(worst, PEAKER_MULTIPLE * reference)
    held_to = np.maximum(worst, PEAKER_MULTIPLE * reference + bidding.held_back_premium)
    return [
        ((1 - held) * staying, -np.inf, 0.0),
        ((1 - held) * (1 - staying), cost, worst),
        (held, held_from, held_to),
    ]


def _must_run_share(unit: Unit, bidding: Bidding, days: int) -> Daily:
    if unit.fuel_spread == 1:
        return 0.0
    if unit.plant.fuel == "gas":
        season = np.where(summer_days(days), _SUMMER_MUST_RUN, _WINTER_MUST_RUN)
        return np.minimum(bidding.gas_must_run_share * season, 1)
    return bidding.coal_must_run_share if unit.plant.fuel in ("coal", "lignite") else 0.0


def _drivers(unit: Unit) -> Array:
    if unit.kind in PROFILE_OF_KIND:
        return np.eye(DRIVERS)[SOLAR + PROFILES.index(PROFILE_OF_KIND[unit.kind])]
    return _ALWAYS - (1 - unit.tight_share) * _WHEN_TIGHT


def _outside_bids(border: Border, bidding: Bidding, reference: Daily) -> Iterator[Bid]:
    """As the zone tightens, trade moves from around the loose price to around the tight one."""
    for multiple, drivers, import_share in (
        (bidding.outside_loose_price, _ALWAYS - _WHEN_TIGHT, 1.0),
        (bidding.outside_tight_price, _WHEN_TIGHT, border.tight_share),
    ):
        price = multiple * reference
        low = price - bidding.export_spread * reference
        high = price + bidding.import_spread * reference
        yield Bid(None, border.zone, border.export_mw, drivers, low, price, buys=True)
        yield Bid(None, border.zone, border.import_mw * import_share, drivers, price, high)


def start_weights(residual_mw: Series, mean_load_mw: float) -> Series:
    """By [year, hour], the part of the cost of one start that a thermal bid carries.

    The last plant that an hour needs also runs in the hours around it that have a higher residual
    load, and spreads its start over them. To stop for the other hours would cost it a start too,
    so it bids less in those.
    """
    hours, window = residual_mw.shape[1], 2 * _HORIZON_H
    level = residual_mw / np.float32(_ALIKE * mean_load_mw)
    around = np.pad(level + np.float32(0.5), ((0, 0), (_HORIZON_H, _HORIZON_H)), mode="edge")
    running_h, higher = np.full_like(level, 0.5), np.empty_like(level)
    for shift in range(window + 1):
        np.subtract(around[:, shift : shift + hours], level, out=higher)
        running_h += higher.clip(0, 1, out=higher)
    return 1 / running_h - 1 / (window + 2 - running_h)


def start_shares(
    residual_mw: Series, mean_load_mw: float, bidding: Bidding, reference: Series
) -> Series:
    """By [year, hour], what starts add to a bid, as a share of the `reference` cost."""
    start_h = bidding.start_fuel_h + bidding.start_wear / reference
    return np.maximum(start_weights(residual_mw, mean_load_mw) * start_h, _DEEPEST_CUT)


def mark_up(prices: Series, shares: Series, reference: Series, price_cap: float) -> None:
    """Add the cost of starting in place: in full from the `reference` cost up, and none at zero.

    All bids of an hour keep their order, so marking up the price equals marking up each bid, and
    the flows stay as they are.
    """
    marked = prices + shares * prices.clip(0, reference)
    np.copyto(prices, marked.clip(None, price_cap), where=prices < price_cap)


def without_mark_up(prices: Series, shares: Series, reference: Series) -> tuple[Series, Series]:
    """The prices that `mark_up` would turn into these, and how steeply it turns them there."""
    marked_part = prices.clip(0, reference * (1 + shares))
    steepness = np.where(marked_part == prices, 1 + shares, np.float32(1))
    return prices - marked_part * (shares / (1 + shares)), steepness
