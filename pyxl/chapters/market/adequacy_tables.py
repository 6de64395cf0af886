"""What the market simulation shows of adequacy: need, de-rating, fleets and the search."""

from collections.abc import Iterator

from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.entrants import TECHNOLOGY, entrant_plants, entrants
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.fleet_scenarios import (
    is_kept_on_standard,
    scenario_system,
    standards_h,
    top_up_technology,
)
from pyxl.chapters.market.fleet_search import described, search_states
from pyxl.chapters.market.fleet_units import entered_system, is_in_equilibrium, top_up_name
from pyxl.chapters.market.market_runs import fuel_prices
from pyxl.chapters.market.simulation_steps import (
    adequacy,
    adequate_volume_mw,
    derated_capacity_mw,
    derating,
    in_place_of_storage_mw,
    scarcity_need,
    standard_h,
    standing,
    unit_deratings,
    volume_error_mw,
)
from pyxl.chapters.market.simulation_tables import (
    SIMULATED_MARKET,
    adequacy_basis,
    simulation_basis,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.study import Study
from pyxl.market.plants import plant_of
from pyxl.market.simulation.adequacy import Estimate
from pyxl.market.simulation.search import ADEQUATE, BASE
from pyxl.market.simulation.units import MUST_RUN, NUCLEAR, RESERVOIR, STORAGE

_STORAGE_HOURS = (1, 2, 3, 4, 6, 8, 12)
_NOTABLE_DERATING = 0.1


def _standards_caption(study: Study) -> str:
    text = f"{simulation_basis(study)} {adequacy_basis(study)}{standing(study)[1]}"
    technology = top_up_technology(study) if is_kept_on_standard(study) else None
    return f"{text} Added is de-rated capacity of {technology[0].name}." if technology else text


@result_table(
    "market_standards",
    "Each zone against its standard",
    sheet=SIMULATED_MARKET,
    order=110,
    heavy=True,
    caption=_standards_caption,
    columns=[
        text_column("zone", "Zone", 16),
        number_column("standard_h", "Standard", "h/y", 2),
        number_column("lole_h", "Loss of load", "h/y", 2),
        number_column("lole_se_h", "Standard error", "h/y", 2),
        number_column("unserved_gwh", "Unserved energy", "GWh/y", 2),
        number_column("top_up_mw", "Added to meet the standard", "MW", 0),
    ],
)
def standards_table(study: Study) -> Iterator[Row]:
    system, found = scenario_system(study, ADEQUATE), adequacy(study)
    capacity_mw = {unit.name: unit.capacity_mw for unit in system.fleet}
    for zone, (name, target_h) in enumerate(zip(system.zones, standards_h(study), strict=True)):
        lole_h = Estimate.of(found.lost_h[zone])
        yield {
            "zone": name,
            "standard_h": target_h,
            "lole_h": lole_h.mean,
            "lole_se_h": lole_h.standard_error,
            "unserved_gwh": found.unserved_gwh[zone].mean(),
            "top_up_mw": capacity_mw.get(top_up_name(name), 0.0),
        }


@result_check("The fleet is adequate", table=standards_table, order=50)
def fleet_is_adequate(study: Study) -> Finding:
    return standing(study)


@result_table(
    "market_need",
    "The home zone in its scarcity hours",
    sheet=SIMULATED_MARKET,
    order=120,
    heavy=True,
    caption="Means, on the standard. Zones that are short each shed the same share of their own "
    "deficit.",
    columns=[text_column("item", "Item", 30), number_column("mw", "Power", "MW", 0)],
)
def need_table(study: Study) -> Iterator[Row]:
    need = scarcity_need(study)
    yield {"item": "Load", "mw": need.load_mw}
    yield {"item": "Unserved load", "mw": need.unserved_mw}
    yield {"item": "Net import", "mw": need.cross_border_mw}
    yield {"item": "Supplied at home", "mw": need.load_mw - need.unserved_mw - need.cross_border_mw}
    if is_in_equilibrium(study):
        yield {"item": "De-rated capacity needed", "mw": adequate_volume_mw(study)}
        yield {"item": "Its standard error", "mw": volume_error_mw(study)}


def _meaning(study: Study) -> str:
    if is_in_equilibrium(study):
        return "De-rating is the firm capacity that removes as much unserved energy as one more MW."
    return (
        "De-rating is what a small plant has available in the home zone's scarcity hours. Storage "
        "spreads one full charge a day over them."
    )


@result_table(
    "market_technology_derating",
    "De-rating of new plants",
    sheet=SIMULATED_MARKET,
    order=130,
    heavy=True,
    caption=lambda study: (
        f"{_meaning(study)} A row on Technologies takes this where its own is blank. Only that of "
        "storage, wind and solar is simulated hour by hour: any other plant's is its availability."
    ),
    columns=[
        TECHNOLOGY,
        percent_column("derating", "Simulated", 1),
        percent_column("typed_derating", "Typed", 1),
    ],
)
def technology_derating_table(study: Study) -> Iterator[Row]:
    for entrant, plant in zip(entrants(study), entrant_plants(study), strict=True):
        simulated, typed = derating(study, plant), entrant.row.derating
        if is_in_equilibrium(study) and typed and abs(typed - simulated) > _NOTABLE_DERATING:
            study.notice(
                f"{entrant.name} has a typed de-rating of {typed:.0%}, and the simulation finds "
                f"{simulated:.0%}. The volume counts it at the simulated one, so buying it at the "
                "typed one would miss the standard. Clear the cell to take the simulated one."
            )
        is_by_hour = plant.profile or plant.storage_h
        if is_in_equilibrium(study) and is_by_hour and not (typed or adequacy(study).lole_h[0]):
            study.notice(
                "The simulated home zone never sheds load, so the de-rating of storage, wind and "
                "solar is what they have available in each year's tightest hour. That flatters "
                "storage: type its de-rating on Technologies."
            )
        # Its availability was taken from the typed de-rating, so the simulation confirms nothing.
        is_echo = is_in_equilibrium(study) and not is_by_hour and typed == simulated
        shown = None if is_echo else simulated
        yield {"technology": entrant.name, "derating": shown, "typed_derating": typed}


def simulated_deratings(study: Study) -> dict[str, float]:
    """By name on Technologies. A worksheet function gets them as they were last calculated."""
    return {row["technology"]: row["derating"] for row in study.table(technology_derating_table)}


@result_table(
    "market_storage_derating",
    "De-rating of storage by duration",
    sheet=SIMULATED_MARKET,
    order=140,
    heavy=True,
    caption=lambda study: f"{_meaning(study)} These stores have no losses or outages.",
    columns=[
        integer_column("duration_h", "Duration", "h"),
        percent_column("derating", "De-rating factor", 1),
    ],
    charts=[Chart("scatter", "De-rating of storage (illustrative)", "duration_h", ["derating"])],
)
def storage_derating_table(study: Study) -> Iterator[Row]:
    for hours in _STORAGE_HOURS:
        store = plant_of("Storage", STORAGE, storage_h=hours)
        yield {"duration_h": hours, "derating": derating(study, store)}


def _fleet_caption(study: Study) -> str:
    text = (
        f"The adequate fleet has {derated_capacity_mw(study):,.0f} de-rated MW in the home zone. "
        f"Corrected to {standard_h(study):g} h of lost load, that "
        f"is {adequate_volume_mw(study):,.0f} MW. {_meaning(study)}"
    )
    has_scarcity = adequacy(study).lole_h[0] > 0
    return (
        text
        if has_scarcity
        else f"{text} There is no scarcity: each year's tightest hour stands in."
    )


@result_table(
    "market_fleets",
    "The home zone's fleets",
    sheet=SIMULATED_MARKET,
    order=160,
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
    systems = entered_system(study), scenario_system(study, BASE), scenario_system(study, ADEQUATE)
    fleets = [{unit.name: unit for unit in each.fleet if unit.zone == 0} for each in systems]
    factors, prices = unit_deratings(study), fuel_prices(study, BASE)
    for name, unit in (fleets[0] | fleets[1] | fleets[2]).items():
        entered, base, adequate = (
            each[name].capacity_mw if name in each else 0.0 for each in fleets
        )
        bids_its_cost = unit.kind not in (STORAGE, MUST_RUN, NUCLEAR, RESERVOIR)
        yield {
            "unit": name,
            "kind": unit.kind,
            "marginal_cost_eur_per_mwh": unit.plant.marginal_cost(prices)
            if bids_its_cost
            else None,
            "entered_mw": entered,
            "base_mw": base,
            "adequate_mw": adequate,
            "derating": factors.get(name),
            "derated_mw": factors[name] * adequate if name in factors else None,
        }


@result_table(
    "market_derating",
    "De-rating by kind",
    sheet=SIMULATED_MARKET,
    order=150,
    heavy=True,
    caption="The home zone's adequate fleet. Each store leaves less for the next, so all together "
    "replace more firm capacity than their de-rating says.",
    columns=[
        text_column("kind", "Kind", 16),
        number_column("capacity_mw", "Capacity", "MW", 0),
        number_column("derated_mw", "De-rated", "MW", 0),
        percent_column("derating", "De-rating factor", 1),
        number_column("replaces_mw", "All storage replaces", "MW", 0),
    ],
    charts=[Chart("bar", "De-rating by kind (illustrative)", "kind", ["derating"])],
)
def derating_table(study: Study) -> Iterator[Row]:
    factors = unit_deratings(study)
    fleet = scenario_system(study, ADEQUATE).fleet
    built = [unit for unit in fleet if unit.capacity_mw and unit.name in factors]
    for kind in dict.fromkeys(unit.kind for unit in built):
        capacity_mw = sum(unit.capacity_mw for unit in built if unit.kind == kind)
        derated_mw = sum(u.capacity_mw * factors[u.name] for u in built if u.kind == kind)
        yield {
            "kind": kind,
            "capacity_mw": capacity_mw,
            "derated_mw": derated_mw,
            "derating": derated_mw / capacity_mw,
            "replaces_mw": in_place_of_storage_mw(study) if kind == STORAGE else None,
        }


def _search_caption(study: Study) -> str:
    states = "; ".join(f"{name}: {state}" for name, state in search_states(study).items())
    return f"As found by the last search ({states})."


@result_table(
    "market_search",
    "Steps of the fleet search",
    sheet=SIMULATED_MARKET,
    order=170,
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
        text_column("zone", "Zone", 16),
        number_column("capacity_mw", "Capacity", "MW", 0),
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
            "zone": each.zone,
            "capacity_mw": each.capacity_mw,
        }
