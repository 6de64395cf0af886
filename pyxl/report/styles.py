"""The report's page and its Word styles. Every look is a style, so a house style can replace it."""

from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from pyxl.excel.draw.canvas import GREY, NAVY

W = nsdecls("w")
TABLE_POINTS = 8
_BLACK = "#000000"
# Size, colour, whether bold, and the points of space before and after.
_LOOKS = {
    "Normal": (10.5, _BLACK, False, 0, 6),
    "Title": (20, NAVY, True, 0, 4),
    "Subtitle": (11, GREY, False, 0, 4),
    "Heading 1": (14, NAVY, True, 14, 5),
    "Heading 2": (11, NAVY, True, 9, 3),
    "Decision": (12, NAVY, True, 2, 8),
    "List Bullet": (10.5, _BLACK, False, 0, 4),
    "Caption": (9, NAVY, True, 9, 3),
    "Figure": (10, _BLACK, False, 0, 8),
    "Table Text": (TABLE_POINTS, _BLACK, False, 0, 0),
    "Table Heading": (TABLE_POINTS, NAVY, True, 0, 0),
    "Table Unit": (TABLE_POINTS, GREY, False, 0, 0),
    "Note": (8, GREY, False, 3, 9),
    "Notice": (9, _BLACK, False, 0, 4),
    "Source": (8, _BLACK, False, 2, 0),
    "Footer": (8, GREY, False, 0, 0),
}
_TABLE_STYLE = f"""
<w:style {W} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:bottom w:val="single" w:sz="6" w:color="{NAVY[1:]}"/>
      <w:insideH w:val="single" w:sz="4" w:color="DDE2E8"/>
    </w:tblBorders>
    <w:tblCellMar>
      <w:top w:w="25" w:type="dxa"/><w:left w:w="70" w:type="dxa"/>
      <w:bottom w:w="25" w:type="dxa"/><w:right w:w="70" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E6EDF6"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""
_HEADING_NUMBERS = f"""
<w:abstractNum {W} w:abstractNumId="90">
  <w:lvl w:ilvl="0">
    <w:start w:val="1"/><w:numFmt w:val="decimal"/><w:pStyle w:val="Heading1"/>
    <w:lvlText w:val="%1"/><w:pPr><w:ind w:left="454" w:hanging="454"/></w:pPr>
  </w:lvl>
</w:abstractNum>"""


def styled_document() -> Any:
    """An empty A4 document."""
    document: Any = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2)
    page.footer_distance = Cm(1)
    for name, look in _LOOKS.items():
        _set_style(document.styles, name, *look)
    document.styles["Caption"].paragraph_format.keep_with_next = True
    document.styles.element.append(parse_xml(_TABLE_STYLE))
    document.styles.element.xpath("w:docDefaults//w:lang")[0].set(qn("w:val"), "en-GB")

    numbering = document.part.numbering_part.element
    numbering.insert(0, parse_xml(_HEADING_NUMBERS))
    number_with(document.styles["Heading 1"].element, numbering.add_num(90).numId)

    # The template of python-docx would open in the compatibility mode of Word 2010.
    settings = document.settings.element
    for mode in settings.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    return document


def number_with(element: Any, list_id: int) -> None:
    """Numbers a style or a paragraph. List 0 is none."""
    element.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = list_id


def _set_style(
    styles: Any, name: str, points: float, colour: str, is_bold: bool, before: int, after: int
) -> None:
    if name not in styles:
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    style = styles[name]
    # So that each style takes its typeface from Normal.
    for own in style.element.xpath("w:rPr | w:pPr/w:contextualSpacing"):
        own.getparent().remove(own)
    font, spacing = style.font, style.paragraph_format
    font.size, font.bold, font.color.rgb = Pt(points), is_bold, RGBColor.from_string(colour[1:])
    spacing.space_before, spacing.space_after = Pt(before), Pt(after)
    if name == "Normal":
        font.name, spacing.line_spacing = "Calibri", 1.0
