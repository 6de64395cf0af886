"""The Returns and What-ifs sheets: Boudt (2022), sections 4.2 and 4.3."""

from collections.abc import Iterator

from pyxl.chapters.basis.sampling import RiskMeasures, Sampling
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.chapters.returns.investment_rents import RECONSTRUCTED, SIMULATED, base_samples
from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.returns.simulated_returns import base_outcomes, scenario_outcomes
from pyxl.engine.input_groups import Picker
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.finance.risk import ReturnStatistics

RETURNS = Sheet(
    "Returns",
    "Hurdle rates",
    70,
    "The real rate of return of each investment over simulated paths of yearly rents.",
)
WHAT_IFS = Sheet(
    "What-ifs", "Hurdle rates", 80, "The returns under each scenario, on the same random draws."
)
_CHARTED = Picker("what_if_technology", "Technology to chart", WHAT_IFS, InvestmentCase)

TECHNOLOGY = text_column("technology", "Technology")
RENT_NOTE = text_column("rents", "Rents", 42)
STATISTICS = {
    column.name: column
    for column in (
        percent_column("mean", "Mean return", 1),
        percent_column("standard_error", "Standard error of the mean"),
        percent_column("sd", "Standard deviation", 1),
        percent_column("p_negative", "Chance of a loss", 1),
        percent_column("p_below_wacc", "Chance below the WACC", 1),
        percent_column("median", "Median", 1),
        percent_column("minimum", "Lowest", 1),
        percent_column("maximum", "Highest", 1),
        number_column("skewness", "Skewness", "", 2),
        number_column("kurtosis", "Kurtosis", "", 2),
        percent_column("semideviation", "Semideviation", 1),
        percent_column("var", "Value at risk", 1),
        percent_column("es", "Expected shortfall", 1),
    )
}
_WHAT_IF_STATISTICS = ("mean", "standard_error", "sd", "p_negative", "var", "es")


def _sampling_caption(study: Study) -> str:
    tail = study.read(RiskMeasures).loss_probability
    return (
        f"{study.read(Sampling).paths:,} paths each. Value at risk and expected shortfall are of "
        f"the worst {tail * 100:g}%."
    )


@result_table(
    "returns",
    "Returns in the base scenario",
    sheet=RETURNS,
    heavy=True,
    caption=lambda study: f"{base_samples(study).caption} {_sampling_caption(study)}",
    columns=[TECHNOLOGY, *STATISTICS.values(), RENT_NOTE],
    charts=[
        Chart("bar", "Mean return, and mean of the worst paths", "technology", ["mean", "es"]),
        Chart("bar", "Chance of a loss", "technology", ["p_negative"]),
    ],
)
def returns(study: Study) -> Iterator[Row]:
    for name, outcome in base_outcomes(study).items():
        yield {"technology": name, "rents": outcome.sample.note} | _figures(outcome.statistics)


def _scenario_caption(study: Study) -> str:
    notes = [each.sample.note for each in scenario_outcomes(study).values() if each.run]
    origins = [f"rents {RECONSTRUCTED}"] * any(RECONSTRUCTED in note for note in notes)
    origins += [f"rents from {ILLUSTRATIVE}"] * (SIMULATED in notes)
    uses = f" Rows marked so use {' or '.join(origins)}." if origins else ""
    return f"{_sampling_caption(study)} Compare scenarios of one rent source only.{uses}"


def _by_scenario(statistic: str) -> Chart:
    return Chart(
        "bar",
        lambda study: f"{STATISTICS[statistic].label} by scenario: {study.pick(_CHARTED)}",
        x="scenario",
        series=[statistic],
        where=lambda study, row: row["technology"] == study.pick(_CHARTED),
    )


@result_table(
    "scenario_returns",
    "Returns by scenario",
    sheet=WHAT_IFS,
    heavy=True,
    picker=_CHARTED,
    caption=_scenario_caption,
    columns=[
        text_column("scenario", "Scenario"),
        TECHNOLOGY,
        *(STATISTICS[name] for name in _WHAT_IF_STATISTICS),
        RENT_NOTE,
    ],
    charts=[_by_scenario("mean"), _by_scenario("es")],
)
def scenario_returns(study: Study) -> Iterator[Row]:
    outcomes = scenario_outcomes(study)
    for scenario in study.rows(Scenario):
        found = [outcome for (name, _), outcome in outcomes.items() if name == scenario.name]
        if not any(outcome.run for outcome in found):
            study.notice(f'Scenario "{scenario.name}" has no results. {found[0].sample.note}')
    for (name, technology), outcome in outcomes.items():
        figures = _figures(outcome.statistics)
        row = {"scenario": name, "technology": technology, "rents": outcome.sample.note}
        yield row | {key: figures.get(key) for key in _WHAT_IF_STATISTICS}


def _figures(statistics: ReturnStatistics | None) -> Row:
    return vars(statistics) if statistics else {}
