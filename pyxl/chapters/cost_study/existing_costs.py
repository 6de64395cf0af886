"""Fixed and variable cost of the existing units (Fichtner 2020, Tables 15 and 16)."""

from collections.abc import Iterator

from pyxl.chapters.basis.existing_units import UNIT, fixed_om, incumbents
from pyxl.chapters.basis.fuel import tested
from pyxl.chapters.basis.generators import fuel_use_of, variable_cost_of
from pyxl.chapters.basis.money import PriceBase, in_cost_money
from pyxl.chapters.cost_study.cost_lines import COST_LINES
from pyxl.engine.result_tables import Chart, Row, number_column, result_table, text_column
from pyxl.engine.study import Study


@result_table(
    "existing_costs",
    "Costs of existing units",
    sheet=COST_LINES,
    caption=lambda study: f"{in_cost_money(study)} At the prices on the Fuel sheet.",
    columns=[
        UNIT,
        text_column("technology", "Technology", 20),
        number_column("capacity_mw", "Capacity", "MW"),
        number_column("fixed_om_keur_per_y", "Fixed O&M", "kEUR/y"),
        number_column("fixed_om_eur_per_kw_y", "Fixed O&M", "EUR/kW/y"),
        text_column("fixed_om_basis", "Fixed O&M is"),
        number_column("variable_cost_eur_per_mwh", "Variable cost", "EUR/MWh"),
        number_column("emissions_g_per_kwh", "CO₂ net of heat", "g/kWh", 0),
        text_column("emission_test", "Emission test", 18),
    ],
    charts=[
        Chart("bar", "Fixed O&M", x="unit", series=["fixed_om_eur_per_kw_y"]),
        Chart("bar", "Variable cost", x="unit", series=["variable_cost_eur_per_mwh"]),
    ],
)
def existing_costs(study: Study) -> Iterator[Row]:
    for unit in incumbents(study):
        fixed_keur_per_y = fixed_om(study, unit, study.read(PriceBase).cost_price_year)
        test = tested(study, fuel_use_of(study, unit).g_per_kwh)
        yield {
            "unit": unit.name,
            "technology": unit.technology.technology,
            "capacity_mw": unit.capacity_mw,
            "fixed_om_keur_per_y": fixed_keur_per_y,
            "fixed_om_eur_per_kw_y": fixed_keur_per_y / unit.capacity_mw,
            "fixed_om_basis": "estimated" if unit.row.fixed_om_keur_per_y is None else "entered",
            "variable_cost_eur_per_mwh": variable_cost_of(study, unit).total,
            "emissions_g_per_kwh": test.g_per_kwh,
            "emission_test": test.verdict,
        }
