"""The simulated returns of Boudt (2022), Tables 2 to 15 and the closing table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pyxl.chapters.returns.return_inputs import InvestmentCase, Scenario
from pyxl.chapters.returns.return_tables import STATISTICS
from pyxl.chapters.returns.simulated_returns import scenario_outcomes
from pyxl.chapters.validation.comparison import Comparison, Explanation, published
from pyxl.engine.study import Study
from pyxl.market.years import PROFILES

_LONG_LIFE_YEARS = 15
_SHARES = ("p_negative", "p_below_wacc")
_QUANTILES = ("median", "var", "es")
_EXTREMES = ("minimum", "maximum")

_HIGH_GAS = Explanation(
    "The study publishes no rents for high gas prices. Ours are from the illustrative market "
    "simulation, with another fleet and other fuel prices, so the figures are not comparable.",
    up_to=math.inf,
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
    outcomes = scenario_outcomes(study)
    cases = {case.name: case for case in study.rows(InvestmentCase)}
    scenarios = {scenario.name: scenario for scenario in study.rows(Scenario)}
    for figure in figures("boudt2022_returns"):
        case, scenario = cases[figure.technology], scenarios[figure.case]
        if (scenario.obsolete_after_years or 0) >= case.lifetime_years:
            continue  # the base figure once more
        statistics = outcomes[scenario.name, case.name].statistics
        ours = getattr(statistics, figure.name) if statistics else None
        yield Comparison(
            figure.table,
            f"{case.name}, {scenario.name}: {STATISTICS[figure.name].label}",
            "",
            figure.value,
            ours,
            _tolerance(figure, case, scenario),
            explanation=_explanation(figure, case, scenario) if statistics else _NO_RENTS,
        )
    if refurbished := outcomes["Base", "Refurbished CCGT"].statistics:
        item = "Refurbished CCGT, Base: Mean return"
        yield Comparison("Section 4.3.5", item, "", 0.125, refurbished.mean, 0.004, False, _PROSE)


def _tolerance(figure: Figure, case: InvestmentCase, scenario: Scenario) -> float:
    """What reconstructed rents and 10,000 paths allow, plus the rounding of the printed figure."""
    size = abs(figure.value)
    if figure.name == "mean":
        if case.lifetime_years < _LONG_LIFE_YEARS or scenario.price_cap_eur_per_mwh:
            allowed = 0.02
        else:
            allowed = 0.004 if scenario.name == "Base" else 0.01
        # The closing table's third decimal needs no allowance.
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


def _explanation(figure: Figure, case: InvestmentCase, scenario: Scenario) -> Explanation | None:
    if scenario.rent_source == "simulated":
        return _HIGH_GAS
    if scenario.price_cap_eur_per_mwh and case.kind in PROFILES:
        # Onshore wind returns about zero, so a small drop turns nearly every path into a loss.
        return Explanation(_WEATHER, up_to=1 if figure.name in _SHARES else 0.07)
    if scenario.price_cap_eur_per_mwh:
        return _TWO_SAMPLES
    return _BORROWED_SHAPE if scenario.market == "adequate" and figure.name == "es" else None
