"""Tells a line of totals that was typed in a table from the table's rows."""

import math
import re
from dataclasses import replace
from typing import Any

from pyxl.engine.cells import BadCell, number_from_text
from pyxl.engine.grid import folded, is_blank, value_at
from pyxl.engine.input_groups import Group
from pyxl.engine.places import SOURCE, Table

_TOTAL = re.compile(
    r"\b(?:(?:grand|sub|sous|eind|zwischen|gesamt)[- ]?)?"
    r"(?:total(?:s|e|en|es|i|t)?|totaal|totaux|sum(?:me|ma|a)?|som(?:me|ma|a)?|gesamt|insgesamt"
    r"|ergebnis|i alt|samlet|yhteensä|kokku|kopā|iš viso|razem|ogółem|celkem|spolu|összesen|skupaj"
    r"|ukupno|toplam|σύνολο|общо|итого|всего|разом|всього|合计|合計)\b|^[σ∑]$"
)
# Words that may stand beside it in any table, as in "Total of all bids".
_FILLERS = {"of", "all", "the", "overall", "general", "général", "generale", "capacity", "offered"}
_FILLERS |= {"tot", "together", "combined", "weighted"}
_AVERAGE = re.compile(r"\b(?:average|avg|mean|gemiddelde?|moyenne|durchschnitt|mittelwert)\b")
_WORD = re.compile(r"[^\W_]+")
# A total that was typed as a number is rounded, or a little out of date.
_NEARLY = 0.9


def without_totals(group: Group, table: Table) -> Table:
    """The table without such lines, and with a remark on each, as on each row that may be one."""
    columns = sorted(c for name, c in table.columns.items() if name != SOURCE)
    labels = {row: _label_column(group, table, row, columns) for row in table.rows}
    named = {row: column for row, column in labels.items() if column is not None}
    rows = [row for row in table.rows if row not in named]
    totals, remarks = set(), []
    for row, column in named.items():
        cell = table.cell(row, column)
        is_total = _is_total(group, table, row, column, rows)
        if is_total:
            totals.add(row)
            remedy = "If it is a row like the others, give it another name."
            remarks.append(cell.problem("This line is taken as a total, and is not read.", remedy))
        elif is_total is None:
            remedy = "If it is a total, delete it. If not, another name ends this notice."
            remarks.append(cell.problem("This line is read as a row, not as a total.", remedy))
    if not named and columns and _ends_in_bare_sums(group, table, columns[0]):
        totals.add(table.rows[-1])
        message = "This line holds the sums of the rows above it, and is not read."
        remedy = "If it is a row like the others, fill in this cell."
        remarks.append(table.cell(table.rows[-1], columns[0]).problem(message, remedy))
    kept = [row for row in table.rows if row not in totals]
    return replace(table, rows=kept, remarks=(*table.remarks, *remarks))


def _label_column(group: Group, table: Table, row: int, columns: list[int]) -> int | None:
    """The column of a row's first text, if that has a word for a total in it.

    The last line may also be one by its figures, under a name such as "All bids" or "Average".
    """
    for column in columns:
        if isinstance(cell := value_at(table.grid, row, column), str) and cell.strip():
            is_last = row == table.rows[-1]
            is_like = _TOTAL.search(folded(cell)) or (is_last and _sums_up(group, table, cell))
            return column if is_like else None
    return None


def _sums_up(group: Group, table: Table, label: str) -> bool:
    if not _is_plain(group, label):
        return False
    figures = _figures(group, table, table.rows[-1], list(table.rows[:-1]))
    is_mean = any(_is_sum(own * len(rest), rest) for own, rest in figures)
    is_summed = any(_is_sum(*each) for each in figures)
    return is_summed or (is_mean and bool(_AVERAGE.search(folded(label))))


def _is_plain(group: Group, label: str) -> bool:
    """Whether it names nothing but the table as a whole."""
    ours = folded(" ".join([group.title, *(field.header for field in group.fields)]))
    beside = set(_WORD.findall(_AVERAGE.sub("", _TOTAL.sub("", folded(label)))))
    return beside <= _FILLERS | set(_WORD.findall(ours))


def _is_total(group: Group, table: Table, row: int, column: int, others: list[int]) -> bool | None:
    """None for a row that is in doubt. Total is also a company, so its name alone does not tell."""
    cells = {
        field: value_at(table.grid, row, table.columns[field.name])
        for field in group.fixed_fields
        if field.name in table.columns
    }
    label = value_at(table.grid, row, column)
    is_plain = _is_plain(group, label)
    is_whole = all(
        _number(cell) is not None if field.is_numeric else not is_blank(cell)
        for field, cell in cells.items()
        if field.is_required
    )
    texts = [cell for field, cell in cells.items() if not field.is_numeric and cell != label]
    if is_whole and any(isinstance(text, str) and _WORD.search(text) for text in texts):
        return None if is_plain else False
    figures = _figures(group, table, row, others)
    above = [other for other in others if other < row]
    # A subtotal adds up the rows since the one before it.
    start = max((each for each in set(table.rows) - set(others) if each < row), default=-1)
    parts = (others, above, [other for other in above if other > start])
    is_summed = any(_is_sum(*each) for part in parts for each in _figures(group, table, row, part))
    if not is_plain:
        # With a cell missing that a row needs, nothing is lost by taking it as a total.
        return (None if is_whole else True) if is_summed else False
    if not _TOTAL.search(folded(label)):
        # A scenario may well be the mean of the others, and be called so.
        return True if is_summed else None
    is_near = any(
        rest and (own >= _NEARLY * sum(rest) > 0 or math.isclose(own * len(rest), sum(rest)))
        for own, rest in figures
    )
    return True if is_summed or is_near or not is_whole or not figures else None


def _ends_in_bare_sums(group: Group, table: Table, first_column: int) -> bool:
    """As Excel's AutoSum leaves them: in a last line which alone has no name."""
    if len(table.rows) < 3 or not is_blank(value_at(table.grid, table.rows[-1], first_column)):
        return False
    *others, last = table.rows
    figures = _figures(group, table, last, others)
    is_alone = not any(is_blank(value_at(table.grid, row, first_column)) for row in others)
    return is_alone and bool(figures) and all(_is_sum(*each) for each in figures)


def _figures(
    group: Group, table: Table, row: int, others: list[int]
) -> list[tuple[float, list[float]]]:
    """Each number in a row, with those of the other rows in its column."""
    numeric = [f.name for f in group.fixed_fields if f.is_numeric and f.name in table.columns]
    figures = []
    for column in [*(table.columns[name] for name in numeric), *table.open_columns.values()]:
        if (own := _number(value_at(table.grid, row, column))) is not None:
            rest = (_number(value_at(table.grid, other, column)) for other in others)
            figures.append((own, [number for number in rest if number is not None]))
    return figures


def _is_sum(own: float, rest: list[float]) -> bool:
    return len(rest) > 1 and own != 0 and math.isclose(own, sum(rest), rel_tol=1e-3)


def _number(cell: Any) -> float | None:
    try:
        return cell if isinstance(cell, float) else number_from_text(str(cell))
    except (BadCell, ValueError):
        return None
