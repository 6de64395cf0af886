"""Capital cost, fixed O&M and gross CONE of a new plant (Fichtner 2020, section 3.3).

Amounts are per kW of capacity, in the cost study's euros.
"""

import math
from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import CostShares
from pyxl.chapters.basis.technologies import Technology
from pyxl.finance.discounting import annuity_factor


@dataclass(frozen=True)
class Epc:
    """The parts of the EPC contract price [EUR/kW] (Table 6)."""

    procurement: float
    construction: float
    engineering: float

    @property
    def total(self) -> float:
        return self.procurement + self.construction + self.engineering


@dataclass(frozen=True)
class CapitalCost:
    """The twelve capital cost lines [EUR/kW], in the order of Table 9."""

    epc: float
    land: float
    connection: float
    contingency: float
    financing_fees: float
    construction_interest: float
    construction_insurance: float
    tank_filling: float
    development: float
    commissioning: float
    spare_parts: float
    miscellaneous: float

    @property
    def total(self) -> float:
        return math.fsum(vars(self).values())


@dataclass(frozen=True)
class FixedOm:
    """Fixed operation and maintenance [EUR/kW/y] (Table 10)."""

    operating: float
    insurance: float
    maintenance: float

    @property
    def total(self) -> float:
        return self.operating + self.insurance + self.maintenance


@dataclass(frozen=True)
class GrossCone:
    """A technology's yearly fixed cost and everything that it is built from (Table 13)."""

    technology: Technology
    epc: Epc
    capital: CapitalCost
    fixed_om: FixedOm
    annuity: float

    @property
    def annualised_capital_eur_per_kw_y(self) -> float:
        return self.capital.total * self.annuity

    @property
    def total_eur_per_kw_y(self) -> float:
        return self.annualised_capital_eur_per_kw_y + self.fixed_om.total

    def in_keur(self, eur_per_kw: float) -> float:
        """An amount per kW as kEUR for the whole plant."""
        return eur_per_kw * self.technology.capacity_mw


def epc_price(technology: Technology, *, engineering_share: float) -> Epc:
    """Procurement with its mark-ups. A turnkey price holds them already and is only split."""
    procurement = technology.plant_price_eur_per_kw + technology.heat_recovery_eur_per_kw
    if technology.price_scope == "turnkey":
        procurement /= 1 + technology.construction_share + engineering_share
    return Epc(
        procurement=procurement,
        construction=procurement * technology.construction_share,
        engineering=procurement * engineering_share,
    )


def monthly_construction_rate(*, real_wacc: float, tax_rate: float) -> float:
    """Interest [1/month] on money spent before commissioning; the tax factor is inferred."""
    return math.expm1(math.log1p(real_wacc) / 12) * (1 - tax_rate)


def construction_interest_share(*, monthly_rate: float, months: int) -> float:
    """Interest [-] on an outlay spread evenly over the starts of the months of construction.

    >>> round(construction_interest_share(monthly_rate=0.01, months=2), 5)
    0.01505
    """
    if months == 0:
        return 0.0
    growth = math.log1p(monthly_rate)
    return math.fsum(math.expm1(growth * month) for month in range(1, months + 1)) / months


def capital_cost(
    technology: Technology, shares: CostShares, *, epc_eur_per_kw: float, monthly_rate: float
) -> CapitalCost:
    """Every capital cost line [EUR/kW] (section 3.3.2)."""
    epc = epc_eur_per_kw
    spent = {
        "epc": epc,
        "land": technology.land_m2_per_kw * shares.land_price,
        "connection": epc * technology.connection_share,
        "contingency": epc * shares.contingency_share,
        "financing_fees": epc * shares.financing_fee_share,
        "construction_insurance": epc * shares.construction_insurance_share,
        "tank_filling": epc * technology.tank_filling_share,
        "development": epc * shares.development_share,
        "commissioning": epc * technology.commissioning_share,
        "spare_parts": epc * technology.spare_parts_share,
        "miscellaneous": epc * shares.miscellaneous_share,
    }
    interest_share = construction_interest_share(
        monthly_rate=monthly_rate, months=technology.construction_months
    )
    return CapitalCost(**spent, construction_interest=math.fsum(spent.values()) * interest_share)


def gross_cone(
    technology: Technology, shares: CostShares, *, real_wacc: float, tax_rate: float, years: float
) -> GrossCone:
    """Gross cost of new entry: capital cost as an annuity over `years`, plus fixed O&M.

    A technology with an investment period of its own uses that instead.
    """
    epc = epc_price(technology, engineering_share=shares.engineering_share)
    monthly_rate = monthly_construction_rate(real_wacc=real_wacc, tax_rate=tax_rate)
    return GrossCone(
        technology=technology,
        epc=epc,
        capital=capital_cost(
            technology, shares, epc_eur_per_kw=epc.total, monthly_rate=monthly_rate
        ),
        fixed_om=FixedOm(
            operating=epc.total * technology.operating_share,
            insurance=epc.total * shares.operating_insurance_share,
            maintenance=epc.total * technology.maintenance_share,
        ),
        annuity=annuity_factor(rate=real_wacc, years=technology.own_period_years or years),
    )
