"""The yearly rents of each investment, from the Rents sheet or from hourly prices."""

import csv
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.market_prices import RentSources, auction_strike
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.market.rent_steps import (
    FEWEST_YEARS_TO_RESAMPLE,
    resampling_warning,
    yearly_rents,
)
from pyxl.chapters.returns.investor_inputs import contract_follows_fuel, contract_strike_price
from pyxl.chapters.returns.return_inputs import (
    CONTRACT_SET,
    RENTS,
    InvestmentCase,
    RentBasis,
    RentYear,
)
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.hurdle.price_cap import capped_rents, rent_above
from pyxl.hurdle.samples import Floats, at_same_ranks, in_proportion
from pyxl.market.earnings import Strike
from pyxl.market.plants import Plant, plant_of
from pyxl.market.years import FUELS, Operation, equivalent_years
from pyxl.resources import DEFAULTS

RECONSTRUCTED = "reconstructed from published statistics"
OWN_RENTS = "your own rents"
SIMULATED = "simulated market, illustrative"
# If a changed column still shares this many values with the shipped one, the analyst pasted over
# only part of it.
_LEFT_OVER_VALUES = 10


@dataclass(frozen=True, eq=False)
class Sample:
    """One technology's sorted yearly rents [EUR/kW/y] and their origin, or why there are none.

    With `year_weights`, each year stands in `rents` as often as its weight asks.
    """

    rents: Floats | None
    note: str
    year_weights: Floats | None = None

    @property
    def year_count(self) -> int:
        return int(np.count_nonzero(self._weights))

    @property
    def equivalent_years(self) -> float:
        return equivalent_years(self._weights)

    @property
    def _weights(self) -> Floats:
        assert self.rents is not None
        return np.ones(self.rents.size) if self.year_weights is None else self.year_weights


@dataclass(frozen=True, eq=False)
class Samples:
    """By technology, in the order of the Investments sheet. `origin` completes "Rents from …"."""

    of: dict[str, Sample]
    origin: str

    @property
    def caption(self) -> str:
        return f"Rents from {self.origin}."


@step
def market_samples(study: Study, source: str, market: str, price_cap: float | None) -> Samples:
    """Rents for the simulated returns, at prices up to `price_cap` [EUR/MWh]."""
    if source == "published":
        return _sheet_samples(study, market, price_cap)
    cap = math.inf if price_cap is None else price_cap * _to_market_money(study)
    return _hourly_samples(study, source, market, cap)


def base_samples(study: Study) -> Samples:
    return market_samples(study, study.read(RentSources).returns_rent_source, "base", None)


@step
def contract_samples(study: Study, with_payback: bool) -> Samples:
    """Rents in an adequate market, or from imported prices as they are.

    In Boudt (2023) a plant pays back what it earns above the strike price, with no stop-loss. That
    is its rent at prices capped there.
    """
    source = study.read(RentSources).contract_rent_source
    strike = contract_strike_price(study) if with_payback else None
    if source != "published":
        market = "adequate" if source == "simulated" else "base"
        if with_payback and contract_follows_fuel(study):
            return _hourly_samples(study, source, market, auction_strike(study))
        return _hourly_samples(study, source, market, math.inf if strike is None else strike)
    if strike is None:
        return _sheet_samples(study, "adequate", None)
    return _sheet_samples_under_strike(study, strike)


@step
def hurdle_plants(study: Study) -> tuple[Plant, ...]:
    """In the money of the market."""
    factor = _to_market_money(study)
    return tuple(
        plant_of(
            case.name,
            "thermal" if case.kind in FUELS else case.kind,
            fuel=case.kind if case.kind in FUELS else None,
            efficiency=case.efficiency,
            emission_t_per_mwh_fuel=case.emission_t_per_mwh_fuel,
            variable_cost_eur_per_mwh=case.variable_cost_eur_per_mwh * factor,
            availability=case.availability,
            storage_h=case.storage_h,
        )
        for case in study.rows(InvestmentCase)
    )


def _to_market_money(study: Study) -> float:
    """The Investments and Scenarios sheets are in the money of the Rents sheet."""
    return money_factor(study, study.read(RentBasis).rents_price_year, market_year(study))


def _hourly_samples(study: Study, source: str, market: str, price_cap: float | Strike) -> Samples:
    plants, year = hurdle_plants(study), study.read(RentBasis).rents_price_year
    found = yearly_rents(study, plants, source, market, price_cap=price_cap, price_year=year)
    note = SIMULATED if source == "simulated" else "imported prices"
    samples = {
        plant.name: _sample_of(each.operation, note) if each else Sample(None, reason)
        for plant, each, reason in zip(plants, found.of, found.reasons, strict=True)
    }
    counts = [each.year_count for each in samples.values() if each.rents is not None]
    if counts and (warning := resampling_warning(min(counts), found.provenance)):
        study.notice(warning)
    return Samples(samples, found.provenance)


def _sample_of(operation: Operation, note: str) -> Sample:
    weights = operation.year_weights
    return Sample(in_proportion(operation.rent_eur_per_kw, weights), note, weights)


def _sheet_samples(study: Study, rent_set: str, cap: float | None) -> Samples:
    cases, series = study.rows(InvestmentCase), _series(study, rent_set)
    missing = Sample(None, f'No rents: the {RENTS.name} sheet has none in the set "{rent_set}".')
    samples = {c.name: series.get(folded(c.rent_series or c.name), missing) for c in cases}
    notes = {sample.note for sample in samples.values() if sample.rents is not None}
    origin = f"the {RENTS.name} sheet"
    if any(RECONSTRUCTED in note for note in notes):
        origin += f", {'' if notes == {RECONSTRUCTED} else 'partly '}{RECONSTRUCTED}"
    if cap is not None:
        responses = {
            case.variable_cost_eur_per_mwh: rents
            for case in cases
            if case.kind == "demand_response" and (rents := samples[case.name].rents) is not None
        }
        market_cap = study.read(RentBasis).rents_price_cap
        samples = {c.name: _capped(c, samples[c.name], cap, responses, market_cap) for c in cases}
    return Samples(samples, origin)


def _capped(
    case: InvestmentCase,
    sample: Sample,
    cap: float,
    responses: dict[float, Floats],
    market_cap: float,
) -> Sample:
    if sample.rents is None or cap >= market_cap:
        return sample
    if case.kind == "demand_response" and case.variable_cost_eur_per_mwh >= cap:
        return Sample(np.zeros_like(sample.rents), sample.note)
    lost = rent_above(cap, responses, market_cap=market_cap, years=sample.rents.size)
    if lost is None:
        need = f"hourly prices, or demand response that activates at {cap:g} EUR/MWh or less"
        return Sample(None, f"No rents: this price limit needs {need}.")
    note = sample.note if cap in responses else f"{sample.note}; price limit interpolated"
    return Sample(capped_rents(sample.rents, case.spike_share * lost), note)


def _sheet_samples_under_strike(study: Study, strike: float) -> Samples:
    """The sheet's own rents after payback if they are for this strike price, else an estimate."""
    given, given_strike = _sheet_samples(study, CONTRACT_SET, None), study.read(RentBasis)
    estimated = _sheet_samples(study, "adequate", strike)
    # A higher strike price never leaves less than the sheet's, and a lower one never more.
    bound = np.maximum if strike > given_strike.rents_strike_price else np.minimum
    samples = {}
    for name, estimate in estimated.of.items():
        known = given.of[name].rents
        if known is not None and strike == given_strike.rents_strike_price:
            samples[name] = given.of[name]
        elif estimate.rents is None:
            samples[name] = estimate
        else:
            rents = estimate.rents
            if known is not None and strike < given_strike.rents_price_cap:
                rents = bound(rents, at_same_ranks(known, rents.size))
            samples[name] = Sample(rents, f"{estimate.note}; payback estimated")
    is_given = any(samples[name] is sample for name, sample in given.of.items())
    return Samples(samples, given.origin if is_given else estimated.origin)


@step
def _series(study: Study, rent_set: str) -> dict[str, Sample]:
    """One rent set's columns, by folded header."""
    columns: dict[str, list[float]] = defaultdict(list)
    for row in study.rows(RentYear):
        if (row.rent_set or "base") == rent_set:
            for header, rent in row.rents.items():
                columns[header].append(rent)
    if few := [
        header for header, rents in columns.items() if len(rents) < FEWEST_YEARS_TO_RESAMPLE
    ]:
        study.notice(
            f'{RENTS.name}, set "{rent_set}": {", ".join(few)} hold fewer than '
            f"{FEWEST_YEARS_TO_RESAMPLE} years: too few to resample, so the spread and the risk of "
            "returns are unreliable."
        )
    origins = {header: _origin(rent_set, header, rents) for header, rents in columns.items()}
    if mixed := [header for header, origin in origins.items() if origin.startswith("partly")]:
        study.notice(
            f'{RENTS.name}, set "{rent_set}": {", ".join(mixed)} mix your own values with '
            "reconstructed ones. If you pasted fewer years, clear the cells below them."
        )
    return {
        folded(header): Sample(np.sort(rents), origins[header]) for header, rents in columns.items()
    }


def _origin(rent_set: str, header: str, rents: list[float]) -> str:
    """Told from the numbers themselves, since pasting over them changes no label."""
    defaults = _default_series()
    if sorted(rents) in defaults.values():
        return RECONSTRUCTED
    shared = set(rents) & set(defaults.get((rent_set, folded(header)), ()))
    is_mixed = len(shared) >= max(_LEFT_OVER_VALUES, len(rents) / 10)
    return f"partly {RECONSTRUCTED}" if is_mixed else OWN_RENTS


@cache
def _default_series() -> dict[tuple[str, str], list[float]]:
    with (DEFAULTS / "rents.csv").open(encoding="utf-8", newline="") as file:
        (_, _, *headers), *rows = csv.reader(file)
    names = [folded(header) for header in headers]
    series = defaultdict(list)
    for rent_set, _, *cells in rows:
        for name, cell in zip(names, cells, strict=True):
            if cell:
                series[rent_set, name].append(float(cell))
    return series
