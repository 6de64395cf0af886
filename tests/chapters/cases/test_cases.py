import pytest

from pyxl.chapters.cases.case_inputs import Override, Swing
from pyxl.chapters.cases.case_tables import CASE_RESULTS, case_results, case_technologies
from pyxl.engine.shown import shown_text
from pyxl.errors import InputError

OCGT = "OCGT large (200 MW)"


def with_cases(study, *rows):
    overrides = [Override(case=case, assumption=name, value=value) for case, name, value in rows]
    return study.derive(study.assumptions.with_rows(Override, overrides))


def with_swings(study, *rows):
    swings = [Swing(assumption=name, down=down, up=up) for name, down, up in rows]
    return study.derive(study.assumptions.with_rows(Swing, swings))


def net_cone_row(study, technology=OCGT):
    return next(row for row in study.table("net_cone") if row["technology"] == technology)


def test_a_case_equals_a_workbook_with_those_inputs(study, changed):
    price = f"technologies[{OCGT}].plant_price_eur_per_kw"
    cases = with_cases(study, ("Mine", "cost_of_debt", "3 %"), (" mine", price, 200))
    reference, mine = cases.table("case_results")
    for row, same in ((reference, study), (mine, changed({"cost_of_debt": 0.03, price: 200}))):
        assert list(row.values())[1:-2] == [each["value"] for each in same.table("headlines")]
    assert mine["best_net_cone"] < reference["best_net_cone"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("auctions[Four years ahead].delivery_year", 2027, "Its delivery year has 366 days."),
        ("auction_price_year", 2035, "In USD of 2035, not USD of 20"),
        ("currency", "EUR", "In EUR of 20"),
        ("capacity_price_unit", "per kW-year", "in the unit of the headers"),
    ],
)
def test_a_case_has_its_own_days_and_money(changed, name, value, words):
    base = {"currency": "USD", "capacity_price_unit": "per MW-day"}
    base["auctions[Four years ahead].delivery_year"] = 2028
    cases = with_cases(changed(base), ("Mine", name, value))
    # Neither setting converts anything, and a table has one currency and unit.
    same = changed(base if name in ("currency", "capacity_price_unit") else base | {name: value})
    mine, price = cases.table("case_results")[1], "net_cone_usd_per_mw_day"
    assert words in mine["warnings"]
    assert mine["global_cap"] == with_cases(same).table("case_results")[0]["global_cap"]
    own = [row[price] for row in cases.table("case_technologies") if row["case"] == "Mine"]
    assert own == [row[price] for row in same.table("net_cone")]
    for table in (case_results, case_technologies):
        assert '"Mine"' in shown_text(cases, CASE_RESULTS, table.caption)


def test_the_default_cases_move_what_they_should(study):
    reference, high_co2, cheap_debt = study.table("case_results")
    assert high_co2["lowest_gross_cone"] == reference["lowest_gross_cone"]
    assert high_co2["best_net_cone"] != reference["best_net_cone"]
    assert cheap_debt["lowest_gross_cone"] < reference["lowest_gross_cone"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("Mine", "gas_prize", 1), 'Cases!B.* is "gas_prize".*Did you mean gas_price'),
        (("Mine", "gearing", 47.5), "Cases!C.* is 47.5.*47.5%"),
        (("reference", "gearing", 0.4), "Cases!A.*another name"),
    ],
)
def test_a_bad_override_names_its_own_cell(study, row, words):
    with pytest.raises(InputError, match=words):
        with_cases(study, row).assumptions.validate()


def test_an_impossible_case_is_told_and_spares_the_others(study):
    cases = with_cases(
        study, ("No prices", "net_cone_rent_source", "imported"), ("B", "gearing", 0.4)
    )
    assert [row["best_net_cone"] is None for row in cases.table("case_results")] == [
        False,
        True,
        False,
    ]
    assert any('"No prices" cannot be calculated' in notice for notice in cases.notices)


def test_no_shipped_case_has_a_zero_cap_and_the_default_caps_are_in_order(study):
    cases = study.table("case_results")
    assert all(row["global_cap"] > 0 for row in cases)
    assert 0 < cases[0]["intermediate_cap"] < cases[0]["global_cap"]


def test_a_case_keeps_its_own_warnings(study):
    cases = with_cases(study, ("Dear debt", "cost_of_debt", 0.2))
    reference, dear = cases.table("case_results")
    assert reference["warnings"] is None
    assert "Move the low and high cases" in dear["warnings"]
    assert any(notice.startswith('Case "Dear debt": The real') for notice in cases.notices)


def test_a_tornado_bar_is_the_effect_of_that_one_change(changed):
    fixed = {"net_cone_rent_source": "published"}
    study = changed(fixed, tornado_technology=OCGT, tornado_lists_all=True)
    swung = with_swings(study, ("derating", 0.1, 0.5), ("cost_of_debt", 0.2, 0.2))
    for kind in ("gross", "net"):
        column = f"{kind}_cone_eur_per_kw_y"
        rows = {row["assumption"]: row for row in swung.table(f"tornado_{kind}_cone")}
        effect = (
            net_cone_row(changed(fixed, cost_of_debt=0.063))[column] - net_cone_row(study)[column]
        )
        assert rows["Cost of debt"]["up_change_eur_per_kw_y"] == pytest.approx(effect)
        assert rows["De-rating"]["up_value"] == "100%"
        derated = net_cone_row(study)[column] * (1 / 0.9 - 1) if kind == "net" else 0
        assert rows["De-rating"]["down_change_eur_per_kw_y"] == pytest.approx(derated)


def test_the_longest_bar_comes_first(changed):
    rows = changed(tornado_technology=OCGT).table("tornado_gross_cone")
    reach = [abs(row["up_change_eur_per_kw_y"] - row["down_change_eur_per_kw_y"]) for row in rows]
    assert reach == sorted(reach, reverse=True)
    assert rows[0]["assumption"] == "Plant price"


@pytest.mark.parametrize(("name", "words"), [("fuel", "Only a number"), ("wac", "No assumption")])
def test_a_swing_must_name_a_number(study, name, words):
    with pytest.raises(InputError, match=f"Cases!A.*{words}"):
        with_swings(study, (name, 0.1, 0.1)).assumptions.validate()


def test_the_gross_tornado_lists_only_what_moves_it(changed):
    def listed(study, kind):
        return {row["assumption"] for row in study.table(f"tornado_{kind}_cone")}

    swings = ("cost_of_debt", 0.1, 0.1), ("derating", 0.05, 0.05)
    study, as_released = (with_swings(changed(tornado_lists_all=f), *swings) for f in (False, True))
    assert listed(study, "net") - listed(study, "gross") == {"De-rating"}
    assert listed(as_released, "gross") == listed(study, "net")
