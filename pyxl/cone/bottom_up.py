"""Capital cost and fixed O&M of a new plant, line by line (Fichtner 2020, section 3.3)."""

from dataclasses import dataclass

import numpy as np

from pyxl.finance.elementwise import Values


@dataclass(frozen=True, kw_only=True)
class CostLines:
    """What the two costs are built from, per kW and in one year's money.

    Construction and engineering are shares of procurement; the other shares are of the EPC price.
    A turnkey price holds construction and engineering already.
    """

    plant_price_eur_per_kw: float
    is_turnkey: bool = False
    heat_recovery_eur_per_kw: float = 0.0
    construction_share: float = 0.0
    engineering_share: float = 0.0
    construction_months: int = 0
    land_m2_per_kw: float = 0.0
    land_price: float = 0.0
    connection_share: float = 0.0
    contingency_share: float = 0.0
    financing_fee_share: float = 0.0
    construction_insurance_share: float = 0.0
    tank_filling_share: float = 0.0
    development_share: float = 0.0
    commissioning_share: float = 0.0
    spare_parts_share: float = 0.0
    miscellaneous_share: float = 0.0
    operating_share: float = 0.0
    operating_insurance_share: float = 0.0
    maintenance_share: float = 0.0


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
        return sum(vars(self).values())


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
class BottomUp:
    epc: Epc
    capital: CapitalCost
    fixed_om: FixedOm

    @property
    def eligible_eur_per_kw(self) -> float:
        """Capital cost that counts towards a multi-year contract (Table 17)."""
        return self.epc.procurement + self.epc.construction + self.capital.connection


def bottom_up(lines: CostLines, *, real_wacc: float, tax_rate: float) -> BottomUp:
    """Every line of capital cost (section 3.3.2) and of fixed O&M (section 3.3.3)."""
    parts = _epc_price(lines)
    epc = parts.total
    spent = {
        "epc": epc,
        "land": lines.land_m2_per_kw * lines.land_price,
        "connection": epc * lines.connection_share,
        "contingency": epc * lines.contingency_share,
        "financing_fees": epc * lines.financing_fee_share,
        "construction_insurance": epc * lines.construction_insurance_share,
        "tank_filling": epc * lines.tank_filling_share,
        "development": epc * lines.development_share,
        "commissioning": epc * lines.commissioning_share,
        "spare_parts": epc * lines.spare_parts_share,
        "miscellaneous": epc * lines.miscellaneous_share,
    }
    interest_share = construction_interest_share(
        monthly_rate=monthly_construction_rate(real_wacc=real_wacc, tax_rate=tax_rate),
        months=lines.construction_months,
    )
    return BottomUp(
        parts,
        CapitalCost(**spent, construction_interest=sum(spent.values()) * interest_share),
        FixedOm(
            operating=epc * lines.operating_share,
            insurance=epc * lines.operating_insurance_share,
            maintenance=epc * lines.maintenance_share,
        ),
    )


def monthly_construction_rate(*, real_wacc: Values, tax_rate: Values) -> Values:
    """Interest [1/month] on money spent before commissioning; the tax factor is inferred."""
    return np.expm1(np.log1p(real_wacc) / 12) * (1 - tax_rate)


def construction_interest_share(*, monthly_rate: Values, months: Values) -> Values:
    """Interest [-] on an outlay spread evenly over the starts of the months of construction.

    >>> print(round(construction_interest_share(monthly_rate=0.01, months=2), 5))
    0.01505
    """
    growth = np.log1p(monthly_rate)
    ahead = range(1, int(np.max(months)) + 1)
    interest = sum(np.expm1(growth * month) * (month <= months) for month in ahead)
    return interest / np.maximum(months, 1)


def _epc_price(lines: CostLines) -> Epc:
    procurement = lines.plant_price_eur_per_kw + lines.heat_recovery_eur_per_kw
    if lines.is_turnkey:
        procurement = procurement / (1 + lines.construction_share + lines.engineering_share)
    return Epc(
        procurement=procurement,
        construction=procurement * lines.construction_share,
        engineering=procurement * lines.engineering_share,
    )
