"""Tells apart the series of a file that lists several zones or simulated years in its rows."""

from dataclasses import dataclass

import numpy as np

from pyxl.series import limits
from pyxl.series.choose import are_years
from pyxl.series.series import Ints
from pyxl.series.table import Column
from pyxl.series.time_columns import YEAR
from pyxl.series.words import says

_SIMULATED = rf"\b({YEAR}|mc|mcyear|cy|scenario|sample|run|sim|simulation|draw|path|weather)\b"
_LABEL = r"\b(sequence|zone|area|bus|node|id|resolution)\b"
_FEW_REPEATS = 0.02


@dataclass(frozen=True, eq=False)
class Groups:
    """`rows` has the positions of each named group. `are_years`: all of them are wanted."""

    columns: tuple[Column, ...]
    names: list[str]
    rows: list[Ints]
    are_years: bool


def find_groups(columns: list[Column], rows: Ints, when: Ints | None) -> Groups | None:
    """Group `rows` by the columns that explain why their times (`when`) repeat."""
    if when is not None and _repeats(when) <= _FEW_REPEATS + 4 / len(when):
        return None
    labels = [c for c in columns if c.content == "text" or is_label(c)]
    if when is None:
        labels = [column for column in labels if says(column.name, _SIMULATED)]
    key = np.zeros(len(rows), np.int64) if when is None else np.unique(when, return_inverse=True)[1]
    coded = {column: _codes(column, rows) for column in labels}
    coded = {c: codes for c, codes in coded.items() if 0 < codes.max() < max(len(rows) / 2, 2)}
    chosen: list[Column] = []
    group = np.zeros(len(rows), np.int64)
    while coded and _repeats(key * len(rows) + group) > _FEW_REPEATS:
        joined = {c: _compact(group * len(rows) + codes) for c, codes in coded.items()}
        best = min(joined, key=lambda c: _repeats(key * len(rows) + joined[c]))
        if _repeats(key * len(rows) + joined[best]) >= _repeats(key * len(rows) + group):
            break
        chosen.append(best)
        group = joined[best]
        del coded[best]
    if not chosen:
        return None
    order = np.argsort(group, kind="stable")
    members = sorted(np.split(order, np.flatnonzero(np.diff(group[order])) + 1), key=lambda m: m[0])
    names = [" ".join(str(column.cells[rows[m[0]]]) for column in chosen) for m in members]
    is_simulated = all(
        says(c.name, _SIMULATED) and (c.content == "number" or are_years(sorted(set(c.sample))))
        for c in chosen
    )
    if is_simulated:
        limits.check_years(len(names))
    return Groups(tuple(chosen), names, members, is_simulated)


def is_label(column: Column) -> bool:
    """Whether a column of whole numbers names a year, a run or a zone, and holds no values."""
    is_short = len(column.name.split()) <= 3 and not says(column.name, r"\d|price|eur|mw")
    is_named = says(column.name, _SIMULATED) or says(column.name, _LABEL)
    is_whole = all(text.removesuffix(".0").isdigit() for text in column.sample)
    return column.content == "number" and is_short and is_named and is_whole


def restarts(when: Ints) -> list[Ints]:
    """The positions of each block, if the same times are listed again and again."""
    cuts = np.flatnonzero(when == when[0])[1:]
    blocks = np.split(np.arange(len(when)), cuts)
    is_repeated = len(blocks[0]) >= 24 and all(
        np.array_equal(when[b], when[blocks[0]]) for b in blocks
    )
    return blocks if is_repeated else [np.arange(len(when))]


def _repeats(keys: Ints) -> float:
    """The share of keys that occurred before."""
    return np.count_nonzero(np.diff(np.sort(keys)) == 0) / len(keys)


def _compact(keys: Ints) -> Ints:
    return np.unique(keys, return_inverse=True)[1]


def _codes(column: Column, rows: Ints) -> Ints:
    known: dict[str, int] = {}
    texts = iter(column.cells[rows])
    return np.fromiter((known.setdefault(text, len(known)) for text in texts), np.int64, len(rows))
