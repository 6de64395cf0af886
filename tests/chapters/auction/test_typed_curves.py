"""A curve that is typed in MW and prices needs nothing from the calibration."""

from dataclasses import replace

import pytest

from pyxl.chapters.auction.auction_inputs import Auction, PointRule
from pyxl.chapters.auction.auction_tables import demand_curve_table
from pyxl.chapters.auction.auction_udfs import crm_demand_price, crm_global_cap, crm_target_volume
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.price_headlines import global_cap
from pyxl.chapters.basis.checks import result_checks
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError
from pyxl.excel.chart_data import declared_charts
from tests.chapters.plants import compact_study

AUCTION = Auction(
    auction="Main", delivery_year=2027, lead_years=4, curve="x", pricing="pay as clear"
)
BIDS = [
    PastedBid(bid="Old", volume_mw=900, price_eur_per_kw_y=10),
    PastedBid(bid="New", volume_mw=400, price_eur_per_kw_y=60, divisible=True),
]


def point(name, mw, price=None, rule="MW", **more):
    return PointRule(
        curve="x", point=name, volume_rule=rule, volume_figure=mw, price_eur_per_kw_y=price, **more
    )


POINTS = [point("A", 900, 72), point("B", 1000, 48), point("C", 1100, 0)]


@pytest.fixture(scope="module")
def typed(tmp_path_factory):
    chapters = "Auction", "Market", "Cost study"
    inputs = compact_study(tmp_path_factory.mktemp("inputs"), *chapters).assumptions

    def make(points=POINTS, auction=AUCTION, without=(Technology, ExistingUnit), **values):
        made = inputs.with_rows(PointRule, points).with_rows(Auction, [auction])
        for cls in without:
            made = made.with_rows(cls, [])
        return Study(made.with_rows(PastedBid, BIDS).with_values(values))

    return make


def test_it_clears_with_no_technology_and_no_target(typed):
    study = typed()
    [outcome] = study.table("clearing")
    assert (outcome["bought_mw"], outcome["target_mw"]) == (950, None)
    assert outcome["clearing_price_eur_per_kw_y"] == pytest.approx(60)
    parameters = {row["parameter"]: row["value"] for row in study.table("auction_parameters")}
    assert parameters["Global price cap"] == crm_global_cap(study) == 72
    assert parameters.keys().isdisjoint({"Net CONE", "Target volume"})
    assert crm_demand_price(study, 1050) == 24
    with pytest.raises(CrmError, match="no target volume"):
        crm_target_volume(study)
    assert study.notices == []


def test_the_cap_stays_on_the_summary_while_net_cone_is_empty(typed):
    inputs = typed().assumptions.with_empty_result(net_cone_table, "No rows.")
    assert global_cap.calculate(Study(inputs))[0] == 72


@pytest.mark.parametrize(("unit", "factor"), [("per kW-month", 12), ("per MW-day", 0.366)])
def test_prices_are_in_the_unit_for_typed_prices(typed, unit, factor):
    assert crm_global_cap(typed(typed_price_unit=unit)) == pytest.approx(72 * factor)


def test_new_york_is_typed_and_shown_per_month(typed):
    """Net CONE of 57.70 USD/kW/y and zero at 112 % [second-hand], for a made-up 1,000 MW."""
    points = [point("Reference", 1000, 57.70 / 12), point("Zero", 1120, 0)]
    units = dict.fromkeys(["typed_price_unit", "capacity_price_unit"], "per kW-month")
    study = typed(points, currency="USD", **units)
    reference = study.table("demand_curve")[1]
    assert round(reference["price_usd_per_kw_month"], 2) == 4.81
    assert reference["price_usd_per_kw_y"] == pytest.approx(57.70)
    assert crm_demand_price(study, 1060) == pytest.approx(57.70 / 2)


@pytest.mark.parametrize(("first_mw", "start_mw"), [(1000, 975), (930, 924), (500, 350)])
def test_the_chart_labels_the_corners_and_starts_near_the_slope(typed, first_mw, start_mw):
    study = typed([point("A", first_mw, 72), point("C", 1100, 0)])
    [chart] = declared_charts(study, demand_curve_table)
    assert chart.names[1:4] == ["A: 72.0", "C: 0.0", " "]
    assert [row[:4] for row in chart.rows] == [
        [pytest.approx(start_mw), 72, None, None],
        [first_mw, 72, 72, None],
        [1100, 0, None, 0],
    ]


def test_typed_points_mix_with_rules(typed):
    points = [point("A", 0.9, 72, "share of target"), point("B", 1000, net_share=1), POINTS[2]]
    study = typed(points, replace(AUCTION, target_mw=980, net_cone_eur_per_kw_y=50))
    corners = [tuple(row.values())[1:] for row in study.table("demand_curve")]
    assert corners == [(0, 72), (882, 72), (1000, 50), (1100, 0)]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([point("A", 900, 72, cap_share=1)], r'!E\d+ is 72: .*both.*"Times the cap"'),
        ([point("A", None, 72)], r"!D\d+ .*has no volume"),
        ([point("A", -9, 72)], r"!D\d+ is -9: A volume cannot be negative"),
        ([*POINTS[:2], point("C", 1100, 50)], r"!E\d+ is 50: The curve rises, from 48.0 EUR"),
        ([point("C", 1100, 50), *POINTS[1::-1]], r"!E\d+ is 50: The curve rises"),
        ([point("A", 900), *POINTS[1:]], r"!E\d+ .*Give this point a price"),
    ],
)
def test_a_slip_is_named_by_its_cell(typed, points, words):
    with pytest.raises(InputError, match=words):
        typed(points).table("demand_curve")


@pytest.mark.parametrize(("price", "word"), [(72_000, "high"), (6, "low")])
def test_a_price_in_another_unit_gets_a_notice(typed, price, word):
    study = typed([point("A", 900, price)])
    assert study.table("demand_curve")[0]["price_eur_per_kw_y"] == price
    assert any("!E" in text and f"unusually {word}" in text for text in study.notices)


@pytest.mark.parametrize("points", [[point("A", 900, 20)], [point("A", 900, net_share=1)]])
def test_a_typed_official_figure_fails_no_check(typed, points):
    study = typed(points, replace(AUCTION, net_cone_eur_per_kw_y=20), without=())
    ours = [each for each in result_checks(study) if "price_headlines" in each.find.__module__]
    assert len(ours) >= 2
    assert False not in [check(study)[0] for check in ours]
