"""`crm-cone diff`"""

import argparse
from pathlib import Path
from typing import Any

from pyxl.commands.calculation import shown, slow_run_progress
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.compare import ChangedValue, changed_assumptions, changed_results, is_same
from pyxl.engine.layout import cell_value
from pyxl.engine.sheets import CHART_DATA, SUMMARY
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.read import read_assumptions

_CELLS_A_TABLE = 3
_MOST_TRACED_CHANGES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="the earlier workbook")
    parser.add_argument("b", type=Path, metavar="B", help="the later workbook")
    parser.add_argument("--all", action="store_true", help="list every result cell that differs")


def run(args: argparse.Namespace) -> int:
    # Both are calculated afresh, since a workbook's stored results may predate its inputs.
    a = Study(_valid_assumptions(args.a), progress=slow_run_progress())
    b = a.derive(_valid_assumptions(args.b))
    changes = list(changed_assumptions(a.assumptions, b.assumptions))
    if not changes:
        print("No assumption differs, so neither does any result.")
        return 0
    a, b = calculable(a), calculable(b)
    print(f"Assumptions ({args.a} → {args.b})")
    for change in changes:
        print(f"  {change if isinstance(change, str) else _described(b, change)}")
        if isinstance(change, ChangedValue) and 1 < len(changes) <= _MOST_TRACED_CHANGES:
            _print_effect_alone(a, change)
    print("\nHeadline results")
    print(*(f"  {line}" for line in _moved_headlines(a, b) or ["None of them changes."]), sep="\n")
    _print_tables(a, b, None if args.all else _CELLS_A_TABLE)
    return 0


def _valid_assumptions(path: Path) -> Assumptions:
    assumptions = read_assumptions(path)
    try:
        assumptions.validate()
    except CrmError as error:
        raise CrmError(f"{path}: {error}") from None
    for notice in assumptions.notices():
        print(f"Notice on {path}: {notice}")
    return assumptions


def _described(study: Study, change: ChangedValue) -> str:
    def typed(value: Any) -> str:
        if change.field.is_numeric and value is not None:
            return change.field.shown(value)
        return "blank" if value is None else str(cell_value(value))

    field = study.assumptions.units(change.sheet).field(change.field)
    unit = "" if field.kind == "fraction" else field.unit.strip("-")
    return f"{change.name}: {typed(change.before)} → {typed(change.after)} {unit}".rstrip()


def _print_effect_alone(a: Study, change: ChangedValue) -> None:
    try:
        lines = _moved_headlines(
            a, a.derive(a.assumptions.with_values({change.name: change.after}))
        )
    except CrmError:
        lines = ["cannot be calculated without the other changes"]
    for line in lines:
        print(f"      alone: {line}")


def _moved_headlines(a: Study, b: Study) -> list[str]:
    lines = []
    for each in filter(b.has, a.headlines()):
        before, after = shown_headline(a, each), shown_headline(b, each)
        old, new = before.calculate(a)[0], after.calculate(b)[0]
        if not is_same(old, new):
            unit = " → ".join(dict.fromkeys([before.unit, after.unit]))
            lines.append(f"{each.label} ({unit}): {_move(old, new, after.format)}")
    return lines


def _print_tables(a: Study, b: Study, most: int | None) -> None:
    for table in filter(b.has, a.result_tables()):
        if table.constant or table.sheet.chapter in (SUMMARY.chapter, CHART_DATA.chapter):
            continue
        if cells := list(changed_results(table, a, b)):
            print(f"\n{table.title} ({table.key}): {len(cells):,} cells differ")
            for cell in cells[:most]:
                move = _move(cell.before, cell.after, cell.column.format or "")
                print(f"  {cell.row}: {cell.column.header}: {move}")
            if most and len(cells) > most:
                print("  … --all lists the rest")


def _move(old: Any, new: Any, number_format: str) -> str:
    text = f"{shown(old, number_format)} → {shown(new, number_format)}"
    if isinstance(old, int | float) and isinstance(new, int | float):
        text += f" ({(new - old) * (100 if '%' in number_format else 1):+.3g})"
    return text
