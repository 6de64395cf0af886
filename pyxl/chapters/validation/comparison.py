"""A published figure beside ours: the verdict on the difference, and what a match would prove."""

import csv
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from functools import cache
from pathlib import Path

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.resources import import_modules

MATCHES, EXPLAINED = "matches", "explained"
NOT_REPRODUCED, UNEXPLAINED = "not reproduced", "UNEXPLAINED"


class Evidence(StrEnum):
    """How our figure came about. Only an independent match tests the model."""

    # Calculated from the source's inputs, with nothing chosen by looking at this figure.
    INDEPENDENT = "independent"
    # A parameter, curve or sample was fitted to this figure, or found by a search for it.
    FITTED = "fitted"
    # An unstated input or convention was worked out from this figure or from its parts.
    INFERRED = "inferred from the result"
    # The figure is one of our inputs, or a sum of them.
    INPUT = "an input repeated"
    # Never declared: `Comparison.weight` finds it.
    LOOSE = "too loose to fail"


@dataclass(frozen=True)
class Explanation:
    """Why a figure differs, and the largest difference (as the tolerance is given) it covers.

    A reason with no such bound explains nothing, so the figure is not reproduced. Nor is it with
    `comparable=False`, for a figure that we know we calculate in another way: if it comes close,
    that is chance.
    """

    reason: str
    up_to: float = math.inf
    comparable: bool = True


@dataclass(frozen=True)
class Comparison:
    """One published figure. `evidence` is the one thing that its author has to judge.

    tolerance: in the figure's unit, or with `relative` a share of the published figure.
    quantity: any value that is equal for the comparisons of one source that restate one figure,
        so that it is counted once.
    doubled: our figure with its main input doubled; by default, twice our figure. If that would
        match too, the comparison is too loose to fail.
    """

    reference: str
    item: str
    unit: str
    published: float | str
    ours: float | str | None
    tolerance: float = 0.0
    relative: bool = False
    explanation: Explanation | None = None
    _: KW_ONLY
    evidence: Evidence
    quantity: Hashable = None
    doubled: float | None = None

    @property
    def difference(self) -> float | None:
        if isinstance(self.published, str) or self.ours is None or isinstance(self.ours, str):
            return None
        return self.ours - self.published

    def in_unit(self, margin: float) -> float:
        if self.relative and not isinstance(self.published, str):
            return margin * abs(self.published)
        return margin

    @property
    def verdict(self) -> str:
        why = self.explanation
        if why and (self.ours is None or math.isinf(why.up_to)):
            return NOT_REPRODUCED
        if why and not why.comparable:
            return NOT_REPRODUCED if self._is_within(why.up_to, self.ours) else UNEXPLAINED
        if self._is_within(self.tolerance, self.ours):
            return MATCHES
        return EXPLAINED if why and self._is_within(why.up_to, self.ours) else UNEXPLAINED

    @property
    def weight(self) -> Evidence:
        """The declared evidence, unless an independent figure would match when grossly wrong."""
        if self.evidence is not Evidence.INDEPENDENT or self.difference is None:
            return self.evidence
        assert isinstance(self.ours, float | int)
        wrong = 2 * self.ours if self.doubled is None else self.doubled
        is_loose = self.verdict == MATCHES and self._is_within(self.tolerance, wrong)
        return Evidence.LOOSE if is_loose else self.evidence

    def _is_within(self, margin: float, figure: float | str | None) -> bool:
        if isinstance(self.published, str) or figure is None or isinstance(figure, str):
            return figure == self.published
        return abs(figure - self.published) <= self.in_unit(margin)


Compare = Callable[[Study], Iterable[Comparison]]
_SOURCES: list[tuple[int, str, Mapping[str, object], Compare]] = []


def comparisons(
    source: str, *, order: int, inputs: Mapping[str, object] | None = None
) -> Callable[[Compare], Compare]:
    """Declare a function that yields the comparisons with one source.

    It is given a study of the defaults with every chapter, whatever the workbook holds. `inputs`
    are the source's own values of the inputs that it shares with the calibration, so that a
    change of our defaults does not move its figures.
    """

    def register(compare: Compare) -> Compare:
        _SOURCES.append((order, source, inputs or {}, compare))
        return compare

    return register


def all_comparisons(study: Study) -> Iterator[tuple[str, Comparison]]:
    """Every comparison with the name of its source. `study` only lends the steps that it shares."""
    import_modules("pyxl.chapters")
    # No published figure rests on these two. Left blank, they would run the market simulation.
    unsimulated = {"technologies[Battery (4 h)].derating": 1, "new_capacity_need_mw": 0}
    defaults = Assumptions.defaults().with_values(unsimulated)

    @cache
    def study_of(*inputs: tuple[str, object]) -> Study:
        return study.derive(defaults.with_values(dict(inputs)))

    for _, source, inputs, compare in sorted(_SOURCES, key=lambda each: each[0]):
        for comparison in compare(study_of(*inputs.items())):
            yield source, comparison


def published(name: str) -> list[dict[str, str]]:
    """The rows of a published table, kept as published/<name>.csv."""
    path = Path(__file__).with_name("published") / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
