"""The demand curve."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CurvePoint:
    name: str
    volume_mw: float
    price_eur_per_kw_y: float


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
