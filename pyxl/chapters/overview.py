"""What the first sheets show: the headline figures, the checks and the notices."""

from collections.abc import Iterator
from contextlib import suppress

from pyxl.chapters.auction.auction_tables import delivery_label
from pyxl.chapters.auction.clearing_tables import notice_bids_typed_over_ours
from pyxl.chapters.auction.terms import auctions
from pyxl.chapters.basis.checks import result_checks
from pyxl.chapters.basis.money import Market
from pyxl.chapters.calibration.input_checks import input_findings
from pyxl.chapters.calibration.stand_ins import notice_stand_ins
from pyxl.engine.lacking import Lacking
from pyxl.engine.provenance import is_placeholder
from pyxl.engine.result_tables import (
    Column,
    Row,
    result_table,
    text_column,
)
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study

NOTICES = Sheet("Notices", "Overview", 10, "What to know before you quote these results.")
PASSES, FAILS, NOT_APPLICABLE = "OK", "LOOK", "n.a."


def market_title(study: Study) -> str:
    """The market and the first auction's delivery year, as far as they are entered."""
    words = [study.read(Market).market_name or "Capacity market"]
    with suppress(Lacking):
        first = auctions(study)[0]
        if first.delivery_year or not is_placeholder(study.assumptions, "market_target_year"):
            words.append(f"delivery year {delivery_label(study, first)}")
    return ", ".join(words)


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
    for each in (shown_headline(study, headline) for headline in study.headlines()):
        value, basis = each.calculate(study)
        shown = "none" if value is None else value
        yield {"result": each.label, "value": shown, "unit": each.unit, "basis": basis}


@result_table(
    "checks",
    "Checks",
    sheet=NOTICES,
    order=60,
    caption="Whether the inputs are your own, and the results agree with each other.",
    columns=[
        text_column("check", "Check", 42),
        text_column("verdict", "Verdict", 10),
        text_column("detail", "Why", 130),
    ],
)
def check_table(study: Study) -> Iterator[Row]:
    findings = input_findings(study) | {each.label: each(study) for each in result_checks(study)}
    for label, (passes, detail) in findings.items():
        verdict = NOT_APPLICABLE if passes is None else PASSES if passes else FAILS
        yield {"check": label, "verdict": verdict, "detail": detail}
    notice_stand_ins(study)
    notice_bids_typed_over_ours(study)


@result_table(
    "notices",
    "Notices",
    sheet=NOTICES,
    caption="None of these stopped the calculation.",
    columns=[text_column("sheet", "First met on", 24), text_column("notice", "Notice", 140)],
)
def notice_table(study: Study) -> Iterator[Row]:
    tables = [t for t in study.result_tables() if t.sheet.chapter != SUMMARY.chapter]
    on_reading = {str(each): each.sheet for each in study.assumptions.inventory.remarks()}
    seen = 0
    for table in [*tables, *[check_table] * study.has(check_table)]:
        if not table.constant:
            study.progress(table.title)
            study.table(table)
            for each in study.headlines():
                if each.table is table:
                    each.calculate(study)
            for notice in study.notices[seen:]:
                seen += 1
                yield {
                    "sheet": on_reading.get(notice) or study.sheet_name(table),
                    "notice": notice,
                }
