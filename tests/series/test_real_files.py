import csv
import shlex

import pytest

from pyxl.series.hourly import hourly_years
from pyxl.series.reader import read_series
from pyxl.series.series import ReadOptions

ZONES_TO_CHOOSE_FROM = ("smard_en_2020H1.csv", "nordpool_elspot_2018.csv")
# The file has three nodes, and its listed figures are those of the first.
ANSWERS = {"caiso_PRC_LMP_DAM_2019-11.csv": {"column": "NP15SLAK_5_N001"}}


def test_every_download_gives_its_expected_figures(shared_data):
    listing = (shared_data / "prices" / "expected.tsv").read_text(encoding="utf-8")
    rows = [row for row in csv.DictReader(listing.splitlines(), delimiter="\t") if row["hours"]]
    found, expected = {}, {}
    for row in rows:
        name = row["file"]
        column = row["price_column"] if name in ZONES_TO_CHOOSE_FROM else None
        series = read_series(shared_data / "prices" / name, ReadOptions(column=column))
        found[name] = [series.hours, series.mean, round(series.maximum, 2), series.rent_per_kw(80)]
        keys = ("hours", "mean_price", "max_price", "rent_over_80_eur_per_kw")
        # Half a unit of the listing's last decimal.
        expected[name] = pytest.approx([float(row[key]) for key in keys], abs=5.001e-5)
        assert row["price_column"] in series.column
        assert series.currency == ("GBP" if "GBP" in row["quirks"] else "EUR")
    assert len(found) >= 19
    assert found == expected


@pytest.mark.parametrize(
    ("name", "kind", "column", "first_value", "whole_years"),
    [
        ("be_day_ahead_hourly_2015-2025.csv", "prices", "price_eur_mwh", 53.48, 11),
        ("capacity_factors_BE_2024.csv", "solar", "solar-rooftop", 0, 1),
        ("capacity_factors_BE_2024.csv", "onshore_wind", "onwind", 0, 1),
        ("capacity_factors_BE_2024.csv", "offshore_wind", "offwind", 0, 1),
        ("gas_co2_monthly.csv", "gas", "gas_eur_mwh_hhv", 27.1751 * 1.11, 10),
    ],
)
def test_belgian_series(shared_data, name, kind, column, first_value, whole_years):
    series = read_series(shared_data / "belgium" / name, ReadOptions(kind))
    years = hourly_years(series)
    assert series.column == column
    assert years[0].values[0] == pytest.approx(first_value)
    assert sum(year.coverage == 1 for year in years) == whole_years


def test_quarter_hourly_load_keeps_its_mean_in_hours(shared_data):
    series = read_series(shared_data / "belgium" / "load_BE_2020.csv", ReadOptions("load"))
    (year,) = hourly_years(series)
    assert year.hours == 8784
    assert year.values.mean() == pytest.approx(series.mean)


@pytest.mark.parametrize(("folder", "least_figures"), [("series", 60), ("downloads", 21)])
def test_every_other_series_gives_its_expected_figures(shared_data, folder, least_figures):
    listing = (shared_data / folder / "expected.tsv").read_text(encoding="utf-8")
    found, expected = {}, {}
    for row in csv.DictReader(listing.splitlines(), delimiter="\t"):
        words = shlex.split(row["user_says"]) if row["user_says"].startswith("--") else []
        said = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        said |= ANSWERS.get(row["file"], {})
        options = ReadOptions("prices" if row["kind"] == "price" else row["kind"], **said)
        series = read_series(shared_data / folder / row["file"], options)
        if "USD" in row[f"fault_in_release_{1 if folder == 'series' else 2}"]:
            assert series.currency == "USD"
        # One listing keeps prices per MMBtu, which the reader gives per MWh.
        scale = 3.412142 if "MMBtu" in row["user_says"] and folder == "series" else 1
        figures = {
            "hours": series.hours,
            "mean": series.mean / scale,
            "max": series.maximum / scale,
        }
        for key in filter(row.get, figures):
            half_a_decimal = 0.5001 * 10 ** -len(row[key].partition(".")[2] or "0000")
            found[row["file"], key] = figures[key]
            expected[row["file"], key] = pytest.approx(float(row[key]), abs=half_a_decimal)
    assert len(found) >= least_figures
    assert found == expected
