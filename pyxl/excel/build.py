"""Builds fresh, fully calculated workbooks."""

import os
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel.contents import calculate_contents
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.draw.workbook import draw_workbook
from pyxl.excel.file.package import read_file
from pyxl.excel.read import open_book
from pyxl.files import keep_backup, require_unlocked, write_atomically


def workbook_paths(folder: Path) -> tuple[Path, Path]:
    return folder / "cone.xlsm", folder / "cone.xlsx"


def build_workbooks(study: Study, folder: Path) -> list[Path]:
    """Write cone.xlsm and cone.xlsx. Returns the backups made of edited files in their place."""
    xlsm, xlsx = workbook_paths(folder)
    require_unlocked(xlsm)
    require_unlocked(xlsx)
    # Calculated where the cells stand now, so that an error names the analyst's own cell.
    fresh = Fresh(calculate_contents(study.derive(study.assumptions.carried_over())))
    study.progress("Writing the workbooks")
    # An even second, which every file system can hold.
    created = datetime.fromtimestamp(time.time() // 2 * 2 - 2, UTC)
    files = {path: draw_workbook(fresh, created, macros=path == xlsm) for path in (xlsm, xlsx)}
    backups = []
    for path, data in files.items():
        if path.is_file() and not _is_as_built(path):
            backups.append(keep_backup(path, read_file(path)))
        write_atomically(path, data)
        with suppress(OSError):
            os.utime(path, (created.timestamp(), created.timestamp()))
    return backups


def _is_as_built(path: Path) -> bool:
    """A build dates the file as the workbook says it was created. Any save changes that date."""
    try:
        created = open_book(path).package.xml("docProps/core.xml").findtext("{*}created")
    except CrmError:
        return False
    return created == f"{datetime.fromtimestamp(path.stat().st_mtime, UTC):%Y-%m-%dT%H:%M:%SZ}"
