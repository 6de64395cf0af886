import pytest

from pyxl.engine.udfs import all_udfs
from pyxl.excel.udf_call import ExcelError, call, call_example

UDFS = {each.name: each for each in all_udfs()}


def cell(study, name, *values):
    given = [[[value]] for value in values]
    given += [None] * (len(UDFS[name].arguments) - len(given))
    return call(UDFS[name], given, study)[0][0]


@pytest.mark.parametrize(
    ("formula", "published"),
    [
        (("CRM_LCOE", " nuclear", None, "High"), 49.0),
        (("CRM_LCOE", "PV rooftop small", 2045, "low"), 4.9),
        (("CRM_LCOE", "Wind onshore", 2024, "high", "coast"), 5.5),
        (("CRM_LCOE", "CCGT", 2024, "low", None, True), 8.8),
        (("CRM_LCOE_CUSTOM", 1000, 1280, 30, 0.032, 26, None, 0.0025), 6.3),
        (("CRM_LCOE_CUSTOM", 2200, 4500, 25, 0.06, 39, 8), 5.5),
        (("CRM_LEARNING_CURVE", 1, 1445, 8896, 0.15), 0.653),
        (("CRM_LEARNING_CURVE", 100, 1, 2, -0.1), 110),
    ],
)
def test_formulas_give_the_published_figures(study, formula, published):
    assert cell(study, *formula) == pytest.approx(published, rel=0.01)


def test_the_example_equals_the_forecast_sheet(study):
    row = next(
        r for r in study.table("lcoe") if (r["technology"], r["year"]) == ("Wind onshore", 2030)
    )
    assert call_example(UDFS["CRM_LCOE"], study)[0][0] == pytest.approx(row["low_ct_per_kwh"])


def test_left_out_arguments_follow_the_workbook(study, changed):
    edited = changed(lcoe_year=2040, lcoe_method="annuity")
    spelt_out = cell(study, "CRM_LCOE", "CCGT", 2040, "mid", None, False, "Annuity")
    assert cell(edited, "CRM_LCOE", "CCGT") == spelt_out != cell(study, "CRM_LCOE", "CCGT")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (("CRM_LCOE", "Fusion"), "Choose from: PV rooftop small;"),
        (("CRM_LCOE", "CCGT", 2050), "2024 to 2045"),
        (("CRM_LCOE", "CCGT", 0), "2024 to 2045"),
        (("CRM_LCOE", "CCGT", 2030, "best"), "low, mid, high"),
        (("CRM_LCOE", "CCGT", 2030, "low", "Coast"), "Low use; High use"),
        (("CRM_LCOE_CUSTOM", 1000, 0, 20, 0.05), "at least 1 full-load hour"),
        (("CRM_LCOE_CUSTOM", 1000, 0.35, 20, 0.05), "not a capacity factor"),
        (("CRM_LCOE_CUSTOM", 1000, 20, 2000, 0.05), "at most 200 years"),
        (("CRM_LCOE_CUSTOM", 1000, 2000, 0.05, 20), "For 20 %, enter 20%"),
        (("CRM_LCOE_CUSTOM", 1000, 2000, 20, 1), "from -5% to 50%"),
        (("CRM_LCOE_CUSTOM", 1000, 2000, 20, 0.05, 0, 0, 0.25), "Degradation is out of range"),
        (("CRM_LEARNING_CURVE", 700, 1445, 8896, 15), "For 15 %, enter 15%"),
        (("CRM_LEARNING_CURVE", 700, 1445, 8896, 0.85), "from 0% to 50%"),
        (("CRM_LEARNING_CURVE", 700, 8896, 1445, 0.15), "cannot fall"),
        (("CRM_LCOE_CUSTOM", 1000, 2000, 20, 5), "0.05"),
        (("CRM_LCOE_CUSTOM", -1000, 2000, 20, 0.05), "enter 1000"),
        (("CRM_LEARNING_CURVE", 1000, 0, 10, 0.1), "above zero"),
    ],
)
def test_bad_arguments_give_an_error_with_a_remedy(study, formula, message):
    result = cell(study, *formula)
    assert isinstance(result, ExcelError)
    assert message in result.message
