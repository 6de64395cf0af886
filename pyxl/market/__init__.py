"""Rents from hourly prices, the market simulation and viability per MWh.

The names in `__all__` are public. Numba is loaded when the first rent is calculated.
"""

from pyxl.market.earnings import rents
from pyxl.market.plants import Plant, plant_of

__all__ = ["Plant", "plant_of", "rents"]
