"""The volume that an auction asks for."""

from pyxl.chapters.calibration.cap_inputs import AUCTION_RULES
from pyxl.engine.fields import fraction, number
from pyxl.engine.input_groups import scalars


@scalars("demand_volume", "Demand curve", sheet=AUCTION_RULES, rank=40)
class DemandVolume:
    target_volume_mw: float | None = number(
        "Target volume",
        "MW",
        above=0,
        high=10_000_000,
        decimals=0,
        optional=True,
        help="De-rated capacity at point B. Blank takes it from the simulated adequate scenario.",
    )
    point_a_share: float = fraction(
        "Volume at point A", help="Share of the target volume up to which the global cap is paid."
    )
