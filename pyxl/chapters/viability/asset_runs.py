"""Runs the assets against the chosen prices, for the Market rents and Viability sheets."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.money import money_factor, result_year
from pyxl.chapters.market.rent_steps import data_notes, no_profile, price_years, years_in_money
from pyxl.chapters.market.year_weights import weighting, year_weights
from pyxl.chapters.viability.asset_inputs import AssetMarket, AssetRow
from pyxl.engine.study import Study, step
from pyxl.market.per_mwh import GASOLINE, KEROSENE, Asset, Carriers, as_plant, mean_fuel_prices
from pyxl.market.plants import Plant
from pyxl.market.years import Operation, PriceYears, Yearly


@dataclass(frozen=True, eq=False)
class AssetRun:
    """An asset, how it bids, and its operation or else None and the reason."""

    asset: Asset
    plant: Plant
    operation: Operation | None
    note: str


@step
def asset_years(study: Study) -> PriceYears:
    if study.read(AssetMarket).asset_price_year is None:
        return price_years(study, *_source(study))
    return years_in_money(study, *_source(study), result_year(study))


def asset_year_weights(study: Study) -> Yearly:
    return year_weights(study, asset_years(study).labels)


def from_asset_money(study: Study) -> float:
    """Moves what is typed for the assets to the money of `asset_years`."""
    year = study.read(AssetMarket).asset_price_year
    return 1.0 if year is None else money_factor(study, year)


def from_market_money(study: Study) -> float:
    """Moves the price cap and the strike price to the money of `asset_years`."""
    is_converted = study.read(AssetMarket).asset_price_year is not None
    return money_factor(study, market_year(study)) if is_converted else 1.0


@step
def carrier_prices(study: Study) -> Carriers:
    market, factor = study.read(AssetMarket), from_asset_money(study)
    return mean_fuel_prices(asset_years(study), asset_year_weights(study)) | {
        KEROSENE: market.synthetic_kerosene_price * factor,
        GASOLINE: market.gasoline_price * factor,
    }


@step
def asset_runs(study: Study) -> tuple[AssetRun, ...]:
    from pyxl.market.dispatch import dispatch

    assets = [row.model.restated(from_asset_money(study)) for row in study.rows(AssetRow)]
    plants = [as_plant(asset, carrier_prices(study)) for asset in assets]
    data_notes(study, plants, *_source(study))
    operations = dispatch(asset_years(study), plants, price_cap=asset_price_cap(study))
    weights = asset_year_weights(study)
    return tuple(
        AssetRun(asset, plant, None, no_profile(plant))
        if operation is None or np.isnan(operation.rent_eur_per_kw[weights > 0]).all()
        else AssetRun(asset, plant, replace(operation, year_weights=weights), "")
        for asset, plant, operation in zip(assets, plants, operations, strict=True)
    )


def prices_used(study: Study) -> str:
    """One sentence for a caption."""
    years, cap = asset_years(study), asset_price_cap(study)
    capped = f", capped at {cap:,.0f} EUR/MWh" if math.isfinite(cap) else ""
    bases = set(years.price_base_years)
    euros = f"in EUR of {bases.pop()}" if len(bases) == 1 else "each in its own year's euros"
    count = f" {len(years)} year{'' if len(years) == 1 else 's'} of"
    if _source(study)[0] == "simulated":
        count = ""  # The simulation names its years itself.
    return f"From{count} {years.provenance}{weighting(study, years.labels)}, {euros}{capped}."


def data_used(study: Study) -> str:
    """`prices_used`, and whatever stood in for missing data."""
    plants = [run.plant for run in asset_runs(study)]
    return " ".join([prices_used(study), *data_notes(study, plants, *_source(study))])


def _source(study: Study) -> tuple[str, str]:
    source = study.read(RentSources).viability_rent_source
    return source, study.read(AssetMarket).asset_scenario if source == "simulated" else "base"


def asset_price_cap(study: Study) -> float:
    cap = study.read(AssetMarket).asset_price_cap
    return math.inf if cap is None else cap * from_market_money(study)
