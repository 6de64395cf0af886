"""What each release saved opens under today's code, and gives that release's results."""

import csv
import math
import shutil

import pytest
from openpyxl.utils import coordinate_to_tuple

from pyxl.engine.formats import FORMAT_VERSION, format_of
from pyxl.engine.grid import value_at
from pyxl.engine.input_groups import groups
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.snapshot import UP_TO_DATE
from tests.excel.repair_rules import repairs
from tests.excel.test_udf_server import as_com, flat, replies
from tests.excel.workbooks import parts, run, shown_rows, type_value
from tests.libreoffice.office import about
from tests.libreoffice.windows import press
from tests.promises.corrections import CORRECTIONS, beyond_bounds
from tests.promises.older_workbooks import NAMES, named, price_file
from tests.promises.releases import ROOT
from tests.report.reading import Report

PAGE = ROOT / "docs" / "older-workbooks.md"

# These hold no results of the workbook's inputs. Headlines are compared by their defined names.
NOT_COMPARED = ("notices", "checks", "headlines", "audit", "validation", "validation_summary")
NOT_COMPARED += ("validation_evidence",)

ANSWERS = """
study = pyxl.Study(pyxl.read_assumptions(words[0]))
answer = {}
for udf in all_udfs():
    rows = call_example(udf, study)
    if not hasattr(rows[0][0], "code"):  # An error, where a preset lacks the chapter.
        answer[udf.name] = [[udf.example.get(each.name) for each in udf.arguments], rows]
"""
DEFAULT_PARAMETERS = """
rows = pyxl.Study(pyxl.Assumptions.defaults()).table("auction_parameters")
answer = [row["value"] for row in rows]
"""


def for_workbooks(*names):
    return pytest.mark.parametrize("old", named(*names), indirect=True)


def figures(path):
    """Each column of a CSV file, with its numbers alone: words are free to improve."""

    def number(text):
        try:
            return float(text)
        except ValueError:
            return None

    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    if path.stem == "cleared_bids":
        # By auction and name, since bids of one price may be listed in another order.
        rows.sort(key=lambda row: row[:2])
    if path.stem == "net_cone_by_source":
        # Release 2 gave prices that the workbook lacks a row without figures.
        rows = [row for row in rows if "No such prices in this workbook" not in row]
    if path.stem == "cash_flow_model_terms":
        # Today's layout has two more terms. The model finds each by its label.
        rows = [row for row in rows if row[0] not in ("Spending profile", "Sum of its shares")]
    return {name: [number(row[index]) for row in rows] for index, name in enumerate(header)}


def move(then, now):
    """The largest change in a column. A figure that comes or goes has moved without limit."""
    if len(then) != len(now):
        return math.inf if any(each is not None for each in (*then, *now)) else 0.0
    changes = [
        abs(after - before) if type(before) is type(after) is float else math.inf
        for before, after, near in zip(then, now, about(then), strict=True)
        if after != near
    ]
    return max(changes, default=0.0)


def moves_in_tables(old, folder, is_build):
    found = {}
    tables = open_book(old.path).tables
    for path in old.results.glob("*.csv"):
        if (area := tables.get(f"out_{path.stem}")) is None:
            continue
        before, after = figures(path), figures(folder / path.name)
        # A recalculation also wrote the columns that a preset leaves out, and a build does not.
        left_out = max(len(before) - (area.right - area.left + 1), 0)
        assert len(before.keys() - after.keys()) <= left_out * is_build, path.name
        before = {name: column for name, column in before.items() if name in after}
        if path.stem == "auction_parameters":
            # Each row has its own unit, and a later layout may add rows after the released ones.
            for row, pair in enumerate(zip(before["value"], after["value"], strict=False), 1):
                found[f"auction_parameters.row_{row}"] = move(*([each] for each in pair))
            assert len(before["value"]) <= len(after["value"])
        elif path.stem == "net_cone_bridge":
            # Its steps are a way of showing net CONE, so only where it ends is a result.
            found |= {f"{path.stem}.{n}": move(before[n][-1:], after[n][-1:]) for n in before}
        elif path.stem not in NOT_COMPARED:
            found |= {f"{path.stem}.{name}": move(before[name], after[name]) for name in before}
    return found


def moves_in_headlines(old, path):
    before, after = open_book(old.path), open_book(path)
    names = [name for name in format_of(old.release.number).headlines if name in before.names]
    assert "best_net_cone" in names
    return {f"headlines.{n}": move([value_of(before, n)], [value_of(after, n)]) for n in names}


def value_of(book, name):
    sheet, _, cell = book.names[name].rpartition("!")
    row, column = coordinate_to_tuple(cell.replace("$", ""))
    return value_at(book.grid(sheet.strip("'")), row - 1, column - 1)


def uncorrected(old, path, results, *, is_build=False):
    moves = moves_in_tables(old, results, is_build) | moves_in_headlines(old, path)
    return beyond_bounds(old.name, moves)


@for_workbooks(*NAMES)
def test_recalc_gives_its_results_and_leaves_the_analysts_work(old, tmp_path):
    path = tmp_path / old.path.name
    shutil.copy(old.path, path)
    assert run("recalc", path, "--csv", tmp_path / "csv") == 0
    before, after = open_book(old.path), open_book(path)
    assert after.sheet_names == before.sheet_names
    assert (after.names.keys(), after.tables.keys()) == (before.names.keys(), before.tables.keys())
    sheets = format_of(old.release.number).sheets.items()
    inputs = {sheet for name, sheet in sheets if not name.startswith("out_")}
    for sheet in inputs & set(before.sheet_names):
        assert after.grid(sheet) == before.grid(sheet), sheet
    if "My sheet" in before.sheet_names:
        assert after.grid("My sheet")[0] == before.grid("My sheet")[0]
    assert parts(path).get("xl/vbaProject.bin") == parts(old.path).get("xl/vbaProject.bin")
    assert [each for each in repairs(after) if "a sheet has no code name" not in each] == []
    assert len(shown_rows(old.path, "out_headlines")) == len(shown_rows(path, "out_headlines"))
    written = figures(tmp_path / "csv" / "net_cone.csv")
    net_cones = next(written[name] for name in written if name.startswith("net_cone_"))
    rows = shown_rows(path, "out_net_cone")
    header = next(header for header in rows[0] if header.startswith("Net CONE ("))
    assert [row[header] for row in rows] == about(net_cones)
    assert uncorrected(old, path, tmp_path / "csv") == {}


@for_workbooks("1 imported", "2 gb")
def test_the_button_does_what_the_command_does(old, libreoffice, windows, tmp_path):
    path = tmp_path / "mine.xlsm"
    shutil.copy(old.path, path)
    with libreoffice.open(old.path) as book:
        book["cost_of_debt"] = 0.06
        assert "(Finance)" in book["banner_summary"]
        assert windows(press, book.connection.pipe, book.uid, "recalculate").alerts == []
        book.recalculate()
        assert book["banner_summary"] == UP_TO_DATE
        assert {row[4] for row in book["out_audit"][1:]} <= {"agrees", None}
        assert book["My sheet!B2"] == pytest.approx(1.25 * book["best_net_cone"])
        names = {"out_headlines", "out_net_cone", "out_returns"} & open_book(path).tables.keys()
        pressed = {name: book[name][1:] for name in names}
    type_value(path, "cost_of_debt", 0.06)
    assert run("recalc", path) == 0
    for name, rows in pressed.items():
        assert rows == [about(list(row.values())) for row in shown_rows(path, name)], name


@for_workbooks("1 defaults", "2 pjm")
def test_prices_can_be_imported_into_it(old, tmp_path):
    path = tmp_path / old.path.name
    shutil.copy(old.path, path)
    rate = ["--eur-rate", "1.1"] if old.name == "2 pjm" else []
    assert run("recalc", path, "--prices", price_file(tmp_path), *rate) == 0
    assert read_assumptions(path).get("net_cone_rent_source") == "imported"
    assert repairs(open_book(path)) == repairs(open_book(old.path))


@for_workbooks("1 imported", "2 defaults", "2 pjm")
def test_its_functions_are_answered(old, windows):
    counts = {udf.name: len(udf.arguments) for udf in all_udfs()}
    moves = {}
    for name, (given, rows) in old.release.answer(ANSWERS, old.path).items():
        assert len(given) <= counts[name]
        [reply] = windows(replies, old.path, name, [as_com(value) for value in given])
        assert "\N{INVISIBLE SEPARATOR}" not in str(flat(reply)[0]), reply
        then, now = ([c for c in flat(each) if type(c) is float] for each in (rows, reply))
        moves[f"functions.{name}"] = move(then, now)
    assert "functions.CRM_NET_CONE" in moves
    assert beyond_bounds(old.name, moves) == {}


def assert_carried_over(old, source, folder):
    assert run("build", "--from", source, "-o", folder, "--csv", folder / "csv") == 0
    assert open_book(folder / "cone.xlsx").names["format_version"] == str(FORMAT_VERSION)
    before, after = read_assumptions(old.path), read_assumptions(folder / "cone.xlsx")
    for group in filter(before.has, groups()):
        assert after.value(group) == before.value(group), group.key
    assert uncorrected(old, folder / "cone.xlsx", folder / "csv", is_build=True) == {}


@for_workbooks("1 imported", "2 defaults", "2 gb", "2 pjm")
def test_build_from_carries_it_into_todays_layout(old, study, tmp_path):
    assert_carried_over(old, old.path, tmp_path)
    if old.name in ("1 imported", "2 defaults"):
        tables = open_book(tmp_path / "cone.xlsx").tables
        assert {table.excel_name for table in study.result_tables()} <= tables.keys()


@for_workbooks("2 belgium", "2 gb", "2 pjm")
def test_the_folder_that_it_exported_gives_its_results(old, tmp_path):
    old.release.command("export", old.path, tmp_path / "exported")
    assert_carried_over(old, tmp_path / "exported", tmp_path)


@for_workbooks("1 defaults")
def test_the_corrected_headlines_of_release_1_are_the_documented_ones(old):
    """With all of the 200 weather years that release 1 shipped with."""
    page = PAGE.read_text(encoding="utf-8")
    study = Study(read_assumptions(old.path).with_values({"weather_years": 200}))
    now = [row["value"] for row in study.table("auction_parameters")[:2]]
    then = old.release.answer(DEFAULT_PARAMETERS)[:2]
    assert [f"{each:.1f}" for each in (*then, *now)] == ["16.4", "24.6", "17.9", "26.8"]
    assert "net CONE goes from 16.4 to 17.9 EUR/kW/y, and the global cap from 24.6 to 26.8" in page


def test_a_move_beyond_its_bound_or_without_one_is_found():
    moves = {"headlines.best_net_cone": 1.6, "headlines.global_cap": 2.1, "wacc.base": 1e-6}
    assert beyond_bounds("1 defaults", moves).keys() == {"headlines.best_net_cone", "wacc.base"}
    assert beyond_bounds("2 defaults", moves) == moves
    assert [move([1.0], now) for now in ([1.0], [0.5], [None], [])] == [0, 0.5, math.inf, math.inf]


def test_the_manual_lists_each_correction():
    page = PAGE.read_text(encoding="utf-8")
    assert [each.name for each in CORRECTIONS if f"| {each.name}" not in page] == []


@for_workbooks("1 defaults", "2 gb")
def test_it_gives_a_report(old, tmp_path):
    assert run("report", old.path, "-o", tmp_path / "report.docx") == 0
    cap = Study(read_assumptions(old.path)).table("demand_curve")[0]
    assert f"price cap of {list(cap.values())[2]:.1f}" in Report(tmp_path / "report.docx").body
