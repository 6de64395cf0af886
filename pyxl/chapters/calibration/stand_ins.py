"""Says where a workbook still has figures that a preset borrowed from another market."""

from pyxl.engine.deletions import in_words
from pyxl.engine.input_groups import groups
from pyxl.engine.places import SOURCE
from pyxl.engine.study import Study

_STAND_IN = "Stand-in"


def notice_stand_ins(study: Study) -> None:
    inputs = study.assumptions
    sheets = [
        study.sheet_name(group.sheet)
        for group in groups()
        if group.has_source and inputs.has(group)
        if any((each[SOURCE] or "").startswith(_STAND_IN) for each in inputs.content(group).records)
    ]
    if sheets:
        study.notice(
            f"Some figures on {in_words(list(dict.fromkeys(sheets)))} are from another market: "
            f'their Source begins with "{_STAND_IN}". Results that rest on them are illustrative.'
        )
