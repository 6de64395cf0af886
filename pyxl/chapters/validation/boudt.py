"""Boudt (2022) and Boudt (2023): WACC, rent statistics, hurdle rates and remuneration."""

from collections.abc import Iterator

from pyxl.chapters.returns.contract_tables import crm_contract
from pyxl.chapters.returns.distributions import rent_statistics
from pyxl.chapters.returns.hurdle_rates import CONTRACT, investors, viability
from pyxl.chapters.returns.investor_inputs import CrmWacc, HurdleWacc
from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.validation.boudt_returns import Figure, figures, return_comparisons
from pyxl.chapters.validation.comparison import Comparison, Evidence, Explanation, comparisons
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.study import Study

_RENT_UNIT = "EUR/kW/y"
_COST_OF_EQUITY = Explanation(
    "An error in the study: 1.4% + 0.83 × 6.01% + 0.23% is 6.618%. All its later figures follow "
    "from 6.693%, so the Investors sheet states that value directly.",
    up_to=0.08,
)
_MINIMUM_PREMIUM = Explanation("A misprint: 1.05 / 1.027 − 1 is 2.24%.", up_to=0.02)
_OCGT_PREMIUM = Explanation(
    "The text says 3.5% and the closing table 4.0%. We follow the table, as Boudt (2023) does.",
    up_to=0.51,
)
_CRRA = Explanation(
    "The study does not define its break-even. Ours equates the CRRA utility of wealth after one "
    "horizon for all technologies, fitted to this table. For a short life the few worst paths "
    "decide the figure.",
    up_to=0.05,
)
# What the papers share with the calibration, or what an import of prices would switch.
_OWN_INPUTS = {
    "returns_rent_source": "published",
    "contract_rent_source": "published",
    "crm_strike_price": 300,
    "paths": 10_000,
    "seed": 2022,
    "loss_probability": 0.05,
    "risk_aversion": 4,
}
# By column of the published hurdle rates. The premiums were typed from the closing table of 2022;
# those of 2023, and the lowest rate under a contract, were worked out from Tables 5 and 6.
_EVIDENCE = {
    ("2022 ", "hurdle_real"): Evidence.INPUT,
    ("2022 ", "crra_compensation"): Evidence.FITTED,
    ("2023 ", "premium_real"): Evidence.INFERRED,
    ("2023 ", "hurdle_max_real"): Evidence.INFERRED,
    ("2023 ", "hurdle_max_nominal"): Evidence.INFERRED,
    ("2023 ", "hurdle_min_nominal"): Evidence.INFERRED,
}


def _without_simulated_scenarios(study: Study) -> Study:
    """Their rents are from our market simulation, not from the paper."""
    own = [row for row in study.rows(Scenario) if row.rent_source != "simulated"]
    return study.derive(study.assumptions.with_rows(Scenario, own))


@comparisons("Boudt (2022)", order=30, inputs=_OWN_INPUTS)
def boudt_2022(study: Study) -> Iterator[Comparison]:
    study = _without_simulated_scenarios(study)
    investor = study.read(HurdleWacc).investor
    lowest, highest = investor.premium_interval(lifetime_years=3)
    section = "Section 2.2"
    yield _rate(section, "Cost of equity", 6.693, investor.capm_cost_of_equity, _COST_OF_EQUITY)
    yield _rate(section, "Nominal WACC", 7.197, investor.nominal_wacc)
    yield _rate(section, "Real WACC", 4.89, investor.real_wacc)
    yield _rate(section, "Lowest premium", 2.74, lowest)
    yield _rate(section, "Highest premium", 8.27, highest)
    yield _rate(section, "Lowest hurdle rate", 7.63, investor.real_wacc + lowest)
    yield _rate(section, "Highest hurdle rate", 13.16, investor.maximum_real_hurdle)
    yield from _rent_comparisons(study, "2022 ")
    yield from return_comparisons(study)
    yield from _rate_comparisons(study, "2022 ", viability)
    rows = {row["technology"]: row for row in study.table(viability)}
    premium = rows["Existing OCGT"]["premium_real"]
    yield _rate(
        "Section 4.4.4", "Existing OCGT: premium", 3.5, premium, _OCGT_PREMIUM, Evidence.INPUT
    )
    viable = ", ".join(name for name, row in rows.items() if row["verdict"] == "viable")
    yield Comparison(
        "Section 4.5",
        "Viable investments",
        "",
        "Existing CCGT",
        viable,
        evidence=Evidence.INDEPENDENT,
    )


@comparisons("Boudt (2023)", order=31, inputs=_OWN_INPUTS)
def boudt_2023(study: Study) -> Iterator[Comparison]:
    investor, geared = study.read(CrmWacc).investor, investors(study)[CONTRACT]
    lowest = investor.minimum_real_premium
    yield from _rent_comparisons(study, "2023 ")
    yield _rate("Table 4", "Cost of equity", 7.1002, investor.cost_of_equity)
    yield _rate("Table 4", "Nominal WACC", 7.5015, investor.nominal_wacc)
    yield _rate("Table 4", "Real WACC", 4.6753, investor.real_wacc)
    yield _rate("Table 4", "Nominal WACC under a contract", 6.1167, geared.nominal_wacc)
    yield _rate("Table 4", "Real WACC under a contract", 3.33, geared.real_wacc)
    yield _rate("Section 2.2.2", "Lowest premium", 2.22, lowest, _MINIMUM_PREMIUM)
    yield _rate("Section 2.2.2", "Lowest hurdle rate", 6.92, investor.real_wacc + lowest)
    yield from _rate_comparisons(study, "2023 ", crm_contract)


def _rate(
    where: str,
    item: str,
    percent: float,
    ours: float,
    why: Explanation | None = None,
    evidence: Evidence = Evidence.INDEPENDENT,
) -> Comparison:
    """Within one unit of the last digit printed: the study adds up rounded figures."""
    digits = len(str(percent).partition(".")[2])
    return Comparison(
        where, item, "%", percent, 100 * ours, 10.0**-digits, explanation=why, evidence=evidence
    )


def _rent_comparisons(study: Study, paper: str) -> Iterator[Comparison]:
    """The default rents are fitted to these, so they check the fit and not the model."""
    rows = {(row["rent_set"], row["technology"]): row for row in study.table(rent_statistics)}
    series = {case.name: case.rent_series or case.name for case in study.rows(InvestmentCase)}
    for figure in _figures_of("boudt_rents", paper):
        column, row = rent_statistics.column(figure.name), rows[figure.case, figure.technology]
        yield Comparison(
            f"{figure.table.removeprefix(paper)} (fitted rents)",
            f"{figure.technology}, {figure.case}: {column.label}",
            column.unit if column.unit == _RENT_UNIT else "",
            figure.value,
            row[figure.name],
            figure.rounding,
            evidence=Evidence.FITTED,
            # A refurbished plant has the same rents as the plant that it was.
            quantity=(figure.case, figure.name, series[figure.technology]),
        )


def _rate_comparisons(study: Study, paper: str, table: ResultTable) -> Iterator[Comparison]:
    rows = {row["technology"]: row for row in study.table(table)}
    for figure in _figures_of("boudt_hurdle_rates", paper):
        column = table.column(figure.name)
        is_money = column.unit == _RENT_UNIT
        yield Comparison(
            figure.table.removeprefix(paper),
            f"{figure.technology}: {column.label}",
            column.unit if is_money else "",
            figure.value,
            rows[figure.technology][figure.name],
            0.15 if is_money else 2 * figure.rounding,
            explanation=_CRRA if figure.name == "crra_compensation" else None,
            evidence=_EVIDENCE.get((paper, figure.name), Evidence.INDEPENDENT),
            # A rate in real and in nominal terms is one figure.
            quantity=(figure.technology, figure.name.replace("_nominal", "_real")),
        )


def _figures_of(name: str, paper: str) -> Iterator[Figure]:
    return (figure for figure in figures(name) if figure.table.startswith(paper))
