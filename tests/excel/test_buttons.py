"""The buttons' Python, through xlwings' real Windows code, on a built .xlsm in LibreOffice."""

import math
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from pyxl.chapters.market.store_series import import_series
from pyxl.engine.grid import value_at
from pyxl.engine.study import Study, plain
from pyxl.excel.contents import CALCULATED_AT
from pyxl.excel.read import open_book, read_assumptions
from tests.excel.workbooks import run, type_value
from tests.libreoffice import com
from tests.libreoffice.office import about
from tests.libreoffice.windows import press
from tests.report.reading import Report

# One workbook serves them all, as it is slow to open.
pytestmark = pytest.mark.xdist_group("buttons")

AS_FOUND = {
    "Calculation": com.AUTOMATIC,
    "ScreenUpdating": True,
    "EnableEvents": True,
    "StatusBar": False,
}


@pytest.fixture(scope="module")
def book(libreoffice, compact, tmp_path_factory):
    with libreoffice.open(
        shutil.copy(compact / "cone.xlsm", tmp_path_factory.mktemp("open"))
    ) as book:
        yield book


@pytest.fixture
def pressed(windows, book):
    return lambda action, **options: windows(
        press, book.connection.pipe, book.uid, action, **options
    )


@pytest.fixture
def typed(book):
    """typed(reference, value) edits a cell until the end of the test."""
    before = []

    def enter(reference, value):
        before.append((reference, book[reference]))
        book[reference] = value

    yield enter
    for reference, value in reversed(before):
        book[reference] = value


def shown_tables(book):
    grids, found = {}, {}
    for name, (sheet, (top, left, bottom, right)) in book.do("tables").items():
        if not name.startswith("in_"):
            grid = grids[sheet] = grids.get(sheet) or book.grid(sheet)
            found[name] = cut(grid, top - 1, left - 1, bottom - 1, right - 1)
    return found


def cut(grid, top, left, bottom, right):
    rows, columns = range(top + 1, bottom + 1), range(left, right + 1)
    return [value_at(grid, row, column) for row in rows for column in columns]


def assert_shows(book, study):
    shown = shown_tables(book)
    for table in study.result_tables():
        rows = study.table(table) or [{}]
        columns = [column for column in study.columns(table) if not column.in_csv_only]
        expected = [plain(row.get(column.name)) for row in rows for column in columns]
        assert shown[table.excel_name] == about(expected), table.key


def test_a_new_gas_price_gives_the_numbers_of_a_headless_build(
    book, compact, pressed, typed, tmp_path
):
    before = book["out_net_cone"]
    typed("gas_price", 31.5)
    assert "Inputs have changed" in book["banner_summary"]
    result = pressed("recalculate")
    assert (result.alerts, result.state) == ([], AS_FOUND)
    assert len(result.statuses) > 3
    assert "up to date" in book["banner_summary"]
    assert book["out_net_cone"] != before

    # Typed there too, since --set would also rewrite the Source, which a check reads.
    source = Path(shutil.copy(compact / "cone.xlsx", tmp_path / "typed.xlsx"))
    type_value(source, "gas_price", 31.5)
    assert run("build", "--from", source, "-o", tmp_path) == 0
    headless, places, shown = (
        open_book(tmp_path / "cone.xlsx"),
        book.do("tables"),
        shown_tables(book),
    )
    assert len(shown) > len(read_assumptions(source).result_tables())
    for name, cells in shown.items():
        area = headless.tables[name]
        expected = cut(headless.grid(area.sheet), area.top, area.left, area.bottom, area.right)
        assert cells == about(expected), name
    # A few calls for each sheet, table and block, whatever their size.
    assert result.calls < 40 * len(places)


def test_bad_input_is_listed_and_nothing_is_written(book, pressed, typed):
    before = book[CALCULATED_AT], book["out_net_cone"]
    typed("gas_price", "dear")
    typed("paths", None)
    typed("co2_price", None)
    book.set_formula("co2_price", "=1/0")
    found = {"Calculation": com.MANUAL, "EnableEvents": False, "StatusBar": "An add-in's text"}
    result = pressed("recalculate", state=found)
    [message] = result.alerts
    for name in ("gas_price", "paths", "co2_price"):
        sheet, (row, *_) = book.locate(name)
        assert f"{sheet}!B{row} is" in message
    assert "#DIV/0!" in message
    assert result.state == AS_FOUND | found
    assert (book[CALCULATED_AT], book["out_net_cone"]) == before


def test_more_problems_than_fit_in_a_message_go_to_a_new_workbook(book, pressed, typed):
    sheet, (top, *_) = book.locate("in_fleet")
    typed(f"{sheet}!C{top + 1}:C{top + 40}", [["=x"]] * 40)
    result = pressed("recalculate")
    assert len(result.alerts[0]) <= 1500
    with type(book)(book.connection, *result.new_books) as listing:
        lines = listing.grid(listing.do("sheet_names")[0])
    assert len(lines) == 41
    assert f'{sheet}!C{top + 40} is "=x"' in lines[-1][0]


def test_tables_follow_a_new_technology_but_spare_an_analysts_cell(book, pressed, typed, tmp_path):
    sheet, (top, _, bottom, right) = book.locate("in_technologies")
    row = book.do("read", sheet, [top + 1, 1, top + 1, right])[0]
    book.do("write", sheet, [bottom + 1, 1, bottom + 1, right], [["=1+1", *row[1:]]])
    results, (_, left, last, _) = book.locate("out_net_cone")
    below = [last + 1, left, last + 1, left]
    try:
        book.do("write", results, below, [["mine"]])
        assert 'is "mine"' in pressed("recalculate").alerts[0]
        assert book.do("read", results, below) == [["mine"]]

        book.do("write", results, below, [[None]])
        assert "CrmFitCharts" in pressed("recalculate").macros
        assert book["out_net_cone"][-1][0] == "=1+1"
        book.save_as(tmp_path / "edited.xlsx")
        assert_shows(book, Study(read_assumptions(tmp_path / "edited.xlsx")))
    finally:
        book.delete_rows(sheet, bottom + 1)
    assert pressed("recalculate").alerts == []
    assert book.locate("out_net_cone")[1][2] == last
    assert book.do("read", results, below) == [[None]]


def two_price_columns(folder):
    lines = ["Time (UTC),Price north (EUR/MWh),Price south (EUR/MWh)"]
    for hour in range(8760):
        time, price = datetime(2023, 1, 1) + timedelta(hours=hour), 80 + 70 * math.sin(hour / 4)
        lines.append(f"{time:%Y-%m-%d %H:%M},{price:.2f},{2 * price:.2f}")
    path = folder / "Bob's & Ann's prices.csv"
    path.write_text("\n".join(lines))
    return path


def test_a_cancelled_import_changes_nothing(book, pressed, tmp_path):
    before = book[CALCULATED_AT]
    result = pressed("import_prices", files=[two_price_columns(tmp_path)], answers=["x", "1", ""])
    assert result.questions[1].startswith("Enter a number")
    assert (result.alerts, result.state, book[CALCULATED_AT]) == ([], AS_FOUND, before)


def test_the_report_has_unsaved_edits_and_spares_an_earlier_report(book, pressed, typed):
    before = book[CALCULATED_AT]
    earlier = Path(book.do("path")).with_name("cone-report.docx")
    earlier.write_text("edited by the analyst")
    typed("cap_correction_factor", 1.75)
    result = pressed("write_report")
    written = earlier.with_name("cone-report-2.docx")
    assert (result.state, book[CALCULATED_AT]) == (AS_FOUND, before)
    assert str(written) in result.alerts[0]
    assert earlier.read_text() == "edited by the analyst"
    assert "1.75 × net CONE" in Report(written).body


# The last two leave the workbook changed.


def test_the_search_stores_its_fleets(book, pressed, typed, tmp_path):
    before = book["in_fleet_steps"]
    typed("search_max_steps", 2)
    result = pressed("search_fleet")
    assert "finished" in result.alerts[0]
    assert book["in_fleet_steps"] != before
    assert [row[2] for row in book["in_fleet_steps"]].count("round") <= 2 * 2
    assert "up to date" in book["banner_summary"]
    book.save_as(tmp_path / "searched.xlsx")
    assert_shows(book, Study(read_assumptions(tmp_path / "searched.xlsx")))


def test_an_import_asks_for_the_column_and_reaches_the_results(book, pressed, tmp_path):
    path = two_price_columns(tmp_path)
    book.save_as(tmp_path / "before.xlsx")
    result = pressed("import_prices", files=[path], answers=["1", "south"])
    assert "Price north" in result.questions[1]
    assert path.name in result.alerts[0]
    assert len(book["in_imported_data"]) == 1 + 8760
    imported = import_series(read_assumptions(tmp_path / "before.xlsx"), [path], column="south")
    assert_shows(book, Study(imported))
    assert result.calls < 40 * len(book.do("tables"))
