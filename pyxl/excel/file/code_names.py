"""The names that tie a workbook and its sheets to their VBA modules. LibreOffice drops them."""

import re

from lxml import etree

from pyxl.excel.file.package import MAIN
from pyxl.excel.file.workbook import FileBook

_WORKBOOK_CLASS, _SHEET_CLASS = "00020819-0000", "00020820-0000"


def lacks_code_names(book: FileBook) -> bool:
    """Excel then detaches ThisWorkbook, through which every macro finds the workbook."""
    settings = book.root.find(MAIN + "workbookPr")
    has_macros = bool(book.package.related(book.part, "vbaProject"))
    return has_macros and (settings is None or not settings.get("codeName"))


def restore_code_names(book: FileBook) -> None:
    if not lacks_code_names(book):
        return
    modules = _modules(book)
    for name in (name for name, source in modules.items() if _WORKBOOK_CLASS in source):
        before = sum(
            child.tag in (MAIN + "fileVersion", MAIN + "fileSharing") for child in book.root
        )
        _child(book.root, "workbookPr", before).set("codeName", name)
        book.package.touch(book.part)
    names = [name for name, source in modules.items() if _SHEET_CLASS in source]
    names.sort(key=lambda name: (len(name), name))
    if len(names) != len(book.sheet_parts):
        # Their order no longer says which sheet is whose, and code must not run on a wrong one.
        names = [name for name in names if not re.sub(r"(?m)^Attribute .*|\s", "", modules[name])]
    settings = {
        part: _child(book.package.xml(part), "sheetPr", 0) for part in book.sheet_parts.values()
    }
    taken = {each.get("codeName") for each in settings.values()}
    nameless = [part for part, each in settings.items() if not each.get("codeName")]
    for part, name in zip(nameless, (name for name in names if name not in taken), strict=False):
        settings[part].set("codeName", name)
        book.package.touch(part)


def _modules(book: FileBook) -> dict[str, str]:
    from pyopenvba.cfb import CFB
    from pyopenvba.exceptions import PyOpenVBAError
    from pyopenvba.vba import parse_vba_project

    [part, *_] = book.package.related(book.part, "vbaProject").values()
    try:
        project = parse_vba_project(CFB.from_bytes(book.package.raw(part)))
        return {module.name: module.source for module in project.modules}
    except PyOpenVBAError:
        return {}


def _child(parent: etree._Element, tag: str, position: int) -> etree._Element:
    if parent.find(MAIN + tag) is None:
        parent.insert(position, etree.Element(MAIN + tag))
    return parent.find(MAIN + tag)
