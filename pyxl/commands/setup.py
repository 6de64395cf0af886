"""`crm-cone setup`"""

import argparse
import compileall
import shutil
from pathlib import Path

import pyxl
from pyxl.commands.calculation import slow_run_progress
from pyxl.commands.doctor import add_arguments as add_arguments
from pyxl.commands.doctor import chosen_workbooks, print_findings
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.book import Update, book_assumptions
from pyxl.excel.config_sheet import INTERPRETER_KEYS, SHEET, Installation, setting_blocks
from pyxl.excel.contents import calculate_contents
from pyxl.excel.diagnosis import diagnose, mac_script
from pyxl.excel.examples import example_results
from pyxl.excel.file.code_names import lacks_code_names
from pyxl.excel.macros import xlwings_folder
from pyxl.excel.read import open_book
from pyxl.excel.refresh import save_update


def run(args: argparse.Namespace) -> int:
    installation, workbooks = Installation.current(), chosen_workbooks(args)
    if installation.platform in INTERPRETER_KEYS:
        for path in workbooks:
            connect(path, installation)
    if installation.platform == "darwin":
        install_mac_script(installation)
    print("Warming the caches. The first time, this takes a minute or so.", flush=True)
    warm_caches()
    return print_findings(diagnose(installation, workbooks), everything=False)


def connect(path: Path, installation: Installation) -> None:
    book = open_book(path)
    book_assumptions(book)  # Refuses another kind of workbook, and a newer format.
    grid = book.grid(SHEET)
    if grid is None or path.suffix.lower() != ".xlsm":
        raise CrmError(
            f"{path.name} has no macros to connect. Give the .xlsm; to make one from this "
            f'workbook, run: crm-cone build --from "{path}"'
        )
    if (blocks := setting_blocks(grid, installation)) or lacks_code_names(book):
        save_update(path, book, Update(blocks=blocks))
    print(f"{path} uses {installation.python}")


def install_mac_script(installation: Installation) -> None:
    """Excel's sandbox starts other programs only through a script in this folder."""
    target = mac_script(installation)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(xlwings_folder() / target.name, target)
    except OSError as error:
        raise CrmError(
            f"{target} could not be written: {error.strerror}. Allow your terminal to access data "
            "from other apps (System Settings > Privacy & Security), and try again."
        ) from None


def warm_caches() -> None:
    # xlwings starts Python with -B, so a button would compile our modules at every press.
    compileall.compile_dir(Path(pyxl.__file__).parent, quiet=2)
    # A step that came from the cache would leave its kernel uncompiled.
    # A few years run every kernel, and take far less time.
    inputs = Assumptions.defaults().with_values({"weather_years": 2})
    study = Study(inputs, progress=slow_run_progress(), cache=False)
    calculate_contents(study)
    example_results(study)
