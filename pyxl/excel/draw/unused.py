"""Marks the inputs on which no result of a workbook rests.

They cannot be left out, since programs may name them, and most come into use with another edit. So
the mark is a conditional format, which goes as soon as that edit is made.
"""

from dataclasses import replace

from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.tax import STRAIGHT_LINE, DepreciationYear
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.grid import Area
from pyxl.engine.input_groups import column_reference, group_of
from pyxl.engine.places import Table
from pyxl.excel.draw.canvas import Canvas
from pyxl.excel.draw.fresh import Fresh

_MARK = '" (not used)"'


def unused_while(fresh: Fresh) -> dict[str, str]:
    """By the name of an input or a table, a formula that is true while nothing uses it."""
    if any(sheet.is_of_a_study for sheet in fresh.result_sheets):
        # Between them, the studies use all of these.
        return {}

    def none(count: str, field: str) -> str:
        """`count` is of the plants that would use the input, in the column {0}."""
        inputs = fresh.study.assumptions
        plants = [c for c in (Technology, ExistingUnit) if field in c.__annotations__]
        plants = [each for each in plants if inputs.has(each, field)]
        return "+".join(["0", *(count.format(column_reference(c, field)) for c in plants)]) + "=0"

    straight = f'"{STRAIGHT_LINE}"'
    no_schedule = none(f"COUNTA({{0}})-COUNTIF({{0}},{straight})", "depreciation")
    has_periods = fresh.study.assumptions.has(Technology, "own_period_years")
    conditions = {
        "risk_aversion": "TRUE",
        "yearly_emission_limit": "TRUE",
        "diesel_emission_factor": none('COUNTIF({0},"diesel")', "fuel"),
        "coal_emission_factor": none('COUNTIF({0},"coal")', "fuel"),
        "chp_credit": none("COUNTA({0})", "total_efficiency"),
        group_of(DepreciationYear).excel_name: f"AND(depreciation_method={straight},{no_schedule})",
    }
    if has_periods:
        conditions["investment_period_years"] = none("ROWS({0})-COUNT({0})", "own_period_years")
    fitted = {name: fresh.vocabulary.fitted(formula) for name, formula in conditions.items()}
    return {name: formula for name, formula in fitted.items() if formula}


def mark_unused(canvas: Canvas, fresh: Fresh) -> None:
    labels = _labels(fresh)
    grey = {"font_color": "#8A94A0", "italic": True}
    for name, formula in unused_while(fresh).items():
        if cells := labels.get(name):
            # A rule cannot name a table, but it can name a name that does.
            canvas.define(f"unused_{name}", formula, hidden=True)
            page = canvas.workbook.get_worksheet_by_name(cells.sheet)
            rule = {"type": "formula", "criteria": f"=unused_{name}"}
            marked = grey | {"num_format": f"@{_MARK}"}
            for area, look in ((replace(cells, bottom=cells.top, right=0), marked), (cells, grey)):
                rule["format"] = canvas.workbook.add_format(look)
                page.conditional_format(area.ref, dict(rule))


def _labels(fresh: Fresh) -> dict[str, Area]:
    """From the label of each input, or the title of each table, to its last value."""
    found: dict[str, Area] = {}
    for page in fresh.pages:
        for group, places in page.places.items():
            if isinstance(places, Table):
                bottom, right = max(places.rows, default=0), max(places.columns.values())
                area = Area(page.sheet.name, places.header_row - 1, 0, bottom, right)
                found |= {group.excel_name: area} if places.rows else {}
            else:
                for name, cell in places.items():
                    found[name] = Area(page.sheet.name, cell.row or 0, 0, cell.row or 0, 1)
    return found
