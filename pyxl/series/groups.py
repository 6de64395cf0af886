"""Tells apart the series of a file that lists several zones or simulated years in its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.series import choose, zones
from pyxl.series.series import Ints
from pyxl.series.table import ADDED, Column
from pyxl.series.times.columns import YEAR
from pyxl.series.words import says

_SIMULATED = rf"\b({YEAR}|mc|mcyear|cy|scenario|sample|run|sim|simulation|draw|path|weather)\b"
_IDENTIFIER = r"\b(id|ptid|code|bus|node)\b"
_LABEL = rf"\b(sequence|zone|area|resolution)\b|{_IDENTIFIER}"
_CODE = re.compile(r"\d{5}|---|[0-9a-f]{12}|^10Y")
_FEW_REPEATS = 0.02
# These tell apart the two hours of an autumn night, which are parts of one series.
_CLOCK = r"time ?zone|\bdst|repeated hour"


@dataclass(frozen=True, eq=False)
class Groups:
    """The series in a table's rows.

    aliases: for each, what else its rows are called, such as a node's number
    rows: for each, its positions in the table
    when: the time of every row of the table
    are_years: all of them are wanted, as simulated years
    """

    columns: tuple[Column, ...]
    names: list[str]
    aliases: list[list[str]]
    rows: list[Ints]
    when: Ints
    are_years: bool

    def matching(self, wanted: str) -> list[int]:
        by_name = choose.matching([[name] for name in self.names], wanted)
        by_alias = [n for n, aliases in enumerate(self.aliases) if wanted.strip() in aliases]
        return by_alias if len(by_alias) == 1 or not by_name else by_name

    def agree(self, which: list[int], column: Column) -> bool:
        """Whether these give the same values where their times overlap, as parts of one do."""

        def conflicts(rows: Ints) -> int:
            times = self.when[rows].tolist()
            return len(set(zip(times, column.cells[rows].tolist(), strict=True))) - len(set(times))

        parts = [self.rows[n] for n in which]
        return conflicts(np.concatenate(parts)) <= sum(map(conflicts, parts))


def find_groups(
    columns: list[Column], rows: Ints, when: Ints | None, declared: str | None
) -> Groups | None:
    """Group `rows` by the columns that explain why their times (`when`) repeat.

    `declared` is the pattern of the headers that the publisher uses for that.
    """
    labels = [c for c in columns if c.content == "text" or is_label(c)]
    labels = [column for column in labels if not says(column.name, _CLOCK)]
    # With a single day across, each row is a series of its own.
    most = len(rows) if when is not None and not np.ptp(when[rows]) else max(len(rows) / 2, 2)
    if when is None:
        labels = [column for column in labels if says(column.name, _SIMULATED)]
        when = np.zeros(len(columns[0].cells) if columns else 0, np.int64)
    if not labels or _repeats(when[rows]) <= _FEW_REPEATS + min(4 / len(rows), 0.4):
        return None
    coded = {column: _codes(column, rows) for column in labels}
    coded = {c: codes for c, codes in coded.items() if 0 < codes.max() < most}
    chosen = [column for column in coded if column.is_headed(declared)]
    if not (chosen := chosen or _explaining(coded, when[rows])):
        return None
    group = _combined([coded[column] for column in chosen])
    order = np.argsort(group, kind="stable")
    cuts = np.flatnonzero(np.diff(group[order])) + 1
    members = sorted(np.split(rows[order], cuts), key=lambda own: own[0])
    are_years = all(map(_holds_years, chosen))
    names, aliases = [], []
    for first in (own[0] for own in members):
        words = [str(column.cells[first]) for column in chosen]
        aliases.append([" ".join(words), *(str(column.cells[first]) for column in coded)])
        told = (_told(column, word) for column, word in zip(chosen, words, strict=True) if word)
        names.append(" ".join(words if are_years else told) or "(blank)")
    return Groups(tuple(chosen), names, aliases, members, when, are_years)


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


def _explaining(coded: dict[Column, Ints], time: Ints) -> list[Column]:
    """The fewest columns that make each time unique: names if they suffice, and else codes."""

    def repeats(columns: list[Column]) -> float:
        return _repeats(_combined([time, *(coded[column] for column in columns)]))

    ranked = sorted(coded, key=lambda column: not says(column.name, "name"))
    chosen: list[Column] = []
    left = repeats(chosen)
    for candidates in ([column for column in ranked if not _is_code(column)], ranked):
        while left > _FEW_REPEATS and (rest := [c for c in candidates if c not in chosen]):
            after = {column: repeats([*chosen, column]) for column in rest}
            best = min(after, key=after.__getitem__)
            if after[best] >= left:
                break
            chosen, left = [*chosen, best], after[best]
    for column in chosen[:-1]:
        if repeats(others := [c for c in chosen if c is not column]) <= left:
            chosen = others
    return sorted(chosen, key=lambda column: column.content == "number")


def _is_code(column: Column) -> bool:
    if column.content == "number":
        return says(column.name, _IDENTIFIER)
    return column.position == ADDED or all(map(_CODE.search, column.sample))


def _holds_years(column: Column) -> bool:
    if column.content == "number":
        return says(column.name, _SIMULATED)
    is_named = says(column.name, _SIMULATED) or column.position == ADDED
    names = sorted(set(column.sample))
    if column.position == ADDED:
        # A file's name may hold a year for many reasons, such as when it was downloaded.
        names = [re.sub(r"\d+", "1", name) for name in names]
    return is_named and choose.are_years(names)


def _told(column: Column, cell: str) -> str:
    """A number says little without its header, and a zone's code without its name."""
    return f"{column.name} {cell}" if column.content == "number" else zones.name_of_code(cell)


def _repeats(keys: Ints) -> float:
    """The share of keys that occurred before."""
    return np.count_nonzero(np.diff(np.sort(keys)) == 0) / len(keys)


def _combined(keys: Sequence[Ints]) -> Ints:
    """One number for each combination. All the keys but the first are smaller than their count."""
    combined = keys[0] - keys[0].min()
    for key in keys[1:]:
        if combined.max() > 2**62 // len(key):
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * len(key) + key
    return combined


def _codes(column: Column, rows: Ints) -> Ints:
    known: dict[str, int] = {}
    texts = iter(column.cells[rows])
    return np.fromiter((known.setdefault(text, len(known)) for text in texts), np.int64, len(rows))
