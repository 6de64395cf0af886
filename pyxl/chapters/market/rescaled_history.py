"""Imported prices, moved to the fuel and CO₂ prices of the delivery year."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyxl.chapters.basis.fuel import FUEL, market_fuel_prices, market_year
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_years
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.market.simulation.bids import REFERENCE_CCGT
from pyxl.market.simulation.rescaling import rescaled_prices
from pyxl.market.years import CO2, PriceYears


def can_rescale(study: Study) -> bool:
    """Whether prices are imported with the gas prices of their time."""
    years = imported_years(study) if study.has(ImportedFile) else None
    return years is not None and "gas" in years.fuel_prices


@step
def rescaled_years(study: Study) -> PriceYears:
    """In the money of the market, with the Fuel sheet's prices as their fuel prices."""
    years = imported_years(study) if can_rescale(study) else None
    if years is None:
        raise CrmError(
            "Rescaled prices need imported electricity prices and the gas prices of the same "
            "years. Import both (--prices FILE --gas FILE), or pick another source of rents."
        )
    now, base = market_fuel_prices(study), market_year(study)
    own_years = years.price_base_years or (base,) * len(years)
    factors = np.array([[money_factor(study, year, base)] for year in own_years])
    then: dict[str, Any] = {}
    notes = [*years.notes]
    for name, spoken in (("gas", "gas"), (CO2, "CO₂")):
        series = np.broadcast_to(years.fuel_prices.get(name, np.nan), years.prices.shape)
        then[name] = np.where(np.isnan(series), now[name], series * factors)
        if missing := np.isnan(series)[~np.isnan(years.prices)].mean():
            notes.append(
                f"No imported {spoken} price covers {missing:.1%} of the hours, so they are "
                f"rescaled as if it had been that of the {FUEL.name} sheet."
            )
    prices = rescaled_prices(
        years.prices * factors,
        cost_then=REFERENCE_CCGT.marginal_cost(then),
        cost_now=REFERENCE_CCGT.marginal_cost(now),
    )
    return replace(
        years,
        prices=prices.astype(np.float32),
        provenance=f"{years.provenance}, rescaled to the delivery year's gas and CO₂",
        price_base_years=(base,) * len(years),
        fuel_prices=now,
        notes=tuple(notes),
    )
