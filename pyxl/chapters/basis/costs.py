"""The two fixed costs of each new plant, typed or built bottom-up, and the rate that applies."""

from dataclasses import dataclass, replace

import numpy as np

from pyxl.chapters.basis.entrants import Entrant, entrants, typed_row
from pyxl.chapters.basis.finance import (
    AFTER_TAX,
    MID_YEAR,
    NOMINAL,
    WITH_TAX,
    ConeRate,
    CostOfCapital,
    wacc,
)
from pyxl.chapters.basis.money import PriceBase, currency, income_factor, money_factor
from pyxl.chapters.basis.row_costs import row_costs
from pyxl.chapters.basis.tax import depreciation_of
from pyxl.cone import gross_cone
from pyxl.cone.bottom_up import BottomUp
from pyxl.cone.convention import REAL_PRE_TAX, Convention
from pyxl.engine.study import Study, step


@dataclass(frozen=True)
class Costs:
    """Per installed kW, in one year's money. `lines` is None if both costs are typed.

    Fixed O&M includes the network charge, so a credit may make it negative.
    """

    entrant: Entrant
    capex_eur_per_kw: float
    fixed_om_eur_per_kw_y: float
    rate: float
    lines: BottomUp | None
    convention: Convention = REAL_PRE_TAX
    network_charge_eur_per_kw_y: float = 0.0

    @property
    def gross_cone_eur_per_kw_y(self) -> float:
        return gross_cone(
            capex_eur_per_kw=self.capex_eur_per_kw,
            fixed_om_eur_per_kw_y=self.fixed_om_eur_per_kw_y,
            rate=self.rate,
            years=self.entrant.life_years,
            convention=self.convention,
        )


@step
def entrant_costs(study: Study, case: str = "base") -> tuple[Costs, ...]:
    """The calibration's: at each one's own rate and convention, in the money of the results."""
    real_wacc, year = wacc(study, case).real, study.read(PriceBase).auction_price_year
    found = tuple(
        _costs(
            study, each, real_wacc, hurdle_rate(study, each, case), year, _convention(study, each)
        )
        for each in entrants(study)
    )
    for costs in found if case == "base" else ():
        _require_a_cost(study, costs)
    return found


def after_tax_costs(study: Study, entrant: Entrant, real_wacc: float | None = None) -> Costs:
    """Fichtner's: at the after-tax WACC, in the money of the costs."""
    rate = wacc(study).real if real_wacc is None else real_wacc
    return _costs(study, entrant, rate, rate, study.read(PriceBase).cost_price_year)


def hurdle_rate(study: Study, entrant: Entrant, case: str = "base") -> float:
    """The real rate at which a technology's net CONE is discounted."""
    row = entrant.row
    if row.hurdle_rate is not None:
        return row.hurdle_rate
    if study.read(ConeRate).cone_rate_basis == AFTER_TAX:
        return wacc(study, case).real
    premium = 0.0 if row.hurdle_premium is None else row.hurdle_premium
    if pays_tax(study, entrant):
        # The premium is entered before tax.
        return wacc(study, case).real + premium * (1 - study.read(CostOfCapital).tax_rate)
    return wacc(study, case).pre_tax_real + premium


def pays_tax(study: Study, entrant: Entrant) -> bool:
    """Whether its gross CONE has a charge for tax. A typed rate is before tax, so it needs none."""
    return study.read(ConeRate).cone_rate_basis == WITH_TAX and entrant.row.hurdle_rate is None


def rate_basis(study: Study, entrant: Entrant) -> str:
    """A sentence on what that rate is made of."""
    if entrant.row.hurdle_rate is not None:
        return "Real and before tax, as typed on Technologies."
    if study.read(ConeRate).cone_rate_basis == AFTER_TAX:
        return "The real after-tax WACC, which leaves nothing for tax."
    is_after = pays_tax(study, entrant)
    base = wacc(study).real if is_after else wacc(study).pre_tax_real
    return (
        f"Real, {'after' if is_after else 'before'} tax: a WACC of {base:.2%} plus "
        f"{hurdle_rate(study, entrant) - base:.2%}."
    )


def convention_words(study: Study) -> str:
    """A sentence for captions, with a space after it, unless the convention is the usual one."""
    chosen = study.read(ConeRate)
    words = [
        *["level in nominal terms"] * (chosen.cone_level_terms == NOMINAL),
        *["paid in mid-year"] * (chosen.cone_timing == MID_YEAR),
        *["with tax"] * (chosen.cone_rate_basis == WITH_TAX),
    ]
    return f"CONE is {', '.join(words)}. " if words else ""


def ancillary_income(study: Study, entrant: Entrant) -> float:
    """[EUR/kW/y] in the money of the results."""
    typed = entrant.row.ancillary_eur_per_kw_y
    return 0.0 if typed is None else typed * income_factor(study, entrant.row.price_year)


def _convention(study: Study, entrant: Entrant) -> Convention:
    chosen, capital = study.read(ConeRate), study.read(CostOfCapital)
    convention = Convention(
        inflation=capital.inflation,
        is_nominal=chosen.cone_level_terms == NOMINAL,
        is_mid_year=chosen.cone_timing == MID_YEAR,
    )
    if not pays_tax(study, entrant):
        return convention
    depreciation = depreciation_of(study, entrant.row.depreciation)
    return replace(convention, tax_rate=capital.tax_rate, depreciation=depreciation)


def _costs(
    study: Study,
    entrant: Entrant,
    real_wacc: float,
    rate: float,
    year: int,
    convention: Convention = REAL_PRE_TAX,
) -> Costs:
    capex, fixed_om, lines = row_costs(
        study, entrant.row, year, real_wacc=real_wacc, rate=rate, lead_years=convention.lead_years
    )
    typed = entrant.row.network_charge_eur_per_kw_y
    charge = 0.0 if typed is None else typed * money_factor(study, entrant.price_year, year)
    return Costs(entrant, capex, fixed_om + charge, rate, lines, convention, charge)


def _require_a_cost(study: Study, costs: Costs) -> None:
    """A credit may exceed fixed O&M, but a plant that pays for itself unbuilt is a typing error.

    Single draws may go below zero.
    """
    if not np.any(costs.network_charge_eur_per_kw_y < 0):
        return
    if np.ndim(gross := costs.gross_cone_eur_per_kw_y) == 0 and gross <= 0:
        raise study.error(
            typed_row(study, costs.entrant),
            "network_charge_eur_per_kw_y",
            f"This credit exceeds all the costs of {costs.entrant.name}, whose gross CONE would be "
            f"{gross:,.1f} {currency(study)}/kW/y.",
            "Check its sign, and that it is per kW. Enter an income under Ancillary income.",
        )
