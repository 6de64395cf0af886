"""`crm-cone build`"""

import argparse
from pathlib import Path

from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.parts import PRICE_IMPORT
from pyxl.commands.adding import list_parts, report_added_parts
from pyxl.commands.calculation import add_calculation_arguments, prepare_study, report
from pyxl.engine.assumptions import Assumptions
from pyxl.errors import CrmError
from pyxl.excel.build import build_workbooks, workbook_paths
from pyxl.excel.read import read_assumptions
from pyxl.resources import TEMPLATE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("build"), metavar="DIR", help="default: build"
    )
    parser.add_argument(
        "--from",
        dest="workbook",
        type=Path,
        metavar="WORKBOOK",
        help="take the assumptions from this workbook or folder, instead of the template",
    )
    parser.add_argument(
        "--preset",
        metavar="NAME",
        help="build a compact workbook for one market: blank, belgium, gb or pjm. A folder after "
        "--from then holds only what differs from it",
    )
    parser.add_argument(
        "--add",
        action="append",
        default=[],
        metavar="PART",
        help='add a part, such as "Cash flows", and those that it needs; may be repeated',
    )
    parser.add_argument(
        "--list-parts", action="store_true", help="list the parts for --add, and build nothing"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change an assumption: gas_price=30, or table[row].column=VALUE; may be repeated",
    )
    add_calculation_arguments(parser)


def run(args: argparse.Namespace) -> int:
    values = dict(map(_name_and_value, args.set))
    before = _start(args.workbook, args.preset).carried_over()
    if args.list_parts:
        list_parts(before if args.workbook or args.preset else None)
        return 0
    names = args.add + [PRICE_IMPORT] * bool(args.prices and not before.has(ImportedFile))
    assumptions = before.with_parts(*names) if names else before
    study = prepare_study(assumptions, args, values)
    backups = build_workbooks(study, args.output)
    report(study, args)
    if names:
        report_added_parts(before, study, names)
    if dropped := [t.title for t in assumptions.result_tables() if not study.has(t)]:
        print(f"Left out, as their inputs are: {'; '.join(dropped)}")
    for backup in backups:
        print(f"An edited workbook stood in the way; it is kept as {backup}")
    print("Wrote {} and {}".format(*workbook_paths(args.output)))
    return 0


def _start(path: Path | None, preset: str | None) -> Assumptions:
    if preset is None:
        return read_assumptions(path or TEMPLATE)
    if path is None:
        return Assumptions.preset(preset)
    if path.is_file():
        raise CrmError("--preset is not allowed with a workbook after --from. Give only one.")
    return Assumptions.from_folder(path, preset=preset)


def _name_and_value(setting: str) -> tuple[str, str]:
    # A row's name may hold "=" too.
    equals = setting.find("=", setting.rfind("].") + 1)
    if equals < 0:
        raise CrmError(f'--set "{setting}" has no value. Write NAME=VALUE, as in gas_price=30.')
    return setting[:equals], setting[equals + 1 :]
