"""A pasted list of bids may have the analyst's own columns, and ours in any order."""

import shutil

import pytest

from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.engine.grid import Block
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.excel.build import build_workbooks
from pyxl.excel.read import open_book, read_assumptions
from tests.excel.compact import compact_folder
from tests.excel.repair_rules import repairs
from tests.excel.workbooks import run, shown_rows, type_into

pytestmark = pytest.mark.xdist_group("pasted_bids")
BIDS_CSV = "Owner,price_eur_per_kw_y,CMU ID,bid,volume_mw,Built\n'=1+1,10,007,Old,4000,1999\n"
HEADERS = ["Owner", "Price (EUR/kW/y)", "CMU ID", "Bid", *"abcde", "Volume (MW)", "Site", "Zone"]


def folder_with(tmp_path, bids):
    (compact_folder(tmp_path) / "bids.csv").write_text(bids, encoding="utf-8")
    return Assumptions.from_folder(tmp_path)


@pytest.fixture(scope="module")
def built_with_bids(tmp_path_factory):
    inputs, folder = tmp_path_factory.mktemp("inputs"), tmp_path_factory.mktemp("built")
    build_workbooks(Study(folder_with(inputs, BIDS_CSV)), folder)
    return folder / "cone.xlsx"


def pasted(original, tmp_path, rows, below=0):
    path = shutil.copyfile(original, tmp_path / "cone.xlsx")
    area = open_book(path).tables["in_bids"]
    type_into(path, Block(area.sheet, area.top + below, area.left, rows))
    return path


def test_a_file_keeps_its_own_columns_through_a_build_and_an_export(built_with_bids, tmp_path):
    [row] = shown_rows(built_with_bids, "in_bids")
    assert [row[name] for name in ("Bid", "Owner", "CMU ID", "Built")] == [
        "Old",
        "=1+1",
        "007",
        1999,
    ]
    inputs = read_assumptions(built_with_bids)
    assert inputs.notices() == []
    export_assumptions(inputs, tmp_path)
    header, line = (tmp_path / "bids.csv").read_text().splitlines()
    assert header.endswith("Owner,CMU ID,Built,source")
    assert line.endswith("'=1+1,'007,1999,")


def test_a_date_in_an_own_column_is_carried_along_as_one(tmp_path):
    bids = "bid,volume_mw,price_eur_per_kw_y,Start date,Unit\nOld,4000,10,46000,46000\n"
    inputs = folder_with(tmp_path, bids)
    [row] = inputs.frame("bids").to_dict("records")
    assert (row["Start date"], float(row["Unit"])) == ("2025-12-09", 46000)


def test_a_wider_list_is_pasted_over_the_table(built_with_bids, tmp_path):
    headers = [*HEADERS, "site", "volume_mw", 2024.0]
    rows = [
        [f"O{n}", n / 10, "x", f"B{n}", *"vwxyz", 50.0, "s", "north", "t", 1.0, 2.0]
        for n in range(200)
    ]
    path = pasted(built_with_bids, tmp_path, [headers, *rows])
    assert run("recalc", path) == 0
    assert shown_rows(path, "out_clearing")[0]["Bought (MW)"] == 5000
    assert [row["Owner"] for row in shown_rows(path, "in_bids")] == [row[0] for row in rows]
    assert any("kept but not used" in text for text in read_assumptions(path).notices())
    assert run("build", "--from", path, "-o", tmp_path / "new") == 0
    last = shown_rows(tmp_path / "new" / "cone.xlsx", "in_bids")[-1]
    own = [last[name] for name in ("Owner", "Site", "site, own", "volume_mw, own", "2024")]
    assert (last["Bid"], last["Volume (MW)"], own) == ("B199", 50, ["O199", "s", "t", 1, 2])
    assert repairs(open_book(tmp_path / "new" / "cone.xlsx")) == []


@pytest.mark.parametrize(
    ("headers", "below", "words"),
    [
        (HEADERS, 1, r"!B\d+ .*Paste your list over the headers"),
        (["CMU", "De-rated MW", "Exit price"], 0, r'"Bid" is missing.*Give that header'),
    ],
)
def test_headers_that_cannot_be_read_are_named(built_with_bids, tmp_path, headers, below, words):
    with pytest.raises(InputError, match=words):
        read_assumptions(pasted(built_with_bids, tmp_path, [headers], below)).rows(PastedBid)


def test_a_misspelt_column_of_a_file_is_not_taken_for_an_own_one(tmp_path):
    with pytest.raises(InputError, match="Did you mean divisible"):
        folder_with(tmp_path, "bid,volume_mw,price_eur_per_kw_y,divisable\na,1,2,yes").rows(
            PastedBid
        )
