"""The banner, as LibreOffice calculates it."""

import pytest

from pyxl.excel.read import open_book
from pyxl.excel.snapshot import UP_TO_DATE
from tests.excel.workbooks import run


def banner(book):
    """With no recalculation asked for: it has to follow an edit by itself."""
    return book["banner_summary"]


def test_the_banner_names_the_sheet_of_any_changed_assumption(libreoffice, compact):
    with libreoffice.open(compact / "cone.xlsx") as book:
        _, (top, _, bottom, _) = book.locate("in_technologies")
        book["Technologies!BZ6"] = "a note"
        book.recalculate()
        assert banner(book) == UP_TO_DATE
        for sheet, cell, value in [
            ("Fuel", "gas_price", book["gas_price"] + 1e-6),
            ("Technologies", f"Technologies!C{top + 1}", "other"),
            ("Technologies", f"Technologies!A{top + 1}", ""),
            ("Technologies", f"Technologies!A{bottom + 1}", "A new row"),
        ]:
            before = book[cell]
            book[cell] = value
            assert f"have changed since the last calculation ({sheet})" in banner(book)
            book[cell] = "" if before is None else before
            assert banner(book) == UP_TO_DATE


@pytest.mark.parametrize("row", [1, 12])
def test_a_recalculation_clears_the_banner(libreoffice, toy_book, tmp_path, row):
    saved = tmp_path / "mine.xlsx"
    with libreoffice.open(toy_book) as book:
        book.delete_rows("Boilers", row)
        assert banner(book) != UP_TO_DATE
        book.save_as(saved)
    assert run("recalc", saved) == 0
    assert open_book(saved).grid("Summary")[3][0] == UP_TO_DATE
    with libreoffice.open(saved) as book:
        assert banner(book) == UP_TO_DATE
