import math

import pytest

from pyxl.engine.udfs import Kind, Numbers, Spill, describe
from pyxl.errors import ModelError
from pyxl.excel.udf_call import ExcelError, call, call_example


def scaled(values: Numbers, years: int = 2, label: "str | None" = None, log: bool = False) -> Spill:
    if years < 0:
        raise ModelError("years must not be negative.")
    return [[label, log], [values.sum() * years, math.nan]]


def inverse(study, x: float | None = None) -> float:
    return 1 / (study if x is None else x)


HELP = dict.fromkeys(["values", "years", "label", "log"], "Help.")
SCALED = describe(scaled, "CRM_SCALED", "Help.", HELP, {"values": [1, 2.5], "label": 'a "b"'})
INVERSE = describe(inverse, "CRM_INVERSE", "Help.", {"x": "Help."}, {})


def test_the_signature_gives_kinds_and_the_example_gives_a_formula():
    assert [arg.kind for arg in SCALED.arguments] == [
        Kind.RANGE,
        Kind.INTEGER,
        Kind.TEXT,
        Kind.FLAG,
    ]
    assert SCALED.signature == "CRM_SCALED(values, [years], [label], [log])"
    assert SCALED.example_formula == '=CRM_SCALED({1,2.5},,"a ""b""")'
    assert call_example(SCALED) == [['a "b"', False], [7.0, ExcelError("#N/A")]]


def test_the_study_is_passed_but_is_no_argument():
    assert INVERSE.signature == "CRM_INVERSE([x])"
    assert call(INVERSE, [None], study=4) == call(INVERSE, [[[None]]], study=4) == [[0.25]]
    assert call(INVERSE, [[[2.0]]], study=4) == [[0.5]]


def test_blank_cells_after_the_last_number_are_dropped():
    assert call(SCALED, [[[1.0], [2.0], [None]], [[3.0]], None, None])[1][0] == 9


@pytest.mark.parametrize(
    ("values", "years", "code", "words"),
    [
        ([[1.0]], [[ExcelError("#REF!")]], "#REF!", "years holds #REF!"),
        ([[1.0, ExcelError("#SPILL!")]], None, "#VALUE!", "values holds #SPILL!"),
        ([[1.0, None, 2.0]], None, "#VALUE!", "cell 2 of values is blank"),
        ([["Price"], [1.0]], None, "#VALUE!", 'cell 1 of values is the text "Price"'),
        ([[1.0, 2.0], [3.0, 4.0]], None, "#VALUE!", "one row or one column"),
        (None, None, "#VALUE!", "values is blank"),
        ([[1.0]], [[2.5]], "#VALUE!", "years is 2.5, but must be a whole number"),
        ([[1.0]], [[True]], "#VALUE!", "years is TRUE"),
        ([[1.0]], [[1.0, 2.0]], "#VALUE!", "one value"),
        ([[1.0]], [[-1.0]], "#NUM!", "CRM_SCALED: years must not be negative."),
    ],
)
def test_a_bad_argument_gives_an_error_with_its_reason(values, years, code, words):
    [[error]] = call(SCALED, [values, years, None, None])
    assert error.code == code
    assert words in error.message


@pytest.mark.parametrize("x", [0.0, 1e-320])
def test_a_result_that_is_not_finite_is_an_error(x):
    assert call(INVERSE, [[[x]]])[0][0].code == "#NUM!"


def reserved(case: str) -> float: ...
def untyped(x: list) -> float: ...
def required(x: float) -> float: ...


@pytest.mark.parametrize(
    ("function", "name", "args", "example", "words"),
    [
        (required, "WACC", {"x": "Help."}, {"x": 1}, "starts with CRM_"),
        (required, "CRM_X", {}, {"x": 1}, "help for each argument"),
        (required, "CRM_X", {"x": "h" * 256}, {"x": 1}, "255"),
        (required, "CRM_X", {"x": "Help."}, {}, "each required argument"),
        (reserved, "CRM_X", {"case": "Help."}, {"case": "low"}, "VBA does not allow"),
        (untyped, "CRM_X", {"x": "Help."}, {"x": 1}, "annotate x"),
    ],
)
def test_a_declaration_that_excel_could_not_use_is_refused(function, name, args, example, words):
    with pytest.raises(TypeError, match=words):
        describe(function, name, "Help.", args, example)
