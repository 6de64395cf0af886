"""Every line of capital, fixed and variable cost (Fichtner 2020, Tables 6, 9, 10 and 12)."""

from collections.abc import Iterator

from pyxl.chapters.basis.costs import Costs
from pyxl.chapters.basis.entrants import TECHNOLOGY, entrants
from pyxl.chapters.basis.fuel import Emissions, tested
from pyxl.chapters.basis.generators import fuel_use_of, variable_cost_of
from pyxl.chapters.basis.money import in_cost_money
from pyxl.chapters.cost_study.gross_cone_tables import study_costs
from pyxl.engine.result_tables import Chart, Column, Row, number_column, result_table, text_column
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

COST_LINES = Sheet(
    "Cost lines",
    "Cost study",
    56,
    "Capital, variable and fixed cost of each new technology line by line, and of existing units.",
)

CAPITAL_LINES = {
    "epc": "EPC contract",
    "land": "Land",
    "connection": "Grid connections",
    "contingency": "Owner's contingency",
    "financing_fees": "Financing fees",
    "construction_interest": "Interest during construction",
    "construction_insurance": "Construction insurance",
    "tank_filling": "Filling of tanks",
    "development": "Project development",
    "commissioning": "Commissioning",
    "spare_parts": "Spare parts",
    "miscellaneous": "Miscellaneous",
}
FIXED_OM_LINES = {
    "operating": "Fixed operating cost",
    "insurance": "Insurance",
    "maintenance": "Fixed maintenance",
}
_NETWORK_CHARGE = number_column("network_charge_eur_per_kw_y", "Network charge", "EUR/kW/y")


def _line_columns(lines: dict[str, str], suffix: str, unit: str) -> list[Column]:
    labels = {"total": "Total"} | lines
    return [number_column(f"{line}_{suffix}", label, unit) for line, label in labels.items()]


def _capital_lines(costs: Costs) -> dict[str, float]:
    lines = vars(costs.lines.capital) if costs.lines and costs.entrant.row.is_built_up else {}
    return {"total": costs.capex_eur_per_kw} | lines


def _caption(study: Study) -> str:
    return f"{in_cost_money(study)} A cost that is typed on Technologies has no lines."


@result_table(
    "capital_cost_per_kw",
    "Capital cost per kW",
    sheet=COST_LINES,
    order=10,
    caption=_caption,
    columns=[TECHNOLOGY, *_line_columns(CAPITAL_LINES, "eur_per_kw", "EUR/kW")],
    charts=[
        Chart(
            "bar",
            "Capital cost and the EPC contract within it",
            x="technology",
            series=["total_eur_per_kw", "epc_eur_per_kw"],
        )
    ],
)
def capital_cost_per_kw(study: Study) -> Iterator[Row]:
    for costs in study_costs(study):
        lines = {f"{line}_eur_per_kw": cost for line, cost in _capital_lines(costs).items()}
        yield {"technology": costs.entrant.name} | lines


@result_table(
    "capital_cost",
    "Capital cost of the plant",
    sheet=COST_LINES,
    order=20,
    caption=_caption,
    columns=[TECHNOLOGY, *_line_columns(CAPITAL_LINES, "keur", "kEUR")],
)
def capital_cost(study: Study) -> Iterator[Row]:
    for costs in study_costs(study):
        lines = {
            f"{line}_keur": cost * costs.entrant.capacity_mw
            for line, cost in _capital_lines(costs).items()
        }
        yield {"technology": costs.entrant.name} | lines


@result_table(
    "variable_cost",
    "Variable cost and emissions",
    sheet=COST_LINES,
    order=30,
    caption=lambda study: (
        f"{in_cost_money(study)} With the {study.read(Emissions).chp_credit} CHP credit. The "
        "emission test is the study's: net of a CHP unit's boiler, and with the yearly limit."
    ),
    columns=[
        TECHNOLOGY,
        number_column("total_eur_per_mwh", "Total", "EUR/MWh"),
        number_column("fuel_eur_per_mwh", "Fuel", "EUR/MWh"),
        number_column("co2_eur_per_mwh", "CO₂", "EUR/MWh"),
        number_column("variable_om_eur_per_mwh", "Variable O&M", "EUR/MWh"),
        number_column("chp_credit_eur_per_mwh", "CHP credit", "EUR/MWh"),
        number_column("stack_emissions_g_per_kwh", "CO₂ emitted", "g/kWh", 0),
        number_column("emissions_g_per_kwh", "CO₂ net of heat", "g/kWh", 0),
        text_column("emission_test", "Emission test", 18),
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Variable cost",
            x="technology",
            series=[f"{line}_eur_per_mwh" for line in ("fuel", "co2", "variable_om", "chp_credit")],
        )
    ],
)
def variable_cost_table(study: Study) -> Iterator[Row]:
    for entrant in entrants(study):
        cost, use = variable_cost_of(study, entrant), fuel_use_of(study, entrant)
        test = tested(study, use.g_per_kwh)
        yield {
            "technology": entrant.name,
            "total_eur_per_mwh": cost.total,
            "fuel_eur_per_mwh": cost.fuel,
            "co2_eur_per_mwh": cost.co2,
            "variable_om_eur_per_mwh": cost.variable_om,
            "chp_credit_eur_per_mwh": -cost.heat_credit or 0.0,
            "stack_emissions_g_per_kwh": 1000 * use.co2_t,
            "emissions_g_per_kwh": test.g_per_kwh,
            "emission_test": test.verdict,
        }


@result_table(
    "fixed_om",
    "Fixed O&M",
    sheet=COST_LINES,
    order=40,
    caption=_caption,
    columns=[
        TECHNOLOGY,
        *_line_columns(FIXED_OM_LINES, "eur_per_kw_y", "EUR/kW/y"),
        *_line_columns(FIXED_OM_LINES, "keur_per_y", "kEUR/y"),
        _NETWORK_CHARGE,
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Fixed O&M",
            x="technology",
            series=[f"{line}_eur_per_kw_y" for line in FIXED_OM_LINES],
        )
    ],
)
def fixed_om_table(study: Study) -> Iterator[Row]:
    for costs in study_costs(study):
        row: Row = {"technology": costs.entrant.name}
        row[_NETWORK_CHARGE.name] = costs.network_charge_eur_per_kw_y or None
        is_built_up = costs.entrant.row.fixed_om_eur_per_kw_y is None
        lines = vars(costs.lines.fixed_om) if costs.lines and is_built_up else {}
        for line, cost in ({"total": costs.fixed_om_eur_per_kw_y} | lines).items():
            row |= {
                f"{line}_eur_per_kw_y": cost,
                f"{line}_keur_per_y": cost * costs.entrant.capacity_mw,
            }
        yield row
