"""What an analyst may get wrong in a market of their own, and what must not be taken for wrong."""

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError
from tests.presets.own_market import AUCTION, BIDS, PLANT, POINTS, blank, filled, summary

PER_MONTH = {"capacity_price_unit": "per kW-month", "typed_price_unit": "per kW-month"}


def notices(inputs):
    study = Study(inputs)
    study.table("clearing")
    return " ".join(study.notices)


def in_gw(*names):
    return [
        point | {"volume_figure": point["volume_figure"] / 1000}
        if point["point"] in names
        else point
        for point in POINTS
    ]


@pytest.mark.parametrize("names", ["A", "ABC"])
def test_a_volume_in_gw_gets_a_notice(names):
    assert "If it is in GW, enter 7192." in notices(filled(curve_points=in_gw(*names)))


def test_a_volume_in_gw_is_named_where_it_makes_the_curve_rise():
    with pytest.raises(InputError, match="If it is in GW, enter 7991"):
        notices(filled(curve_points=in_gw("B")))


def test_a_small_auction_and_a_point_near_zero_are_not_taken_for_gw():
    small = [bid | {"volume_mw": bid["volume_mw"] / 1000} for bid in BIDS]
    start = POINTS[0] | {"point": "Start", "volume_figure": 1}
    assert notices(filled(curve_points=in_gw(*"ABC"), bids=small)) == ""
    assert notices(filled(curve_points=[start, *POINTS])) == ""


def test_a_point_with_a_misspelt_curve_gets_a_notice():
    points = [POINTS[0], POINTS[1] | {"curve": "Polnad"}, POINTS[2]]
    assert "B is its only point" in notices(filled(curve_points=points))


@pytest.mark.parametrize("column", ["price_eur_per_kw_y", "price_usd_per_kw_y"])
def test_a_points_price_is_in_the_unit_for_typed_prices_under_its_own_name(tmp_path, column):
    (tmp_path / "curve_points.csv").write_text(
        f"curve,point,volume_rule,volume_figure,{column}\nPoland,A,MW,29500,14.5\n"
    )
    inputs = Assumptions.from_folder(tmp_path, preset="blank")
    inputs = inputs.with_values(PER_MONTH | {"currency": "USD"}).with_rows("auctions", [AUCTION])
    assert summary(inputs)["Global price cap"] == pytest.approx(14.5)
    assert "read per kW-month" in inputs.notices()[0]
    point = {"curve": "Poland", "point": "A", "volume_rule": "MW", "volume_figure": 9, column: 12}
    inputs = inputs.with_rows("curve_points", [point])
    assert (summary(inputs)["Global price cap"], inputs.notices()) == (pytest.approx(12), [])
    with pytest.raises(CrmError, match="not in the unit"):
        inputs.with_rows("bids", [{"bid": "A", "volume_mw": 1, column: 5}])


def test_rows_that_were_replaced_do_not_hold_a_preset_to_its_unit():
    inputs = Assumptions.preset("pjm").with_values(PER_MONTH)
    with pytest.raises(InputError, match="not in the unit"):
        inputs.validate()
    auction = AUCTION | {"curve": inputs.frame("curve_points").index[0][0]}
    inputs.with_rows("auctions", [auction | {"cap_usd_per_kw_month": 9}]).validate()


def test_amounts_in_yen_may_be_larger_than_those_in_euros():
    plant = {name: value * 50 if "pln" in name else value for name, value in PLANT.items()}
    inputs = blank(technologies=[plant]).with_values({"currency": "JPY"})
    inputs = inputs.with_values({"gas_price": 6000})
    assert summary(inputs)["Net CONE"] == pytest.approx(50 * summary(filled())["Net CONE"])
    assert inputs.get("technologies[Turbine].capex_eur_per_kw") == 150_000
    with pytest.raises(InputError, match="from 0 to 100000 EUR/kW"):
        inputs.with_values({"currency": "EUR"}).validate()


def test_only_our_correction_factor_is_called_illustrative():
    def basis(inputs):
        rows = Study(inputs).table("headlines")
        return str(next(row for row in rows if row["result"] == "Global price cap"))

    inputs = blank(technologies=[PLANT])
    assert "illustrative" in basis(inputs)
    assert "illustrative" not in basis(inputs.with_values({"cap_correction_factor": 1.6}))
    own = inputs.with_values({"cap_correction_factor": 1.5}, source="Our decree")
    assert "illustrative" not in basis(own)


def test_a_bid_typed_over_a_made_up_one_is_told_what_it_takes_on():
    def told(inputs):
        study = Study(inputs)
        study.table("checks")
        return any("of our made-up bid" in notice for notice in study.notices)

    gb = Assumptions.preset("gb")
    assert not told(gb)
    assert told(gb.with_values({"bids[Interconnectors (illustrative)].bid": "Drax"}))
