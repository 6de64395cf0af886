import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.fields import Field
from pyxl.engine.grid import ErrorCell, Uncalculated
from pyxl.engine.input_groups import group_of
from pyxl.engine.parse import parse_value

RATE = Field("Rate", "fraction", "%", low=0, high=1)
PRICE = Field("Price", "number", "EUR", low=-1e7, high=1e7)
YEARS = Field("Years", "integer", "y", low=1, high=100)
FUEL = Field("Fuel", "text", options=("gas", "light oil"))


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [
        (RATE, "5,25 %", 0.0525),
        (RATE, " 5.25%\u00a0", 0.0525),
        (RATE, "0,475", 0.475),
        (RATE, "5,250 %", 0.0525),
        (PRICE, "1 234,5", 1234.5),
        (PRICE, "1.234,5", 1234.5),
        (PRICE, "1,234.5", 1234.5),
        (PRICE, "1,000,000", 1e6),
        (PRICE, "1'234", 1234),
        (PRICE, "−3", -3),
        (PRICE, "1e3", 1000),
        (YEARS, 0.1 * 30, 3),
        (FUEL, "  Light   OIL ", "light oil"),
        (Field("On", "flag"), True, True),
        (Field("On", "flag"), " No", False),
        (Field("Name", "text"), 2030.0, "2030"),
    ],
)
def test_what_people_type_is_read(field, typed, value):
    assert parse_cell(field, typed) == value


@pytest.mark.parametrize(
    ("field", "typed", "words"),
    [
        (RATE, 47.5, "enter 47.5% or 0.475"),
        (RATE, "high", "must be a number"),
        (RATE, None, "is needed"),
        (RATE, "  ", "is needed"),
        (RATE, True, "must be a number"),
        (RATE, ErrorCell("#DIV/0!"), "shows an error"),
        (FUEL, "#N/A", "shows an error"),
        (RATE, Uncalculated("A1*2"), "no stored value"),
        (PRICE, "1,234", "1234 or 1.234"),
        (PRICE, "5 %", "not a percentage"),
        (PRICE, "nan", "must be a number"),
        (PRICE, "1e999", "out of range"),
        (PRICE, float("nan"), "out of range"),
        (YEARS, 2.5, "must be whole"),
        (FUEL, "gaz", 'Did you mean "gas"'),
    ],
)
def test_a_bad_cell_gets_its_cause_and_remedy(field, typed, words):
    with pytest.raises(BadCell) as caught:
        parse_cell(field, typed)
    assert words in f"{caught.value.message} {caught.value.remedy}"


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.,%e+- '", max_size=12))
def test_any_text_is_a_number_in_range_or_a_clear_refusal(typed):
    try:
        outcome = 0 <= parse_cell(RATE, typed) <= 1
    except BadCell as bad:
        outcome = bool(bad.message and bad.remedy)
    assert outcome


def test_an_option_is_read_as_a_release_called_it():
    action = group_of(FleetStep).field("action")
    read = [parse_value(action, word, {}) for word in ("settled", " Not settled", "converged")]
    assert read == ["converged", "not converged", "converged"]
