"""The Market rents sheet: what each asset earns, what it pays back, and the prices behind that."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pyxl.chapters.viability.asset_inputs import AssetContract, AssetMarket, asset_strike
from pyxl.chapters.viability.asset_runs import (
    AssetRun,
    asset_price_cap,
    asset_runs,
    asset_year_weights,
    asset_years,
    carrier_prices,
    data_used,
    from_asset_money,
    from_market_money,
    prices_used,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.market.duration import HOURS_PER_YEAR, mean_prices, price_duration
from pyxl.market.payback import paid_back
from pyxl.market.per_mwh import FLEXIBLE_DEMAND, MeanYear
from pyxl.market.years import Yearly

MARKET_RENTS = Sheet(
    "Market rents",
    "Viability",
    70,
    "What each asset earns from hourly prices, what it pays back, and the price-duration curve.",
)

_PER_KW = "EUR/kW/y"
_DURATION_HOURS = (
    1,
    3,
    10,
    25,
    50,
    75,
    100,
    150,
    200,
    *range(250, 8600, 250),
    8650,
    8700,
    HOURS_PER_YEAR,
)
# Scarcity prices would flatten the rest of the curve, so they have a chart of their own.
_PEAK_HOURS = 250
_CURVES = ("mean_eur_per_mwh", "cheapest_year_eur_per_mwh", "dearest_year_eur_per_mwh")


_OPERATION_COLUMNS = (
    number_column("running_h", "Running", "h/y", 0),
    number_column("full_load_h", "Full load", "h/y", 0),
    number_column("capture_price_eur_per_mwh", "Capture price", "EUR/MWh"),
)


@result_table(
    "asset_rents",
    "Yearly rent per kW of electric power",
    sheet=MARKET_RENTS,
    order=10,
    heavy=True,
    caption=lambda study: (
        f"{data_used(study)} Flexible demand's rent is what it saves against its bid, and its "
        "capture price is the price it pays."
    ),
    columns=[
        text_column("asset", "Asset"),
        text_column("kind", "Kind"),
        number_column("rent_eur_per_kw_y", "Mean rent", _PER_KW),
        number_column("min_rent_eur_per_kw_y", "Worst year", _PER_KW),
        number_column("max_rent_eur_per_kw_y", "Best year", _PER_KW),
        *_OPERATION_COLUMNS,
        text_column("note", "Note", 40),
    ],
    charts=[Chart("bar", "Mean yearly rent", x="asset", series=["rent_eur_per_kw_y"])],
)
def asset_rents(study: Study) -> Iterator[Row]:
    for run in asset_runs(study):
        row: Row = {"asset": run.asset.name, "kind": run.asset.kind, "note": run.note}
        if run.operation:
            rents = run.operation.rent_eur_per_kw[run.operation.year_weights > 0]
            row |= _operation_cells(run, MeanYear.of(run.operation))
            row |= {"min_rent_eur_per_kw_y": np.nanmin(rents)}
            row |= {"max_rent_eur_per_kw_y": np.nanmax(rents)}
        yield row


@result_table(
    "asset_payback",
    "Under a capacity contract",
    sheet=MARKET_RENTS,
    order=20,
    heavy=True,
    caption=lambda study: (
        f"{prices_used(study)} Yearly means per kW installed, for the assets with a de-rating. "
        "Income is rent plus remuneration less the payback paid."
        + " The month's mean price is added to the strike price." * asset_strike(study).is_indexed
        + " The strike price follows gas and CO₂, and is shown at their mean prices."
        * bool(asset_strike(study).reference)
    ),
    columns=[
        text_column("asset", "Asset"),
        number_column("strike_price_eur_per_mwh", "Strike price", "EUR/MWh", 0),
        number_column("rent_eur_per_kw_y", "Rent", _PER_KW),
        number_column("remuneration_eur_per_kw_y", "Remuneration", _PER_KW),
        number_column("obligation_eur_per_kw_y", "Payback before stop-loss", _PER_KW),
        number_column("payback_eur_per_kw_y", "Payback paid", _PER_KW),
        percent_column("stop_loss_share", "Years at the stop-loss", 1),
        number_column("income_eur_per_kw_y", "Income", _PER_KW),
    ],
    charts=[
        Chart(
            "bar",
            "Remuneration and payback",
            x="asset",
            series=["remuneration_eur_per_kw_y", "payback_eur_per_kw_y"],
        )
    ],
)
def asset_payback(study: Study) -> Iterator[Row]:
    for run in asset_runs(study):
        if run.asset.derating is not None:
            yield _payback_row(study, run, run.asset.derating)


@result_table(
    "price_duration",
    "Price duration",
    sheet=MARKET_RENTS,
    order=15,
    heavy=True,
    caption=lambda study: (
        f"{prices_used(study)} The price that is reached or passed in so many hours of a year. "
        "The cheapest and dearest years are those by mean price."
    ),
    columns=[
        number_column("hours", "Hours", "h/y", 0),
        number_column("mean_eur_per_mwh", "Mean of all years", "EUR/MWh"),
        number_column("cheapest_year_eur_per_mwh", "Cheapest year", "EUR/MWh"),
        number_column("dearest_year_eur_per_mwh", "Dearest year", "EUR/MWh"),
    ],
    charts=[
        Chart(
            "scatter",
            f"Price duration, without the {_PEAK_HOURS} dearest hours",
            x="hours",
            series=_CURVES,
            where=lambda study, row: row["hours"] >= _PEAK_HOURS,
        ),
        Chart(
            "scatter",
            f"Price duration, the {_PEAK_HOURS} dearest hours",
            x="hours",
            series=_CURVES,
            where=lambda study, row: row["hours"] <= _PEAK_HOURS,
        ),
    ],
)
def price_duration_table(study: Study) -> Iterator[Row]:
    curves = np.minimum(price_duration(asset_years(study), _DURATION_HOURS), asset_price_cap(study))
    weights = asset_year_weights(study)
    means = np.where(weights > 0, _mean_prices(study), np.nan)
    for hours, prices in zip(_DURATION_HOURS, curves.T, strict=True):
        yield {
            "hours": hours,
            "mean_eur_per_mwh": np.average(prices, weights=weights),
            "cheapest_year_eur_per_mwh": prices[np.nanargmin(means)],
            "dearest_year_eur_per_mwh": prices[np.nanargmax(means)],
        }


def _yearly_caption(study: Study) -> str:
    listed = len(_listed_years(study))
    if listed == len(asset_years(study)):
        return prices_used(study)
    return (
        f"{prices_used(study)} Only {listed} are listed, spread evenly by mean price; "
        "asset_years_listed sets how many."
    )


@result_table(
    "asset_rents_by_year",
    "Year by year",
    sheet=MARKET_RENTS,
    order=30,
    heavy=True,
    caption=_yearly_caption,
    columns=[
        text_column("asset", "Asset"),
        text_column("year", "Year"),
        number_column("mean_price_eur_per_mwh", "Mean price", "EUR/MWh"),
        number_column("rent_eur_per_kw_y", "Rent", _PER_KW),
        *_OPERATION_COLUMNS,
    ],
)
def asset_rents_by_year(study: Study) -> Iterator[Row]:
    labels, means, listed = asset_years(study).labels, _mean_prices(study), _listed_years(study)
    for run in asset_runs(study):
        if run.operation is None:
            continue
        for year in listed:
            yield {
                "asset": run.asset.name,
                "year": labels[year],
                "mean_price_eur_per_mwh": means[year],
                **_operation_cells(run, MeanYear.of(run.operation, year)),
            }


@step
def _mean_prices(study: Study) -> Yearly:
    return mean_prices(asset_years(study), asset_price_cap(study))


def _listed_years(study: Study) -> list[int]:
    means, most = _mean_prices(study), study.read(AssetMarket).asset_years_listed
    if len(means) <= most:
        return list(range(len(means)))
    ranks = np.linspace(0, len(means) - 1, most).round().astype(int)
    return np.argsort(means, kind="stable")[ranks].tolist()


def _operation_cells(run: AssetRun, year: MeanYear) -> Row:
    buys = run.asset.kind in FLEXIBLE_DEMAND
    return {
        "rent_eur_per_kw_y": year.rent_eur_per_kw,
        "running_h": year.running_h,
        "full_load_h": year.full_load_h,
        "capture_price_eur_per_mwh": year.purchases_eur_per_mwh if buys else year.sales_eur_per_mwh,
    }


def _payback_row(study: Study, run: AssetRun, derating: float) -> Row:
    contract, strike = study.read(AssetContract), asset_strike(study)
    strike = replace(strike, price=strike.price * from_market_money(study))
    # Demand response that declares no price of its own pays back like any other plant.
    bidder = (
        run.plant
        if contract.asset_declared_price
        else replace(run.plant, variable_cost_eur_per_mwh=0.0)
    )
    terms = strike.terms_for(bidder)
    per_kw = contract.asset_remuneration * from_asset_money(study)
    rents = run.operation.rent_eur_per_kw if run.operation else None
    known = slice(None) if rents is None else ~np.isnan(rents)
    mean = partial(np.average, weights=asset_year_weights(study)[known])
    due = terms.owed(asset_years(study), asset_price_cap(study))[known]
    owed, paid = (
        paid_back(due, contracted_share=derating, stop_loss_eur_per_kw_y=limit)
        for limit in (math.inf, per_kw if contract.asset_stop_loss else math.inf)
    )
    rent = math.nan if rents is None else mean(rents[known])
    remuneration = per_kw * derating
    return {
        "asset": run.asset.name,
        "strike_price_eur_per_mwh": terms.at(carrier_prices(study)),
        "rent_eur_per_kw_y": rent,
        "remuneration_eur_per_kw_y": remuneration,
        "obligation_eur_per_kw_y": mean(owed),
        "payback_eur_per_kw_y": mean(paid),
        "stop_loss_share": mean(paid < owed),
        "income_eur_per_kw_y": rent + remuneration - mean(paid),
    }
