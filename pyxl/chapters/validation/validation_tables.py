"""The Validation sheet: each published figure beside ours, and how much the agreement proves."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

from pyxl.chapters.validation.comparison import (
    EXPLAINED,
    MATCHES,
    NOT_REPRODUCED,
    UNEXPLAINED,
    Evidence,
    all_comparisons,
)
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    integer_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

VALIDATION = Sheet(
    "Validation",
    "Checks",
    20,
    "Each published figure beside ours, what a match proves, and the reason for any difference.",
    quotes_studies=True,
)
_FIGURE = "[>=1000]#,##0;[<=-1000]-#,##0;0.000#"
_CAPTION = "Always on each study's own inputs: your edits do not change this sheet."
_STUDY = text_column("study", "Study")
_WHERE = text_column("reference", "Where")
_MATCHES_BY_EVIDENCE = {
    Evidence.INDEPENDENT: integer_column("independent", "Independent match"),
    Evidence.INFERRED: integer_column("inferred", "Match, inferred from the result"),
    Evidence.FITTED: integer_column("fitted", "Match, fitted"),
    Evidence.INPUT: integer_column("input_repeated", "Match, an input repeated"),
    Evidence.LOOSE: integer_column("too_loose", "Match, too loose to fail"),
}
_OTHER_VERDICTS = {
    EXPLAINED: integer_column("explained", "Explained"),
    NOT_REPRODUCED: integer_column("not_reproduced", "Not reproduced"),
    UNEXPLAINED: integer_column("unexplained", "Unexplained"),
}
COUNTS = (*_MATCHES_BY_EVIDENCE.values(), *_OTHER_VERDICTS.values())


@result_table(
    "validation",
    "Published figures and ours",
    sheet=VALIDATION,
    constant=True,
    caption=_CAPTION,
    columns=[
        _STUDY,
        _WHERE,
        text_column("item", "Figure", 46),
        text_column("unit", "Unit"),
        Column("published", "Published", format=_FIGURE),
        Column("ours", "Ours", format=_FIGURE),
        Column("difference", "Difference", format=_FIGURE),
        Column("tolerance", "Tolerance", format=_FIGURE),
        text_column("verdict", "Verdict", 14),
        text_column("explanation", "Why it differs", 90),
        text_column("evidence", "Evidence", 28),
        text_column("counted", "Counted"),
    ],
)
def validation(study: Study) -> Iterator[Row]:
    seen: set[Hashable] = set()
    for name, each in all_comparisons(study):
        verdict, why = each.verdict, each.explanation
        # Where a study contradicts itself, the figure that we miss counts as well.
        figure = (name, each.quantity, verdict)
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
            "explanation": why.reason if why and verdict != MATCHES else "",
            "evidence": each.weight.value,
            "counted": each.quantity is None or figure not in seen,
        }
        seen.add(figure)


def independent_count(study: Study) -> str:
    """The sentence that the sheet and `crm-cone verify` lead with."""
    total = sum(_counts(study, "study").values(), Counter())
    return (
        f"Of {total['figures']:,} distinct published figures, {total['independent']:,} match "
        f"independently and {total['matches'] - total['independent']:,} match without testing the "
        f"model; {total['explained']} differ for a known reason, {total['not_reproduced']} are not "
        f"reproduced, and {total['unexplained']} unexplained."
    )


@result_table(
    "validation_evidence",
    "The evidence by study",
    sheet=VALIDATION,
    constant=True,
    order=5,
    caption=independent_count,
    columns=[_STUDY, integer_column("figures", "Distinct figures"), *COUNTS],
    charts=[
        Chart(
            "bar",
            "Published figures, and independent matches among them",
            x="study",
            series=["figures", "independent"],
        )
    ],
)
def validation_evidence(study: Study) -> Iterator[Row]:
    for (name,), counts in _counts(study, "study").items():
        yield {"study": name, "figures": counts["figures"]} | {
            column.name: counts[column.name] for column in COUNTS
        }


@result_table(
    "validation_summary",
    "Verdicts by table",
    sheet=VALIDATION,
    constant=True,
    order=10,
    caption=f"{_CAPTION} A figure that a study repeats counts where it first stands.",
    columns=[
        _STUDY,
        _WHERE,
        integer_column("matches", "Match"),
        _OTHER_VERDICTS[EXPLAINED],
        _OTHER_VERDICTS[UNEXPLAINED],
        _OTHER_VERDICTS[NOT_REPRODUCED],
        _MATCHES_BY_EVIDENCE[Evidence.INDEPENDENT],
    ],
)
def validation_summary(study: Study) -> Iterator[Row]:
    for (name, reference), counts in _counts(study, "study", "reference").items():
        cells = {column.name: counts[column.name] for column in validation_summary.columns}
        yield cells | {"study": name, "reference": reference}


def _counts(study: Study, *by: str) -> dict[tuple[str, ...], Counter[str]]:
    """For each value of the columns `by`, its distinct figures under the names of the counts."""
    found: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for row in study.table(validation):
        # A repeated figure counts again only if it fails, so that no failure is hidden.
        if row["counted"] == "yes" or row["verdict"] == UNEXPLAINED:
            if row["verdict"] == MATCHES:
                names = ["matches", _MATCHES_BY_EVIDENCE[row["evidence"]].name]
            else:
                names = [_OTHER_VERDICTS[row["verdict"]].name]
            found[tuple(row[column] for column in by)].update(["figures", *names])
    return found
