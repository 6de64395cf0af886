"""A Word table as XML, because python-docx takes seconds for an annex's thousands of cells."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from xml.sax.saxutils import escape

from pyxl.report.styles import TABLE_POINTS, W

Cells = Sequence[Sequence[str]]
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
# In twentieths of a point, and generous, since a reader's Word may take a wider typeface.
_LETTER, _PADDING, _INDENT = 13 * TABLE_POINTS, 260, 100
_LONGEST_WORD, _LONGEST_LINE = 18, 90
_MOST_ROWS_KEPT_TOGETHER = 11


def table_xml(cells: Cells, room: int, numbers: Collection[int], bold: Collection[int]) -> str:
    """As `Word.table` describes it. `room` is the table's width."""
    widths = _widths(cells, room)
    # Text keeps its distance from a number on its left.
    looks = [
        '<w:jc w:val="right"/>'
        if index and index in numbers
        else f'<w:ind w:left="{_INDENT}"/>' * (index - 1 in numbers)
        for index in range(len(widths))
    ]
    labels, _, units = zip(*(header.partition("\n") for header in cells[0]), strict=True)
    rows = [_row([_cell(t, "TableHeading", k) for t, k in zip(labels, looks, strict=True)], True)]
    if any(units):
        # Neighbours share a long unit, which would take three lines above each of them.
        shared = groupby(enumerate(units), lambda each: each[1] if len(each[1]) > 12 else each[0])
        spans = [[index for index, _ in columns] for _, columns in shared]
        rows.append(
            _row([_cell(units[s[0]], "TableUnit", looks[s[0]], len(s)) for s in spans], True)
        )
    for number, row in enumerate(cells[1:], 1):
        style = "TableHeading" if number in bold else "TableText"
        # The last row stays with the note below it.
        is_kept = len(cells) <= _MOST_ROWS_KEPT_TOGETHER or number in (1, len(cells) - 1, *bold)
        line = _row([_cell(text, style, look) for text, look in zip(row, looks, strict=True)])
        rows.append(line if is_kept else line.replace("<w:keepNext/>", ""))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl {W}><w:tblPr><w:tblStyle w:val="ReportTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        '<w:tblLook w:val="0620" w:firstRow="1"/><w:tblCaption w:val=""/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def least_widths(cells: Cells) -> list[int]:
    """Room for each column's longest word, and for its running text in two or three lines."""
    letters = (
        max(*map(len, " ".join(column).split()), *(len(text) * 2 // 3 for text in column[1:]), 1)
        for column in zip(*cells, strict=True)
    )
    return [_width(each, _LONGEST_WORD) for each in letters]


def clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _widths(cells: Cells, room: int) -> list[int]:
    """What is left over goes first where lines would be broken, and then to every column."""
    least = least_widths(cells)
    if sum(least) > room:
        return [width * room // sum(least) for width in least]
    wanted = [
        max(_width(max(min(len(header), 16), *map(len, rest)), _LONGEST_LINE) - width, _LETTER)
        for (header, *rest), width in zip(zip(*cells, strict=True), least, strict=True)
    ]
    share = (room - sum(least)) / sum(wanted)
    spare = max(share - 1, 0) * sum(wanted) / len(least)
    return [int(a + b * min(share, 1) + spare) for a, b in zip(least, wanted, strict=True)]


def _width(letters: int, most: int) -> int:
    return min(letters, most) * _LETTER + _PADDING


def _row(cells: Sequence[str], is_header: bool = False) -> str:
    repeated = "<w:tblHeader/>" * is_header
    return f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(text: str, style: str, look: str, span: int = 1) -> str:
    merged = ""
    if span > 1:
        line = '<w:tcBorders><w:top w:val="single" w:sz="6" w:color="5F6B7A"/></w:tcBorders>'
        merged, look = (
            f'<w:tcPr><w:gridSpan w:val="{span}"/>{line}</w:tcPr>',
            '<w:jc w:val="center"/>',
        )
    return (
        f'<w:tc>{merged}<w:p><w:pPr><w:pStyle w:val="{style}"/><w:keepNext/>{look}</w:pPr>'
        f'<w:r><w:t xml:space="preserve">{escape(clean(text))}</w:t></w:r></w:p></w:tc>'
    )
