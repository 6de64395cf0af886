"""Yearly rents of any plants, from imported or simulated hourly prices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.basis.market_prices import MARKET_PRICES, MarketPrices
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.finance.discounting import in_prices_of
from pyxl.market.plants import Plant
from pyxl.market.years import CO2, Operation, PriceYears, Series, Yearly

# Rents are dominated by rare tight years. Fewer years than this will usually hold none or too many.
FEWEST_YEARS_TO_RESAMPLE = 30


@dataclass(frozen=True, eq=False)
class Rents:
    """Per plant, in order: its rent in each year [EUR/kW/y] or None, and why it has none.

    `provenance` completes "Rents from …". `notes` say what stood in for missing data.
    """

    samples: tuple[Yearly | None, ...]
    reasons: tuple[str, ...]
    provenance: str
    notes: tuple[str, ...] = ()

    @property
    def resampling_warning(self) -> str:
        counts = [len(sample) for sample in self.samples if sample is not None]
        count = min(counts, default=FEWEST_YEARS_TO_RESAMPLE)
        if count >= FEWEST_YEARS_TO_RESAMPLE:
            return ""
        return (
            f"Rents from {self.provenance} cover only {count} year{'' if count == 1 else 's'}: "
            "too few to resample, so the spread and the risk of returns are unreliable. "
            f"Use {FEWEST_YEARS_TO_RESAMPLE} years or more."
        )


@step
def yearly_rents(
    study: Study,
    plants: tuple[Plant, ...],
    source: str,
    scenario: str = "base",
    *,
    price_cap: float = math.inf,
    strike_price: float = math.inf,
    stop_loss_eur_per_kw_y: float = math.inf,
    price_base_year: int | None = None,
    inflation: float = 0.0,
) -> Rents:
    """Rents from the source "imported" or "simulated", at prices up to `price_cap` [EUR/MWh].

    As in Boudt (2023), a plant pays back what it earns from prices above `strike_price`; the
    stop-loss limits that. With `price_base_year`, rents and stop-loss are in that year's euros.
    """
    from pyxl.market.dispatch import dispatch

    if source == "imported" and scenario != "base":
        reason = f"Imported prices are one scenario; {scenario} needs the market simulation."
        return Rents((None,) * len(plants), (reason,) * len(plants), "imported prices")
    years = price_years(study, source, scenario)
    factors = _price_base_factors(years, price_base_year, inflation)
    free = bounded = dispatch(years, plants, price_cap=min(price_cap, strike_price))
    if math.isfinite(stop_loss_eur_per_kw_y):
        free = dispatch(years, plants, price_cap=price_cap)
    samples = tuple(
        _after_payback(without, within, factors, stop_loss_eur_per_kw_y)
        for without, within in zip(free, bounded, strict=True)
    )
    reasons = tuple(
        no_profile(plant) if sample is None else ""
        for plant, sample in zip(plants, samples, strict=True)
    )
    return Rents(samples, reasons, years.provenance, data_notes(study, plants, source, scenario))


@step
def price_years(study: Study, source: str, scenario: str) -> PriceYears:
    """A source's prices, with the Market prices sheet standing in for what they lack."""
    years = _supplied_years(study, source, scenario)
    if source == "simulated" and years.price_base_years:
        return years
    market = study.read(MarketPrices)
    fuel_prices = {
        name: _completed(years.fuel_prices.get(name), constant)
        for name, constant in market.by_fuel().items()
    }
    bases = years.price_base_years or (market.market_price_base_year,) * len(years)
    return replace(years, fuel_prices=fuel_prices, price_base_years=bases)


def data_notes(
    study: Study, plants: Sequence[Plant], source: str, scenario: str
) -> tuple[str, ...]:
    """What a reader should know of the data behind these plants' rents; also given as notices."""
    years = _supplied_years(study, source, scenario)
    notes = [*years.notes]
    if source == "imported":
        notes += [*_fuel_notes(study, years, plants), *_profile_notes(years, plants)]
    for note in notes:
        study.notice(note)
    return tuple(notes)


def no_profile(plant: Plant) -> str:
    return f"No {_spoken(plant.profile or '')} profile covers these prices; import one with them."


def _supplied_years(study: Study, source: str, scenario: str) -> PriceYears:
    if source == "simulated":
        from pyxl.chapters.market.simulation_steps import simulated_years

        return simulated_years(study, scenario)
    from pyxl.chapters.market.imported_prices import imported_years

    years = imported_years(study)
    if years is None:
        raise CrmError(
            f'The {MARKET_PRICES.name} sheet takes rents from "imported", but no prices are '
            "imported. Press Import prices, pass --prices FILE, or pick another source there."
        )
    return years


def _completed(series: float | Series | None, constant: float) -> float | Series:
    if series is None:
        return constant
    if isinstance(series, float):
        return series
    return np.where(np.isnan(series), np.float32(constant), series)


def _missing_share(years: PriceYears, series: float | Series | None) -> float:
    """The share of the priced steps in which a series has no value."""
    if series is None:
        return 1.0
    priced = ~np.isnan(years.prices)
    return int((np.isnan(series) & priced).sum()) / max(int(priced.sum()), 1)


def _fuel_notes(study: Study, years: PriceYears, plants: Sequence[Plant]) -> Iterator[str]:
    needed = {name for plant in plants for name in plant.priced_inputs}
    for name, constant in study.read(MarketPrices).by_fuel().items():
        if name in needed and (missing := _missing_share(years, years.fuel_prices.get(name))):
            price = f"{constant:g} {'EUR/t' if name == CO2 else 'EUR/MWh'}"
            lack = (
                f"The {_spoken(name)} price series misses {missing:.1%} of the hours"
                if name in years.fuel_prices
                else f"No {_spoken(name)} price series is imported"
            )
            yield f"{lack}: {price} from the {MARKET_PRICES.name} sheet stands in."


def _profile_notes(years: PriceYears, plants: Sequence[Plant]) -> Iterator[str]:
    for name in dict.fromkeys(plant.profile for plant in plants if plant.profile):
        if name not in years.profiles:
            yield f"No {_spoken(name)} profile is imported, so such plants have no rent."
        elif missing := _missing_share(years, years.profiles[name]):
            yield (
                f"The {_spoken(name)} profile misses {missing:.1%} of the hours: short gaps are "
                "scaled for, and years with longer ones are left out."
            )


def _spoken(name: str) -> str:
    return "CO₂" if name == CO2 else name.replace("_", " ")


def _price_base_factors(years: PriceYears, to_year: int | None, inflation: float) -> Yearly:
    if to_year is None:
        return np.ones(len(years))
    return np.array(
        [
            in_prices_of(1, from_year=base, to_year=to_year, inflation=inflation)
            for base in years.price_base_years
        ]
    )


def _after_payback(
    free: Operation | None, bounded: Operation | None, factors: Yearly, stop_loss: float
) -> Yearly | None:
    if free is None or bounded is None:
        return None
    rents = np.maximum(
        bounded.rent_eur_per_kw * factors, free.rent_eur_per_kw * factors - stop_loss
    )
    covered = rents[~np.isnan(rents)]
    return covered if len(covered) else None
