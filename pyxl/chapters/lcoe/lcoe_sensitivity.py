"""How the LCOE of one installation year moves with each input, the hours and the battery size."""

from collections.abc import Iterator

from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue
from pyxl.chapters.lcoe.lcoe_inputs import CHAPTER, LcoeSettings, LcoeTechnology
from pyxl.chapters.lcoe.lcoe_ranges import (
    ENDS,
    LOW_HIGH,
    TECHNOLOGY,
    basis,
    ct_column,
    having,
    in_year,
    lcoe_projects,
    lcoe_range,
    range_columns,
)
from pyxl.engine.input_groups import Picker
from pyxl.engine.result_tables import Chart, Row, number_column, result_table, text_column
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.lcoe.levelise import lcoe_by_hours, lcoe_ct_per_kwh
from pyxl.lcoe.sensitivity import one_at_a_time, with_battery_size

SENSITIVITY = Sheet(
    "LCOE sensitivity", CHAPTER, 22, "What moves the levelised cost: inputs, hours, battery size."
)
PICKER = Picker("lcoe_sensitivity_technology", "Technology to chart", SENSITIVITY, LcoeTechnology)
_HOURS = (500, 750, 1000, 1500, 2000, 3000, 4000, 5000, 6000, 7000, 8000)
# The sizes of Fraunhofer ISE (2024), Figure 9, and no battery at all.
_BATTERY_KWH_PER_KW = (0, 0.2, 1 / 3, 0.5, 2 / 3, 0.8, 1, 1.5)


def _tornado_title(study: Study) -> str:
    step = study.read(LcoeSettings).lcoe_sensitivity_step
    return f"{study.pick(PICKER)}: each input ±{100 * step:g} %"


@result_table(
    "lcoe_sensitivity",
    "One input at a time",
    sheet=SENSITIVITY,
    order=10,
    picker=PICKER,
    caption=basis(
        "Around the middle of each input's range. Pick a technology to chart, then recalculate."
    ),
    columns=[
        TECHNOLOGY,
        text_column("input", "Input", 22),
        ct_column("mid", "LCOE"),
        number_column("down_ct_per_kwh", "Change, input down", "ct/kWh", 2),
        number_column("up_ct_per_kwh", "Change, input up", "ct/kWh", 2),
    ],
    charts=[
        Chart(
            "tornado",
            _tornado_title,
            x="input",
            series=["down_ct_per_kwh", "up_ct_per_kwh"],
            where=lambda study, row: row["technology"] == study.pick(PICKER),
        )
    ],
)
def sensitivity_table(study: Study) -> Iterator[Row]:
    picked = study.pick(PICKER)
    for row in study.rows(LcoeTechnology):
        if row.in_detail or row.name == picked:
            yield from sorted(
                _changes(study, row),
                key=lambda cells: -abs(cells["up_ct_per_kwh"] - cells["down_ct_per_kwh"]),
            )


def _changes(study: Study, row: LcoeTechnology) -> Iterator[Row]:
    catalogue = lcoe_catalogue(study)
    settings, project = catalogue.settings, catalogue.project(row, "mid")
    year, method, step = settings.lcoe_year, settings.lcoe_method, settings.lcoe_sensitivity_step
    mid = lcoe_ct_per_kwh(project, year, method)
    down, up = one_at_a_time(project, 1 - step), one_at_a_time(project, 1 + step)
    for name in down:
        yield {
            "technology": row.name,
            "input": name,
            "mid_ct_per_kwh": mid,
            "down_ct_per_kwh": lcoe_ct_per_kwh(down[name], year, method) - mid,
            "up_ct_per_kwh": lcoe_ct_per_kwh(up[name], year, method) - mid,
        }


@result_table(
    "lcoe_by_hours",
    "Against full-load hours",
    sheet=SENSITIVITY,
    order=20,
    caption=basis(
        "Plants with fuel, at hours that stay the same for life. Charted: the first six marked "
        '"Show in detail".'
    ),
    columns=[
        TECHNOLOGY,
        number_column("full_load_hours", "Full-load hours", "h/y", 0),
        *range_columns(),
    ],
    charts=[
        Chart(
            "scatter",
            in_year(f"Against full-load hours, {end} bound,"),
            x="full_load_hours",
            series=[f"{end}_ct_per_kwh"],
            split_by="technology",
            lines=6,
            where=having(lambda row: row.in_detail),
        )
        for end in ENDS
    ],
)
def hours_table(study: Study) -> Iterator[Row]:
    settings = study.read(LcoeSettings)
    for name, projects in lcoe_projects(study).items():
        if projects[0].firing:
            lows, highs = (
                lcoe_by_hours(project, settings.lcoe_year, _HOURS, settings.lcoe_method).tolist()
                for project in projects
            )
            for hours, *ends in zip(_HOURS, lows, highs, strict=True):
                cells = dict(zip(LOW_HIGH, ends, strict=True))
                yield {"technology": name, "full_load_hours": hours} | cells


@result_table(
    "lcoe_by_battery_size",
    "Against battery size",
    sheet=SENSITIVITY,
    order=30,
    caption=basis("Usable battery capacity per kW of plant. Charted: the first three."),
    columns=[
        TECHNOLOGY,
        number_column("battery_kwh_per_kw", "Battery size", "kWh/kW", 2),
        *range_columns(),
    ],
    charts=[
        Chart(
            "scatter",
            in_year(f"Against battery size, {end} bound,"),
            x="battery_kwh_per_kw",
            series=[f"{end}_ct_per_kwh"],
            split_by="technology",
            lines=3,
        )
        for end in ENDS
    ],
)
def battery_size_table(study: Study) -> Iterator[Row]:
    for name, projects in lcoe_projects(study).items():
        if projects[0].battery:
            for size in _BATTERY_KWH_PER_KW:
                sized = [with_battery_size(project, size) for project in projects]
                yield {"technology": name, "battery_kwh_per_kw": size} | lcoe_range(study, sized)
