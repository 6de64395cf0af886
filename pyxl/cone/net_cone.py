"""From gross CONE to net CONE, the global cap, the demand curve and the reliability standard.

Fichtner (2020, section 3.2.1) defines net CONE. The rest follows the usual Belgian construction
and has not been checked against the legal texts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.auction_inputs import PriceBase
from pyxl.cone.emissions import EmissionTest
from pyxl.cone.gross_cone import GrossCone
from pyxl.cone.screening import Screened
from pyxl.finance.discounting import in_prices_of


@dataclass(frozen=True)
class Rent:
    """A mean yearly rent in the auction's price base and its origin, or None and the reason."""

    eur_per_kw_y: float | None
    origin: str


@dataclass(frozen=True)
class NetCone:
    """One technology, in the auction's price base. Only the properties are per de-rated kW."""

    technology: Technology
    gross_eur_per_kw_y: float
    rent: Rent
    ancillary_eur_per_kw_y: float

    @property
    def derated_gross_eur_per_kw_y(self) -> float:
        return self.gross_eur_per_kw_y / self.technology.derating

    @property
    def eur_per_kw_y(self) -> float | None:
        """Negative if the market alone pays for the plant; None without a rent."""
        if self.rent.eur_per_kw_y is None:
            return None
        income = self.rent.eur_per_kw_y + self.ancillary_eur_per_kw_y
        return (self.gross_eur_per_kw_y - income) / self.technology.derating


@dataclass(frozen=True)
class CurvePoint:
    name: str
    volume_mw: float
    price_eur_per_kw_y: float


def in_auction_prices(amount: float, base: PriceBase, *, from_year: float) -> float:
    return in_prices_of(
        amount,
        from_year=from_year,
        to_year=base.auction_price_year,
        inflation=base.price_base_inflation,
    )


def net_cone(cone: GrossCone, rent: Rent, base: PriceBase) -> NetCone:
    """Brings costs and ancillary income to the price base that the rent is in already."""
    return NetCone(
        technology=cone.technology,
        gross_eur_per_kw_y=in_auction_prices(
            cone.total_eur_per_kw_y, base, from_year=base.cost_price_year
        ),
        rent=rent,
        ancillary_eur_per_kw_y=in_auction_prices(
            cone.technology.ancillary_eur_per_kw_y, base, from_year=base.income_price_year
        ),
    )


def exclusion(technology: Technology, test: EmissionTest, longlist: Sequence[Screened]) -> str:
    """Why a technology cannot be the best new entrant, or "" if it can."""
    if not technology.candidate:
        return "Not a candidate"
    for screened in longlist:
        if screened.entry.technology != technology.longlist_entry:
            continue
        if screened.exclusion:
            return f"Not on the shortlist: {screened.exclusion}"
        if not (test.below_specific_limit or screened.entry.suits_peaking):
            return f"Emits {test.g_per_kwh:,.0f} g CO₂/kWh and does not suit peaking"
    return ""


def reliability_standard_h(
    *,
    derated_gross_cone_eur_per_kw_y: float,
    value_of_lost_load_eur_per_mwh: float,
    variable_cost_eur_per_mwh: float,
) -> float | None:
    """Hours of lost load [h/y] at which one more plant costs what it saves; None if never."""
    saving_eur_per_mwh = value_of_lost_load_eur_per_mwh - variable_cost_eur_per_mwh
    if saving_eur_per_mwh <= 0:
        return None
    return 1000 * derated_gross_cone_eur_per_kw_y / saving_eur_per_mwh


def demand_curve(
    *, net_cone_eur_per_kw_y: float, cap_eur_per_kw_y: float, target_mw: float, point_a_share: float
) -> tuple[CurvePoint, ...]:
    """Flat at the cap to A, down to net CONE at the target volume (B), and to zero there (C)."""
    return (
        CurvePoint("Start", 0.0, cap_eur_per_kw_y),
        CurvePoint("A", point_a_share * target_mw, cap_eur_per_kw_y),
        CurvePoint("B", target_mw, net_cone_eur_per_kw_y),
        CurvePoint("C", target_mw, 0.0),
    )
