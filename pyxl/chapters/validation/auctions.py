"""Published figures of four capacity markets, entered as rows of the workbook's own tables.

Each title says how well its figures are sourced.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from pyxl.auction import CurvePoint, delivery_days, per_mw_day
from pyxl.chapters.auction import rounds
from pyxl.chapters.auction.auction_inputs import SHARE, Auction, PointRule
from pyxl.chapters.auction.standard import reliability_standard
from pyxl.chapters.auction.standard_inputs import Prolongation
from pyxl.chapters.validation.comparison import Comparison, Evidence, comparisons
from pyxl.cone import net_cone
from pyxl.engine.study import Study

_CENT, _TENTH_MW = 0.005, 0.1
# Spain's costs are taken as they stand, and no rent enters a reliability standard.
_SPAIN = {
    "value_of_lost_load": 22_879,
    "new_capacity_need_mw": 0,
    "auction_price_year": 2019,
    "cost_price_year": 2019,
    "net_cone_rent_source": "published",
}


@comparisons("Spain (CNMC) [second-hand]", order=70, inputs=_SPAIN)
def spain(study: Study) -> Iterator[Comparison]:
    for cost, published_h in ((27.216, 1.19), (41.585, 1.82)):
        row = Prolongation(
            option="CCGT", derating=1, capex_eur_per_kw=0, added_years=1, fixed_om_eur_per_kw_y=cost
        )
        hours, _ = reliability_standard(
            study.derive(study.assumptions.with_rows(Prolongation, [row]))
        )
        item = f"Life extension of CCGTs at {cost} EUR/kW/y"
        yield Comparison(
            "Reliability standard",
            item,
            "h/y",
            published_h,
            hours,
            0.005,
            evidence=Evidence.INDEPENDENT,
        )


@comparisons("Great Britain, 2024 [second-hand]", order=72)
def britain(study: Study) -> Iterator[Comparison]:
    """The curves are the published figures again, so this only shows that rows describe them."""
    for ahead, published_mw in (
        ("four years", (42_500, 44_000, 45_500)),
        ("one year", (6_700, 7_700, 8_700)),
    ):
        typed = {"target_mw": published_mw[1], "net_cone_eur_per_kw_y": 49, "cap_eur_per_kw_y": 75}
        points = _points(study, f"Britain, {ahead} ahead", **typed)
        for name, mw, price in zip("ABC", published_mw, (75, 49, 0), strict=True):
            for item, unit, published, ours, tolerance in (
                ("volume", "MW", mw, points[name].volume_mw, _TENTH_MW),
                ("price", "GBP/kW/y", price, points[name].price_eur_per_kw_y, _CENT),
            ):
                where, figure = f"Curve {ahead} ahead", f"Point {name}, {item}"
                yield Comparison(
                    where, figure, unit, published, ours, tolerance, evidence=Evidence.INPUT
                )


@comparisons("Poland, 2026 [read]", order=73)
def poland(study: Study) -> Iterator[Comparison]:
    """As for Britain, the figures follow at once from the rule. Its last price is a typed one."""
    on = partial(PointRule, curve="Poland", volume_rule=SHARE)
    rules = [
        on(point="A", volume_figure=0.9, net_share=1.1),
        on(point="B", volume_figure=1, net_share=1),
        on(point="C", volume_figure=1.1, price_eur_per_kw_y=0.12),
    ]
    listed = study.derive(study.assumptions.with_rows(PointRule, rules))
    points = _points(listed, "Poland", target_mw=7991, net_cone_eur_per_kw_y=364)
    for item, unit, published, ours, tolerance in (
        ("Point A, volume", "MW", 7192, points["A"].volume_mw, 0.5),
        ("Point A, price", "PLN/kW/y", 400.40, points["A"].price_eur_per_kw_y, _CENT),
        ("Point B, volume", "MW", 7991, points["B"].volume_mw, 0.5),
        ("Point B, price", "PLN/kW/y", 364, points["B"].price_eur_per_kw_y, _CENT),
        ("Point C, price", "PLN/kW/y", 0.12, points["C"].price_eur_per_kw_y, _CENT),
    ):
        yield Comparison("Curve", item, unit, published, ours, tolerance, evidence=Evidence.INPUT)


@comparisons("PJM, 2028–29 [second-hand]", order=74)
def pjm(study: Study) -> Iterator[Comparison]:
    days, accreditation = delivery_days(2028, first_month=6), 0.79
    per_day = per_mw_day(1, days=days)
    plant = {"gross_cone_eur_per_kw_y": 223.8, "derating": accreditation}
    gross = net_cone(**plant, rent_eur_per_kw_y=0)
    # PJM states the offset per accredited MW-day, and the model takes it per installed kW and year.
    net = net_cone(**plant, rent_eur_per_kw_y=450.448 / per_day * accreditation)
    points = _points(
        study,
        "PJM",
        target_mw=145_149.085,
        gross_cone_eur_per_kw_y=gross,
        net_cone_eur_per_kw_y=net,
        cap_eur_per_kw_y=325 / per_day,
        floor_eur_per_kw_y=175 / per_day,
    )
    for where, item, published, ours, evidence in (
        ("CONE", "Gross CONE per de-rated MW", 776.14, gross, Evidence.INDEPENDENT),
        ("CONE", "Net CONE", 325.69, net, Evidence.INDEPENDENT),
        # The rule for this price is unverified, and is believed because it gives this figure.
        ("Curve", "Point b, price", 277.36, points["b"].price_eur_per_kw_y, Evidence.INFERRED),
    ):
        ours = per_mw_day(ours, days=days)
        yield Comparison(where, item, "USD/MW-day", published, ours, _CENT, evidence=evidence)
    for name, published in (
        ("End of the cap", 146_703),
        ("b", 147_326.3),
        ("Start of the floor", 149_736.8),
    ):
        item, ours = "Point b, volume" if name == "b" else name, points[name].volume_mw
        yield Comparison(
            "Curve", item, "MW", published, ours, _TENTH_MW, evidence=Evidence.INDEPENDENT
        )


def _points(study: Study, curve: str, **typed: Any) -> dict[str, CurvePoint]:
    """Of an auction on one of the curves that the study lists."""
    auction = Auction(auction=curve, lead_years=4, curve=curve, pricing="pay as clear", **typed)
    listed = study.derive(study.assumptions.with_rows(Auction, [auction]))
    return {point.name: point for point in rounds.curve(listed, listed.rows(Auction)[0]).points}
