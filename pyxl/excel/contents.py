"""Everything that a calculation puts in a workbook, for a fresh build and a refresh alike."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from pyxl import __version__
from pyxl.chapters.calibration.rent_tables import RENTS_FROM
from pyxl.chapters.first_steps import first_steps
from pyxl.chapters.overview import FAILS, check_table, headline_table, market_title, notice_table
from pyxl.engine.calculable import calculable
from pyxl.engine.result_tables import Headline, ResultTable, Row, pickers
from pyxl.engine.shown import shown_headline, shown_rows, shown_text
from pyxl.engine.study import Study

CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT = "calculated_at", "calculated_with", "notice_count"
CHECK_COUNT, TITLE = "check_count", "summary_title"
PROGRAM = f"crm-cone {__version__}"


@dataclass(frozen=True)
class Contents:
    """`study` has what could be calculated. `tables` are as shown; `cells` are by defined name."""

    study: Study
    tables: dict[ResultTable, list[Row]]
    cells: dict[str, Any]

    @property
    def headlines(self) -> dict[Headline, Row]:
        shown = (shown_headline(self.study, each) for each in self.study.headlines())
        return dict(zip(shown, self.study.table(headline_table), strict=True))

    def row_formats(self, table: ResultTable) -> list[str]:
        formats = table.row_formats
        if not self.tables[table]:
            return []
        return list(formats(self.study) if callable(formats) else formats)


def calculate_contents(study: Study, *, without: Collection[ResultTable] = ()) -> Contents:
    study = calculable(study)
    notices = study.table(notice_table)
    tables = [table for table in study.result_tables() if table not in without]
    shown = {table: shown_rows(study, table) for table in tables}
    cells: dict[str, Any] = dict(_captions(study, shown))
    cells |= {picker.name: study.pick(picker) for picker in pickers(tables)}
    cells[NOTICE_COUNT] = f"{len(notices)} to read" if notices else "None"
    if check_table in tables:
        failed = sum(row["verdict"] == FAILS for row in study.table(check_table))
        said = {0: "No check fails", 1: "1 check needs a look"}
        cells[CHECK_COUNT] = said.get(failed, f"{failed} checks need a look")
    cells[TITLE] = market_title(study)
    cells |= {step_name(n): step.status(study) for n, step in first_steps(study).items()}
    cells[CALCULATED_AT] = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
    cells[CALCULATED_WITH] = PROGRAM
    return Contents(study, shown, cells)


def step_name(number: int) -> str:
    """Of the cell that says whether one of the first steps is done."""
    return f"summary_step_{number}"


def _captions(study: Study, tables: dict[ResultTable, list[Row]]) -> Iterator[tuple[str, str]]:
    """By defined name. Each sheet says once where its rents come from."""
    said = set()
    for table, rows in tables.items():
        caption = study.why_empty(table) or shown_text(study, table.sheet, table.caption)
        before, origin, after = _around_origin(caption)
        # After a colon it completes a sentence, which would break without it.
        if origin and (table.sheet, origin) in said and not before.endswith(": "):
            caption = (before + after).strip()
        said.add((table.sheet, origin))
        # A column on what each figure rests on may say it too.
        said |= {(table.sheet, _around_origin(str(row.get("basis")))[1]) for row in rows}
        yield table.caption_name, caption


def _around_origin(text: str) -> tuple[str, str, str]:
    """What comes before the sentence on where rents come from, its words, and what follows."""
    before, _, rest = text.partition(RENTS_FROM)
    origin, _, after = f"{rest} ".partition(". ")
    return before, origin.strip(), after


def banner_name(sheet: str) -> str:
    return f"banner_{sheet_key(sheet)}"


def sheet_key(sheet: str) -> str:
    """A sheet's name as part of a defined name."""
    return re.sub(r"\W", "_", sheet.lower(), flags=re.ASCII)
