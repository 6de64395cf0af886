"""A workbook of another age or size recalculates as it is."""

from dataclasses import replace

import openpyxl
import pytest

from pyxl.engine.book import named_area
from pyxl.engine.grid import Block
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.refresh import save_update
from pyxl.excel.snapshot import UP_TO_DATE
from pyxl.excel.update import plan_update
from tests.excel.workbooks import edited, run, shown_rows, type_into, type_value


def costs(path):
    rows = shown_rows(path, "out_toy_cost")
    return [next(v for header, v in row.items() if header.startswith("Cost")) for row in rows]


def named(path, name):
    book = open_book(path)
    cell = named_area(book, name)
    return book.grid(cell.sheet)[cell.top][cell.left]


def store(path, change):
    inputs = change(read_assumptions(path))
    save_update(path, inputs.source.book, plan_update(Study(inputs)))


def test_a_later_release_recalculates_it_in_place(toy, toy_book, libreoffice):
    type_value(toy_book, "toy_price", 40)
    later = toy.release()
    assert run("recalc", toy_book) == 0
    assert shown_rows(toy_book, "out_toy_cost")[0] == {
        "Boiler": "Old",
        "Cost (EUR/MWh)": 80,
        "Fuel (MWh)": 2,
    }
    inputs = read_assumptions(toy_book)
    assert (inputs.has(later.Heat), inputs.has(later.Heat, "toy_markup")) == (True, False)
    assert inputs.source.stored_rows(later.costs)[0]["upkeep"] is None
    assert [row["Value"] for row in shown_rows(toy_book, "out_headlines")] == [40, 2]
    # One chart is now the second of its table, and the other draws another column.
    assert [row["Series 1"] for row in shown_rows(toy_book, "chart_toy_cost_1")] == [80, 50, 40]
    assert shown_rows(toy_book, "chart_toy_cost_2") == [{"X": None, "Series 1": None}]
    page = openpyxl.load_workbook(toy_book)["Heat"]
    audit = page[page.tables["out_toy_audit"].ref][1:]
    assert [cell.number_format for _, cell in audit] == ["0%", "0", "0.000"]
    with libreoffice.open(toy_book) as book:
        book.recalculate()
        assert book["banner_summary"] == UP_TO_DATE
        book["toy_price"] = 10
        assert book["out_toy_audit"][-1] == ["Cost", 20]
        assert "(Boilers)" in book["banner_heat"]


def test_build_from_gives_the_new_layout_and_keeps_the_behaviour(toy, toy_book, tmp_path):
    toy.release()
    assert run("build", "--from", toy_book, "-o", tmp_path / "new") == 0
    fresh = tmp_path / "new" / "cone.xlsx"
    assert costs(fresh) == costs(toy_book)
    assert named(fresh, "toy_markup") == 1
    assert shown_rows(fresh, "in_toy_boilers")[0]["Upkeep (EUR/MWh)"] == 0
    assert len(open_book(fresh).sheet_names) == len(open_book(toy_book).sheet_names)
    assert "in_toy_grants" in open_book(fresh).tables


def test_an_input_that_the_workbook_lacks_can_be_set(toy, toy_book):
    toy.release()
    values = {"toy_markup": 2, "toy_boilers[New].upkeep": 3}
    study = Study(read_assumptions(toy_book).with_values(values))
    assert [row["cost"] for row in study.table("toy_cost")] == [80, 53, 40]
    with pytest.raises(InputError, match='no place to store "Markup"'):
        plan_update(study)
    store(toy_book, lambda inputs: inputs.with_values({"toy_boilers[New].upkeep": 3}))
    assert [row["Upkeep (EUR/MWh)"] for row in shown_rows(toy_book, "in_toy_boilers")] == [0, 3, 0]


def test_renamed_and_deleted_sheets(toy_book, libreoffice, tmp_path, capsys):
    saved = tmp_path / "mine.xlsx"
    with libreoffice.open(toy_book) as book:
        book.do("rename_sheet", "Boilers", "Ann's inputs")
        book.do("rename_sheet", "Heat", "Results")
        book.do("remove_sheet", "Site list")
        book["toy_price"] = "dear"
        book.save_as(saved)
    assert run("recalc", saved) == 1
    assert "Ann's inputs!B7 is" in capsys.readouterr().err
    type_value(saved, "toy_price", 10)
    assert run("recalc", saved, "--csv", tmp_path / "csv") == 0
    assert [row[3] for row in open_book(saved).grid("Results")[9:]] == [20, 12.5, 10]
    assert named(saved, "toy_places") == "none"
    assert not (tmp_path / "csv" / "toy_sites.csv").exists()
    with libreoffice.open(saved) as book:
        book.recalculate()
        assert book["banner_summary"] == UP_TO_DATE
        book["toy_price"] = 11
        assert "(Ann's inputs)" in book["banner_summary"]


def test_a_missing_input_matters_only_to_what_needs_it(toy_book, capsys):
    area = open_book(toy_book).tables["in_toy_sites"]
    with edited(toy_book) as book:
        del book["Boilers"].tables["in_toy_sites"]
        book["Boilers"].delete_rows(area.top, 10)
    assert run("recalc", toy_book) == 1
    assert (
        'Boilers: "Sites" is missing. It is needed by the sheet Site list'
        in capsys.readouterr().err
    )
    with edited(toy_book) as book:
        book.remove(book["Site list"])
    assert run("recalc", toy_book) == 0
    assert run("build", "--from", toy_book, "-o", toy_book.parent) == 0
    assert "Site list" not in open_book(toy_book).sheet_names


def test_an_empty_table_leaves_its_results_empty_and_says_so(toy_book):
    area = open_book(toy_book).tables["in_toy_sites"]
    type_into(toy_book, Block(area.sheet, area.top + 1, 0, [[None] * 2] * 2))
    assert run("recalc", toy_book) == 0
    assert shown_rows(toy_book, "out_toy_sites") == [{"Site": None, "Boiler": None}]
    assert '"Sites" on Boilers has no rows' in shown_rows(toy_book, "out_notices")[0]["Notice"]
    assert (named(toy_book, "toy_places"), costs(toy_book)) == ("none", [40, 25, 20])


def test_a_table_grows_up_to_the_next_one_and_no_further(toy, toy_book):
    area = open_book(toy_book).tables["in_toy_boilers"]
    rows = [[f"Boiler {number}", 1.0] for number in range(4)]
    type_into(toy_book, Block(area.sheet, area.bottom + 1, 0, rows))
    assert run("recalc", toy_book) == 0
    assert (len(costs(toy_book)), named(toy_book, "toy_places")) == (7, 2)

    def with_one_more(inputs):
        boilers = inputs.rows(toy.Boiler)
        return inputs.with_rows(toy.Boiler, [*boilers, replace(boilers[0], boiler="More")])

    with pytest.raises(InputError, match=r'is "Sites": .* has to grow .* Insert 2 rows'):
        store(toy_book, with_one_more)


def test_a_result_that_is_no_excel_table_any_more_is_still_refreshed(toy, toy_book):
    area = open_book(toy_book).tables["in_toy_sites"]
    type_into(toy_book, Block(area.sheet, area.bottom + 1, 0, [["East", "New"]]))
    with edited(toy_book) as book:
        del book["Site list"].tables["out_toy_sites"]
        del book["Summary"].tables["out_headlines"]
    assert run("recalc", toy_book) == 0
    assert open_book(toy_book).grid("Site list")[-1] == ["East", "New"]
    assert named(toy_book, "toy_places") == 3


def test_a_deleted_chapter_stays_out(xlsx, built, tmp_path):
    with edited(xlsx) as book:
        for name in [name for name in book.sheetnames if name.startswith("LCOE")]:
            book.remove(book[name])
    assert run("recalc", xlsx) == 0
    assert named(xlsx, "lowest_lcoe") == "none"
    assert named(xlsx, "best_net_cone") == pytest.approx(
        named(built / "cone.xlsx", "best_net_cone")
    )
    assert run("build", "--from", xlsx, "-o", tmp_path / "new") == 0
    fresh = open_book(tmp_path / "new" / "cone.xlsx")
    assert [name for name in fresh.sheet_names if name.startswith("LCOE")] == []
    assert "lowest_lcoe" not in fresh.names
    cases = shown_rows(tmp_path / "new" / "cone.xlsx", "out_case_results")
    assert [header for header in cases[0] if "evelised" in header] == []
