"""`crm-cone recalc`"""

import argparse
from pathlib import Path

from pyxl.commands.calculation import add_calculation_arguments, prepare_study, report
from pyxl.excel.book import book_assumptions
from pyxl.excel.read import open_book
from pyxl.excel.refresh import save_update
from pyxl.excel.update import plan_update
from pyxl.files import require_unlocked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK", help="a .xlsm or .xlsx file")
    add_calculation_arguments(parser)


def run(args: argparse.Namespace) -> int:
    book = open_book(args.workbook)
    require_unlocked(args.workbook)
    study = prepare_study(book_assumptions(book, args.workbook.resolve().parent), args)
    backup = save_update(args.workbook, book, plan_update(study))
    report(study, args)
    print(f"Recalculated {args.workbook}; its earlier state is kept as {backup.name}")
    return 0
