"""The figures that came with crm-cone, today or in an earlier release, and the Source of each.

A release's figures are recorded in shipped_N.json, since its workbooks keep them. Nothing there is
written by hand.
"""

import csv
import json
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyxl.engine.cells import PLAIN_NUMBER
from pyxl.engine.edits import row_name
from pyxl.engine.input_groups import groups
from pyxl.engine.places import SOURCE
from pyxl.engine.units import EUR, declared_name
from pyxl.resources import DEFAULTS


class Shipped(NamedTuple):
    """One scalar or row. `key` is the scalar's name or the table's; `source` is a checksum."""

    key: str
    row: str
    currency: str
    source: int
    numbers: Mapping[str, float]


def checksum(source: str) -> int:
    return zlib.crc32(" ".join(source.split()).encode())


def record_path(version: int | str) -> Path:
    return Path(__file__).with_name(f"shipped_{version}.json")


@cache
def shipped() -> Mapping[str, list[Shipped]]:
    """By key."""
    found = defaultdict(list)
    for each in figures_in(DEFAULTS.parent):
        found[each.key].append(each)
    for path in sorted(Path(__file__).parent.glob(record_path("*").name)):
        for cells in json.loads(path.read_text(encoding="utf-8")):
            found[cells[0]].append(Shipped(*cells))
    return dict(found)


def figures_in(templates: Path) -> Iterator[Shipped]:
    """Those of the defaults and of every preset."""
    tables = {group.key: group for group in groups() if group.is_table}
    for folder in (templates / "defaults", *sorted(templates.glob("presets/*/"))):
        money = {row["name"]: row["value"] for row in _rows(folder / "currency.csv")}
        currency = money.get("currency", EUR)
        for path in sorted(folder.glob("*.csv")):
            group = tables.get(path.stem)
            rows = _rows(path) if group is None or group.has_source else []
            fields = group.fixed_fields if group else ()
            names = {header: declared_name(header, fields) for header in (rows[0] if rows else ())}
            for row in (each for each in rows if each.get(SOURCE)):
                cells = {names[header]: _value(cell) for header, cell in row.items()}
                if group:
                    key, name = group.key, row_name([cells.get(each) for each in group.unique])
                else:
                    key, name, cells = row["name"], "", {row["name"]: cells["value"]}
                if numbers := {n: value for n, value in cells.items() if isinstance(value, float)}:
                    yield Shipped(key, name, currency, checksum(row[SOURCE]), numbers)


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def _value(cell: str) -> float | str | None:
    return float(cell) if PLAIN_NUMBER.fullmatch(cell) else cell or None
