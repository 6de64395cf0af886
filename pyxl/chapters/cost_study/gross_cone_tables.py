"""The WACC, and gross CONE after tax as Fichtner (2020) calculates it."""

from collections.abc import Iterator

from pyxl.chapters.basis.costs import Costs, after_tax_costs
from pyxl.chapters.basis.entrants import TECHNOLOGY, entrants
from pyxl.chapters.basis.finance import CASES, wacc
from pyxl.chapters.basis.generators import variable_cost_of
from pyxl.chapters.basis.money import in_cost_money
from pyxl.engine.price_units import PER_INSTALLED
from pyxl.engine.result_tables import (
    Chart,
    Row,
    headline,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.finance import annuity_factor

GROSS_CONE = Sheet(
    "Gross CONE",
    "Cost study",
    54,
    "Fichtner's yearly fixed cost, at the after-tax WACC. Net CONE shows the way from here.",
)
_AFTER_TAX = f"After-tax gross CONE {PER_INSTALLED}"


@step
def study_costs(study: Study) -> tuple[Costs, ...]:
    """Every technology, in the order of its sheet."""
    return tuple(after_tax_costs(study, each) for each in entrants(study))


@result_table(
    "wacc",
    "WACC",
    sheet=GROSS_CONE,
    order=60,
    caption="Every case takes the beta at the base-case gearing. This sheet uses the real base "
    "case after tax, and the hurdle rates the one before tax.",
    columns=[
        text_column("case", "Case"),
        percent_column("equity_risk_premium", "Equity risk premium"),
        number_column("equity_beta", "Equity beta", "", 4),
        percent_column("cost_of_equity", "Cost of equity"),
        percent_column("cost_of_debt", "Cost of debt"),
        percent_column("gearing", "Gearing", 1),
        percent_column("nominal", "Nominal WACC"),
        percent_column("real", "Real WACC"),
        percent_column("pre_tax_nominal", "Nominal, before tax"),
        percent_column("pre_tax_real", "Real, before tax"),
    ],
    charts=[Chart("column", "After-tax WACC", x="case", series=["nominal", "real"])],
)
def wacc_table(study: Study) -> Iterator[Row]:
    for case in CASES:
        yield {"case": case} | vars(wacc(study, case))


@result_table(
    "gross_cone",
    "Gross CONE at the after-tax WACC",
    sheet=GROSS_CONE,
    caption=lambda study: (
        f"{in_cost_money(study)} Per installed kW, at a real after-tax WACC of "
        f"{wacc(study).real:.2%}."
    ),
    columns=[
        TECHNOLOGY,
        number_column("gross_cone_eur_per_kw_y", _AFTER_TAX, "EUR/kW/y"),
        number_column("annualised_capital_eur_per_kw_y", "Annualised capital", "EUR/kW/y"),
        number_column("fixed_om_eur_per_kw_y", "Fixed O&M", "EUR/kW/y"),
        number_column("variable_cost_eur_per_mwh", "Variable cost", "EUR/MWh"),
        percent_column("annuity_factor", "Annuity factor", 3),
        number_column("capacity_mw", "Capacity", "MW"),
        number_column("gross_cone_keur_per_y", "After-tax gross CONE of the plant", "kEUR/y"),
        number_column("annualised_capital_keur_per_y", "Annualised capital", "kEUR/y"),
        number_column("fixed_om_keur_per_y", "Fixed O&M", "kEUR/y"),
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Gross CONE at the after-tax WACC",
            x="technology",
            series=["annualised_capital_eur_per_kw_y", "fixed_om_eur_per_kw_y"],
        )
    ],
)
def gross_cone_table(study: Study) -> Iterator[Row]:
    for costs in study_costs(study):
        plant, annuity = (
            costs.entrant,
            annuity_factor(rate=costs.rate, years=costs.entrant.life_years),
        )
        row = {
            "technology": plant.name,
            "annuity_factor": annuity,
            "capacity_mw": plant.capacity_mw,
            "variable_cost_eur_per_mwh": variable_cost_of(study, plant).total,
        }
        for name, eur_per_kw_y in (
            ("gross_cone", costs.gross_cone_eur_per_kw_y),
            ("annualised_capital", costs.capex_eur_per_kw * annuity),
            ("fixed_om", costs.fixed_om_eur_per_kw_y),
        ):
            row[f"{name}_eur_per_kw_y"] = eur_per_kw_y
            row[f"{name}_keur_per_y"] = eur_per_kw_y * plant.capacity_mw
        yield row


@headline("real_wacc", "Real WACC, after tax", "%", table=wacc_table, order=10, decimals=2)
def _real_wacc(study: Study) -> tuple[float, str]:
    low, high = wacc(study, "low").real, wacc(study, "high").real
    return wacc(study).real, f"Base case; {low:.2%} in the low case and {high:.2%} in the high"


@headline(
    "lowest_gross_cone",
    f"After-tax CONE {PER_INSTALLED}",
    "EUR/kW/y",
    table=gross_cone_table,
    order=20,
)
def _lowest_gross_cone(study: Study) -> tuple[float, str]:
    # The study's own plants are those that are costed line by line.
    costed = [each for each in study_costs(study) if each.lines] or study_costs(study)
    lowest = min(costed, key=lambda each: each.gross_cone_eur_per_kw_y)
    basis = f"The lowest gross CONE: {lowest.entrant.name}. {in_cost_money(study)}"
    return lowest.gross_cone_eur_per_kw_y, basis
