"""Defines names in a closed workbook."""

from collections.abc import Mapping, Sequence
from typing import Any

from lxml import etree

from pyxl.engine.grid import Area
from pyxl.excel.book import DefinedName
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.workbook import FileBook


def define_names(book: FileBook, names: Sequence[DefinedName]) -> None:
    """Add each, or replace the one that is there, whatever its letter case has become."""
    if not names:
        return
    parent = book.root.find(MAIN + "definedNames")
    there = {e.get("name", "").casefold(): e for e in parent if e.get("localSheetId") is None}
    for each in names:
        if (key := each.name.casefold()) not in there:
            there[key] = etree.SubElement(parent, MAIN + "definedName")
        element = there[key]
        element.attrib.clear()
        element.set("name", each.name)
        element.attrib.update({"comment": each.comment} if each.comment else {"hidden": "1"})
        element.text = each.formula
    book.package.touch(book.part)


def print_area_names(book: FileBook) -> dict[str, Any]:
    """The element that holds each sheet's print area."""
    sheets = {str(n): each.get("name") for n, each in enumerate(book.root.iter(MAIN + "sheet"))}
    return {
        sheets[name.get("localSheetId")]: name
        for name in book.root.iter(MAIN + "definedName")
        if name.get("name") == "_xlnm.Print_Area" and name.get("localSheetId") in sheets
    }


def change_print_areas(book: FileBook, changed: Mapping[str, Sequence[Area]]) -> None:
    names = print_area_names(book)
    for sheet, areas in changed.items():
        names[sheet].text = ",".join(area.absolute for area in areas)
        book.package.touch(book.part)
