import pytest

from pyxl.engine.grid import area_of
from pyxl.excel.book import Resize
from pyxl.excel.file.references import references, stretched

GROWN = [Resize("t", area_of("Gross CONE", "C7:K16"), area_of("Gross CONE", "C7:K18"))]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUM('Gross CONE'!D8:D16)", "SUM('Gross CONE'!D8:D18)"),
        ("VLOOKUP(A1,'gross cone'!$C$7:$K$16,2,0)", "VLOOKUP(A1,'gross cone'!$C$7:$K$18,2,0)"),
        ("SUM('Gross CONE'!D9:D16)+'Gross CONE'!D16", None),
        ("SUM(D8:D16)+SUM(Other!D8:D16)", None),
        ("SUM('[1]Gross CONE'!D8:D16)", None),
        ("\"'Gross CONE'!D8:D16\"", None),
        ("SUM('Gross CONE'!D:D)+LOG10(5)+t[[D8:D16]]", None),
    ],
)
def test_only_ranges_down_a_whole_table_are_stretched(formula, expected):
    assert stretched(formula, "Mine", GROWN) == (expected or formula)


@pytest.mark.parametrize(
    ("row", "formula", "expected"),
    [
        (16, "SUM($D$8:D16)", None),
        (16, "D16/SUM(D8:D16)", "D16/SUM(D8:D18)"),
        (12, "SUM(D12:D$16)", "SUM(D12:D$18)"),
        (20, "SUM($D$8:D16)", "SUM($D$8:D18)"),
    ],
)
def test_a_running_total_keeps_to_its_own_row(row, formula, expected):
    assert stretched(formula, "Gross CONE", GROWN, row=row - 1) == (expected or formula)


def test_ranges_names_and_tables_are_found():
    found = references("SUM('It''s'!A1:B2,out_x[Cost (EUR)])*Gas_Price&\"C3\"&D4", "Mine")
    assert list(found) == [
        "sum",
        area_of("it's", "A1:B2"),
        "out_x",
        "gas_price",
        area_of("mine", "D4"),
    ]
