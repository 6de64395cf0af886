"""The LCOE ranges of one installation year, and the steps that all LCOE results share."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue, site_hours
from pyxl.chapters.lcoe.lcoe_inputs import CHAPTER, LcoeSettings, LcoeTechnology
from pyxl.engine.result_tables import (
    Chart,
    Column,
    Row,
    headline,
    number_column,
    percent_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study, step
from pyxl.lcoe.levelise import METHODS, Components, lcoe_ct_per_kwh, levelise
from pyxl.lcoe.project import Project
from pyxl.lcoe.year_paths import FIRST_YEAR, INSTALLATION_YEARS

RANGES = Sheet(
    "LCOE ranges", CHAPTER, 20, "What a kWh from a new plant costs, by technology, site and part."
)
ENDS = ("low", "high")
LOW_HIGH = [f"{end}_ct_per_kwh" for end in ENDS]
TECHNOLOGY = text_column("technology", "Technology", 35)


def ct_column(stem: str, label: str) -> Column:
    return number_column(f"{stem}_ct_per_kwh", label, "ct/kWh")


def range_columns(stem: str = "", label: str = "") -> list[Column]:
    """A column for the low and one for the high bound, named `stem`_low and `stem`_high."""
    if not stem:
        return [ct_column(end, end.capitalize()) for end in ENDS]
    return [ct_column(f"{stem}_{end}", f"{label}, {end}") for end in ENDS]


def in_year(text: str) -> Callable[[Study], str]:
    """A title that ends with the chosen installation year."""
    return lambda study: f"{text} {study.read(LcoeSettings).lcoe_year}"


def basis(note: str, *, one_year: bool = True) -> Callable[[Study], str]:
    """A caption that names the price base, the method and the installation year."""

    def caption(study: Study) -> str:
        settings = study.read(LcoeSettings)
        year = f"Installed in {settings.lcoe_year}, " if one_year else ""
        return f"{year}EUR of 2024, {settings.lcoe_method.replace('npv', 'NPV')} method. {note}"

    return caption


def having(test: Callable[[LcoeTechnology], object]) -> Callable[[Study, Row], bool]:
    """A chart's filter that keeps the result rows of the technologies that pass `test`."""
    return lambda study, row: bool(test(_by_name(study)[row["technology"]]))


@step
def _by_name(study: Study) -> dict[str, LcoeTechnology]:
    return {row.name: row for row in study.rows(LcoeTechnology)}


@step
def lcoe_projects(study: Study) -> dict[str, list[Project]]:
    """Each technology's project at the low and at the high bound."""
    catalogue = lcoe_catalogue(study)
    return {
        row.name: [catalogue.project(row, end) for end in ENDS] for row in catalogue.technologies
    }


@step
def lcoe_forecasts(study: Study) -> dict[str, list[Components]]:
    """Each technology's LCOE at the low and at the high bound, for every installation year."""
    method = study.read(LcoeSettings).lcoe_method
    return {
        name: [levelise(project, INSTALLATION_YEARS, method) for project in projects]
        for name, projects in lcoe_projects(study).items()
    }


def lcoe_range(study: Study, projects: list[Project], stem: str = "", method: str = "") -> Row:
    """The cells for `range_columns(stem)` of a low and a high project in the chosen year."""
    settings = lcoe_catalogue(study).settings
    return {
        f"{stem}_{name}".lstrip("_"): lcoe_ct_per_kwh(
            project, settings.lcoe_year, method or settings.lcoe_method
        )
        for name, project in zip(LOW_HIGH, projects, strict=True)
    }


@result_table(
    "lcoe_range",
    "Range by technology",
    sheet=RANGES,
    order=10,
    caption=basis(
        "Low pairs low investment and CO₂ prices with the most hours; high the reverse. Inputs "
        'that Fraunhofer ISE (2024) does not publish are marked "Our assumption" in their source.'
    ),
    columns=[
        TECHNOLOGY,
        *range_columns(),
        *range_columns("without_heat", "Without heat credit"),
        *range_columns("with_heat", "With heat credit"),
        *(number_column(f"capex_{e}_eur_per_kw", f"Investment, {e}", "EUR/kW", 0) for e in ENDS),
        percent_column("wacc", "Real WACC", 1),
    ],
    charts=[
        Chart(
            "range",
            in_year("Levelised cost of a plant installed in"),
            x="technology",
            series=LOW_HIGH,
            where=having(lambda row: not row.region),
        ),
        Chart(
            "range",
            in_year("Other regions, installed in"),
            x="technology",
            series=LOW_HIGH,
            where=having(lambda row: row.region),
        ),
    ],
)
def range_table(study: Study) -> Iterator[Row]:
    catalogue = lcoe_catalogue(study)
    year = catalogue.settings.lcoe_year
    for row in catalogue.technologies:
        projects, forecasts = lcoe_projects(study)[row.name], lcoe_forecasts(study)[row.name]
        cells = {"technology": row.name, "wacc": projects[0].wacc}
        for end, project, forecast in zip(ENDS, projects, forecasts, strict=True):
            cells[f"{end}_ct_per_kwh"] = forecast.total[year - FIRST_YEAR]
            cells[f"capex_{end}_eur_per_kw"] = project.capex_eur_per_kw.at(year)
        if row.heat_efficiency:
            for stem, heat in (("without_heat", False), ("with_heat", True)):
                cells |= lcoe_range(
                    study, [catalogue.project(row, end, heat=heat) for end in ENDS], stem
                )
        yield cells


@headline("lowest_lcoe", "Lowest levelised cost", "ct/kWh", table=range_table, order=10)
def lowest_lcoe(study: Study) -> tuple[float | None, str]:
    rows = study.table(range_table)
    at_home = [row for row in rows if not _by_name(study)[row["technology"]].region]
    best = min(at_home or rows, key=lambda row: row["low_ct_per_kwh"])
    year = study.read(LcoeSettings).lcoe_year
    return best["low_ct_per_kwh"], (
        f"{best['technology']}, installed in {year}; high bound {best['high_ct_per_kwh']:.1f}"
    )


@result_table(
    "lcoe_components",
    "Cost components",
    sheet=RANGES,
    order=20,
    caption=basis("Capital includes the battery, its replacements and any conversion."),
    columns=[
        TECHNOLOGY,
        text_column("bound", "Bound"),
        ct_column("capital", "Capital"),
        ct_column("fixed_om", "Fixed O&M"),
        ct_column("variable_om", "Variable O&M"),
        ct_column("fuel", "Fuel"),
        ct_column("co2", "CO₂"),
        ct_column("heat_credit", "Heat credit"),
        ct_column("end_of_life", "End of life"),
        ct_column("total", "Total"),
    ],
    charts=[
        Chart(
            "stacked_bar",
            in_year(f"Components at the {end} bound,"),
            x="technology",
            series=[f"{part}_ct_per_kwh" for part in Components._fields],
            where=lambda study, row, end=end: row["bound"] == end,  # type: ignore[misc]
        )
        for end in ENDS
    ],
)
def components_table(study: Study) -> Iterator[Row]:
    index = study.read(LcoeSettings).lcoe_year - FIRST_YEAR
    for name, forecasts in lcoe_forecasts(study).items():
        for end, forecast in zip(ENDS, forecasts, strict=True):
            parts = forecast._asdict() | {"total": forecast.total}
            cells = {f"{part}_ct_per_kwh": values[index] for part, values in parts.items()}
            yield {"technology": name, "bound": end} | cells


@result_table(
    "lcoe_by_site",
    "Range by site",
    sheet=RANGES,
    order=30,
    caption=basis("At one site, only investment, battery and CO₂ prices vary."),
    columns=[TECHNOLOGY, text_column("site", "Site", 32), *range_columns()],
)
def site_table(study: Study) -> Iterator[Row]:
    catalogue = lcoe_catalogue(study)
    for row in catalogue.technologies:
        for site in catalogue.sites_of(row):
            hours = site_hours(site)
            projects = [replace(each, hours=hours) for each in lcoe_projects(study)[row.name]]
            yield {"technology": row.name, "site": site.name} | lcoe_range(study, projects)


@result_table(
    "lcoe_by_method",
    "The three methods",
    sheet=RANGES,
    order=40,
    caption=in_year("The annuity methods put flows at year end. EUR of 2024, installed in"),
    columns=[
        TECHNOLOGY,
        *range_columns("npv", "Net present value"),
        *range_columns("annuity", "Annuity"),
        *range_columns("simple_annuity", "Simple annuity"),
    ],
)
def method_table(study: Study) -> Iterator[Row]:
    for name, projects in lcoe_projects(study).items():
        cells = {"technology": name}
        for method in METHODS:
            cells |= lcoe_range(study, projects, method.replace(" ", "_"), method)
        yield cells
