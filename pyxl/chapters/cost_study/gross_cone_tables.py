"""WACC, gross CONE and variable cost of the new technologies."""

from collections.abc import Iterator

from pyxl.chapters.basis.cost_inputs import (
    CarbonPrice,
    CostOfCapital,
    CostShares,
    Emissions,
    FuelPrices,
    WaccRange,
)
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.auction_inputs import PriceBase
from pyxl.cone.cost_of_capital import CASES, Wacc, case_wacc
from pyxl.cone.gross_cone import GrossCone, gross_cone
from pyxl.cone.variable_cost import Generator, VariableCost, variable_cost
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

WACC = Sheet("WACC", "Cost of new entry", 50, "Fichtner's after-tax WACC in its three cases.")
GROSS_CONE = Sheet(
    "Gross CONE",
    "Cost of new entry",
    54,
    "The yearly fixed cost of each new technology: annualised capital cost plus fixed O&M.",
)
TECHNOLOGY = text_column("technology", "Technology", 34)


def wacc(study: Study, case: str = "base") -> Wacc:
    return case_wacc(study.read(CostOfCapital), study.read(WaccRange), case)


def gross_cone_of(study: Study, technology: Technology, *, real_wacc: float) -> GrossCone:
    capital = study.read(CostOfCapital)
    return gross_cone(
        technology,
        study.read(CostShares),
        real_wacc=real_wacc,
        tax_rate=capital.tax_rate,
        years=capital.investment_period_years,
    )


@step
def gross_cones(study: Study, case: str = "base") -> tuple[GrossCone, ...]:
    """Every technology, in the order of its sheet, at the WACC of one case."""
    real_wacc = wacc(study, case).real
    return tuple(gross_cone_of(study, row, real_wacc=real_wacc) for row in study.rows(Technology))


def variable_cost_of(study: Study, generator: Generator) -> VariableCost:
    return variable_cost(
        generator, study.read(FuelPrices), study.read(CarbonPrice), study.read(Emissions)
    )


def in_cost_euros(study: Study) -> str:
    return f"In EUR of {study.read(PriceBase).cost_price_year}."


@result_table(
    "wacc",
    "After-tax WACC",
    sheet=WACC,
    caption="Every case takes the beta at the base-case gearing. Gross CONE uses the real base "
    "case.",
    columns=[
        text_column("case", "Case"),
        percent_column("equity_risk_premium", "Equity risk premium"),
        number_column("equity_beta", "Equity beta", "", 4),
        percent_column("cost_of_equity", "Cost of equity"),
        percent_column("cost_of_debt", "Cost of debt"),
        percent_column("gearing", "Gearing", 1),
        percent_column("nominal", "Nominal WACC"),
        percent_column("real", "Real WACC"),
    ],
    charts=[Chart("column", "After-tax WACC", x="case", series=["nominal", "real"])],
)
def wacc_table(study: Study) -> Iterator[Row]:
    for case in CASES:
        yield {"case": case} | vars(wacc(study, case))


@result_table(
    "gross_cone",
    "Gross CONE",
    sheet=GROSS_CONE,
    caption=lambda study: (
        f"{in_cost_euros(study)} Per installed kW, at a real WACC of {wacc(study).real:.2%}."
    ),
    columns=[
        TECHNOLOGY,
        number_column("gross_cone_eur_per_kw_y", "Gross CONE", "EUR/kW/y"),
        number_column("annualised_capital_eur_per_kw_y", "Annualised capital", "EUR/kW/y"),
        number_column("fixed_om_eur_per_kw_y", "Fixed O&M", "EUR/kW/y"),
        number_column("variable_cost_eur_per_mwh", "Variable cost", "EUR/MWh"),
        percent_column("annuity_factor", "Annuity factor", 3),
        number_column("capacity_mw", "Capacity", "MW"),
        number_column("gross_cone_keur_per_y", "Gross CONE", "kEUR/y"),
        number_column("annualised_capital_keur_per_y", "Annualised capital", "kEUR/y"),
        number_column("fixed_om_keur_per_y", "Fixed O&M", "kEUR/y"),
    ],
    charts=[
        Chart(
            "stacked_bar",
            "Gross CONE",
            x="technology",
            series=["annualised_capital_eur_per_kw_y", "fixed_om_eur_per_kw_y"],
            on_summary=True,
        )
    ],
)
def gross_cone_table(study: Study) -> Iterator[Row]:
    for cone in gross_cones(study):
        row = {
            "technology": cone.technology.technology,
            "annuity_factor": cone.annuity,
            "capacity_mw": cone.technology.capacity_mw,
            "variable_cost_eur_per_mwh": variable_cost_of(study, cone.technology).total,
        }
        for name, eur_per_kw_y in (
            ("gross_cone", cone.total_eur_per_kw_y),
            ("annualised_capital", cone.annualised_capital_eur_per_kw_y),
            ("fixed_om", cone.fixed_om.total),
        ):
            row[f"{name}_eur_per_kw_y"] = eur_per_kw_y
            row[f"{name}_keur_per_y"] = cone.in_keur(eur_per_kw_y)
        yield row


@headline("real_wacc", "Real WACC, after tax", "%", table=wacc_table, order=10, decimals=2)
def _real_wacc(study: Study) -> tuple[float, str]:
    low, high = wacc(study, "low").real, wacc(study, "high").real
    return wacc(study).real, f"Base case; {low:.2%} in the low case and {high:.2%} in the high"


@headline("lowest_gross_cone", "Lowest gross CONE", "EUR/kW/y", table=gross_cone_table, order=20)
def _lowest_gross_cone(study: Study) -> tuple[float, str]:
    cone = min(gross_cones(study), key=lambda each: each.total_eur_per_kw_y)
    return cone.total_eur_per_kw_y, f"{cone.technology.technology}. {in_cost_euros(study)}"
