import itertools
import random
from dataclasses import replace

import pytest

from benchmarks.auction import random_bids
from pyxl.auction import Bid, CurvePoint, clear, demand_curve
from pyxl.errors import ModelError


def curve_of(*corners, **limits):
    return demand_curve([CurvePoint(str(n), *each) for n, each in enumerate(corners)], **limits)


SLOPED = curve_of((800, 75), (1000, 50), (1200, 0))
VERTICAL = curve_of((1000, 75), (1000, 0))


def enumerated_welfare(curve, bids):
    """Tries every choice. At most one bid is divisible, and its share is found by trisection."""

    def welfare(shares):
        volume = sum(s * b.volume_mw for s, b in zip(shares, bids, strict=True))
        asked = sum(
            s * b.volume_mw * b.price_eur_per_kw_y for s, b in zip(shares, bids, strict=True)
        )
        return curve.value_keur_per_y(volume) - asked

    best = 0.0
    for shares in itertools.product(*([n / b.units for n in range(b.units + 1)] for b in bids)):
        if not is_allowed(curve, bids, shares):
            continue
        if bids[0].divisible and shares[0]:
            low, high = 0.0, 1.0
            for _ in range(45):
                a, b = (2 * low + high) / 3, (low + 2 * high) / 3
                is_rising = welfare((a, *shares[1:])) < welfare((b, *shares[1:]))
                low, high = (a, high) if is_rising else (low, b)
            shares = (low, *shares[1:])
        best = max(best, welfare(shares))
    return best


def is_allowed(curve, bids, shares):
    share = {bid.name: each for bid, each in zip(bids, shares, strict=True)}
    groups = [bid.exclusive_group for bid in bids if bid.exclusive_group and share[bid.name]]
    return (
        len(groups) == len(set(groups))
        and all(share[b.name] == pytest.approx(share[b.linked_to]) for b in bids if b.linked_to)
        and not any(share[b.name] for b in bids if b.price_eur_per_kw_y > curve.cap_eur_per_kw_y)
    )


@pytest.mark.parametrize("seed", range(40))
def test_small_auctions_agree_with_enumeration(seed):
    draw = random.Random(seed)
    curve = draw.choice([SLOPED, VERTICAL, curve_of((0, 90), (1500, 0), floor_eur_per_kw_y=12)])
    bids = [
        Bid(str(n), draw.uniform(50, 600), draw.choice([0, 75, *draw.sample(range(85), 6)]))
        for n in range(7)
    ]
    bids[0] = replace(bids[0], divisible=draw.random() < 0.6)
    bids[1] = replace(bids[1], units=draw.choice([1, 3]))
    bids[6] = replace(bids[6], linked_to=draw.choice([None, "5"]))
    for n in draw.sample(range(6), 4):
        bids[n] = replace(bids[n], exclusive_group=draw.choice([None, "x", "x", "y"]))
    found = clear(curve, bids)
    shares = [mw / bid.volume_mw for mw, bid in zip(found.accepted_mw, bids, strict=True)]
    assert is_allowed(curve, bids, shares)
    assert found.welfare_keur_per_y == pytest.approx(enumerated_welfare(curve, bids), rel=2e-7)
    assert found.gap_keur_per_y == 0
    for bid, mw, paid in zip(bids, found.accepted_mw, found.paid_eur_per_kw_y, strict=True):
        assert bid.divisible or mw * bid.units / bid.volume_mw == pytest.approx(
            round(mw * bid.units / bid.volume_mw)
        )
        assert paid <= curve.cap_eur_per_kw_y
        assert not mw or bid.name in "56" or bid.price_eur_per_kw_y <= paid


def test_pay_as_bid_and_as_clear_by_hand():
    bids = [Bid("a", 600, 10), Bid("b", 900, 25, divisible=True)]
    uniform, own = clear(SLOPED, bids), clear(SLOPED, bids, pay_as_bid=True)
    assert uniform.accepted_mw == own.accepted_mw == pytest.approx((600, 500))
    assert uniform.cost_meur_per_y == pytest.approx(27.5)
    assert own.cost_meur_per_y == pytest.approx(18.5)
    assert own.mean_price_eur_per_kw_y == pytest.approx(18_500 / 1100)


def test_short_supply_is_priced_by_the_curve_but_not_past_a_loser():
    assert clear(SLOPED, [Bid("a", 900, 10)]).price_eur_per_kw_y == pytest.approx(62.5)
    assert clear(SLOPED, [Bid("a", 900, 10), Bid("b", 900, 40)]).price_eur_per_kw_y == 40
    assert clear(VERTICAL, [Bid("a", 1000, 10)]).price_eur_per_kw_y == 10


def test_ties():
    at_the_cap = clear(VERTICAL, [Bid("a", 400, 75), Bid("b", 100, 75.01)])
    assert at_the_cap.accepted_mw == (400, 0)
    free = clear(VERTICAL, [Bid(str(n), 300, 0) for n in range(9)])
    assert free.volume_mw == 1200
    shared = clear(VERTICAL, [Bid("a", 500, 9, divisible=True), Bid("b", 1500, 9, divisible=True)])
    assert shared.accepted_mw == (250, 750)


def test_linked_bids_in_one_group_are_one_alternative():
    site = {"exclusive_group": "site"}
    bids = [Bid("gas", 600, 20, **site), Bid("steam", 300, 30, linked_to="gas", **site)]
    assert clear(VERTICAL, [*bids, Bid("open", 600, 15, **site)]).accepted_mw == (600, 300, 0)


def test_a_small_linked_bid_does_not_set_the_price_alone():
    found = clear(VERTICAL, [Bid("large", 990, 10), Bid("small", 10, 70, linked_to="large")])
    assert found.price_eur_per_kw_y == pytest.approx(10.6)


def test_a_floor_buys_all_that_is_offered_below_it():
    found = clear(curve_of((800, 75), (1200, 0), floor_eur_per_kw_y=20), [Bid("a", 5000, 19)])
    assert (found.volume_mw, found.price_eur_per_kw_y) == (5000, 20)


def test_no_bids_or_no_demand_buy_nothing():
    assert clear(SLOPED, []).price_eur_per_kw_y is None
    assert clear(curve_of((0, 75), (0, 0)), [Bid("a", 5, 0)]).mean_price_eur_per_kw_y is None


def test_the_time_limit_reports_a_gap_that_covers_the_best():
    curve, bids = random_bids(60, seed=1)
    hurried, best = clear(curve, bids, time_limit_s=0), clear(curve, bids)
    assert best.gap_keur_per_y == 0
    assert 0 < hurried.welfare_keur_per_y < best.welfare_keur_per_y
    assert best.welfare_keur_per_y <= hurried.welfare_keur_per_y + hurried.gap_keur_per_y


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: [Bid("a", -1, 5)], "volume of a"),
        (lambda: [Bid("a", 1, float("nan"))], "price of a"),
        (lambda: [Bid("a", 1, 5, units=0)], "whole number"),
        (lambda: [Bid("a", 1, 5, linked_to="z")], "linked to z"),
        (lambda: [Bid("a", 1, 5), Bid("a", 2, 5)], "Two bids"),
    ],
)
def test_senseless_bids_are_refused(make, words):
    with pytest.raises(ModelError, match=words):
        clear(SLOPED, make())
