"""Clears auctions of 500 bids, and compares time and welfare with those of the merit order.

python -m benchmarks.auction
"""

import random
from statistics import median

from benchmarks.timing import seconds
from pyxl.auction import Bid, Curve, CurvePoint, clear, demand_curve

BIDS, SEEDS, MANY_BIDS = 500, 5, 3000


def random_bids(count: int, *, seed: int, is_vertical: bool = False) -> tuple[Curve, list[Bid]]:
    """Synthetic bids for 1.6 times the target: a tenth each divisible, linked and exclusive.

    A third ask the same price, as existing plants do at their cap. Such ties are the hard part.
    """
    draw, bids = random.Random(seed), []
    for number in range(count):
        price = 22.7 if draw.random() < 1 / 3 else round(draw.uniform(0, 75), 2)
        bids.append(
            Bid(
                str(number),
                round(min(draw.lognormvariate(3.5, 1.2), 900), 2),
                price,
                divisible=number % 10 == 0,
                linked_to=str(number - 1) if number % 10 == 5 else None,
                exclusive_group=f"site {number // 30}" if number % 10 == 7 else None,
            )
        )
    target_mw = sum(bid.volume_mw for bid in bids) / 1.6
    corners = [
        ("A", 1 if is_vertical else 0.95, 75),
        ("B", 1, 50),
        ("C", 1.05 - is_vertical / 20, 0),
    ]
    return demand_curve(CurvePoint(n, share * target_mw, p) for n, share, p in corners), bids


def main() -> None:
    clear(*random_bids(20, seed=0))
    print(f"{BIDS} bids, {SEEDS} auctions each")
    print("curve     median s  worst s  × merit order  welfare gained kEUR/y  worst gap kEUR/y")
    for is_vertical in (False, True):
        auctions = [random_bids(BIDS, seed=seed, is_vertical=is_vertical) for seed in range(SEEDS)]
        times, plain_times, gains, gaps = zip(*(_measure(*each) for each in auctions), strict=True)
        print(
            f"{'vertical' if is_vertical else 'sloping':8}  {median(times):8.2f}  {max(times):7.2f}"
            f"  {median(times) / median(plain_times):13.0f}  {median(gains):21.0f}"
            f"  {max(gaps):16.2f}"
        )
    many = random_bids(MANY_BIDS, seed=0)
    by_merit = seconds(lambda: clear(*many, clearing_rule="merit order"))
    by_welfare = seconds(lambda: clear(*many))
    print(f"{MANY_BIDS} bids: {by_merit:.2f} s by merit order, {by_welfare:.2f} s by welfare")


def _measure(curve: Curve, bids: list[Bid]) -> tuple[float, float, float, float]:
    found = []
    taken = seconds(lambda: found.append(clear(curve, bids)))
    plain = seconds(lambda: found.append(clear(curve, bids, clearing_rule="merit order")))
    gain = found[0].welfare_keur_per_y - found[1].welfare_keur_per_y
    return taken, plain, gain, found[0].gap_keur_per_y


if __name__ == "__main__":
    main()
