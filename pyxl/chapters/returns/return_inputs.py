"""The investments of Boudt (2022), their yearly rents, the what-ifs and the size of the sample."""

from collections.abc import Iterator, Mapping

from pyxl.chapters.basis.market_prices import SOURCES
from pyxl.chapters.returns.investor_inputs import INVESTORS
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, integer, number, open_columns, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.hurdle.paths import MAX_LIFETIME_YEARS
from pyxl.hurdle.projects import Project
from pyxl.market.years import FUELS, PROFILES

INVESTMENTS = Sheet(
    "Investments",
    "Hurdle rates",
    20,
    "The investments whose returns are simulated: costs, hurdle premium and how they earn a rent.",
)
SCENARIOS = Sheet(
    "Scenarios",
    "Hurdle rates",
    30,
    "What-ifs on the simulated returns. Add a row, and fill in several columns to combine them.",
)
RENTS = Sheet(
    "Rents",
    "Hurdle rates",
    40,
    "Yearly rents in EUR/kW/y, reconstructed from published statistics until you paste your own.",
)

MARKETS = ("base", "adequate", "high_gas", "adequate_high_gas")
CONTRACT_SET = "adequate_contract"
_HOURLY = "For imported or simulated prices."


@table("investments", "Investments", sheet=INVESTMENTS, unique=("name",))
class InvestmentCase:
    name: str = text("Technology")
    lifetime_years: int = integer("Lifetime", "years", low=1, high=MAX_LIFETIME_YEARS)
    capex_eur_per_kw: float = number("CAPEX", "EUR/kW", high=50_000, decimals=0)
    fom_eur_per_kw_y: float = number(
        "FOM", "EUR/kW/y", high=5000, decimals=1, help="Fixed operation and maintenance cost."
    )
    premium: float = fraction(
        "Hurdle premium", high=0.5, help="Real, on top of the WACC, in a market without a CRM."
    )
    ancillary_eur_per_kw_y: float = number(
        "Ancillary income",
        "EUR/kW/y",
        high=5000,
        decimals=1,
        help="Counts under the capacity contract only, as in Boudt (2023).",
    )
    rent_series: str | None = text(
        "Column on Rents",
        optional=True,
        help="The header of its column on the Rents sheet. Blank: the technology's own name.",
    )
    spike_share: float = fraction(
        "Spike share",
        decimals=0,
        help="For price caps on the Rents sheet's yearly rents: how much of a price spike it "
        "earns, against demand response.",
    )
    kind: str = choice(
        "Kind",
        (*FUELS, *PROFILES, "demand_response", "storage"),
        help="The fuel that it burns, the weather that it follows, demand response or storage.",
    )
    availability: float = fraction("Availability", decimals=0, help=_HOURLY)
    variable_cost_eur_per_mwh: float = number(
        "Variable cost",
        "EUR/MWh",
        high=100_000,
        decimals=1,
        help="Without fuel and CO₂. For demand response, its activation price.",
    )
    efficiency: float | None = fraction(
        "Efficiency",
        above=0,
        decimals=1,
        optional=True,
        help=f"Electrical, or round trip for storage. {_HOURLY}",
    )
    emission_t_per_mwh_fuel: float | None = number(
        "Emissions", "t/MWh fuel", high=2, decimals=3, optional=True, help=_HOURLY
    )
    storage_h: float | None = number(
        "Storage",
        "hours",
        above=0,
        high=8760,
        decimals=1,
        optional=True,
        help=f"Hours of discharge at full power. {_HOURLY}",
    )

    @property
    def project(self) -> Project:
        return Project(
            lifetime_years=self.lifetime_years,
            capex=self.capex_eur_per_kw,
            fom=self.fom_eur_per_kw_y,
        )


@check(InvestmentCase)
def _complete(inputs: Assumptions) -> Iterator[Problem]:
    needs = dict.fromkeys(FUELS, ("efficiency", "emission_t_per_mwh_fuel"))
    needs["storage"] = ("efficiency", "storage_h")
    for case in inputs.rows(InvestmentCase):
        if case.capex_eur_per_kw + case.fom_eur_per_kw_y < 0.01:
            message = "With neither CAPEX nor FOM there is no outlay, and so no rate of return."
            yield inputs.problem(case, "fom_eur_per_kw_y", message, "Enter one of the two.")
        for name in needs.get(case.kind, ()):
            if getattr(case, name) is None:
                message = f'A technology of the kind "{case.kind}" needs this.'
                yield inputs.problem(case, name, message, "Fill it in.")


@table("scenarios", "Scenarios", sheet=SCENARIOS, unique=("name",), max_rows=100)
class Scenario:
    name: str = text("Scenario")
    weight: float | None = fraction(
        "Weight",
        decimals=0,
        optional=True,
        help="In the blended expected return. Weights are scaled to add up to 100%.",
    )
    market: str | None = choice(
        "Market", MARKETS, optional=True, help="Whose rents are drawn. Blank: base."
    )
    rent_source: str | None = choice(
        "Rent source", SOURCES, optional=True, help="Blank: as on the Mechanism rules sheet."
    )
    price_cap_eur_per_mwh: float | None = number(
        "Price cap",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        optional=True,
        help="Prices above this count as this. Blank: the market's own cap.",
    )
    return_ceiling: float | None = fraction(
        "Return ceiling",
        high=10,
        decimals=0,
        optional=True,
        help="A tax takes whatever a path returns above this.",
    )
    obsolete_after_years: int | None = integer(
        "Obsolete after",
        "years",
        low=1,
        high=MAX_LIFETIME_YEARS,
        optional=True,
        help="Rents stop, and the unspent reserve for fixed costs comes back.",
    )
    fom_change: float | None = fraction(
        "Change in FOM", above=-1, high=5, decimals=0, optional=True, help="25% is a quarter more."
    )
    capex_change: float | None = fraction(
        "Change in CAPEX", above=-1, high=5, decimals=0, optional=True
    )
    hedged_share: float | None = fraction(
        "Hedged share",
        decimals=0,
        optional=True,
        help="This share of each year's rent is swapped for the mean rent, at no cost.",
    )


@scalars("rent_basis", "What the Rents sheet assumes", sheet=INVESTORS, rank=40)
class RentBasis:
    rents_price_year: int = integer(
        "Price base of rents and investments",
        "year",
        low=1990,
        high=2100,
        help="The year whose euros the Rents, Investments and Scenarios sheets are in. "
        "Imported and simulated rents are converted to it.",
    )
    rents_price_cap: float = number(
        "Price cap behind the rents",
        "EUR/MWh",
        above=0,
        high=100_000,
        decimals=0,
        help="A scenario's price cap at or above this changes nothing.",
    )
    rents_strike_price: float = number(
        "Strike price behind the rents",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        help=f"Of the rent set {CONTRACT_SET}.",
    )


@table("rents", "Yearly rents", sheet=RENTS, min_rows=0, max_rows=20_000, has_source=False)
class RentYear:
    rent_set: str | None = choice(
        "Rent set",
        (*MARKETS, CONTRACT_SET),
        optional=True,
        help=f"The market of this year; blank is base. {CONTRACT_SET} is the adequate market "
        "after the payback above the strike price.",
    )
    year: str | None = text("Year", optional=True, help="A label; the order of years is free.")
    rents: Mapping[str, float] = open_columns(
        "Rent",
        "EUR/kW/y",
        low=-10_000,
        high=100_000,
        help="One column for each series, with any number of years. A blank cell is no year.",
    )


@check(RentYear)
def _series_exist(inputs: Assumptions) -> Iterator[Problem]:
    headers = {folded(h) for h in set().union(*(row.rents for row in inputs.rows(RentYear)))}
    for case in inputs.rows(InvestmentCase):
        if case.rent_series and folded(case.rent_series) not in headers:
            message = f"The {RENTS.name} sheet has no column of numbers with that header."
            remedy = "Add it there, name another column, or clear this cell."
            yield inputs.problem(case, "rent_series", message, remedy)
