"""The cash flows of each technology when it is paid its own net CONE, if that is positive."""

from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.tax import CARRIED_FORWARD, TaxRules, depreciation_of
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import new_life_rents
from pyxl.chapters.calibration.net_cones import NetCone, net_cones
from pyxl.chapters.cash_flows.loan_inputs import BY_COVER, LoanTerms, gearing_in_force
from pyxl.cone.cash_flows import Cover, Financed, Loan, Project, financed, project_flows
from pyxl.cone.life_rents import LifeRent
from pyxl.cone.lifetime import years_of_life
from pyxl.cone.spending import even_profile
from pyxl.engine.study import Study, step


@dataclass(frozen=True, eq=False)
class PlantFlows:
    """A plant with no rent has no net CONE, and all its flows are zero."""

    cone: NetCone
    flows: Financed

    @property
    def has_net_cone(self) -> bool:
        return self.cone.eur_per_kw_y is not None


@step
def plant_flows(study: Study) -> tuple[PlantFlows, ...]:
    """In the order of the Technologies sheet."""
    rents = new_life_rents(study, study.read(RentSources).net_cone_rent_source)
    return tuple(
        PlantFlows(cone, with_tax_and_debt(study, _project(study, cone, earned.rent), loan(study)))
        for cone, earned in zip(net_cones(study), rents, strict=True)
    )


def with_tax_and_debt(study: Study, project: Project, terms: Loan) -> Financed:
    return financed(
        project,
        terms,
        tax_rate=study.read(CostOfCapital).tax_rate,
        carries_losses=study.read(TaxRules).tax_losses == CARRIED_FORWARD,
    )


def loan(study: Study, *, gearing: float | None = None, contract_years: int | None = None) -> Loan:
    """As on the Finance sheet, or at this gearing, or sized to the cover under this contract."""
    terms = study.read(LoanTerms)
    size: float | Cover = gearing_in_force(study) if gearing is None else gearing
    if gearing is None and (contract_years is not None or terms.loan_sizing == BY_COVER):
        size = Cover(
            contracted_ratio=terms.contracted_cover_ratio,
            risky_ratio=terms.risky_cover_ratio,
            contract_years=longest_contract(study) if contract_years is None else contract_years,
            highest_gearing=terms.highest_gearing,
        )
    return Loan(rate=study.read(CostOfCapital).cost_of_debt, years=terms.loan_years, size=size)


def longest_contract(study: Study) -> int:
    return study.read_one(AuctionRules, "longest_contract_years")


def _project(study: Study, cone: NetCone, rent: LifeRent | None) -> Project:
    costs, entrant = cone.costs, cone.costs.entrant
    counts, nothing = rent is not None, np.zeros_like(years_of_life(entrant.life_years))
    depreciation = depreciation_of(study, entrant.row.depreciation)
    months, lead_years = entrant.row.construction_months or 0, costs.convention.lead_years
    return project_flows(
        capex_eur_per_kw=costs.capex_eur_per_kw * counts,
        spending_profile=entrant.row.spending_shares or even_profile(months, lead_years=lead_years),
        fixed_om_eur_per_kw_y=costs.fixed_om_eur_per_kw_y * counts,
        rent_eur_per_kw_y=rent.before_payback if rent else nothing,
        payback_eur_per_kw_y=rent.payback if rent else nothing,
        ancillary_eur_per_kw_y=cone.ancillary_eur_per_kw_y * counts,
        payment_eur_per_kw_y=max(cone.eur_per_kw_y or 0.0, 0.0) * cone.derating,
        rate=costs.rate,
        life_years=entrant.life_years,
        convention=replace(costs.convention, depreciation=depreciation),
    )
