import numpy as np
import numpy_financial as npf
import pytest

from pyxl.chapters.basis.market_prices import RentPathPoint
from pyxl.chapters.cash_flows.flow_tables import _irr_note
from pyxl.chapters.cash_flows.flow_udfs import (
    crm_equity_irr,
    crm_project_irr,
    crm_supported_gearing,
)
from pyxl.engine.study import Study, plain
from pyxl.errors import CrmError
from tests.chapters.own_prices import imported
from tests.chapters.plants import edited, plant, typed
from tests.cone.cases import PUBLISHED, by_name, with_rows


def column(study, name, technology="A"):
    return np.array([r[name] for r in study.table("cash_flows") if r["technology"] == technology])


@pytest.mark.parametrize("path", [[], [RentPathPoint(year_of_life=9, rent_share=0.6)]])
@pytest.mark.parametrize("source", ["simulated", "imported", "published"])
def test_paid_its_net_cone_each_plant_earns_its_hurdle_rate(study, source, path, tmp_path):
    if source == "imported":
        study = Study(imported(study.assumptions, tmp_path))
    study = edited(study, PUBLISHED if source == "published" else {})
    study = with_rows(study, path) if path else study
    cones = {
        n: r for n, r in by_name(study, "net_cone").items() if r["rent_eur_per_kw_y"] is not None
    }
    assert {row["technology"] for row in study.table("cash_flows")} == set(cones)
    for name, cone in cones.items():
        years, rate = column(study, "year", name), cone["hurdle_rate"]
        assert (np.diff(years) == 1).all()
        earned = npf.irr(column(study, "real_pre_tax_eur_per_kw", name))
        assert earned > rate if cone["net_cone_eur_per_kw_y"] < 0 else earned == pytest.approx(rate)
        worth = (1 + rate) ** -years / column(study, "price_index", name)
        spent = -column(study, "construction_eur_per_kw", name)
        assert spent @ worth == pytest.approx(cone["capex_eur_per_kw"])
        rent = column(study, "rent_eur_per_kw", name) + column(study, "payback_eur_per_kw", name)
        level = -npf.pmt(rate, cone["life_years"], rent @ worth)
        assert level == pytest.approx(cone["rent_eur_per_kw_y"])


def test_a_negative_net_cone_is_not_paid_and_the_flows_are_those_of_new_plants(study):
    study = typed(study, plant(published_rent_eur_per_kw_y=400.0))
    assert not column(study, "capacity_payment_eur_per_kw").any()
    row = by_name(study, "project_returns")["A"]
    years, index = column(study, "year"), column(study, "price_index")
    costs = sum(column(study, f"{key}_eur_per_kw") for key in ("construction", "fixed_om")) / index
    income = column(study, "real_pre_tax_eur_per_kw") - costs
    committed = npf.irr([costs @ (1 + row["hurdle_rate"]) ** -years, *income[years > 0]])
    shown = by_name(study, "technology_returns")["A"]["return_at_mean_rents"]
    assert shown == pytest.approx(committed)
    assert row["real_pre_tax_irr"] > shown > row["hurdle_rate"]
    assert f"New plants has {shown:.2%}" in row["note"]


@pytest.mark.parametrize(
    ("flows", "words"),
    [
        ([0, 5, 5], "no year needs any money"),
        ([-5, -5, 0], "no year pays anything back"),
        ([-100, 100, -100], "No rate gives a present value of zero"),
        ([0, -100, 230, -132, 0], "also have a rate of 20.00%"),
        ([100, -120], "this rate is a cost"),
    ],
)
def test_a_blank_or_second_rate_has_a_reason(flows, words):
    assert words in _irr_note(np.array(flows, float))
    assert not _irr_note(np.array([-100.0, 60, -1, 60]))


def test_the_reason_stands_wherever_the_rate_is_shown(study):
    study = typed(study, plant(published_rent_eur_per_kw_y=400.0), plant("B", capex_eur_per_kw=0.0))
    study = with_rows(study, [RentPathPoint(year_of_life=12, rent_share=0)])
    assert "also have a rate of -" in by_name(study, "project_returns")["A"]["note"]
    assert "also have a rate of -" in plain(study.table("cash_flow_model_returns")[0]["note"])
    with pytest.raises(CrmError, match="no capital cost"):
        crm_equity_irr(study, "B")


def test_a_part_year_counts(study):
    study = typed(study, plant(own_period_years=7.5))
    assert column(study, "depreciation_eur_per_kw").sum() == pytest.approx(1000)
    row = by_name(study, "project_returns")["A"]
    assert row["real_pre_tax_irr"] == pytest.approx(row["hurdle_rate"])
    assert row["note"] is None


def test_no_rent_or_no_capital_gives_a_note_and_no_return(study):
    others = plant("B", published_rent_eur_per_kw_y=None), plant("C", capex_eur_per_kw=0.0)
    study = typed(study, plant(), *others)
    rows = by_name(study, "project_returns")
    assert rows["B"]["equity_irr"] is rows["C"]["equity_irr"] is None
    assert rows["B"]["note"].startswith("No rent")
    assert rows["C"]["note"].startswith("With no capital cost")
    with pytest.raises(CrmError, match="B has no flows"):
        crm_equity_irr(study, "b")
    with pytest.raises(CrmError, match="no rate of return"):
        crm_project_irr(study, "C")


def test_losses_carried_forward_delay_the_same_tax(study):
    carried = typed(study, depreciation_method="MACRS 5")
    at_once = edited(carried, tax_losses="used at once")
    late, early = (column(each, "tax_eur_per_kw") for each in (carried, at_once))
    assert late.max() == 0 < early.max()
    assert late.sum() == pytest.approx(early.sum())
    assert crm_equity_irr(carried, "A") < crm_equity_irr(at_once, "A")


@pytest.mark.parametrize("sizing", ["gearing", "cover ratio"])
def test_the_lender_earns_the_cost_of_debt_and_is_repaid(study, sizing):
    mine = plant(construction_months=30, own_period_years=12.0)
    study = typed(study, mine, loan_sizing=sizing, cone_timing="mid-year")
    lent = column(study, "debt_drawn_eur_per_kw") + column(study, "debt_service_eur_per_kw")
    assert npf.irr(lent) == pytest.approx(0.0525)
    assert column(study, "debt_eur_per_kw")[-1] == pytest.approx(0, abs=1e-9)


def test_cover_is_the_contracted_ratio_during_the_contract_and_the_risky_one_after(study):
    mine = plant(published_rent_eur_per_kw_y=0.0)
    study = typed(study, mine, loan_sizing="cover ratio", longest_contract_years=8)
    assert column(study, "cover_ratio")[1:16].tolist() == pytest.approx([1.3] * 8 + [2.5] * 7)
    row = by_name(study, "supported_gearing")["A"]
    assert row["gearing_1_y"] < row["gearing_8_y"] < row["gearing_15_y"]
    assert row["gearing_8_y"] == by_name(study, "project_returns")["A"]["gearing"]
    capped = edited(study, highest_gearing=0.3)
    assert by_name(capped, "project_returns")["A"]["gearing"] == 0.3


def test_the_functions_give_what_the_sheet_would(study):
    study = typed(study)
    assert crm_project_irr(study, "A") == by_name(study, "project_returns")["A"]["after_tax_irr"]
    geared = by_name(edited(study, loan_gearing=0.75), "project_returns")["A"]
    assert crm_equity_irr(study, "A", 0.75, real=True) == geared["real_equity_irr"]
    assert crm_equity_irr(study, "A", 0) == crm_project_irr(study, "A")
    supported = by_name(study, "supported_gearing")["A"]["gearing_8_y"]
    assert crm_supported_gearing(study, "A", 8) == supported
    for arguments, message in (((75,), "75%"), ((0.5, 8), "either"), ((None, -1), "0 or more")):
        with pytest.raises(CrmError, match=message):
            crm_equity_irr(study, "A", *arguments)
