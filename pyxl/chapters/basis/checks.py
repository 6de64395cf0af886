"""Declares the checks that tell whether the calibration's results agree with each other."""

from collections.abc import Callable
from dataclasses import dataclass

from pyxl.engine.result_tables import ResultTable
from pyxl.engine.study import Study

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
        passes, detail = self.find(study)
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


def result_checks(study: Study) -> list[ResultCheck]:
    made = [c for c in _CHECKS if study.has(c.table) and not study.why_empty(c.table)]
    return sorted(made, key=lambda each: each.order)
