"""Adds an estimate of the time that is left to the lines which report a long calculation."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic

from pyxl.cache_folder import CacheFolder
from pyxl.engine.result_tables import ResultTable

# A shorter run needs no estimate, and says nothing about the next long one.
LONG_RUN_SECONDS = 3.0
# What a table is taken to need until it has been timed.
_GUESSED_SECONDS, _GUESSED_HEAVY_SECONDS = 0.01, 0.1
# The pace starts at that of the last long run, and follows this one's after this share of it.
_SHARE_TO_TRUST = 0.1
_FILE_KEY = "0" * 24


class Estimate:
    """Goes by what each table took in the last long run, and by how this run compares so far."""

    def __init__(
        self, report: Callable[[str], None], tables: Sequence[ResultTable], kept: CacheFolder | None
    ) -> None:
        self._report, self._kept = report, kept
        known = self._last_long_run()
        self._expected = {
            table.key: max(
                known.get(table.key, _GUESSED_HEAVY_SECONDS * table.heavy), _GUESSED_SECONDS
            )
            for table in tables
        }
        self._taken: dict[str, float] = {}
        self._started = self._last_finished = monotonic()

    def __call__(self, text: str) -> None:
        if monotonic() - self._started >= LONG_RUN_SECONDS and len(self._taken) < len(
            self._expected
        ):
            place = f"table {len(self._taken) + 1} of {len(self._expected)}"
            text = f"{text} ({place}, {_spoken(self._seconds_left())} left)"
        self._report(text)

    def finish(self, table: ResultTable) -> None:
        now = monotonic()
        self._taken[table.key], self._last_finished = now - self._last_finished, now
        is_last = len(self._taken) == len(self._expected)
        if is_last and self._kept and now - self._started >= LONG_RUN_SECONDS:
            self._kept.write(_FILE_KEY, _FILE_KEY, [json.dumps(self._taken).encode()])

    def _seconds_left(self) -> float:
        pace = self._pace()
        current, *later = (pace * s for key, s in self._expected.items() if key not in self._taken)
        spent = monotonic() - self._last_finished
        # A table that is overdue is more likely to be far overdue than nearly done.
        return max(current - spent, spent / 4) + sum(later)

    def _pace(self) -> float:
        """A weighted median, so that a table which had to compile kernels does not set it."""
        paces = [(s / self._expected[key], self._expected[key]) for key, s in self._taken.items()]
        paces.append((1.0, _SHARE_TO_TRUST * sum(self._expected.values())))
        weight_left = sum(weight for _, weight in paces) / 2
        for pace, weight in sorted(paces):
            if (weight_left := weight_left - weight) <= 0:
                return pace
        return 1.0

    def _last_long_run(self) -> dict[str, float]:
        if self._kept and (sections := self._kept.read(f"{_FILE_KEY}-{_FILE_KEY}.step")):
            with suppress(ValueError, TypeError, AttributeError):
                return {key: float(s) for key, s in json.loads(sections[0].tobytes()).items()}
        return {}


def _spoken(seconds: float) -> str:
    """
    >>> _spoken(0.2), _spoken(42), _spoken(200)
    ('about 5 s', 'about 45 s', 'about 3 min')
    """
    if seconds > 90:
        return f"about {round(seconds / 60)} min"
    return f"about {5 * max(math.ceil(seconds / 5), 1)} s"
