"""CONE with tax and depreciation, beside NREL's factors and Brattle's gross CONE for PJM."""

from collections.abc import Iterator

from pyxl.chapters.basis.costs import Costs, entrant_costs
from pyxl.chapters.basis.finance import MID_YEAR, NOMINAL, WITH_TAX, wacc
from pyxl.chapters.basis.money import result_year
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.validation.comparison import Comparison, Evidence, Explanation, comparisons
from pyxl.engine.study import Study

# Both state a cost of equity. With a beta of zero, the risk-free rate stands for it.
_NREL_INPUTS = {
    "risk_free_rate": 0.105,
    "asset_beta": 0,
    "gearing": 0.693892638427338,
    "cost_of_debt": 0.08,
    "tax_rate": 0.2574,
    "inflation": 0.025,
    "cone_rate_basis": WITH_TAX,
}
_BRATTLE_INPUTS = {
    "risk_free_rate": 0.16,
    "asset_beta": 0,
    "gearing": 0.55,
    "cost_of_debt": 0.058,
    "tax_rate": 0.277,
    "investment_period_years": 20,
    "cone_rate_basis": WITH_TAX,
    "cone_level_terms": NOMINAL,
    "cone_timing": MID_YEAR,
}
# CONE area 3: overnight and installed cost [USD/kW], charge rate on the overnight cost, fixed O&M
# and gross CONE [USD/MW-day]. The depreciation is our guess.
_BRATTLE_PLANTS = {
    "Combustion turbine": (1361, 1674, 0.159, 69, 663, "MACRS 15"),
    "Combined cycle": (1419, 1806, 0.169, 157, 813, "MACRS 20"),
}
_MW_DAYS_PER_KW_YEAR = 365 / 1000
_GUESSED = Explanation(
    "The extract that we read gives neither the timing of the flows nor the depreciation. We "
    "guessed mid-year flows, and 15- and 20-year MACRS on the whole installed cost.",
    up_to=0.025,
    comparable=False,
)


@comparisons("NREL Annual Technology Baseline", order=70, inputs=_NREL_INPUTS)
def nrel(study: Study) -> Iterator[Comparison]:
    """The figures are those in the fixtures of ATB-calc."""
    # The factors depend on neither cost, nor on a life that outlasts the depreciation.
    costs = _costs(study, capex_eur_per_kw=1.0, fixed_om_eur_per_kw_y=0.0, depreciation="MACRS 5")
    convention, terms = costs.convention, {"rate": costs.rate, "years": costs.entrant.life_years}
    for item, published, ours in (
        ("Nominal WACC after tax", 0.0733640468, wacc(study).nominal),
        ("Real WACC after tax", 0.0471844359, costs.rate),
        ("Present value of depreciation", 0.8246524717, convention.depreciation_value(**terms)),
        ("Tax factor", 1.0607789574, convention.tax_factor(**terms)),
    ):
        where = "Large nuclear, 2030"
        yield Comparison(where, item, "-", published, ours, 1e-9, evidence=Evidence.INDEPENDENT)


@comparisons("Brattle (2025)", order=71, inputs=_BRATTLE_INPUTS)
def brattle(study: Study) -> Iterator[Comparison]:
    where, item = "Table ES-1", "Nominal WACC after tax"
    yield Comparison(
        where, item, "-", 0.095, wacc(study).nominal, 0.0005, evidence=Evidence.INDEPENDENT
    )
    for name, (overnight, installed, rate, fixed_om, gross, macrs) in _BRATTLE_PLANTS.items():
        fixed_om_per_kw_y = fixed_om * _MW_DAYS_PER_KW_YEAR
        per_kw_y = _costs(
            study,
            capex_eur_per_kw=float(installed),
            fixed_om_eur_per_kw_y=fixed_om_per_kw_y,
            depreciation=macrs,
        ).gross_cone_eur_per_kw_y
        for item, unit, published, ours in (
            (
                "charge rate on overnight cost",
                "-",
                rate,
                (per_kw_y - fixed_om_per_kw_y) / overnight,
            ),
            ("gross CONE per installed MW", "USD/MW-day", gross, per_kw_y / _MW_DAYS_PER_KW_YEAR),
        ):
            yield Comparison(
                where,
                f"{name}, {item}",
                unit,
                published,
                ours,
                tolerance=0.003,
                relative=True,
                explanation=_GUESSED,
                evidence=Evidence.INFERRED,
                quantity=name,
            )
    yield Comparison(
        where,
        "4-hour battery, gross CONE per installed MW",
        "USD/MW-day",
        652,
        None,
        explanation=Explanation(
            "The extract gives no installed cost. Its charge rate of 9.6 % is below the annuity "
            "alone, which points to a tax credit, and we have none."
        ),
        evidence=Evidence.INDEPENDENT,
    )


def _costs(
    study: Study, *, capex_eur_per_kw: float, fixed_om_eur_per_kw_y: float, depreciation: str
) -> Costs:
    """Of one plant that is typed on Technologies in the money of the results."""
    row = Technology(
        technology="Plant",
        capex_eur_per_kw=capex_eur_per_kw,
        fixed_om_eur_per_kw_y=fixed_om_eur_per_kw_y,
        depreciation=depreciation,
        price_year=result_year(study),
    )
    return entrant_costs(study.derive(study.assumptions.with_rows(Technology, [row])))[0]
