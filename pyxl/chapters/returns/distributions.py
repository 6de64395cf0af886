"""The Distributions sheet: statistics of the rents, and histograms of rents and returns."""

from collections.abc import Iterator
from itertools import pairwise

from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.returns.investment_rents import Samples, base_samples, contract_samples
from pyxl.chapters.returns.return_inputs import CONTRACT_SET, InvestmentCase, RentBasis
from pyxl.chapters.returns.return_tables import RENT_NOTE, STATISTICS, TECHNOLOGY
from pyxl.chapters.returns.simulated_returns import base_outcomes, path_returns
from pyxl.engine.input_groups import Picker
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.finance.risk import return_statistics
from pyxl.hurdle.samples import HIGH_RENT_EUR_PER_KW_Y, Floats, bin_edges, bin_shares

DISTRIBUTIONS = Sheet(
    "Distributions", "Hurdle rates", 90, "How the yearly rents and the returns are distributed."
)
CHARTED = Picker("histogram_technology", "Technology to chart", DISTRIBUTIONS, InvestmentCase)
_UNIT = "EUR/kW/y"
_SETS = {"base": "Base", "adequate": "Adequate", CONTRACT_SET: "Adequate, after payback"}
_SHOWN = ("mean", "minimum", "median", "maximum", "skewness", "kurtosis")


def _rent_sets(study: Study) -> dict[str, Samples]:
    samples = (base_samples(study), contract_samples(study, False), contract_samples(study, True))
    return dict(zip(_SETS, samples, strict=True))


def _origins(study: Study) -> str:
    return " ".join(dict.fromkeys(samples.caption for samples in _rent_sets(study).values()))


@result_table(
    "rent_statistics",
    "Yearly rents",
    sheet=DISTRIBUTIONS,
    order=10,
    heavy=True,
    picker=CHARTED,
    caption=lambda study: (
        f"In EUR of {study.read(RentBasis).rents_price_year}. The base set is behind the simulated "
        "returns, the adequate sets are behind the capacity contract."
    ),
    columns=[
        text_column("rent_set", "Rent set"),
        TECHNOLOGY,
        integer_column("years", "Years"),
        number_column("mean", "Mean", _UNIT, 2),
        number_column("sd", "Standard deviation", _UNIT, 2),
        percent_column("p_zero", "Years without rent", 1),
        percent_column("p_high", f"Years above {HIGH_RENT_EUR_PER_KW_Y:g} {_UNIT}", 1),
        number_column("minimum", "Lowest", _UNIT, 2),
        number_column("median", "Median", _UNIT, 2),
        number_column("maximum", "Highest", _UNIT, 2),
        STATISTICS["skewness"],
        STATISTICS["kurtosis"],
        RENT_NOTE,
    ],
)
def rent_statistics(study: Study) -> Iterator[Row]:
    for rent_set, samples in _rent_sets(study).items():
        for name, sample in samples.of.items():
            row: Row = {"rent_set": rent_set, "technology": name, "rents": sample.note}
            if (rents := sample.rents) is not None:
                statistics = return_statistics(rents, wacc=0)
                row |= {figure: getattr(statistics, figure) for figure in _SHOWN}
                row["years"] = sample.year_count
                if (years := sample.equivalent_years) > 1:
                    row["sd"] = rents.std() * (years / (years - 1)) ** 0.5
                row["p_zero"] = (rents == 0).mean()
                row["p_high"] = (rents > HIGH_RENT_EUR_PER_KW_Y).mean()
            yield row


@result_table(
    "rent_histogram",
    "Histogram of rents",
    sheet=DISTRIBUTIONS,
    order=20,
    heavy=True,
    caption=lambda study: f"Share of the years. {_origins(study)}",
    columns=[
        TECHNOLOGY,
        text_column("bin", f"Rent, {_UNIT}"),
        *(percent_column(name, label, 1) for name, label in _SETS.items()),
    ],
    charts=[
        Chart(
            "column",
            lambda study: f"Yearly rents in {_UNIT}: {study.pick(CHARTED)}",
            x="bin",
            series=list(_SETS),
        )
    ],
)
def rent_histogram(study: Study) -> Iterator[Row]:
    name = study.pick(CHARTED)
    found = {key: samples.of[name].rents for key, samples in _rent_sets(study).items()}
    yield from _histogram(name, {key: rents for key, rents in found.items() if rents is not None})


@result_table(
    "return_histogram",
    "Histogram of returns",
    sheet=DISTRIBUTIONS,
    order=30,
    heavy=True,
    caption=lambda study: f"Base scenario. {base_samples(study).caption}",
    columns=[
        TECHNOLOGY,
        text_column("bin", "Return, %"),
        percent_column("share", "Share of the paths", 1),
    ],
    charts=[
        Chart(
            "column",
            lambda study: f"Returns in %: {study.pick(CHARTED)}",
            x="bin",
            series=["share"],
        )
    ],
)
def return_histogram(study: Study) -> Iterator[Row]:
    name = study.pick(CHARTED)
    if run := base_outcomes(study)[name].run:
        yield from _histogram(name, {"share": 100 * path_returns(run, study.read(Sampling))})


def _histogram(technology: str, samples: dict[str, Floats]) -> Iterator[Row]:
    if not samples:
        return
    edges = bin_edges(list(samples.values()))
    shares = {key: bin_shares(sample, edges) for key, sample in samples.items()}
    # A true minus sign, so that no spreadsheet takes a label for a formula.
    shown = [f"{edge:.9g}".replace("-", "−") for edge in edges]
    labels = [f"{low} to {high}" for low, high in pairwise(shown)] + [f"{shown[-1]} or more"]
    for index, label in enumerate(labels):
        yield {"technology": technology, "bin": label} | {k: s[index] for k, s in shares.items()}
