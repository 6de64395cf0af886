"""What a workbook that started blank asks for, and what each input adds to its results."""

from collections.abc import Callable
from dataclasses import dataclass

from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.terms import has_rows
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.money import Market
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.net_cones import has_reference
from pyxl.chapters.market.import_inputs import ImportRules
from pyxl.engine.input_groups import group_of
from pyxl.engine.places import OUR_DEFAULT
from pyxl.engine.provenance import is_placeholder, is_started_blank
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

DONE, TO_FILL, OPTIONAL = "Done", "To fill", "Optional"
_TIME_ZONE = "workbook_time_zone"
FURTHER_PARTS = (
    "Rents from hourly prices, existing units, cash flows, uncertainty and more are further parts. "
    "To see them, run: crm-cone build --list-parts"
)


@dataclass(frozen=True)
class Step:
    """`cls` is the group of inputs that it asks for."""

    name: str
    cls: type
    cells: str
    adds: str
    is_done: Callable[[Study], bool]
    is_optional: bool = False

    @property
    def sheet(self) -> Sheet:
        return group_of(self.cls).sheet

    def status(self, study: Study) -> str:
        return DONE if self.is_done(study) else OPTIONAL if self.is_optional else TO_FILL


def _has_own_wacc(study: Study) -> bool:
    rates = (field.name for field in group_of(CostOfCapital).fields if field.kind == "fraction")
    return not any(is_placeholder(study.assumptions, name) for name in rates)


def _has_own_time_zone(study: Study) -> bool:
    cell = study.assumptions.cell(_TIME_ZONE)
    is_our_source = str(cell.source).startswith(OUR_DEFAULT)
    return not is_our_source or cell.value != group_of(ImportRules).field(_TIME_ZONE).absent


_STEPS = (
    Step(
        "Market and money",
        Market,
        "Market, Currency, the two units of prices and the three price bases. Then recalculate, "
        "which renews the headers.",
        "The name, currency and unit of every result.",
        lambda study: study.read(Market).market_name is not None,
    ),
    Step(
        "Demand curve",
        Auction,
        "A row for each point of the curve, with a volume in MW and a price. Then, in the table "
        "above it, the first six cells of one auction.",
        "The demand curve and the price cap. It needs no plant.",
        lambda study: has_rows(study, Auction),
    ),
    Step(
        "Bids",
        PastedBid,
        "Type or paste a name, a volume and a price for each bid.",
        "The clearing price, the winners and the cost to consumers. Until then, only your new "
        "plants bid.",
        lambda study: has_rows(study, PastedBid),
    ),
    Step(
        "Costs of a new plant",
        Technology,
        "A name, All-in cost, Fixed O&M, Own investment period, De-rating and Hurdle rate.",
        "Gross CONE, the cost of new entry. It needs no curve.",
        lambda study: has_rows(study, Technology),
    ),
    Step(
        "Its rent",
        Technology,
        "In the same row, Published rent (0 for none) and any Ancillary income.",
        "Net CONE. A price cap can follow it, by the Correction factor: that too is a placeholder.",
        has_reference,
    ),
    Step(
        "Cost of capital",
        CostOfCapital,
        "Replace the placeholders under Cost of capital.",
        "The discount rate of each plant that has no Hurdle rate.",
        _has_own_wacc,
        is_optional=True,
    ),
    Step(
        "Value of lost load",
        AuctionRules,
        "Value of lost load. Then enter the prices of your plants' fuels and of CO₂ on Fuel.",
        "The reliability standard, in hours a year.",
        lambda study: study.read(AuctionRules).value_of_lost_load is not None,
        is_optional=True,
    ),
    Step(
        "Time zone",
        ImportRules,
        "Time zone of the market, before you import a file. If ours is right, change its Source.",
        "The right hours and years for a file that names no clock. Ours is that of Brussels.",
        _has_own_time_zone,
    ),
)


def first_steps(study: Study) -> dict[int, Step]:
    """By their number. There are none unless the workbook started blank."""
    if not is_started_blank(study.assumptions):
        return {}
    return {number: step for number, step in enumerate(_STEPS, 1) if study.has(step.cls)}
