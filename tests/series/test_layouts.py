import contextlib
import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyxl.series.errors import Question, SeriesError
from pyxl.series.hourly import hourly_years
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

MOMENTS = times("2024-01-01", 48)
STAMPS = [f"{time:%Y-%m-%d %H:%M}" for time in MOMENTS]
ONE, OTHER = prices(48, 1), prices(48, 2)


@pytest.mark.parametrize(
    "header",
    [
        "Frankreich [€/MWh],Belgien [€/MWh]",
        "FR,BE",
        "BE_load_actual,BE_price_day_ahead",
        "Volume (MWh),Euro",
        "Intraday Price,Day-ahead Price",
        "Gas price,Power price",
        "SpotPriceDKK,SpotPriceEUR",
        "Nederland,België\n,Prijs,Prijs",
    ],
)
def test_the_price_column_is_found(tmp_path, header):
    assert_holds(read(tmp_path, lines(f"Time,{header}", STAMPS, OTHER, ONE)), MOMENTS, ONE)


def test_preferring_belgium_is_said_and_can_be_overruled(tmp_path):
    text = lines("Time,Belgique,France [€/MWh]", STAMPS, ONE, OTHER)
    assert "Belgium is preferred" in read(tmp_path, text).report.choice
    assert_holds(read(tmp_path, text, column="france"), MOMENTS, OTHER)
    assert_holds(read(tmp_path, text, column="Belgium"), MOMENTS, ONE)
    with pytest.raises(Question, match='No column is called "Spain"'):
        read(tmp_path, text, column="Spain")


@pytest.mark.parametrize("header", ["SE1,SE2", "Price,Price", "France,Spain"])
def test_every_offered_column_can_be_chosen(tmp_path, header):
    text = lines(f"Time,{header}", STAMPS, ONE, OTHER)
    with pytest.raises(Question, match="--column") as asked:
        read(tmp_path, text)
    for choice, values in zip(asked.value.choices, (ONE, OTHER), strict=True):
        assert_holds(read(tmp_path, text, column=choice), MOMENTS, values)


@pytest.mark.parametrize(
    ("header", "message"),
    [("Belgium,France", "Belgium's column has no"), ("Note,Actual load", "No column looks like")],
)
def test_another_series_never_stands_in(tmp_path, header, message):
    with pytest.raises(Question, match=message):
        read(tmp_path, lines(f"Time,{header}", STAMPS, ["-"] * 48, ONE))


def test_zones_in_the_rows(tmp_path):
    zones = ["Spain"] * 48 + ["Belgium"] * 48
    text = lines("Zone,Time,Price", zones, STAMPS * 2, OTHER + ONE)
    assert_holds(read(tmp_path, text), MOMENTS, ONE)
    assert_holds(read(tmp_path, text, column="spain"), MOMENTS, OTHER)


def test_a_zone_and_a_column_are_asked_for_in_turn(tmp_path):
    text = lines(
        "Zone,Time,Low,High", ["ES"] * 48 + ["PT"] * 48, STAMPS * 2, OTHER * 2, OTHER + ONE
    )
    answer = None
    for _ in range(2):
        with pytest.raises(Question) as asked:
            read(tmp_path, text, column=answer)
        answer = asked.value.choices[1]
    assert_holds(read(tmp_path, text, column=answer), MOMENTS, ONE)


@pytest.mark.parametrize(
    "name",
    [
        lambda h: f"{h:02}-{(h + 1) % 24:02}",
        lambda h: f"Hour {h + 1}",
        lambda h: f"{h}",
        lambda h: f"{h + 1}:00",
    ],
)
def test_a_day_table(tmp_path, name):
    header = ",".join(["Date", *map(name, range(24)), "Baseload"])
    rows = [["2024-01-02", *ONE[24:], 70], ["2024-01-01", *ONE[:24], 70]]
    assert_holds(read(tmp_path, lines(header, *zip(*rows, strict=True))), MOMENTS, ONE)


def test_a_day_table_has_a_cell_for_the_hour_that_spring_skips(tmp_path):
    header = ",".join(["Date", *(f"{h:02}:00" for h in range(24))])
    text = lines(header, ["2024-03-30", "2024-03-31"], *[[50, 50]] * 24)
    series = read(tmp_path, text)
    assert series.hours == 47
    assert "1 value at a time that the clock skips" in warnings_of(series)
    assert read(tmp_path, text, time_zone="UTC+1").hours == 48


def test_antares_output_has_no_year(tmp_path):
    top = "X\tarea\tva\thourly\n\tVARIABLES\tBEGIN\tEND\n\t2\t1\t48\n\n"
    header = (
        "X\thourly\t\t\t\tOP. COST\tMRG. PRICE\n\t\t\t\t\tEuro\tEuro\n\tindex\tday\tmonth\thour\t\t"
    )
    clock = [f"{time:%d\tJAN\t%H:%M}" for time in MOMENTS]
    series = read(
        tmp_path, lines(top + header, [""] * 48, range(1, 49), clock, OTHER, ONE, separator="\t")
    )
    (year,) = hourly_years(series)
    assert (year.year, year.known.tolist()) == (None, ONE)


def test_pypsa_rows_take_their_times_from_the_snapshots(tmp_path):
    path = write(tmp_path, lines(",BE0", range(16), ONE[:16]), "buses-marginal_price.csv")
    with pytest.raises(SeriesError, match=r"snapshots\.csv"):
        read_series(path)
    write(tmp_path, lines(",snapshot,objective", range(16), STAMPS[::3], [3] * 16), "snapshots.csv")
    series = read_series(path)
    assert_holds(series, MOMENTS[::3], ONE[:16])
    assert series.hours == 48
    assert "3-hour averages" in warnings_of(series)


YEARS = [prices(8760, seed) for seed in range(3)]
EVERY = [value for year in YEARS for value in year]
HOURS = list(range(1, 8761))
MODEL_TIMES = [f"{time:%Y-%m-%d %H:%M}" for time in times("2030-01-01", 8760, 60, dt.UTC)]
NUMBERS = np.repeat([1982, 1983, 1984], 8760).tolist()
SIMULATED = {
    "columns by hour": lambda: lines("Hour,1982,1983,1984", HOURS, *YEARS),
    "columns by time": lambda: lines("Time,MC 1,MC 2,MC 3", MODEL_TIMES, *YEARS),
    "columns by day": lambda: lines(
        "Date,Hour,CY82,CY83,CY84",
        (f"{t[8:10]}.{t[5:7]}." for t in MODEL_TIMES),
        list(range(1, 25)) * 365,
        *YEARS,
    ),
    "columns only": lambda: lines("1982,1983,1984", *YEARS),
    "bare matrix": lambda: lines("", *YEARS, separator="\t"),
    "rows by hour": lambda: lines("year,hour,price", NUMBERS, HOURS * 3, EVERY),
    "rows by time": lambda: lines("Climate year,Time,Price", NUMBERS, MODEL_TIMES * 3, EVERY),
    "rows by year": lambda: lines("year,price", NUMBERS, EVERY),
    "hours restart": lambda: lines("Hour,Price", HOURS * 3, EVERY),
    "times restart": lambda: lines("Time,Price", MODEL_TIMES * 3, EVERY),
    "bare column": lambda: lines("Price", (str(value).replace(".", ",") for value in EVERY)),
    "a row each": lambda: "".join(
        f"Year {n},{','.join(map(str, y))}\n" for n, y in enumerate(YEARS)
    ),
}


@pytest.mark.parametrize("layout", SIMULATED)
def test_simulated_years(tmp_path, layout):
    years = hourly_years(read(tmp_path, SIMULATED[layout]()))
    assert [year.values.tolist() for year in years] == YEARS
    assert len({year.label for year in years}) == 3


def test_rows_without_times_that_could_be_quarter_hours_are_refused(tmp_path):
    with pytest.raises(SeriesError, match="35,040 rows are not plainly whole years"):
        read(tmp_path, lines("Price", YEARS[0] * 4))


CELLS = st.sampled_from(
    [
        *("", "-", "1", "2", "24", "2024", "1,5", "45292.5", "1e308"),
        *("Hour", "Year", "Month", "Day", "Time", "Price", "BE"),
        *("2024-01-01", "31/12/2024", "2024-03-31 02:00", "2024-03-31T03:00Z", "01:00", "00-01"),
    ]
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=6))
def test_any_cells_give_a_series_or_a_message(rows):
    with contextlib.suppress(SeriesError):
        series = read_pasted("Sheet", rows, ReadOptions())
        assert all(year.hours > 0 for year in hourly_years(series))


@pytest.mark.parametrize("header", ["101,102", "1,2", "Bus 2001,Bus 2002", "Price 1,Price 2"])
def test_numbered_columns_are_years_only_if_the_user_says_so(tmp_path, header):
    text = lines(f"Time,{header}", STAMPS, ONE, OTHER)
    with pytest.raises(Question, match='answer "all"'):
        read(tmp_path, text)
    assert len(read(tmp_path, text, column="all").runs) == 2
    assert_holds(read(tmp_path, text, column=header.split(",")[1]), MOMENTS, OTHER)


@pytest.mark.parametrize(
    ("kind", "header", "value"),
    [
        ("co2", "Belgium (BE),Clearing €/tCO2", 25),
        ("load", "Allemagne-Belgique,Consommation", 45_000),
        ("load", "Belgium import (MW),France load (MW)", 45_000),
        ("prices", "Belgium revenue,Price", 70),
    ],
)
def test_what_a_column_measures_comes_before_its_zone(tmp_path, kind, header, value):
    text = lines(f"Time,{header}", STAMPS, [2000] * 48, [value] * 48)
    assert read(tmp_path, text, kind=kind).mean == value


def test_a_named_zone_is_preferred_instead_of_belgium(tmp_path):
    text = lines("Time,BE_load,FR_load,NL_load", STAMPS, *([mw] * 48 for mw in (9e3, 5e4, 12e3)))
    assert read(tmp_path, text, kind="load", zone="France").mean == 5e4
    with pytest.raises(Question, match="Several columns"):
        read(tmp_path, text, kind="load", zone="Norway")


def test_series_in_the_rows_are_offered_by_name_and_found_by_code(tmp_path):
    labels = ["00ab12cd34ef5601,7001,North"] * 48 + ["00ab12cd34ef5602,7002,South"] * 48
    text = lines("Key,node_id,Place,Time,Price", labels, STAMPS * 2, OTHER + ONE)
    with pytest.raises(Question) as asked:
        read(tmp_path, text)
    assert asked.value.choices == ("North", "South")
    for answer in ("south", "7002"):
        assert_holds(read(tmp_path, text, column=answer), MOMENTS, ONE)


def test_one_day_with_its_date_in_the_title(tmp_path):
    hours = ";".join(map(str, range(1, 25)))
    across = f"Report;2024-01-01\n\n;{hours}\nPrice;{';'.join(map(str, ONE[:24]))}\n"
    down = lines("Report,2024-01-01\n\nHour,Price", range(1, 25), ONE[:24])
    for text in (across, down):
        assert_holds(read(tmp_path, text), MOMENTS[:24], ONE[:24])


def nodes_down(title, lead, periods, date=""):
    rows = [
        [*filter(None, [date]), node, "Hub", part, *values]
        for node, seed in (("WEST.HUB", 1), ("EAST.HUB", 0))
        for part, values in (("MCC", [1.5] * 24), ("LMP", prices(24, seed)))
    ]
    return title + "\n".join(",".join(map(str, row)) for row in [[*lead, *periods], *rows])


@pytest.mark.parametrize("period", ["HE {}", "HE{:02}", "{}", "{}00"])
@pytest.mark.parametrize(
    ("title", "date"),
    [
        ("Day-ahead LMPs\n07/14/2024\n\n,,,Hours end in Eastern Standard Time (EST)\n", ""),
        ("Prices for 14 July 2024\nCreated 2024-07-13\nIn EST\n", ""),
        ("In EST\n2024-07-14\nExported,2024-07-13\n", ""),
        ("All hours are EST\n\n", "2024-07-14"),
    ],
)
def test_nodes_down_and_hours_across(tmp_path, title, date, period):
    lead = ["Market day"] * bool(date) + ["Node", "Type", "Value"]
    text = nodes_down(title, lead, map(period.format, range(1, 25)), date)
    moments = times("2024-07-14", 24, zone=dt.timezone(dt.timedelta(hours=-5)))
    assert_holds(read(tmp_path, text, column="EAST.HUB"), moments, prices(24))
    with pytest.raises(Question) as asked:
        read(tmp_path, text)
    assert_holds(read(tmp_path, text, column=asked.value.choices[1]), moments, prices(24))


def test_a_question_offers_a_column_whose_header_misleads(tmp_path):
    text = plain_file("2024-01-01", ["1,2,50"] * 24, "Time,A,B,MW")
    with pytest.raises(Question) as asked:
        read(tmp_path, text)
    assert asked.value.choices == ("A", "B", "MW")


def test_the_preferred_zone_follows_the_workbooks_clock(tmp_path):
    header = "Time,Belgium (EUR/MWh),United Kingdom (GBP/MWh)"
    text = lines(header, (f"2024-01-15 {hour:02}:00,50,60" for hour in range(24)))
    assert read(tmp_path, text).mean == 50
    assert read(tmp_path, text, home_time_zone="Europe/London").mean == 60
    with pytest.raises(Question, match="Several columns"):
        read(tmp_path, text, home_time_zone="America/New_York")
