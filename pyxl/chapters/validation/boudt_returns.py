"""The simulated returns of Boudt (2022), Tables 2 to 15 and the closing table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.returns.return_tables import STATISTICS
from pyxl.chapters.returns.simulated_returns import scenario_outcomes, statistics_of
from pyxl.chapters.validation.comparison import Comparison, Evidence, Explanation, published
from pyxl.engine.study import Study
from pyxl.finance.risk import ReturnStatistics
from pyxl.market.years import PROFILES

_LONG_LIFE_YEARS = 15
_SHARES = ("p_negative", "p_below_wacc")
_QUANTILES = ("median", "var", "es")
_EXTREMES = ("minimum", "maximum")

_HIGH_GAS = Explanation(
    "The study publishes no rents for high gas prices. The What-ifs sheet takes them from our "
    "market simulation, which has another fleet and other fuel prices, so they are not comparable."
)
_NO_RENTS = Explanation("Neither study publishes this technology's rents in an adequate market.")
_TWO_SAMPLES = Explanation(
    "Without hourly prices, a capped rent is the difference of two samples that were reconstructed "
    "separately. Their errors show where little rent is left.",
    up_to=0.08,
)
_BORROWED_SHAPE = Explanation(
    "Only the mean, spread and share of zeros of the adequate rents are published. The worst paths "
    "depend on the rest of their shape, which is borrowed from the base rents.",
    up_to=0.05,
)
_WEATHER = (
    "Doubtful in the study: its drop is that of a plant running at full power in every price "
    "spike. Boudt (2023), Table 2, shows that wind and PV earn 3% to 16% of that, which we use."
)
_PROSE = Explanation("The text contradicts the study's own tables, which we follow.", up_to=0.1)


@dataclass(frozen=True)
class Figure:
    """One published number; `rounding` is half a unit of its last digit."""

    table: str
    case: str
    name: str
    technology: str
    value: float
    rounding: float


def figures(name: str) -> Iterator[Figure]:
    """The numbers of a file with one column for each technology."""
    for row in published(name):
        where = row.pop("table"), row.pop("case"), row.pop("figure")
        for technology, text in row.items():
            if text:
                digits = len(text.partition(".")[2])
                yield Figure(*where, technology, float(text), 10.0**-digits / 2)


def return_comparisons(study: Study) -> Iterator[Comparison]:
    """`study` has no scenario that needs the market simulation."""
    outcomes, doubled = scenario_outcomes(study), _with_rents_doubled(study)
    cases = {case.name: case for case in study.rows(InvestmentCase)}
    scenarios = {scenario.name: scenario for scenario in study.rows(Scenario)}
    for figure in figures("boudt2022_returns"):
        case, scenario = cases[figure.technology], scenarios.get(figure.case)
        if scenario and (scenario.obsolete_after_years or 0) >= case.lifetime_years:
            continue  # the base figure once more
        pair, label = (figure.case, case.name), STATISTICS[figure.name].label
        statistics = outcomes[pair].statistics if scenario else None
        ours = getattr(statistics, figure.name) if statistics else None
        yield Comparison(
            figure.table,
            f"{case.name}, {figure.case}: {label}",
            "",
            figure.value,
            ours,
            _tolerance(figure, case, scenario) if scenario else 0.0,
            explanation=_explanation(figure, case, scenario, has_rents=bool(statistics)),
            evidence=_evidence(figure, case, scenario),
            # A what-if that leaves a figure as it is, such as a ceiling never reached, repeats it.
            quantity=(case.name, figure.name, figure.case if ours is None else ours),
            doubled=getattr(doubled[pair], figure.name) if statistics else None,
        )
    if refurbished := outcomes["Base", "Refurbished CCGT"].statistics:
        yield Comparison(
            "Section 4.3.5",
            "Refurbished CCGT, Base: Mean return",
            "",
            0.125,
            refurbished.mean,
            0.004,
            explanation=_PROSE,
            evidence=Evidence.INDEPENDENT,
        )


def _with_rents_doubled(study: Study) -> dict[tuple[str, str], ReturnStatistics]:
    """A figure that still matches with these says nothing of the rents or of the model."""
    runs = {
        pair: replace(
            run, investment=replace(run.investment, rents=2 * np.array(run.investment.rents))
        )
        for pair, outcome in scenario_outcomes(study).items()
        if (run := outcome.run)
    }
    return dict(zip(runs, statistics_of(study, list(runs.values())), strict=True))


def _evidence(figure: Figure, case: InvestmentCase, scenario: Scenario | None) -> Evidence:
    """The outlay, and the refund at obsolescence, were worked out from wind and PV's means."""
    if scenario and case.kind in PROFILES and figure.name in ("mean", "median"):
        return Evidence.INFERRED
    return Evidence.INDEPENDENT


def _tolerance(figure: Figure, case: InvestmentCase, scenario: Scenario) -> float:
    """What reconstructed rents and 10,000 paths allow, plus the rounding of the printed figure."""
    size = abs(figure.value)
    if figure.name == "mean":
        if case.lifetime_years < _LONG_LIFE_YEARS or scenario.price_cap_eur_per_mwh:
            allowed = 0.02
        else:
            allowed = 0.004 if scenario.name == "Base" else 0.01
        # The closing table prints three decimals, whose rounding is too small to allow for.
        return allowed + (figure.rounding if figure.rounding > 0.001 else 0)
    if figure.name in _SHARES:
        allowed = 0.04
    elif figure.name in _QUANTILES:
        allowed = 0.05 if case.lifetime_years < _LONG_LIFE_YEARS else 0.02
    elif figure.name in _EXTREMES:
        allowed = max(0.05, 0.05 * size)
    elif figure.name in ("skewness", "kurtosis"):
        allowed = max(0.2, 0.1 * size)
    else:
        allowed = 0.05 * size
    return allowed + figure.rounding


def _explanation(
    figure: Figure, case: InvestmentCase, scenario: Scenario | None, *, has_rents: bool
) -> Explanation | None:
    if scenario is None:
        return _HIGH_GAS
    if not has_rents:
        return _NO_RENTS
    if scenario.price_cap_eur_per_mwh and case.kind in PROFILES:
        # Onshore wind returns about zero, so a small drop turns nearly every path into a loss.
        bound = math.inf if figure.name in _SHARES else 0.07
        return Explanation(_WEATHER, bound, comparable=False)
    if scenario.price_cap_eur_per_mwh:
        return _TWO_SAMPLES
    return _BORROWED_SHAPE if scenario.market == "adequate" and figure.name == "es" else None
