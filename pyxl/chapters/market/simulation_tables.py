"""What the market simulation shows of prices and trade."""

from collections.abc import Iterator
from string import Template

import numpy as np

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.market_prices import MarketYear
from pyxl.chapters.basis.money import currency
from pyxl.chapters.market.fleet_scenarios import scenario_system
from pyxl.chapters.market.fleet_search import search_notices, search_states
from pyxl.chapters.market.fleet_units import is_in_equilibrium
from pyxl.chapters.market.market_runs import SCENARIOS, fuel_prices, outcome
from pyxl.chapters.market.rent_steps import SCARCITY_EUR_PER_MWH
from pyxl.chapters.market.simulation_steps import (
    EARLIER_METHOD,
    ILLUSTRATIVE,
    adequacy,
    scenario_adequacy,
)
from pyxl.chapters.market.simulation_weather import weather
from pyxl.chapters.market.year_weights import unweighted_words
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    headline,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.market.simulation.adequacy import Estimate
from pyxl.market.simulation.search import ADEQUATE, BASE, CONVERGED
from pyxl.market.simulation.system import link_flows
from pyxl.market.simulation.weather import DAYS, HOURS, MONTH_OF_DAY

SIMULATED_MARKET = Sheet(
    "Simulated market",
    "Market simulation",
    40,
    "The illustrative simulation: what is built and closed, prices, trade, adequacy and de-rating.",
)
SCENARIO_LABELS = {
    "base": "Base",
    "adequate": "Adequate",
    "high_gas": "High gas",
    "adequate_high_gas": "Adequate, high gas",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DURATIONS_H = (1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500, *range(1000, 8001, 500), 8500, 8700)


def simulation_basis(study: Study) -> str:
    year = study.read(MarketYear).market_target_year
    money = f"{currency(study)} of {market_year(study)}"
    over = f"over {weather(study).provenance}, in {money}"
    return f"From {ILLUSTRATIVE} of {year} {over}.{unweighted_words(study)}"


def adequacy_basis(study: Study) -> str:
    if not is_in_equilibrium(study):
        return ""
    return (
        f"Loss of load rests on {adequacy(study).lost_h.shape[1]:,} years of weather and outages. "
    )


def scenario_columns(suffix: str, unit: str) -> list[Column]:
    return [
        number_column(f"{name}_{suffix}", label, unit) for name, label in SCENARIO_LABELS.items()
    ]


@result_table(
    "market_summary",
    "The four scenarios",
    sheet=SIMULATED_MARKET,
    order=10,
    heavy=True,
    caption=lambda study: (
        f"{simulation_basis(study)} {adequacy_basis(study)}For the home zone; standard errors are "
        "across years."
    ),
    columns=[
        text_column("label", "Scenario"),
        number_column("mean_price", "Mean price", "EUR/MWh"),
        number_column("mean_price_se", "Standard error of price", "EUR/MWh", 2),
        number_column("lole_h", "Loss of load", "h/y", 2),
        number_column("lole_se_h", "Standard error of loss of load", "h/y", 2),
        number_column("unserved_gwh", "Unserved energy", "GWh/y", 2),
        number_column("unserved_se_gwh", "Standard error of unserved energy", "GWh/y", 2),
        percent_column("share_of_years_short", "Years with loss of load", 0),
        number_column("gas_price", "Gas price", "EUR/MWh fuel"),
        text_column("fleet_search", "Fleet search", 24),
        text_column("scenario", "Name in the inputs"),
    ],
    charts=[Chart("column", "Loss of load (illustrative)", x="label", series=["lole_h"])],
)
def summary_table(study: Study) -> Iterator[Row]:
    for notice in search_notices(study):
        study.notice(notice)
    for scenario, (fleet, _) in SCENARIOS.items():
        found = scenario_adequacy(study, scenario)
        lole_h, unserved_gwh = Estimate.of(found.lost_h[0]), Estimate.of(found.unserved_gwh[0])
        price = Estimate.of(outcome(study, scenario).prices.mean(axis=1))
        yield {
            "label": SCENARIO_LABELS[scenario],
            "scenario": scenario,
            "mean_price": price.mean,
            "mean_price_se": price.standard_error,
            "lole_h": lole_h.mean,
            "lole_se_h": lole_h.standard_error,
            "unserved_gwh": unserved_gwh.mean,
            "unserved_se_gwh": unserved_gwh.standard_error,
            "share_of_years_short": np.mean(found.lost_h[0] > 0),
            "gas_price": fuel_prices(study, scenario)["gas"],
            "fleet_search": search_states(study)[fleet],
        }


@headline("base_lole_h", "Loss of load without support", "h/y", table=summary_table, order=10)
def lole_headline(study: Study) -> tuple[float, str]:
    lole_h = float(adequacy(study, BASE).lole_h[0])
    basis = f"Without further auctions, in {ILLUSTRATIVE} that starts from the plants on Fleet."
    state = search_states(study)[BASE]
    return lole_h, basis if state == CONVERGED else f"{basis} Fleet search: {state}."


@result_table(
    "market_price_duration",
    "Price reached in so many hours a year",
    sheet=SIMULATED_MARKET,
    order=20,
    heavy=True,
    caption="Over all weather years together.",
    columns=[integer_column("hours", "Hours", "h/y"), *scenario_columns("price", "EUR/MWh")],
    charts=[
        Chart(
            "scatter",
            "Price duration, without the dearest 100 hours (illustrative)",
            x="hours",
            series=[f"{name}_price" for name in SCENARIOS],
            where=lambda study, row: row["hours"] >= 100,
        )
    ],
)
def duration_table(study: Study) -> Iterator[Row]:
    curves = {}
    for name in SCENARIOS:
        prices = outcome(study, name).prices
        curves[f"{name}_price"] = np.sort(prices, axis=None)[-np.array(_DURATIONS_H) * len(prices)]
    for index, hours in enumerate(_DURATIONS_H):
        yield {"hours": hours} | {name: curve[index] for name, curve in curves.items()}


@result_table(
    "market_months",
    "The average year",
    sheet=SIMULATED_MARKET,
    order=30,
    heavy=True,
    caption="Base scenario. Wind and solar are shares of their capacity.",
    columns=[
        text_column("month", "Month"),
        number_column("mean_price", "Mean price", "EUR/MWh"),
        number_column("lole_h", "Loss of load", "h", 2),
        number_column("load_mw", "Load", "MW", 0),
        percent_column("solar", "Solar", 1),
        percent_column("onshore_wind", "Onshore wind", 1),
        percent_column("offshore_wind", "Offshore wind", 1),
    ],
    charts=[Chart("column", "Mean price by month (illustrative)", "month", ["mean_price"])],
)
def month_table(study: Study) -> Iterator[Row]:
    result, years = outcome(study, BASE), weather(study)
    series = {"mean_price": result.prices, "load_mw": years.load_mw, **years.profiles}
    daily = {
        name: each.mean(axis=0).reshape(DAYS, 24).mean(axis=1) for name, each in series.items()
    }
    found = scenario_adequacy(study, BASE)
    short_days = found.hours // 24 % DAYS if found.lost_h[0].any() else np.arange(0)
    lost_h = np.bincount(short_days, minlength=DAYS) / found.lost_h.shape[1]
    for month, label in enumerate(_MONTHS):
        days = month == MONTH_OF_DAY
        means = {name: values[days].mean() for name, values in daily.items()}
        yield {"month": label, "lole_h": lost_h[days].sum(), **means}


_ZONE_CAPTION = "Adequate scenario, from every fifth hour."


@result_table(
    "market_zones",
    "The zones",
    sheet=SIMULATED_MARKET,
    order=40,
    heavy=True,
    caption=Template(
        f"{_ZONE_CAPTION} Net export is to the other zones. Scarcity prices are those above "
        f"{SCARCITY_EUR_PER_MWH:g} $currency/MWh, which no back-test can confirm."
    ),
    columns=[
        text_column("zone", "Zone", 16),
        number_column("mean_price", "Mean price", "EUR/MWh"),
        number_column("negative_h", "Prices below zero", "h/y", 0),
        number_column("scarcity_price_h", "Scarcity prices", "h/y", 0),
        percent_column("share_at_home_price", "Hours at the home zone's price", 0),
        number_column("net_export_twh", "Net export", "TWh/y"),
    ],
    charts=[Chart("column", "Mean price by zone (illustrative)", "zone", ["mean_price"])],
)
def zone_table(study: Study) -> Iterator[Row]:
    run, names = outcome(study, ADEQUATE), scenario_system(study, ADEQUATE).zones
    for name, prices, exports_mw in zip(
        names, run.sampled_prices, run.sampled_exports_mw, strict=True
    ):
        yield {
            "zone": name,
            "mean_price": (run.prices if name == names[0] else prices).mean(dtype=float),
            "negative_h": HOURS * np.mean(prices < 0),
            "scarcity_price_h": HOURS * np.mean(prices > SCARCITY_EUR_PER_MWH),
            "share_at_home_price": np.mean(prices == run.sampled_prices[0]),
            "net_export_twh": HOURS * exports_mw.mean(dtype=float) / 1e6,
        }


@result_table(
    "market_links",
    "The links",
    sheet=SIMULATED_MARKET,
    order=50,
    heavy=True,
    caption=f"{_ZONE_CAPTION} Around a loop of links that are not full, the flows are one of "
    "several that give the same prices.",
    columns=[
        text_column("from_zone", "From", 16),
        text_column("to_zone", "To", 16),
        number_column("forward_twh", "Flow", "TWh/y"),
        number_column("backward_twh", "Flow back", "TWh/y"),
        percent_column("share_congested", "Hours with different prices", 0),
    ],
)
def link_table(study: Study) -> Iterator[Row]:
    run, system = outcome(study, ADEQUATE), scenario_system(study, ADEQUATE)
    flows = link_flows(run.sampled_exports_mw, system.links)
    for link, flow_mw in zip(system.links, flows, strict=True):
        yield {
            "from_zone": system.zones[link.start],
            "to_zone": system.zones[link.end],
            "forward_twh": HOURS * flow_mw.clip(0).mean() / 1e6,
            "backward_twh": HOURS * (-flow_mw).clip(0).mean() / 1e6,
            "share_congested": np.mean(
                run.sampled_prices[link.start] != run.sampled_prices[link.end]
            ),
        }


# A store counts as in equilibrium if it misses no more than this share of a price taker's rent.
# An amount [EUR/kW/y] is added for a store that has hardly anything to earn.
_MOST_MISSED_SHARE, _MOST_MISSED = 0.01, 0.01


@result_table(
    "market_stores",
    "What storage earns in the simulation",
    sheet=SIMULATED_MARKET,
    order=60,
    heavy=True,
    caption=lambda study: (
        f"Adequate scenario, per kW in service, in {currency(study)} of {market_year(study)}. In "
        "equilibrium no store could earn more at the prices that it helps to make, so a new one "
        "can count on them."
    ),
    columns=[
        text_column("store", "Storage", 34),
        number_column("earned_eur_per_kw_y", "On its schedule", "EUR/kW/y"),
        number_column("price_taker_eur_per_kw_y", "As a price taker", "EUR/kW/y"),
        percent_column("missed_share", "Missed", 2),
    ],
)
def store_table(study: Study) -> Iterator[Row]:
    zones = scenario_system(study, ADEQUATE).zones
    for store, earned, best in sorted(outcome(study, ADEQUATE).stores):
        wear = f", {store.cost_eur_per_mwh:.3g} {currency(study)}/MWh" * bool(
            store.cost_eur_per_mwh
        )
        yield {
            "store": f"{zones[store.zone]}: {store.hours:g} h, {store.efficiency:.0%}{wear}",
            "earned_eur_per_kw_y": earned,
            "price_taker_eur_per_kw_y": best,
            "missed_share": 1 - earned / best if best > 0 else None,
        }


@result_check("Storage earns what a price taker would", table=store_table, order=51)
def storage_is_settled(study: Study) -> Finding:
    if not is_in_equilibrium(study):
        return False, EARLIER_METHOD
    if not (stores := outcome(study, ADEQUATE).stores):
        return None, "The simulation has no storage."
    missed = max(1 - each.earned / max(each.best, 1e-9) for each in stores)
    if all(s.best - s.earned <= _MOST_MISSED_SHARE * s.best + _MOST_MISSED for s in stores):
        return True, f"Each simulated store earns within {_MOST_MISSED_SHARE:.0%} of it."
    return False, (
        f"Storage and prices did not converge: a simulated store earns {missed:.1%} less than a "
        f"price taker, so a battery's rent may be too high. See {SIMULATED_MARKET.name}."
    )
