"""`crm-cone report`"""

import argparse
from pathlib import Path

from pyxl.commands.calculation import slow_run_progress
from pyxl.commands.diff import valid_assumptions
from pyxl.engine.study import Study
from pyxl.excel.read import read_assumptions
from pyxl.report.write import write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "workbook", type=Path, metavar="WORKBOOK", help="a .xlsm or .xlsx file, or a folder"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("report.docx"),
        metavar="FILE.docx",
        help="default: report.docx",
    )
    parser.add_argument(
        "--since",
        type=Path,
        metavar="OLD",
        help="explain the changes since this workbook or folder",
    )


def run(args: argparse.Namespace) -> int:
    # Calculated afresh, since a workbook's stored results may predate its inputs.
    study = Study(read_assumptions(args.workbook), progress=slow_run_progress())
    earlier = valid_assumptions(args.since) if args.since else None
    print(write_report(study, args.output, since=earlier))
    return 0
