"""Each named LAMBDA gives what its Python twin gives, or says that it cannot."""

import random
from dataclasses import replace
from itertools import product

import pytest

from pyxl.chapters.auction.auction_inputs import Auction, PointRule
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.finance import CASES
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.lcoe.lcoe_inputs import LcoeTechnology
from pyxl.chapters.returns.return_inputs import InvestmentCase
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.input_groups import group_of
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.excel.build import build_workbooks
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.udf_call import ExcelError, call_example
from tests.excel.lambda_extract import Extract, lambdas_of
from tests.excel.repair_rules import repairs
from tests.excel.workbooks import (
    add_technology,
    run,
    type_value,
)

pytestmark = pytest.mark.xdist_group("lambdas")
UDFS = {udf.name: udf for udf in all_udfs()}
UNKNOWN = "#N/A"
OCGT = "OCGT large (200 MW)"


def assert_as_python(extract, study, calls):
    """`calls` are pairs of a function's name and its arguments."""
    calls = [(UDFS[name], arguments) for name, arguments in calls]
    formulas = [extract.formula(udf, arguments) for udf, arguments in calls]
    found = extract.results(formulas)
    for (udf, arguments), formula, result in zip(calls, formulas, found, strict=True):
        expected = call_example(replace(udf, example=arguments), study)[0][0]
        assert not isinstance(expected, ExcelError), expected.message
        assert result == pytest.approx(expected, rel=1e-9, abs=1e-9), formula


def cone_calls(study):
    for row in study.rows(Technology):
        named = {"technology": row.technology}
        yield "CRM_GROSS_CONE", named
        yield "CRM_GROSS_CONE", named | {"real_wacc": 0.061}
        yield "CRM_GROSS_CONE", named | {"calibrated": True}
        yield "CRM_NET_CONE", named | {"rent": 12.5, "wacc_case": "high"}
    for name, case in product(["CRM_WACC", "CRM_NET_CONE", "CRM_GLOBAL_CAP"], CASES):
        yield name, {"wacc_case": case}


def curve_calls(study):
    for row in study.rows(Auction) or [None]:
        named = {"auction": row.auction} if row else {}
        yield "CRM_TARGET_VOLUME", named
        target = UDFS["CRM_TARGET_VOLUME"].function(study, **named)
        for share in (0, 0.5, 0.93, 0.98, 0.995, 0.9999, 1.0001, 1.01, 1.03, 2):
            yield "CRM_DEMAND_PRICE", named | {"volume_mw": round(share * target, 2)}


def as_last_calculated(study, values):
    """After an edit that no recalculation has followed, as the function server sees it."""
    return Study(study.assumptions.with_values(values), stored=study.table)


@pytest.fixture(scope="module")
def whole(built, tmp_path_factory):
    return Extract(built / "cone.xlsx", tmp_path_factory.mktemp("extract"))


@pytest.fixture
def extract(small, tmp_path):
    """One that a test may edit."""
    return Extract(small / "cone.xlsx", tmp_path)


def _drawn(draw):
    """Plausible arguments for each function that has a closed form."""
    between, maybe = draw.uniform, lambda value: draw.choice([value, None])
    flows = [-between(50, 200), *(between(0, 60) for _ in range(draw.randint(3, 30)))]
    sample = [round(between(-0.3, 0.3), 2) for _ in range(draw.randint(2, 60))]
    yield (
        "CRM_WACC",
        {
            "risk_free_rate": maybe(between(-0.01, 0.06)),
            "equity_risk_premium": maybe(between(0, 0.1)),
            "asset_beta": maybe(between(0, 2)),
            "gearing": maybe(between(0, 0.9)),
            "cost_of_debt": maybe(between(0, 0.1)),
            "tax_rate": maybe(between(0, 0.5)),
            "inflation": maybe(between(-0.01, 0.1)),
            "wacc_case": maybe(draw.choice([*CASES, " High"])),
            "nominal": maybe(draw.choice([True, False, 1, 0])),
            "pre_tax": maybe(True),
        },
    )
    yield "CRM_COST_OF_EQUITY", {"risk_free_rate": maybe(0.03), "equity_beta": maybe(between(0, 3))}
    rate = draw.choice([0, 1e-12, between(0, 0.2), between(0, 0.2)])
    yield "CRM_ANNUITY", {"rate": rate, "years": between(1, 60), "amount": maybe(between(-9, 900))}
    yield "CRM_NPV", {"rate": rate, "cash_flows": [*flows, None, None]}
    yield "CRM_IRR", {"cash_flows": flows}
    yield (
        "CRM_LCOE_CUSTOM",
        {
            "investment": between(0, 5000),
            "hours": between(100, 8000),
            "lifetime": draw.choice([1, 25, between(1, 60)]),
            "wacc": rate,
            "fixed_cost": maybe(between(0, 100)),
            "variable_cost": maybe(between(0, 100)),
            "degradation": maybe(between(0, 0.02)),
            "end_of_life": maybe(between(-100, 100)),
            "method": maybe(draw.choice(["npv", "Annuity", "simple annuity"])),
            "at_year_start": maybe(True),
        },
    )
    growth = {"base_capacity": 10, "capacity": between(10, 900)}
    yield "CRM_LEARNING_CURVE", growth | {"cost": 700, "learning_rate": between(-0.3, 0.3)}
    yield (
        "CRM_PLANT_RENT",
        {
            "prices": [*(1000 * each for each in sample), None],
            "marginal_cost": between(-50, 200),
            "availability": maybe(between(0, 1)),
            "price_cap": maybe(150),
            "step_hours": maybe(0.25),
        },
    )
    for name in ("CRM_VAR", "CRM_EXPECTED_SHORTFALL"):
        yield name, {"returns": [*sample, None], "probability": maybe(between(0.01, 1))}
    yield (
        "CRM_EMISSION_TEST",
        {"running_hours": maybe(between(0, 900)), "g_per_kwh": between(400, 900)},
    )
    yield (
        "CRM_RELIABILITY_STANDARD",
        {
            "value_of_lost_load": maybe(between(1000, 50_000)),
            "new_capacity_need_mw": maybe(between(0, 5000)),
        },
    )
    yield "CRM_NET_CONE_PERCENTILE", {"percentile": between(0.01, 0.99), "cap": maybe(True)}


def test_seeded_arguments(whole, study):
    draw = random.Random(23)
    assert_as_python(whole, study, [call for _ in range(15) for call in _drawn(draw)])


def test_cone_the_cap_and_the_curve(whole, study):
    assert_as_python(whole, study, [*cone_calls(study), *curve_calls(study)])


def test_the_look_ups(whole, study):
    plants = [{"technology": row.technology} for row in study.rows(Technology)]
    units = [{"technology": row.unit} for row in study.rows(ExistingUnit)[::5]]
    cases = [{"technology": row.name} for row in study.rows(InvestmentCase)[:4]]
    terms = [
        {"basis": basis, "nominal": nominal}
        for basis, nominal in product(["energy only", "no contract", "contract"], [True, False])
    ]
    calls = [("CRM_INTERMEDIATE_CAP", {}), *(("CRM_PRETAX_WACC", each) for each in terms)]
    calls += product(["CRM_VARIABLE_COST", "CRM_EMISSION_TEST"], plants + units)
    calls += product(["CRM_NET_CONE", "CRM_LEVELISED_COST", "CRM_PROJECT_IRR"], plants[:4])
    calls += product(["CRM_REMUNERATION"], plants[:4] + cases)
    calls += [("CRM_HURDLE_RATE", a | b) for a, b in product(plants[:2] + cases, terms)]
    calls += [("CRM_MISSING_MONEY", case | {"year": 2}) for case in cases]
    calls += [("CRM_EQUITY_IRR", plants[0] | {"real": real}) for real in (True, False)]
    calls += [("CRM_SUPPORTED_GEARING", plants[0] | {"contract_years": n}) for n in (1, 8, 15)]
    calls += [("CRM_NET_CONE_PERCENTILE", plants[1] | {"percentile": 0.33})]
    for row, year in product(study.rows(LcoeTechnology)[::4], (None, 2030)):
        calls += [("CRM_LCOE", {"technology": row.name, "year": year, "bound": "high"})]
    assert_as_python(whole, study, calls)


def test_they_refuse_what_python_refuses_with_the_same_error(whole, study):
    refused = {
        "CRM_WACC": [{"gearing": 47.5}, {"tax_rate": -0.1}, {"wacc_case": "mid"}, {"nominal": 2}],
        "CRM_COST_OF_EQUITY": [{"equity_beta": 11}, {"risk_free_rate": 2}, {"equity_beta": "1"}],
        "CRM_ANNUITY": [{"rate": 5}, {"years": 0}, {"rate": "5%"}, {"rate": ""}, {"rate": [0, 0]}],
        "CRM_NPV": [{"rate": 5}, {"cash_flows": [1, None, 2]}, {"cash_flows": ["Flow", 1]}],
        "CRM_IRR": [{"cash_flows": [1, 2]}],
        "CRM_GROSS_CONE": [
            {"technology": "OCGT*"},
            {"real_wacc": 5},
            {"real_wacc": 0.05, "calibrated": True},
            {"technology": True},
        ],
        "CRM_NET_CONE": [{"rent": 3}, {"technology": "Fusion"}, {"wacc_case": "x"}],
        "CRM_GLOBAL_CAP": [{"wacc_case": "x"}],
        "CRM_DEMAND_PRICE": [{"volume_mw": -1}, {"auction": "None such"}],
        "CRM_TARGET_VOLUME": [{"auction": "None such"}],
        "CRM_RELIABILITY_STANDARD": [{"value_of_lost_load": 0}, {"new_capacity_need_mw": -1}],
        "CRM_EMISSION_TEST": [{"technology": OCGT}, {"running_hours": 9000}, {"g_per_kwh": None}],
        "CRM_LCOE_CUSTOM": [{"wacc": 3.5}, {"hours": 0.3}, {"investment": -1}, {"method": "x"}],
        "CRM_LEARNING_CURVE": [{"learning_rate": 15}, {"capacity": 1}, {"learning_rate": -0.6}],
        "CRM_PLANT_RENT": [{"availability": 95}, {"step_hours": 0}],
        "CRM_VAR": [{"probability": 5}, {"probability": 0}],
        "CRM_SUPPORTED_GEARING": [{"contract_years": 1.5}, {"contract_years": -1}],
        "CRM_NET_CONE_PERCENTILE": [{"percentile": 90}, {"technology": OCGT, "cap": True}],
        "CRM_PRETAX_WACC": [{"basis": "x"}],
        "CRM_HURDLE_RATE": [{"basis": "x"}, {"technology": "Fusion"}],
    }
    for name, changes in refused.items():
        for change in changes:
            udf = replace(UDFS[name], example={**UDFS[name].example, **change})
            formula = whole.formula(udf, udf.example)
            assert whole(formula) == call_example(udf, study)[0][0].code, formula


def test_an_error_in_an_argument_is_passed_on_even_if_it_is_not_used(whole):
    assert whole(f'=CRM_HURDLE_RATE("{OCGT}",1/0)') == "#DIV/0!"


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("CRM_VARIABLE_COST", {"fuel_price": 30}),
        ("CRM_VARIABLE_COST", {"co2_price": 0}),
        ("CRM_LEVELISED_COST", {"hours": 500}),
        ("CRM_EQUITY_IRR", {"gearing": 0.75}),
        ("CRM_EQUITY_IRR", {"gearing": None, "contract_years": 8}),
        ("CRM_SUPPORTED_GEARING", {"contract_years": 9}),
        ("CRM_LCOE", {"bound": "mid"}),
        ("CRM_LCOE", {"heat_credit": False}),
        ("CRM_LCOE", {"method": "annuity"}),
        ("CRM_MISSING_MONEY", {"rent": 0}),
        ("CRM_REMUNERATION", {"rent": 10}),
        ("CRM_PLANT_RENT", {"start_cost": 50, "minimum_load": 0.4}),
        ("CRM_IRR", {"cash_flows": [-100, 230, -132]}),
    ],
)
def test_an_argument_that_cannot_be_honoured_gives_no_figure(whole, name, arguments):
    assert whole(whole.formula(UDFS[name], {**UDFS[name].example, **arguments})) == UNKNOWN


def test_no_look_up_gives_a_figure_once_an_input_has_changed(whole):
    own = {"hours", "gearing"}
    formulas = [
        whole.formula(udf, {name: v for name, v in udf.example.items() if name not in own})
        for udf in UDFS.values()
        if udf.twin and udf.twin.is_stored
    ] + [f'=CRM_EMISSION_TEST("{OCGT}")']
    assert not any(isinstance(result, str) for result in whole.results(formulas))
    whole.note_change("Finance")
    try:
        assert set(whole.results(formulas)) == {UNKNOWN}
    finally:
        whole.note_change()


@pytest.mark.parametrize("seed", range(4))
def test_the_live_ones_follow_seeded_edits(extract, small_study, seed):
    draw = random.Random(seed)
    values = {
        "gearing": draw.uniform(0.2, 0.7),
        "gearing_low": draw.uniform(0.2, 0.7),
        "asset_beta": draw.uniform(0.4, 1.2),
        "tax_rate": draw.uniform(0.1, 0.4),
        "inflation": draw.uniform(0, 0.04),
        "contingency_share": draw.uniform(0, 0.2),
        "auction_price_year": draw.randint(2020, 2035),
        "cone_rate_basis": ["hurdle rate", "after-tax WACC", "WACC plus tax"][seed % 3],
        "cone_level_terms": draw.choice(["real", "nominal"]),
        "cone_timing": draw.choice(["year-end", "mid-year"]),
        "cap_correction_factor": draw.uniform(1, 2),
        "cap_floor_share": draw.uniform(0, 1.5),
        "new_capacity_need_mw": draw.choice([0, 900, 5000]),
        "capacity_price_unit": ["per kW-year", "per MW-day", "per kW-month"][seed % 3],
    }
    for name, value in values.items():
        extract.type(name, value)
    for index, row in enumerate(small_study.rows(Technology)):
        cost = draw.uniform(300, 900)
        values[f"technologies[{row.technology}].capex_eur_per_kw"] = cost
        extract.type_in_table("in_technologies", index, "All-in cost", cost)
    extract.note_change("Finance", "Technologies")
    assert_as_python(extract, as_last_calculated(small_study, values), cone_calls(small_study))


def test_an_edit_that_only_python_can_follow_gives_no_figure(extract):
    assert extract("=CRM_GLOBAL_CAP()") > 0
    extract.type_in_table("in_technologies", 0, "Potential", 1)
    extract.note_change("Technologies")
    assert extract("=CRM_GLOBAL_CAP()") == UNKNOWN
    extract.type_in_table("in_technologies", 0, "Technology", "New")
    assert extract('=CRM_GROSS_CONE("New")') == UNKNOWN
    assert extract(f'=CRM_NET_CONE("{OCGT}")') > 0
    extract.type("net_cone_rent_source", "simulated")
    assert extract(f'=CRM_NET_CONE("{OCGT}")') == UNKNOWN
    extract.type("gearing", 47.5)
    assert extract("=CRM_WACC()") == "#NUM!"


def test_an_input_that_python_would_refuse_gives_no_figure(extract, small_study):
    name = small_study.rows(Technology)[0].technology
    calls = [f'=CRM_NET_CONE("{name}",0)', f'=CRM_GROSS_CONE("{name}")']
    for label, wrong, right in [("De-rating", 91, 0.91), ("All-in cost", 700_000, 700)]:
        extract.type_in_table("in_technologies", 0, label, wrong)
        assert extract.results(calls) == ["#NUM!"] * 2
        extract.type_in_table("in_technologies", 0, label, right)
        assert min(extract.results(calls)) > 0
    extract.type("tax_rate", None)
    assert extract.results(["=CRM_WACC()", *calls]) == ["#VALUE!"] * 3
    assert extract("=CRM_WACC(,,,,,0)") > 0


def test_a_rent_that_may_bring_in_another_plant_gives_no_reference(extract, small_study):
    rents = [row.published_rent_eur_per_kw_y for row in small_study.rows(Technology)]
    extract.note_change("Technologies")
    assert extract("=CRM_NET_CONE()") > 0
    extract.type_in_table("in_technologies", 0, "Published rent", 60 if rents[0] is None else None)
    assert extract("=CRM_NET_CONE()") == UNKNOWN


def test_a_preset_in_dollars_per_day_that_lacks_chapters(tmp_path):
    inputs = Assumptions.preset("pjm").with_values({"draw_count": 200})
    *by_rule, last = inputs.rows(PointRule)
    typed = replace(last, volume_rule="MW", volume_figure=155_000, price_eur_per_kw_y=120)
    study = Study(inputs.with_rows(PointRule, [*by_rule, typed]))
    build_workbooks(study, tmp_path)
    extract = Extract(tmp_path / "cone.xlsx", tmp_path)
    more = [("CRM_NET_CONE_PERCENTILE", {"percentile": 0.9}), ("CRM_RELIABILITY_STANDARD", {})]
    plant = study.rows(Technology)[0].technology
    more.append(("CRM_HURDLE_RATE", {"technology": plant, "basis": "contract", "nominal": True}))
    assert_as_python(extract, study, [*cone_calls(study), *curve_calls(study), *more])
    points = group_of(PointRule)
    extract.type_in_table(
        points.excel_name, len(by_rule), points.field("volume_figure").label, None
    )
    assert extract("=CRM_DEMAND_PRICE(150000)") == "#VALUE!"
    assert extract("=CRM_PRETAX_WACC()") == UNKNOWN
    book = open_book(tmp_path / "cone.xlsx")
    assert "USD per de-rated MW and day" in lambdas_of(book)["CRM_NET_CONE"].get("comment")
    assert "lacks the results" in lambdas_of(book)["CRM_PRETAX_WACC"].get("comment")
    assert repairs(book) == []


def assert_current_after_recalc(path, folder):
    assert run("recalc", path) == 0
    study, extract = Study(read_assumptions(path)), Extract(path, folder)
    assert_as_python(extract, study, cone_calls(study))
    assert repairs(open_book(path)) == []
    return extract


@pytest.mark.small
def test_they_survive_a_grown_table_another_currency_and_another_unit(xlsx, tmp_path):
    add_technology(xlsx, 'My "new" <plant>')
    type_value(xlsx, "currency", "GBP")
    type_value(xlsx, "capacity_price_unit", "per MW-day")
    assert_current_after_recalc(xlsx, tmp_path)
    assert "GBP per installed MW" in lambdas_of(open_book(xlsx))["CRM_GROSS_CONE"].get("comment")


@pytest.mark.small
def test_they_read_numbers_that_were_typed_as_text(xlsx, tmp_path):
    type_value(xlsx, "gearing", "52,5 %")
    type_value(xlsx, "cone_timing", "mid-year\xa0")
    type_value(xlsx, f"technologies[{OCGT}].plant_price_eur_per_kw", "1\xa0234,5")
    assert_current_after_recalc(xlsx, tmp_path)
    assert not any("UNICHAR" in each.text for each in lambdas_of(open_book(xlsx)).values())


def test_a_recalculation_restores_what_libreoffice_saved_with_a_renamed_sheet(
    small, libreoffice, tmp_path
):
    saved = tmp_path / "mine.xlsx"
    with libreoffice.open(small / "cone.xlsx") as book:
        book.do("rename_sheet", "Fuel", "Our fuel")
        book.save_as(saved)
    extract = assert_current_after_recalc(saved, tmp_path)
    assert lambdas_of(open_book(saved)).keys() == lambdas_of(open_book(small / "cone.xlsx")).keys()
    extract.note_change("Our fuel")
    assert extract("=CRM_NET_CONE()") == UNKNOWN


@pytest.mark.small
def test_a_recalculation_gives_the_xlsm_none(xlsm):
    assert run("recalc", xlsm) == 0
    assert not lambdas_of(open_book(xlsm))
