"""The options with which `build` and `recalc` import files."""

import argparse
import glob
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyxl.errors import CrmError
from pyxl.series.errors import Question
from pyxl.series.kinds import KINDS

if TYPE_CHECKING:
    from pyxl.engine.assumptions import Assumptions

READING_OPTIONS = {
    "column": ("NAME", "the column or zone to read, or part of its name; all: each is a year"),
    "unit": ("UNIT", "the unit, if the file does not state it, such as EUR/kWh or NOK/MWh"),
    "time_zone": ("ZONE", "the clock of times without an offset, such as Europe/Brussels or UTC"),
    "date_order": ("ORDER", "day-first or month-first, if dates such as 01/07 do not show it"),
}
_OPTIONS = READING_OPTIONS | {
    "eur_rate": ("RATE", "what one unit of the file's currency is worth in the workbook's"),
    "zone": ("NAME", "the market zone of the load, wind and solar files (default: the home zone)"),
    "target_year": ("YEAR", "the future year that a market model's electricity prices describe"),
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_import_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "importing files",
        "Files replace the earlier ones of their kind, zone and target year. The options that "
        "say how to read them are about --prices if it is given; for another kind write "
        "--column co2=NAME.",
    )
    for key, kind in KINDS.items():
        text = f"{kind.noun}; every rent then comes from them" if key == "prices" else kind.noun
        group.add_argument(flag_of(key), nargs="+", action="extend", metavar="FILE", help=text)
    for name, (metavar, text) in _OPTIONS.items():
        group.add_argument(flag_of(name), action="append", default=[], metavar=metavar, help=text)


def apply_import_arguments(assumptions: "Assumptions", args: argparse.Namespace) -> "Assumptions":
    kinds = [kind for kind in KINDS if getattr(args, kind)]
    options = _options_by_kind(args, kinds)
    for kind in kinds:
        from pyxl.chapters.market.store_series import import_series

        try:
            paths = _expanded(getattr(args, kind))
            assumptions = import_series(assumptions, paths, kind=kind, **options[kind])
        except Question as question:
            if kind == "prices" or len(kinds) == 1:
                raise
            example = f"{flag_of(question.option)} {kind}={_OPTIONS[question.option][0]}"
            raise CrmError(f"{question.prompt}\nGive the answer as {example}.") from None
    return assumptions


def _options_by_kind(args: argparse.Namespace, kinds: list[str]) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
    for name in _OPTIONS:
        for typed in getattr(args, name):
            prefix, equals, rest = typed.partition("=")
            prefix = prefix.replace("-", "_")
            is_prefixed = bool(equals) and prefix in KINDS
            targets = [prefix] if is_prefixed else _meant_kinds(name, kinds)
            if not targets or targets[0] not in kinds:
                files = flag_of(prefix if is_prefixed else "load" if name == "zone" else "prices")
                raise CrmError(f"{flag_of(name)} {typed} is about no file. Add {files} FILE.")
            for kind in targets:
                options[kind][name] = rest if is_prefixed else typed
    return options


def _meant_kinds(option: str, kinds: list[str]) -> list[str]:
    """What an option is about if it names no kind."""
    if option == "zone":
        return [kind for kind in kinds if not KINDS[kind].is_money]
    return ["prices"] if "prices" in kinds else kinds


def _expanded(names: list[str]) -> list[str]:
    """Windows shells leave *.csv to the program."""
    matches = {n: [] if Path(n).exists() else sorted(glob.glob(n)) for n in names}  # noqa: PTH207
    return [path for name in names for path in matches[name] or [name]]
