import pytest

from pyxl.series.errors import Question, SeriesError
from tests.series.samples import lines, read, warnings_of

MONTHS = [f"2024-{month:02}" for month in range(1, 13)]
MMBTU = 3.412142


def monthly(header, value):
    return lines(header, MONTHS, [value] * 12)


@pytest.mark.parametrize(
    ("kind", "unit", "value", "mean", "currency"),
    [
        ("gas", "Dollars per Million Btu", 4, 4 * MMBTU, "USD"),
        ("gas", "U.S. Dollars per Million Metric British Thermal Unit", 4, 4 * MMBTU, "USD"),
        ("gas", "$/mmbtu", 4, 4 * MMBTU, "USD"),
        ("gas", "($/mmbtu) NGAS_EUR", 4, 4 * MMBTU, "USD"),
        ("coal", "Australian ($/mt)", 69.78, 10, "USD"),
        ("gas", "US$/Dth", 4, 4 * MMBTU, "USD"),
        ("gas", "US cents per therm", 40, 4 * MMBTU, "USD"),
        ("gas", "USc/MMBtu", 400, 4 * MMBTU, "USD"),
        ("gas", "pence per therm", 80, 8 * MMBTU, "GBP"),
        ("gas", "GBp/therm", 80, 8 * MMBTU, "GBP"),
        ("gas", "Canadian dollars per gigajoule", 5, 18, "CAD"),
        ("gas", "A$/GJ", 5, 18, "AUD"),
        ("gas", "Euro per megawatt hour", 30, 30, "EUR"),
        ("gas", "Euro pro Megawattstunde", 30, 30, "EUR"),
        ("gas", "euro cents per kilowatt-hour", 3, 30, "EUR"),
        ("gas", "Dollars per Thousand Cubic Feet", 5.476, 20, "USD"),
        ("gas", "US cents per Mcf", 547.6, 20, "USD"),
        ("oil", "Dollars per Barrel", 80.2, 50, "USD"),
        ("coal", "US dollars per metric ton", 69.78, 10, "USD"),
        ("coal", "dollars per short ton", 69.78 * 0.90718, 10, "USD"),
        ("co2", "$/short ton", 9.0718, 10, "USD"),
    ],
)
def test_a_unit_in_words_wherever_it_stands(tmp_path, kind, unit, value, mean, currency):
    for header, stated in (
        (f"Month,Spot Price {unit}", None),
        (f"Month,Price\n,({unit})", None),
        (f"Prices in {unit}\n\nMonth,Price", None),
        ("Month,Price", unit),
    ):
        series = read(tmp_path, monthly(header, value), kind=kind, unit=stated)
        assert (series.mean, series.currency) == (pytest.approx(mean), currency)


@pytest.mark.parametrize(("header", "first"), [("XYZ", "EUR/MWh"), ("Gas (USD)", "USD/MWh")])
def test_a_fuel_price_without_a_unit_is_asked_about(tmp_path, header, first):
    with pytest.raises(Question, match="--unit") as asked:
        read(tmp_path, monthly(f"Month,{header}", 9), kind="gas")
    assert asked.value.choices[:2] == (first, "USD/MMBtu")


def test_a_price_by_volume_is_refused(tmp_path):
    with pytest.raises(SeriesError, match="heat content"):
        read(tmp_path, monthly("Month,Heating oil (Dollars per Gallon)", 3), kind="oil")


def test_the_calorific_value_can_be_given_alone(tmp_path):
    series = read(tmp_path, monthly("Month,Gas ($/MMBtu)", 4), kind="gas", unit="HHV")
    assert series.mean == pytest.approx(4 * MMBTU * 1.11)


def test_bare_dollars_are_those_of_the_title_or_else_warned_of(tmp_path):
    text = monthly("Month,Gas ($/GJ)", 5)
    assert "taken as US dollars" in warnings_of(read(tmp_path, text, kind="gas", currency="USD"))
    assert read(tmp_path, f"In Canadian dollars\n\n{text}", kind="gas").currency == "CAD"


@pytest.mark.parametrize("mark", ["…", "..", "...", ":"])
def test_marks_for_a_missing_value(tmp_path, mark):
    months = [f"{year}M{month:02}" for year in range(1985, 2025) for month in range(1, 13)]
    text = lines("Month,Oil ($/bbl),Coal ($/mt)", months, [50] * 480, [mark] * 478 + [69.78] * 2)
    series = read(tmp_path, text, kind="coal")
    assert (series.hours, series.mean) == (61 * 24, pytest.approx(10))
