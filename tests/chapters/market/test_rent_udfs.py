import subprocess
import sys

import numpy as np
import pytest

from benchmarks.storage_lp import highs_rent
from pyxl.chapters.market.rent_udfs import battery_rent, plant_rent
from pyxl.errors import ModelError
from tests.market.one_year import battery, plant, run, years_of

PRICES = np.random.default_rng(3).normal(50, 60, 500).round()


def test_plant_rent_equals_the_workbooks_dispatch():
    years = years_of(PRICES, step_h=0.25)
    expected = run(years, plant(cost=70, availability=0.9), price_cap=150).rent_eur_per_kw[0]
    assert plant_rent(PRICES, 70, 0.9, 150, 0.25) == pytest.approx(expected, rel=1e-12)


def test_battery_rent_equals_the_workbooks_dispatch_and_highs():
    rent = battery_rent(PRICES, 1.6, 0.85, 3, 150, 0.25)
    compiled = run(years_of(PRICES, step_h=0.25), battery(1.6, 0.85, 3), price_cap=150)
    assert rent == pytest.approx(compiled.rent_eur_per_kw[0], rel=1e-12)
    terms = {"storage_h": 1.6, "efficiency": 0.85, "variable_cost": 3, "step_h": 0.25}
    assert rent == pytest.approx(highs_rent(PRICES.clip(max=150), **terms))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plant_rent(PRICES, 80, availability=90), "availability"),
        (lambda: plant_rent(PRICES, 80, step_hours=0), "step"),
        (lambda: battery_rent(PRICES, 0, 0.85), "storage hours"),
        (lambda: battery_rent(PRICES, 2, 85), "efficiency"),
        (lambda: battery_rent(PRICES, 2, 0.85, -1), "variable cost"),
        (lambda: battery_rent(np.zeros(100_000), 500, 0.85), "too many prices"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()


def test_neither_loads_numba():
    code = (
        "import sys, numpy; from pyxl.chapters.market.rent_udfs import *;"
        "prices = numpy.array([1., 9.]);"
        "print(plant_rent(prices, 5), battery_rent(prices, 1, 1), 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["0.004", "0.008", "False"]
