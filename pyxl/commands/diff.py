"""`crm-cone diff`"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyxl.chapters.cases.bridge import DECIMALS, Bridge, bridge
from pyxl.commands.calculation import shown, slow_run_progress
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.compare import changed_results, is_same, other_differences
from pyxl.engine.result_files import write_csv_file
from pyxl.engine.sheets import CHART_DATA, SUMMARY
from pyxl.engine.shown import shown_headline
from pyxl.engine.study import Study
from pyxl.engine.units import units_of
from pyxl.errors import CrmError
from pyxl.excel.read import read_assumptions

_INPUTS_A_STEP = 12
_CSV_FIGURES = ("net_cone_eur_per_kw_y", "global_cap_eur_per_kw_y")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="the earlier workbook or folder")
    parser.add_argument("b", type=Path, metavar="B", help="the later workbook or folder")
    parser.add_argument(
        "--all", action="store_true", help="list every input and result cell that differs"
    )
    parser.add_argument("--csv", type=Path, metavar="DIR", help="also write bridge.csv")


def run(args: argparse.Namespace) -> int:
    # Both are calculated afresh, since a workbook's stored results may predate its inputs.
    a = Study(valid_assumptions(args.a), progress=slow_run_progress())
    b = a.derive(valid_assumptions(args.b))
    found = bridge(a, b)
    if found.steps:
        with _named(args.a):
            a = calculable(a)
        with _named(args.b):
            b = calculable(b)
        print(f"From A ({args.a}) to B ({args.b})\n")
        _print_bridge(found)
        _print_inputs(found, None if args.all else _INPUTS_A_STEP)
        print("\nHeadline results", *_moved_headlines(a, b), sep="\n  ")
        _print_tables(a, b, lists_cells=args.all)
    else:
        print("No assumption differs, so neither does any result.")
    for sentence in other_differences(a.assumptions, b.assumptions):
        print(sentence)
    for path, study in ((args.a, a), (args.b, b)):
        for notice in study.assumptions.notices():
            print(f"Notice on {path}: {notice}")
    if args.csv:
        _write_bridge(found, b, args.csv / "bridge.csv")
    return 0


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except CrmError as error:
        raise CrmError(f"{path}: {error}") from None


def valid_assumptions(path: Path) -> Assumptions:
    assumptions = read_assumptions(path)
    with _named(path):
        assumptions.validate()
    return assumptions


def _print_bridge(found: Bridge) -> None:
    title = f"{found.unit}, de-rated"
    width = max(len(title), *(len(bar.label) + 2 for bar in found.steps))
    print(f"{title:<{width}}  {'Net CONE':>10}  {'Global price cap':>16}")
    for bar in found.bars:
        is_step = bar in found.steps
        net, cap = (
            "none" if value is None else f"{value:{'+' * (is_step and value != 0)},.{DECIMALS}f}"
            for value in bar.shown
        )
        print(f"{'  ' * is_step + bar.label:<{width}}  {net:>10}  {cap:>16}")
        for sentence in bar.switches:
            print(f"    {sentence}")
    print("", *found.notes, sep="\n")


def _print_inputs(found: Bridge, most: int | None) -> None:
    print("\nChanged inputs")
    for step in (each for each in found.steps if each.inputs):
        print(f"  {step.label}", *step.inputs[:most], sep="\n    ")
        if most and (rest := step.inputs[most:]):
            sheets = ", ".join(dict.fromkeys(each.sheet.name for each in rest))
            print(f"    … and {len(rest):,} more on {sheets}: --all lists them")


def _write_bridge(found: Bridge, b: Study, path: Path) -> None:
    rows = [
        [
            ". ".join([bar.label, " ".join(bar.switches)]) if bar.switches else bar.label,
            *(getattr(bar, name) for name in _CSV_FIGURES),
        ]
        for bar in found.bars
    ]
    write_csv_file(path, ["step", *map(units_of(b).name, _CSV_FIGURES)], rows)
    print(f"Wrote {path}")


def _moved_headlines(a: Study, b: Study) -> list[str]:
    lines = []
    for each in dict.fromkeys([*b.headlines(), *a.headlines()]):
        before, after = shown_headline(a, each), shown_headline(b, each)
        old = before.calculate(a)[0] if a.has(each) else None
        new = after.calculate(b)[0] if b.has(each) else None
        if old is not None and new is not None and before.unit != after.unit:
            move = f"{shown(old, before.format)} {before.unit} → {shown(new, after.format)}"
            lines.append(f"{each.label}: {move} {after.unit}")
        elif not is_same(old, new):
            own = before if new is None else after
            unit = f" ({own.unit})" if own.unit else ""
            lines.append(f"{each.label}{unit}: {_move(old, new, own.format)}")
    return lines or ["None of them changes."]


def _print_tables(a: Study, b: Study, *, lists_cells: bool) -> None:
    counts, one_sided = [], []
    for table in dict.fromkeys([*b.result_tables(), *a.result_tables()]):
        if table.constant or table.sheet.chapter in (SUMMARY.chapter, CHART_DATA.chapter):
            continue
        title = f"{table.sheet.name}: {table.title}"
        if not (a.has(table) and b.has(table)):
            one_sided.append(f"{title}: only in {'A' if a.has(table) else 'B'}")
        elif cells := list(changed_results(table, a, b)):
            counts.append(len(cells))
            if lists_cells:
                print(f"\n{title}: {len(cells):,} cells differ")
                for cell in cells:
                    move = _move(cell.before, cell.after, cell.column.format or "")
                    print(f"  {cell.row}: {cell.column.header}: {move}")
    if lists_cells:
        print("", *one_sided, sep="\n")
    elif counts or one_sided:
        alone = f" Tables that only one side has: {len(one_sided)}." * bool(one_sided)
        print(f"\nResult cells that differ: {sum(counts):,}.{alone} --all lists them.")


def _move(old: Any, new: Any, number_format: str) -> str:
    text = f"{shown(old, number_format)} → {shown(new, number_format)}"
    if isinstance(old, int | float) and isinstance(new, int | float):
        change = (new - old) * (100 if "%" in number_format else 1)
        text += f" ({change:+,.0f})" if abs(change) >= 100 else f" ({change:+.3g})"
    return text
