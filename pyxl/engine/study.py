"""Assumptions in, result tables out: the one orchestrator behind button, UDFs and command line."""

import functools
import math
import textwrap
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Formula, Grid
from pyxl.engine.input_groups import Picker
from pyxl.engine.lacking import Lacking
from pyxl.engine.result_tables import Column, Headline, ResultTable, Row, headlines, result_tables
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.errors import CrmError, InputError

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
P = ParamSpec("P")
_Reading = tuple[Callable[[Assumptions, Any], Any], Any]


@dataclass
class _Trace:
    """What a step read and said, which decides whether another study may use its value."""

    readings: dict[_Reading, Any] = field(default_factory=dict)
    notices: dict[str, None] = field(default_factory=dict)
    value: Any = None

    def absorb(self, other: "_Trace") -> None:
        self.readings |= other.readings
        self.notices |= other.notices


class Study:
    """Calculates each result when it is first asked for.

    `progress` is called with a line of text now and then. With `stored`, the tables that are
    declared heavy are taken from it instead of being calculated.
    """

    def __init__(
        self,
        assumptions: Assumptions | None = None,
        *,
        progress: Callable[[str], None] | None = None,
        stored: Callable[[ResultTable], list[Row]] | None = None,
    ) -> None:
        self._assumptions = assumptions or Assumptions.defaults()
        self.progress = progress or (lambda text: None)
        self._stored = stored
        self._stack = [_Trace()]
        self._own: dict[Hashable, _Trace] = {}
        self._family: dict[Hashable, list[_Trace]] = {}
        self._open_tables: list[ResultTable] = []

    def __repr__(self) -> str:
        lines = [f"Study of {self._assumptions.summary}", "Ask table(name) or frame(name) for:"]
        for chapter, tables in groupby(self.result_tables(), lambda table: table.sheet.chapter):
            keys = ", ".join(table.key for table in tables)
            lines += textwrap.wrap(
                keys, 88, initial_indent=f"  {chapter}: ", subsequent_indent="    "
            )
        return "\n".join(lines)

    def read(self, cls: type[T]) -> T:
        return self._reading(Assumptions.read, cls)

    def read_one(self, cls: type, name: str) -> Any:
        """One scalar, for a costly step that the rest of its group has no bearing on."""
        return self._reading(_one, (cls, name))

    def rows(self, cls: type[T]) -> tuple[T, ...]:
        return self._reading(Assumptions.rows, cls)

    def has(self, item: type | ResultTable | Headline, field: str | None = None) -> bool:
        """Whether the workbook has a group, table or headline, or that field of a group."""
        return self._reading(_has, (item, field))

    def result_tables(self) -> list[ResultTable]:
        """Those that the workbook has, in its order."""
        return self._reading(_result_tables, None)

    def headlines(self) -> list[Headline]:
        """Those that the workbook has, in its order."""
        return [each for each in headlines() if self.has(each)]

    def columns(self, table: ResultTable) -> list[Column]:
        """A result table's columns, without those that are left out."""
        return self._reading(Assumptions.columns, table)

    def sheet_name(self, table: ResultTable) -> str:
        """What the workbook calls the sheet of a result table."""
        return self._reading(Assumptions.sheet_name, table)

    def why_empty(self, table: ResultTable) -> str:
        """Why a result table is left empty, or "" if it is calculated."""
        return self._reading(_why_empty, table)

    def pasted(self, sheet: Sheet) -> Grid:
        return self._reading(Assumptions.pasted, sheet)

    def pick(self, picker: Picker) -> str:
        return self._reading(Assumptions.pick, picker)

    @property
    def folder(self) -> Path | None:
        """Where the workbook lies."""
        return self._reading(getattr, "folder")

    @property
    def assumptions(self) -> Assumptions:
        """All of them. A step that asks for this is never shared with another study."""
        return self._reading(_everything, None)

    def derive(self, assumptions: Assumptions) -> "Study":
        """A study of other assumptions that shares every step which they leave unchanged."""
        other = Study(assumptions, progress=self.progress, stored=self._stored)
        other._family = self._family
        return other

    def error(self, item: object, name: str, message: str, remedy: str) -> InputError:
        """An error to raise, at the cell of field `name` in a group or row that was read."""
        return InputError([self._assumptions.problem(item, name, message, remedy)])

    def notice(self, text: str) -> None:
        """Tell the analyst something that does not stop the calculation."""
        self._stack[-1].notices[text] = None

    @property
    def notices(self) -> list[str]:
        """What has been noticed in the results calculated so far."""
        return list(self._stack[-1].notices)

    def table(self, table: ResultTable | str) -> list[Row]:
        """A result table's rows, by declaration or by the name of its CSV file."""
        if isinstance(table, str):
            known = {each.key: each for each in result_tables()}
            if table not in known:
                raise CrmError(f'There is no result table "{table}". Ask for {", ".join(known)}.')
            table = known[table]
        if self._stored and table.heavy:
            return self._stored(table)
        # A result that rests on this one must meet the cause itself, not a table with no rows.
        if not self._open_tables and (reason := self.why_empty(table)):
            self.notice(reason)
            return []
        is_overview = table.sheet.chapter == SUMMARY.chapter
        depth = len(self._open_tables)
        self._open_tables += [table] * (not is_overview)
        try:
            # Copies, so that whoever changes a row changes no later result.
            return [dict(row) for row in self._run(_table_rows, table)]
        except Lacking as error:
            if error.needed_by or is_overview or self._stored or not self.has(table):
                raise
            raise error.needed_for([self.sheet_name(table)]) from None
        finally:
            del self._open_tables[depth:]

    def frame(self, table: str) -> "pd.DataFrame":
        """A result table for pandas."""
        import pandas as pd

        rows = [{name: plain(cell) for name, cell in row.items()} for row in self.table(table)]
        columns = next(each.columns for each in result_tables() if each.key == table)
        return pd.DataFrame(rows, columns=[column.name for column in columns])

    def _reading(self, read: Callable[[Assumptions, Any], Any], what: Any) -> Any:
        value = self._stack[-1].readings[read, what] = read(self._assumptions, what)
        return value

    def _run(self, function: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        key = (function, args, tuple(sorted(kwargs.items())))
        trace = self._own.get(key) or next(filter(self._holds, self._family.get(key, [])), None)
        if trace is None:
            self._stack.append(trace := _Trace())
            try:
                trace.value = function(self, *args, **kwargs)
            except CrmError:
                # A caller that recovers from the error still depends on what caused it.
                self._stack[-2].readings |= trace.readings
                raise
            finally:
                self._stack.pop()
            self._family.setdefault(key, []).append(trace)
        self._own[key] = trace
        self._stack[-1].absorb(trace)
        return trace.value

    def _holds(self, trace: _Trace) -> bool:
        return all(
            read(self._assumptions, what) == value for (read, what), value in trace.readings.items()
        )


def step(function: Callable[Concatenate[Study, P], T]) -> Callable[Concatenate[Study, P], T]:
    """Calculate a function once for each study and set of (hashable) arguments.

    The value is shared, so callers must not change it.
    """

    @functools.wraps(function)
    def run(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return study._run(function, *args, **kwargs)

    return run


def plain(cell: Any) -> Any:
    """A result cell's value, without the formula that it may carry."""
    return cell.value if isinstance(cell, Formula) else cell


def _one(assumptions: Assumptions, which: tuple[type, str]) -> Any:
    return getattr(assumptions.read(which[0]), which[1])


def _has(assumptions: Assumptions, which: tuple[Any, str | None]) -> bool:
    return assumptions.has(*which)


def _result_tables(assumptions: Assumptions, _: None) -> list[ResultTable]:
    return assumptions.result_tables()


def _why_empty(assumptions: Assumptions, table: ResultTable) -> str:
    return assumptions.emptied.get(table, "")


def _everything(assumptions: Assumptions, _: None) -> Assumptions:
    return assumptions


def _table_rows(study: Study, table: ResultTable) -> list[Row]:
    return [_tidy_row(table, row) for row in table.calculate(study)]


def _tidy_row(table: ResultTable, row: Mapping[str, Any]) -> Row:
    tidy = {column.name: _tidy(row.get(column.name)) for column in table.columns}
    if unknown := row.keys() - tidy.keys():
        raise KeyError(f"Result table {table.key} declares no column {sorted(unknown)}")
    return tidy


def _tidy(cell: Any) -> Any:
    """Python's own types only, and an empty cell where there is no finite number."""
    if hasattr(cell, "item"):
        cell = cell.item()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float) and not math.isfinite(cell):
        return None
    return None if cell == "" else cell
