"""The auction: its volume, demand curve, reliability standard and clearing.

The names in `__all__` are public. Volumes are de-rated MW, and prices are per de-rated kW and year.
"""

from pyxl.auction.bids import Bid
from pyxl.auction.clearing import Clearing, clear
from pyxl.auction.curve import Curve, CurvePoint, demand_curve, point_price
from pyxl.auction.delivery import delivery_days, per_mw_day
from pyxl.auction.standard import CapacityOption, break_even_hours, reliability_standard
from pyxl.auction.volume import Volume, peak_reserve

__all__ = [
    "Bid",
    "CapacityOption",
    "Clearing",
    "Curve",
    "CurvePoint",
    "Volume",
    "break_even_hours",
    "clear",
    "delivery_days",
    "demand_curve",
    "peak_reserve",
    "per_mw_day",
    "point_price",
    "reliability_standard",
]
