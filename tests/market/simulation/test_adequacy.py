import math
from dataclasses import replace

import numpy as np
import pytest

from pyxl.market.simulation.adequacy import Estimate, Standard, assess_adequacy, firm_gap_mw
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.standard import meet_standards
from pyxl.market.simulation.system import Border, Link
from tests.market.simulation.markets import market, repeating, store, unit

FLEET = [
    unit("large", 400, 10, units=2, outage_rate=0.06, repair_days=12),
    unit("medium", 150, 50, units=6, outage_rate=0.08, repair_days=3),
    unit("small", 30, 90, units=10, outage_rate=0.1, repair_days=1),
]
LOAD = 1150.5 + 400 * np.sin(np.linspace(0, np.pi, 24))


def adequacy(fleet, weather, **options):
    case = market(fleet, weather, **options)
    return assess_adequacy(case, simulate(case))


def gap_mw(fleet, weather, target_h):
    return firm_gap_mw(
        simulate(market(fleet, weather)).shortfall_mw.reshape(len(weather), -1), target_h
    )


def capacity_chances(fleet):
    """The capacity outage table: the chance that exactly 0, 1, 2, … MW are available."""
    chances = np.ones(1)
    for row in fleet:
        one = np.zeros(row.unit_mw + 1)
        one[[0, -1]] = row.outage_rate, 1 - row.outage_rate
        for _ in range(row.units):
            chances = np.convolve(chances, one)
    return chances


def test_loss_of_load_agrees_with_the_exact_convolution():
    chances = capacity_chances(FLEET)
    shed_mw = (LOAD[:, None] - np.arange(len(chances))).clip(0)
    found = adequacy(FLEET, repeating(LOAD, years=400))
    for estimate, exact in (
        (Estimate.of(found.lost_h[0]), 365 * ((shed_mw > 0) @ chances).sum()),
        (Estimate.of(found.unserved_gwh[0]), 365 * (shed_mw @ chances).sum() / 1000),
    ):
        assert estimate.standard_error < 0.06 * exact
        assert abs(estimate.mean - exact) < 3 * estimate.standard_error


def test_standard_errors_match_the_spread_between_seeds():
    weather = repeating(LOAD, years=10)
    estimates = [Estimate.of(adequacy(FLEET, weather, seed=n).lost_h[0]) for n in range(30)]
    spread = np.std([each.mean for each in estimates], ddof=1)
    assert np.mean([each.standard_error for each in estimates]) == pytest.approx(spread, rel=0.3)


@pytest.mark.parametrize(("rate", "repair_days"), [(0.05, 1), (0.1, 7.5), (0.5, 1), (0.3, 200)])
def test_outages_have_their_rate_and_repair_time(rate, repair_days):
    row = unit("plant", 1, outage_rate=rate, repair_days=repair_days)
    out = in_service(row.reliability, years=1000, seed=1).ravel() == 0
    assert out.mean() == pytest.approx(rate, rel=0.1)
    assert out.sum() / (out[1:] > out[:-1]).sum() == pytest.approx(repair_days, rel=0.1)


def test_the_first_day_is_as_any_other():
    row = unit("plant", 1, units=250, outage_rate=0.3, repair_days=300)
    assert in_service(row.reliability, years=1, seed=1)[0, 0] == pytest.approx(175, abs=20)


def test_more_units_and_years_extend_the_same_outages():
    row = FLEET[1].reliability
    few = in_service(row, years=3, seed=5)
    more = in_service(row._replace(units=7), years=9, seed=5)
    assert set(np.unique(more[:3] - few)) == {0, 1}
    assert (in_service(row, years=3, seed=6) != few).any()


def test_derating_is_availability_in_the_hours_of_scarcity():
    fleet = [
        unit("plant", 1000, 10, summer_share=1.0),
        unit("wind", 100, kind="onshore wind"),
        unit("battery", 10, kind="storage", storage_h=1, efficiency=0.9),
        unit("not built", 100, 10, units=0, outage_rate=0.07, repair_days=3),
        unit("abroad", 100, 50, kind="import", tight_share=0.3),
        unit("export", 100, 5, kind="export"),
    ]
    found = adequacy(fleet, repeating([500] * 20 + [1500] * 4, onshore_wind=[0.9] * 20 + [0.1] * 4))
    assert found.lole_h[0] == 4 * 365
    assert math.isnan(Estimate.of(found.lost_h[0]).standard_error)
    assert found.unit_factors == pytest.approx(
        {"plant": 1, "wind": 0.1, "battery": 0.25, "not built": 0.93, "abroad": 0.3}
    )
    assert [found.derating(store(1, hours).plant) for hours in (2, 8)] == [0.5, 1]
    assert found.derating(replace(fleet[1].plant, availability=0.9)) == pytest.approx(0.09)


def test_without_scarcity_the_tightest_hour_decides():
    fleet = [unit("plant", 1000, 10), unit("sun", 100, kind="solar")]
    weather = repeating([500, 900], solar=[0.8, 0.2])
    found = adequacy(fleet, weather)
    assert found.lole_h[0] == 0
    assert found.unit_factors["sun"] == pytest.approx(0.2)
    assert gap_mw(fleet, weather, 0) == pytest.approx(-120)


def test_the_firm_gap_is_just_what_meets_the_target():
    weather = repeating(LOAD, years=20)
    gap = gap_mw(FLEET, weather, 3)
    enough, short = (adequacy([*FLEET, unit("firm", gap + d)], weather) for d in (0.01, -0.01))
    assert enough.lole_h[0] <= 3 < short.lole_h[0]


def test_loss_of_load_is_that_of_the_ieee_reliability_test_system(shared_data):
    rows = np.loadtxt(shared_data / "rts79" / "units.csv", delimiter=",", skiprows=1)
    load = np.loadtxt(shared_data / "rts79" / "load.csv", delimiter=",", skiprows=1)[:, 1]
    fleet = [
        unit(f"{mw}", mw, mw, units=int(count), outage_rate=rate, repair_days=rate * cycle_h / 24)
        for count, mw, rate, cycle_h in rows
    ]
    # The test system's year has 364 days, so the last day gets a load that is never shed.
    weather = repeating(np.append(load, [1] * 24), years=250)
    runs = [adequacy(fleet, weather, seed=seed) for seed in range(4)]
    for published, yearly in (
        (9.39418, [run.lost_h[0] for run in runs]),
        (1.176, [run.unserved_gwh[0] for run in runs]),
    ):
        estimate = Estimate.of(np.concatenate(yearly))
        assert estimate.standard_error < 0.1 * published
        assert abs(estimate.mean - published) < 2 * estimate.standard_error


def test_zones_that_lack_capacity_shed_the_same_share_of_what_they_lack():
    fleet = [unit(name, 1000, 10, zone=zone) for zone, name in enumerate("abc")]
    links = (Link(2, 0, 500, 500), Link(2, 1, 500, 500))
    found = adequacy(
        fleet, repeating(1400, 1300, 800), links=links, borders=(Border(0, 200, 0, 0.5),)
    )
    # A has 200 × (1 − 0.6 × 0.5) MW from outside, so it lacks 260 and B 300. C spares 200.
    assert found.lost_h[:, 0].tolist() == [8760, 8760, 0]
    assert found.unserved_gwh[:, 0] / 8.76 == pytest.approx(np.array([260, 300, 0]) * 360 / 560)
    assert found.need.cross_border_mw == pytest.approx(140 + 260 * 200 / 560)
    assert (
        found.need.load_mw - found.need.unserved_mw - found.need.cross_border_mw
        == pytest.approx(1000)
    )


@pytest.fixture(scope="module")
def three_zones():
    fleet = [
        replace(row, zone=zone, plant=replace(row.plant, name=f"{row.name} {zone}"))
        for zone in range(3)
        for row in (*FLEET, store(100, 2))
    ]
    noise = np.random.default_rng(1).normal(1, 0.03, (3, 8760))
    weather = repeating(*(np.resize(LOAD, 8760) * noise * [[1.3], [1.2], [0.5]]), years=10)
    return fleet, weather, {"links": (Link(0, 1, 200, 200), Link(1, 2, 100, 100))}


def test_zones_are_brought_to_their_standards_and_a_priced_run_agrees(three_zones):
    fleet, weather, network = three_zones
    standards = [Standard(0, 3), Standard(1, 8), Standard(2, 3)]
    firm_mw, found = meet_standards(market(fleet, weather, **network), standards)
    assert 0.85 * 3 < found.lole_h[0] <= 3
    assert 0.85 * 8 < found.lole_h[1] <= 8
    assert firm_mw[2] == 0
    added = [unit(f"firm {zone}", mw, 120, zone=zone) for zone, mw in enumerate(firm_mw)]
    again = adequacy([*fleet, *added], weather, **network)
    np.testing.assert_array_equal(again.lost_h, found.lost_h)
    assert again.need.unserved_mw == pytest.approx(found.need.unserved_mw, rel=1e-3)


def test_a_stricter_standard_takes_more_capacity_up_to_the_limit(three_zones):
    fleet, weather, network = three_zones
    case = market(fleet, weather, **network)
    firm_mw = [meet_standards(case, [Standard(0, h, -math.inf)])[0][0] for h in (4000, 10, 3, 0)]
    assert firm_mw[0] < 0 < firm_mw[1] < firm_mw[2] < firm_mw[3]
    limited, found = meet_standards(case, [Standard(0, 3, most_mw=50)])
    assert limited[0] == 50
    assert found.lole_h[0] > 3
