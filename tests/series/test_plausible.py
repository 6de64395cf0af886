import pytest

from pyxl.series.errors import Question, SeriesError
from tests.series.samples import plain_file, read, warnings_of


def steady(header, value):
    return plain_file("2024-01-01", [value] * 30, f"Time,{header}")


@pytest.mark.parametrize(
    ("kind", "header", "value", "unit", "offered", "mean"),
    [
        ("prices", "Price", 85, "EUR/kWh", "EUR/MWh", 85),
        ("prices", "Price", 0.085, "EUR/MWh", "EUR/kWh", 85),
        ("prices", "Price (GBP/kWh)", 85, None, "GBP/MWh", 85),
        ("load", "Load", 9e6, None, "kW", 9000),
        ("load", "Load", 9.5, None, "GW", 9500),
        ("load", "Load", 9000, "GW", "MW", 9000),
        ("load", "Load", 9000, "horsepower", "MW", 9000),
        ("solar", "PV", 0.8, "%", "share", 0.8),
        ("gas", "TTF", 0.03, None, "EUR/kWh", 30),
    ],
)
def test_an_impossible_level_is_refused_with_units_that_work(
    tmp_path, kind, header, value, unit, offered, mean
):
    with pytest.raises(Question) as asked:
        read(tmp_path, steady(header, value), kind=kind, unit=unit)
    assert (asked.value.option, asked.value.choices) == ("unit", (offered,))
    assert read(tmp_path, steady(header, value), kind=kind, unit=offered).mean == pytest.approx(
        mean
    )


@pytest.mark.parametrize(("kind", "value"), [("co2", 2.4e6), ("load", -3030), ("load", 0)])
def test_a_level_that_no_unit_explains_is_refused(tmp_path, kind, value):
    with pytest.raises(SeriesError, match="which cannot be the"):
        read(tmp_path, steady("Belgium", value), kind=kind)
    with pytest.raises(Question) as asked:
        read(tmp_path, steady("Belgium,Other", f"{value},900"), kind=kind)
    assert (asked.value.option, asked.value.choices) == ("column", ("Other",))


@pytest.mark.parametrize(
    ("header", "value", "unit"), [("PV (kW)", 8, None), ("PV (kW)", 8, "%"), ("PV", 8, None)]
)
def test_output_is_divided_by_the_capacity_that_the_user_gives(tmp_path, header, value, unit):
    with pytest.raises(Question, match="installed capacity") as asked:
        read(tmp_path, steady(header, value), kind="solar", unit=unit)
    assert asked.value.choices == ()
    assert read(tmp_path, steady(header, value), kind="solar", unit="10 kW").mean == 0.8


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Forecast (MW),Monitored capacity,Load factor", "900,1000,40"),
        ("BE_wind_capacity,BE_wind_generation,BE_solar_capacity", "1000,400,8000"),
    ],
)
def test_a_profile_from_a_load_factor_or_from_output_and_capacity(tmp_path, header, cells):
    assert read(tmp_path, steady(header, cells), kind="onshore_wind").mean == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("kind", "header", "values", "warning"),
    [
        ("prices", "Price", [8.5] * 30, "unusual for electricity prices"),
        ("prices", "Price (EUR/MWh)", [0.5] * 30, "unusual for electricity prices"),
        ("prices", "Price", [50] * 29 + [5e6], "1 value, first 5e+06 at 2024-01-02 05:00"),
        ("load", "Load", [9000] * 29 + [0], "Implausible, but kept: 1 value"),
        ("coal", "API2 (EUR/MWh)", [110] * 30, "unusual for coal prices"),
        ("solar", "Profile", [0.4] * 100, "no nights"),
    ],
)
def test_unusual_values_are_kept_with_a_warning(tmp_path, kind, header, values, warning):
    series = read(tmp_path, plain_file("2024-01-01", values, f"Time,{header}"), kind=kind)
    assert series.maximum == max(values)
    assert warning in warnings_of(series)


def test_the_ranges_allow_for_the_currency(tmp_path):
    assert "unusual" not in warnings_of(read(tmp_path, steady("Price (HUF/MWh)", 35_000)))


@pytest.mark.parametrize(
    ("kind", "unit", "value", "mean"), [("coal", "USD/t", 69.78, 10), ("oil", "USD/bbl", 80.2, 50)]
)
def test_fuels_in_the_unit_that_they_are_traded_in(tmp_path, kind, unit, value, mean):
    series = read(tmp_path, steady("Price", value), kind=kind, unit=unit)
    assert series.mean == pytest.approx(mean)
    assert "MWh of net heat" in warnings_of(series)
