"""The fitted weather statistics that ship with the package."""

import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyxl.market.simulation.climate import Climate

# The zones of the joint climate, in its order.
CLIMATES = ("Belgium", "Netherlands", "Germany", "France")
# Their shares of the demand of 2019-2024.
CLIMATE_SIZES = (0.07, 0.10, 0.43, 0.40)
JOINT = Path(__file__).with_name("climate_zones.json")
# A workbook with no rows of zones draws its years from this one, and so keeps its results.
BELGIUM_ALONE = Path(__file__).with_name("climate_belgium.json")


@cache
def fitted_climate(path: Path = JOINT) -> "Climate":
    """As written by pyxl.tools.calibrate_weather."""
    import numpy as np

    from pyxl.market.simulation.climate import Climate

    stored = json.loads(path.read_text(encoding="utf-8"))
    parts = {field.name: np.array(stored[field.name]) for field in fields(Climate)}
    return Climate(**parts | {"day_factors": parts["day_factors"].reshape(-1, 3, 24)})
