"""What `build` and `recalc` share: their options, and telling the user how it went."""

import argparse
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

from pyxl.chapters.calibration.entry_search import search_fleets
from pyxl.chapters.first_steps import TO_FILL, first_steps
from pyxl.chapters.overview import headline_table, notice_table
from pyxl.commands.imports import add_import_arguments, apply_import_arguments
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.grid import folded
from pyxl.engine.places import SET_BY_OPTION
from pyxl.engine.result_files import write_csv_files
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study

_QUIET_SECONDS = 3
_SECONDS_BETWEEN_LINES = 1
_READING_INPUTS = ("currency", "workbook_time_zone")


def add_calculation_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--csv", type=Path, metavar="DIR", help="also write every result table")
    parser.add_argument(
        "--search-fleet",
        action="store_true",
        help="first search for the market simulation's viable and adequate fleets, and store them",
    )
    add_import_arguments(parser)


def prepare_study(
    assumptions: Assumptions, args: argparse.Namespace, values: Mapping[str, str] | None = None
) -> Study:
    """`values` are set after the import, so they can overrule the rent sources that it switches.

    Those that say how files are read are set before it.
    """
    values = dict(values or {})
    first = {name: values.pop(name) for name in list(values) if folded(name) in _READING_INPUTS}
    assumptions = apply_import_arguments(assumptions.with_values(first, source=SET_BY_OPTION), args)
    assumptions = assumptions.with_values(values, source=SET_BY_OPTION)
    study = Study(assumptions, progress=slow_run_progress())
    if args.search_fleet:
        assumptions.validate()
        study = study.derive(search_fleets(study))
    return calculable(study)


def slow_run_progress() -> Callable[[str], None]:
    """Says nothing in a quick run, and about one line a second in a slow one."""
    next_line = time.monotonic() + _QUIET_SECONDS

    def report(text: str) -> None:
        nonlocal next_line
        if time.monotonic() >= next_line:
            next_line = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(f"… {text}", file=sys.stderr, flush=True)

    return report


def report(study: Study, args: argparse.Namespace) -> None:
    rows = study.table(headline_table)
    width = max((len(row["result"]) for row in rows), default=0)
    for each, row in zip(study.headlines(), rows, strict=True):
        value = shown(row["value"], shown_headline(study, each).format)
        print(f"{row['result']:<{width}}  {value:>9}  {row['unit'] or ''}".rstrip())
    for row in study.table(notice_table):
        print(f"Notice: {row['notice']}")
    for step in first_steps(study).values():
        if step.status(study) == TO_FILL:
            print(f"{TO_FILL} on {step.sheet.name}: {step.cells}\n  It adds: {step.adds}")
    if args.csv:
        print(f"Wrote {write_csv_files(study, args.csv)} CSV files to {args.csv}")


def shown(value: object, number_format: str) -> str:
    """A value with the decimals of its Excel format; a percentage comes without its sign."""
    if not isinstance(value, int | float):
        return "none" if value is None else str(value)
    decimals = number_format.partition(".")[2].count("0")
    return f"{value * (100 if '%' in number_format else 1):,.{decimals}f}"
