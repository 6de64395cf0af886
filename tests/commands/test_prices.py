import argparse
import json

import pytest

from pyxl.chapters.market.import_inputs import ImportedFile
from pyxl.cli import main
from pyxl.commands.imports import add_import_arguments, apply_import_arguments
from pyxl.errors import CrmError
from tests.series.samples import plain_file, write


def test_prices_as_json_and_as_text(tmp_path, capsys):
    path = str(write(tmp_path, plain_file("2023-01-01", [50, 150] * 24)))
    assert main(["prices", path, "--marginal-cost", "100", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    keys = ("hours", "mean_price", "max_price", "rent_eur_per_kw")
    assert [facts[key] for key in keys] == [48, 100, 150, 1.2]
    assert main(["prices", path]) == 0
    assert "Part year: 2023 (48 of 8,760 hours)" in capsys.readouterr().out


def test_an_unclear_column_fails_with_the_choices(tmp_path, capsys):
    path = write(tmp_path, plain_file("2023-01-01", ["50,60"] * 24, "Time,France,Spain"))
    assert main(["prices", str(path)]) != 0
    assert "France\n  Spain\nGive the answer with --column" in capsys.readouterr().err


def test_import_options_reach_their_kind(tmp_path, defaults):
    parser = argparse.ArgumentParser()
    add_import_arguments(parser)
    for year in (2022, 2023):
        text = plain_file(f"{year}-01-01", ["50,60"] * 24, "Time,France,Spain")
        write(tmp_path, text, f"{year}.csv")
    co2 = write(tmp_path, "Month,EUA spot,EUA future\n2023-01,80,85\n2023-02,81,86\n", "co2.txt")
    given = ["--prices", str(tmp_path / "*.csv"), "--column", "Spain", "--co2", str(co2)]
    with pytest.raises(CrmError, match="--column co2=NAME"):
        apply_import_arguments(defaults, parser.parse_args(given))
    changed = apply_import_arguments(defaults, parser.parse_args([*given, "--column", "co2=spot"]))
    assert [(row.file, row.column) for row in changed.rows(ImportedFile)] == [
        ("2022.csv", "Spain"),
        ("2023.csv", "Spain"),
        ("co2.txt", "spot"),
    ]
    with pytest.raises(CrmError, match="is about no file"):
        apply_import_arguments(defaults, parser.parse_args(["--column", "Spain"]))


def test_the_date_order_zone_and_target_year_are_flags(tmp_path, defaults, capsys):
    rows = (f"02/01/2030 {hour}:00,{50 + hour},9000" for hour in range(24))
    path = str(write(tmp_path, "\n".join(["Time,Price,Load", *rows])))
    assert main(["prices", path]) != 0
    assert "--date-order" in capsys.readouterr().err
    assert main(["prices", path, "--date-order", "month-first"]) == 0
    assert "2030-02-01 00:00 to" in capsys.readouterr().out

    parser = argparse.ArgumentParser()
    add_import_arguments(parser)
    given = ["--prices", path, "--load", path, "--zone", "France", "--target-year", "2035"]
    given += ["--date-order", "month-first", "--date-order", "load=dmy"]
    rows = apply_import_arguments(defaults, parser.parse_args(given)).rows(ImportedFile)
    assert [(row.zone, row.target_year, row.date_order) for row in rows] == [
        (None, 2035, "month first"),
        ("France", None, "day first"),
    ]
