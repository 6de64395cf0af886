from dataclasses import replace

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.defaults import default_grid
from pyxl.engine.grid import ErrorCell
from pyxl.engine.input_groups import groups
from pyxl.engine.study import Study
from pyxl.errors import InputError

OCGT = "technologies[OCGT large (200 MW)]"


class Sheets(dict):
    """The default sheets, to be edited as an analyst would."""

    def __missing__(self, name):
        grid = default_grid(name)
        self[name] = grid and [list(row) for row in grid]
        return self[name]

    def type(self, name, value):
        cell = Assumptions.defaults().cell(name)
        self[cell.sheet][cell.row][cell.column] = value
        return f"{cell.sheet}!{cell.ref}"

    @property
    def assumptions(self):
        return Assumptions(self.__getitem__)


def problems_of(sheets, needed=False):
    with pytest.raises(InputError) as caught:
        Study(sheets.assumptions).table("gross_cone") if needed else sheets.assumptions.validate()
    return [str(problem) for problem in caught.value.problems]


def test_every_problem_is_listed_with_its_sheet_cell_and_value():
    sheets = Sheets()
    expected = [
        sheets.type("gas_price", "cheap") + ' is "cheap"',
        sheets.type("gearing", 47.5) + " is 47.5",
        sheets.type("tax_rate", None) + " is blank",
        sheets.type("co2_price", ErrorCell("#REF!")) + " is #REF!",
        sheets.type(f"{OCGT}.fuel", "peat") + ' is "peat"',
        sheets.type("technologies[CCGT large (850 MW)].technology", "ccgt small (400 mw)"),
    ]
    problems = problems_of(sheets)
    assert len(problems) == len(expected)
    for start in expected:
        assert any(problem.startswith(start) for problem in problems), start


def test_inserted_rows_and_columns_and_notes_change_nothing(shipped):
    sheets = Sheets()
    for name in {group.sheet.name for group in groups()}:
        grid = sheets[name]
        for row in grid:
            row[1:1] = ["checked"] if len(row) > 1 else []
            row.insert(0, None)
        grid[7:7] = [[]]
        grid[0:0] = [["My version"], []]
        grid += [[], [None, "Ask the regulator about this"]]
    for group in groups():
        assert sheets.assumptions.value(group) == shipped.assumptions.value(group), group.key


def test_sorted_rows_and_sloppy_headers_are_read(defaults):
    sheets = Sheets()
    grid = sheets["Technologies"]
    grid[4] = [f" {header.upper()} " for header in grid[4]]
    grid[5:] = reversed(grid[5:])
    sheets["Finance"][5:] = reversed(sheets["Finance"][5:])
    assert sheets.assumptions.rows(Technology) == defaults.rows(Technology)[::-1]
    assert sheets.assumptions.get("gearing") == 0.475


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda s: s.update(Fuel=None), "Fuel: This sheet is missing"),
        (lambda s: s["Finance"].pop(6), "(risk_free_rate) is missing"),
        (lambda s: s["Finance"].append(s["Finance"][6]), "also stands in row 7"),
        (lambda s: s["Technologies"][4].__setitem__(0, "Plant"), 'column "Technology" is missing'),
        (lambda s: s["Technologies"][4].append("Fuel"), "has the same header"),
        (lambda s: s["Technologies"].__delitem__(slice(5, None)), "too few rows"),
    ],
)
def test_a_damaged_layout_is_named(damage, words):
    sheets = Sheets()
    damage(sheets)
    assert any(words in problem for problem in problems_of(sheets, needed=True))


def test_an_edit_makes_a_copy(defaults):
    edited = defaults.with_values({" Gas_Price": "31,5", f"{OCGT}.efficiency": "41%"})
    assert (edited.get("gas_price"), edited.get(f"{OCGT}.efficiency")) == (31.5, 0.41)
    assert defaults.get(f"{OCGT}.efficiency") == 0.398


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gas_prize", "Did you mean gas_price"),
        ("technologies[Fusion].efficiency", "That row is not known"),
        (f"{OCGT}.colour", "That column is not known"),
    ],
)
def test_an_unknown_name_gets_a_suggestion(defaults, name, words):
    with pytest.raises(InputError, match=words):
        defaults.with_values({name: 1})


def test_a_table_can_be_replaced_by_a_shorter_or_longer_one(defaults):
    rows = defaults.rows(Technology)
    for new in (rows[:2], (*rows, replace(rows[0], technology="Mine"))):
        assert defaults.with_rows(Technology, new).rows(Technology) == new
