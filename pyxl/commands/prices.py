"""Say how a file of prices, load, wind, solar or fuel prices is read."""

import argparse
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyxl.commands.imports import READING_OPTIONS, flag_of
from pyxl.series.kinds import KINDS

if TYPE_CHECKING:
    from pyxl.series.series import Series

_MOST_YEARS_SHOWN = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a file as it was downloaded")
    parser.add_argument(
        "--kind", choices=list(KINDS), default="prices", help="what it holds (default: prices)"
    )
    for name, (metavar, text) in READING_OPTIONS.items():
        parser.add_argument(flag_of(name), metavar=metavar, help=text)
    parser.add_argument(
        "--marginal-cost",
        type=_finite,
        default=80.0,
        metavar="X",
        help="per MWh, for the rent over the whole file (default: 80)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    from pyxl.series.reader import read_series
    from pyxl.series.series import ReadOptions

    answers = {name: getattr(args, name) for name in READING_OPTIONS}
    series = read_series(args.file, ReadOptions(args.kind, **answers))
    facts = _facts(series, args.marginal_cost)
    print(json.dumps(facts, indent=2) if args.json else _text(facts, series.currency))
    return 0


def _finite(text: str) -> float:
    try:
        if math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" is not a number')


def _facts(series: "Series", marginal_cost: float) -> dict[str, Any]:
    from pyxl.series.findings import period_of
    from pyxl.series.hourly import hourly_years

    noun = "price" if series.kind.is_money else "value"
    facts: dict[str, Any] = {
        "file": series.name,
        "kind": series.kind.key,
        "column": series.column,
        "unit": series.unit,
        "currency": series.currency if series.kind.is_money else None,
        "period": period_of(series),
        "step_h": series.step_h,
        "hours": int(series.hours) if series.hours.is_integer() else series.hours,
        f"mean_{noun}": series.mean,
        f"min_{noun}": series.minimum,
        f"max_{noun}": series.maximum,
    }
    if series.kind.key == "prices":
        facts["marginal_cost"] = marginal_cost
        facts["rent_eur_per_kw"] = series.rent_per_kw(marginal_cost)
    facts["years"] = [
        {"year": year.label, "hours": year.hours, "mean": float(year.known.mean())}
        for year in hourly_years(series)
    ]
    return facts | {"notes": series.report.notes, "warnings": series.report.warnings}


def _text(facts: dict[str, Any], currency: str) -> str:
    from pyxl.series.findings import step_name

    noun = "price" if "mean_price" in facts else "value"
    digits = 3 if KINDS[facts["kind"]].quantity == "share" else 2
    rows = [
        ("File", facts["file"]),
        ("Column", facts["column"]),
        ("Period", f"{facts['period']}, {step_name(facts['step_h'])} values"),
        ("Hours", f"{facts['hours']:,}"),
    ]
    for label, key in (("Mean", "mean"), ("Lowest", "min"), ("Highest", "max")):
        rows.append((label, f"{facts[f'{key}_{noun}']:,.{digits}f} {facts['unit']}"))
    if "rent_eur_per_kw" in facts:
        cost = f"{facts['marginal_cost']:g} {facts['unit']}"
        rows.append(
            (
                "Rent",
                f"{facts['rent_eur_per_kw']:,.2f} {currency}/kW above {cost}, over the whole file",
            )
        )
    years = facts["years"]
    for year in years[:_MOST_YEARS_SHOWN]:
        rows.append((year["year"], f"{year['hours']:,} hours, mean {year['mean']:,.{digits}f}"))
    if len(years) > _MOST_YEARS_SHOWN:
        rows.append(("", f"and {len(years) - _MOST_YEARS_SHOWN} more years"))
    rows += [("Note", note) for note in facts["notes"]]
    rows += [("Warning", warning) for warning in facts["warnings"]]
    return "\n".join(f"{label:<9} {text}" for label, text in rows)
