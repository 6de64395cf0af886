"""Each year's rent in another market against the base market: Boudt (2022), Figures 3 and 4."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.market.rent_steps import has_prices, yearly_rents
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE
from pyxl.chapters.returns.distributions import CHARTED, DISTRIBUTIONS
from pyxl.chapters.returns.investment_rents import OWN_RENTS, hurdle_plants, market_samples
from pyxl.chapters.returns.return_inputs import RENTS, InvestmentCase, RentBasis, RentYear
from pyxl.chapters.returns.return_tables import TECHNOLOGY
from pyxl.engine.grid import folded
from pyxl.engine.result_tables import Chart, Row, number_column, result_table, text_column
from pyxl.engine.study import Study, step

_OTHER_MARKETS = {"high_gas": "High gas prices", "adequate": "Adequate market"}
_MARKETS = {"base": "Base market"} | _OTHER_MARKETS
_UNPAIRED = (
    "Reconstructed rents have no years to pair. For your own, give the same year the same label "
    f"in each set on {RENTS.name}."
)


@dataclass(frozen=True)
class _Pairs:
    """For each year's label, its rent [EUR/kW/y] in the base market and in at least one other."""

    years: dict[str, dict[str, float]]
    origin: str


def _caption(study: Study) -> str:
    pairs = _pairs(study)
    words = [f"In EUR of {study.read(RentBasis).rents_price_year}.", pairs.origin]
    for market, label in _OTHER_MARKETS.items():
        if changes := [y[market] - y["base"] for y in pairs.years.values() if market in y]:
            higher, lower = sum(c > 0 for c in changes), sum(c < 0 for c in changes)
            words.append(f"{label}: higher in {higher} of {len(changes)} years, lower in {lower}.")
    return " ".join(words)


def _against_base(market: str) -> Chart:
    return Chart(
        "points",
        lambda study: f"{_MARKETS[market]} against the base, by year: {study.pick(CHARTED)}",
        x="base",
        # The base against itself is the line on which a year's rent has not changed.
        series=[market, "base"],
    )


@result_table(
    "paired_rents",
    "The same year in three markets",
    sheet=DISTRIBUTIONS,
    order=40,
    heavy=True,
    caption=_caption,
    columns=[
        TECHNOLOGY,
        text_column("year", "Year"),
        *(number_column(market, label, "EUR/kW/y") for market, label in _MARKETS.items()),
    ],
    charts=[_against_base(market) for market in _OTHER_MARKETS],
)
def paired_rents(study: Study) -> Iterator[Row]:
    for label, rents in sorted(_pairs(study).years.items(), key=lambda year: year[1]["base"]):
        yield {"technology": study.pick(CHARTED), "year": label} | rents


@step
def _pairs(study: Study) -> _Pairs:
    """The analyst's own rents where they pair, or else those of the market simulation."""
    cases = study.rows(InvestmentCase)
    position = [case.name for case in cases].index(study.pick(CHARTED))
    is_published = study.read(RentSources).returns_rent_source == "published"
    if is_published and (own := _paired({m: _own(study, cases[position], m) for m in _MARKETS})):
        return _Pairs(own, f"Your own rents, paired by their Year on {RENTS.name}.")
    if not has_prices(study, "simulated"):
        return _Pairs({}, f"There is no market simulation to take rents from. {_UNPAIRED}")
    simulated = _paired({market: _simulated(study, position, market) for market in _MARKETS})
    origin = f"Rents from {ILLUSTRATIVE}, on the same weather in each market."
    return _Pairs(simulated, f"{origin} {_UNPAIRED}" if is_published else origin)


def _paired(by_market: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    years = {
        label: {market: rents[label] for market, rents in by_market.items() if label in rents}
        for label in by_market["base"]
    }
    return {label: rents for label, rents in years.items() if len(rents) > 1}


def _own(study: Study, case: InvestmentCase, market: str) -> dict[str, float]:
    """By label, leaving out years whose label is blank or stands twice in the set."""
    if market_samples(study, "published", market, None).of[case.name].note != OWN_RENTS:
        return {}
    found = [
        (row.year, rent)
        for row in study.rows(RentYear)
        if row.year and (row.rent_set or "base") == market
        for header, rent in row.rents.items()
        if folded(header) == folded(case.rent_series or case.name)
    ]
    times = Counter(label for label, _ in found)
    return {label: rent for label, rent in found if times[label] == 1}


def _simulated(study: Study, position: int, market: str) -> dict[str, float]:
    money = study.read(RentBasis).rents_price_year
    plant = hurdle_plants(study)[position]
    (earned,) = yearly_rents(study, (plant,), "simulated", market, price_year=money).of
    if earned is None:
        return {}
    rents = zip(earned.labels, earned.operation.rent_eur_per_kw.tolist(), strict=True)
    return dict(compress(rents, earned.operation.year_weights))
