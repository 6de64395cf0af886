"""The fitted Belgian weather statistics that ship with the package."""

import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyxl.market.simulation.climate import Climate

STATISTICS = Path(__file__).with_name("climate_belgium.json")


@cache
def belgian_climate() -> "Climate":
    """As written by pyxl.tools.calibrate_weather."""
    import numpy as np

    from pyxl.market.simulation.climate import Climate

    stored = json.loads(STATISTICS.read_text(encoding="utf-8"))
    return Climate(**{field.name: np.array(stored[field.name]) for field in fields(Climate)})
