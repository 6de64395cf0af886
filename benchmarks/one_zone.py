"""The market of a format 1 workbook: Belgium alone, with priced steps for its trade."""

import csv
from dataclasses import asdict
from pathlib import Path

from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.simulation_inputs import BiddingRules
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow
from pyxl.engine.assumptions import Assumptions

_SETTINGS = {
    "market_demand_twh": 92,
    "weather_years": 200,
    "surplus_price": -50,
    "tightness_start": 0.81,
    "tightness_full": 1.02,
    "market_equilibrium": "no",
    "keep_on_standard": "no",
    "build_technologies": "no",
    "market_gas_price": 35,
    "market_co2_price": 80,
}


def one_zone(assumptions: Assumptions) -> Assumptions:
    """With that market in place of its own, and no stored steps."""
    with Path(__file__).with_name("one_zone_fleet.csv").open(encoding="utf-8") as file:
        rows = [
            FleetRow(**{name: _typed(name, cell) for name, cell in row.items() if name != "source"})
            for row in csv.DictReader(file)
        ]
    for table, new in ((FleetRow, rows), (FleetStep, []), (ZoneLink, []), (ZoneRow, [])):
        assumptions = assumptions.with_rows(table, new)
    return assumptions.with_values(_SETTINGS | asdict(BiddingRules()))


def _typed(name: str, cell: str) -> str | float | None:
    return (cell or None) if not cell or name in ("name", "kind", "fuel") else float(cell)
