"""What the first sheets show: the headline figures, and what the calculation has to say."""

from collections.abc import Iterator

from pyxl.engine.result_tables import (
    Column,
    Row,
    headlines,
    result_table,
    result_tables,
    text_column,
)
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.study import Study

NOTICES = Sheet("Notices", "Overview", 10, "What to know before you quote these results.")


@result_table(
    "headlines",
    "Headline results",
    sheet=SUMMARY,
    columns=[
        text_column("result", "Result"),
        Column("value", "Value", format="General"),
        text_column("unit", "Unit"),
        text_column("basis", "What it rests on"),
    ],
)
def headline_table(study: Study) -> Iterator[Row]:
    for each in headlines():
        value, basis = each.calculate(study)
        shown = "none" if value is None else value
        yield {"result": each.label, "value": shown, "unit": each.unit, "basis": basis}


@result_table(
    "notices",
    "Notices",
    sheet=NOTICES,
    caption="None of these stopped the calculation.",
    columns=[text_column("sheet", "First met on", 24), text_column("notice", "Notice", 120)],
)
def notice_table(study: Study) -> Iterator[Row]:
    seen = 0
    for table in result_tables():
        if not table.constant and table.sheet not in (SUMMARY, NOTICES):
            study.progress(table.title)
            study.table(table)
            for notice in study.notices[seen:]:
                seen += 1
                yield {"sheet": table.sheet.name, "notice": notice}
