"""Assumptions of the levelised cost of electricity (Fraunhofer ISE 2024), in EUR of 2024."""

from typing import Any

from pyxl.engine.fields import choice, flag, fraction, integer, number, open_columns, text
from pyxl.engine.input_groups import scalars, table
from pyxl.engine.sheets import Sheet

CHAPTER = "Levelised cost"
SETTINGS = Sheet(
    "LCOE settings",
    CHAPTER,
    10,
    "Installation year, method, and the paths of CO₂ and fuel prices, in EUR of 2024.",
)
TECHNOLOGIES = Sheet(
    "LCOE technologies",
    CHAPTER,
    11,
    "One row for each technology. Your own needs a name, investment, lifetime, WACC and hours.",
)
PARTS = Sheet(
    "LCOE details",
    CHAPTER,
    12,
    "Full-load hours by site, batteries, and the world capacity in GW behind the learning curves.",
)

SHARED_FUEL, BOILER = "shared fuel", "boiler"
YEAR_START, YEAR_END = "year start", "year end"
_BETWEEN = "A blank year is interpolated, and the last value holds for all later years."


def _fuel_price(year: int) -> Any:
    help = f"Per MWh of fuel. {_BETWEEN}"
    return number(
        f"Price {year}", "EUR/MWh", low=-500, high=2000, decimals=1, optional=year > 2024, help=help
    )


@table("lcoe_fuels", "Fuel prices", sheet=SETTINGS, unique=("name",), min_rows=0)
class LcoeFuel:
    name: str = text("Fuel", help="The name by which a technology picks this fuel.")
    emission_t_per_mwh: float = number(
        "CO₂", "t/MWh", high=2, decimals=3, help="Emissions that need a certificate, per MWh fuel."
    )
    price_2024: float = _fuel_price(2024)
    price_2030: float | None = _fuel_price(2030)
    price_2035: float | None = _fuel_price(2035)
    price_2040: float | None = _fuel_price(2040)
    price_2045: float | None = _fuel_price(2045)
    price_2050: float | None = _fuel_price(2050)


@scalars("lcoe_settings", "Method", sheet=SETTINGS, rank=10)
class LcoeSettings:
    lcoe_year: int = integer(
        "Installation year",
        "year",
        low=2024,
        high=2045,
        help="The year shown on LCOE ranges and LCOE sensitivity.",
    )
    lcoe_method: str = choice(
        "LCOE method",
        ("npv", "annuity", "simple annuity"),
        help="npv discounts costs and output; annuity uses mean output; simple annuity uses the "
        "first year's costs and output.",
    )
    lcoe_inflation: float = fraction(
        "Inflation",
        low=-0.05,
        high=0.2,
        help="Turns a technology's financing into a real WACC where its WACC is left blank.",
    )
    lcoe_heat_valuation: str = choice(
        "Value of heat",
        (SHARED_FUEL, BOILER),
        help="shared fuel: heat bears its share by energy of the plant's fuel and CO₂ costs. "
        "boiler: heat is worth the fuel that a boiler would burn.",
    )
    lcoe_boiler_fuel: str | None = text(
        "Boiler fuel", refers_to=LcoeFuel, optional=True, help="Used if heat is valued by boiler."
    )
    lcoe_boiler_efficiency: float = fraction(
        "Boiler efficiency", low=0.1, decimals=1, help="Used if heat is valued by boiler."
    )
    lcoe_sensitivity_step: float = fraction(
        "Sensitivity step",
        above=0,
        high=0.5,
        decimals=0,
        help="How far each input is moved down and up on LCOE sensitivity.",
    )


def _co2_price(bound: str, year: int) -> Any:
    help = f"For the {bound} bound of the LCOE." + (" Holds from then on." if year == 2045 else "")
    return number(f"CO₂ price {year}, {bound}", "EUR/t", high=2000, decimals=0, help=help)


@scalars("lcoe_co2", "CO₂ prices", sheet=SETTINGS, rank=20)
class LcoeCo2:
    lcoe_co2_low_2024: float = _co2_price("low", 2024)
    lcoe_co2_low_2030: float = _co2_price("low", 2030)
    lcoe_co2_low_2035: float = _co2_price("low", 2035)
    lcoe_co2_low_2040: float = _co2_price("low", 2040)
    lcoe_co2_low_2045: float = _co2_price("low", 2045)
    lcoe_co2_high_2024: float = _co2_price("high", 2024)
    lcoe_co2_high_2030: float = _co2_price("high", 2030)
    lcoe_co2_high_2035: float = _co2_price("high", 2035)
    lcoe_co2_high_2040: float = _co2_price("high", 2040)
    lcoe_co2_high_2045: float = _co2_price("high", 2045)


def _hours(label: str, help: str, *, optional: bool = True) -> Any:
    return number(label, "h/y", low=1, high=8760, decimals=0, optional=optional, help=help)


@table("lcoe_sites", "Sites", sheet=PARTS, rank=30, unique=("group", "name"), min_rows=0)
class LcoeSite:
    group: str = text(
        "Site group",
        help="A technology picks a group. Its most hours give the low bound, its fewest the high.",
    )
    name: str = text("Site", help="A place, or a level of use.")
    hours_2024: float = _hours("Hours 2024", "Full-load hours in that year.", optional=False)
    hours_2035: float | None = _hours("Hours 2035", _BETWEEN)
    hours_2045: float | None = _hours("Hours 2045", _BETWEEN)


def _battery_price(bound: str, year: int) -> Any:
    help = f"Per kWh of usable capacity installed in that year. {_BETWEEN}"
    return number(
        f"Price {year}, {bound}", "EUR/kWh", high=10000, decimals=0, optional=year > 2024, help=help
    )


def _replacement(bound: str) -> Any:
    help = "Cost of each new battery, as a share of the first one's."
    return fraction(f"Replacement, {bound}", high=2, decimals=0, help=help)


def _cycles(bound: str) -> Any:
    help = "Full charge cycles. They set the losses, not the lifetime."
    return number(f"Cycles, {bound}", "1/y", high=2000, decimals=0, help=help)


@table("lcoe_batteries", "Batteries", sheet=PARTS, rank=10, unique=("name",), min_rows=0)
class LcoeBattery:
    name: str = text("Battery", help="The name by which a technology picks this battery.")
    price_low_2024: float = _battery_price("low", 2024)
    price_high_2024: float = _battery_price("high", 2024)
    price_low_2035: float | None = _battery_price("low", 2035)
    price_high_2035: float | None = _battery_price("high", 2035)
    price_low_2045: float | None = _battery_price("low", 2045)
    price_high_2045: float | None = _battery_price("high", 2045)
    lifetime_y: int = integer("Lifetime", "y", low=1, high=100, help="Years between replacements.")
    replacement_low: float = _replacement("low")
    replacement_high: float = _replacement("high")
    fixed_om_share: float = fraction(
        "Fixed O&M", high=0.5, decimals=1, help="Each year, as a share of the battery's price."
    )
    cycles_low: float = _cycles("low")
    cycles_high: float = _cycles("high")
    efficiency: float = fraction("Efficiency", low=0.1, decimals=0, help="Over a full cycle.")


@table("lcoe_markets", "Market scenarios", sheet=PARTS, rank=20, unique=("name",), min_rows=0)
class LcoeMarket:
    name: str = text("Scenario", help="The name by which a technology picks this scenario.")
    market: str = text("Market", help="Scenarios of one market are shown as each other's variants.")
    capacity_gw: dict[str, float] = open_columns(
        "World capacity",
        "GW",
        low=0.001,
        high=1e6,
        decimals=0,
        help="Cumulative installed capacity, headed by its year. Blank years are interpolated.",
    )


def _share(label: str, help: str, *, high: float = 1, low: float = 0, decimals: int = 1) -> Any:
    return fraction(label, low=low, high=high, decimals=decimals, optional=True, help=help)


def _cost(label: str, unit: str, help: str, *, high: float) -> Any:
    return number(label, unit, high=high, decimals=1, optional=True, help=help)


def _investment(bound: str) -> Any:
    help = "For a plant installed in 2024, without its battery."
    return number(f"Investment, {bound}", "EUR/kW", high=100000, decimals=0, help=help)


def _efficiency(year: int) -> Any:
    return _share(f"Efficiency {year}", f"Electrical, in that calendar year. {_BETWEEN}", low=0.01)


def _cost_index(year: int) -> Any:
    help = "Investment in that year as a share of 2024's, on top of any learning curve."
    return _share(f"Investment index {year}", help, high=5, decimals=0)


@table("lcoe_technologies", "Technologies", sheet=TECHNOLOGIES, unique=("name",))
class LcoeTechnology:
    name: str = text("Technology", help="Any name. A blank optional cell means none or zero.")
    capex_low_eur_per_kw: float = _investment("low")
    capex_high_eur_per_kw: float = _investment("high")
    lifetime_y: int = integer("Lifetime", "y", low=1, high=100, help="Years of operation.")
    wacc: float | None = _share(
        "Real WACC", "Leave blank to derive it from debt and equity.", low=-0.05, high=0.5
    )
    sites: str | None = text(
        "Site group", refers_to=LcoeSite, optional=True, help="Its hours, from LCOE details."
    )
    hours_low: float | None = _hours("Hours, fewest", "Constant hours, in place of a site group.")
    hours_high: float | None = _hours("Hours, most", "Constant hours, in place of a site group.")
    fixed_om_eur_per_kw_y: float | None = _cost(
        "Fixed O&M", "EUR/kW/y", "Yearly operating cost.", high=5000
    )
    fixed_om_share: float | None = _share(
        "Fixed O&M on investment", "Further yearly cost, as a share of the investment.", high=0.5
    )
    variable_om_eur_per_mwh: float | None = _cost(
        "Variable O&M", "EUR/MWh", "Per MWh of electricity, without fuel and CO₂.", high=1000
    )
    fuel: str | None = text("Fuel", refers_to=LcoeFuel, optional=True, help="From LCOE settings.")
    efficiency_2024: float | None = _efficiency(2024)
    efficiency_2035: float | None = _efficiency(2035)
    efficiency_2045: float | None = _efficiency(2045)
    heat_efficiency: float | None = _share("Heat efficiency", "Heat per unit of fuel.")
    own_heat_share: float | None = _share(
        "Own heat use", "The share of the heat that the plant needs itself.", decimals=0
    )
    heat_credit: bool | None = flag(
        "Credit heat", optional=True, help="Whether the main results deduct the value of heat."
    )
    conversion_year: int | None = integer(
        "Converted in", "year", low=2024, high=2150, optional=True, help="When the fuel changes."
    )
    conversion_fuel: str | None = text(
        "Fuel after conversion", refers_to=LcoeFuel, optional=True, help="From LCOE settings."
    )
    conversion_capex_share: float | None = _share(
        "Conversion cost", "As a share of the investment.", high=2, decimals=0
    )
    battery: str | None = text(
        "Battery", refers_to=LcoeBattery, optional=True, help="From LCOE details."
    )
    battery_kwh_per_kw: float | None = number(
        "Battery size", "kWh/kW", high=24, optional=True, help="Usable capacity per kW of plant."
    )
    degradation: float | None = _share(
        "Degradation", "Output lost with each year of age.", high=0.2, decimals=2
    )
    hours_gain: float | None = _share(
        "Hours gain", "Extra hours of a new plant for each year after 2024.", high=0.1
    )
    market: str | None = text(
        "Market scenario", refers_to=LcoeMarket, optional=True, help="From LCOE details."
    )
    learning_rate: float | None = _share(
        "Learning rate", "Fall in investment for each doubling of world capacity.", high=0.5
    )
    learning_rate_step: float | None = _share(
        "Learning rate step", "Points by which its variants are lower and higher.", high=0.25
    )
    capex_index_2030: float | None = _cost_index(2030)
    capex_index_2045: float | None = _cost_index(2045)
    residual_value_eur_per_kw: float | None = _cost(
        "Residual value", "EUR/kW", "Received at the end of the lifetime.", high=100000
    )
    decommissioning_eur_per_kw: float | None = _cost(
        "Decommissioning", "EUR/kW", "Paid at the end of the lifetime.", high=100000
    )
    debt_share: float | None = _share("Debt share", "Used if the WACC is blank.", decimals=0)
    debt_rate: float | None = _share(
        "Interest on debt", "Nominal. Used if the WACC is blank.", high=0.4
    )
    equity_return: float | None = _share(
        "Return on equity", "Nominal. Used if the WACC is blank.", high=0.4
    )
    timing: str | None = choice(
        "Flows at",
        (YEAR_END, YEAR_START),
        optional=True,
        help="When each year's costs and output are discounted from. Blank means year end.",
    )
    region: str | None = text(
        "Other region",
        optional=True,
        help="Leave blank for the home market. Other regions have a forecast of their own.",
    )
    in_detail: bool | None = flag(
        "Show in detail",
        optional=True,
        help="Whether it is drawn in the line charts and varied in the sensitivity tables.",
    )
    fuel_price_fixed: bool | None = flag(
        "Fuel price fixed",
        optional=True,
        help="yes: fuel keeps the price of the installation year for life. Blank: it follows its "
        "path.",
    )
