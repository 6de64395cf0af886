"""Writes every result table of a study as a CSV file."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pyxl.engine.shown import published
from pyxl.engine.study import Study, plain
from pyxl.files import write_atomically


def write_csv_files(study: Study, folder: Path) -> int:
    """Returns how many files were written."""
    tables = study.result_tables()
    for table in tables:
        names, rows = published(study, table, study.columns(table))
        write_csv_file(folder / f"{table.key}.csv", names, (row.values() for row in rows))
    return len(tables)


def write_csv_file(path: Path, names: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(map(_inert, row) for row in rows)
    write_atomically(path, text.getvalue().encode())


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    value = plain(cell)
    return "'" + value if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
