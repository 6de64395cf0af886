import itertools
import random
from dataclasses import replace

import pytest

from benchmarks.auction import random_bids
from pyxl.auction import Bid, clear
from pyxl.errors import ModelError
from tests.auction.test_clearing import SLOPED, VERTICAL, curve_of, is_allowed

CURVES = [SLOPED, VERTICAL, curve_of((0, 90), (1500, 0), floor_eur_per_kw_y=12)]


def by_merit(curve, bids, **more):
    return clear(curve, bids, clearing_rule="merit order", **more)


def drawn_bids(draw, prices):
    """One may be divisible and one have three units. The last may be linked to the one before."""
    bids = [Bid(str(n), draw.choice(range(50, 650, 50)), price) for n, price in enumerate(prices)]
    bids[0] = replace(bids[0], divisible=draw.random() < 0.6)
    bids[1] = replace(bids[1], units=draw.choice([1, 3]))
    bids[6] = replace(bids[6], linked_to=draw.choice([None, "5"]))
    for n in draw.sample(range(6), 4):
        bids[n] = replace(bids[n], exclusive_group=draw.choice([None, "x", "x", "y"]))
    return bids


def ranking_prices(bids):
    prices = [bid.price_eur_per_kw_y for bid in bids]
    return prices[:5] + [max(prices[5:])] * 2 if bids[6].linked_to else prices


def keeps_merit_order(curve, bids, shares):
    """No bid wins while a cheaper one loses, unless a winner no dearer than it holds its group."""
    prices = ranking_prices(bids)
    groups = [bid.exclusive_group for bid in bids]
    groups[6] = groups[5] if bids[6].linked_to else None
    rows = list(zip(prices, groups, shares, strict=True))
    dearest = max((price for price, _, share in rows if share), default=0)
    return all(
        share > 1 - 1e-9
        or price >= dearest
        or (not share and group and any(s and g == group and p <= price for p, g, s in rows))
        for price, group, share in rows
    )


def choices(curve, bids):
    """Every allowed choice. A divisible bid is out, whole, or cut where it meets the curve."""
    for shares in itertools.product(*([n / b.units for n in range(b.units + 1)] for b in bids)):
        options = [shares]
        if bids[0].divisible and not shares[0]:
            room_mw = curve.volume_at(bids[0].price_eur_per_kw_y) - volume_mw(bids, shares)
            options.append((min(max(room_mw / bids[0].volume_mw, 0), 1), *shares[1:]))
        yield from (
            each
            for each in options
            if keeps_merit_order(curve, bids, each) and is_allowed(curve, bids, each)
        )


def volume_mw(bids, shares):
    return sum(share * bid.volume_mw for share, bid in zip(shares, bids, strict=True))


def welfare(curve, bids, shares):
    rows = zip(shares, bids, ranking_prices(bids), strict=True)
    asked = sum(share * bid.volume_mw * price for share, bid, price in rows)
    return curve.value_keur_per_y(volume_mw(bids, shares)) - asked


def shares_of(found):
    return [mw / bid.volume_mw for mw, bid in zip(found.accepted_mw, found.bids, strict=True)]


@pytest.mark.parametrize("seed", range(60))
def test_it_is_the_best_of_all_choices_that_keep_the_merit_order(seed):
    draw = random.Random(seed)
    curve, bids = draw.choice(CURVES), drawn_bids(draw, draw.sample(range(85), 7))
    found = by_merit(curve, bids)
    shares, allowed = shares_of(found), list(choices(curve, bids))
    assert any(shares == pytest.approx(each) for each in allowed)
    best = max(welfare(curve, bids, each) for each in allowed)
    assert welfare(curve, bids, shares) == pytest.approx(best)
    winning = [bid.price_eur_per_kw_y for bid, share in zip(bids, shares, strict=True) if share]
    assert found.price_eur_per_kw_y == max(winning, default=None)


@pytest.mark.parametrize("seed", range(60))
def test_ties_keep_the_merit_order_in_any_order_of_the_bids(seed):
    draw = random.Random(seed)
    curve, bids = draw.choice(CURVES), drawn_bids(draw, draw.choices([0, 12, 50, 75], k=7))
    found = by_merit(curve, bids)
    shares = shares_of(found)
    allowed = list(choices(curve, bids))
    assert any(shares == pytest.approx(each) for each in allowed)
    larger = [each for each in allowed if all(a >= b for a, b in zip(each, shares, strict=True))]
    best = max(welfare(curve, bids, each) for each in [shares, *larger])
    assert welfare(curve, bids, shares) == pytest.approx(best)
    assert by_merit(curve, bids[::-1]).accepted_mw[::-1] == found.accepted_mw


@pytest.mark.parametrize(("size_mw", "accepted"), [(370, 370), (375, 0), (380, 0)])
def test_the_marginal_block_wins_only_if_it_adds_welfare(size_mw, accepted):
    """The 100 MW that are left are worth 7,500, which 375 MW ask in full."""
    bids = [Bid("a", 900, 10), Bid("b", size_mw, 20), Bid("c", 100, 21)]
    assert by_merit(VERTICAL, bids).accepted_mw == (900, accepted, 0)


def test_ties_go_to_the_larger_block_and_then_pro_rata():
    bids = [Bid("a", 600, 40), Bid("b", 800, 40)]
    bids += [Bid("c", 100, 40, divisible=True), Bid("d", 300, 40, divisible=True)]
    assert by_merit(VERTICAL, bids).accepted_mw == (0, 800, 50, 150)


def test_short_supply_is_priced_by_the_dearest_winner():
    bids = [Bid("a", 300, 10), Bid("b", 10, 30, linked_to="a"), Bid("c", 900, 76)]
    assert by_merit(SLOPED, bids).paid_eur_per_kw_y == (30, 30, 0)
    own = by_merit(SLOPED, bids, pay_as_bid=True)
    assert (own.paid_eur_per_kw_y, own.price_eur_per_kw_y) == ((10, 30, 0), 30)
    assert own.welfare_keur_per_y == 310 * 75 - 3300


def test_a_register_of_bids_clears_without_a_search():
    curve, bids = random_bids(3000, seed=0)
    found = by_merit(curve, bids, time_limit_s=0)
    assert found.follows_tie_rule
    wanted_mw = curve.volume_at(found.price_eur_per_kw_y)
    assert found.frame()["accepted_mw"].sum() == pytest.approx(wanted_mw, rel=0.01)


def test_no_bids_and_an_unknown_rule():
    assert by_merit(SLOPED, []).frame().empty
    with pytest.raises(ModelError, match="welfare or merit order"):
        clear(SLOPED, [], clearing_rule="clock")
