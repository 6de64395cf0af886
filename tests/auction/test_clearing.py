import itertools
import random
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.auction import random_bids
from pyxl.auction import Bid, CurvePoint, clear, demand_curve, ties
from pyxl.auction.bids import lots_of
from pyxl.auction.clearing import winnable_mw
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


def by_the_tie_rule(curve, bids):
    """The accepted MW of each name, from every choice in turn. Links join blocks of one price."""
    partner = {bid.linked_to: bid for bid in bids if bid.linked_to}

    def joint_mw(bid):
        return bid.volume_mw + (partner[bid.name].volume_mw if bid.name in partner else 0)

    ranked = sorted(
        (bid for bid in bids if not bid.linked_to),
        key=lambda b: (b.price_eur_per_kw_y, b.divisible, b.is_new, -joint_mw(b), b.name),
    )

    def volumes(counts):
        pairs = list(zip(ranked, counts, strict=True))
        mw = {b: 0 if b.divisible else joint_mw(b) * n / b.units for b, n in pairs}
        for price in sorted({b.price_eur_per_kw_y for b in ranked}):
            tied = [b for b, n in pairs if n and b.divisible and b.price_eur_per_kw_y == price]
            room = max(curve.volume_at(price) - sum(mw.values()), 0)
            mw |= {b: b.volume_mw * min(room / sum(map(joint_mw, tied)), 1) for b in tied}
        return mw

    def merit(counts):
        mw = volumes(counts)
        asked = sum(bid.price_eur_per_kw_y * each for bid, each in mw.items())
        return round(curve.value_keur_per_y(sum(mw.values())) - asked, 5), counts

    def is_possible(counts):
        won = [bid for bid, count in zip(ranked, counts, strict=True) if count]
        groups = [
            g for b in won for g in {b.exclusive_group, partner.get(b.name, b).exclusive_group}
        ]
        return all(groups.count(group) == 1 for group in groups if group)

    choices = itertools.product(*(range(bid.units + 1) for bid in ranked))
    mw = volumes(max(filter(is_possible, choices), key=merit))
    for bid in reversed([b for b in ranked if not (b.price_eur_per_kw_y or b.divisible)]):
        unit_mw = joint_mw(bid) / bid.units
        while mw[bid] > 1e-6 and sum(mw.values()) - unit_mw > curve.volume_at(0) - 1e-6:
            mw[bid] -= unit_mw
    share = {bid.name: each / joint_mw(bid) for bid, each in mw.items()}
    return {bid.name: share[bid.linked_to or bid.name] * bid.volume_mw for bid in bids}


@pytest.mark.parametrize("seed", range(60))
def test_ties_follow_the_rule_in_any_order_of_the_bids(seed, monkeypatch):
    """Round volumes and few prices, among them zero, the floor and the cap, make many ties."""
    draw = random.Random(seed)
    curve = draw.choice([SLOPED, VERTICAL, curve_of((700, 75), (1100, 0), floor_eur_per_kw_y=20)])
    prices = draw.choice([[0], [0, 20], [20], [10, 20, 30], [0, 75], [20, 50, 75]])
    bids = [
        Bid(
            name,
            draw.choice([100, 200, 300, 400, 600]),
            draw.choice(prices),
            exclusive_group=draw.choice([None, None, None, "x", "y"]),
            **draw.choice([{}, {}, {"divisible": True}, {"is_new": True, "units": 2}]),
        )
        for name in "abcdefg"
    ]
    bids[0] = replace(bids[0], divisible=False, is_new=False, units=1)
    bids.append(replace(bids[0], name="h", linked_to="a", exclusive_group=draw.choice([None, "y"])))
    expected = by_the_tie_rule(curve, bids)
    # The second time, the search uses the sums of the blocks from its first step.
    for short_search in (ties._SHORT_SEARCH, -len(bids)):
        monkeypatch.setattr(ties, "_SHORT_SEARCH", short_search)
        found = clear(curve, bids := draw.sample(bids, len(bids)))
        assert found.follows_tie_rule
        assert found.accepted_mw == pytest.approx([expected[bid.name] for bid in bids], abs=1e-6)


def test_a_new_plant_loses_a_tie_to_existing_ones():
    bids = [Bid("a new", 1000, 0, is_new=True), Bid("old", 600, 0), Bid("older", 600, 0)]
    assert clear(VERTICAL, bids).accepted_mw == (0, 600, 600)


def test_a_register_at_one_price_is_settled_in_few_steps(monkeypatch):
    """Small blocks are whole tenths of a MW, so the volume fits only without the second large one.

    The clock counts the steps of the search.
    """
    large = [Bid("large 1", 300.02, 20), Bid("large 2", 200.05, 20), Bid("large 3", 100.01, 20)]
    lots = lots_of([*large, *(Bid(f"small {n:04}", (1 + n % 50) / 10, 20) for n in range(3000))])
    # It fits exactly, but is not the first in rank.
    best = [float(lot.volume_mw in (300.02, 100.01, 0.1, 4.9)) for lot in lots]
    monkeypatch.setattr(ties, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    shares = ties.first_in_rank(curve_of((700.03, 75), (700.03, 0)), lots, best, deadline=20_000)
    winners = [lot.volume_mw for lot, share in zip(lots, shares, strict=True) if share]
    assert winners == [300.02, 100.01, *[5.0] * 60]


def test_many_bids_clear_alike_in_any_order():
    curve, bids = random_bids(120, seed=2, is_vertical=True)
    assert clear(curve, bids).accepted_mw == clear(curve, bids[::-1]).accepted_mw[::-1]


@pytest.mark.parametrize(
    ("bids", "mw"),
    [
        ([Bid("a", 900, 10), Bid("b", 200, 80, linked_to="a"), Bid("c", 50, 75)], 50),
        ([Bid("a", 300, 5, exclusive_group="x"), Bid("b", 700, 9, exclusive_group="x")], 700),
        ([Bid("a", 9000, 10), Bid("b", 9000, 10, units=9), Bid("c", 1, 9, divisible=True)], 9001),
        ([], 0),
    ],
)
def test_only_what_can_win_is_winnable(bids, mw):
    assert winnable_mw(VERTICAL, bids, time_limit_s=30) == pytest.approx(mw)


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
    assert not hurried.follows_tie_rule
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
