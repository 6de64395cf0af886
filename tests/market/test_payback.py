import math

import numpy as np
import pytest

from pyxl.market.earnings import Strike, earnings
from pyxl.market.payback import obligation, paid_back
from tests.market.one_year import plant, years_of


def test_payback_is_owed_on_contracted_capacity_up_to_the_stop_loss():
    years = years_of([100, 2300, 1300], [100, 400, 200])
    owed = obligation(years, strike_price=300)
    assert owed.tolist() == pytest.approx([3, 0.1])
    paid = paid_back(owed, contracted_share=0.5, stop_loss_eur_per_kw_y=1)
    assert paid.tolist() == pytest.approx([0.5, 0.05])
    assert obligation(years, strike_price=300, price_cap=500)[0] == pytest.approx(0.4)


def test_a_part_year_is_scaled_up_like_its_rent():
    years = years_of([1300, math.nan], [1300, 1300], weights=(2, 1))
    assert obligation(years, strike_price=300).tolist() == pytest.approx([2, 2])


@pytest.mark.parametrize("steps_per_hour", [1, 2, 4])
@pytest.mark.parametrize("february_h", [672, 696])
def test_the_length_of_a_step_changes_no_payback(steps_per_hour, february_h):
    """February's last hour is at 1,000 EUR/MWh, and all of March at 500."""
    hours = np.zeros(8088 + february_h)
    march = 744 + february_h
    hours[march - 1], hours[march : march + 744] = 1000, 500
    years = years_of(hours.repeat(steps_per_hour), step_h=1 / steps_per_hour)
    assert obligation(years, strike_price=300) == pytest.approx([0.7 + 744 * 0.2])
    indexed = obligation(years, strike_price=300, is_indexed=True)
    assert indexed == pytest.approx([0.7 - 1 / february_h])


@pytest.mark.parametrize(
    ("cost", "strike", "owed"),
    [
        (100, Strike(price=300), 0.6),
        (500, Strike(price=300), 0.4),
        (100, Strike(price=300, is_indexed=True), 0.15),
        (500, Strike(price=300, is_indexed=True), 0.15),
        (800, Strike(price=300, is_indexed=True), 0.1),
        (100, Strike(price=300, exempt_kinds=frozenset(["thermal"])), 0),
    ],
)
def test_a_plant_owes_by_its_own_terms_under_the_cap_and_in_the_money_asked_for(cost, strike, owed):
    terms = {"strike": strike, "price_cap": 900, "money_factor": 2}
    [earned] = earnings(years_of([0, 1300]), [plant(cost=cost)], **terms)
    assert earned.owed_eur_per_kw == pytest.approx([2 * owed])
    assert earned.operation.rent_eur_per_kw == pytest.approx([2 * (900 - cost) / 1000])
    assert earned.operation.running_h == [1]
