"""How much new capacity is needed, and how much of it storage, wind and solar can give."""

import math
from collections.abc import Callable

from pyxl.chapters.basis.entrants import Entrant
from pyxl.chapters.basis.generators import CHP, DEMAND_RESPONSE, THERMAL
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.fleet_units import is_in_equilibrium, new_name
from pyxl.chapters.market.zone_inputs import ZoneRow
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import in_force
from pyxl.engine.study import Study
from pyxl.market.simulation.search import ADD, ADEQUATE

_RUN_AT_ANY_TIME = (THERMAL, CHP, DEMAND_RESPONSE)
# The need follows from an auction's volume, which a later chapter works out.
_CALCULATED: list[Callable[[Study], float]] = []


def declare_need(calculate: Callable[[Study], float]) -> None:
    _CALCULATED[:] = [calculate]


def needed_mw(study: Study) -> float:
    """De-rated, as typed or else calculated."""
    typed_mw = study.read(AuctionRules).new_capacity_need_mw
    return _CALCULATED[0](study) if typed_mw is None else typed_mw


in_force(AuctionRules, "new_capacity_need_mw", lambda inputs: needed_mw(Study(inputs)))


def market_room_mw(study: Study, entrant: Entrant) -> float:
    """The most of a technology for which its simulated rent and de-rating hold.

    Storage, wind and solar leave less of both for their next MW, so they count only as far as the
    equilibrium builds them. Plants that can run at any time lose little, and have no such limit.
    """
    if entrant.kind in _RUN_AT_ANY_TIME or not (study.has(FleetRow) and is_in_equilibrium(study)):
        return math.inf
    is_simulated = study.read(RentSources).net_cone_rent_source == "simulated"
    if not (is_simulated or entrant.row.derating is None):
        return math.inf
    home = {folded(None), *(folded(zone.zone) for zone in study.rows(ZoneRow)[:1])}
    return sum(
        each.capacity_mw or 0.0
        for each in study.rows(FleetStep)
        if (each.scenario, each.action, folded(each.unit))
        == (ADEQUATE, ADD, folded(new_name(entrant.name)))
        if folded(each.zone) in home or not study.rows(ZoneRow)
    )
