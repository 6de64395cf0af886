"""`crm-cone export`"""

import argparse
from pathlib import Path

from pyxl.engine.export import export_assumptions
from pyxl.excel.read import read_assumptions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK", help="a .xlsm or .xlsx file")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where the files are to go")


def run(args: argparse.Namespace) -> int:
    assumptions = read_assumptions(args.workbook)
    count = export_assumptions(assumptions, args.folder)
    for notice in assumptions.notices():
        print(f"Notice: {notice}")
    print(f"Wrote {count} CSV files to {args.folder}; crm-cone build --from takes that folder")
    return 0
