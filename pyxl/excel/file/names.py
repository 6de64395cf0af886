"""Defines names in a closed workbook."""

from collections.abc import Sequence

from lxml import etree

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
