"""All that the auctions take from the market simulation.

It passes through a heavy result table, so that a UDF can take it from the sheet.
"""

import math
from collections.abc import Iterator

from pyxl.auction import peak_reserve
from pyxl.chapters.auction.auction_inputs import Auction, AuctionSettings
from pyxl.chapters.auction.point_rules import hours_multiple, point_rules
from pyxl.chapters.auction.terms import AUCTION, WHOLE_ZONE, auctions, typed_target_mw
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.market import simulation_steps as market
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.chapters.market.fleet_units import is_in_equilibrium
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.engine.result_tables import Row, number_column, result_table, text_column
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError

LOAD, UNSERVED, IMPORT = "Mean load", "Mean unserved load", "Mean net import"
FLEET, RESERVE = "Existing fleet, de-rated", "Peak layer of the load"
CAPACITY = "De-rated capacity needed in the zone"
GAP, ERROR = "De-rated capacity less its mean output", "Standard error of the capacity needed"
# By the column of the auctions whose blank cell it fills.
FIGURE_OF_LINE = {
    "load_mw": LOAD,
    "unserved_mw": UNSERVED,
    "cross_border_mw": IMPORT,
    "non_eligible_mw": FLEET,
    "reserved_mw": RESERVE,
}


def has_simulation(study: Study) -> bool:
    return study.has(FleetRow)


def legal_standard_h(study: Study) -> float | None:
    """None in a format 1 workbook whose market simulation was deleted."""
    return market.standard_h(study) if study.has(SearchRules, "adequate_lole_h") else None


def simulated_lines(study: Study, auction: Auction) -> list[str]:
    """The columns of this auction that the simulation fills in."""
    if not has_simulation(study) or typed_target_mw(study, auction) is not None:
        return []
    is_last = auction.lead_years <= 1
    blank = [line for line in FIGURE_OF_LINE if getattr(auction, line) is None]
    return [line for line in blank if not (is_last and line == "reserved_mw")]


def is_by_derating(study: Study, auction: Auction) -> bool:
    """Whether the need is to be counted as the simulated fleet is, which it deducts."""
    return "non_eligible_mw" in simulated_lines(study, auction) and is_in_equilibrium(study)


def simulated_mw(study: Study, figure: str, multiple: float = 1.0) -> float:
    """One figure, at a multiple of the standard's hours."""
    hours = _hours(study, figure, multiple)
    for row in study.table(simulated_need):
        is_usable = all(isinstance(row[name], int | float) for name in ("hours", "volume_mw"))
        if is_usable and row["figure"] == figure and math.isclose(row["hours"], hours):
            return float(row["volume_mw"])
    # Only a UDF can find this: it reads the table as it was last calculated.
    raise CrmError(
        f'"{figure}" at {hours:g} h/y is not on the sheet '
        f"{study.sheet_name(AUCTION)} yet. Press Recalculate CONE."
    )


@result_table(
    "simulated_need",
    "Taken from the market simulation",
    sheet=AUCTION,
    order=70,
    heavy=True,
    caption=f"From {market.ILLUSTRATIVE}. Hours are of lost load; for the peak layer, of running.",
    columns=[
        text_column("figure", "Figure", 38),
        number_column("hours", "At", "h/y"),
        number_column("volume_mw", "Volume", "MW", 0),
    ],
)
def simulated_need(study: Study) -> Iterator[Row]:
    if has_simulation(study):
        wanted = [each for auction in auctions(study) for each in _wanted(study, auction)]
        for figure, hours in dict.fromkeys((f, _hours(study, f, m)) for f, m in wanted):
            yield {"figure": figure, "hours": hours, "volume_mw": _figure(study, figure, hours)}


def _wanted(study: Study, auction: Auction) -> Iterator[tuple[str, float]]:
    """Only what is not typed, so that a fully typed auction runs no simulation."""
    if lines := simulated_lines(study, auction):
        figures = [CAPACITY] if auction == WHOLE_ZONE else [FIGURE_OF_LINE[line] for line in lines]
        if auction == WHOLE_ZONE and study.read(AuctionRules).new_capacity_need_mw is None:
            figures.append(FLEET)
        if is_by_derating(study, auction):
            figures += [CAPACITY, ERROR, GAP]
        yield from ((figure, 1.0) for figure in figures)
    for rule in point_rules(study, auction):
        if (multiple := hours_multiple(study, auction, rule)) is not None:
            yield from ((CAPACITY, 1.0), (CAPACITY, multiple))


def _hours(study: Study, figure: str, multiple: float) -> float:
    if figure == RESERVE:
        return study.read(AuctionSettings).reserved_running_h
    return multiple * market.standard_h(study)


@step
def _figure(study: Study, figure: str, hours: float) -> float:
    if figure == RESERVE:
        load_mw = market.home_load_mw(study)
        return peak_reserve(load_mw, standard_h=market.standard_h(study), running_h=hours)
    if figure == CAPACITY:
        return market.adequate_volume_mw(study, hours)
    if figure == FLEET:
        return market.existing_derated_mw(study)
    if figure == ERROR:
        return market.volume_error_mw(study) or 0.0
    need = market.scarcity_need(study)
    if figure == GAP:
        output_mw = need.load_mw - need.unserved_mw - need.cross_border_mw
        return market.adequate_volume_mw(study) - output_mw
    return {LOAD: need.load_mw, UNSERVED: need.unserved_mw, IMPORT: need.cross_border_mw}[figure]
