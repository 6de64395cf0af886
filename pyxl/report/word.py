"""Writes headings, paragraphs, tables and figures into a Word document. All text stays text."""

import io
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from typing import Any

from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Inches

from pyxl.engine.result_tables import Column
from pyxl.excel.draw.canvas import AMBER
from pyxl.report.charts import WIDTH_INCHES, draw, mark_point, picture
from pyxl.report.facts import Result
from pyxl.report.styles import W, number_with, styled_document
from pyxl.report.tables import Cells, clean, least_widths, table_xml
from pyxl.report.wording import formatted

PICTURES = ("png", "svg")
_SHORT_PARAGRAPH = 160


class Word:
    """`files` are what is to be saved beside the document, by name."""

    def __init__(self, title: str, made_with: str) -> None:
        self.files: dict[str, bytes] = {}
        self._document = styled_document()
        self._counts: Counter[str] = Counter()
        about = self._document.core_properties
        about.title, about.author, about.comments = title, "", made_with
        about.last_modified_by = ""
        about.created = about.modified = datetime.now(UTC)
        footer = self._document.sections[0].footer.paragraphs[0]
        footer.add_run(f"{title}  |  Page ")
        _add_field(footer, "PAGE", 1)
        self.text(title, style="Title")

    def heading(self, text: str, level: int = 1) -> None:
        paragraph = self._document.add_paragraph(text, f"Heading {level}")
        self._counts[f"Heading {level}"] += 1
        # The decision has the first page to itself.
        if level == 1 and self._counts["Heading 1"] == 2:
            paragraph.paragraph_format.page_break_before = True

    def text(self, *sentences: str, style: str = "Normal") -> None:
        """One paragraph of the sentences that are not empty, or none."""
        if text := " ".join(filter(None, sentences)):
            paragraph = self._document.add_paragraph(clean(text), style)
            # A line of introduction does not stay behind on a page without what it introduces.
            if style == "Normal" and len(text) < _SHORT_PARAGRAPH:
                paragraph.paragraph_format.keep_with_next = True

    def bullet(self, lead: str, *sentences: str) -> None:
        if text := " ".join(filter(None, sentences)):
            paragraph = self._document.add_paragraph(style="List Bullet")
            paragraph.add_run(clean(lead) + " " * bool(lead), "Strong")
            paragraph.add_run(clean(text))

    def annex(self, title: str) -> None:
        """The pages from here on lie on their side."""
        page = self._document.add_section()
        page.orientation = WD_ORIENT.LANDSCAPE
        page.page_width, page.page_height = page.page_height, page.page_width
        number_with(self._document.add_paragraph(title, "Heading 1")._p, 0)

    def chart(
        self, name: str, caption: str, result: Result, finding: str, note: str, *point: Any
    ) -> None:
        """A result's first chart, if it has one. `point` is the x, y and label of one to mark."""
        if not (result and result.charts):
            return
        chart = result.charts[0]
        figure = draw(chart, result.columns, result.rows, finding, note)
        axes = figure.axes[0]
        if point:
            mark_point(axes, *point)
        if chart.kind in ("bar", "range"):
            for row, bar in zip(result.rows, axes.patches, strict=False):
                if row[chart.x] == result.stressed:
                    bar.set_color(AMBER)
        self.files |= {f"{name}.{kind}": picture(figure, kind) for kind in PICTURES}
        self._caption("Figure", caption)
        run = self._document.add_paragraph(style="Figure").add_run()
        shape = run.add_picture(io.BytesIO(self.files[f"{name}.png"]), width=Inches(WIDTH_INCHES))
        shape._inline.docPr.set("descr", clean(f"{caption}. {finding}. {note}".strip()))
        shape._inline.attrib.update({"distL": "0", "distR": "0"})

    def result(self, caption: str, result: Result, names: Sequence[str], *notes: str) -> None:
        """Those of a result's columns that hold something."""
        columns = [
            result.columns[name]
            for name in names
            if name in result.columns and any(row[name] is not None for row in result.rows)
        ]
        rows = [[_cell(row[each.name], each) for each in columns] for row in result.rows]
        numbers = [
            index
            for index, each in enumerate(columns)
            if any(isinstance(row[each.name], int | float) for row in result.rows)
        ]
        bold = [number for number, row in enumerate(rows, 1) if row[0] == result.stressed]
        headers = [f"{each.label}\n{each.unit}".strip() for each in columns]
        self.table(caption, [headers, *rows], numbers, bold)
        self.text(*notes, style="Note")

    def table(
        self, caption: str, cells: Cells, numbers: Collection[int] = (), bold: Collection[int] = ()
    ) -> None:
        """The first row is the header, with any unit on a second line.

        `numbers` are the columns to align on the right, and `bold` the rows to stress.
        """
        self._caption("Table", caption)
        table = parse_xml(table_xml(cells, self._room, numbers, bold))
        table.tblPr[-1].set(qn("w:val"), clean(caption)[:250])
        self._document.element.body.sectPr.addprevious(table)

    def fits(self, cells: Cells) -> bool:
        """Whether the page is wide enough for a table, with no word or number broken."""
        return sum(least_widths(cells)) <= self._room

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        self._document.save(file)
        return file.getvalue()

    @property
    def _room(self) -> int:
        page = self._document.sections[-1]
        return page.page_width.twips - page.left_margin.twips - page.right_margin.twips

    def _caption(self, kind: str, text: str) -> None:
        self._counts[kind] += 1
        paragraph = self._document.add_paragraph(f"{kind} ", "Caption")
        _add_field(paragraph, rf"SEQ {kind} \* ARABIC", self._counts[kind])
        paragraph.add_run(f". {clean(text)}")


def _cell(value: Any, column: Column) -> str:
    return "" if value is None and not column.format else formatted(value, column.format)


def _add_field(paragraph: Any, code: str, value: int) -> None:
    for part in (
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {code} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
        f"<w:t>{value}</w:t>",
        '<w:fldChar w:fldCharType="end"/>',
    ):
        paragraph._p.append(parse_xml(f"<w:r {W}>{part}</w:r>"))
