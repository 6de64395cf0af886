"""A past year as a market of the product's own model, from a folder of zone data.

It has that year's load, wind, solar, nuclear, hydro and fuel prices, so it tests how prices form,
and not a forecast. Prices are read only to be compared with.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pyxl.market.dispatch import dispatch
from pyxl.market.plants import Plant, plant_of
from pyxl.market.simulation import units
from pyxl.market.simulation.bids import REFERENCE_CCGT, Bidding
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.settling import settle
from pyxl.market.simulation.system import Border, Link, Rules, System
from pyxl.market.simulation.units import Unit
from pyxl.market.simulation.weather import Weather
from pyxl.market.years import PriceYears
from pyxl.tools.zones import SEEN, ZONES, ZoneData

RENTS = {
    "CCGT": REFERENCE_CCGT,
    "OCGT": plant_of(
        "OCGT",
        fuel="gas",
        efficiency=0.4,
        emission_t_per_mwh_fuel=0.201,
        variable_cost_eur_per_mwh=6.4,
    ),
    "battery": Plant(name="Battery", kind="storage", storage_h=4, round_trip_efficiency=0.85),
}
# By fuel: best and worst efficiency, CO₂ [t/MWh of fuel] and other costs [EUR/MWh]. As on the
# default Fleet sheet, where it has such plants.
_CCGT, _OCGT = ("gas", 0.60, 0.48, 0.201, 4), ("gas", 0.42, 0.32, 0.201, 6.4)
_OCGT_SHARE = 0.15
# Gas plants that were never seen running are in reserve, mothballed or in industry.
_RESERVE = ("gas", 0.3, 0.1, 0.201, 6.4)
_OTHER_FUELS = [
    ("coal", 0.46, 0.35, 0.34, 4),
    ("lignite", 0.43, 0.33, 0.40, 10),
    ("oil", 0.38, 0.28, 0.266, 6.4),
]
_SUMMER_SHARE, _OUTAGE_RATE, _OUTSIDE_WHEN_TIGHT = 0.8, 0.08, 0.5
_PUMPED = Plant(name="", kind="storage", storage_h=6, round_trip_efficiency=0.75)
_RENEWABLES = {"solar": "solar", "onshore wind": "wind_on", "offshore wind": "wind_off"}
# Dutch wind and solar behind the meter are estimates, and are reported as "other" too.
_HIDDEN = {"solar": "solar_hidden", "wind_on": "wind_hidden"}


@dataclass(frozen=True)
class RealYear:
    year: int
    market: Market
    prices: np.ndarray
    monthly_fuel_prices: dict[str, np.ndarray]

    @classmethod
    def read(cls, data: ZoneData, year: int, rules: Rules) -> "RealYear":
        fleet, series = [], []
        for number, zone in enumerate(ZONES):
            # Every zone has these two, and the reader has said so if one is missing.
            found = data.year(zone, year)
            hourly = _without_overlap(
                found.assign(**{c: found.get(c, 0.0) for c in ("gas", "other")})
            )
            outputs = [hourly.get(column, 0 * hourly["load"]) for column in _RENEWABLES.values()]
            peaks = [max(output.max(), 1.0) for output in outputs]
            shares = [output.clip(0) / peak for output, peak in zip(outputs, peaks, strict=True)]
            series.append([hourly["load"], *shares])
            rows = [*_renewables(peaks), *_plants(hourly, data.installed_mw(zone, "gas", year))]
            fleet += [
                (replace(unit, zone=number, plant=replace(unit.plant, name=f"{zone} {row}")), share)
                for row, (unit, share) in enumerate(rows)
            ]
        weather = Weather(
            series=np.array(series)[:, :, None], labels=(str(year),), provenance="ENTSO-E"
        )
        links, borders = _network(data, year)
        system = System(
            fleet=tuple(unit for unit, _ in fleet),
            rules=rules,
            zones=ZONES,
            links=links,
            borders=borders,
        )
        market = Market(
            system=system,
            weather=weather,
            in_service=[np.full((1, weather.days), share) for _, share in fleet],
            fuel_prices=data.daily_fuel_prices(year),
        )
        prices = data.year(ZONES[0], year)["price"].to_numpy(float)
        return cls(year, market, prices, data.monthly_fuel_prices(year))

    @property
    def has_prices(self) -> bool:
        return not np.isnan(self.prices).all()

    def simulated(self, bidding: Bidding) -> np.ndarray:
        """The home zone's hourly prices [EUR/MWh]."""
        return settle(replace(self.market, bidding=bidding)).prices[0].ravel().astype(float)

    def rents(self, prices: np.ndarray) -> dict[str, float]:
        """[EUR/kW/y] of price takers, at monthly gas and CO₂ prices."""
        fuel = {
            name: np.repeat(daily, 24)[None] for name, daily in self.monthly_fuel_prices.items()
        }
        years = PriceYears(prices=prices[None], labels=("",), provenance="", fuel_prices=fuel)
        operations = zip(RENTS, dispatch(years, [*RENTS.values()]), strict=True)
        return {name: float(operation.rent_eur_per_kw[0]) for name, operation in operations}


def _without_overlap(hourly: pd.DataFrame) -> pd.DataFrame:
    for column, hidden in _HIDDEN.items():
        if hidden in hourly:
            hourly[column] = hourly.get(column, 0) + hourly[hidden]
            hourly["other"] -= hourly[hidden]
    return hourly


def _renewables(peaks_mw: list[float]) -> list[tuple[Unit, float]]:
    return [
        (
            _unit(kind, mw, Plant(name="", kind="renewable", profile=units.PROFILE_OF_KIND[kind])),
            1.0,
        )
        for kind, mw in zip(_RENEWABLES, peaks_mw, strict=True)
    ]


def _plants(hourly: pd.DataFrame, installed_gas_mw: float) -> list[tuple[Unit, float | np.ndarray]]:
    """Each with what is in service of it, which for a unit of 1 MW is its capacity by day."""
    daily = hourly.resample("D")
    means, peaks, seen = daily.mean(), daily.max(), hourly.quantile(SEEN)

    def most_within(days: int, column: str) -> np.ndarray:
        return peaks[column].rolling(days, center=True, min_periods=1).max().clip(0).to_numpy()

    steady = means.filter(["hydro_ror", "biomass", "other"]).sum(axis=1)
    steady = steady.rolling(15, center=True, min_periods=1).mean().clip(0).to_numpy()
    plants: list[tuple[Unit, float | np.ndarray]] = [(_unit(units.MUST_RUN, 1), steady)]
    # Output is all that is known of these, so what they reached in nearby days was available.
    for kind, column, days in ((units.NUCLEAR, "nuclear", 7), (units.RESERVOIR, "hydro_res", 15)):
        if column in hourly:
            plants.append((_unit(kind, 1), most_within(days, column)))
    if "psh_gen" in hourly:
        plants.append((_unit(units.STORAGE, seen["psh_gen"], _PUMPED), 1.0))
    unseen_mw = max(installed_gas_mw * (1 - _OUTAGE_RATE) - seen["gas"], 0)
    thermal = [(_CCGT, (1 - _OCGT_SHARE) * seen["gas"]), (_OCGT, _OCGT_SHARE * seen["gas"])]
    thermal += [(_RESERVE, unseen_mw)]
    thermal += [(each, seen[each[0]]) for each in _OTHER_FUELS if each[0] in hourly]
    for (fuel, best, worst, emission, other_cost), mw in thermal:
        plant = plant_of(
            "",
            fuel=fuel,
            efficiency=best,
            emission_t_per_mwh_fuel=emission,
            variable_cost_eur_per_mwh=other_cost,
        )
        unit = _unit(units.THERMAL, mw, plant)
        plants.append((replace(unit, fuel_spread=best / worst, summer_share=_SUMMER_SHARE), 1.0))
    return plants


def _unit(kind: str, mw: float, plant: Plant | None = None) -> Unit:
    return Unit(plant=plant or Plant(name="", kind="must_run"), kind=kind, units=1, unit_mw=mw)


def _network(data: ZoneData, year: int) -> tuple[tuple[Link, ...], tuple[Border, ...]]:
    links, borders = [], []
    for start, end, forward, backward in data.transfer_limits(year):
        if start in ZONES and end in ZONES:
            links.append(Link(ZONES.index(start), ZONES.index(end), forward, backward))
        elif end in ZONES:
            borders.append(Border(ZONES.index(end), forward, backward, _OUTSIDE_WHEN_TIGHT))
        elif start in ZONES:
            borders.append(Border(ZONES.index(start), backward, forward, _OUTSIDE_WHEN_TIGHT))
    return tuple(links), tuple(borders)
