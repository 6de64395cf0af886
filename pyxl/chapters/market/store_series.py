"""Imports files into the assumptions: small ones are stored in the workbook, others linked."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pyxl.chapters.basis.market_prices import SOURCE_NAMES, RentSources
from pyxl.chapters.basis.money import currency
from pyxl.chapters.market import stored_series as stored
from pyxl.chapters.market.import_inputs import (
    HIGHEST_EUR_RATE,
    LINKED,
    STORED,
    TARGET_YEARS,
    ImportedFile,
    ImportedHour,
    ImportRules,
    misplaced,
)
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.cells import BadCell, number_from_text
from pyxl.engine.grid import folded
from pyxl.engine.units import EUR
from pyxl.series import limits
from pyxl.series.errors import Question, SeriesError
from pyxl.series.kinds import KINDS, date_order_named
from pyxl.series.links import fingerprint
from pyxl.series.loaded import Loaded, from_series
from pyxl.series.series import ReadOptions
from pyxl.series.units import NO_CURRENCY


def import_series(
    assumptions: Assumptions,
    paths: Sequence[str | Path],
    *,
    kind: str = "prices",
    column: str | None = None,
    unit: str | None = None,
    time_zone: str | None = None,
    date_order: str | None = None,
    eur_rate: float | str | None = None,
    zone: str | None = None,
    target_year: int | str | None = None,
) -> Assumptions:
    """A copy in which these files replace the earlier ones of their kind, zone and target year.

    Electricity prices also become the source of every rent. `eur_rate` is what one unit of the
    files' currency is worth in the workbook's. Raises a Question if one of the keywords is needed.
    """
    zone, year = (zone or "").strip() or None, _checked_year(target_year)
    if kind in KINDS and (misfit := misplaced(kind, zone, year)):
        raise SeriesError(f"{misfit[1]} Import the {KINDS[kind].noun} without one.")
    options = ReadOptions(
        kind,
        column=column or None,
        unit=unit or None,
        time_zone=time_zone or None,
        date_order=date_order_named(date_order) if date_order else None,
        zone=zone,
        currency=currency(assumptions),
        home_time_zone=assumptions.read(ImportRules).workbook_time_zone,
    )
    files = [
        row
        for row in assumptions.rows(ImportedFile)
        if (row.kind, folded(row.zone or ""), row.target_year) != (kind, folded(zone or ""), year)
    ]
    read = _read_all(paths, options, limits.MAX_FILES - len(files))
    rate = _checked_rate(eur_rate, list(read.values()), options.currency)

    before = stored.columns_of(assumptions.rows(ImportedHour))
    columns = {
        stored.header(row.series, label): values
        for row in files
        for label, values in stored.own_columns(row, before).items()
    }
    new_years = sum(len(loaded.years) for loaded in read.values())
    kept = STORED if len(columns) + new_years <= limits.MAX_STORED_YEARS else LINKED
    for path, loaded in read.items():
        row = _file_row(_free_name(kind, files), path, loaded, options, rate, kept)
        files.append(replace(row, target_year=year))
        if kept == STORED:
            columns |= {stored.header(files[-1].series, y.label): y.values for y in loaded.years}

    changed = assumptions.with_rows(ImportedFile, files)
    changed = changed.with_rows(ImportedHour, stored.rows_of(columns))
    if kind != "prices":
        return changed
    names = [name for name in SOURCE_NAMES if changed.has(RentSources, name)]
    return changed.with_values(dict.fromkeys(names, "imported"), source="Set by the import")


def _read_all(paths: Sequence[str | Path], options: ReadOptions, room: int) -> dict[Path, Loaded]:
    from pyxl.series.reader import read_series

    files = list(dict.fromkeys(Path(path).resolve() for path in paths))
    # PyPSA's times are read along with the file that they belong to.
    files = [path for path in files if not path.name.lower().endswith("snapshots.csv")] or files
    if not 0 < len(files) <= room:
        raise SeriesError(f"Give from 1 to {room} files; a workbook lists {limits.MAX_FILES}.")
    read: dict[Path, Loaded] = {}
    for path in files:
        read[path] = from_series(read_series(path, options))
        limits.check_years(sum(len(loaded.years) for loaded in read.values()))
    return read


def _checked_year(typed: int | str | None) -> int | None:
    text = "" if typed is None else str(typed).strip()
    if text and text not in map(str, TARGET_YEARS):
        raise Question(f'"{text}" is not a year such as 2030. Which year is it?', "target_year")
    return int(text) if text else None


def _checked_rate(typed: float | str | None, files: list[Loaded], own: str) -> float | None:
    foreign = {loaded.currency: loaded for loaded in files if loaded.currency != own}
    if len(foreign) > 1:
        mixed = " and ".join(foreign)
        raise SeriesError(f"The files are in {mixed}. Convert all but one currency to {own} first.")
    if typed is None or typed == "":
        for loaded in foreign.values():
            loaded.in_currency(own, None)
        return None
    if not foreign:
        # Release 2 wanted a rate for files in a currency that was being set along with them.
        remarks = " ".join(text for loaded in files for text in (*loaded.notes, *loaded.warnings))
        if own != EUR and NO_CURRENCY not in remarks:
            return None
        raise SeriesError(
            "An exchange rate was given, but the values were not read as a foreign currency. "
            "Leave it out, or also give the unit, such as NOK/MWh."
        )
    try:
        rate = number_from_text(typed) if isinstance(typed, str) else float(typed)
    except (ValueError, BadCell):
        rate = 0
    if not 0 < rate <= HIGHEST_EUR_RATE:
        problem = f'"{typed}" is not an exchange rate such as 1.17.'
        raise Question(f"{problem} How many {own} is one {next(iter(foreign))}?", "eur_rate")
    return rate


def _free_name(kind: str, files: list[ImportedFile]) -> str:
    taken = {row.series.casefold() for row in files}
    return next(f"{kind} {n}" for n in range(1, len(taken) + 2) if f"{kind} {n}" not in taken)


def _file_row(
    series: str, path: Path, loaded: Loaded, options: ReadOptions, rate: float | None, kept: str
) -> ImportedFile:
    is_stored = kept == STORED
    return ImportedFile(
        series=series,
        kind=options.kind,
        file=path.name if is_stored else str(path),
        kept=kept,
        column=options.column,
        unit=options.unit,
        time_zone=options.time_zone,
        date_order=options.date_order,
        zone=options.zone,
        currency=loaded.currency if loaded.kind.is_money else None,
        eur_rate=None if loaded.currency == options.currency else rate,
        first_year=loaded.years[0].year,
        utc_offset_h=loaded.years[0].offset_min / 60,
        fingerprint=fingerprint(path),
        notes=stored.in_one_cell(loaded.notes) if is_stored else None,
        warnings=stored.in_one_cell(loaded.warnings) if is_stored else None,
    )
