"""Deleting or rewording any one input, header or sheet changes nothing, or is named.

Results follow from the parsed inputs alone, so those are compared, and every one can be tried.
"""

import csv
import random
import shutil

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.engine.input_groups import groups
from pyxl.engine.places import SOURCE, Table
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.excel.build import build_workbooks
from pyxl.excel.read import open_book
from tests.chapters.plants import FILLED_PRESETS
from tests.excel.edited_book import EditedBook

each_preset = pytest.mark.parametrize("preset", FILLED_PRESETS)


@pytest.fixture(scope="module")
def books():
    return {}


@pytest.fixture
def book(preset, books, request, tmp_path):
    if preset not in books:
        folder = request.getfixturevalue("compact") if preset == "belgium" else tmp_path
        if preset != "belgium":
            build_workbooks(Study(Assumptions.preset(preset)), folder)
        books[preset] = open_book(folder / "cone.xlsx")
    return books[preset]


def values(inputs, among):
    return [inputs.value(group) for group in among]


def require_same_or_named(before, inputs, among, *names):
    """Returns whether the inputs are the same."""
    try:
        if values(inputs, among) == values(before, among):
            return True
        said = " ".join(inputs.notices())
    except InputError as error:
        said = str(inputs.with_likely_causes(error.problems))
    assert any(name in said for name in names), (names, said)
    return False


def present(inputs):
    return [group for group in groups() if inputs.has(group)]


def beside(inputs, group):
    """The groups that an edit could disturb: those on the same sheet."""
    return [other for other in present(inputs) if other.sheet == group.sheet]


def headers(inputs):
    for group in present(inputs):
        if isinstance(table := inputs.inventory.places(group), Table):
            for name, column in table.columns.items():
                if name != SOURCE:
                    yield group, table, group.field(name), column


@each_preset
def test_a_preset_as_built_has_nothing_to_remark(book, preset):
    assert EditedBook(book).assumptions.notices() == Assumptions.preset(preset).notices() == []


@each_preset
def test_each_scalar(book):
    before, chance = EditedBook(book).assumptions, random.Random(1)
    for group in (group for group in present(before) if not group.is_table):
        for name, cell in before.inventory.in_source(group).items():
            deleted = EditedBook(book).delete_rows(cell.sheet, cell.row, cell.row)
            cleared = EditedBook(book).type(cell.sheet, cell.row, 0, [None] * 6)
            inputs = chance.choice([deleted, cleared]).assumptions
            require_same_or_named(before, inputs, [group], name)
            if not group.field(name).optional:
                with pytest.raises(InputError, match=name):
                    inputs.value(group)
            reworded = EditedBook(book).type(cell.sheet, cell.row, chance.choice([0, 3]), ["Mine"])
            assert values(reworded.assumptions, [group]) == values(before, [group]), name


@each_preset
def test_each_header(book):
    before, chance = EditedBook(book).assumptions, random.Random(2)
    for group, table, field, column in headers(before):

        def headed(text, table=table, column=column):
            return EditedBook(book).type(table.sheet, table.header_row, column, [text]).assumptions

        header = table.grid[table.header_row][column]
        near = [field.label, header.upper().replace("(K", "(k"), field.name, f"{header}:"]
        text = chance.choice([*near, header.replace("(", "[").replace(")", "]")])
        # A price without its unit is refused where it has to be per MW-day.
        is_same = require_same_or_named(before, headed(text), [group], text)
        assert is_same or field.is_capacity_price, text
        deleted = EditedBook(book).delete_column(group.excel_name, column).assumptions
        other = headed(chance.choice(["Mine", f"{field.label} (furlongs)", None]))
        for inputs in (deleted, other):
            require_same_or_named(before, inputs, [group], field.label)


@each_preset
def test_each_table(book):
    before = EditedBook(book).assumptions
    for group in (group for group in present(before) if group.is_table):
        area, among = book.tables[group.excel_name], beside(before, group)
        deleted = EditedBook(book).delete_rows(area.sheet, area.top - 1, area.bottom)
        require_same_or_named(before, deleted.assumptions, among, group.title)
        retitled = EditedBook(book).type(area.sheet, area.top - 1, 0, ["Mine"])
        assert values(retitled.assumptions, among) == values(before, among), group.key


@each_preset
def test_each_sheet(book):
    before = EditedBook(book).assumptions
    for sheet in {each.sheet.name for each in [*present(before), *before.result_tables()]}:
        among = [group for group in present(before) if group.sheet.name == sheet]
        renamed = EditedBook(book).rename_sheet(sheet, "Mine").assumptions
        assert values(renamed, among) == values(before, among), sheet
        assert renamed.result_tables() == before.result_tables(), sheet
        if sheet != "Summary":
            said = EditedBook(book).delete_sheet(sheet).assumptions.notices()
            assert any(notice.startswith(f"{sheet}: Deleted") for notice in said), sheet


@each_preset
def test_each_file_and_a_row_or_column_of_it(preset, tmp_path):
    export_assumptions(Assumptions.preset(preset), tmp_path / "text")
    before, chance = Assumptions.from_folder(tmp_path / "text"), random.Random(3)
    assert before.notices() == []
    for group in present(before):
        path = tmp_path / "text" / f"{group.key}.csv"
        kept = shutil.move(path, tmp_path / "kept")
        require_same_or_named(before, Assumptions.from_folder(path.parent), [group], path.name)
        rows = list(csv.reader(kept.read_text(encoding="utf-8").splitlines()))
        if group.is_table:
            index = chance.randrange(len(before.content(group).fields))
            name, rows = rows[0][index], [row[:index] + row[index + 1 :] for row in rows]
        else:
            name = rows.pop(chance.randrange(1, len(rows)))[0]
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        # A message spells a column as it is declared, in EUR.
        start = name.partition("_gbp")[0].partition("_usd")[0]
        require_same_or_named(before, Assumptions.from_folder(path.parent), [group], start)
        shutil.move(kept, path)
