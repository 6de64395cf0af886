"""Worksheet functions for the rent over a range of prices. They do not load numba."""

import math

import numpy as np

from pyxl.engine.lambdas import Twin, let, places
from pyxl.engine.udfs import Numbers, udf
from pyxl.errors import ModelError
from pyxl.market import kernels

_PRICES = "Electricity prices in $currency/MWh, in one row or column."
_STEP = "Hours that each price lasts: 0.25 for quarter-hours. 1 if left out."
_CAP = "Higher prices are cut to this, in $currency/MWh. No cap if left out."
_EXAMPLE_PRICES = [40, -10, 95, 310, 60, 120]
# About five seconds of the uncompiled storage kernel, during which Excel waits.
_MOST_STORAGE_WORK = 15_000_000
# The kernels take a table of years, of which a range is the only row.
_ROW = np.zeros(1, np.intp)


@udf(
    "CRM_PLANT_RENT",
    "The rent in $currency/kW of a plant that runs when the price is above its marginal cost, or "
    "with a start cost on its best schedule. Summed over the range and not scaled to a year.",
    args={
        "prices": _PRICES,
        "marginal_cost": "Marginal cost or activation price, in $currency/MWh.",
        "availability": "Share of the capacity in service. 100% if left out.",
        "price_cap": _CAP,
        "step_hours": _STEP,
        "start_cost": "Of one start, in $currency/MW, with the prices oldest first. 0 if left out.",
        "minimum_load": "Lowest output while it is on, such as 40%. Needed with a start cost.",
    },
    example={"prices": _EXAMPLE_PRICES, "marginal_cost": 80},
    twin=Twin(
        let(
            {
                "margins": f"IF({places('<prices>')}<=COUNT(<prices>),"
                "IF(<prices>><price_cap>,<price_cap>,<prices>)-<marginal_cost>,0)"
            },
            "SUM(<margins>*(<margins>>0))*<availability>*<step_hours>/1000",
        ),
        refuses=["<availability><0", "<availability>>1", "<step_hours><=0", "<step_hours>>24"],
        limits="#N/A with a start cost or a minimum load.",
    ),
)
def plant_rent(
    prices: Numbers,
    marginal_cost: float,
    availability: float = 1.0,
    price_cap: float = math.inf,
    step_hours: float = 1.0,
    start_cost: float = 0.0,
    minimum_load: float = 0.0,
) -> float:
    _require(0 <= availability <= 1, "The availability must be from 0% to 100%.")
    _require_step(step_hours)
    _require(start_cost >= 0, "The start cost must be zero or more.")
    _require(0 <= minimum_load <= 1, "The minimum load must be from 0% to 100%.")
    _require(minimum_load > 0 or not start_cost, "A start cost needs a minimum load, such as 40%.")
    if start_cost:
        sums, cost = np.zeros((1, kernels.SUMS)), np.full((1, 1), marginal_cost)
        start = start_cost / step_hours
        kernels.run_with_starts(prices[None], price_cap, cost, minimum_load, start, 0, _ROW, sums)
        rent = sums[0, kernels.RENT]
    else:
        margins = np.minimum(prices, price_cap) - marginal_cost
        rent = margins[margins > 0].sum()
    return float(rent) * availability * step_hours / 1000


@udf(
    "CRM_BATTERY_RENT",
    "The rent in $currency/kW of a storage that starts empty and knows all prices in advance, "
    "summed over the range and not scaled to a year.",
    args={
        "prices": f"{_PRICES} Oldest first.",
        "storage_hours": "Hours that a full storage can discharge at full power.",
        "efficiency": "Round-trip efficiency, such as 85%.",
        "variable_cost": "Wear and other cost per MWh discharged, in $currency/MWh. 0 if left out.",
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
    kernels.run_storage(prices[None], price_cap, content, efficiency, variable_cost, _ROW, sums)
    return float(sums[0, kernels.RENT]) * step_hours / 1000


def _require_step(step_hours: float) -> None:
    _require(0 < step_hours <= 24, "A step must last more than 0 and at most 24 hours.")


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise ModelError(message)
