import csv
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.result_tables import result_tables
from pyxl.excel.build import build_workbooks
from pyxl.excel.read import open_book, read_assumptions
from pyxl.resources import TEMPLATE
from tests.chapters.plants import FEW_YEARS
from tests.excel.workbooks import add_technology, run, shown_rows, type_value

SCRIPT = Path(__file__).resolve().parents[2] / "build_workbook.py"


def rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_script_builds_both_workbooks_and_every_csv_file(tmp_path, changed):
    command = [sys.executable, SCRIPT, "--set", "gas_price=30", "--csv", "csv"]
    command += [f"--set={name}={value}" for name, value in FEW_YEARS.items()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    for name in ("cone.xlsm", "cone.xlsx"):
        assert read_assumptions(tmp_path / "build" / name).get("gas_price") == 30
    assert {path.stem for path in (tmp_path / "csv").iterdir()} == {t.key for t in result_tables()}
    written = [float(r["variable_cost_eur_per_mwh"]) for r in rows(tmp_path / "csv", "gross_cone")]
    expected = changed(gas_price=30).table("gross_cone")
    assert written == [row["variable_cost_eur_per_mwh"] for row in expected]


@pytest.mark.small
def test_from_carries_assumptions_over_and_the_edited_file_is_kept(xlsx):
    type_value(xlsx, "gearing", "50,5 %")
    add_technology(xlsx, "Tenth")
    edited = xlsx.read_bytes()
    assert run("build", "--from", xlsx, "-o", xlsx.parent) == 0
    assert xlsx.with_name("cone.backup.xlsx").read_bytes() == edited
    fresh = read_assumptions(xlsx.with_suffix(".xlsm"))
    assert fresh.get("gearing") == 0.505
    assert fresh.rows(Technology)[-1].technology == "Tenth"
    assert shown_rows(xlsx, "out_net_cone")[-1]["Technology"] == "Tenth"


def test_an_untouched_build_is_replaced_without_a_backup(built, study, tmp_path):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    (tmp_path / "cone.xlsx").write_text("not a workbook")
    assert build_workbooks(study, tmp_path) == [tmp_path / "cone.backup.xlsx"]


def test_recalc_sends_the_template_to_build(tmp_path, capsys):
    assert run("recalc", shutil.copy(TEMPLATE, tmp_path)) == 1
    assert "assumptions only" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("gearing=47.5", "Finance!B"),
        ("gas_prize=30", "gas_price"),
        ("gas_price", "NAME=VALUE"),
        ("paths=99999999", "2000000"),
        ("returns_rent_source=imported", "no prices are imported"),
    ],
)
def test_a_bad_setting_is_explained_and_nothing_is_written(tmp_path, capsys, setting, said):
    assert run("build", "-o", tmp_path, "--set", setting) == 1
    assert said in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_one_command_takes_a_real_download_to_every_result(shared_data, tmp_path):
    prices = shared_data / "prices" / "smard_2023-2024_hourly.csv"
    assert (
        run(
            "build",
            "-o",
            tmp_path,
            "--csv",
            tmp_path,
            "--prices",
            prices,
            "--set",
            "weather_years=2",
        )
        == 0
    )
    assert all(prices.name in row["rent_origin"] for row in rows(tmp_path, "net_cone"))
    assert rows(tmp_path, "returns")[0]["rents"] == "imported prices"
    book = open_book(tmp_path / "cone.xlsx")
    assert any(prices.name in str(cell) for row in book.grid("Viability") for cell in row)
    # The workbook alone, without the file, gives the same again.
    assert run("recalc", tmp_path / "cone.xlsx", "--csv", tmp_path / "again") == 0
    assert rows(tmp_path / "again", "net_cone") == rows(tmp_path, "net_cone")
