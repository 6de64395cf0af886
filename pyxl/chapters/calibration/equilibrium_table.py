"""What the simulated zones have built and closed, and whether that still fits the inputs."""

import math
from collections.abc import Iterator

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.money import in_result_money
from pyxl.chapters.calibration.margins import Margin, margins, options, zone_earnings
from pyxl.chapters.market.fleet_changes import SEARCH_AGAIN, stored_changes
from pyxl.chapters.market.fleet_scenarios import stage_balance
from pyxl.chapters.market.fleet_units import entered_system, is_in_equilibrium
from pyxl.chapters.market.market_runs import fuel_prices, outcome
from pyxl.chapters.market.simulation_steps import ILLUSTRATIVE, derating, price_years_of
from pyxl.chapters.market.simulation_tables import SIMULATED_MARKET
from pyxl.chapters.market.year_weights import unweighted_words
from pyxl.engine.result_tables import (
    Chart,
    Row,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.study import Study, step
from pyxl.market.earnings import Earnings
from pyxl.market.plants import Plant
from pyxl.market.simulation.search import ADEQUATE

# The market counts as in equilibrium while every margin is within this [EUR/kW/y].
_WITHIN = 2.0


@step
def adequate_margins(study: Study) -> list[Margin]:
    choices = options(
        study, stored_changes(study, ADEQUATE), lambda p, zone: derating(study, p, zone)
    )
    found = stage_balance(study, ADEQUATE)[1]
    return margins(study, choices, lambda zone, plants: _earned_in(study, zone, plants), found)


@step
def _earned_in(study: Study, zone: int, plants: tuple[Plant, ...]) -> tuple[Earnings | None, ...]:
    """A step of its own, so that a change of a fixed cost does not dispatch the plants again."""
    prices = outcome(study, ADEQUATE).zone_prices
    years = price_years_of(study, prices, fuel_prices(study, ADEQUATE), ADEQUATE, zone)
    return zone_earnings(study, years, plants)


def _caption(study: Study) -> str:
    if not is_in_equilibrium(study):
        return "Empty, because market_equilibrium is set to no."
    return (
        f"Adequate scenario of {ILLUSTRATIVE}. A margin is what the last installed kW earns beyond "
        "its costs: zero where capacity is free to enter or leave. The capacity price is per "
        "de-rated kW: the net CONE of the plant that meets the standard, and less in a zone with "
        "capacity to spare. An auction buys more than is built here: its balancing reserve, and "
        f"the load's growth to its delivery year. {in_result_money(study)}"
        f"{unweighted_words(study)}"
    )


@result_table(
    "equilibrium",
    "What is built and closed",
    sheet=SIMULATED_MARKET,
    order=5,
    heavy=True,
    caption=_caption,
    columns=[
        text_column("label", "Capacity", 40),
        number_column("built_mw", "Net capacity added", "MW", 0),
        number_column("margin_eur_per_kw_y", "Margin", "EUR/kW/y"),
        number_column("limit_value_eur_per_kw_y", "Surplus at the capacity limit", "EUR/kW/y"),
        number_column("capacity_price_eur_per_kw_y", "Capacity price", "EUR/kW/y"),
        percent_column("derating", "De-rating", 1),
        text_column("state", "State", 27),
        text_column("zone", "Zone", 16),
        text_column("technology", "Technology or row of Fleet", 32),
    ],
    charts=[
        Chart(
            "bar",
            "Capacity built and closed (illustrative)",
            "label",
            ["built_mw"],
            where=lambda study, row: abs(row["built_mw"]) >= 1,
        )
    ],
)
def equilibrium_table(study: Study) -> Iterator[Row]:
    if not is_in_equilibrium(study):
        return
    zones, top_ups_mw = entered_system(study).zones, stage_balance(study, ADEQUATE)[1].firm_mw
    for each in adequate_margins(study):
        option, choice, margin = each.option, each.option.choice, each.eur_per_kw_y
        built_mw = option.mw + option.tops_up * top_ups_mw[choice.zone] / option.plant.availability
        # There can be no more of an existing plant, just as of a new one at its potential.
        at_limit = option.mw >= choice.most_mw and margin > 0
        yield {
            "label": f"{zones[choice.zone]}: {'new ' * option.is_new}{option.name}",
            "built_mw": built_mw,
            "margin_eur_per_kw_y": 0.0 if at_limit else margin,
            "limit_value_eur_per_kw_y": margin if at_limit else None,
            "capacity_price_eur_per_kw_y": each.capacity_price_eur_per_kw_y,
            "derating": option.holder.derating,
            "state": _state(each, built_mw),
            "zone": zones[choice.zone],
            "technology": option.name,
        }


def _state(margin: Margin, built_mw: float) -> str:
    option = margin.option
    if abs(imbalance := _imbalance(margin)) > _WITHIN:
        return "Too little" if imbalance > 0 else "Too much"
    if not option.is_new:
        is_closed = math.isclose(option.mw, option.choice.least_mw)
        return "Closed" if is_closed else "Partly closed" if option.mw else "Stays"
    if not built_mw or option.mw >= option.choice.most_mw > 0:
        return "Built to its potential" if built_mw else "Not built"
    return "Built to meet the standard" if built_mw > option.mw else "Built"


def _imbalance(margin: Margin) -> float:
    return margin.option.choice.imbalance(margin.option.mw, margin.drives_entry_eur_per_kw_y)


@result_check("Entry and exit are in equilibrium", table=equilibrium_table, order=52)
def is_settled(study: Study) -> Finding:
    if not is_in_equilibrium(study):
        return None, "market_equilibrium is set to no."
    worst = max(adequate_margins(study), key=lambda each: abs(_imbalance(each)), default=None)
    if worst is None or abs(amount := _imbalance(worst)) <= _WITHIN:
        return True, f"No plant would gain over {_WITHIN:g} per kW and year by entering or leaving."
    option, zone = worst.option, entered_system(study).zones[worst.option.choice.zone]
    gains = "earns more than it costs" if amount > 0 else "costs more than it earns"
    return False, (
        f"The simulated fleet is out of equilibrium: {'new ' * option.is_new}{option.name} in "
        f"{zone} {gains}, by {abs(amount):.1f} per kW and year. So the results show your inputs "
        f"before anyone invests or closes. {SEARCH_AGAIN}"
    )
