"""The cost of new entry, and the missing money of existing plants.

The names in `__all__` are public. They take numbers, lists, arrays and Series alike.
"""

from pyxl.cone.convention import Convention
from pyxl.cone.entry import gross_cone, net_cone
from pyxl.cone.existing import missing_money
from pyxl.cone.tax import Depreciation

__all__ = ["Convention", "Depreciation", "gross_cone", "missing_money", "net_cone"]
