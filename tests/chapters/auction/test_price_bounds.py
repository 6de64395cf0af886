"""The price paid at cost, and if each winner asks the lower of clearing price and cap."""

from dataclasses import replace

import pytest

from pyxl.chapters.auction.auction_inputs import Auction
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.clearing_tables import (
    auction_outcomes,
    mean_price_paid,
    upper_mean_price_paid,
)
from pyxl.engine.formats import format_of
from pyxl.excel.chart_data import drawn_chart
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import with_rows

MEAN, UPPER = "mean_price_eur_per_kw_y", "upper_mean_price_eur_per_kw_y"
THRESHOLD = 25
# More than the existing units have, so a new plant sets the clearing price.
AUCTION = Auction(
    auction="Mine",
    delivery_year=2028,
    lead_years=4,
    curve="Belgium, one year ahead",
    pricing="pay as bid",
    target_mw=9000,
    price_taker_eur_per_kw_y=THRESHOLD,
)
PASTED = [
    PastedBid(bid="Cheap", volume_mw=300, price_eur_per_kw_y=3),
    PastedBid(bid="Dear", volume_mw=100, price_eur_per_kw_y=7),
]


@pytest.fixture
def held(study):
    def make(*bids, **cells):
        plants = plant("Few", fixed_om_eur_per_kw_y=0.0, potential_mw=200.0), plant("Many")
        own = typed(study, *plants, new_capacity_need_mw=1000)
        own = with_rows(own, [replace(AUCTION, **cells)])
        return with_rows(own, list(bids)) if bids else own

    return make


def test_each_winner_asks_the_lower_of_the_clearing_price_and_its_cap(held):
    study = held(*PASTED, bids="both")
    [outcome] = study.table("clearing")
    price = outcome["clearing_price_eur_per_kw_y"]
    winners = [row for row in study.table("cleared_bids") if row["accepted_mw"]]
    assert {"Few", "Many", "Cheap"} <= {row["bid"] for row in winners}
    assert price > THRESHOLD
    for row in winners:
        asked = {"existing": THRESHOLD, "new": price, "pasted": row["price_eur_per_kw_y"]}
        assert row["upper_paid_eur_per_kw_y"] == asked[row["origin"]]
    cost = sum(row["accepted_mw"] * row["upper_paid_eur_per_kw_y"] for row in winners)
    assert outcome["upper_cost_meur_per_y"] == pytest.approx(cost / 1000)
    assert outcome[MEAN] < outcome[UPPER] < price
    figure, basis = upper_mean_price_paid.calculate(study)
    assert figure == study.table("auction_outcomes")[0][UPPER] == outcome[UPPER]
    assert "Pasted bids stay" in basis
    assert "lower bound" in mean_price_paid.calculate(study)[1]


def test_no_winner_asks_more_than_the_clearing_price(held):
    study = held(target_mw=1000, price_taker_eur_per_kw_y=1000)
    [outcome] = study.table("clearing")
    assert outcome[UPPER] == pytest.approx(outcome["clearing_price_eur_per_kw_y"])


@pytest.mark.parametrize(
    ("bids", "pricing", "why"),
    [([], "pay as clear", "gets the clearing price"), (PASTED, "pay as bid", "really asked")],
)
def test_the_bounds_meet_where_no_bidder_gains_by_asking_more(held, bids, pricing, why):
    study = held(*bids, pricing=pricing)
    (lower, said), (upper, basis) = (
        each.calculate(study) for each in (mean_price_paid, upper_mean_price_paid)
    )
    assert lower == upper > 0
    assert why in basis
    assert "lower bound" not in said


def test_the_upper_bound_is_shown_per_day_of_the_delivery_year(held):
    row = edited(held(), capacity_price_unit="per MW-day").table("auction_outcomes")[0]
    per_day = {name: row[name.replace("kw_y", "mw_day")] / row[name] for name in (MEAN, UPPER)}
    assert per_day[UPPER] == pytest.approx(per_day[MEAN])
    assert 1000 / per_day[UPPER] == pytest.approx(365.5, abs=0.51)


def test_the_chart_of_a_format_2_workbook_keeps_its_one_series(held):
    data = drawn_chart(held(), "chart_auction_outcomes_1", format_of(2).charts)
    assert (data.table, list(data.chart.series)) == (auction_outcomes, [MEAN])
    assert data.chart.where is not None
