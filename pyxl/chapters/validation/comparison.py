"""A published figure beside ours, and the verdict on the difference."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pyxl.resources import import_modules

if TYPE_CHECKING:
    from pyxl.engine.study import Study

MATCHES, EXPLAINED, UNEXPLAINED = "matches", "explained", "UNEXPLAINED"


@dataclass(frozen=True)
class Explanation:
    """Why a figure differs, and the largest difference (as the tolerance is given) it covers."""

    reason: str
    up_to: float = 0.0


@dataclass(frozen=True)
class Comparison:
    """`tolerance` is in the figure's unit, or with `relative` a share of the published figure."""

    reference: str
    item: str
    unit: str
    published: float | str
    ours: float | str | None
    tolerance: float = 0.0
    relative: bool = False
    explanation: Explanation | None = None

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
        if self.published == self.ours or self._is_within(self.tolerance):
            return MATCHES
        if self.explanation and (
            self.difference is None or self._is_within(self.explanation.up_to)
        ):
            return EXPLAINED
        return UNEXPLAINED

    def _is_within(self, margin: float) -> bool:
        return self.difference is not None and abs(self.difference) <= self.in_unit(margin)


Compare = Callable[["Study"], Iterable[Comparison]]
_SOURCES: list[tuple[int, str, Compare]] = []


def comparisons(study_name: str, *, order: int) -> Callable[[Compare], Compare]:
    """Declare a function that yields comparisons; it is given a study of the defaults."""

    def register(compare: Compare) -> Compare:
        _SOURCES.append((order, study_name, compare))
        return compare

    return register


def all_comparisons(defaults: "Study") -> list[tuple[str, Comparison]]:
    import_modules("pyxl.chapters")
    ordered = sorted(_SOURCES, key=lambda source: source[0])
    return [(name, each) for _, name, compare in ordered for each in compare(defaults)]


def published(name: str) -> list[dict[str, str]]:
    """The rows of a published table, kept as published/<name>.csv."""
    path = Path(__file__).with_name("published") / f"{name}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
