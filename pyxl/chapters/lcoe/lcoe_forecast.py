"""LCOE by installation year to 2045, its learning variants, and existing plants' running cost."""

from collections.abc import Callable, Iterator

from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue
from pyxl.chapters.lcoe.lcoe_inputs import CHAPTER, LcoeTechnology
from pyxl.chapters.lcoe.lcoe_ranges import (
    ENDS,
    LOW_HIGH,
    TECHNOLOGY,
    basis,
    having,
    lcoe_forecasts,
    lcoe_projects,
    range_columns,
)
from pyxl.engine.result_tables import (
    Chart,
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study
from pyxl.lcoe.levelise import levelise, marginal_cost_ct_per_kwh
from pyxl.lcoe.year_paths import FIRST_YEAR, INSTALLATION_YEARS, LAST_YEAR

FORECAST = Sheet(
    "LCOE forecast", CHAPTER, 21, "Levelised cost by installation year, with learning, to 2045."
)
NEW_OR_EXISTING = Sheet(
    "LCOE vs existing",
    CHAPTER,
    23,
    "The full cost of new renewables against the cost of running existing plants.",
)
_MILESTONES = (FIRST_YEAR, 2035, LAST_YEAR)
_FORECAST_COLUMNS = [TECHNOLOGY, integer_column("year", "Installed in"), *range_columns()]


def _lines(title: str, lines: int, shown: Callable[[LcoeTechnology], object]) -> list[Chart]:
    return [
        Chart(
            "line",
            f"{title}, {end} bound",
            x="year",
            series=[f"{end}_ct_per_kwh"],
            split_by="technology",
            lines=lines,
            where=having(shown),
        )
        for end in ENDS
    ]


def _forecast_rows(study: Study, *, at_home: bool) -> Iterator[Row]:
    for row in study.rows(LcoeTechnology):
        if at_home == (not row.region):
            lows, highs = (each.total.tolist() for each in lcoe_forecasts(study)[row.name])
            for year, *ends in zip(INSTALLATION_YEARS, lows, highs, strict=True):
                cells = dict(zip(LOW_HIGH, ends, strict=True))
                yield {"technology": row.name, "year": year} | cells


@result_table(
    "lcoe",
    "Forecast",
    sheet=FORECAST,
    order=10,
    caption=basis(
        'Charted: the first five without fuel and six with fuel marked "Show in detail".',
        one_year=False,
    ),
    columns=_FORECAST_COLUMNS,
    charts=[
        *_lines("Plants without fuel", 5, lambda row: row.in_detail and not row.fuel),
        *_lines("Plants with fuel", 6, lambda row: row.in_detail and row.fuel),
    ],
)
def forecast_table(study: Study) -> Iterator[Row]:
    return _forecast_rows(study, at_home=True)


@result_table(
    "lcoe_regions",
    "Forecast for other regions",
    sheet=FORECAST,
    order=30,
    caption=basis("The rows that name another region. Charted: the first four.", one_year=False),
    columns=_FORECAST_COLUMNS,
    charts=_lines("Other regions", 4, lambda row: True),
)
def regions_table(study: Study) -> Iterator[Row]:
    return _forecast_rows(study, at_home=False)


@result_table(
    "lcoe_learning",
    "Other learning rates and markets",
    sheet=FORECAST,
    order=20,
    caption=basis(
        "A technology's first row is its forecast; each further row changes one thing.",
        one_year=False,
    ),
    columns=[
        TECHNOLOGY,
        text_column("scenario", "Market scenario", 22),
        percent_column("learning_rate", "Learning rate", 1),
        *(
            number_column(f"capex_2045_{end}_eur_per_kw", f"Investment 2045, {end}", "EUR/kW", 0)
            for end in ENDS
        ),
        *range_columns("lcoe_2035", "2035"),
        *range_columns("lcoe_2045", "2045"),
        text_column("label", "Label in the chart", 56),
    ],
    charts=[
        Chart(
            "range",
            "Installed in 2045, by learning rate and market",
            x="label",
            series=[f"lcoe_2045_{name}" for name in LOW_HIGH],
        )
    ],
)
def learning_table(study: Study) -> Iterator[Row]:
    catalogue = lcoe_catalogue(study)
    detailed = [row for row in catalogue.technologies if row.in_detail]
    for row in (variant for each in detailed for variant in catalogue.learning_variants(each)):
        cells: Row = {
            "technology": row.name,
            "scenario": row.market,
            "learning_rate": row.learning_rate,
            "label": f"{row.name}: {row.market}, {100 * (row.learning_rate or 0):.3g} %",
        }
        for end in ENDS:
            project = catalogue.project(row, end)
            totals = levelise(project, (2035, 2045), catalogue.settings.lcoe_method).total
            cells[f"lcoe_2035_{end}_ct_per_kwh"], cells[f"lcoe_2045_{end}_ct_per_kwh"] = totals
            cells[f"capex_2045_{end}_eur_per_kw"] = project.capex_eur_per_kw.at(2045)
        yield cells


def _in_detail_in(year: int) -> Callable[[Study, Row], bool]:
    in_detail = having(lambda row: row.in_detail)
    return lambda study, row: row["year"] == year and in_detail(study, row)


@result_table(
    "lcoe_new_or_existing",
    "New plants without fuel, existing plants with fuel",
    sheet=NEW_OR_EXISTING,
    caption=basis(
        "New: the full LCOE. Existing: O&M, fuel and CO₂, levelised over a lifetime from that "
        "year on. Marginal: variable O&M, fuel and CO₂ at that year's prices alone.",
        one_year=False,
    ),
    columns=[
        TECHNOLOGY,
        integer_column("year", "Year"),
        text_column("plant", "Plant", 24),
        *range_columns(),
        *range_columns("marginal", "Marginal"),
        text_column("label", "Label in the chart", 56),
    ],
    charts=[
        Chart(
            "range",
            f"New against existing plants in {year}",
            x="label",
            series=LOW_HIGH,
            where=_in_detail_in(year),
        )
        for year in _MILESTONES
    ],
)
def new_or_existing_table(study: Study) -> Iterator[Row]:
    for row in study.rows(LcoeTechnology):
        if row.region:
            continue
        for plant, by_year in (_existing(study, row) if row.fuel else _new(study, row)).items():
            names = {"technology": row.name, "plant": plant, "label": f"{row.name} ({plant})"}
            for year, cells in zip(_MILESTONES, by_year, strict=True):
                yield names | {"year": year} | cells


def _new(study: Study, row: LcoeTechnology) -> dict[str, list[Row]]:
    totals = [each.total for each in lcoe_forecasts(study)[row.name]]
    by_year = [[total[year - FIRST_YEAR] for total in totals] for year in _MILESTONES]
    return {"new": [dict(zip(LOW_HIGH, ends, strict=True)) for ends in by_year]}


def _existing(study: Study, row: LcoeTechnology) -> dict[str, list[Row]]:
    catalogue = lcoe_catalogue(study)
    plants = {"existing": lcoe_projects(study)[row.name]}
    if row.heat_efficiency:
        plants = {
            plant: [catalogue.project(row, end, heat=heat) for end in ENDS]
            for plant, heat in (("existing", False), ("existing, with heat", True))
        }
    found: dict[str, list[Row]] = {plant: [{} for _ in _MILESTONES] for plant in plants}
    for plant, projects in plants.items():
        for name, project in zip(LOW_HIGH, projects, strict=True):
            lifetime = levelise(project, _MILESTONES, catalogue.settings.lcoe_method).operating
            for cells, year, cost in zip(found[plant], _MILESTONES, lifetime, strict=True):
                cells |= {name: cost, f"marginal_{name}": marginal_cost_ct_per_kwh(project, year)}
    return found
