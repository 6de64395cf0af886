from dataclasses import replace

import pytest

from pyxl.chapters.auction import rounds
from pyxl.chapters.auction.auction_inputs import Auction, PointRule
from pyxl.chapters.auction.auction_udfs import (
    crm_demand_price,
    crm_reliability_standard,
    crm_target_volume,
)
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.clearing_tables import _bids_cover_the_target
from pyxl.chapters.auction.standard_inputs import Prolongation
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.market.simulation_steps import adequate_volume_mw
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError

FIRST = "auctions[Four years ahead]"
TYPED = Auction(
    auction="T-1",
    delivery_year=2027,
    lead_years=1,
    curve="Britain, one year ahead",
    pricing="pay as clear",
    target_mw=7700,
    net_cone_eur_per_kw_y=49,
    cap_eur_per_kw_y=75,
    price_taker_eur_per_kw_y=25,
)


def by(study, table, key, value):
    return {row[key]: row[value] for row in study.table(table)}


def bid(name, volume_mw, price, **more):
    return PastedBid(bid=name, volume_mw=volume_mw, price_eur_per_kw_y=price, **more)


@pytest.fixture
def listing(study):
    """A study with these rows in the place of their tables."""

    def make(*rows, without=(), **values):
        inputs = study.assumptions
        for cls in dict.fromkeys([*map(type, rows), *without]):
            inputs = inputs.with_rows(cls, [row for row in rows if type(row) is cls])
        return study.derive(inputs.with_values(values))

    return make


def test_the_curve_agrees_with_the_headlines(study):
    figures = by(study, "auction_parameters", "parameter", "value")
    start, a, b, c = (tuple(row.values()) for row in study.table("demand_curve"))
    assert start == ("Start", 0, figures["Global price cap"])
    assert 0.7 * b[1] < a[1] < b[1] - 50
    assert b[1] == c[1] == figures["Target volume"]
    assert (a[2], b[2], c[2]) == (figures["Global price cap"], max(figures["Net CONE"], 0), 0)


def test_the_lines_add_up_and_each_can_be_typed(study, changed):
    *need, total = list(by(study, "auction_volume", "line", "volume_mw").values())[:5]
    *rest, target = list(by(study, "auction_volume", "line", "volume_mw").values())[4:]
    assert (sum(need), sum(rest)) == pytest.approx((total, target))
    lines = {"load": 15_000, "balancing": 1100, "unserved": 600, "cross_border": 2000}
    lines |= {"non_eligible": 3000, "contracted": 700, "opted_out": 50, "reserved": 1500}
    typed = changed({f"{FIRST}.{line}_mw": mw for line, mw in lines.items()})
    assert crm_target_volume(typed) == 8250


def test_a_unit_either_bids_or_is_deducted(study, listing):
    """Fleet does not name this one, so the simulation stays as it is."""
    *kept, gone = study.rows(ExistingUnit)
    offered_mw = by(study, "cleared_bids", "bid", "offered_mw")[gone.unit]
    assert crm_target_volume(study) - crm_target_volume(listing(*kept)) == pytest.approx(offered_mw)


def test_calculated_bids_keep_their_caps_and_fill_the_curve(study):
    caps = by(study, "auction_parameters", "parameter", "value")
    limits = {"existing": caps["Intermediate price cap"], "new": caps["Global price cap"]}
    rows = study.table("cleared_bids")
    assert {row["origin"] for row in rows} == set(limits)
    assert all(row["price_eur_per_kw_y"] <= limits[row["origin"]] for row in rows)
    [outcome] = study.table("clearing")
    assert outcome["bought_mw"] == pytest.approx(outcome["target_mw"], rel=0.05)
    paid = sum(row["accepted_mw"] * (row["paid_eur_per_kw_y"] or 0) for row in rows)
    assert outcome["cost_meur_per_y"] == pytest.approx(paid / 1000)


def test_a_later_auction_buys_the_rest_from_those_left(study, listing):
    [first] = study.rows(Auction)
    later = replace(first, auction="Later", lead_years=1, curve="Belgium, one year ahead")
    both = listing(first, later)
    early, late = both.table("clearing")
    reserved_mw = -by(study, "auction_volume", "line", "volume_mw")["Reserved for later"]
    assert late["target_mw"] == pytest.approx(early["target_mw"] + reserved_mw - early["bought_mw"])
    again = {row["bid"] for row in both.table("cleared_bids") if row["auction"] == "Later"}
    # The first has won already, and the second takes 20 months to build.
    assert again.isdisjoint({"T-Power", "OCGT large (200 MW)"})


def test_with_no_auction_listed_the_whole_zone_is_asked_for(study, listing):
    plain = listing(without=[Auction], point_a_share=0.95)
    whole_mw = adequate_volume_mw(study)
    volumes = by(plain, "demand_curve", "point", "volume_mw")
    assert volumes == pytest.approx(
        {"Start": 0, "A": 0.95 * whole_mw, "B": whole_mw, "C": whole_mw}
    )
    assert plain.table("clearing") == []


def test_the_released_inputs_override_the_first_auction_only(study, listing):
    both = listing(*study.rows(Auction), TYPED, target_volume_mw=900, point_a_share=0.5)
    volumes = [row["volume_mw"] for row in both.table("auction_curves")]
    assert volumes == [0, 450, 900, 900, 0, 6700, 7700, 8700]


def test_a_typed_auction_needs_no_units_and_no_simulation(listing):
    bids = [
        bid("Old", 7000, 30, price_taker=True),
        bid("Gas", 300, 40, exclusive_group="Site"),
        bid("Steam", 100, 45, linked_to="gas"),
        bid("Open cycle", 300, 44, exclusive_group="site"),
        bid("Dear", 10, 76),
    ]
    inputs = listing(TYPED, *bids, without=[ExistingUnit], delivery_first_month=10).assumptions
    study = Study(inputs, stored=lambda table: pytest.fail(f"{table.key} was asked for"))
    accepted = by(study, "cleared_bids", "bid", "accepted_mw")
    assert accepted == {"Old": 7000, "Gas": 300, "Open cycle": 0, "Steam": 100, "Dear": 0}
    assert by(study, "cleared_bids", "bid", "price_eur_per_kw_y")["Old"] == 25
    assert study.table("clearing")[0]["cost_meur_per_y"] == pytest.approx(7.4 * (75 - 0.7 * 26))
    assert study.table("auction_curves")[0]["delivery_days"] == 366
    assert any("above their cap" in text and "bids!C" in text for text in study.notices)


@pytest.mark.parametrize(
    ("rule", "winners", "price"),
    [(None, "ac", 65), ("welfare", "ac", 65), ("merit order", "a", 20)],
)
def test_the_row_of_an_auction_names_its_clearing_rule(listing, rule, winners, price):
    bids = [bid("a", 6700, 20), bid("b", 1500, 62), bid("c", 384, 65)]
    study = listing(replace(TYPED, clearing_rule=rule), *bids)
    assert [row["bid"] for row in study.table("cleared_bids") if row["accepted_mw"]] == [*winners]
    assert study.table("clearing")[0]["clearing_price_eur_per_kw_y"] == price


def test_a_pasted_bid_replaces_the_calculated_one_of_its_name(study, listing):
    mixed = listing(replace(study.rows(Auction)[0], bids="both"), bid("ham", 50, 1))
    offered = by(mixed, "cleared_bids", "bid", "offered_mw")
    assert (offered["ham"], len(offered)) == (50, len(study.table("cleared_bids")))


def point(name, figure, net, rule="share of target"):
    return PointRule(curve="x", point=name, volume_rule=rule, volume_figure=figure, net_share=net)


OWN = replace(TYPED, curve="x")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([bid("a", -5, 1)], r"bids!B\d+ is -5"),
        ([bid("a", 5, 1, linked_to="z")], r'bids!F\d+ is "z": No other bid'),
        ([bid("a", 5, 1, linked_to="A")], r'bids!F\d+ is "A": No other bid'),
        (
            [bid("a", 5, 1), bid("a", 6, 1, auction="Four years ahead")],
            r"bids!A\d+.*another bid",
        ),
        ([OWN, point("a", 1, 1), point("b", 1.1, 1.2)], r"bids!F\d+ is 1.2: The curve rises"),
        ([OWN, point("a", 1, 1), point("b", 0.9, 0)], r"bids!D\d+ is 0.9: .*backwards"),
        ([OWN, point("a", -9000, 1, "offset in MW")], r"bids!D\d+ is -9000: .*negative"),
        ([OWN, point("a", 99, 1)], r"bids!D\d+ is 99: .*0.99 for 99%"),
        ([OWN], r'bids!D\d+ is "x"'),
        (
            [replace(TYPED, floor_eur_per_kw_y=80)],
            r"bids!K\d+ is 80: It is above the price cap",
        ),
    ],
)
def test_nonsense_is_named_by_its_cell(listing, rows, words):
    with pytest.raises(InputError, match=words):
        listing(*rows).table("clearing")


def test_life_extension_sets_the_standard_while_its_potential_lasts(listing):
    old = Prolongation(
        option="Old",
        potential_mw=1000,
        derating=0.5,
        capex_eur_per_kw=0,
        added_years=5,
        fixed_om_eur_per_kw_y=8.5,
    )
    study = listing(old, cost_price_year=2024, net_cone_rent_source="published")
    assert crm_reliability_standard(study, new_capacity_need_mw=500) == pytest.approx(1)
    assert crm_reliability_standard(study, new_capacity_need_mw=501) > 2
    assert by(study, "reliability_standard", "option", "status")["Old"] == "Too little potential"


def test_a_standard_far_from_the_law_is_pointed_out(changed):
    study = changed(value_of_lost_load=5000)
    study.table("checks")
    assert any("The legal standard is 3 h/y" in text for text in study.notices)


def test_too_few_bids_are_pointed_out(listing):
    study = listing(TYPED, bid("Old", 7000, 20), bid("Dear", 5000, 80))
    study.table("checks")
    assert any("700 MW short" in text for text in study.notices)


@pytest.mark.parametrize(
    ("bids", "words"),
    [
        ([bid("a", 9000, 20), bid("b", 1, 80, linked_to="a")], "0 MW can win and 0 MW are bought"),
        ([bid(name, 4000, 20, exclusive_group="Site") for name in "abc"], "3,700 MW short"),
        ([bid("Huge", 90_000, 20)], "7,700 MW short"),
        ([bid("a", 4000, 20), bid("b", 8000, 60)], "4,000 MW are bought, for a target of 7,700"),
    ],
)
def test_bids_that_cannot_win_or_do_not_win_cover_no_target(listing, bids, words):
    passes, text = _bids_cover_the_target(listing(TYPED, *bids))
    assert passes is False
    assert words in text


def test_the_cover_of_every_auction_is_checked(listing):
    later = replace(TYPED, auction="Next year", delivery_year=2028)
    bids = [bid("a", 7700, 20), bid("a", 100, 20, auction="Next year")]
    assert _bids_cover_the_target(listing(TYPED, bids[0]))[0]
    study = listing(TYPED, later, *bids)
    passes, text = _bids_cover_the_target(study)
    assert not passes
    assert text.startswith('In "Next year"')
    assert any('name no auction are in "T-1"' in notice for notice in study.notices)


def test_a_case_that_leaves_the_auction_alone_is_not_cleared_again(study, changed, monkeypatch):
    before = study.table("clearing")
    monkeypatch.setattr(rounds, "clear", lambda *_, **__: pytest.fail("cleared again"))
    assert changed(value_of_lost_load=9000).table("clearing") == before


def test_udfs_take_simulated_figures_from_the_sheet(study, defaults):
    stored = Study(defaults, stored=study.table)
    target_mw = crm_target_volume(stored, "four years ahead")
    net_cone = by(study, "demand_curve", "point", "price_eur_per_kw_y")["B"]
    assert crm_demand_price(stored, target_mw) == pytest.approx(net_cone)
    stale = Study(defaults.with_values({"cap_correction_factor": 2}), stored=study.table)
    with pytest.raises(CrmError, match="Press Recalculate"):
        crm_demand_price(stale, target_mw)


def test_growth_moves_the_simulated_load_to_the_delivery_year(study, changed):
    later = changed({f"{FIRST}.delivery_year": 2032, "load_growth": 0.1})
    load_mw = [each.table("auction_volume")[0]["volume_mw"] for each in (study, later)]
    assert load_mw[1] == pytest.approx(1.21 * load_mw[0])
    assert not any("delivers from" in notice for notice in later.notices)


def test_prices_typed_per_day_count_the_days_of_the_delivery_year(listing):
    # The year from November 2027 has 366 days.
    bids = [bid("Old", 7000, 100, price_taker=True), bid("New", 700, 40)]
    study = listing(TYPED, *bids, typed_price_unit="per MW-day")
    assert by(study, "demand_curve", "point", "price_eur_per_kw_y")["B"] == pytest.approx(
        49 * 0.366
    )
    asked = by(study, "cleared_bids", "bid", "price_eur_per_kw_y")
    assert asked == pytest.approx({"Old": 25 * 0.366, "New": 40 * 0.366})
