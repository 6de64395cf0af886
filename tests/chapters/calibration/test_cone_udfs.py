import pytest

from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.calibration.net_cones import best_new_entrant
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.excel.udf_call import call
from tests.cone.cases import CHP, DIESEL, OCGT, PUBLISHED, by_name

UDFS = {udf.name: udf for udf in all_udfs()}


def ask(study, name, **given):
    cells = [given.get(argument.name) for argument in UDFS[name].arguments]
    rows = [[cell if isinstance(cell, list) else [cell]] for cell in cells]
    return call(UDFS[name], rows, study)[0][0]


@pytest.fixture(scope="module")
def in_excel(changed, defaults):
    """The workbook as last calculated, then edited without a recalculation."""
    stored = changed(payback_stop_loss="no").table
    return lambda edits=None: Study(defaults.with_values(edits or {}), stored=stored)


@pytest.mark.parametrize(
    ("name", "given", "value", "tolerance"),
    [
        ("CRM_WACC", {}, 0.0441, 1e-4),
        ("CRM_WACC", {"wacc_case": "Low", "nominal": True}, 0.0526, 1e-4),
        ("CRM_WACC", {"inflation": 0.0}, 0.0606, 1e-4),
        ("CRM_WACC", {"wacc_case": "high", "gearing": 0.0, "nominal": True}, 0.0870, 1e-4),
        ("CRM_COST_OF_EQUITY", {}, 0.0799, 1e-4),
        ("CRM_COST_OF_EQUITY", {"equity_beta": 0.0}, 0.0174, 0),
        ("CRM_ANNUITY", {"rate": 0.0, "years": 20.0, "amount": 100.0}, 5, 0),
        ("CRM_NPV", {"rate": 0.1, "cash_flows": [-100.0, 110.0]}, 0, 1e-12),
        ("CRM_IRR", {"cash_flows": [-100.0, 0.0, 121.0]}, 0.1, 1e-12),
        ("CRM_GROSS_CONE", {"technology": OCGT.lower()}, 51.0, 0.1),
        ("CRM_VARIABLE_COST", {"technology": "Ham"}, 89.5, 0.1),
        ("CRM_VARIABLE_COST", {"technology": DIESEL, "fuel_price": 0.0, "co2_price": 0.0}, 16.7, 0),
        ("CRM_NET_CONE", {"technology": CHP, "rent": 0.0}, 255.3, 0.1),
        ("CRM_WACC", {"pre_tax": True}, 0.0640, 1e-4),
        ("CRM_GROSS_CONE", {"technology": OCGT, "calibrated": True}, 83.9, 0.1),
        ("CRM_HURDLE_RATE", {"technology": OCGT}, 0.0970, 1e-4),
        # (61.93 − 20.39) / 80 % in real terms, as a level nominal amount over three years.
        ("CRM_REMUNERATION", {"technology": "Demand response", "rent": 0.0}, 53.5, 0.1),
    ],
)
def test_known_values(study, name, given, value, tolerance):
    assert ask(study, name, **given) == pytest.approx(value, abs=tolerance)


def test_an_argument_does_what_the_same_edit_does(study, changed):
    edits = {"gearing": 0.6, "tax_rate": 0.3, "cost_of_debt": 0.04}
    wacc = ask(changed(edits), "CRM_WACC")
    assert ask(study, "CRM_WACC", **edits) == wacc != ask(study, "CRM_WACC")
    dearer = changed(cost_of_debt=0.09)
    at_its_wacc = ask(study, "CRM_GROSS_CONE", technology=OCGT, real_wacc=ask(dearer, "CRM_WACC"))
    assert at_its_wacc == by_name(dearer, "gross_cone")[OCGT]["gross_cone_eur_per_kw_y"]


@pytest.mark.parametrize(
    ("given", "passes"),
    [
        ({"technology": OCGT}, True),
        ({"technology": DIESEL}, False),
        ({"technology": DIESEL, "running_hours": 500.0}, True),
        ({"g_per_kwh": 700.0, "running_hours": 500.0}, True),
        ({"g_per_kwh": 700.0, "running_hours": 501.0}, False),
    ],
)
def test_the_emission_test(study, given, passes):
    assert ask(study, "CRM_EMISSION_TEST", **given) is passes


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("CRM_WACC", {"gearing": 47.5}, "enter 47.5% or 0.475"),
        ("CRM_WACC", {"wacc_case": "middle"}, "one of low, base, high"),
        ("CRM_ANNUITY", {"rate": 25.0, "years": 0.03}, "enter 25% or 0.25"),
        ("CRM_ANNUITY", {"rate": 0.25, "years": 0.03}, "years is 0.03"),
        ("CRM_ANNUITY", {"rate": 5.0, "years": 20.0, "amount": 1000.0}, "enter 5% or 0.05"),
        ("CRM_NPV", {"rate": 5.0, "cash_flows": [-1.0, 2.0]}, "enter 5% or 0.05"),
        ("CRM_COST_OF_EQUITY", {"equity_beta": 102.0}, "Enter 0 to 10"),
        ("CRM_IRR", {"cash_flows": [1.0, 2.0]}, "no rate of return"),
        ("CRM_GROSS_CONE", {"technology": "OCGT large"}, f'Did you mean "{OCGT}"'),
        ("CRM_GROSS_CONE", {"technology": OCGT, "real_wacc": 4.41}, "4.41% or 0.0441"),
        ("CRM_NET_CONE", {"technology": CHP}, "No rent"),
        ("CRM_NET_CONE", {"rent": 5.0}, "name the technology"),
        ("CRM_EMISSION_TEST", {}, "either a technology or g_per_kwh"),
    ],
)
def test_bad_arguments_are_explained(changed, name, given, words):
    assert words in ask(changed(PUBLISHED), name, **given).message


@pytest.mark.parametrize("edits", [{}, {"gearing": 0.3, "auction_price_year": 2025}, PUBLISHED])
def test_the_caps_follow_edits_on_the_stored_rents(changed, in_excel, edits):
    # The stop-loss would follow net CONE, which stored rents cannot.
    edits = edits | {"payback_stop_loss": "no"}
    best, cap = best_new_entrant(changed(edits)), intermediate_cap(changed(edits))[0]
    shown = [
        ask(in_excel(edits), f"CRM_{n}") for n in ("NET_CONE", "GLOBAL_CAP", "INTERMEDIATE_CAP")
    ]
    assert shown == pytest.approx([best.net_cone_eur_per_kw_y, best.global_cap_eur_per_kw_y, cap])


@pytest.mark.parametrize(
    "edits", [{"net_cone_rent_source": "imported"}, {f"technologies[{OCGT}].technology": "New"}]
)
def test_a_rent_that_is_not_calculated_yet_asks_for_the_button(in_excel, edits):
    assert "Press Recalculate CONE" in ask(in_excel(edits), "CRM_NET_CONE").message
