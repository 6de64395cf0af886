import pytest
import xlsxwriter

from pyxl.series.errors import Question
from pyxl.series.reader import read_series
from pyxl.series.series import ReadOptions
from tests.series.samples import assert_holds, prices, times, warnings_of

MOMENTS, VALUES = times("2023-12-30", 96), prices(96)
MONTHS = [f"2024M{month:02}" for month in range(1, 13)]


def hourly(header, values=VALUES, part=slice(None)):
    rows = [[f"{t:%Y-%m-%d %H:%M}", value] for t, value in zip(MOMENTS, values, strict=True)]
    return [["Time", header], *rows[part]]


@pytest.fixture
def read(tmp_path):
    def from_sheets(sheets, **options):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            for name, rows in ({"About": [["A cover sheet"]]} | sheets).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return read_series(tmp_path / "book.xlsx", ReadOptions(**options))

    return from_sheets


@pytest.mark.parametrize("header", ["Price", "Price {}"])
def test_a_series_runs_on_over_sheets_in_any_order(read, header):
    sheets = {
        "2024": hourly(header.format(2024), part=slice(48, None)),
        "2023": hourly(header.format(2023), part=slice(49)),
        "Means": [["Month", "Price"], ["2023-12", 70], ["2024-01", 71]],
    }
    series = read(sheets)
    assert_holds(series, MOMENTS, VALUES)
    assert 'Read the sheet "2023 to 2024", not Means.' in series.report.notes
    assert_holds(read(sheets, column="2024"), MOMENTS[48:], VALUES[48:])


def test_sheets_in_different_units_are_not_joined(read):
    sheets = {
        "2023": [["In BGN/MWh"], [], *hourly("Price", part=slice(48))],
        "2024": [["In EUR/MWh"], [], *hourly("Price", part=slice(48, None))],
    }
    series = read(sheets)
    assert (series.currency, series.hours) == ("BGN", 48)
    assert "not 2024" in warnings_of(series)


def test_the_column_may_be_on_a_shorter_sheet(read):
    sheets = {
        "Power": hourly("Price (EUR/MWh)"),
        "Fuels": [["", "Gas, US", "Gas, Europe"], ["", "($/GJ)", "($/GJ)"]]
        + [[month, 3, 10] for month in MONTHS],
    }
    assert read(sheets, kind="gas", column="Gas, Europe").mean == pytest.approx(36)
    assert_holds(read(sheets), MOMENTS, VALUES)
    with pytest.raises(Question, match='Sheet "Fuels"') as asked:
        read(sheets, kind="gas")
    assert asked.value.choices == (
        "Fuels: Gas, US ($/GJ)",
        "Fuels: Gas, Europe ($/GJ)",
        "Power: Price (EUR/MWh)",
    )
    assert read(sheets, kind="gas", column=asked.value.choices[0]).mean == pytest.approx(10.8)


def test_the_first_longest_of_equal_sheets_is_read_with_a_warning(read):
    sheets = {"North": hourly("Price"), "South": hourly("Price", prices(96, 1))}
    assert_holds(read(sheets), MOMENTS, VALUES)
    assert 'Read the sheet "North", not South. If another' in warnings_of(read(sheets))
    assert "sheet" not in warnings_of(read(sheets, column="North"))


def test_a_sheet_that_wins_by_its_header_alone_is_warned_of(read):
    sheets = {"Data": hourly("EUR/MWh"), "Mine": hourly("Price", prices(96, 1))}
    assert 'Read the sheet "Mine", not Data' in warnings_of(read(sheets))


def test_equal_sheets_beside_a_longer_one_are_asked_about_by_name(read):
    sheets = {"North": hourly("Price", prices(96, 1)), "South": hourly("Price")}
    sheets["Load"] = [["A title"], *hourly("Load (MW)")]
    with pytest.raises(Question) as asked:
        read(sheets)
    assert asked.value.choices[:2] == ("North: Price", "South: Price")
    for answer in ("South", "South: Price"):
        assert_holds(read(sheets, column=answer), MOMENTS, VALUES)
    assert_holds(read(sheets, zone="South"), MOMENTS, VALUES)


def test_nodes_in_the_rows_of_several_sheets(read):
    def nodes(part):
        rows = hourly("Price", part=part)[1:]
        return [["Time", "Node", "Price"]] + [
            row for time, value in rows for row in ([time, "West", 5], [time, "East", value])
        ]

    sheets = {"Dec": nodes(slice(48)), "Jan": nodes(slice(48, None)), "Load": hourly("Load (MW)")}
    with pytest.raises(Question) as asked:
        read(sheets)
    assert asked.value.choices[1] == "Dec to Jan: East"
    for answer in ("East", "Dec to Jan: East"):
        assert_holds(read(sheets, column=answer), MOMENTS, VALUES)


@pytest.mark.parametrize(("name", "rows"), [("2024", 5), ("Later", 96)])
def test_a_sheet_of_data_that_cannot_be_read_is_named(read, name, rows):
    sheets = {"2023": hourly("Price"), name: hourly("Price", ["secret"] * 96, slice(rows))}
    assert f'Left out: Sheet "{name}"' in warnings_of(read(sheets))
