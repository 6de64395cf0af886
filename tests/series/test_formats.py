import datetime as dt

import pytest
import xlsxwriter

from pyxl.series import limits
from pyxl.series.errors import Question, SeriesError
from pyxl.series.reader import read_pasted, read_series
from pyxl.series.series import ReadOptions
from tests.series.samples import (
    assert_holds,
    lines,
    plain_file,
    prices,
    read,
    times,
    warnings_of,
    write,
)

MOMENTS, VALUES = times("2024-01-11", 96), [*prices(95), 1234.5]
STAMPS = [f"{time:%d.%m.%Y %H:%M}" for time in MOMENTS]
TEXT = lines("Time,Price [€/MWh]", STAMPS, VALUES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    series = read(tmp_path, TEXT.replace("\n", ending), encoding)
    assert_holds(series, MOMENTS, VALUES)
    assert series.column == "Price [€/MWh]"


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", "|"),
        lambda text: "sep=;\n" + text.replace(",", "; "),
        lambda text: '"A title, with a comma"\nExported,2024-06-01 10:00\n\n' + text,
        lambda text: text.replace("\n", ",\n\n") + ",,\n,,\n",
        lambda text: text + "Average,71.5\nSource: an exchange\n",
        lambda text: text.replace("13.01.2024 00", "Time,Price [€/MWh]\n13.01.2024 00"),
        lambda text: text.replace(" [€/MWh]", "\n,EUR/MWh"),
        lambda text: text.partition("\n")[2],
        lambda text: text.partition("\n")[2].replace(",", " "),
        lambda text: lines("Price,Time", VALUES, STAMPS),
    ],
)
def test_resaved_text(tmp_path, resave):
    assert_holds(read(tmp_path, resave(TEXT)), MOMENTS, VALUES)


@pytest.mark.parametrize(
    "spell",
    [
        lambda v: f"{v}".replace(".", ","),
        lambda v: f"{v:,.2f}",
        lambda v: f"{v:_.2f}".replace(".", ",").replace("_", "."),
        lambda v: f"{v:_.2f}".replace(".", ",").replace("_", "\u202f"),
        lambda v: f"€ € {v}".replace(".", ","),
        lambda v: f"{v} EUR/MWh".replace("-", "−"),
        lambda v: f"({-v})" if v < 0 else v,
        lambda v: f"{v:.6E}",
    ],
)
def test_number_spellings(tmp_path, spell):
    text = lines("Time;Price", STAMPS, map(spell, VALUES), separator=";")
    assert_holds(read(tmp_path, text), MOMENTS, VALUES)


def test_a_mark_that_could_be_either_is_not_guessed(tmp_path):
    text = lines("Time;Price", STAMPS[:3], ["980", "1.234", "75"], separator=";")
    with pytest.raises(SeriesError, match=r'"1.234".*thousands'):
        read(tmp_path, text)
    assert read(tmp_path, text.replace(";75", ";75,5")).maximum == 1234


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(SeriesError, match="commas seem to mark both"):
        read(tmp_path, lines("Time,Price", STAMPS, (str(v).replace(".", ",") for v in VALUES)))


def test_text_among_the_numbers_names_its_row(tmp_path):
    with pytest.raises(SeriesError, match='Row 97 has "about 12" in the column "Price'):
        read(tmp_path, TEXT.replace("1234.5", "about 12"))


def test_a_spreadsheet_with_a_block_for_each_day(tmp_path):
    rows = [
        ["Prices"],
        ["11.01.2024 00:00 - 15.01.2024 00:00 - CET"],
        [],
        ["MTU", "BZN|BE"],
        ["", "[EUR/MWh]"],
    ]
    for time, value in zip(MOMENTS, VALUES, strict=True):
        if time.hour == 0 and time != MOMENTS[0]:
            rows += [[], [f"{time:%d.%m.%Y}"], []]
        rows.append([f"{time:%H:%M} - {(time.hour + 1) % 24:02}:00", str(value)])
    with xlsxwriter.Workbook(tmp_path / "misnamed.csv") as book:
        book.add_worksheet("About").write(0, 0, "A cover sheet")
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 1, row)
    assert_holds(read_series(tmp_path / "misnamed.csv"), MOMENTS, VALUES)


def serial(time):
    return (time.replace(tzinfo=None) - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)


def in_american_excel(time):
    return (
        serial(time.replace(month=time.day, day=time.month))
        if time.day <= 12
        else f"{time:%d/%m/%Y %H:%M}"
    )


@pytest.mark.parametrize(
    "cells",
    [
        lambda t, v: [t.replace(tzinfo=None) - dt.timedelta(microseconds=3), v],
        lambda t, v: [t.date(), t.time(), v],
        lambda t, v: [float(int(serial(t))), t.hour / 24, v],
        lambda t, v: [in_american_excel(t), v],
        lambda t, v: [f"{t:%d.%m.%Y %H:%M},{v}"],
        lambda t, v: f"{t:%d.%m.%Y %H:%M};{v:.2f};x".replace(
            f"{v:.2f}", f"{v:.2f}".replace(".", ",")
        ).split(","),
    ],
)
def test_pasted_cells(cells):
    rows = [cells(time, value) for time, value in zip(MOMENTS, VALUES, strict=True)]
    header = {1: ["Date,Price"], 2: ["Date", "Price"], 3: ["Date", "Time", "Price"]}[len(rows[0])]
    header = ["Date;Price;Flag"] if ";" in str(rows[0]) else header
    assert_holds(read_pasted("Sheet", [[None], header, *rows], ReadOptions()), MOMENTS, VALUES)


def test_a_paste_that_lost_its_leading_zeros_is_refused():
    rows = [["Date;Price"], *([f"{stamp};45", 5.0] for stamp in STAMPS)]
    with pytest.raises(SeriesError, match="Import the downloaded file itself"):
        read_pasted("Sheet", rows, ReadOptions())


@pytest.mark.parametrize(
    ("kind", "header", "value", "converted", "currency"),
    [
        ("prices", "Price (EUR/kWh)", 0.085, 85, "EUR"),
        ("prices", "Preis in ct/kWh", 8.5, 85, "EUR"),
        ("prices", "Price p/kWh", 8.5, 85, "GBP"),
        ("prices", "SpotPriceDKK", 600, 600, "DKK"),
        ("prices", "GB_price_day_ahead", 85, 85, "GBP"),
        ("gas", "TTF EUR/MWh (HHV)", 30, 33.3, "EUR"),
        ("gas", "Gas USD/MMBtu LHV", 10, 34.12142, "USD"),
        ("load", "Load (GW)", 9.5, 9500, "EUR"),
        ("load", "Netzlast [MWh]", 2000, 8000, "EUR"),
        ("solar", "PV (%)", 35, 0.35, "EUR"),
    ],
)
def test_units(tmp_path, kind, header, value, converted, currency):
    text = plain_file("2024-01-01", [value] * 30, f"Time,{header}", step_min=15)
    series = read(tmp_path, text, kind=kind)
    assert (series.mean, series.currency) == (pytest.approx(converted), currency)
    assert (f"in {currency}, not EUR" in warnings_of(series)) == (currency != "EUR")


def test_a_currency_column(tmp_path):
    text = lines("Time,Price,Currency", STAMPS, VALUES, ["PLN"] * 96)
    assert read(tmp_path, text).currency == "PLN"
    with pytest.raises(SeriesError, match="mixes EUR and PLN"):
        read(tmp_path, text.replace("PLN", "EUR", 40))


@pytest.mark.parametrize(
    ("kind", "value", "unit", "mean"), [("prices", 0.085, "EUR/kWh", 85), ("solar", 35, "%", 0.35)]
)
def test_a_doubtful_unit_is_asked_for(tmp_path, kind, value, unit, mean):
    text = plain_file("2024-01-01", [value] * 30, "Time,Value")
    with pytest.raises(Question) as asked:
        read(tmp_path, text, kind=kind)
    assert asked.value.option == "unit"
    assert unit in asked.value.choices
    assert read(tmp_path, text, kind=kind, unit=unit).mean == pytest.approx(mean)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "nothing in it"),
        ("Time,Price\n", "No column of numbers"),
        ("<!DOCTYPE html><html>Log in</html>", "not a table"),
        ('{"price": [1, 2', "JSON is damaged"),
        ("<prices><price>1</prices>", "XML is damaged"),
        ("PK\x03\x04 cut short", "damaged"),
        (TEXT.replace("\n11.01.2024 05", '\n"11.01.2024 05'), "Row 7 opens a quotation mark"),
        (TEXT.replace("14.01.2024 23", "14.01.3024 23"), "limit is 500"),
    ],
)
def test_files_that_hold_no_table(tmp_path, text, message):
    with pytest.raises(SeriesError, match=message):
        read(tmp_path, text)


def test_missing_files_and_folders(tmp_path):
    for name, message in (("gone.csv", "no such file"), ("", "a folder")):
        with pytest.raises(SeriesError, match=message):
            read_series(tmp_path / name)


@pytest.mark.parametrize(("limit", "value"), [("MAX_TEXT_MB", 0), ("MAX_CELLS", 150)])
def test_size_limits(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(SeriesError, match="the limit"):
        read_series(write(tmp_path, TEXT))


def test_a_damaged_first_row_is_no_header(tmp_path):
    text = lines("Day,Hour,Price", ["20240111.0"] * 24, range(1, 25), VALUES[:24])
    assert_holds(read(tmp_path, text), MOMENTS[:24], VALUES[:24])
    with pytest.raises(SeriesError, match=r"Row 2 .* not a date"):
        read(tmp_path, text.replace("20240111.0", "", 1))
    with pytest.raises(SeriesError, match='Row 2 has "about'):
        read(tmp_path, text.replace(",1,", ",1,about ", 1))
