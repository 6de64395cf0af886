"""Steps that load the imported, linked and pasted series for the models."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyxl.chapters.basis.fuel import market_year
from pyxl.chapters.basis.money import currency
from pyxl.chapters.market.import_inputs import (
    IMPORTED_DATA,
    PASTED_PRICES,
    STORED,
    ImportedFile,
    ImportedHour,
    ImportRules,
    PasteOptions,
)
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, outside, step
from pyxl.series import links
from pyxl.series.errors import ANSWERS, Question, SeriesError
from pyxl.series.kinds import PER_MWH

if TYPE_CHECKING:
    from pyxl.market.years import PriceYears
    from pyxl.series.assemble import ImportedWeather, YearsByKind
    from pyxl.series.loaded import Loaded
    from pyxl.series.series import Floats, ReadOptions, Report, Series

# The reader is imported inside the steps, so that a workbook without imports never loads it.

_files_at, _fingerprint = outside(links.places), outside(links.fingerprint)


@step
def imported_years(study: Study, target_year: int | None = None) -> "PriceYears | None":
    """One target year's electricity prices, with the profiles and fuel prices that cover them.

    Without `target_year`: the prices that have none, or else those of the earliest.
    """
    prices = [loaded for loaded in loaded_files(study) if loaded.kind.key == "prices"]
    if target_year is None and all(loaded.target_year for loaded in prices):
        target_year = min(imported_target_years(study), default=None)
    prices = [loaded for loaded in prices if loaded.target_year == target_year]
    if not prices:
        return None
    from pyxl.series.assemble import price_years

    beside = [f for f in loaded_files(study) if f.kind.key not in ("prices", "load") and not f.zone]
    by_kind, report = _combined([*prices, *beside])
    coverage = study.read(ImportRules).min_year_coverage
    names = [loaded.name for loaded in prices]
    return price_years(by_kind, names, coverage, market_year(study), target_year, report)


def imported_target_years(study: Study) -> tuple[int, ...]:
    """The future years that imported prices describe, ascending."""
    return tuple(sorted({row.target_year for row in study.rows(ImportedFile) if row.target_year}))


def imported_zones(study: Study) -> tuple[str, ...]:
    """The zones that are named on Imported files; the home zone's blank is not among them."""
    named = {folded(row.zone): row.zone for row in study.rows(ImportedFile) if row.zone}
    return tuple(named.values())


@step
def imported_weather(study: Study, zone: str | None = None) -> "ImportedWeather | None":
    """A zone's own years of load, wind and solar, for the simulation; None without its load.

    `zone` is None for the home zone. Its case does not matter.
    """
    files = [
        loaded
        for loaded in loaded_files(study)
        if not loaded.kind.is_money and folded(loaded.zone or "") == folded(zone or "")
    ]
    if all(loaded.kind.key != "load" for loaded in files):
        return None
    from pyxl.series.assemble import weather

    by_kind, report = _combined(files)
    years = weather(by_kind, study.read(ImportRules).min_year_coverage, report)
    for warning in report.warnings:
        study.notice(f"{zone}: {warning}" if zone else warning)
    return years


@step
def loaded_files(study: Study) -> "tuple[Loaded, ...]":
    """Every listed file and the pasted range, in the workbook's currency."""
    files = []
    for row in study.rows(ImportedFile):
        loaded = _stored(study, row) if row.kept == STORED else _linked(study, row)
        files.append(replace(loaded, zone=row.zone, target_year=row.target_year))
    return (*files, _pasted(study)) if study.pasted(PASTED_PRICES) else tuple(files)


def _combined(files: "list[Loaded]") -> "tuple[YearsByKind, Report]":
    from pyxl.series import limits
    from pyxl.series.combine import combine
    from pyxl.series.loaded import by_remark
    from pyxl.series.series import Report

    report = Report()
    for names, _, warning in by_remark(files, lambda loaded: loaded.warnings):
        report.warn(f"{names}: {warning}")
    by_kind = {}
    for kind in dict.fromkeys(loaded.kind for loaded in files):
        by_kind[kind.key] = combine([loaded for loaded in files if loaded.kind == kind], report)
        limits.check_years(len(by_kind[kind.key]))
    return by_kind, report


@step
def _stored_columns(study: Study) -> "dict[str, Floats]":
    from pyxl.chapters.market.stored_series import columns_of

    return columns_of(study.rows(ImportedHour))


def _stored(study: Study, row: ImportedFile) -> "Loaded":
    import numpy as np

    from pyxl.chapters.market.stored_series import from_stored

    loaded = from_stored(row, _stored_columns(study), currency(study))
    if not loaded.years or not all(year.hours for year in loaded.years):
        message = f"{IMPORTED_DATA.name} lacks the values of {loaded.name}."
        raise study.error(row, "series", message, "Import the file again, or delete this row.")
    if not loaded.kind.is_money:
        values = np.concatenate([year.values for year in loaded.years])
        if loaded.kind.quantity == "share" and not 0 <= np.nanmin(values) <= np.nanmax(values) <= 1:
            message = f"Its columns on {IMPORTED_DATA.name} hold values outside 0 to 1."
            raise study.error(row, "series", message, "Enter shares of capacity there.")
    return loaded.in_currency(currency(study), row.eur_rate)


def _options(study: Study, kind: str, **answers: Any) -> "ReadOptions":
    from pyxl.series.series import ReadOptions

    home = study.read(ImportRules).workbook_time_zone
    return ReadOptions(kind, **answers, currency=currency(study), home_time_zone=home)


def _read(
    read: "Callable[[ReadOptions], Series]",
    options: "ReadOptions",
    may_assume: Callable[[str], bool],
) -> "Series":
    """Where an earlier release took an answer for granted, its workbooks keep that answer."""
    try:
        return read(options)
    except Question as question:
        if not (question.once_assumed and may_assume(question.once_assumed)):
            raise
        answer: dict[str, Any] = {question.option: question.once_assumed}
        series = read(replace(options, **answer))
        series.report.warn(
            f'Its {question.option} was taken as "{question.once_assumed}", as before, though the '
            f"data leave that open. Check it, and give the {question.option} on Imported files."
        )
        return series


def _linked(study: Study, row: ImportedFile) -> "Loaded":
    from pyxl.series.loaded import from_series
    from pyxl.series.reader import read_series

    path = _linked_path(study, row)
    study.progress(f"Reading {path.name}")
    answers = {name: getattr(row, name) for name in ANSWERS}
    options = _options(study, row.kind, zone=row.zone, **answers)
    try:
        # An import answers every question, unless it is from before this one was asked.
        series = _read(partial(read_series, path), options, lambda _: bool(row.fingerprint))
        if links.fingerprint(path) != _fingerprint(study, path):
            raise SeriesError(f"{path.name} changed while it was read. Calculate again.")
        return from_series(series).in_currency(options.currency, row.eur_rate)
    except Question as question:
        raise study.error(row, question.option, question.prompt, "\nAnswer in this cell.") from None


def _linked_path(study: Study, row: ImportedFile) -> Path:
    name, found = links.file_name(str(row.file)), _files_at(study, str(row.file), study.folder)
    if not found:
        remedy = "Put it in the workbook's folder, correct this path, or delete this row."
        raise study.error(row, "file", f"The linked file {name} is missing.", remedy)
    for path in found:
        # Asked even if any content will do, so that the step is repeated for another.
        fingerprint = _fingerprint(study, path)
        if row.fingerprint in (None, fingerprint):
            return path
    remedy = "Import it again, or empty this cell to accept it as it is now."
    raise study.error(row, "fingerprint", f"{name} has changed since it was imported.", remedy)


def _pasted(study: Study) -> "Loaded":
    from pyxl.series.loaded import from_series
    from pyxl.series.reader import read_pasted

    how = study.read(PasteOptions)
    answers = {name: getattr(how, f"pasted_{name}") for name in ANSWERS}
    options = _options(study, how.pasted_kind, **answers)
    try:
        may_assume = how.pasted_fuel_without_unit == PER_MWH
        read = partial(read_pasted, PASTED_PRICES.name, study.pasted(PASTED_PRICES))
        series = _read(read, options, lambda answer: may_assume and PER_MWH in answer)
        return from_series(series).in_currency(options.currency, how.pasted_eur_rate)
    except Question as question:
        cell = f"pasted_{question.option}"
        raise study.error(how, cell, question.prompt, "\nAnswer in this cell.") from None
    except SeriesError as error:
        raise SeriesError(f"{error} To do without the pasted data, delete it.") from None
