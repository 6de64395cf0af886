"""What the market simulation shows: prices, loss of load, fleets and de-rating."""

from collections.abc import Iterator

import numpy as np

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.market_prices import MarketYear
from pyxl.chapters.market.fleet_inputs import ADEQUATE, BASE, MUST_RUN, STORAGE, FleetStep, Unit
from pyxl.chapters.market.fleet_search import described, search_states
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.chapters.market.simulation_steps import (
    ILLUSTRATIVE,
    SCENARIOS,
    adequacy,
    adequate_volume_mw,
    derated_capacity_mw,
    derating_factors,
    fuel_prices,
    outcome,
    scenario_fleet,
    weather,
)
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
from pyxl.market.simulation.units import marginal_cost
from pyxl.market.simulation.weather import DAYS, HOURS, MONTH_OF_DAY

SIMULATED_MARKET = Sheet(
    "Simulated market",
    "Market",
    40,
    "Prices and loss of load in the four scenarios of the illustrative single-zone simulation.",
)
ADEQUACY = Sheet(
    "Adequacy",
    "Market",
    42,
    "Each scenario's fleet, its de-rating factors, and the search that led to it.",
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
    euros = market_year(study)
    return f"From {ILLUSTRATIVE} of {year} over {weather(study).provenance}, in EUR of {euros}."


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
    caption=lambda study: f"{simulation_basis(study)} Standard errors are across weather years.",
    columns=[
        text_column("label", "Scenario"),
        number_column("mean_price", "Mean price", "EUR/MWh"),
        number_column("mean_price_se", "Error of the price", "EUR/MWh", 2),
        number_column("lole_h", "Loss of load", "h/y", 2),
        number_column("lole_se_h", "Error of loss of load", "h/y", 2),
        number_column("unserved_gwh", "Unserved energy", "GWh/y", 2),
        number_column("unserved_se_gwh", "Error of unserved energy", "GWh/y", 2),
        percent_column("share_of_years_short", "Years with loss of load", 0),
        number_column("gas_price", "Gas price", "EUR/MWh fuel"),
        text_column("fleet_search", "Fleet search", 24),
        text_column("scenario", "Name in the inputs"),
    ],
    charts=[Chart("column", "Loss of load (illustrative)", x="label", series=["lole_h"])],
)
def summary_table(study: Study) -> Iterator[Row]:
    for scenario, (fleet, _) in SCENARIOS.items():
        found = adequacy(study, scenario)
        price = Estimate.of(outcome(study, scenario).prices.mean(axis=1))
        yield {
            "label": SCENARIO_LABELS[scenario],
            "scenario": scenario,
            "mean_price": price.mean,
            "mean_price_se": price.standard_error,
            "lole_h": found.lole_h.mean,
            "lole_se_h": found.lole_h.standard_error,
            "unserved_gwh": found.unserved_gwh.mean,
            "unserved_se_gwh": found.unserved_gwh.standard_error,
            "share_of_years_short": np.mean(found.yearly_lost_h > 0),
            "gas_price": fuel_prices(study, scenario)["gas"],
            "fleet_search": search_states(study)[fleet],
        }


@headline("base_lole_h", "Loss of load without support", "h/y", table=summary_table, order=10)
def lole_headline(study: Study) -> tuple[float, str]:
    lole_h = adequacy(study, BASE).lole_h.mean
    return lole_h, f"Base scenario of {ILLUSTRATIVE}; fleet {search_states(study)[BASE]}"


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
    lost_h = (result.shortfall_mw > 0).mean(axis=0).reshape(DAYS, HOURS // DAYS).sum(axis=1)
    for month, label in enumerate(_MONTHS):
        days = month == MONTH_OF_DAY
        means = {name: values[days].mean() for name, values in daily.items()}
        yield {"month": label, "lole_h": lost_h[days].sum(), **means}


def _fleet_caption(study: Study) -> str:
    target_h = study.read(SearchRules).adequate_lole_h
    text = (
        f"{simulation_basis(study)} The adequate fleet has {derated_capacity_mw(study):,.0f} "
        f"de-rated MW inside the zone. Corrected to {target_h:g} h of lost load, with storage left "
        f"as it ran, that is {adequate_volume_mw(study):,.0f} MW. De-rating is availability in its "
        "scarcity hours"
    )
    has_scarcity = adequacy(study, ADEQUATE).lole_h.mean > 0
    return f"{text}." if has_scarcity else f"{text}: there are none, so each year's tightest hour."


@result_table(
    "market_fleets",
    "Fleets and de-rating",
    sheet=ADEQUACY,
    order=10,
    heavy=True,
    caption=_fleet_caption,
    columns=[
        text_column("unit", "Name", 30),
        text_column("kind", "Kind", 16),
        number_column("marginal_cost_eur_per_mwh", "Marginal cost", "EUR/MWh"),
        number_column("entered_mw", "On the Fleet sheet", "MW", 0),
        number_column("base_mw", "Base", "MW", 0),
        number_column("adequate_mw", "Adequate", "MW", 0),
        percent_column("derating", "De-rating factor", 1),
        number_column("derated_mw", "De-rated, adequate", "MW", 0),
    ],
)
def fleet_table(study: Study) -> Iterator[Row]:
    fleets = study.rows(Unit), scenario_fleet(study, BASE), scenario_fleet(study, ADEQUATE)
    for unit, base, adequate in zip(*fleets, strict=True):
        derating = derating_factors(study).get(unit.name)
        cost = marginal_cost(unit, fuel_prices(study, BASE))
        yield {
            "unit": unit.name,
            "kind": unit.kind,
            "marginal_cost_eur_per_mwh": None if unit.kind in (STORAGE, MUST_RUN) else cost,
            "entered_mw": unit.capacity_mw,
            "base_mw": base.capacity_mw,
            "adequate_mw": adequate.capacity_mw,
            "derating": derating,
            "derated_mw": None if derating is None else derating * adequate.capacity_mw,
        }


@result_table(
    "market_derating",
    "De-rating by kind",
    sheet=ADEQUACY,
    order=20,
    heavy=True,
    caption="The adequate fleet.",
    columns=[
        text_column("kind", "Kind", 16),
        number_column("capacity_mw", "Capacity", "MW", 0),
        number_column("derated_mw", "De-rated", "MW", 0),
        percent_column("derating", "De-rating factor", 1),
    ],
    charts=[Chart("bar", "Availability in scarcity hours (illustrative)", "kind", ["derating"])],
)
def derating_table(study: Study) -> Iterator[Row]:
    factors = derating_factors(study)
    built = [u for u in scenario_fleet(study, ADEQUATE) if u.capacity_mw and u.name in factors]
    for kind in dict.fromkeys(unit.kind for unit in built):
        capacity_mw = sum(unit.capacity_mw for unit in built if unit.kind == kind)
        derated_mw = sum(u.capacity_mw * factors[u.name] for u in built if u.kind == kind)
        yield {
            "kind": kind,
            "capacity_mw": capacity_mw,
            "derated_mw": derated_mw,
            "derating": derated_mw / capacity_mw,
        }


def _search_caption(study: Study) -> str:
    states = "; ".join(f"{name}: {state}" for name, state in search_states(study).items())
    return f"As found by the last search ({states})."


@result_table(
    "market_search",
    "Steps of the fleet search",
    sheet=ADEQUACY,
    order=30,
    heavy=True,
    caption=_search_caption,
    columns=[
        integer_column("step", "Step"),
        text_column("scenario", "Scenario"),
        text_column("action", "Action", 32),
        percent_column("expected_return", "Expected return of the unit", 1),
        number_column("lole_h", "Loss of load", "h/y", 2),
        number_column("mean_price", "Mean price", "EUR/MWh"),
        text_column("remark", "Remark", 54),
    ],
    charts=[
        Chart(
            "scatter",
            "Loss of load along the search (illustrative)",
            "step",
            ["lole_h"],
            split_by="scenario",
            lines=2,
        )
    ],
)
def search_table(study: Study) -> Iterator[Row]:
    for each in sorted(study.rows(FleetStep), key=lambda each: each.step):
        yield {
            "step": each.step,
            "scenario": each.scenario,
            "action": described(each),
            "expected_return": each.expected_return,
            "lole_h": each.lole_h,
            "mean_price": each.mean_price,
            "remark": each.remark,
        }
