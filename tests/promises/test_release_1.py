"""Workbooks that release 1 built and an analyst then worked in, under today's code."""

import csv
import json
import math
import shutil
from datetime import datetime, timedelta
from fnmatch import fnmatch
from types import SimpleNamespace

import pytest

from pyxl.engine.formats import FORMAT_VERSION, format_of
from pyxl.engine.grid import Block
from pyxl.engine.input_groups import groups
from pyxl.engine.udfs import all_udfs
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.snapshot import UP_TO_DATE
from tests.excel.repair_rules import repairs
from tests.excel.test_udf_server import as_com, flat, replies
from tests.excel.workbooks import parts, run, shown_rows, type_into
from tests.libreoffice.office import about
from tests.libreoffice.windows import press
from tests.promises.release_1 import unpacked

pytestmark = pytest.mark.xdist_group("release 1")

# The results that may differ from release 1, as table.column or a function's name, with * for
# any text. The docs must list each correction.
CORRECTIONS = {
    "Variable O&M and fuel meet hourly prices in one money": (
        *("new_entrant_rents.*_eur_per_kw_y", "existing_rents.*_eur_per_kw_y"),
        *("net_cone.rent_*", "net_cone.net_cone_eur*", "net_cone_by_wacc.*"),
        *("existing_*missing_money.rent_*", "existing_*missing_money.*missing_money_*"),
        *("auction_parameters.value", "demand_curve.price_*", "auction_by_wacc.*_eur_per_kw_y"),
        *("case_results.best_net_cone", "case_results.*_cap", "tornado_net_cone.*_change_*"),
        *("case_technologies.rent_*", "case_technologies.net_cone_*"),
        *("CRM_NET_CONE", "CRM_GLOBAL_CAP", "CRM_INTERMEDIATE_CAP"),
    ),
    "Hourly rents are deflated by the price index, not by expected inflation": (
        *("hurdle_viability.*mean", "returns.*", "scenario_returns.*", "rent_statistics.*"),
        *("rent_histogram.*", "crm_contract.*", "contract_*", "case_results.viable_investments"),
        *("CRM_MISSING_MONEY", "CRM_REMUNERATION", "CRM_RETURN_STATISTICS"),
    ),
}
# Figures that are no results of the workbook's inputs, or that are compared by name.
NOT_COMPARED = ("notices", "headlines", "audit", "validation", "validation_summary")

LIGHT = ("--set", "weather_years=4", "--set", "paths=2000")
ANSWERS = """
import json, sys
from pyxl import Study, read_assumptions
from pyxl.excel.udfs.call import call_example
from pyxl.excel.udfs.declare import all_udfs
study = Study(read_assumptions(sys.argv[1]))
given = lambda udf: [udf.example.get(each.name) for each in udf.arguments]
answers = {udf.name: [given(udf), call_example(udf, study)] for udf in all_udfs()}
print(json.dumps(answers, default=str))
"""


@pytest.fixture(scope="module")
def release(request, tmp_path_factory):
    cache = getattr(request.config, "cache", None)
    return unpacked(cache.mkdir("release-1") if cache else tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def simulated(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    release("-m", "pyxl", "build", "-o", folder, "--csv", folder, *LIGHT)
    return SimpleNamespace(path=folder / "cone.xlsx", results=folder)


@pytest.fixture(scope="module")
def imported(release, simulated, libreoffice, tmp_path_factory):
    """With other inputs, a technology, notes, a sheet of the analyst's own and imported prices."""
    folder = tmp_path_factory.mktemp("imported")
    path, prices = folder / "mine.xlsm", folder / "prices.csv"
    with libreoffice.open(simulated.path.with_suffix(".xlsm")) as book:
        book["gas_price"], book["gearing"] = 31.5, "50 %"
        book["Technologies!A15"] = [["Mine", *book["in_technologies"][2][1:]]]
        book["Finance!H7"] = "Ask the regulator"
        book.do("add_sheet", "My sheet")
        book["My sheet!A1"] = [["Margin", 1.25]]
        book.set_formula("My sheet!B2", "=B1*real_wacc")
        book.save_as(path)
    lines = ["Time (UTC),Price (EUR/MWh)"]
    for hour in range(8760):
        time, price = datetime(2023, 1, 1) + timedelta(hours=hour), 90 + 80 * math.sin(hour / 4)
        lines.append(f"{time:%Y-%m-%d %H:%M},{price + 600 * (hour % 500 == 0):.2f}")
    prices.write_text("\n".join(lines))
    release("-m", "pyxl", "recalc", path, "--prices", prices, "--csv", folder / "csv")
    return SimpleNamespace(path=path, results=folder / "csv", prices=prices)


@pytest.fixture(params=["simulated", "imported"])
def old(request):
    return request.getfixturevalue(request.param)


def is_corrected(name):
    return any(fnmatch(name, pattern) for patterns in CORRECTIONS.values() for pattern in patterns)


def figures(path):
    """Each column of a CSV file, with its numbers alone: words are free to improve."""

    def number(text):
        try:
            return float(text)
        except ValueError:
            return None

    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: [number(row[index]) for row in rows] for index, name in enumerate(header)}


def differences(then, now):
    found = []
    for key in (n.removeprefix("out_") for n in format_of(1).headers if n.startswith("out_")):
        before, after = figures(then / f"{key}.csv"), figures(now / f"{key}.csv")
        assert before.keys() <= after.keys(), key
        if key not in NOT_COMPARED:
            # The new layout may add rows to a list of parameters, after the released ones.
            rows = slice(len(before["value"]) if key == "auction_parameters" else None)
            found += [f"{key}.{n}" for n in before if after[n][rows] != about(before[n])]
    return [name for name in found if not is_corrected(name)]


def test_recalc_gives_its_results_and_leaves_the_analysts_work(old, tmp_path):
    path = tmp_path / old.path.name
    shutil.copy(old.path, path)
    assert run("recalc", path, "--csv", tmp_path / "csv") == 0
    before, after = open_book(old.path), open_book(path)
    assert after.sheet_names == before.sheet_names
    assert (after.names.keys(), after.tables.keys()) == (before.names.keys(), before.tables.keys())
    inputs = {sheet for name, sheet in format_of(1).sheets.items() if not name.startswith("out_")}
    for sheet in [*inputs, "My sheet"]:
        assert after.grid(sheet) == before.grid(sheet), sheet
    assert parts(path).get("xl/vbaProject.bin") == parts(old.path).get("xl/vbaProject.bin")
    assert [each for each in repairs(after) if "a sheet has no code name" not in each] == []
    labels = [[row["Result"] for row in shown_rows(p, "out_headlines")] for p in (old.path, path)]
    assert len(labels[0]) == len(labels[1])
    shown = [row["Net CONE (EUR/kW/y)"] for row in shown_rows(path, "out_net_cone")]
    assert shown == about(figures(tmp_path / "csv" / "net_cone.csv")["net_cone_eur_per_kw_y"])
    assert differences(old.results, tmp_path / "csv") == []


def test_the_button_does_what_the_command_does(imported, libreoffice, windows, tmp_path):
    path = tmp_path / "mine.xlsm"
    shutil.copy(imported.path, path)
    with libreoffice.open(imported.path) as book:
        book["gas_price"] = 40
        assert "(Fuel)" in book["banner_summary"]
        assert windows(press, book.connection.pipe, book.uid, "recalculate").alerts == []
        book.recalculate()
        assert book["banner_summary"] == UP_TO_DATE
        assert {row[4] for row in book["out_audit"][1:]} <= {"agrees", None}
        assert book["My sheet!B2"] == pytest.approx(1.25 * book["real_wacc"])
        pressed = {name: book[f"out_{name}"][1:] for name in ("headlines", "net_cone", "returns")}
    cell = read_assumptions(path).cell("gas_price")
    type_into(path, Block(cell.sheet, cell.row, cell.column, [[40.0]]))
    assert run("recalc", path) == 0
    for name, rows in pressed.items():
        assert rows == [about(list(row.values())) for row in shown_rows(path, f"out_{name}")], name


def test_prices_can_be_imported_into_it(simulated, imported, tmp_path):
    path = shutil.copy(simulated.path, tmp_path)
    assert run("recalc", path, "--prices", imported.prices) == 0
    assert read_assumptions(path).get("net_cone_rent_source") == "imported"
    assert repairs(open_book(tmp_path / "cone.xlsx")) == []


def test_its_functions_are_answered(release, imported, windows):
    counts = {udf.name: len(udf.arguments) for udf in all_udfs()}
    different = []
    for name, (given, rows) in json.loads(release("-c", ANSWERS, imported.path)).items():
        assert len(given) <= counts[name]
        [reply] = windows(replies, imported.path, name, [as_com(value) for value in given])
        assert "\N{INVISIBLE SEPARATOR}" not in str(flat(reply)[0]), reply
        now, then = ([c for c in flat(each) if type(c) is float] for each in (reply, rows))
        if now != about(then) and not is_corrected(name):
            different.append(name)
    assert different == []


def test_build_from_carries_it_into_todays_layout(imported, built, tmp_path):
    assert run("build", "--from", imported.path, "-o", tmp_path, "--csv", tmp_path / "csv") == 0
    fresh = open_book(tmp_path / "cone.xlsx")
    assert fresh.names["format_version"] == str(FORMAT_VERSION)
    assert fresh.sheet_names == open_book(built / "cone.xlsx").sheet_names
    before, after = read_assumptions(imported.path), read_assumptions(tmp_path / "cone.xlsx")
    for group in filter(before.has, groups()):
        assert after.value(group) == before.value(group), group.key
    assert differences(imported.results, tmp_path / "csv") == []
