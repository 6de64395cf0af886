"""Yearly rents of any plants, from imported or simulated hourly prices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.basis.fuel import FUEL, market_fuel_prices, market_year
from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.basis.money import currency, money_factor
from pyxl.chapters.market.fleet_inputs import FleetRow
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_target_years, imported_years
from pyxl.chapters.market.rescaled_history import can_rescale, rescaled_years
from pyxl.chapters.market.year_weights import weighting, year_weights
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.market.earnings import NO_STRIKE, Earnings, Strike, earnings
from pyxl.market.plants import Plant
from pyxl.market.years import CO2, PriceYears, Series

# Rents are dominated by rare tight years. Fewer years than this will usually hold none or too many.
FEWEST_YEARS_TO_RESAMPLE = 30
# No power plant costs this much to run in an ordinary year, so a higher price is one of scarcity.
SCARCITY_EUR_PER_MWH = 500.0


@dataclass(frozen=True, eq=False)
class Rents:
    """Per plant, in order: its earnings or None, and why it has none.

    `provenance` completes "Rents from …". It ends in `weighting`, which names the years that do
    not count as the others do.
    """

    of: tuple[Earnings | None, ...]
    reasons: tuple[str, ...]
    provenance: str
    weighting: str = ""


@step
def yearly_rents(
    study: Study,
    plants: tuple[Plant, ...],
    source: str,
    scenario: str = "base",
    *,
    price_cap: float | Strike = math.inf,
    strike: Strike = NO_STRIKE,
    price_year: int | None = None,
    target_year: int | None = None,
) -> Rents:
    """What plants earn and owe on hourly prices, in the money of `price_year`.

    The plants' costs, `price_cap` [EUR/MWh] and the strike price are in the money of the market.
    A strike price as `price_cap` cuts each price at the strike price of its hour.
    """
    if source != "simulated" and scenario != "base":
        reason = f"Imported prices are one scenario; {scenario} needs the market simulation."
        return Rents((None,) * len(plants), (reason,) * len(plants), "imported prices")
    years = years_in_money(study, source, scenario, market_year(study), target_year)
    factor = money_factor(study, market_year(study), price_year) if price_year else 1.0
    # The strike price's own plant needs prices of gas and CO₂, even if no other plant does.
    priced = [each.reference for each in (strike, price_cap) if isinstance(each, Strike)]
    if isinstance(price_cap, Strike):
        years = replace(years, prices=np.minimum(years.prices, price_cap.at(years.fuel_prices)))
        price_cap = math.inf
    found = earnings(
        years,
        plants,
        price_cap=price_cap,
        strike=strike,
        money_factor=factor,
        year_weights=year_weights(study, years.labels),
    )
    reasons = ("" if each else no_profile(plant) for plant, each in zip(plants, found, strict=True))
    data_notes(study, [*plants, *filter(None, priced)], source, scenario, target_year)
    words = weighting(study, years.labels)
    return Rents(found, tuple(reasons), years.provenance + words, words)


def has_prices(study: Study, source: str) -> bool:
    """Whether this workbook can give hourly prices from that source."""
    if source == "simulated":
        return study.has(FleetRow)
    if source == "rescaled":
        return can_rescale(study)
    return study.has(ImportedFile) and imported_years(study) is not None


def target_years(study: Study, source: str) -> tuple[int, ...]:
    """The future years for which a source has prices of their own."""
    return imported_target_years(study) if source == "imported" else ()


def resampling_warning(years: int, provenance: str) -> str:
    if years >= FEWEST_YEARS_TO_RESAMPLE:
        return ""
    return (
        f"Rents from {provenance} cover only {years} year{'' if years == 1 else 's'}: "
        "too few to resample, so the spread and the risk of returns are unreliable. "
        f"Use {FEWEST_YEARS_TO_RESAMPLE} years or more."
    )


@step
def price_years(study: Study, source: str, scenario: str) -> PriceYears:
    """A source's prices, each year in its own money, with the Fuel sheet for what they lack."""
    years = _supplied_years(study, source, scenario, None)
    return years if source == "simulated" else _with_fuel_prices(study, years, market_year(study))


@step
def years_in_money(
    study: Study, source: str, scenario: str, year: int, target: int | None = None
) -> PriceYears:
    """As `price_years`, but all in the money of `year`."""
    years = _supplied_years(study, source, scenario, target)
    own = years.price_base_years or (market_year(study),) * len(years)
    if set(own) != {year}:
        each = [money_factor(study, base, year) for base in own]
        factors = each[0] if len(set(own)) == 1 else np.array(each)[:, None]
        years = replace(
            years,
            prices=years.prices * factors,
            fuel_prices={name: price * factors for name, price in years.fuel_prices.items()},
            price_base_years=(year,) * len(years),
        )
    return years if source == "simulated" else _with_fuel_prices(study, years, year)


def _with_fuel_prices(study: Study, years: PriceYears, money_year: int) -> PriceYears:
    factor = money_factor(study, market_year(study), money_year)
    fuel_prices = {
        name: _completed(years.fuel_prices.get(name), constant * factor)
        for name, constant in market_fuel_prices(study).items()
    }
    bases = years.price_base_years or (money_year,) * len(years)
    return replace(years, fuel_prices=fuel_prices, price_base_years=bases)


def data_notes(
    study: Study, plants: Sequence[Plant], source: str, scenario: str, target: int | None = None
) -> tuple[str, ...]:
    """What a reader should know of the data behind these plants' rents; also given as notices."""
    years = _supplied_years(study, source, scenario, target)
    notes = [*years.notes]
    if source != "simulated":
        notes += [*_fuel_notes(study, years, plants), *_profile_notes(years, plants)]
    for note in notes:
        study.notice(note)
    return tuple(notes)


def no_profile(plant: Plant) -> str:
    return f"No {_spoken(plant.profile or '')} profile covers these prices; import one with them."


def _supplied_years(study: Study, source: str, scenario: str, target: int | None) -> PriceYears:
    if source == "simulated":
        from pyxl.chapters.market.simulation_steps import simulated_years

        return simulated_years(study, scenario)
    if source == "rescaled":
        return rescaled_years(study)
    years = imported_years(study, target)
    if years is None:
        raise CrmError(
            f'The {study.sheet_name(AUCTION_RULES)} sheet takes rents from "imported", but no '
            "prices are imported. Press Import prices, pass --prices FILE, or pick another source "
            "there."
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
    for name, constant in market_fuel_prices(study).items():
        if name in needed and (missing := _missing_share(years, years.fuel_prices.get(name))):
            price = f"{constant:.4g} {currency(study)}/{'t' if name == CO2 else 'MWh'}"
            lack = (
                f"The {_spoken(name)} price series misses {missing:.1%} of the hours"
                if name in years.fuel_prices
                else f"No {_spoken(name)} price series is imported"
            )
            yield f"{lack}: {price} from the {FUEL.name} sheet stands in."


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
