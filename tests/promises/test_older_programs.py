"""What was written against a release still runs: its calls, examples and addresses."""

import doctest
import inspect
import pkgutil

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.errors import InputError
from tests.promises.releases import COMMITS, of_release
from tests.promises.surface import PUBLIC, lost, recorded, released

pytestmark = pytest.mark.parametrize("number", [of_release(number) for number in COMMITS])

PARAMETERS = """
import inspect, pkgutil
answer = {}
for name in words:
    if callable(member := pkgutil.resolve_name(name)):
        found = inspect.signature(member).parameters.values()
        answer[name] = [[p.name, p.kind == p.KEYWORD_ONLY, p.default is p.empty] for p in found]
"""
# Every scalar, every row by its first column, and every column by its first row.
ADDRESSES = """
answer = {}
for origin in ["", *words]:
    inputs = pyxl.Assumptions.preset(origin) if origin else pyxl.Assumptions.defaults()
    answer[origin] = found = []
    for group in groups():
        if not group.is_table:
            found += [field.name for field in group.fields]
        elif group.unique and (not origin or inputs.has(group)):
            rows = [row_name([getattr(r, n) for n in group.unique]) for r in inputs.rows(group.cls)]
            found += [f"{group.key}[{row}].{group.unique[0]}" for row in rows]
            found += [f"{group.key}[{row}].{f.name}" for row in rows[:1] for f in group.fields]
    for address in list(found):
        try:
            inputs.get(address)
        except pyxl.CrmError:  # The preset leaves it out.
            found.remove(address)
"""
# Rows of release 1 that the defaults of release 2 no longer had. The manual says so.
_FLEET = (
    *("New CCGT", "New OCGT", "New demand response", "New batteries 2h", "New batteries 4h"),
    *("Import of surplus", "Import of baseload", "Import from CCGT"),
    *("Import from old gas plants", "Import from peakers"),
    *("Export of surplus", "Export against baseload", "Export against CCGT"),
    *("Export against old gas plants", "Export against peakers"),
)
_OTHERS = ("cases[High CO₂, market_co2_price].case", "tornado[market_gas_price].assumption")
REMOVED = {1: [*(f"fleet[{row}].name" for row in _FLEET), *_OTHERS]}


def test_nothing_of_its_public_surface_is_lost(number):
    assert lost(recorded(released(number))) == []


def test_the_record_of_its_surface_is_the_one_that_it_shipped(number, release):
    shipped = release(number).folder / "tests" / "promises" / PUBLIC.name
    assert recorded(released(number)) == recorded(shipped)


def test_its_shortest_and_longest_calls_still_fit(number, release):
    names = [name for name in recorded(released(number)) if name.startswith("pyxl.")]
    for name, parameters in release(number).answer(PARAMETERS, *names).items():
        bind = inspect.signature(pkgutil.resolve_name(name)).bind
        bind(**{each: None for each, _, is_required in parameters if is_required})
        by_name = {each: None for each, is_keyword, _ in parameters if is_keyword}
        placed = [each for each, is_keyword, _ in parameters if not is_keyword]
        given = bind(*placed, **by_name).arguments
        assert [given[each] for each in placed] == placed, name


def test_the_examples_of_its_manual_still_run(number, release):
    pages = sorted((release(number).folder / "docs").glob("*.md"))
    outcomes = {
        page.name: doctest.testfile(str(page), module_relative=False, encoding="utf-8")
        for page in pages
    }
    assert outcomes["headless.md"].attempted
    assert [name for name, outcome in outcomes.items() if outcome.failed] == []


def test_the_addresses_of_its_default_and_preset_rows_still_lead_somewhere(number, release):
    presets = [path.name for path in release(number).folder.glob("templates/presets/*/")]
    gone = []
    for origin, addresses in release(number).answer(ADDRESSES, *presets).items():
        inputs = Assumptions.preset(origin) if origin else Assumptions.defaults()
        assert any("[" in address for address in addresses)
        for address in addresses:
            try:
                inputs.get(address)
            except InputError:
                gone.append(f"{origin or 'defaults'}: {address}")
    assert gone == [f"defaults: {address}" for address in REMOVED.get(number, [])]
