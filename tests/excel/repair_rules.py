"""The causes of Excel's offer to repair a file that Microsoft's validator does not look for."""

import re
from collections import Counter
from itertools import combinations

from pyxl.engine.grid import area_of, column_index, value_at
from pyxl.excel.file.code_names import lacks_code_names
from pyxl.excel.file.package import MAIN

LONGEST = {"promptTitle": 32, "errorTitle": 32, "prompt": 255, "error": 255}
LONGEST_COMMENT = 255
LONGEST_FORMULA, LONGEST_TEXT_IN_A_FORMULA = 8192, 255


def repairs(book):
    """What Excel would object to in a FileBook, a sentence each."""
    return [*_tables(book), *_names(book), *_sheets(book), *_code_names(book)]


def _tables(book):
    areas = []
    for sheet in book.sheet_names:
        for table in map(book.package.xml, book.table_parts(sheet)):
            name, area = table.get("displayName"), area_of(sheet, table.get("ref"))
            areas.append((name, area))
            columns = [column.get("name") for column in table.iter(MAIN + "tableColumn")]
            cells = [
                value_at(book.grid(sheet), area.top, c) for c in range(area.left, area.right + 1)
            ]
            if columns != cells:
                yield f"{name}: its columns differ from its header cells"
            if len({column.casefold() for column in columns}) < len(columns):
                yield f"{name}: two columns have one name"
    for (name, area), (other, its_area) in combinations(areas, 2):
        if area.overlaps(its_area):
            yield f"{name} overlaps {other}"


def _names(book):
    for name in [*book.names, *book.tables]:
        cell = re.fullmatch(r"([a-z]{1,3})\d+", name)
        if (cell and column_index(cell[1]) < 16_384) or re.fullmatch(r"(r\d*)?(c\d*)?", name):
            yield f"the name {name} looks like a cell reference"
    for name in book.names.keys() & book.tables.keys():
        yield f"{name} is both a table and a defined name"


def _sheets(book):
    columns = {
        table.get("displayName"): {each.get("name") for each in table.iter(MAIN + "tableColumn")}
        for sheet in book.sheet_names
        for table in map(book.package.xml, book.table_parts(sheet))
    }
    for sheet, part in book.sheet_parts.items():
        root = book.package.xml(part)
        for rule in root.iter(MAIN + "dataValidation"):
            texts = [(rule.get(name, ""), most) for name, most in LONGEST.items()]
            texts += [((formula.text or "").strip('"'), 255) for formula in rule]
            if any(len(text) > most for text, most in texts):
                yield f"{sheet}!{rule.get('sqref')}: a validation is too long"
        for element in root.iter(MAIN + "f"):
            yield from _formula(sheet, element.text or "", columns)
    for name in book.root.iter(MAIN + "definedName"):
        yield from _formula(name.get("name"), name.text or "", columns)
        if len(name.get("comment", "")) > LONGEST_COMMENT:
            yield f"{name.get('name')}: its comment is too long"


def _formula(place, formula, columns):
    longest = max(map(len, re.findall(r'"((?:[^"]|"")*)"', formula)), default=0)
    if len(formula) > LONGEST_FORMULA or longest > LONGEST_TEXT_IN_A_FORMULA:
        yield f"{place}: a formula is too long"
    for table, header in re.findall(r"(\w+)\[\[((?!#)(?:'.|[^\]'])*)\]\]", formula):
        if re.sub("'(.)", r"\1", header) not in columns.get(table, ()):
            yield f"{place}: a formula names no column: {table}[{header}]"


def _code_names(book):
    if lacks_code_names(book):
        yield "the workbook has no code name"
    if book.package.related(book.part, "vbaProject"):
        roots = map(book.package.xml, book.sheet_parts.values())
        names = Counter(root.xpath("string(*[local-name()='sheetPr']/@codeName)") for root in roots)
        if names[""] or max(names.values()) > 1:
            yield "a sheet has no code name of its own"
