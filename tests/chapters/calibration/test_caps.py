from dataclasses import replace

import pytest

from pyxl.chapters.auction.auction_tables import reliability_standard
from pyxl.chapters.auction.standard_inputs import Prolongation
from pyxl.chapters.basis.existing_inputs import ExistingTechnology
from pyxl.chapters.basis.money import IndexYear
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import InputError
from tests.cone.cases import CCGT, CHP, OCGT, PUBLISHED, by_name, technology, with_rows


@pytest.fixture(scope="module")
def published(defaults, study):
    """On Fichtner's own terms: after tax, in EUR of 2019, and with one rate of inflation."""
    terms = PUBLISHED | {"cone_rate_basis": "after-tax WACC", "auction_price_year": 2019}
    inputs = defaults.with_rows(IndexYear, []).with_rows(Prolongation, []).with_values(terms)
    return lambda edits=None, **more: study.derive(inputs.with_values((edits or {}) | more))


def test_net_cone_by_hand(published):
    """(51.03 − (4.319 + 14) / 1.0158³) / 95.1 %, and 1.5 times that."""
    best = best_new_entrant(published())
    assert best.technology == OCGT
    assert best.net_cone_eur_per_kw_y == pytest.approx(35.29, abs=0.01)
    assert best.global_cap_eur_per_kw_y == pytest.approx(52.93, abs=0.01)
    assert reliability_standard(published()) == (pytest.approx(3.17, abs=0.01), OCGT)


def test_another_price_base_moves_every_amount_alike(published):
    before, after = published(), published(auction_price_year=2025)
    for table, name in (("net_cone", OCGT), ("existing_unit_missing_money", "Cierreux")):
        for column, value in by_name(before, table)[name].items():
            if column.endswith(("eur_per_kw_y", "eur_per_kw")):
                assert by_name(after, table)[name][column] == pytest.approx(value * 1.0158**6)


def test_no_rent_is_reported_and_is_not_zero(published):
    study = published({f"technologies[{OCGT}].published_rent_eur_per_kw_y": None})
    row = by_name(study, "net_cone")[OCGT]
    assert (row["status"], row["rent_eur_per_kw_y"]) == ("No rent", None)
    assert row["net_cone_eur_per_kw_y"] is None
    assert best_new_entrant(study).technology != OCGT
    assert any(OCGT in notice for notice in study.notices)
    zero = published({f"technologies[{OCGT}].published_rent_eur_per_kw_y": 0})
    assert best_new_entrant(zero).technology == OCGT


@pytest.mark.parametrize(
    ("edits", "status"),
    [
        ({"longlist[OCGT].has_potential": "no"}, "Not on the shortlist: Too little potential"),
        ({f"technologies[{OCGT}].candidate": "no"}, "Not a candidate"),
        (
            {f"technologies[{OCGT}].efficiency": 0.335},
            "Emits 600 g CO₂/kWh, above 550",
        ),
    ],
)
def test_an_excluded_technology_sets_nothing(published, edits, status):
    study = published(edits)
    assert by_name(study, "net_cone")[OCGT]["status"] == status
    assert OCGT not in (best_new_entrant(study).technology, reliability_standard(study)[1])


def test_a_plant_that_pays_for_itself_leaves_the_cap_at_its_floor(published):
    rich = {f"technologies[{CCGT}].published_rent_eur_per_kw_y": 500}
    study = published(rich)
    best = best_new_entrant(study)
    assert best.net_cone_eur_per_kw_y < 0
    assert best.global_cap_eur_per_kw_y == pytest.approx(0.2 * 91.63 / 0.891, abs=0.01)
    assert "floor binds" in by_name(study, "auction_parameters")["Global price cap"]["basis"]
    curve = published(rich, cap_floor_share=0).table("demand_curve")
    assert {row["price_eur_per_kw_y"] for row in curve} == {0}


def test_investment_tests_and_a_premium_raise_the_intermediate_cap(published):
    """CCGT: 10 % of (41.96 + 5), the 5 themselves and 1 for tests, over 89.1 %."""
    costs = {"recurring_investment_eur_per_kw_y": 5, "test_cost_eur_per_kw_y": 1}
    edits = {f"existing_technologies[CCGT].{name}": cost for name, cost in costs.items()}
    rise = intermediate_cap(published(edits, existing_risk_premium=0.1))[0] - 24.678
    assert rise == pytest.approx(10.696 / 0.891, abs=0.01)


def test_the_demand_curve(published):
    points = [tuple(row.values()) for row in published().table("demand_curve")]
    cap, net = pytest.approx(52.93, abs=0.01), pytest.approx(35.29, abs=0.01)
    assert points == [("Start", 0, cap), ("A", 11_400, cap), ("B", 12_000, net), ("C", 12_000, 0)]


def test_net_cone_rises_with_the_wacc_case(published):
    low, base, high = (row["net_cone_eur_per_kw_y"] for row in published().table("auction_by_wacc"))
    assert low < base < high


def test_the_intermediate_cap_names_the_worst_technology_or_unit(published):
    """Inesco: (7,450 / 138 − 20.939 / 1.0158³) / 89.1 %."""
    assert intermediate_cap(published()) == (pytest.approx(24.68, abs=0.01), "CCGT")
    by_unit = published(intermediate_cap_basis="unit")
    assert intermediate_cap(by_unit) == (pytest.approx(38.17, abs=0.01), "Inesco")
    assert by_name(by_unit, "existing_unit_missing_money")["Inesco"]["status"] == "Sets the cap"
    without = published({"existing_technologies[CCGT].may_set_cap": "no"})
    assert intermediate_cap(without)[1] == "Turbojet"


def test_one_units_surplus_does_not_cover_another(published):
    study = published({"existing_technologies[CCGT].published_rent_eur_per_kw_y": 50})
    ccgt = by_name(study, "existing_missing_money")["CCGT"]
    assert ccgt["rent_eur_per_kw_y"] > ccgt["fixed_om_eur_per_kw_y"]
    assert ccgt["missing_money_eur_per_kw_y"] > 0


def test_a_unit_without_fixed_om_gets_the_estimate(changed):
    ham = by_name(changed({"existing_units[Ham].fixed_om_keur_per_y": None}), "existing_costs")[
        "Ham"
    ]
    assert ham["fixed_om_basis"] == "estimated"
    assert ham["fixed_om_keur_per_y"] == pytest.approx(2170, rel=0.02)


@pytest.mark.parametrize(
    ("cls", "change", "words"),
    [
        (Technology, {"candidate": False}, "No technology is eligible.*Not a candidate"),
        (Technology, {"published_rent_eur_per_kw_y": None}, "No eligible technology has a rent"),
        (Technology, {"variable_om_eur_per_mwh": 20_000}, "not above the variable cost"),
        (ExistingTechnology, {"may_set_cap": False}, "No technology with units may set"),
        (ExistingTechnology, {"published_rent_eur_per_kw_y": None}, "No unit .* has a rent"),
    ],
)
def test_an_impossible_auction_names_its_cause(published, cls, change, words):
    study = with_rows(published(), [replace(row, **change) for row in published().rows(cls)])
    with pytest.raises(InputError, match=words):
        study.table("auction_parameters")


def test_technologies_are_renamed_reordered_and_removed_on_one_sheet(published):
    before = published()
    rows = [technology(before, CHP, technology="b"), technology(before, OCGT, technology="a")]
    after = with_rows(before, rows)
    after.assumptions.validate()
    for table in ("gross_cone", "net_cone", "variable_cost", "eligible_cost"):
        old = by_name(before, table)
        assert after.table(table) == [
            old[CHP] | {"technology": "b"},
            old[OCGT] | {"technology": "a"},
        ]


def test_the_defaults_work_without_the_simulation_and_say_what_stands_in(tmp_path):
    rows = "action,name\nstart from,defaults\ninclude,Calibration\ninclude,Cost study\n"
    (tmp_path / "contents.csv").write_text(rows, encoding="utf-8")
    study = Study(
        Assumptions.from_folder(tmp_path).with_values({"net_cone_rent_source": "published"})
    )
    deratings = {row["technology"]: row["derating"] for row in study.table("net_cone")}
    assert deratings["Battery (4 h)"] == 0.8
    for words in ("takes the British 80% of 2019", "No volume tells how much new capacity"):
        assert any(words in notice for notice in study.notices)
