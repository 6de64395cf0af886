"""The longlist with its judgements, and de-rating by duration (Fichtner 2020, section 3.2)."""

from collections.abc import Iterator

from pyxl.chapters.basis.fuel import FUELS
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, flag, fraction, number, text
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

LONGLIST = Sheet(
    "Longlist",
    "Cost study",
    20,
    "Every technology considered as best new entrant, and the de-rating that screens them.",
)


@scalars("screening_rules", "De-rating in the screening", sheet=LONGLIST)
class ScreeningRules:
    minimum_derating: float = fraction(
        "Lowest accepted de-rating", help="A longlist entry below this fails criterion 3."
    )
    storage_derating_auction: str = choice(
        "Auction for storage de-rating",
        ("T-4", "T-1"),
        help="Which column of the table below applies: four years ahead, or one.",
    )


@table("storage_derating", "De-rating of storage", sheet=LONGLIST, unique=("duration_h",), rank=60)
class StorageDerating:
    duration_h: float = number(
        "Duration from",
        "h",
        high=10_000,
        decimals=1,
        help="A store takes the longest class that it fills, and 0 % below the shortest.",
    )
    one_year_ahead: float = fraction("T-1 auction", help="De-rating, one year before delivery.")
    four_years_ahead: float = fraction("T-4 auction", help="De-rating, four years before delivery.")


@table("longlist", "Longlist", sheet=LONGLIST, unique=("technology",))
class LonglistEntry:
    technology: str = text("Technology", help="Rows on Technologies may refer to this name.")
    lcoe_low_eur_per_mwh: float = number(
        "LCOE, low", "EUR/MWh", high=100_000, decimals=0, help="For storage, the cost of storage."
    )
    lcoe_high_eur_per_mwh: float = number(
        "LCOE, high", "EUR/MWh", high=100_000, decimals=0, help="The range's middle is ranked."
    )
    available: bool = flag("Available", help="Criterion 1: it can be had in the delivery year.")
    has_potential: bool = flag("Has potential", help="Criterion 2: enough of it can be built.")
    derating: float | None = fraction(
        "De-rating", optional=True, help="Criterion 3. Blank takes it from the duration."
    )
    duration_h: float | None = number(
        "Duration",
        "h",
        above=0,
        high=10_000,
        decimals=1,
        optional=True,
        help="How long storage or demand response can deliver; see the de-rating below.",
    )
    lawful: bool = flag("Lawful", help="Criterion 4: national law admits it to the mechanism.")
    fuel: str = choice("Fuel", FUELS, help="With the efficiency it gives the emissions.")
    efficiency: float | None = fraction(
        "Efficiency", low=0.01, decimals=1, optional=True, help="Needed if it has a fuel."
    )
    emissions_g_per_kwh: float | None = number(
        "Own emissions",
        "g/kWh",
        high=10_000,
        decimals=0,
        optional=True,
        help="CO₂ per kWh of electricity, for other fuels. It overrides fuel and efficiency.",
    )
    suits_peaking: bool = flag(
        "Suits peaking",
        help="Criterion 4: it is worth building for the few hours that the yearly limit allows.",
    )
    has_cost_data: bool = flag(
        "Has cost data", help="Criterion 6: one set of costs represents most such projects."
    )
    other_exclusion: str | None = text(
        "Other reason to exclude", optional=True, help="Any text here excludes the technology."
    )


@check(LonglistEntry)
def _can_be_screened(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(LonglistEntry):
        if row.lcoe_high_eur_per_mwh < row.lcoe_low_eur_per_mwh:
            remedy = f"Enter {row.lcoe_low_eur_per_mwh:g} or more."
            yield inputs.problem(row, "lcoe_high_eur_per_mwh", "It is below the low end.", remedy)
        if row.fuel != "none" and row.efficiency is None and row.emissions_g_per_kwh is None:
            message = f"The emissions of a plant on {row.fuel} depend on its efficiency."
            yield inputs.problem(row, "efficiency", message, "Enter it, or its own emissions.")
