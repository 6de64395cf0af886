"""`rents` on prices as a notebook holds them."""

import numpy as np
import pandas as pd
import pytest

from pyxl.errors import ModelError
from pyxl.market import plant_of, rents

PEAKER = plant_of("Peaker", variable_cost_eur_per_mwh=100)
BATTERY = plant_of("Battery", "storage", efficiency=0.9, storage_h=2)
# At 1,100 EUR/MWh the peaker earns 1 EUR/kW an hour, and owes more than the stop-loss in a day.
CONTRACT = {"strike_price": 300, "stop_loss_eur_per_kw_y": 5}


def flat(start, end, step="h", zone=None):
    return pd.Series(1100.0, pd.date_range(start, end, freq=step, tz=zone, inclusive="left"))


QUARTERS = flat("2023-10-28", "2023-10-31", "15min", "Europe/Brussels")


@pytest.mark.parametrize(
    "prices",
    [
        QUARTERS,
        QUARTERS[::-1],
        QUARTERS.sample(frac=1, random_state=1),
        QUARTERS.tz_localize(None),
        QUARTERS.tz_convert(None).to_period(),
        QUARTERS.set_axis(QUARTERS.index.astype(str)),
        QUARTERS.set_axis(QUARTERS.index - QUARTERS.index[0]),
        QUARTERS[::2],
        QUARTERS[::4].tz_localize(None),
    ],
)
def test_the_index_gives_the_step(prices):
    assert rents(prices, PEAKER) == pytest.approx(73)
    assert rents(prices, PEAKER, step_h=73 / len(prices)) == pytest.approx(73)
    assert rents(prices, PEAKER, strike_price=300) == pytest.approx(73 * 0.2)


def test_missing_rows_are_gaps_and_days_are_days():
    assert rents(QUARTERS.drop(QUARTERS.index[[1, 3, 50, 51]]), PEAKER) == pytest.approx(72)
    assert rents(flat("2023-03-20", "2023-03-30", "D", "CET"), PEAKER) == pytest.approx(240)


def test_storage_and_fuel_follow_the_order_of_time():
    prices = QUARTERS * np.random.default_rng(1).random(len(QUARTERS))
    assert rents(prices[::-1], BATTERY) == rents(prices.tolist(), BATTERY, step_h=0.25)
    ccgt, gas = plant_of("CCGT", fuel="gas", efficiency=0.5), prices / 4
    for given in (gas, gas[::-1], gas[::-1].tolist()):
        rent = rents(prices[::-1], ccgt, fuel_prices={"gas": given})
        assert rent == pytest.approx(prices.sum() / 2 / 4000)


@pytest.mark.parametrize(
    ("prices", "step_h", "message"),
    [
        (QUARTERS, 1, "steps of 0.25 h. Leave step_h out"),
        (QUARTERS[::4], 0.25, "steps of 1 h"),
        (QUARTERS.to_frame(), 1, "steps of 0.25 h"),
        (pd.concat([QUARTERS[:96:4], QUARTERS[96:]]), None, "but of 1 h at 2023-10-28"),
        (flat("2023", "2024", "MS"), None, "one step"),
        (pd.concat([QUARTERS, QUARTERS]), None, "more than once"),
        ([1, 2], 0, "hours that each price lasts"),
        ([], None, "one series of prices"),
    ],
)
def test_an_unclear_step_is_refused(prices, step_h, message):
    with pytest.raises(ModelError, match=message):
        rents(prices, PEAKER, step_h=step_h)


@pytest.mark.parametrize(
    ("prices", "years"),
    [
        (flat("2023", "2025"), 2),
        (flat("2023", "2025", zone="CET").tz_convert("UTC"), 2),
        (flat("2023-11", "2024-11"), 1),
        (flat("2023-07", "2025-02"), 3),
        ([1100] * 8784, 1),
        ([1100] * (8760 + 8784), 2),
        ([1100] * 10_000, 2),
    ],
)
def test_each_year_has_its_own_stop_loss(prices, years):
    assert rents(prices, PEAKER, **CONTRACT) == pytest.approx(len(prices) - 5 * years)


@pytest.mark.parametrize("is_dated", [True, False])
def test_a_calm_year_does_not_lend_its_stop_loss(is_dated):
    prices = flat("2022", "2024", "15min")
    prices["2023":] = 0
    prices["2023-01-01 00:00"] = 1100
    given = {"prices": prices} if is_dated else {"prices": prices.to_numpy(), "step_h": 0.25}
    rent = rents(**given, plant=PEAKER, contracted_share=0.5, **CONTRACT)
    assert rent == pytest.approx(8760.25 - 0.5 * (5 + 0.2))


def test_a_table_may_have_a_year_in_each_column_or_row():
    frame = pd.DataFrame({2022: [1100.0] * 8760, 2023: [600.0] * 8760})
    expected = pytest.approx([8755, 4375])
    assert rents(frame, PEAKER, **CONTRACT).index.tolist() == [2022, 2023]
    named = frame.set_axis(["dry", "wet"], axis=1)
    dated = named.set_axis(flat("2023", "2024").index)
    for table in (frame, named, dated, frame.to_numpy(), pd.DataFrame(frame.to_numpy())):
        for each in (table, table.T):
            assert rents(each, PEAKER, **CONTRACT).tolist() == expected
    assert rents(frame[:2], PEAKER).tolist() == pytest.approx([2, 1])
    solar = plant_of("Solar", "solar")
    for profile in (frame * 0 + 0.5, [0.5] * 8760):
        assert rents(frame, solar, profile=profile).tolist() == pytest.approx([4818, 2628])


def test_many_short_rows_are_still_rows():
    days = pd.DataFrame(1100.0, flat("2023", "2024", "D").index, range(1, 25))
    for table in (days, np.full((1000, 24), 1100)):
        assert rents(table, PEAKER) == pytest.approx([24] * len(table))


def test_the_step_is_read_from_a_level_of_the_index_or_from_text_with_the_day_first():
    as_text = QUARTERS.set_axis(QUARTERS.index.strftime("%d/%m/%Y %H:%M"))
    for prices in (pd.concat({"BE": QUARTERS}), as_text):
        assert rents(prices, PEAKER) == rents(QUARTERS, PEAKER)


def test_zones_below_one_another_and_a_column_of_times_are_refused():
    with pytest.raises(ModelError, match="more than once"):
        rents(pd.concat({"BE": QUARTERS, "FR": QUARTERS}), PEAKER)
    with pytest.raises(ModelError, match="Make a column of times the index"):
        rents(QUARTERS.reset_index(), PEAKER)


def test_a_fuel_price_of_another_season_is_refused():
    ocgt, gas = plant_of("OCGT", fuel="gas", efficiency=0.5), QUARTERS * 0 + 50
    level = rents(QUARTERS, ocgt, fuel_prices=pd.Series({"gas": 50, "co2": 0}))
    assert rents(QUARTERS, ocgt, fuel_prices={"gas": gas.shift(8760, "h"), "co2": 0}) == level
    with pytest.raises(ModelError, match="same period"):
        rents(QUARTERS, ocgt, fuel_prices={"gas": gas.shift(2000, "h"), "co2": 0})
