"""Worksheet functions for the rent over a range of prices. They do not load numba."""

import math

import numpy as np

from pyxl.engine.udfs import Numbers, udf
from pyxl.errors import ModelError
from pyxl.market import kernels

_PRICES = "Electricity prices in EUR/MWh, in one row or column."
_STEP = "Hours that each price lasts: 0.25 for quarter-hours. 1 if left out."
_CAP = "Higher prices are cut to this, in EUR/MWh. No cap if left out."
_EXAMPLE_PRICES = [40, -10, 95, 310, 60, 120]
# About five seconds of the uncompiled storage kernel, during which Excel waits.
_MOST_STORAGE_WORK = 15_000_000


@udf(
    "CRM_PLANT_RENT",
    "The rent in EUR/kW of a plant that runs whenever the price is above its marginal cost, "
    "summed over the range and not scaled to a year.",
    args={
        "prices": _PRICES,
        "marginal_cost": "Marginal cost or activation price, in EUR/MWh.",
        "availability": "Share of the capacity in service. 100% if left out.",
        "price_cap": _CAP,
        "step_hours": _STEP,
    },
    example={"prices": _EXAMPLE_PRICES, "marginal_cost": 80},
)
def plant_rent(
    prices: Numbers,
    marginal_cost: float,
    availability: float = 1.0,
    price_cap: float = math.inf,
    step_hours: float = 1.0,
) -> float:
    _require(0 <= availability <= 1, "The availability must be from 0% to 100%.")
    _require_step(step_hours)
    margins = np.minimum(prices, price_cap) - marginal_cost
    return float(margins[margins > 0].sum()) * availability * step_hours / 1000


@udf(
    "CRM_BATTERY_RENT",
    "The rent in EUR/kW of a storage that starts empty and knows all prices in advance, "
    "summed over the range and not scaled to a year.",
    args={
        "prices": f"{_PRICES} Oldest first.",
        "storage_hours": "Hours that a full storage can discharge at full power.",
        "efficiency": "Round-trip efficiency, such as 85%.",
        "variable_cost": "Cost per MWh discharged, in EUR/MWh. 0 if left out.",
        "price_cap": _CAP,
        "step_hours": _STEP,
    },
    example={"prices": _EXAMPLE_PRICES, "storage_hours": 2, "efficiency": 0.85},
)
def battery_rent(
    prices: Numbers,
    storage_hours: float,
    efficiency: float,
    variable_cost: float = 0.0,
    price_cap: float = math.inf,
    step_hours: float = 1.0,
) -> float:
    _require(storage_hours > 0, "The storage hours must be above zero.")
    _require(0.001 <= efficiency <= 1, "The efficiency must be from 0.1% to 100%.")
    _require(variable_cost >= 0, "The variable cost must be zero or more.")
    _require_step(step_hours)
    content = storage_hours / step_hours
    _require(
        len(prices) * (min(content / efficiency, len(prices)) + 20) <= _MOST_STORAGE_WORK,
        "That is too many prices for so long a storage in a worksheet function. "
        "Take one year at a time, or import the prices and add a row on the Assets sheet.",
    )
    sums = np.zeros((1, kernels.SUMS))
    only_row = np.zeros(1, np.intp)
    kernels.run_storage(prices[None], price_cap, content, efficiency, variable_cost, only_row, sums)
    return float(sums[0, kernels.RENT]) * step_hours / 1000


def _require_step(step_hours: float) -> None:
    _require(0 < step_hours <= 24, "A step must last more than 0 and at most 24 hours.")


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise ModelError(message)
