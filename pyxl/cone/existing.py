"""Fixed cost and missing money of existing units (Fichtner 2020, section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from pyxl.chapters.basis.existing_inputs import ExistingTechnology, ExistingUnit
from pyxl.chapters.calibration.auction_inputs import PriceBase
from pyxl.cone.net_cone import Rent, in_auction_prices
from pyxl.errors import ModelError


@dataclass(frozen=True)
class MissingMoney:
    """Of one unit, or of a technology's units together. In the auction's price base."""

    name: str
    technology: ExistingTechnology
    capacity_mw: float
    fixed_om_eur_per_kw_y: float
    rent: Rent
    ancillary_eur_per_kw_y: float
    eur_per_kw_y: float | None

    @property
    def derated_eur_per_kw_y(self) -> float | None:
        if self.eur_per_kw_y is None or self.technology.derating is None:
            return None
        return self.eur_per_kw_y / self.technology.derating


def estimated_fixed_om(technology: ExistingTechnology, capacity_mw: float) -> float:
    """Fixed O&M [kEUR/y] of a unit of that size, by its technology's power law."""
    if technology.fixed_om_at_1_mw_keur_per_y is None or technology.fixed_om_exponent is None:
        raise ModelError(f"{technology.technology} has no curve to estimate fixed O&M from.")
    return technology.fixed_om_at_1_mw_keur_per_y * capacity_mw**technology.fixed_om_exponent


def fixed_om(unit: ExistingUnit, technology: ExistingTechnology) -> float:
    """The unit's own fixed O&M [kEUR/y], or else the estimate."""
    if unit.fixed_om_keur_per_y is None:
        return estimated_fixed_om(technology, unit.capacity_mw)
    return unit.fixed_om_keur_per_y


def unit_missing_money(
    unit: ExistingUnit, technology: ExistingTechnology, rent: Rent, base: PriceBase
) -> MissingMoney:
    """Fixed O&M that rent and ancillary income leave uncovered, and never less than zero."""
    cost = in_auction_prices(
        fixed_om(unit, technology) / unit.capacity_mw, base, from_year=base.cost_price_year
    )
    ancillary = in_auction_prices(
        technology.ancillary_eur_per_kw_y, base, from_year=base.income_price_year
    )
    missing = None if rent.eur_per_kw_y is None else max(cost - rent.eur_per_kw_y - ancillary, 0.0)
    return MissingMoney(unit.unit, technology, unit.capacity_mw, cost, rent, ancillary, missing)


def technology_missing_money(units: Sequence[MissingMoney]) -> MissingMoney:
    """The capacity-weighted mean of one technology's units, of those with a rent if any has one.

    One unit's surplus does not pay for another's shortfall.
    """
    counted = [unit for unit in units if unit.eur_per_kw_y is not None] or units
    first, weights = counted[0], [unit.capacity_mw for unit in counted]

    def mean(values: list[float | None]) -> float | None:
        known = [value for value in values if value is not None]
        return fmean(known, weights) if known else None

    return MissingMoney(
        name=first.technology.technology,
        technology=first.technology,
        capacity_mw=sum(weights),
        fixed_om_eur_per_kw_y=fmean([unit.fixed_om_eur_per_kw_y for unit in counted], weights),
        rent=Rent(mean([unit.rent.eur_per_kw_y for unit in counted]), first.rent.origin),
        ancillary_eur_per_kw_y=first.ancillary_eur_per_kw_y,
        eur_per_kw_y=mean([unit.eur_per_kw_y for unit in counted]),
    )
