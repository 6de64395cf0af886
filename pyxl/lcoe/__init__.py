"""Levelised cost of electricity and learning curves (Fraunhofer ISE 2024).

The names in `__all__` are public. They take numbers, lists, arrays and Series alike.
"""

from pyxl.lcoe.learning import learning_curve
from pyxl.lcoe.plain_plant import levelised_cost

__all__ = ["learning_curve", "levelised_cost"]
