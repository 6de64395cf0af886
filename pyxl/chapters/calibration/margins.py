"""What the last MW of each kind of capacity earns beyond its costs, in each simulated zone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.market_prices import RentRules, auction_strike
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.starts import price_taker, with_starts
from pyxl.chapters.calibration.earners import existing_earners, new_earner
from pyxl.chapters.calibration.eligibility import exclusions
from pyxl.chapters.market.fleet_changes import Change, potential_mw
from pyxl.chapters.market.fleet_rows import existing_units_of, fleet_rows
from pyxl.chapters.market.fleet_scenarios import standards_h, top_up_technology
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.cone.life_rents import Holder, life_rent, own_remuneration
from pyxl.cone.rent_errors import RentErrors
from pyxl.engine.study import Study
from pyxl.market.earnings import Earnings, earnings
from pyxl.market.plants import Plant
from pyxl.market.simulation.adequacy import Balance
from pyxl.market.simulation.free_entry import Choice
from pyxl.market.simulation.units import BUYERS, IMPORT, STORAGE, THERMAL
from pyxl.market.years import PriceYears


@dataclass(frozen=True)
class Option:
    """A technology that a zone may build, or a row of Fleet that it may close.

    `plant` and `holder` are those of its last MW, once `mw` are built or, below zero, closed.
    """

    name: str
    choice: Choice
    mw: float
    plant: Plant
    holder: Holder
    tops_up: bool = False

    @property
    def is_new(self) -> bool:
        return self.choice.least_mw == 0


@dataclass(frozen=True)
class Margin:
    """Per installed kW, in the money of the results. The capacity price is per de-rated kW.

    A plant takes a capacity contract only if that is worth more than the payback which it brings.
    """

    option: Option
    capacity_price_eur_per_kw_y: float
    with_contract_eur_per_kw_y: float
    without_contract_eur_per_kw_y: float

    @property
    def eur_per_kw_y(self) -> float:
        return max(self.with_contract_eur_per_kw_y, self.without_contract_eur_per_kw_y)

    @property
    def drives_entry_eur_per_kw_y(self) -> float:
        """The top-up is built to the standard, and beyond it only if the market alone pays."""
        return self.without_contract_eur_per_kw_y if self.option.tops_up else self.eur_per_kw_y


def options(
    study: Study, changes: Sequence[Change], derating: Callable[[Plant, int], float]
) -> list[Option]:
    """In an order that sorting rows does not change. `derating` is of a plant in a zone."""
    mw = {(each.zone, each.name, each.mw > 0): each.mw for each in changes}
    system, top_up, found = entered_system(study), top_up_technology(study), []
    may_build = study.read_one(SearchRules, "build_technologies")
    for costs, excluded in zip(entrant_costs(study), exclusions(study), strict=True):
        entrant, plant = costs.entrant, price_taker(study, costs.entrant)
        tops_up = top_up is not None and entrant.name == top_up[0].name
        for zone in range(len(system.zones)) if tops_up or (may_build and not excluded) else ():
            most_mw = potential_mw(study, entrant, zone) if may_build and not excluded else 0.0
            holder = new_earner(study, costs, entrant.row.derating or derating(plant, zone)).holder
            choice = Choice(zone, entrant.kind == STORAGE, 0.0, most_mw)
            built_mw = mw.get((zone, entrant.name, True), 0.0)
            found.append(Option(entrant.name, choice, built_mw, plant, holder, tops_up))
    linked = existing_units_of(study)
    holders = {e.name: e.holder for e in existing_earners(study)} if any(linked.values()) else {}
    factor = money_factor(study, study.read_one(SearchRules, "fleet_cost_price_year"))
    for row, unit in zip(fleet_rows(study), system.fleet, strict=True):
        if not (row.fixed_om_eur_per_kw_y and unit.capacity_mw) or unit.kind in (IMPORT, *BUYERS):
            continue
        closed_mw = mw.get((unit.zone, unit.name, False), 0.0)
        last = unit.closed_by(-closed_mw).dearest_plant()
        if units := linked.get(row.name):
            # As on Missing money. Of several units, the one that costs most to keep goes first.
            first = max(units, key=lambda each: holders[each.name].uncovered_eur_per_kw_y)
            plant, holder = price_taker(study, first), holders[first.name]
        else:
            plant = with_starts(study, last) if unit.kind == THERMAL else last
            cost = row.fixed_om_eur_per_kw_y * factor
            holder = Holder(uncovered_eur_per_kw_y=cost, derating=derating(last, unit.zone))
        choice = Choice(unit.zone, unit.kind == STORAGE, -unit.capacity_mw, 0.0)
        found.append(Option(row.name, choice, closed_mw, plant, holder))
    # Doubts about rents are the analyst's, and move no investor in the simulation.
    found = [replace(each, holder=replace(each.holder, errors=RentErrors())) for each in found]
    return sorted(found, key=lambda each: (each.choice.zone, not each.is_new, each.name))


def zone_earnings(
    study: Study, years: PriceYears, plants: Sequence[Plant]
) -> tuple[Earnings | None, ...]:
    """With the home zone's strike price, and in the money of the results."""
    factor = money_factor(study, market_year(study))
    return earnings(years, plants, strike=auction_strike(study), money_factor=factor)


def margins(
    study: Study,
    choices: Sequence[Option],
    earned_in: Callable[[int, tuple[Plant, ...]], Sequence[Earnings | None]],
    found: Balance,
    *,
    is_supported: bool = True,
) -> list[Margin]:
    """`earned_in` gives what plants earn in a zone. Only if `is_supported` is capacity paid for."""
    result = []
    has_stop_loss = study.read(RentRules).caps_have_stop_loss
    for zone in dict.fromkeys(each.choice.zone for each in choices):
        own = [each for each in choices if each.choice.zone == zone]
        earned = earned_in(zone, tuple(replace(each.plant, name="") for each in own))
        pairs = [(option, {1: e}) for option, e in zip(own, earned, strict=True) if e]
        price = 0.0
        for option, years in pairs:
            if option.tops_up and is_supported:
                rent = life_rent(option.holder, years).eur_per_kw_y
                needed = (
                    own_remuneration(option.holder, years)
                    if has_stop_loss
                    else option.holder.shortfall(rent)
                )
                price = max(float(needed), 0.0) * _scarcity(study, found, zone)
        for option, years in pairs:
            holder = option.holder
            life = life_rent(
                holder, years, stop_loss_eur_per_kw_y=price if has_stop_loss else math.inf
            )
            contracted = life.eur_per_kw_y + price * holder.derating - holder.uncovered_eur_per_kw_y
            alone = life.without_contract.eur_per_kw_y - holder.uncovered_eur_per_kw_y
            result.append(Margin(option, price, float(contracted), float(alone)))
    return result


def _scarcity(study: Study, found: Balance, zone: int) -> float:
    """The share of the top-up's net CONE that a zone pays for capacity.

    A zone with capacity to spare values one more MW in proportion to the hours that it would serve.
    """
    standard_h = standards_h(study)[zone]
    if found.firm_mw[zone] > 0:
        return 1.0
    return min(float(found.adequacy.lole_h[zone]) / standard_h, 1.0) if standard_h else 0.0
