"""The cost of new entry, and the missing money of existing plants.

The names in `__all__` are public. They take numbers, lists, arrays and Series alike.
"""

from pyxl.cone.entry import gross_cone, net_cone
from pyxl.cone.existing import missing_money

__all__ = ["gross_cone", "missing_money", "net_cone"]
