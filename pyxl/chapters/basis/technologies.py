"""The one table of new plants. Six cells make a complete row; the other columns refine it."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis import generators
from pyxl.chapters.basis.fuel import FUELS, GROSS, NET, gross_over_net
from pyxl.chapters.basis.generators import CHP, DEMAND_RESPONSE, STORAGE, THERMAL
from pyxl.chapters.basis.longlist import LonglistEntry
from pyxl.chapters.basis.money import price_year
from pyxl.chapters.basis.spending_profile import require_fit, shares_of
from pyxl.chapters.basis.tax import METHODS
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell
from pyxl.engine.fields import Field, choice, flag, fraction, integer, number, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, group_of, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

TECHNOLOGIES = Sheet(
    "Technologies",
    "Calibration",
    10,
    "New plants, each entered once. Six columns make a row; Notices says what its blanks take.",
)
KINDS = (THERMAL, CHP, STORAGE, DEMAND_RESPONSE, "wind", "offshore wind", "solar")
EFFICIENCIES = ("efficiency", "total_efficiency", "boiler_efficiency")
_INCOME_MONEY = "In the row's price base if that covers income, or else in income_price_year."


def _share(label: str, help: str, decimals: int = 1) -> Any:
    return fraction(label, decimals=decimals, optional=True, help=f"Bottom-up. {help}")


@table(
    "technologies",
    "New technologies",
    sheet=TECHNOLOGIES,
    unique=("technology",),
    # Of the preset gb in release 2.
    former_rows={
        "OCGT (stand-in)": "OCGT (755 MW)",
        "CCGT (stand-in)": "CCGT",
        "Battery, 4 h (stand-in)": "Battery (4 h)",
    },
)
class Technology:
    technology: str = text("Technology", help="Any name. Results follow the order of the rows.")
    kind: str | None = choice(
        "Kind",
        KINDS,
        optional=True,
        help="How it earns its rent; wind is on land. Blank tells it from the other cells.",
    )
    capex_eur_per_kw: float | None = number(
        "All-in cost",
        "EUR/kW",
        high=100_000,
        decimals=0,
        optional=True,
        help="At commissioning, with interest during construction. Blank takes the overnight "
        "cost or the bottom-up columns on the right.",
    )
    fixed_om_eur_per_kw_y: float | None = number(
        "Fixed O&M",
        "EUR/kW/y",
        high=10_000,
        decimals=1,
        optional=True,
        help="All yearly fixed cost, but for what stands under Network charge, which also takes "
        "a credit. Blank adds up the bottom-up columns on the right.",
    )
    own_period_years: float | None = number(
        "Own investment period",
        "y",
        low=1,
        high=100,
        decimals=0,
        optional=True,
        help="The economic life. Blank takes the investment period on the Finance sheet.",
    )
    derating: float | None = fraction(
        "De-rating",
        above=0,
        decimals=1,
        optional=True,
        help="Share of the capacity that counts towards security of supply. Blank takes it from "
        "the market simulation.",
    )
    price_year: int | None = price_year(
        "Price base",
        "The year whose money this row's amounts are in; for its income, see row_price_base_covers "
        "on Money. Blank: the years on Money, or the nearest plant's if the row also takes its "
        "premium, variable O&M or ancillary income from there.",
        optional=True,
    )
    overnight_eur_per_kw: float | None = number(
        "Overnight cost",
        "EUR/kW",
        high=100_000,
        decimals=0,
        optional=True,
        help="Without interest during construction, in place of the all-in cost. Each year's "
        "share of it is carried forward to commissioning at the plant's own rate.",
    )
    spending_profile: str | None = text(
        "Spending profile",
        optional=True,
        help="Each year's share of the capital cost in %, from the first year to the last before "
        "operation, such as 35 45 20. Blank: even over the construction period.",
    )
    network_charge_eur_per_kw_y: float | None = number(
        "Network charge",
        "EUR/kW/y",
        low=-10_000,
        high=10_000,
        decimals=1,
        optional=True,
        help="A yearly charge for the connection, or any other fixed line. It is added to fixed "
        "O&M in all results. Negative for a credit, which counts as certain for the whole life.",
    )
    hurdle_premium: float | None = fraction(
        "Hurdle premium",
        low=-0.2,
        high=0.5,
        decimals=1,
        optional=True,
        help="Real, on top of the pre-tax WACC of the Finance sheet. Blank: see "
        "blank_cells_take on Mechanism rules.",
    )
    hurdle_rate: float | None = fraction(
        "Hurdle rate",
        low=-0.05,
        high=0.5,
        decimals=1,
        optional=True,
        help="Real and before tax. A rate here replaces the WACC and the premium.",
    )
    potential_mw: float | None = number(
        "Potential",
        "MW",
        high=10_000_000,
        decimals=0,
        optional=True,
        help="The most that can be installed by the delivery year. Blank: no limit for thermal and "
        "CHP; for other kinds, see blank_cells_take on Mechanism rules.",
    )
    candidate: bool | None = flag(
        "Candidate",
        optional=True,
        help="no keeps its results in view, but it is never built and sets no cap. Blank: yes.",
    )
    capacity_mw: float | None = generators.capacity(optional=True)
    fuel: str | None = choice(
        "Fuel", FUELS, optional=True, help="Priced on the Fuel sheet. For thermal and CHP only."
    )
    efficiency: float | None = fraction(
        "Efficiency",
        low=0.01,
        decimals=1,
        optional=True,
        help="Electricity per unit of fuel; for storage, the round trip.",
    )
    calorific_value: str | None = choice(
        "Calorific value",
        (NET, GROSS),
        optional=True,
        help="That of this row's efficiencies: net (lower, LHV) or gross (higher, HHV). Blank: "
        "net. Gross ones are converted, since fuel prices and emission factors are always net.",
    )
    variable_om_eur_per_mwh: float | None = generators.variable_om(optional=True)
    storage_h: float | None = number(
        "Storage duration",
        "h",
        low=0.1,
        high=1000,
        decimals=1,
        optional=True,
        help="Hours of discharge at full power. For storage only.",
    )
    availability: float | None = fraction(
        "Availability",
        decimals=1,
        optional=True,
        help="Share of the capacity in service, which scales its rent. Blank: the de-rating for "
        "thermal and CHP, otherwise that of the nearest plant of its kind, or all of it.",
    )
    ancillary_eur_per_kw_y: float | None = generators.ancillary_income(_INCOME_MONEY, optional=True)
    published_rent_eur_per_kw_y: float | None = generators.published_rent(_INCOME_MONEY)
    total_efficiency: float | None = generators.total_efficiency()
    boiler_efficiency: float | None = generators.boiler_efficiency()
    start_eur_per_mw: float | None = generators.start_cost(
        "in the row's price base", "A row that takes its efficiency from a plant takes this too."
    )
    construction_months: int | None = integer(
        "Construction period",
        "months",
        high=240,
        optional=True,
        help="Without a spending profile, it spreads the spending in the cash flows. The bottom-up "
        "cost bears interest over it.",
    )
    depreciation: str | None = choice(
        "Depreciation", METHODS, optional=True, help="For tax. Blank: as on the Finance sheet."
    )
    plant_price_eur_per_kw: float | None = number(
        "Plant price",
        "EUR/kW",
        high=100_000,
        decimals=1,
        optional=True,
        help="Bottom-up. Of the main equipment, or of the whole EPC contract: see the next column.",
    )
    price_scope: str | None = choice(
        "Price covers",
        ("equipment", "turnkey"),
        optional=True,
        help="equipment: construction and engineering are added. turnkey or blank: they are "
        "included, and their shares only split the price into eligible and other cost.",
    )
    heat_recovery_eur_per_kw: float | None = number(
        "Heat recovery",
        "EUR/kW",
        high=100_000,
        decimals=0,
        optional=True,
        help="Bottom-up. Added to the plant price, for a CHP unit's steam generator.",
    )
    construction_share: float | None = _share("Construction", "Share of procurement.")
    land_m2_per_kw: float | None = number(
        "Land", "m²/kW", high=1000, optional=True, help="Bottom-up. 0 inside an existing building."
    )
    connection_share: float | None = _share(
        "Grid connections", "Share of the EPC price: electricity, gas and water."
    )
    tank_filling_share: float | None = _share(
        "Filling of tanks", "Share of the EPC price, for the first fuel."
    )
    commissioning_share: float | None = _share("Commissioning", "Share of the EPC price.")
    spare_parts_share: float | None = _share("Spare parts", "Share of the EPC price.", 2)
    operating_share: float | None = _share(
        "Fixed operating cost", "Share of the EPC price, every year: staff and network charges.", 2
    )
    maintenance_share: float | None = _share(
        "Fixed maintenance", "Share of the EPC price, every year, with major overhauls.", 2
    )
    longlist_entry: str | None = text(
        "Screened as",
        refers_to=LonglistEntry,
        optional=True,
        help="A row of the Longlist sheet. If that is excluded, so is this. Blank: not screened.",
    )

    @property
    def kind_in_force(self) -> str:
        """A duration makes a thermal row storage, and heat makes it CHP, as with no kind."""
        if self.kind and self.kind != THERMAL:
            return self.kind
        if self.storage_h is not None:
            return STORAGE
        if self.total_efficiency is not None:
            return CHP
        return self.kind or (DEMAND_RESPONSE if self.fuel == "none" else THERMAL)

    @property
    def is_built_up(self) -> bool:
        """Whether its capital cost is the sum of the bottom-up columns."""
        return self.capex_eur_per_kw is None and self.overnight_eur_per_kw is None

    @property
    def spending_shares(self) -> tuple[float, ...]:
        return shares_of(self.spending_profile) if self.spending_profile else ()

    @property
    def to_net_efficiency(self) -> float:
        """The factor that puts its efficiencies on the net calorific value."""
        if self.calorific_value != GROSS or self.kind_in_force not in (THERMAL, CHP):
            return 1.0
        return gross_over_net(self.fuel or "gas") or 1.0


def technology_column(name: str) -> Field | None:
    """The column of that name, for a table that may name one without a row."""
    return next((each for each in group_of(Technology).fields if each.name == folded(name)), None)


def technology_address(technology: str, column: str) -> str:
    return f"{group_of(Technology).key}[{technology}].{column}"


@check(Technology)
def _has_both_costs(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Technology):
        is_priced = row.plant_price_eur_per_kw is not None
        if row.is_built_up and not is_priced:
            message = f"{row.technology} has no capital cost."
            remedy = (
                "Enter its all-in cost (0 if there is none), its overnight cost or a bottom-up "
                "plant price."
            )
            yield inputs.problem(row, "capex_eur_per_kw", message, remedy)
        if row.fixed_om_eur_per_kw_y is None and not (
            is_priced and row.operating_share is not None
        ):
            message = f"{row.technology} has no fixed O&M."
            remedy = "Enter it, or a bottom-up plant price and fixed operating cost."
            yield inputs.problem(row, "fixed_om_eur_per_kw_y", message, remedy)


@check(Technology)
def _spends_its_whole_cost_in_time(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Technology):
        try:
            if (shares := row.spending_shares) and row.construction_months is not None:
                require_fit(shares, row.construction_months)
            if not shares and row.capex_eur_per_kw is None and not row.is_built_up:
                raise BadCell(
                    f"{row.technology} has an overnight cost, whose interest depends on when it "
                    "is spent.",
                    "Enter each year's share, such as 50 50 for two even years, or 100 for one.",
                )
        except BadCell as bad:
            yield inputs.problem(row, "spending_profile", bad.message, bad.remedy)


@check(Technology)
def _has_a_net_efficiency(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Technology):
        if row.calorific_value == GROSS and row.fuel == "biomass":
            message = "For biomass, the step from gross to net depends on how wet the fuel is."
            remedy = "Enter the efficiency on the net calorific value, and clear this cell."
            yield inputs.problem(row, "calorific_value", message, remedy)
        elif (net := (row.efficiency or 0) * row.to_net_efficiency) > 1:
            message = f"That is {net:.1%} on the net calorific value."
            remedy = "Enter a lower efficiency, or clear Calorific value."
            yield inputs.problem(row, "efficiency", message, remedy)


@check(Technology)
def _is_one_kind_of_plant(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Technology):
        kind = row.kind_in_force
        for field, is_given, kinds in (
            ("fuel", row.fuel not in (None, "none"), (THERMAL, CHP)),
            ("storage_h", row.storage_h is not None, (STORAGE,)),
            ("total_efficiency", row.total_efficiency is not None, (CHP,)),
        ):
            if is_given and kind not in kinds:
                message = f"This applies to {' and '.join(kinds)} only, and the row is {kind}."
                remedy = "Clear it, or change the kind and the cells that go with it."
                yield inputs.problem(row, field, message, remedy)
        if kind in (THERMAL, CHP):
            yield from generators.chp_problems(inputs, row, may_lack_cells=row.kind == CHP)
