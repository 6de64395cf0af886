"""Gives a cell another number format, and keeps the rest of its look."""

import copy
from typing import Any

from lxml import etree

from pyxl.excel.file.package import MAIN
from pyxl.excel.file.workbook import FileBook

# Lower numbers stand for Excel's built-in formats.
_FIRST_OWN_FORMAT = 164


def set_number_format(book: FileBook, cell: Any, number_format: str) -> None:
    for part in book.package.related(book.part, "styles").values():
        root = book.package.xml(part)
        styles = root.find(MAIN + "cellXfs")
        wanted = copy.deepcopy(styles[int(cell.get("s", 0))])
        wanted.set("numFmtId", _format_id(root, number_format))
        wanted.set("applyNumberFormat", "1")
        same = (index for index, each in enumerate(styles) if _look(each) == _look(wanted))
        if (index := next(same, len(styles))) == len(styles):
            styles.append(wanted)
            styles.set("count", str(len(styles)))
            book.package.touch(part)
        cell.set("s", str(index))


def _format_id(root: Any, number_format: str) -> str:
    if root.find(MAIN + "numFmts") is None:
        root.insert(0, etree.Element(MAIN + "numFmts"))
    formats = root.find(MAIN + "numFmts")
    ids = {each.get("formatCode"): each.get("numFmtId") for each in formats}
    if number_format not in ids:
        used = [int(each.get("numFmtId")) for each in formats]
        ids[number_format] = str(max([_FIRST_OWN_FORMAT - 1, *used]) + 1)
        etree.SubElement(
            formats, MAIN + "numFmt", numFmtId=ids[number_format], formatCode=number_format
        )
        formats.set("count", str(len(formats)))
    return ids[number_format]


def _look(style: Any) -> list[dict[str, str]]:
    return [dict(element.attrib) for element in style.iter()]
