"""Each auction's target volume, line by line."""

import math
from dataclasses import dataclass

from pyxl.auction import Volume
from pyxl.chapters.auction.auction_inputs import AUCTIONS, Auction, AuctionSettings
from pyxl.chapters.auction.simulated_need import (
    CAPACITY,
    ERROR,
    FIGURE_OF_LINE,
    FLEET,
    GAP,
    has_simulation,
    is_by_derating,
    simulated_lines,
    simulated_mw,
)
from pyxl.chapters.auction.terms import (
    WHOLE_ZONE,
    auctions,
    delivery_year,
    has_rows,
    overrides,
    typed_target_mw,
)
from pyxl.chapters.basis.existing_inputs import EXISTING_UNITS, ExistingUnit
from pyxl.chapters.basis.existing_units import incumbents
from pyxl.chapters.basis.market_prices import AUCTION_RULES, MarketYear
from pyxl.chapters.calibration.new_capacity import declare_need
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.engine.input_groups import group_of
from pyxl.engine.lacking import Awaited
from pyxl.engine.provenance import is_started_blank
from pyxl.engine.study import Study, step

# By the field of `Volume` and of `Auction`: the label of its line, and its sign.
_NEED = {
    "load_mw": ("Mean load in scarcity hours", 1),
    "balancing_mw": ("Balancing reserve", 1),
    "unserved_mw": ("Unserved load", -1),
}
_DEDUCTIONS = {
    "cross_border_mw": ("Cross-border", -1),
    "non_eligible_mw": ("Not eligible or not bidding", -1),
    "contracted_mw": ("Earlier contracts", -1),
    "opted_out_mw": ("Opt-outs", -1),
    "reserved_mw": ("Reserved for later", -1),
}
TARGET = "Target volume"


@dataclass(frozen=True)
class Line:
    """A deduction is negative."""

    label: str
    mw: float
    basis: str


def volume_lines(study: Study, auction: Auction, bought_earlier: dict[str, float]) -> list[Line]:
    """The last is the target. `bought_earlier` has the MW of each earlier auction, by its name."""
    if (typed_mw := typed_target_mw(study, auction)) is not None:
        sheet = AUCTION_RULES if overrides(study, auction).target_volume_mw else AUCTIONS
        return [Line(TARGET, typed_mw, f"As entered on {study.sheet_name(sheet)}.")]
    if auction == WHOLE_ZONE and is_started_blank(study.assumptions):
        remedy = f"Enter one on {study.sheet_name(AUCTIONS)}, with the points of its curve."
        raise Awaited(group_of(Auction), "There is no auction yet.", remedy)
    if not has_simulation(study) and auction.load_mw is None:
        message = "There is no market simulation to take the volume from."
        if auction == WHOLE_ZONE:
            raise study.error(overrides(study, auction), "target_volume_mw", message, "Enter it.")
        raise study.error(auction, "target_mw", message, "Enter it, or the lines that make it up.")
    if auction == WHOLE_ZONE:
        basis = f"De-rated capacity of the adequate scenario in {ILLUSTRATIVE}, with no deduction."
        return [Line(TARGET, simulated_mw(study, CAPACITY), basis)]
    names = _NEED | _DEDUCTIONS
    found = {name: _line(study, auction, name, bought_earlier) for name in names}
    gap, error = [], ""
    if is_by_derating(study, auction):
        basis = (
            "The simulated fleet's de-rated capacity, less its mean output in the scarcity hours."
        )
        gap = [Line("From output to de-rated capacity", simulated_mw(study, GAP), basis)]
        error_mw = simulated_mw(study, ERROR)
        error = f" Sampling error: ±{error_mw:,.0f} MW (one standard error)." * (error_mw > 0)
    amounts_mw = {name: mw for name, (mw, _) in found.items()}
    volume = Volume(**amounts_mw, derating_gap_mw=sum(line.mw for line in gap))
    lines = {
        name: Line(label, sign * found[name][0] or 0.0, found[name][1])
        for name, (label, sign) in names.items()
    }
    if volume.target_mw == 0:
        study.notice(f'The deductions of "{auction.auction}" cover its need: its target is 0 MW.')
    origin = f" From {ILLUSTRATIVE}." if simulated_lines(study, auction) else ""
    basis = (
        f"A need of {volume.need_mw:,.0f} MW in scarcity hours, less {volume.deducted_mw:,.0f} MW "
        f"of deductions.{origin}{error}"
    )
    return [
        *(lines[name] for name in _NEED),
        *gap,
        Line("Need", volume.need_mw, "The sum of the lines above."),
        *(lines[name] for name in _DEDUCTIONS),
        Line(TARGET, volume.target_mw, basis),
    ]


def _line(
    study: Study, auction: Auction, name: str, bought_earlier: dict[str, float]
) -> tuple[float, str]:
    if (typed_mw := getattr(auction, name)) is not None:
        return typed_mw, f"As entered on {study.sheet_name(AUCTIONS)}."
    if name == "contracted_mw" and bought_earlier:
        return sum(bought_earlier.values()), f"Bought in: {'; '.join(bought_earlier)}."
    if name not in simulated_lines(study, auction):
        return 0.0, "None is entered."
    mw, year = simulated_mw(study, FIGURE_OF_LINE[name]), study.read(MarketYear).market_target_year
    settings, years_on = study.read(AuctionSettings), delivery_year(study, auction) - year
    if years_on and settings.load_growth and name == "load_mw":
        return mw * (1 + settings.load_growth) ** years_on, (
            f"The {mw:,.0f} MW simulated for {year}, moved to {year + years_on} by a growth of "
            f"{settings.load_growth:.1%} a year."
        )
    if years_on and not settings.load_growth:
        study.notice(
            f'"{auction.auction}" delivers from {delivery_year(study, auction)}, but lines of its '
            f"volume are simulated for {year}. Type them on {study.sheet_name(AUCTIONS)} if "
            f"they differ, or enter the load's growth on {study.sheet_name(AUCTION_RULES)}."
        )
    if name == "non_eligible_mw":
        listed_mw = _listed_mw(study)
        return max(mw - listed_mw, 0.0), (
            f"The simulation's existing fleet of {mw:,.0f} MW, less the {listed_mw:,.0f} MW on "
            f"{EXISTING_UNITS.name}, which bid."
        )
    if name == "reserved_mw":
        hours = settings.reserved_running_h
        return mw, f"Needed for under {hours:g} h a year, by the simulated load of {year}."
    return mw, f"Simulated for {year}, at the legal standard."


def _listed_mw(study: Study) -> float:
    units = incumbents(study) if has_rows(study, ExistingUnit) else ()
    return math.fsum(unit.capacity_mw * unit.derating for unit in units)


@step
def calculated_need_mw(study: Study) -> float:
    """What the auction furthest ahead buys or reserves, beyond the existing units that bid."""
    auction = max(auctions(study), key=lambda a: (a.lead_years, delivery_year(study, a), a.auction))
    if not (has_simulation(study) or auction.load_mw or typed_target_mw(study, auction)):
        study.notice(
            "No volume tells how much new capacity is needed, so the cheapest technology sets net "
            f"CONE. Enter new_capacity_need_mw on {study.sheet_name(AUCTION_RULES)}, or 0 to "
            "keep that."
        )
        return 0.0
    lines = {line.label: line.mw for line in volume_lines(study, auction, {})}
    wanted_mw = lines[TARGET] - lines.get(_DEDUCTIONS["reserved_mw"][0], 0.0)
    is_whole_zone = auction == WHOLE_ZONE and simulated_lines(study, auction)
    return max(
        wanted_mw - (simulated_mw(study, FLEET) if is_whole_zone else _listed_mw(study)), 0.0
    )


declare_need(calculated_need_mw)
