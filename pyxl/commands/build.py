"""`crm-cone build`"""

import argparse
from pathlib import Path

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
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--from",
        dest="workbook",
        type=Path,
        default=TEMPLATE,
        metavar="WORKBOOK",
        help="take the assumptions from this workbook or folder, instead of the template",
    )
    start.add_argument("--preset", metavar="NAME", help="build a compact workbook for one market")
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
    found = (
        read_assumptions(args.workbook) if args.preset is None else Assumptions.preset(args.preset)
    )
    assumptions = found.carried_over()
    study = prepare_study(assumptions, args, values)
    backups = build_workbooks(study, args.output)
    report(study, args)
    if dropped := [t.title for t in assumptions.result_tables() if not study.has(t)]:
        print(f"Left out, as their inputs are: {'; '.join(dropped)}")
    for backup in backups:
        print(f"An edited workbook stood in the way; it is kept as {backup}")
    print("Wrote {} and {}".format(*workbook_paths(args.output)))
    return 0


def _name_and_value(setting: str) -> tuple[str, str]:
    # A row's name may hold "=" too.
    equals = setting.find("=", setting.rfind("].") + 1)
    if equals < 0:
        raise CrmError(f'--set "{setting}" has no value. Write NAME=VALUE, as in gas_price=30.')
    return setting[:equals], setting[equals + 1 :]
