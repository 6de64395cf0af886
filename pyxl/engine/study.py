"""Assumptions in, result tables out: the one orchestrator behind button, UDFs and command line."""

import functools
import math
import textwrap
from collections.abc import Callable, Mapping
from itertools import groupby
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import pyxl
from pyxl.cache_folder import CacheFolder, cache_path
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Formula, Grid
from pyxl.engine.input_groups import Picker
from pyxl.engine.lacking import Lacking
from pyxl.engine.provenance import is_as_shipped, is_started_blank
from pyxl.engine.result_tables import Column, Headline, ResultTable, Row, headlines, result_tables
from pyxl.engine.sheets import SUMMARY, Sheet
from pyxl.engine.shown import published
from pyxl.engine.traces import Call, Family, Trace, reader, traced
from pyxl.errors import CrmError, InputError, NotYet

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

T = TypeVar("T")
P = ParamSpec("P")
_OF_BASE_CASE: set[Callable[..., Any]] = set()


class Study:
    """Calculates each result when it is first asked for.

    `progress` is called with a line of text now and then. With `stored`, the tables that are
    declared heavy are taken from it instead of being calculated. Unless `cache` is False, costly
    steps are kept in the user's cache folder, and taken from there while their inputs stay.
    """

    def __init__(
        self,
        assumptions: Assumptions | None = None,
        *,
        progress: Callable[[str], None] | None = None,
        stored: Callable[[ResultTable], list[Row]] | None = None,
        cache: bool = True,
    ) -> None:
        self._assumptions = assumptions or Assumptions.defaults()
        self.progress = progress or (lambda text: None)
        self._stored = stored
        # Neither stored tables nor what a subclass makes up are traced, so neither may be kept.
        path = cache_path() if cache and stored is None and type(self) is Study else None
        self._family = Family(CacheFolder(path) if path else None)
        self._stack = [Trace()]
        self._own: dict[Call, Trace] = {}
        self._failed: set[Call] = set()
        self._seconds_in_steps = 0.0
        self._open_tables = 0
        self._base_case: Study | None = None

    def __repr__(self) -> str:
        lines = [f"Study of {self._assumptions.summary}", "Ask table(name) or frame(name) for:"]
        for chapter, tables in groupby(self.result_tables(), lambda table: table.sheet.chapter):
            keys = ", ".join(table.key for table in tables)
            lines += textwrap.wrap(
                keys, 88, initial_indent=f"  {chapter}: ", subsequent_indent="    "
            )
        return "\n".join(lines)

    def read(self, cls: type[T]) -> T:
        return self._reading(_read, cls)

    def read_one(self, cls: type, name: str) -> Any:
        """One scalar, for a costly step that the rest of its group has no bearing on."""
        return self._reading(_one, cls, name)

    def rows(self, cls: type[T]) -> tuple[T, ...]:
        return self._reading(_rows, cls)

    def get(self, name: str) -> Any:
        """One value, by defined name or as `table[row].column`."""
        return self._reading(_get, name)

    def is_as_shipped(self, name: str) -> bool:
        """Whether a numeric scalar still has a value and a Source that we gave it."""
        return self._reading(_is_as_shipped, name)

    def has(self, item: type | ResultTable | Headline, field: str | None = None) -> bool:
        """Whether the workbook has a group, table or headline, or that field of a group."""
        return self._reading(_has, item, field)

    def result_tables(self) -> list[ResultTable]:
        """Those that the workbook has, in its order."""
        return list(self._reading(_result_tables))

    def headlines(self) -> list[Headline]:
        """Those that the workbook has, in its order."""
        return list(self._reading(_headlines))

    def columns(self, table: ResultTable) -> list[Column]:
        """A result table's columns, without those that are left out."""
        return list(self._reading(_columns, table))

    def sheet_name(self, item: ResultTable | Sheet) -> str:
        """What the workbook calls a sheet, or that of a result table."""
        return self._reading(_sheet_name, item)

    def why_empty(self, table: ResultTable) -> str:
        """Why a result table is left empty, or "" if it is calculated."""
        return self._reading(_why_empty, table)

    def pasted(self, sheet: Sheet) -> Grid:
        return self._reading(_pasted, sheet)

    def pick(self, picker: Picker) -> str:
        return self._reading(_pick, picker)

    @property
    def folder(self) -> Path | None:
        """Where the workbook lies."""
        return self._reading(_folder)

    @property
    def assumptions(self) -> Assumptions:
        """All of them. A step that asks for this is never shared with another study."""
        return self._reading(_everything)

    def derive(self, assumptions: Assumptions) -> "Study":
        """A study of other assumptions that shares every step which they leave unchanged."""
        other = Study(assumptions, progress=self.progress, stored=self._stored, cache=False)
        other._family = self._family
        return other

    def case(self, values: Mapping[str, Any]) -> "Study":
        """With these values typed. Its costly steps may start from what this study has found."""
        other = self.derive(self.assumptions.with_values(values))
        other._base_case = self._base_case or self
        return other

    def error(self, item: object, name: str, message: str, remedy: str) -> InputError:
        """An error to raise, at the cell of field `name` in a group or row that was read."""
        return InputError([self.assumptions.problem(item, name, message, remedy)])

    def notice(self, text: str) -> None:
        """Tell the analyst something that does not stop the calculation."""
        self._stack[-1].notices[text] = None

    @property
    def notices(self) -> list[str]:
        """What has been noticed in reading the inputs, and in the results calculated so far."""
        return [*self._reading(_notices), *self._stack[-1].notices]

    def table(self, table: ResultTable | str) -> list[Row]:
        """A result table's rows, by declaration or by the name of its CSV file.

        By name they are as in that file: in the workbook's currency and unit of prices.
        """
        if isinstance(table, str):
            known = {each.key: each for each in result_tables()}
            if table not in known:
                raise CrmError(f'There is no result table "{table}". Ask for {", ".join(known)}.')
            return self._published(known[table])[1]
        if self._stored and table.heavy:
            return self._stored(table)
        # A result that rests on this one must meet the cause itself, not a table with no rows.
        if not self._open_tables and (reason := self.why_empty(table)):
            self._share_with_none()
            self.notice(reason)
            return []
        is_overview = table.sheet.chapter == SUMMARY.chapter
        self._open_tables += not is_overview
        try:
            # Copies, so that whoever changes a row changes no later result.
            return [dict(row) for row in self._run(_table_rows, table)]
        except Lacking as error:
            if error.needed_by or is_overview or self._stored or not self.has(table):
                raise
            raise error.needed_for([self.sheet_name(table)]) from None
        finally:
            self._open_tables -= not is_overview

    def frame(self, table: str) -> "pd.DataFrame":
        """A result table for pandas."""
        import pandas as pd

        rows = [{name: plain(cell) for name, cell in row.items()} for row in self.table(table)]
        declared = next(each for each in result_tables() if each.key == table)
        return pd.DataFrame(rows, columns=self._published(declared)[0])

    def _published(self, table: ResultTable) -> tuple[list[str], list[Row]]:
        """As in its CSV file, where a result that waits for an input has no rows."""
        try:
            return published(self, table)
        except Lacking as error:
            if not (isinstance(error, NotYet) or is_started_blank(self._assumptions)):
                raise
        # The overview's tables repeat the others, so all of those have to be tried first.
        is_overview = table.sheet.chapter == SUMMARY.chapter
        others = (each for each in self.result_tables() if each.sheet.chapter != SUMMARY.chapter)
        study = self
        for each in others if is_overview else [table]:
            try:
                study.table(each)
            except Lacking as error:
                if not may_be_left_empty(study.assumptions, each, error):
                    raise
                self.notice(error.reason)
                study = study.derive(study.assumptions.with_empty_result(each, error.reason))
        return published(study, table)

    def plot(self, table: str, number: int = 1) -> "Figure":
        """A result table's chart, as a matplotlib figure. `number` picks one of several."""
        return pyxl._plot_table(self, table, number)

    def _reading(self, read: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        try:
            return self._run(read, *args, **kwargs)
        except CrmError:
            # The error names a cell, and a caller may put that in a result.
            self._share_with_none()
            raise

    def _share_with_none(self) -> None:
        self._run(_everything)

    def _run(self, function: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        call = self._family.call(function, args, tuple(sorted(kwargs.items())) if kwargs else ())
        trace = self._own.get(call) or self._obtain(call)
        self._stack[-1].rest_on(call, trace)
        return trace.value

    def _obtain(self, call: Call) -> Trace:
        started, before = perf_counter(), self._seconds_in_steps
        try:
            if call.function in _OF_BASE_CASE:
                trace = self._family.reading(call.on(self._base_case or self))
            elif call.is_reading:
                trace = self._family.reading(call.on(self._assumptions))
            else:
                trace = self._family.find(call, self._is_met) or self._calculate(call)
        finally:
            self._seconds_in_steps = before + perf_counter() - started
        self._own[call] = trace
        return trace

    def _calculate(self, call: Call) -> Trace:
        started, before = perf_counter(), self._seconds_in_steps
        self._stack.append(trace := Trace())
        try:
            trace.value = call.on(self)
        except Exception:
            # A caller that recovers from the error still depends on what caused it.
            self._stack[-2].conditions |= trace.conditions
            raise
        finally:
            self._stack.pop()
        self._family.add(call, trace, perf_counter() - started - (self._seconds_in_steps - before))
        return trace

    def _is_met(self, call: Call, digest: str) -> bool:
        if call not in self._own and call not in self._failed:
            # Whatever the check reads or notices is no part of the step that is running.
            self._stack.append(Trace())
            self._open_tables += 1
            try:
                self._obtain(call)
            except Exception:
                # The calculation will meet this error itself, and raise or handle it.
                self._failed.add(call)
            finally:
                self._open_tables -= 1
                self._stack.pop()
        return call in self._own and self._own[call].digest == digest


def step(function: Callable[Concatenate[Study, P], T]) -> Callable[Concatenate[Study, P], T]:
    """Calculate a function once for each study and set of (hashable) arguments.

    The value is shared, so callers must not change it. It may also be kept for later runs, so the
    function must take all that can vary from its arguments and the study, or through `outside`.
    """
    traced(function)

    @functools.wraps(function)
    def run(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return study._run(function, *args, **kwargs)

    return run


def outside(function: Callable[P, T]) -> Callable[Concatenate[Study, P], T]:
    """Declare a look at something outside the workbook, such as a file's checksum.

    Call it with the study first. Each study looks again, and repeats the steps that saw otherwise.
    """

    @reader
    @functools.wraps(function)
    def read(_: Assumptions, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return function(*args, **kwargs)

    def look(study: Study, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return study._reading(read, *args, **kwargs)

    return look


def of_base_case(function: Callable[[Study], T]) -> Callable[[Study], T]:
    """Declare a question that a case asks of its base case, and any other study of itself.

    The answer must be small. It counts as an input, so a result never depends on what is cached.
    """
    _OF_BASE_CASE.add(reader(function))
    return lambda study: study._run(function)


def may_be_left_empty(inputs: Assumptions, table: ResultTable, cause: Lacking) -> bool:
    return cause.is_empty and (not table.essential or is_started_blank(inputs))


def cache_folder_of(study: Study) -> CacheFolder | None:
    return study._family.folder


def takes_stored_tables(study: Study) -> bool:
    """Whether it is a worksheet function's study, which must reach heavy steps through a table."""
    return study._stored is not None


def plain(cell: Any) -> Any:
    """A result cell's value, without the formula that it may carry."""
    return cell.value if isinstance(cell, Formula) else cell


_read = reader(Assumptions.read)
_rows = reader(Assumptions.rows)
_get = reader(Assumptions.get)
_has = reader(Assumptions.has)
_result_tables = reader(Assumptions.result_tables)
_columns = reader(Assumptions.columns)
_sheet_name = reader(Assumptions.sheet_name)
_pasted = reader(Assumptions.pasted)
_pick = reader(Assumptions.pick)
_notices = reader(Assumptions.notices)


@reader
def _one(assumptions: Assumptions, cls: type, name: str) -> Any:
    return getattr(assumptions.read(cls), name)


@reader
def _is_as_shipped(assumptions: Assumptions, name: str) -> bool:
    return is_as_shipped(assumptions, name)


@reader
def _headlines(assumptions: Assumptions) -> list[Headline]:
    return [each for each in headlines() if assumptions.has(each)]


@reader
def _why_empty(assumptions: Assumptions, table: ResultTable) -> str:
    return assumptions.emptied.get(table, "")


@reader
def _folder(assumptions: Assumptions) -> Path | None:
    return assumptions.folder


@reader
def _everything(assumptions: Assumptions) -> Assumptions:
    return assumptions


@traced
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
