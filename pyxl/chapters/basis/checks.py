"""Declares the checks that tell whether the calibration's results agree with each other."""

from collections.abc import Callable
from dataclasses import dataclass

from pyxl.engine.result_tables import ResultTable
from pyxl.engine.study import Study
from pyxl.errors import NotYet

# Whether the check passes (None if it does not apply), and a sentence that says why.
Finding = tuple[bool | None, str]


@dataclass(frozen=True)
class ResultCheck:
    """It is made only in a workbook that has `table`."""

    label: str
    table: ResultTable
    order: int
    find: Callable[[Study], Finding]

    def __call__(self, study: Study) -> Finding:
        """A failure is also a notice, so that it reaches the command line and the cases."""
        try:
            passes, detail = self.find(study)
        except NotYet as awaited:
            return None, awaited.reason
        if passes is not None and not passes:
            study.notice(detail)
        return passes, detail


_CHECKS: list[ResultCheck] = []


def result_check(
    label: str, *, table: ResultTable, order: int
) -> Callable[[Callable[[Study], Finding]], ResultCheck]:
    def register(find: Callable[[Study], Finding]) -> ResultCheck:
        _CHECKS.append(ResultCheck(label, table, order, find))
        return _CHECKS[-1]

    return register


def waiting_checks(study: Study) -> int:
    """How many more there will be once the empty input tables have rows."""
    return sum(study.has(each.table) for each in _CHECKS) - len(result_checks(study))


def result_checks(study: Study) -> list[ResultCheck]:
    made = [c for c in _CHECKS if study.has(c.table) and not study.why_empty(c.table)]
    return sorted(made, key=lambda each: each.order)
