"""CONE level in real or nominal terms, before or after tax, with year-end or mid-year flows."""

from itertools import product

import pytest

from pyxl.chapters.auction.auction_udfs import crm_net_cone
from pyxl.chapters.basis.tax import SCHEDULES, DepreciationYear, depreciation_of
from pyxl.chapters.calibration.cone_udfs import crm_gross_cone
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.errors import InputError
from pyxl.finance import npv
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import by_name, with_rows

TAX_PAID = "WACC plus tax"
CONVENTIONS = [
    {"cone_rate_basis": basis, "cone_level_terms": terms, "cone_timing": timing}
    for basis, terms, timing in product(
        ["hurdle rate", TAX_PAID], ["real", "nominal"], ["year-end", "mid-year"]
    )
]


@pytest.mark.parametrize("convention", CONVENTIONS, ids=lambda each: ", ".join(each.values()))
def test_every_result_has_the_one_gross_cone(study, convention):
    mine = plant(hurdle_premium=0.02, construction_months=27, depreciation="MACRS 20")
    study = typed(study, mine, tax_losses="used at once", paths=100, **convention)
    row, returns = by_name(study, "net_cone")["A"], by_name(study, "project_returns")["A"]
    rate, net = row["hurdle_rate"], row["net_cone_eur_per_kw_y"]
    if convention["cone_rate_basis"] == TAX_PAID:
        assert (1 + returns["after_tax_irr"]) / 1.0158 - 1 == pytest.approx(rate)
    else:
        assert returns["real_pre_tax_irr"] == pytest.approx(rate)
    assert by_name(study, "technology_returns")["A"]["mean"] == pytest.approx(rate)
    assert crm_gross_cone(study, "A", calibrated=True) == row["gross_cone_eur_per_kw_y"]
    assert crm_net_cone(study) == net
    rent = by_name(study, "net_cone_bridge")["Rent after payback"]
    assert rent["from_eur_per_kw_y"] == row["gross_cone_eur_per_kw_y"]
    paid = [r["capacity_payment_eur_per_kw"] for r in study.table("cash_flows") if r["year"] > 0]
    bid = by_name(study, "technology_payments")["A"]["bid_eur_per_kw_y"]
    nominal = (1 + rate) * 1.0158 - 1
    assert npv([bid * 0.8] * 15, rate=nominal) == pytest.approx(npv(paid, rate=nominal))


def test_the_bridge_has_a_step_for_each_convention(study):
    steps = by_name(typed(study, cost_price_year=2024, **CONVENTIONS[-1]), "net_cone_bridge")
    assert steps["Tax after depreciation"]["change_eur_per_kw_y"] > 0
    assert steps["Level in nominal terms"]["change_eur_per_kw_y"] > 0
    assert steps["Mid-year flows"]["change_eur_per_kw_y"] < 0
    # One year's money throughout, so those steps leave nothing for indexation.
    assert "Indexation from 2024 to 2024" not in steps
    assert "Ancillary income" not in steps


def test_a_typed_rate_is_before_tax_whatever_the_basis(study):
    before = typed(study, plant(hurdle_rate=0.08), plant("B"))
    after = edited(before, cone_rate_basis=TAX_PAID)
    assert by_name(after, "net_cone")["A"] == by_name(before, "net_cone")["A"]
    assert value_in_force(after, "technologies[B].hurdle_rate") is None


@pytest.mark.parametrize(("years", "speed"), [(5, 2), (7, 2), (15, 1.5), (20, 1.5)])
def test_macrs_is_a_declining_balance_that_turns_straight(study, years, speed):
    shares = [speed / years / 2]
    for year in range(1, years + 1):
        left = 1 - sum(shares)
        shares.append(min(left, left * max(speed / years, 1 / (years + 0.5 - year))))
    found = depreciation_of(study, f"MACRS {years}").shares[: years + 1]
    assert found == pytest.approx(shares, abs=1e-4)
    assert sum(found) == pytest.approx(1)


def test_a_typed_schedule_is_checked(study):
    study = typed(study, depreciation_method="typed")
    with pytest.raises(InputError, match=r"Finance!B\d+.*typed schedule, but this column is empty"):
        study.table("cash_flows")
    rows = [DepreciationYear(year_of_life=year, **{SCHEDULES["typed"]: 0.45}) for year in (3, 1, 4)]
    with pytest.raises(InputError, match=r"Finance!B\d+ is 0.45.*adds up to 135.0%"):
        with_rows(study, rows).table("cash_flows")
    partial = with_rows(study, rows[:2])
    deducted = [row["depreciation_eur_per_kw"] for row in partial.table("cash_flows")]
    assert deducted[:5] == pytest.approx([0, 450, 0, 450, 0])
    assert any("adds up to 90.0%" in notice for notice in partial.notices)
