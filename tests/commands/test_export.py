"""Assumptions as a folder of text: export, build --from and presets."""

import pytest

from pyxl import resources
from pyxl.chapters.market.import_inputs import PASTED_PRICES
from pyxl.chapters.market.store_series import import_series
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.engine.grid import Block
from pyxl.engine.input_groups import groups
from pyxl.errors import CrmError, InputError
from pyxl.excel.read import open_book, read_assumptions
from tests.excel.workbooks import add_technology, run, shown_rows, type_into, type_value


def test_every_value_and_source_comes_back(xlsx, tmp_path):
    add_technology(xlsx, '=1+1, "the best"')
    add_technology(xlsx, "'-2030")
    type_value(xlsx, "gearing", 0.1 + 0.2)
    pasted = [["Time; local", "Price"], [45292.5, -3.25], ["007", None, "@home"]]
    type_into(xlsx, Block(PASTED_PRICES.name, 4, 0, pasted))
    prices = tmp_path / "prices.csv"
    lines = [f"2023-01-01T{hour:02}:00+01:00,{hour - 2.5}" for hour in range(24)]
    prices.write_text("\n".join(["time,price (EUR/MWh)", *lines]))
    before = import_series(read_assumptions(xlsx), [prices])
    export_assumptions(before, tmp_path / "text")
    after = read_assumptions(tmp_path / "text")
    for group in groups():
        assert after.records(group) == before.records(group), group.key
    assert [list(row) for row in after.pasted(PASTED_PRICES)] == pasted
    assert "\n\"'=1+1" in (tmp_path / "text" / "technologies.csv").read_text(encoding="utf-8")


def test_a_preset_leaves_out_columns_and_results_that_have_no_inputs(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(resources, "PRESETS", toy.folder.parent)
    toy.release()
    with (toy.folder / "contents.csv").open("a") as file:
        file.write("leave out,in_toy_boilers.upkeep\nleave out,out_toy_cost.fuel\n")
        file.write("leave out,in_toy_sites\n")
    assert run("build", "--preset", "Toy", "-o", tmp_path / "a") == 0
    assert "Site list" not in open_book(tmp_path / "a" / "cone.xlsx").sheet_names
    assert list(shown_rows(tmp_path / "a" / "cone.xlsx", "in_toy_boilers")[0]) == [
        "Boiler",
        "Net efficiency (%)",
        "Source",
    ]


def test_export_and_build_give_the_same_workbook_again(toy, tmp_path):
    with (toy.folder / "contents.csv").open("a") as file:
        file.write("leave out,out_toy_cost.fuel\nleave out,out_toy_audit\n")
    (toy.folder / "picks.csv").write_text("name,value\ntoy_boiler,New\n")
    assert run("build", "--from", toy.folder, "-o", tmp_path / "a") == 0
    assert run("export", tmp_path / "a" / "cone.xlsm", tmp_path / "text") == 0
    assert run("build", "--from", tmp_path / "text", "-o", tmp_path / "b") == 0
    a, b = (open_book(tmp_path / name / "cone.xlsx") for name in "ab")
    assert (a.names, a.tables) == (b.names, b.tables)
    assert (a.grid("Boilers"), a.grid("Heat")) == (b.grid("Boilers"), b.grid("Heat"))
    assert "out_toy_audit" not in b.tables
    assert shown_rows(tmp_path / "b" / "cone.xlsx", "chart_toy_cost_2")[0]["X"] == "New"


def test_a_preset_may_hold_only_what_differs(tmp_path, monkeypatch, defaults):
    monkeypatch.setattr(resources, "PRESETS", tmp_path)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "contents.csv").write_text("action,name\nstart from,defaults\n")
    (tmp_path / "mine" / "cost_of_capital.csv").write_text("name;value\ngearing;50,5 %\n", "utf-16")
    preset = Assumptions.preset("mine")
    assert (preset.get("gearing"), preset.get("tax_rate")) == (0.505, defaults.get("tax_rate"))
    with pytest.raises(CrmError, match='Did you mean "mine"'):
        Assumptions.preset("mien")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("toy_boilers.csv", "boiler,efficiency\nOld,50", "(row 2, column efficiency) is 50"),
        ("toy_boilers.csv", "boiler,efficiency\nOld,0,5", "C2 (row 2"),
        ("toy_boilers.csv", "boiler,eficiency\nOld,1", 'Did you mean "efficiency"'),
        ("toy_boilers.csv", "boiler\nOld\nBest", 'The column "efficiency" is missing'),
        ("toy_boilers.csv", "boiler,efficiency\nK\x81ln,1", "not in UTF-8"),
        ("toy_boilers.csv", 'boiler,efficiency\n"Old,1', "quotation marks"),
        ("toy_boilers.csv", None, "This file is missing. It is needed by the sheet Heat"),
        ("toy_heat.csv", "name,value\ntoy_price,dear", '(row 2, column value) is "dear"'),
        ("toy_heat.csv", "name,value\ntoy_prize,1", 'Did you mean "toy_price"'),
        ("toy_heat.csv", "", "This file is empty"),
        ("contents.csv", "action,name\ninclude,Nothing", '(row 2, column name) is "Nothing"'),
    ],
)
def test_a_problem_names_its_file_row_and_column(toy, tmp_path, capsys, name, content, words):
    path = toy.folder / name
    path.unlink() if content is None else path.write_text(content, encoding="latin-1")
    assert run("build", "--from", toy.folder, "-o", tmp_path / "out") == 1
    said = capsys.readouterr().err
    assert words in said
    assert f"- {name}" in said


def test_a_misspelt_file_is_not_passed_over(toy):
    (toy.folder / "toy_boilers.csv").rename(toy.folder / "toy_boiler.csv")
    with pytest.raises(InputError, match=r"Did you mean toy_boilers\.csv"):
        read_assumptions(toy.folder).validate()
