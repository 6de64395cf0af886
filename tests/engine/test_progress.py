from types import SimpleNamespace

import pytest

from pyxl.cache_folder import CacheFolder
from pyxl.engine import progress
from pyxl.engine.progress import Estimate


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Runs tables that take so many seconds, and gives the line that announced each."""
    clock = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])

    def lines(*seconds):
        said, tables = [], [SimpleNamespace(key=str(n), heavy=True) for n in range(len(seconds))]
        estimate = Estimate(said.append, tables, CacheFolder(tmp_path))
        for table, taken in zip(tables, seconds, strict=True):
            estimate("Rents")
            clock[0] += taken
            estimate.finish(table)
        return said

    return lines


def test_a_quick_run_has_no_estimate(run):
    assert run(1, 1, 0.5) == ["Rents"] * 3


def test_a_first_run_goes_by_its_own_pace(run):
    assert run(*[60] * 5)[1] == "Rents (table 2 of 5, about 4 min left)"


def test_a_later_run_knows_which_tables_are_slow_and_forgets_none_for_a_quick_one(run):
    run(4, 1, 58)
    run(0.1, 0.1, 0.1)
    assert run(4, 1, 58)[1] == "Rents (table 2 of 3, about 60 s left)"


def test_one_slow_table_does_not_set_the_pace(run):
    run(*[2] * 10)
    assert run(30, *[2] * 9)[3] == "Rents (table 4 of 10, about 15 s left)"
