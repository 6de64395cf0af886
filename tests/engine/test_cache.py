import errno
import math
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pyxl import cache_folder
from pyxl.cache_folder import CacheFolder, cache_path, code_version
from pyxl.chapters.basis.fuel import CarbonPrice, FuelPrices
from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.chapters.market.imported_prices import imported_years
from pyxl.chapters.market.store_series import import_series
from pyxl.engine import traces
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.calculable import calculable
from pyxl.engine.result_files import write_csv_files
from pyxl.engine.study import Study, step
from pyxl.errors import CrmError
from pyxl.series import limits

KEY = "0" * 24


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """An empty cache that keeps every step, however quick."""
    monkeypatch.setenv("CRM_CONE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(traces, "FETCHING_SECONDS", -math.inf)
    return tmp_path / "cache"


@pytest.fixture
def steps(folder, monkeypatch):
    """Steps that pass for the package's own, and the list of those that have run."""
    monkeypatch.setattr(traces, "_FUNCTIONS", dict(traces._FUNCTIONS))
    runs = []

    def own(function):
        function.__module__, function.__qualname__ = "pyxl.toy", function.__name__
        return step(function)

    @own
    def is_dear(study):
        runs.append("is_dear")
        return study.read(FuelPrices).gas_price > 50

    @own
    def total(study):
        runs.append("total")
        study.notice("Carbon was read.")
        return study.read(CarbonPrice).co2_price + is_dear(study)

    @own
    def complaint(study):
        runs.append("complaint")
        return str(study.error(study.read(FuelPrices), "gas_price", "Odd.", "Look."))

    @own
    def prices(study, count):
        return np.append(np.zeros(count - 1), study.read(FuelPrices).gas_price)

    @own
    def peak(study, count):
        return float(prices(study, count).max())

    @own
    def warning(study):
        study.notice(f"Gas is at {study.read(FuelPrices).gas_price:g}.")

    @own
    def warned(study):
        warning(study)

    return SimpleNamespace(total=total, complaint=complaint, peak=peak, warned=warned, runs=runs)


@pytest.fixture
def total(steps, defaults):
    """The total as a new process would find it."""
    return lambda **values: steps.total(
        Study(defaults.with_values({"gas_price": 1, "co2_price": 2} | values))
    )


def test_a_later_run_takes_over_a_step_with_its_notices(steps, defaults):
    first, later = Study(defaults), Study(defaults)
    assert steps.total(first) == steps.total(later)
    assert steps.runs == ["total", "is_dear"]
    assert later.notices == ["Carbon was read."]


def test_a_step_runs_again_only_if_what_it_got_has_changed(steps, total):
    assert [total(), total(gearing=0.3), total(gas_price=3)] == [2, 2, 2]
    assert steps.runs == ["total", "is_dear", "is_dear"]
    assert [total(gas_price=60), total(co2_price=5), total()] == [3, 5, 2]
    assert steps.runs[3:] == ["is_dear", "total", "total"]


@pytest.mark.parametrize("count", [3, traces._LARGE_ARRAY + 1])
def test_a_change_at_the_end_of_an_array_reaches_what_rests_on_it(steps, defaults, count):
    first, edited = Study(defaults), defaults.with_values({"gas_price": 77})
    assert steps.peak(first, count) == defaults.get("gas_price")
    assert steps.peak(Study(edited), count) == steps.peak(first.derive(edited), count) == 77


def test_a_changed_notice_reaches_what_rests_on_it(steps, defaults):
    for price in (1, 2):
        study = Study(defaults.with_values({"gas_price": price}))
        steps.warned(study)
        assert study.notices == [f"Gas is at {price}."]


def test_another_version_of_the_code_takes_nothing_over(steps, total, monkeypatch):
    total()
    monkeypatch.setattr(traces, "_VERSION", "another")
    total()
    assert steps.runs.count("total") == 2


def test_the_version_covers_the_shipped_data(monkeypatch, tmp_path):
    monkeypatch.setattr(cache_folder.resources, "DEFAULTS", tmp_path)
    (tmp_path / "rents.csv").write_text("1")
    before = code_version()
    assert code_version() == before
    (tmp_path / "rents.csv").write_text("12")
    assert code_version() != before


def test_what_cannot_be_traced_is_not_kept(steps, folder, defaults):
    class Patched(Study):
        pass

    @step
    def users_own(study):
        return study.read(FuelPrices).gas_price

    steps.total(Patched(defaults))
    steps.total(Study(defaults, cache=False))
    steps.total(Study(defaults, stored=lambda table: []))
    users_own(Study(defaults))
    # An error names a cell, and cells move.
    steps.complaint(Study(defaults))
    assert not folder.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[: 12 + int.from_bytes(data[:8], "little")],
        lambda data: data.replace(b"2.0", b"7.0").replace(b"false", b"true "),
        lambda data: b"\xff" * len(data),
    ],
)
def test_a_damaged_entry_is_calculated_again_and_replaced(steps, total, folder, damage):
    total()
    for path in folder.iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert [total(), total()] == [2, 2]
    assert sorted(steps.runs) == ["is_dear", "is_dear", "total", "total"]


def test_runs_at_once_agree_while_the_cache_is_being_deleted(total, folder):
    def run(number):
        if number % 7 == 6:
            shutil.rmtree(folder, ignore_errors=True)
        return total(co2_price=number % 3)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(60))) == [0, 1, 2] * 20


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_disk_that_takes_nothing_leaves_nothing_behind(total, folder, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(cache_folder.zlib, "crc32", refuse)
    assert total() == 2
    assert not list(folder.iterdir())


def test_the_last_room_on_a_disk_is_left_for_the_workbook(total, folder, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=50_000_000))
    assert total() == 2
    assert not list(folder.iterdir())


def test_a_file_in_the_place_of_the_folder_is_left_alone(total, folder):
    folder.write_text("mine")
    assert total() == 2
    assert folder.read_text() == "mine"


@pytest.mark.parametrize(("limit", "most"), [("MOST_BYTES", 20_000), ("MOST_FILES", 20)])
def test_the_least_recently_used_make_way_and_no_other_file(tmp_path, monkeypatch, limit, most):
    monkeypatch.setattr(cache_folder, limit, most)
    (tmp_path / "mine.step").write_text("mine")
    os.utime(tmp_path / "mine.step", (0, 0))
    cache, names = CacheFolder(tmp_path), [f"{KEY}-{n:024}.step" for n in range(50)]
    for number, name in enumerate(names):
        cache.write(KEY, f"{number:024}", [b"x" * 988])
        os.utime(tmp_path / name, (number + 1, number + 1))
        cache.mark_used(names[0])
    left = {path.name for path in tmp_path.iterdir()}
    assert len(left) <= 21
    assert {"mine.step", names[0], *names[-10:]} <= left


def test_the_setting_moves_the_cache_or_switches_it_off(monkeypatch, tmp_path):
    monkeypatch.setenv("CRM_CONE_CACHE", str(tmp_path))
    assert cache_path() == tmp_path
    monkeypatch.setenv("CRM_CONE_CACHE", "Off")
    assert cache_path() is None
    monkeypatch.delenv("CRM_CONE_CACHE")
    assert cache_path().name == "crm-cone"


def test_a_linked_file_is_read_again_when_its_content_changes(
    folder, defaults, tmp_path, monkeypatch
):
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", 0)
    path = tmp_path / "prices.csv"

    def write(price):
        path.write_text("price (EUR/MWh)\n" + "".join(f"{price + h % 24}\n" for h in range(8760)))
        os.utime(path, (1, 1))

    write(40)
    linked = import_series(defaults, [path])
    rows = [replace(row, fingerprint=None) for row in linked.rows(ImportedFile)]
    any_content = linked.with_rows(ImportedFile, rows)
    assert [imported_years(Study(each)).prices.min() for each in (linked, any_content)] == [40, 40]
    write(50)
    assert imported_years(Study(any_content)).prices.min() == 50
    with pytest.raises(CrmError, match="has changed"):
        imported_years(Study(linked))
    path.unlink()
    with pytest.raises(CrmError, match="is missing"):
        imported_years(Study(any_content))


def test_cached_and_fresh_results_are_the_same_bytes(folder, tmp_path):
    def files(inputs, cache):
        target = tmp_path / "csv"
        write_csv_files(calculable(Study(inputs, cache=cache)), target)
        return {path.name: path.read_bytes() for path in target.iterdir()}

    inputs = Assumptions.defaults().with_values({"weather_years": 2, "paths": 1000})
    # An edit of the market and one of a cost, so that kept and new steps have to work together.
    edited = inputs.with_values({"co2_price": 61, "cost_of_debt": 0.051})
    first = files(inputs, cache=True)
    assert files(inputs, cache=True) == first
    assert files(edited, cache=True) == files(edited, cache=False) != first
