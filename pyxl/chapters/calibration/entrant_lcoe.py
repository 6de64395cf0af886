"""Each new plant's levelised cost, at the hours that it runs in the market that gives its rent."""

from collections.abc import Iterator

from pyxl.chapters.basis.costs import Costs, entrant_costs
from pyxl.chapters.basis.entrants import TECHNOLOGY, entrant_position
from pyxl.chapters.basis.generators import STORAGE, variable_cost_of
from pyxl.chapters.basis.market_prices import AUCTION_RULES, RentSources
from pyxl.chapters.basis.money import money_factor, result_year
from pyxl.chapters.calibration.earners import PUBLISHED, Earned, new_life_rents
from pyxl.chapters.calibration.entrant_returns import NEW_PLANTS
from pyxl.chapters.calibration.net_cone_tables import HURDLE_RATE
from pyxl.chapters.calibration.net_cones import NetCone, net_cone_basis, net_cones
from pyxl.chapters.calibration.stored_results import stored
from pyxl.engine.grid import folded
from pyxl.engine.lambdas import Twin
from pyxl.engine.records import record
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.study import Study
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError
from pyxl.lcoe.in_market import FixedCosts, cost_and_revenue, level_year

# Below this the fixed cost falls on so few MWh that a few hours more or less change it entirely.
_FEW_HOURS = 200
_NO_HOURS = "No hourly prices, so no running hours"
_COST = number_column("lcoe_eur_per_mwh", "Levelised cost", "EUR/MWh")
_REVENUE = number_column("revenue_eur_per_mwh", "Revenue", "EUR/MWh")
_HOURS = number_column("full_load_h", "Full load", "h/y", 0)
_RUNNING = number_column("running_eur_per_mwh", "Running cost", "EUR/MWh")


def _caption(study: Study) -> str:
    if _source(study) == PUBLISHED:
        return (
            "Published rents come without hours. Choose imported or simulated prices for new "
            f"plants on {study.sheet_name(AUCTION_RULES)}, or give your own hours to "
            "CRM_LEVELISED_COST."
        )
    return (
        "Per MWh sold, at each plant's own rate. Revenue is sales and ancillary income less "
        f"payback, without the capacity payment; viability is revenue less cost. "
        f"{net_cone_basis(study)}"
    )


@result_table(
    "technology_lcoe",
    "Levelised cost",
    sheet=NEW_PLANTS,
    order=30,
    heavy=True,
    caption=_caption,
    columns=[
        TECHNOLOGY,
        _COST,
        _REVENUE,
        number_column("viability_eur_per_mwh", "Viability", "EUR/MWh"),
        _HOURS,
        number_column("fixed_eur_per_mwh", "Capital and fixed O&M", "EUR/MWh"),
        _RUNNING,
        number_column("charging_eur_per_mwh", "Of which charging", "EUR/MWh"),
        HURDLE_RATE,
        integer_column("price_year", "Price base"),
        text_column("note", "Note", 40),
    ],
    charts=[
        Chart(
            "bar",
            f"Cost and revenue per MWh of the plants that run {_FEW_HOURS} hours or more",
            x="technology",
            series=[_COST.name, _REVENUE.name],
            where=lambda study, row: (row[_HOURS.name] or 0) >= _FEW_HOURS,
        )
    ],
)
def technology_lcoe(study: Study) -> Iterator[Row]:
    for cone, earned in zip(net_cones(study), new_life_rents(study, _source(study)), strict=True):
        yield {
            "technology": cone.name,
            HURDLE_RATE.name: cone.costs.rate,
            "price_year": result_year(study),
            **({"note": _NO_HOURS} if _source(study) == PUBLISHED else _figures(cone, earned)),
        }


@udf(
    "CRM_LEVELISED_COST",
    "Levelised cost in $currency/MWh of a technology, as on New plants: at its own rate, in the "
    "money of the results. Hours and running cost are those of the last recalculation.",
    args={
        "technology": "A name on the Technologies sheet.",
        "hours": "Your own full-load hours a year; for storage, of discharge.",
        "running_cost": "Your own fuel, CO2, variable O&M and charging cost, in $currency per MWh "
        "sold.",
    },
    example={"technology": "OCGT large (200 MW)", "hours": 500},
    twin=Twin(
        lambda study: stored(study, technology_lcoe, "lcoe_eur_per_mwh", technology="<technology>"),
        limits="#N/A for hours or a running cost of your own.",
        is_stored=True,
    ),
)
def crm_levelised_cost(
    study: Study, technology: str, hours: float | None = None, running_cost: float | None = None
) -> float:
    costs = entrant_costs(study)[entrant_position(study, technology)]
    entrant = costs.entrant
    if hours is not None and hours < 1:
        raise CrmError(f"hours is {hours:g}. Enter full-load hours a year, not a capacity factor.")
    last = _last_calculated(study, entrant.name) if None in (hours, running_cost) else {}
    hours = hours or last.get(_HOURS.name)
    if not hours:
        raise CrmError(f"{entrant.name}: {last['note']}. Give your own hours.")
    if running_cost is None and last.get(_RUNNING.name) is not None:
        running_cost = last[_RUNNING.name] * money_factor(study, round(last["price_year"]))
    if running_cost is None:
        if entrant.kind == STORAGE:
            raise CrmError(f"{entrant.name}: {last['note']}. Give running_cost, with its charging.")
        running_cost = variable_cost_of(study, entrant, result_year(study)).total
    return _fixed(costs).levelised(full_load_h=hours, running_eur_per_mwh=running_cost)


def _source(study: Study) -> str:
    return study.read(RentSources).net_cone_rent_source


def _fixed(costs: Costs) -> FixedCosts:
    return record(FixedCosts, costs, costs.entrant)


def _figures(cone: NetCone, earned: Earned) -> Row:
    if earned.rent is None:
        return {"note": earned.origin}
    fixed = _fixed(cone.costs)
    year = level_year({n: each.operation for n, each in earned.by_year_of_life.items()}, fixed)
    if year.full_load_h <= 0:
        return {_HOURS.name: 0.0, "note": "Never runs at these prices"}
    income = earned.rent.eur_per_kw_y + cone.ancillary_eur_per_kw_y
    per_mwh = cost_and_revenue(year, fixed, income_eur_per_kw_y=income)
    return {
        _COST.name: per_mwh.cost,
        _REVENUE.name: per_mwh.revenue,
        "viability_eur_per_mwh": per_mwh.viability,
        _HOURS.name: year.full_load_h,
        "fixed_eur_per_mwh": per_mwh.fixed,
        _RUNNING.name: per_mwh.running,
        "charging_eur_per_mwh": per_mwh.charging if cone.costs.entrant.kind == STORAGE else None,
        "note": "Hardly runs: judge it by net CONE" if year.full_load_h < _FEW_HOURS else "",
    }


def _last_calculated(study: Study, name: str) -> Row:
    """A technology's row, which a UDF reads from the sheet, where it may have been typed over."""
    if _source(study) == PUBLISHED:
        return {"note": _NO_HOURS}
    for row in study.table(technology_lcoe):
        numbers = (row["price_year"] or "", row[_HOURS.name] or 0, row[_RUNNING.name] or 0)
        is_usable = all(isinstance(each, int | float) for each in numbers)
        if is_usable and folded(row["technology"]) == folded(name) and row["note"] != _NO_HOURS:
            return row
    raise CrmError(
        f"The hours of {name} are not on the sheet {NEW_PLANTS.name} yet. Press Recalculate CONE."
    )
