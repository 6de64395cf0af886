"""`crm-cone verify`"""

import argparse

from pyxl.chapters.validation.comparison import EXPLAINED, UNEXPLAINED
from pyxl.chapters.validation.validation_tables import validation, validation_summary
from pyxl.engine.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="list every figure, not just failures")


def run(args: argparse.Namespace) -> int:
    study = Study()
    rows = study.table(validation)
    for row in rows:
        if args.all or row["verdict"] == UNEXPLAINED:
            published, ours, tolerance = (
                _shown(row[k]) for k in ("published", "ours", "tolerance")
            )
            print(
                f"{row['verdict']}: {row['study']}, {row['reference']}, {row['item']}: published "
                f"{published}, ours {ours}, tolerance {tolerance} {row['unit'] or ''}".rstrip()
            )
            if row["verdict"] == EXPLAINED:
                print(f"    {row['explanation']}")
    summary = study.table(validation_summary)
    labels = [f"{row['study']}, {row['reference']}" for row in summary]
    width = max(map(len, labels))
    print(f"{'':<{width}}  match  explained  unexplained")
    for label, row in zip(labels, summary, strict=True):
        print(
            f"{label:<{width}}  {row['matches']:5}  {row['explained']:9}  {row['unexplained']:11}"
        )
    matches, explained, failures = (
        sum(row[name] for row in summary) for name in ("matches", "explained", "unexplained")
    )
    print(f"{len(rows)} figures: {matches} match, {explained} explained, {failures} unexplained.")
    return 1 if failures else 0


def _shown(value: object) -> str:
    return f"{value:.5g}" if isinstance(value, float) else "none" if value is None else str(value)
