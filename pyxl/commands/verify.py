"""`crm-cone verify`"""

import argparse

from pyxl.chapters.validation.comparison import UNEXPLAINED
from pyxl.chapters.validation.validation_tables import (
    COUNTS,
    independent_count,
    validation,
    validation_evidence,
)
from pyxl.engine.result_tables import Row
from pyxl.engine.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="list every figure, not just failures")


def run(args: argparse.Namespace) -> int:
    study = Study(cache=False)
    rows = study.table(validation)
    failures = [row for row in rows if row["verdict"] == UNEXPLAINED]
    for row in rows if args.all else failures:
        _print_figure(row)
    studies = study.table(validation_evidence)
    width = max(len(row["study"]) for row in studies)
    headers = {column.name: column.name.replace("_", " ") for column in COUNTS}
    print(" " * width, *headers.values(), sep="  ")
    for row in studies:
        counts = (f"{row[name]:{len(header)}}" for name, header in headers.items())
        print(f"{row['study']:<{width}}", *counts, sep="  ")
    print(independent_count(study))
    return 1 if failures else 0


def _print_figure(row: Row) -> None:
    published, ours, tolerance = (_shown(row[key]) for key in ("published", "ours", "tolerance"))
    repeated = "" if row["counted"] == "yes" else ", counted elsewhere"
    print(
        f"{row['verdict']}: {row['study']}, {row['reference']}, {row['item']}: published "
        f"{published}, ours {ours}, tolerance {tolerance} {row['unit'] or ''}".rstrip(),
        f"({row['evidence']}{repeated})",
    )
    if row["explanation"]:
        print(f"    {row['explanation']}")


def _shown(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else "none" if value is None else str(value)
