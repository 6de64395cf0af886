"""How each imported file was read, and what its years hold."""

from collections.abc import Iterator

from pyxl.chapters.basis.market_prices import AUCTION_RULES, SOURCE_NAMES, RentSources
from pyxl.chapters.market.import_inputs import LINKED, ImportedFile
from pyxl.chapters.market.imported_prices import (
    imported_target_years,
    imported_years,
    loaded_files,
)
from pyxl.engine.result_tables import (
    Row,
    integer_column,
    number_column,
    percent_column,
    result_table,
    text_column,
    unit_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

IMPORT_REPORT = Sheet(
    "Import report", "Market", 15, "How your files were read, and what is missing from them."
)
_NOTHING = (
    "Nothing is imported. Press Import prices, paste into Pasted prices, or pass --prices FILE."
)


@result_table(
    "import_report",
    "How the files were read",
    sheet=IMPORT_REPORT,
    order=10,
    columns=[
        text_column("file", "File", 34),
        text_column("series", "Series", 22),
        text_column("level", "Level", 10),
        text_column("remark", "Remark", 90),
    ],
)
def import_report(study: Study) -> Iterator[Row]:
    files = loaded_files(study)
    if not files:
        yield {"level": "Note", "remark": _NOTHING}
        return
    from pyxl.series.loaded import by_remark

    for names, _, column in by_remark(files, lambda loaded: loaded.notes[:1]):
        study.notice(f"{names}: {column}")
    warnings = by_remark(files, lambda loaded: loaded.warnings)
    said = [f"{names}: {warning}" for names, _, warning in warnings]
    overall = [warning for warning in _overall_warnings(study) if warning not in said]
    for notice in (*said, *overall):
        study.notice(notice)
    for warning in overall:
        yield {"file": "All files", "level": "Warning", "remark": warning}
    for level, remarks in (("Warning", warnings), ("Note", by_remark(files, lambda f: f.notes))):
        for names, kind, remark in remarks:
            yield {"file": names, "series": kind.label, "level": level, "remark": remark}


@result_table(
    "imported_years",
    "Years in the files",
    sheet=IMPORT_REPORT,
    order=20,
    caption="Of hourly means. Past prices are in the money of their own year; those of a future "
    "or target year are in that of the market's price base year.",
    columns=[
        text_column("file", "File", 34),
        text_column("series", "Series", 22),
        text_column("year", "Year", 14),
        integer_column("hours", "Hours with a value"),
        percent_column("coverage", "Share of the year", 1),
        number_column("mean", "Mean", "", 2),
        number_column("min", "Lowest", "", 2),
        number_column("max", "Highest", "", 2),
        unit_column(18),
    ],
)
def imported_years_table(study: Study) -> Iterator[Row]:
    for loaded in loaded_files(study):
        label = (loaded.kind.label, loaded.zone, loaded.target_year)
        for year in loaded.years:
            yield {
                "file": loaded.name,
                "series": " ".join(map(str, filter(None, label))),
                "year": year.label,
                "hours": year.hours,
                "coverage": year.coverage,
                "mean": year.known.mean(),
                "min": year.known.min(),
                "max": year.known.max(),
                "unit": loaded.kind.unit,
            }


def _overall_warnings(study: Study) -> Iterator[str]:
    if linked := sum(row.kept == LINKED for row in study.rows(ImportedFile)):
        yield (
            f"Linked, not stored: {linked} of the files on Imported files. Whoever gets this "
            "workbook needs them in its folder to recalculate."
        )
    if years := imported_years(study):
        each = [years, *(imported_years(study, year) for year in imported_target_years(study))]
        yield from dict.fromkeys(note for one in each if one for note in one.notes)
        sources = study.read(RentSources)
        if all(getattr(sources, name) not in ("imported", "rescaled") for name in SOURCE_NAMES):
            yield (
                "No result uses your electricity prices. Set a rent source on the "
                f'{study.sheet_name(AUCTION_RULES)} sheet to "imported".'
            )
