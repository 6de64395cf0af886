"""The named LAMBDAs are spelt as Excel spells them. It drops a name that is not, or the file."""

import re

import pytest

from pyxl.engine.grid import column_index
from pyxl.engine.udfs import all_udfs
from pyxl.excel.file.package import MAIN
from pyxl.excel.read import open_book
from tests.excel.lambda_extract import lambdas_of

# Where each spelling was seen: listings of what Excel 16.115 for Mac had saved, in the repository
# github.com/lerzegov/xln at commit 462f2e1, folder probes/results. The README there adds that
# Windows stores the same, that a comment of 256 characters stops the file from opening, and that a
# parameter may be spelt like a defined name.
_NAMES, _CELLS = "f9-mac-20261006.txt", "f8-mac-20261005-091726.txt"
SEEN = {
    "_xlfn.LAMBDA": (_NAMES, "ANA.CUBE, which also has a dot in its name"),
    "_xlfn.LET": (_NAMES, "LETIN"),
    "_xlfn.ISOMITTED": (_NAMES, "ALLOPT"),
    "_xlfn.MAP": (_NAMES, "ETAMAP"),
    "_xlfn.SEQUENCE": (_CELLS, "cell D!C6"),
    "_xlpm.": (_NAMES, "LETIN: a parameter, a name of LET, and each use of either"),
    "_xlop.": (_NAMES, "TWOOPT: an optional parameter, only where it is declared"),
}
# Functions of Excel 2007, which take no prefix.
PLAIN = set(
    "ABS AND CHAR CHOOSE COLUMNS COUNT COUNTA DATE EXP FIND FV IF IFERROR INDEX INT IRR ISLOGICAL "  # noqa: SIM905
    "ISNUMBER LEFT LEN LN MATCH MAX MID MIN N NA NOT OR PMT PV REPT RIGHT ROUND ROUNDUP ROW ROWS "
    "SMALL SUBSTITUTE SUM SUMPRODUCT TRIM VALUE".split()
)
DEEPEST_NESTING = 64
_TEXT_OR_HEADER = re.compile(r'"(?:[^"]|"")*"|\[\[.*?\]\]')


@pytest.fixture(scope="module", params=["built", "small"])
def book(request):
    return open_book(request.getfixturevalue(request.param) / "cone.xlsx")


@pytest.fixture(scope="module")
def formulas(book):
    return {name: _TEXT_OR_HEADER.sub("", each.text) for name, each in lambdas_of(book).items()}


def calls(formula):
    return set(re.findall(r"([\w.]+)\(", formula))


def test_every_function_and_prefix_is_on_record(formulas):
    for name, formula in formulas.items():
        assert calls(formula) - formulas.keys() - PLAIN <= SEEN.keys(), name
        assert set(re.findall(r"_xl(?!fn)\w+\.", formula)) <= SEEN.keys(), name


def test_every_word_is_a_name_of_the_workbook_or_a_bound_parameter(book, formulas):
    for name, formula in formulas.items():
        words = set(re.findall(r"(?<![\w.])[a-z]\w*", formula))
        assert words <= book.names.keys() | book.tables.keys(), name
        own = set(re.findall(r"_xl(?:pm|op)\.(\w+)", formula))
        # Excel shows no prefixes, and would mix these up once the formula is edited.
        assert not own & (words | {call.lower() for call in calls(formula)}), name
        for each in own:
            cell = re.fullmatch(r"([a-z]{1,3})\d+", each)
            assert not (cell and column_index(cell[1]) < 16_384), (name, each)
            assert not re.fullmatch(r"(r\d*)?(c\d*)?", each), (name, each)
            assert re.search(rf"_xl(pm|op)\.{each}\b", formula).group() + "," in formula


def test_no_formula_is_nested_too_deep(formulas):
    for name, formula in formulas.items():
        depth = 0
        for character in formula:
            depth += (character == "(") - (character == ")")
            assert 0 <= depth <= DEEPEST_NESTING, name
        assert depth == 0, name


def test_each_has_the_arguments_of_its_python_twin_and_a_description(book):
    names = lambdas_of(book)
    twins = {udf.name: udf for udf in all_udfs() if udf.twin}
    assert {name for name, each in names.items() if not each.get("hidden")} == twins.keys()
    for name, udf in twins.items():
        declared = "".join(f"_xl{'op' if a.optional else 'pm'}.{a.name}," for a in udf.arguments)
        assert names[name].text.startswith(f"_xlfn.LAMBDA({declared}")
        assert "_xlop." not in names[name].text.removeprefix(f"_xlfn.LAMBDA({declared}")
        assert names[name].get("comment").startswith(udf.help[:12])


def test_no_cell_of_ours_rests_on_them_and_the_xlsm_has_none(small):
    assert not lambdas_of(open_book(small / "cone.xlsm"))
    book = open_book(small / "cone.xlsx")
    for part in book.sheet_parts.values():
        assert not any("CRM" in (f.text or "") for f in book.package.xml(part).iter(MAIN + "f"))
