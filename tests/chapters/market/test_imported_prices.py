import argparse
import datetime as dt
import shutil
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pyxl.chapters.basis.market_prices import SOURCE_NAMES
from pyxl.chapters.market.import_inputs import PASTED_PRICES, ImportedFile, ImportedHour
from pyxl.chapters.market.imported_prices import (
    imported_target_years,
    imported_weather,
    imported_years,
    imported_zones,
)
from pyxl.chapters.market.store_series import import_series
from pyxl.commands import calculation
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.defaults import default_grid
from pyxl.engine.export import export_assumptions
from pyxl.engine.grid import Block, with_blocks
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError
from pyxl.series import limits
from pyxl.series.errors import Question, SeriesError
from tests.series.samples import lines, plain_file, prices, times, write

YEAR, DAYS = prices(8760), prices(48)


@pytest.fixture
def bring(tmp_path, defaults):
    """Imports texts as files, and deletes them: what is stored must do without."""

    def imported(*texts, into=defaults, **options):
        paths = [write(tmp_path, text, f"file{n}.csv") for n, text in enumerate(texts)]
        assumptions = import_series(into, paths, **options)
        for path in paths:
            path.unlink()
        return assumptions

    return imported


def years_of(assumptions):
    return imported_years(Study(assumptions))


def test_nothing_is_imported_by_default(study):
    assert imported_years(study) is None
    assert imported_weather(study) is None
    assert "Nothing is imported" in study.table("import_report")[0]["remark"]


def test_stored_years_become_the_source_of_every_rent(bring):
    leap = prices(8784, 1)
    assumptions = bring(plain_file("2024-01-01", leap), plain_file("2023-01-01", YEAR))
    years = years_of(assumptions)
    assert (years.labels, years.price_base_years) == (("2023", "2024"), (2023, 2024))
    assert (years.weights, years.notes) == ((1, 1), ())
    np.testing.assert_array_equal(years.prices, np.float32([YEAR + [np.nan] * 24, leap]))
    assert {assumptions.get(name) for name in SOURCE_NAMES} == {"imported"}


def test_an_import_replaces_its_own_kind_only(bring):
    first = bring(plain_file("2022-01-01", DAYS))
    with_gas = bring("Month,Gas EUR/MWh LHV\n2023-01,30\n2023-02,40\n", into=first, kind="gas")
    assumptions = bring(plain_file("2023-01-31", DAYS), into=with_gas)
    years = years_of(assumptions)
    assert years.labels == ("2023",)
    assert years.fuel_prices["gas"][~np.isnan(years.prices)].tolist() == [30] * 24 + [40] * 24
    assert {name for row in assumptions.rows(ImportedHour) for name in row.values} == {
        "gas 1: 2023",
        "prices 1: 2023",
    }


def test_overlapping_parts_of_a_year_are_joined(bring):
    late = [f"{time.isoformat()}" for time in times("2023-01-01", 8760)[4000:]]
    years = years_of(
        bring(plain_file("2023-01-01", YEAR[:4100]), lines("t,Price", late, YEAR[4000:]))
    )
    np.testing.assert_array_equal(years.prices, np.float32([YEAR]))


def test_different_versions_of_a_year_are_simulated_years(bring):
    years = years_of(bring(*(plain_file("2030-01-01", prices(48, seed)) for seed in range(3))))
    assert years.labels == ("2030", "2030 (2)", "2030 (3)")
    assert any("Each counts as a year" in note for note in years.notes)


def test_a_part_year_is_left_out_unless_the_analyst_allows_it(bring):
    assumptions = bring(plain_file("2022-01-01", YEAR + YEAR[:4380]))
    years = years_of(assumptions)
    assert years.labels == ("2022",)
    assert "Left out for lack of values: 2023 (50.0% of its hours)." in years.notes
    assert years_of(assumptions.with_values({"min_year_coverage": 0.4})).weights == (1, 2)


def test_a_lone_part_year_is_scaled_with_a_warning(bring):
    study = Study(bring(plain_file("2023-01-01", YEAR[:876])))
    assert imported_years(study).weights == (10,)
    study.table("import_report")
    assert any("treat the rents as rough" in notice for notice in study.notices)


def test_twelve_months_across_new_year_are_one_year(bring):
    years = years_of(bring(plain_file("2021-11-01", YEAR)))
    assert (years.labels, years.price_base_years) == (("from 2021-11-01",), (2022,))
    np.testing.assert_array_equal(years.prices, np.float32([YEAR]))


def test_another_currency_needs_a_rate(bring):
    text = plain_file("2023-01-01", [100] * 48, "Time,Price (GBP/MWh)")
    for rate in (None, "a lot", 0):
        with pytest.raises(Question, match="How many EUR is one GBP") as asked:
            bring(text, eur_rate=rate)
        assert asked.value.option == "eur_rate"
    assumptions = bring(text, eur_rate="1,25")
    assert np.nanmean(years_of(assumptions).prices) == 125
    cell = "imported_files[prices 1].eur_rate"
    assert np.nanmean(years_of(assumptions.with_values({cell: 1.5})).prices) == 150
    with pytest.raises(InputError, match="in GBP"):
        years_of(assumptions.with_values({cell: None}))
    with pytest.raises(SeriesError, match="not read as a foreign currency"):
        bring(text.replace("GBP", "EUR"), eur_rate=1.25)


def test_daily_averages_are_refused(bring):
    with pytest.raises(SeriesError, match="daily averages"):
        bring(plain_file("2023-01-01", DAYS, step_min=1440))


def test_averaging_quarter_hours_is_reported(bring):
    years = years_of(bring(plain_file("2025-10-01", DAYS, step_min=15)))
    assert any("averaged to hours" in note for note in years.notes)


def test_a_profile_on_another_clock_is_paired_by_time(bring):
    shares = [n / 100 for n in range(48)]
    solar = plain_file("2023-06-01", shares, "Time (UTC),Solar", zone=dt.UTC)
    years = years_of(bring(solar, kind="solar", into=bring(plain_file("2023-06-01 02:00", DAYS))))
    np.testing.assert_array_equal(
        years.profiles["solar"][~np.isnan(years.prices)], np.float32(shares)
    )


def test_a_profile_of_another_year_is_not_used(bring):
    solar = plain_file("2020-01-01", [0.5] * 48, "Time,Solar")
    years = years_of(bring(solar, kind="solar", into=bring(plain_file("2023-01-01", DAYS))))
    assert np.isnan(years.profiles["solar"]).all()


def test_simulated_years_are_paired_by_number(bring):
    priced = bring(lines("Hour,CY1982,CY1983", range(1, 49), DAYS, DAYS))
    solar = lines("Hour,1983,1984", range(1, 49), [0.25] * 48, [0.5] * 48)
    years = years_of(bring(solar, kind="solar", into=priced))
    np.testing.assert_array_equal(years.profiles["solar"][:, 0], [np.nan, 0.25])


def test_weather_years_have_no_leap_day_and_no_gaps(bring):
    load = [9000 + n % 24 for n in range(8784)]
    text = plain_file("2024-01-01", [*load[:100], "", *load[101:]], "Time,Load")
    assumptions = bring(text, kind="load")
    study = Study(assumptions)
    assert imported_weather(study).load_mw.tolist() == [load[:8760]]
    assert any("1 missing hour filled" in notice for notice in study.notices)
    short = bring(
        plain_file("2024-01-01", [0.5] * 48, "Time,Solar"), kind="solar", into=assumptions
    )
    with pytest.raises(CrmError, match=r"no whole year in common.*48 hours"):
        imported_weather(Study(short))


def test_a_linked_file_is_found_again_or_named(tmp_path, defaults, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", 0)
    mine, theirs = tmp_path / "mine" / "data", tmp_path / "theirs"
    mine.mkdir(parents=True)
    theirs.mkdir()
    assumptions = import_series(defaults, [write(mine, plain_file("2023-01-01", DAYS))])
    assert (assumptions.rows(ImportedFile)[0].kept, assumptions.rows(ImportedHour)) == (
        "linked",
        (),
    )
    expected = years_of(assumptions).prices

    assumptions.folder = theirs
    shutil.move(mine, tmp_path / "elsewhere")
    with pytest.raises(InputError, match=r"Imported files!D\d+.*prices.csv is missing"):
        years_of(assumptions)
    shutil.move(tmp_path / "elsewhere", theirs / "data")
    np.testing.assert_array_equal(years_of(assumptions).prices, expected)

    write(theirs / "data", plain_file("2022-01-01", DAYS))
    with pytest.raises(InputError, match=r"prices\.csv has changed"):
        years_of(assumptions)
    accepted = assumptions.with_values({"imported_files[prices 1].fingerprint": None})
    assert years_of(accepted).labels == ("2022",)


def test_deleted_values_are_named(bring):
    emptied = bring(plain_file("2023-01-01", DAYS)).with_rows(ImportedHour, [])
    with pytest.raises(InputError, match=r"lacks the values of file0\.csv"):
        years_of(emptied)


def with_pasted(rows):
    grid = with_blocks(default_grid(PASTED_PRICES.name), [Block(PASTED_PRICES.name, 4, 0, rows)])
    return Assumptions(lambda name: grid if name == PASTED_PRICES.name else default_grid(name))


def test_the_date_order_of_pasted_prices_is_asked_in_its_cell():
    pasted = with_pasted([["Time", "Price"], *([f"02/01/2023 {h}:00", 50.0] for h in range(24))])
    with pytest.raises(InputError, match=r"(?s)Imported files!B\d+.*month first"):
        years_of(pasted)
    answered = pasted.with_values({"pasted_date_order": "day first"})
    assert years_of(answered).prices[0, 24] == 50


def test_a_pasted_fuel_without_a_unit_is_asked_about_except_in_an_older_workbook(tmp_path):
    rows = [["Month", "Gas"], ["2023-01", 30.0], ["2023-02", 30.0]]
    with pytest.raises(InputError, match="does not state the unit"):
        Study(with_pasted(rows).with_values({"pasted_kind": "gas"})).table("imported_years")

    export_assumptions(with_pasted(rows).with_values({"pasted_kind": "gas"}), tmp_path)
    for name, newer in (("contents.csv", "format,"), ("pasted_prices.csv", "pasted_fuel")):
        held = (tmp_path / name).read_text("utf-8").splitlines()
        (tmp_path / name).write_text("\n".join(t for t in held if newer not in t), "utf-8")
    study = Study(Assumptions.from_folder(tmp_path))
    assert study.table("imported_years")[0]["mean"] == 30
    study.table("import_report")
    assert any('Its unit was taken as "per MWh"' in notice for notice in study.notices)


def test_pasted_prices():
    stamps = [time.replace(tzinfo=None) for time in times("2023-01-01", 48)]
    pasted = with_pasted([["Time", "France", "Spain"], *([stamp, 10.0, 20.0] for stamp in stamps)])
    with pytest.raises(InputError, match=r"(?s)Imported files!B\d+.*France.*Spain"):
        years_of(pasted)
    study = Study(pasted.with_values({"pasted_column": "Spain"}))
    assert study.table("imported_years")[0]["mean"] == 20
    study.table("import_report")
    assert any("No result uses your electricity prices" in notice for notice in study.notices)


def test_each_zone_has_its_own_weather(bring):
    def load(mw):
        return lines("Hour,Load", range(1, 8761), [mw] * 8760)

    home = bring(load(9000), kind="load")
    both = bring(load(40_000), kind="load", zone="france", into=home)
    study = Study(bring(load(50_000), kind="load", zone="France", into=both))
    assert imported_zones(study) == ("France",)
    assert imported_weather(study).load_mw.mean() == 9000
    assert imported_weather(study, "FRANCE").load_mw.mean() == 50_000
    assert imported_weather(study, "Germany") is None
    with pytest.raises(SeriesError, match="Only load, wind and solar"):
        bring(plain_file("2023-01-01", DAYS), zone="France")


def test_a_neighbours_profile_does_not_stand_beside_the_prices(bring):
    solar = plain_file("2023-01-01", [0.5] * 48, "Time,Solar")
    priced = bring(plain_file("2023-01-01", DAYS))
    assert not years_of(bring(solar, kind="solar", zone="France", into=priced)).profiles


def test_target_years_are_kept_apart_and_are_in_the_price_base_year(bring, defaults):
    assumptions = bring("Year,Gas EUR/MWh LHV\n2030,30\n2031,31\n2035,35\n", kind="gas")
    for year, price in ((2035, 70), (2030, 80), ("2035", 90)):
        text = plain_file("2010-01-01", [price] * 48)
        assumptions = bring(text, target_year=year, into=assumptions)
    study = Study(assumptions)
    assert imported_target_years(study) == (2030, 2035)
    for year, price, gas in ((None, 80, 30), (2030, 80, 30), (2035, 90, 35)):
        years = imported_years(study, year)
        assert (years.prices[:, 0].tolist(), years.fuel_prices["gas"][0, 0]) == ([price], gas)
        assert years.price_base_years == (defaults.get("market_price_base_year"),)
    assert imported_years(study, 2040) is None
    with_history = bring(plain_file("2023-01-01", DAYS), into=assumptions)
    assert years_of(with_history).price_base_years == (2023,)
    with pytest.raises(Question, match="not a year"):
        bring(text, target_year="soon")


def test_prices_dated_in_the_future_are_in_the_price_base_year(bring, defaults):
    years = years_of(bring(plain_file("2090-01-01", DAYS)))
    assert years.price_base_years == (defaults.get("market_price_base_year"),)


def test_prices_in_the_workbooks_own_currency_need_no_rate(bring, defaults):
    british = defaults.with_values({"currency": "GBP"})
    text = plain_file("2023-01-01", [100] * 48, "Time,Price (GBP/MWh)")
    for own in (text, text.replace(" (GBP/MWh)", "")):
        assert np.nanmean(years_of(bring(own, into=british)).prices) == 100
    with pytest.raises(Question, match="How many GBP is one EUR"):
        bring(text.replace("GBP", "EUR"), into=british)


def test_a_linked_file_keeps_its_date_order_or_asks_in_its_cell(tmp_path, defaults, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", 0)
    text = lines("Time,Price", (f"02/01/2023 {hour}:00" for hour in range(24)), DAYS[:24])
    assumptions = import_series(defaults, [write(tmp_path, text)], date_order="MDY")
    assert years_of(assumptions).prices[0, 31 * 24] == np.float32(DAYS[0])
    with pytest.raises(InputError, match=r"(?s)Imported files!.*month first"):
        years_of(assumptions.with_values({"imported_files[prices 1].date_order": None}))


def test_numbered_columns_that_were_linked_as_years_stay_years(tmp_path, defaults, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", 0)
    path = write(tmp_path, lines("Hour,1,2", range(1, 49), DAYS, DAYS))
    linked = import_series(defaults, [path], column="all")
    unanswered = linked.with_values({"imported_files[prices 1].column": None})
    assert years_of(unanswered).labels == ("Year 1", "Year 2")


def test_a_fuel_that_was_linked_without_a_unit_is_read_as_before(tmp_path, bring, monkeypatch):
    priced = bring(plain_file("2023-01-01", DAYS))
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", 0)
    path = write(tmp_path, "Month,Gas\n2023-01,30\n2023-02,40\n")
    with pytest.raises(Question, match="--unit"):
        import_series(priced, [path], kind="gas")
    linked = import_series(priced, [path], kind="gas", unit="EUR/MWh")
    years = years_of(linked.with_values({"imported_files[gas 1].unit": None}))
    assert years.fuel_prices["gas"][0, 0] == 30
    assert 'Its unit was taken as "per MWh"' in " ".join(years.notes)
    gross = years_of(linked.with_values({"imported_files[gas 1].unit": "HHV"}))
    assert gross.fuel_prices["gas"][0, 0] == pytest.approx(30 * 1.11)


@pytest.mark.parametrize("stored_years", [0, 40])
def test_files_without_a_clock_are_on_the_workbooks(tmp_path, defaults, monkeypatch, stored_years):
    monkeypatch.setattr(limits, "MAX_STORED_YEARS", stored_years)
    american = defaults.with_values({"workbook_time_zone": "America/New_York"})
    text = plain_file("2023-01-01", YEAR, zone=ZoneInfo("America/New_York"))
    priced = import_series(american, [write(tmp_path, text)])
    gas = write(tmp_path, "Year,Gas (EUR/MWh)\n2022,30\n2023,30\n", "gas.csv")
    years = years_of(import_series(priced, [gas], kind="gas", time_zone="Europe/Brussels"))
    assert priced.rows(ImportedFile)[0].utc_offset_h == -5
    np.testing.assert_array_equal(years.prices, np.float32([YEAR]))
    # The European year ends six hours earlier, which leaves no hour without a gas price.
    assert (years.fuel_prices["gas"] == 30).all()


def test_a_mistyped_time_zone_gets_a_suggestion(defaults):
    with pytest.raises(InputError, match=r"Imported files!.*such as America/New_York"):
        defaults.with_values({"workbook_time_zone": "New York"}).validate()


def test_canadian_dollars_are_not_those_of_an_american_workbook(bring, defaults):
    text = lines("Date,Hour,HOEP", ["2023-01-15"] * 24, range(1, 25), DAYS[:24])
    with pytest.raises(Question, match="How many USD is one CAD"):
        bring(text, into=defaults.with_values({"currency": "USD"}))


@pytest.mark.parametrize("rate", [[], ["--eur-rate", "0.9"]])
def test_a_clock_and_currency_set_along_with_an_import_apply_to_it(
    tmp_path, monkeypatch, defaults, rate
):
    monkeypatch.setattr(calculation, "calculable", lambda study: study)
    parser = argparse.ArgumentParser()
    calculation.add_calculation_arguments(parser)
    path = write(tmp_path, "Time,Price (USD/MWh)\n2024-01-15 00:00,50\n2024-01-15 01:00,60\n")
    args = parser.parse_args(["--prices", str(path), *rate])
    values = {"currency": "USD", "workbook_time_zone": "America/Chicago"}
    [row] = calculation.prepare_study(defaults, args, values).rows(ImportedFile)
    assert (row.utc_offset_h, row.currency, row.eur_rate) == (-6, "USD", None)
