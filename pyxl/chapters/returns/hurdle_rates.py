"""The Hurdle rates sheet: the pre-tax WACC, the premiums and the verdict of Boudt (2022)."""

from collections.abc import Iterator
from dataclasses import replace

from pyxl.chapters.basis.sampling import RiskMeasures, Sampling
from pyxl.chapters.returns.investment_rents import base_samples
from pyxl.chapters.returns.investor_inputs import CrmWacc, CrraHorizon, HurdleWacc
from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.returns.return_tables import STATISTICS, TECHNOLOGY
from pyxl.chapters.returns.simulated_returns import (
    Outcome,
    base_outcomes,
    path_returns,
    scenario_outcomes,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    headline,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.hurdle.investor import LONG_HORIZON_YEARS, Investor
from pyxl.hurdle.verdict import (
    blended_mean,
    certainty_equivalent,
    could_flip,
    crra_compensation,
    error_from_years,
)
from pyxl.threads import thread_map

HURDLE_RATES = Sheet(
    "Hurdle rates",
    "Hurdle rates",
    60,
    "Each investment's mean return against its hurdle rate, in a market without a CRM.",
)
ENERGY_ONLY, NO_CONTRACT, CONTRACT = "energy only", "no contract", "contract"
_ROUNDING = 5e-5  # premiums are typed to a hundredth of a point


def investors(study: Study) -> dict[str, Investor]:
    """The reference investor without a CRM (2022), and in one without and with a contract."""
    crm = study.read(CrmWacc)
    return {
        ENERGY_ONLY: study.read(HurdleWacc).investor,
        NO_CONTRACT: crm.investor,
        CONTRACT: replace(crm.investor, gearing=crm.crm_contract_gearing),
    }


@result_table(
    "hurdle_viability",
    "Viable or not",
    sheet=HURDLE_RATES,
    order=10,
    heavy=True,
    caption=lambda study: (
        f"Real rates. {base_samples(study).caption} A verdict could flip if the hurdle rate lies "
        "within the 95% confidence interval of the mean."
    ),
    columns=[
        TECHNOLOGY,
        STATISTICS["mean"],
        percent_column("hurdle_real", "Hurdle rate"),
        text_column("verdict", "Verdict"),
        STATISTICS["standard_error"],
        text_column("could_flip", "Could flip with other draws"),
        percent_column("error_from_years", "Standard error from the number of years"),
        text_column("could_flip_with_years", "Could flip with more years of rents"),
        percent_column("premium_real", "Hurdle premium"),
        text_column("premium_check", "Premium against the permitted interval"),
        percent_column("crra_compensation", "CRRA compensation for spread", 1),
        percent_column("blended_mean", "Blended mean return", 1),
        percent_column("blended_weight", "Scenario weight with rents", 0),
    ],
    charts=[
        Chart(
            "bar",
            "Mean return and hurdle rate without a CRM",
            x="technology",
            series=["mean", "hurdle_real"],
        ),
        Chart("bar", "Compensation for the spread of returns", "technology", ["crra_compensation"]),
    ],
)
def viability(study: Study) -> Iterator[Row]:
    investor, outcomes = study.read(HurdleWacc).investor, base_outcomes(study)
    for case in study.rows(InvestmentCase):
        hurdle = investor.real_wacc + case.premium
        yield {
            "technology": case.name,
            "hurdle_real": hurdle,
            "premium_real": case.premium,
            "premium_check": _premium_check(study, investor, case),
            "crra_compensation": _crra_compensations(study).get(case.name),
            **_verdict(case, outcomes[case.name], hurdle),
            **_blend(study, case),
        }


@result_table(
    "pre_tax_wacc",
    "Pre-tax WACC and permitted hurdle rates",
    sheet=HURDLE_RATES,
    caption="Energy only is Boudt (2022); the other two are Boudt (2023), in a market with a CRM.",
    columns=[
        text_column("basis", "Basis"),
        percent_column("capm_cost_of_equity", "Cost of equity by CAPM", 3),
        percent_column("cost_of_equity", "Cost of equity used", 3),
        percent_column("gearing", "Gearing", 0),
        percent_column("wacc_nominal", "Nominal WACC", 3),
        percent_column("wacc_real", "Real WACC", 3),
        percent_column("premium_min_real", "Lowest real premium"),
        percent_column("premium_max_real", "Highest real premium"),
        percent_column("hurdle_min_real", "Lowest real hurdle rate"),
        percent_column("hurdle_max_real", "Highest real hurdle rate"),
    ],
)
def pre_tax_wacc(study: Study) -> Iterator[Row]:
    for basis, investor in investors(study).items():
        row: Row = {
            "basis": basis,
            "capm_cost_of_equity": investor.capm_cost_of_equity,
            "cost_of_equity": investor.cost_of_equity,
            "gearing": investor.gearing,
            "wacc_nominal": investor.nominal_wacc,
            "wacc_real": investor.real_wacc,
        }
        # Under a contract each technology has bounds of its own.
        if basis != CONTRACT:
            lowest, highest = investor.premium_interval(LONG_HORIZON_YEARS)
            row["premium_min_real"], row["premium_max_real"] = lowest, highest
            row["hurdle_min_real"] = investor.real_wacc + lowest
            row["hurdle_max_real"] = investor.real_wacc + highest
        yield row


@headline("real_pre_tax_wacc", "Pre-tax WACC, real", "%", table=pre_tax_wacc, order=10, decimals=2)
def _wacc(study: Study) -> tuple[float, str]:
    investor = study.read(HurdleWacc).investor
    lowest = investor.real_wacc + investor.minimum_real_premium
    permitted = f"Hurdle rates may run from {lowest:.2%} to {investor.maximum_real_hurdle:.2%}."
    return investor.real_wacc, permitted


@headline(
    "viable_investments", "Viable without a CRM", "count", table=viability, order=20, decimals=0
)
def _viable(study: Study) -> tuple[int | None, str]:
    judged = [row for row in study.table(viability) if row["mean"] is not None]
    names = [row["technology"] for row in judged if row["verdict"] == "viable"]
    listed = f": {', '.join(names)}" if 0 < len(names) <= 3 else ""
    words = f"Of {len(judged)} investments{listed}. {base_samples(study).caption}"
    return len(names) if judged else None, words


def _premium_check(study: Study, investor: Investor, case: InvestmentCase) -> str:
    lowest, highest = investor.premium_interval(case.lifetime_years)
    if lowest - _ROUNDING <= case.premium <= highest + _ROUNDING:
        return "within"
    study.notice(
        f"Some hurdle premiums lie outside the permitted interval: see {HURDLE_RATES.name}."
    )
    return f"below {lowest:.2%}" if case.premium < lowest else f"above {highest:.2%}"


def _verdict(case: InvestmentCase, outcome: Outcome, hurdle: float) -> Row:
    statistics, rents = outcome.statistics, outcome.sample.rents
    if statistics is None or rents is None:
        return {"verdict": "no rents"}
    margin = statistics.mean - hurdle
    from_years = error_from_years(
        statistics.sd,
        lifetime_years=case.lifetime_years,
        rent_years=outcome.sample.equivalent_years,
    )
    return {
        "mean": statistics.mean,
        "verdict": "viable" if margin >= 0 else "not viable",
        "standard_error": statistics.standard_error,
        "could_flip": could_flip(margin, statistics.standard_error),
        "error_from_years": from_years,
        "could_flip_with_years": could_flip(margin, from_years),
    }


def _blend(study: Study, case: InvestmentCase) -> Row:
    """The weighted mean return of the scenarios that have rents, and their share of the weight."""
    scenarios, outcomes = study.rows(Scenario), scenario_outcomes(study)
    total = sum(scenario.weight or 0 for scenario in scenarios)
    known = [
        (scenario.weight or 0, statistics.mean)
        for scenario in scenarios
        if (statistics := outcomes[scenario.name, case.name].statistics)
    ]
    covered = sum(weight for weight, _ in known) / total if total else None
    return {"blended_mean": blended_mean(known), "blended_weight": covered}


@step
def _crra_compensations(study: Study) -> dict[str, float]:
    """Against the investment whose returns vary least, leaving out any that always loses all."""
    sampling, aversion = study.read(Sampling), study.read(RiskMeasures).risk_aversion
    horizon = study.read(CrraHorizon).crra_horizon_years
    simulated = {
        name: (outcome.run, outcome.statistics)
        for name, outcome in base_outcomes(study).items()
        if outcome.run and outcome.statistics
    }
    safe = [pair for pair in simulated.values() if pair[1].minimum > -1]
    if not safe:
        return {}
    reference, statistics = min(safe, key=lambda pair: pair[1].sd)
    equivalent = certainty_equivalent(
        path_returns(reference, sampling),
        horizon_years=horizon or reference.investment.lifetime_years,
        risk_aversion=aversion,
    )

    def compensation(name: str) -> float:
        run = simulated[name][0]
        return crra_compensation(
            path_returns(run, sampling),
            horizon_years=horizon or run.investment.lifetime_years,
            risk_aversion=aversion,
            reference_mean=statistics.mean,
            reference_equivalent=equivalent,
        )

    return dict(zip(simulated, thread_map(compensation, simulated), strict=True))
