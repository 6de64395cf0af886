"""The zones of the market simulation, and the links between them."""

from collections.abc import Iterator, Sequence
from typing import Any

from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.market.fitted_climate import CLIMATES
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, number, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.market.simulation.system import MAX_ZONES, Border, Link

MARKET_MODEL = Sheet(
    "Market model",
    "Market simulation",
    30,
    "Demand, weather, bidding, scenarios and coupled zones of the illustrative market simulation.",
)
OUTSIDE = "outside"


def _capacity_factor(label: str) -> Any:
    help = "Mean output over capacity. Blank: as in 2019-2024. Imported profiles stay as they are."
    return fraction(label, low=0.05, high=0.65, decimals=1, optional=True, help=help)


@table(
    "zones",
    "Zones",
    sheet=MARKET_MODEL,
    unique=("zone",),
    min_rows=0,
    max_rows=MAX_ZONES,
    rank=10,
    absent="empty",
)
class ZoneRow:
    zone: str = text("Zone", help="Any name. The first row is the home zone.")
    climate: str = choice(
        "Weather like",
        CLIMATES,
        help="Whose load shape, wind and sun it gets, unless you import its own.",
    )
    demand_twh: float | None = number(
        "Demand",
        "TWh",
        low=0.001,
        high=5000,
        decimals=1,
        optional=True,
        help="In an average year. The home zone's is above.",
    )
    standard_lole_h: float | None = number(
        "Reliability standard",
        "h/y",
        high=1000,
        optional=True,
        help="Capacity is added until loss of load is down to this. Blank: none is. The home "
        "zone's is above.",
    )
    onshore_capacity_factor: float | None = _capacity_factor("Onshore wind yield")
    offshore_capacity_factor: float | None = _capacity_factor("Offshore wind yield")
    usual_heating_share: float | None = fraction(
        "Heating in a usual winter",
        high=2,
        decimals=0,
        optional=True,
        help="By how much electric heating raises the load of the coldest hours above its shape "
        "of 2019-2024. The yearly demand stays. Blank: none. Imported load stays as it is.",
    )
    rare_heating_share: float | None = fraction(
        "Heating in a rare winter",
        high=2,
        decimals=0,
        optional=True,
        help="The same in the coldest winter of 35. Blank: as in a usual one.",
    )

    @property
    def heating_shares(self) -> tuple[float, float]:
        usual = self.usual_heating_share or 0.0
        return usual, usual if self.rare_heating_share is None else self.rare_heating_share


@table(
    "links",
    "Links",
    sheet=MARKET_MODEL,
    unique=("from_zone", "to_zone"),
    min_rows=0,
    rank=20,
    absent="empty",
)
class ZoneLink:
    from_zone: str = text(
        "From",
        refers_to=ZoneRow,
        also=(OUTSIDE,),
        help=f"A zone, or {OUTSIDE} for all that is not simulated.",
    )
    to_zone: str = text("To", refers_to=ZoneRow, help="A zone.")
    limit_mw: float = number("Limit", "MW", high=500_000, decimals=0, help="In that direction.")
    reverse_limit_mw: float | None = number(
        "Limit back", "MW", high=500_000, decimals=0, optional=True, help="Blank: the same."
    )
    tight_share: float | None = fraction(
        "Available when tight",
        decimals=0,
        optional=True,
        help="What is left of the import from outside when the zone is fully tight. Blank: all.",
    )


def in_order(zones: Sequence[ZoneRow]) -> tuple[ZoneRow, ...]:
    """The home zone, then the others in an order that sorting their rows does not change."""
    abroad = sorted(zones[1:], key=lambda row: (CLIMATES.index(row.climate), folded(row.zone)))
    return (*zones[:1], *abroad)


def zone_number(zones: Sequence[ZoneRow], name: str | None) -> int:
    """Its place in the table of zones. No name is the home zone."""
    return [folded(row.zone) for row in zones].index(folded(name)) if name else 0


def network(
    zones: Sequence[ZoneRow], rows: Sequence[ZoneLink]
) -> tuple[tuple[Link, ...], tuple[Border, ...]]:
    links, borders = [], []
    for row in rows:
        end = zone_number(zones, row.to_zone)
        back_mw = row.limit_mw if row.reverse_limit_mw is None else row.reverse_limit_mw
        if folded(row.from_zone) == OUTSIDE:
            share = 1.0 if row.tight_share is None else row.tight_share
            borders.append(Border(end, row.limit_mw, back_mw, share))
        else:
            links.append(Link(zone_number(zones, row.from_zone), end, row.limit_mw, back_mw))
    # Around a loop of links the flows depend on their order, so that must not be the rows'.
    links.sort(key=lambda link: (link.end, -link.forward_mw, link.start))
    return tuple(links), tuple(sorted(borders, key=lambda border: border.zone))


@check(ZoneRow)
def _zones_are_complete(inputs: Assumptions) -> Iterator[Problem]:
    for place, row in enumerate(inputs.rows(ZoneRow)):
        if folded(row.zone) == OUTSIDE:
            message = "That word stands for all that is not simulated."
            yield inputs.problem(row, "zone", message, "Enter another name.")
        if row.heating_shares[1] < row.heating_shares[0]:
            message = "A rare winter is colder than a usual one."
            yield inputs.problem(row, "rare_heating_share", message, "Enter a higher share.")
        if place and row.demand_twh is None:
            yield inputs.problem(row, "demand_twh", "A neighbour needs this.", "Enter a value.")
        for field, name in (
            ("demand_twh", f"market_demand_twh on {MARKET_MODEL.name}"),
            ("standard_lole_h", f"adequate_lole_h on {inputs.sheet_name(AUCTION_RULES)}"),
        ):
            if not place and getattr(row, field) is not None:
                message = f"The first row is the home zone, which takes {name}."
                yield inputs.problem(row, field, message, "Enter it there, and clear this cell.")


@check(ZoneLink)
def _links_join_two_zones(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(ZoneLink):
        if folded(row.from_zone) == folded(row.to_zone):
            message = "A link joins two different zones."
            yield inputs.problem(row, "to_zone", message, "Pick another, or delete the row.")
        if row.tight_share is not None and folded(row.from_zone) != OUTSIDE:
            message = "Between zones, the simulation finds what a neighbour can spare."
            yield inputs.problem(row, "tight_share", message, "Clear this cell.")
