"""Which parts a fresh workbook is to have."""

from dataclasses import dataclass

from pyxl.engine.input_groups import Group
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.sheets import CHAPTERS, SUMMARY, Sheet

# A workbook remembers each part that its build left out in a hidden name that starts like this.
LEFT_OUT_PREFIX = "without_"


@dataclass(frozen=True)
class Outline:
    """`left_out` holds tables as in_key or out_key, and their columns as in_key.column."""

    chapters: frozenset[str] = frozenset(CHAPTERS)
    left_out: frozenset[str] = frozenset()

    def has_chapter(self, sheet: Sheet) -> bool:
        return sheet.chapter in self.chapters or sheet.chapter == SUMMARY.chapter

    def has_paste_sheet(self, sheet: Sheet) -> bool:
        """It is left out with the inputs of its own name, which say how to read it."""
        settings = "in_" + sheet.name.lower().replace(" ", "_")
        return self.has_chapter(sheet) and settings not in self.left_out

    def includes(self, item: Group | ResultTable, column: str | None = None) -> bool:
        if item.sheet == SUMMARY:
            return True
        names = {item.excel_name, f"{item.excel_name}.{column}"}
        return self.has_chapter(item.sheet) and self.left_out.isdisjoint(names)
