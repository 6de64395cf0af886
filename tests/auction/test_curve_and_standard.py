import numpy as np
import pytest

from pyxl.auction import (
    CapacityOption,
    CurvePoint,
    Volume,
    delivery_days,
    demand_curve,
    peak_reserve,
    point_price,
    reliability_standard,
)
from pyxl.errors import ModelError

POINTS = [CurvePoint("a", 100, 80), CurvePoint("b", 200, 40), CurvePoint("c", 400, 0)]


def test_a_cap_and_a_floor_add_their_corners():
    curve = demand_curve(POINTS, cap_eur_per_kw_y=60, floor_eur_per_kw_y=10)
    corners = [(each.volume_mw, each.price_eur_per_kw_y) for each in curve.points]
    assert corners == [(0, 60), (100, 60), (150, 60), (200, 40), (350, 10), (400, 10)]
    assert (curve.price_at(1e6), curve.volume_at(60), curve.volume_at(61)) == (10, 150, 0)


def test_the_value_is_the_area_under_the_prices():
    curve, volumes = demand_curve(POINTS, floor_eur_per_kw_y=10), np.arange(0.5, 500)
    assert curve.value_keur_per_y(500) == pytest.approx(sum(map(curve.price_at, volumes)))


@pytest.mark.parametrize(
    ("last", "words"),
    [((150, 0), "backwards"), ((400, 41), "rises"), ((-1, 0), "negative"), ((400, -1), "zero or")],
)
def test_a_senseless_curve_is_refused(last, words):
    with pytest.raises(ModelError, match=words):
        demand_curve([*POINTS[:2], CurvePoint("c", *last)])


def test_a_negative_net_cone_leaves_the_floor_or_nothing():
    cones = {"net_cone_eur_per_kw_y": -200, "gross_cone_eur_per_kw_y": 100}
    assert point_price(**cones, net_share=1) == 0
    assert point_price(**cones, net_share=0.75, gross_share=0.4, floor_share=0.2) == 20


@pytest.mark.parametrize(
    ("need_mw", "name"), [(0, "old"), (300, "old"), (301, "dsr"), (501, "new")]
)
def test_the_standard_moves_up_as_potentials_run_out(need_mw, name):
    options = [
        CapacityOption("new", 70, 100),
        CapacityOption("dsr", 30, 5000, potential_mw=200),
        CapacityOption("old", 40, 100, potential_mw=300),
        CapacityOption("useless", 1, 10_000),
    ]
    hours, by = reliability_standard(options, value_of_lost_load_eur_per_mwh=1e4, need_mw=need_mw)
    assert by.name == name
    assert by.value_of_lost_load(hours) == pytest.approx(10_000)


def test_the_reserve_counts_hours_per_year_over_all_years():
    mild, cold = np.zeros(8760), np.arange(8760.0)
    assert peak_reserve([mild, cold], standard_h=3) == 2 * 197
    assert peak_reserve(cold, standard_h=300) == 0


def test_deductions_beyond_the_need_leave_nothing():
    assert Volume(load_mw=6417, opted_out_mw=6682).target_mw == 0


def test_only_a_delivery_year_with_a_leap_day_is_longer():
    assert [delivery_days(2028, first_month=month) for month in (1, 2, 3)] == [366, 366, 365]
