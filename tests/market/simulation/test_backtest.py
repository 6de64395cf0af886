"""The default bidding, which was fitted on 2019-2022, on years that it has not seen."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import backtest
from benchmarks.real_years import RealYear
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.tools.zones import ZONES, ZoneData, hours_of


def test_2023_and_2024_are_reproduced(shared_data, study):
    data = ZoneData(shared_data / "zones")
    for number in (2023, 2024):
        year = RealYear.read(data, number, entered_system(study).rules)
        found = backtest.errors(year, year.simulated(backtest.default_bidding(study)))
        assert abs(found["mean price, error %"]) < 15
        assert abs(found["CCGT rent, error %"]) < 25
        assert abs(found["battery rent, error %"]) < 25
        assert abs(found["OCGT rent, simulated"] - found["OCGT rent, real"]) < 7
        assert found["hourly correlation"] > 0.85
        assert not data.notices
        assert (
            1 / 2.5 < found["hours below zero, simulated"] / found["hours below zero, real"] < 2.5
        )


def test_the_mean_errors_of_all_six_years(shared_data, study):
    data, bidding = ZoneData(shared_data / "zones"), backtest.default_bidding(study)
    years = [RealYear.read(data, number, entered_system(study).rules) for number in data.years]
    found = pd.DataFrame([backtest.errors(year, year.simulated(bidding)) for year in years])
    for name, most in {"mean price": 5, "CCGT rent": 20, "battery rent": 15}.items():
        assert found[f"{name}, error %"].abs().mean() <= most


@pytest.fixture
def folder(tmp_path):
    """A leap year with a missing hour, no prices, no daily fuel prices and an unquoted comma."""
    hours = hours_of(2028).delete(100)
    table = pd.DataFrame({"price": np.nan, "load": 900, "gas": 2000, "other": 0}, index=hours)
    (tmp_path / "hourly").mkdir()
    for zone in ZONES:
        table.to_csv(
            tmp_path / "hourly" / f"{zone}.csv", index_label="utc", date_format="%Y-%m-%dT%HZ"
        )
    for name, text in {
        "capacity": "zone,technology,valid_from,mw\nBE,gas,2020-01-01,2500",
        "fuel_daily": "date,ttf_front_month,eua,ttf_day_ahead\n2020-01-01,10,20,",
        "fuel_monthly": "month,gas_eur_mwh_hhv,eua_eur_t,eur_per_usd,coal_za_usd_t,brent_usd_bbl,"
        "api2_usd_t\n2028-01,30,80,0.9,100,80,\n2028-07,60,80,0.9,100,80,",
        "transfer_limits_assumed": "from,to,mw,reverse_mw,valid_from,basis\n"
        "FR,BE,100,100,2018-01-01,one\nNL,BE,100,100,2018-01-01,two, three",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def test_any_year_in_a_folder_gives_its_prices(folder):
    assert (
        backtest.main([str(folder), "--test-years", "2028", "--prices-out", str(folder / "p.csv")])
        == 0
    )
    prices = pd.read_csv(folder / "p.csv", index_col="utc")["price"]
    assert len(prices) == 8784
    assert 1.5 < prices["2028-12-31T23Z"] / prices["2028-01-10T00Z"] < 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--test-years", "2030"], "does not cover 2030. It has 2028"),
        (["--fit-years", "2028"], "no Belgian prices"),
    ],
)
def test_a_year_that_the_folder_lacks_is_named(folder, arguments, message, capsys):
    assert backtest.main([str(folder), *arguments]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("capacity", "2020-01-01", "01/02/2020", 'row 2, valid_from: "01/02/2020" must be a date'),
        ("fuel_daily", "2020-01-01", "43831", 'row 2, date: "43831" must be a date'),
        ("fuel_monthly", ",", ";", "has no column month"),
        ("fuel_monthly", ",60,", ",#REF!,", 'row 3, gas_eur_mwh_hhv: "#REF!" must be a number'),
        ("transfer_limits_assumed", "NL,BE,100", "NL,BE,", 'row 3, mw: "" must be a number'),
    ],
)
def test_a_file_that_a_spreadsheet_changed_is_refused(folder, name, old, new, message, capsys):
    path = folder / f"{name}.csv"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert backtest.main([str(folder), "--test-years", "2028"]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "old", "new", "notice", "is_read"),
    [
        ("transfer_limits_assumed", "NL,BE", "NL,Belgum", '"Belgum" is read as BE', True),
        ("transfer_limits_assumed", "NL,BE", "NK,BE", '"NK" is not known', False),
        ("capacity", "BE,gas", "BEL,Gas", '"BEL" is read as BE', True),
        ("capacity", "BE,gas", "BE,methane", '"methane" is not known', False),
        ("hourly/BE", ",other", ",Others (MW)", '"Others (MW)" is read as other', True),
        ("hourly/BE", ",gas", ",gas_gw", '"gas_gw" is not known', False),
    ],
)
def test_a_misspelt_name_is_read_or_named(folder, study, name, old, new, notice, is_read):
    def read():
        data = ZoneData(folder)
        system = RealYear.read(data, 2028, entered_system(study).rules).market.system
        return (system.fleet, system.links, list(data.hourly["BE"])), " ".join(data.notices)

    before, said = read()
    assert "BE.csv has no column solar, wind_on" in said
    path = folder / f"{name}.csv"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    after, said = read()
    assert notice in said
    assert (after == before) == is_read


def test_one_zone_still_runs_on_a_folder_of_belgium_alone(shared_data, capsys):
    assert backtest.main([str(shared_data / "belgium"), "--defaults"]) == 0
    errors = next(
        line for line in capsys.readouterr().out.splitlines() if line.startswith("error %")
    )
    assert [round(float(error)) for error in errors.split()[-2:]] == [-8, 16]
