"""The Validation sheet: each published figure beside ours, under the default assumptions."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from pyxl.chapters.validation.comparison import EXPLAINED, MATCHES, UNEXPLAINED, all_comparisons
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.result_tables import Column, Row, integer_column, result_table, text_column
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

VALIDATION = Sheet(
    "Validation",
    "Checks",
    20,
    "Each published figure beside ours, with its tolerance and the reason for any difference.",
)
_FIGURE = "[>=1000]#,##0;[<=-1000]-#,##0;0.000#"
_CAPTION = "Always under the default assumptions: your own edits do not change this sheet."


@result_table(
    "validation",
    "Published figures and ours",
    sheet=VALIDATION,
    constant=True,
    caption=_CAPTION,
    columns=[
        text_column("study", "Study"),
        text_column("reference", "Where"),
        text_column("item", "Figure", 46),
        text_column("unit", "Unit"),
        Column("published", "Published", format=_FIGURE),
        Column("ours", "Ours", format=_FIGURE),
        Column("difference", "Difference", format=_FIGURE),
        Column("tolerance", "Tolerance", format=_FIGURE),
        text_column("verdict", "Verdict", 14),
        text_column("explanation", "Why it differs", 90),
    ],
)
def validation(study: Study) -> Iterator[Row]:
    for name, each in all_comparisons(study.derive(Assumptions.defaults())):
        verdict = each.verdict
        yield {
            "study": name,
            "reference": each.reference,
            "item": each.item,
            "unit": each.unit,
            "published": each.published,
            "ours": each.ours,
            "difference": each.difference,
            "tolerance": None if each.difference is None else each.in_unit(each.tolerance),
            "verdict": verdict,
            "explanation": each.explanation.reason
            if each.explanation and verdict != MATCHES
            else "",
        }


@result_table(
    "validation_summary",
    "Verdicts by table",
    sheet=VALIDATION,
    constant=True,
    order=10,
    caption=_CAPTION,
    columns=[
        text_column("study", "Study"),
        text_column("reference", "Where"),
        integer_column("matches", "Match"),
        integer_column("explained", "Explained"),
        integer_column("unexplained", "Unexplained"),
    ],
)
def validation_summary(study: Study) -> Iterator[Row]:
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in study.table(validation):
        counts[row["study"], row["reference"]][row["verdict"]] += 1
    for (name, reference), verdicts in counts.items():
        yield {
            "study": name,
            "reference": reference,
            "matches": verdicts[MATCHES],
            "explained": verdicts[EXPLAINED],
            "unexplained": verdicts[UNEXPLAINED],
        }
