"""Net CONE of each new technology, the one that sets it for the auction, and the global cap."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.auction.standard import break_even_hours
from pyxl.chapters.basis.costs import Costs, ancillary_income, convention_words, entrant_costs
from pyxl.chapters.basis.generators import variable_cost_of
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.money import in_result_money, result_year
from pyxl.chapters.basis.technologies import TECHNOLOGIES, Technology
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import entrant_deratings
from pyxl.chapters.calibration.eligibility import exclusions, reference_among
from pyxl.chapters.calibration.new_capacity import market_room_mw, needed_mw
from pyxl.chapters.calibration.rent_tables import Rent, new_entrant_rents, origin_of
from pyxl.cone import net_cone
from pyxl.cone.entry import TIE_DECIMALS, chosen, price_cap
from pyxl.engine.input_groups import group_of
from pyxl.engine.lacking import Awaited, Lacking
from pyxl.engine.provenance import is_started_blank
from pyxl.engine.study import Study, step
from pyxl.finance.elementwise import Values

_MOST_NAMED = 9


@dataclass(frozen=True)
class NetCone:
    """One technology, in the money of the results. Costs and income are per installed kW."""

    costs: Costs
    rent: Rent
    ancillary_eur_per_kw_y: float
    derating: float
    market_room_mw: float = math.inf

    @property
    def name(self) -> str:
        return self.costs.entrant.name

    @property
    def derated_gross_eur_per_kw_y(self) -> float:
        return self.costs.gross_cone_eur_per_kw_y / self.derating

    @property
    def derated_potential_mw(self) -> float:
        return np.minimum(self.costs.entrant.potential_mw, self.market_room_mw) * self.derating

    @property
    def eur_per_kw_y(self) -> float | None:
        """Per de-rated kW. Negative if the markets alone pay for the plant; None without a rent."""
        if self.rent.eur_per_kw_y is None:
            return None
        return net_cone(
            gross_cone_eur_per_kw_y=self.costs.gross_cone_eur_per_kw_y,
            rent_eur_per_kw_y=self.rent.eur_per_kw_y,
            ancillary_eur_per_kw_y=self.ancillary_eur_per_kw_y,
            derating=self.derating,
        )


@dataclass(frozen=True)
class BestNewEntrant:
    """The reference technology. Prices are per de-rated kW."""

    cone: NetCone
    net_cone_eur_per_kw_y: float
    global_cap_eur_per_kw_y: float
    is_at_floor: bool

    @property
    def technology(self) -> str:
        return self.cone.name

    def is_dearer_than(self, cone: NetCone) -> bool:
        own, other = self.net_cone_eur_per_kw_y, cone.eur_per_kw_y
        return other is not None and round(own - other, TIE_DECIMALS) > 0


@step
def net_cones(study: Study, case: str = "base") -> tuple[NetCone, ...]:
    """Every technology, in the order of its sheet. Each WACC case has the base case's rents."""
    parts = zip(
        entrant_costs(study, case), new_entrant_rents(study), entrant_deratings(study), strict=True
    )
    return tuple(
        NetCone(
            costs,
            rent,
            ancillary_income(study, costs.entrant),
            derating,
            market_room_mw(study, costs.entrant),
        )
        for costs, rent, derating in parts
    )


def eligible_net_cones(study: Study, case: str = "base") -> list[NetCone]:
    pairs = list(zip(net_cones(study, case), exclusions(study), strict=True))
    if eligible := [cone for cone, reason in pairs if not reason]:
        return eligible
    reasons = "; ".join(f"{cone.name}: {why}" for cone, why in pairs[:_MOST_NAMED])
    raise study.error(
        study.rows(Technology)[0],
        "candidate",
        f"No technology is eligible as best new entrant ({reasons}).",
        "Make one a candidate with some potential, which is on the shortlist or not screened.",
    )


@step
def best_new_entrant(study: Study, case: str = "base") -> BestNewEntrant:
    eligible = eligible_net_cones(study, case)
    best = best_of(study, eligible)
    if best is None:
        if is_started_blank(study.assumptions):
            remedy = f"Enter its Published rent on {TECHNOLOGIES.name}, or 0 for none."
            raise Awaited(group_of(Technology), "No new plant has a rent yet.", remedy)
        raise study.error(
            study.read(RentSources),
            "net_cone_rent_source",
            "No eligible technology has a rent from this source, so there is no best new entrant.",
            "Choose another source, or enter a published rent on Technologies.",
        )
    known = [cone for cone in eligible if cone.eur_per_kw_y is not None]
    if without := [cone.name for cone in eligible if cone.eur_per_kw_y is None]:
        study.notice(f"No rent, so no net CONE, for: {'; '.join(without)}.")
    for cone in known:
        if cone.market_room_mw < cone.costs.entrant.potential_mw and best.is_dearer_than(cone):
            study.notice(
                f"{cone.name} has a lower net CONE than {best.technology}, but more of it would "
                "earn less and count for less. So its potential is what the last fleet search "
                f"built at home: {cone.market_room_mw:,.0f} MW."
            )
    need_mw = needed_mw(study)
    if (potential_mw := sum(cone.derated_potential_mw for cone in known)) < need_mw:
        study.notice(
            f"The eligible technologies can add {potential_mw:,.0f} de-rated MW of the "
            f"{need_mw:,.0f} MW needed, so the dearest of them sets net CONE."
        )
    return best


def has_reference(study: Study) -> bool:
    """Whether enough is entered for there to be a best new entrant."""
    try:
        return study.has(Technology) and bool(best_new_entrant(study))
    except Lacking as lacking:
        if lacking.is_empty:
            return False
        raise


def best_of(study: Study, eligible: list[NetCone]) -> BestNewEntrant | None:
    known = [cone for cone in eligible if cone.eur_per_kw_y is not None]
    if not known:
        return None
    position, net, cap = reference_prices(study, known)
    is_at_floor = cap > max(study.read(AuctionRules).cap_correction_factor * net, 0)
    return BestNewEntrant(known[position], float(net), float(cap), bool(is_at_floor))


def reference_prices(study: Study, cones: Sequence[NetCone]) -> tuple[Values, Values, Values]:
    """The best new entrant's position, its net CONE and the cap; for draws, arrays of them."""
    rules = study.read(AuctionRules)
    offers = {cone.name: (cone.eur_per_kw_y, cone.derated_potential_mw) for cone in cones}
    position, net = reference_among(study, offers)
    cap = price_cap(
        net_cone_eur_per_kw_y=net,
        derated_gross_cone_eur_per_kw_y=chosen(
            [c.derated_gross_eur_per_kw_y for c in cones], position
        ),
        correction_factor=rules.cap_correction_factor,
        floor_share=rules.cap_floor_share,
    )
    return position, net, cap


def break_even_lost_load_h(study: Study, cone: NetCone) -> float | None:
    """The reliability standard [h/y] that this technology would set."""
    if (worth := study.read(AuctionRules).value_of_lost_load) is None:
        return None
    running = variable_cost_of(study, cone.costs.entrant, result_year(study))
    return break_even_hours(
        derated_gross_cone_eur_per_kw_y=cone.derated_gross_eur_per_kw_y,
        value_of_lost_load_eur_per_mwh=worth,
        variable_cost_eur_per_mwh=running.total,
    )


def net_cone_basis(study: Study) -> str:
    return (
        f"{in_result_money(study)} {convention_words(study)}{origin_of(new_entrant_rents(study))}"
    )
