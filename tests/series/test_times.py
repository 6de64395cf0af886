import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from pyxl.series.errors import Question, SeriesError
from pyxl.series.hourly import hourly_years
from tests.series.samples import (
    HOUR,
    assert_holds,
    lines,
    plain_file,
    prices,
    read,
    times,
    warnings_of,
)

SPRING, AUTUMN = "2023-03-25", "2023-10-28"
EXCEL_EPOCH = dt.datetime(1899, 12, 30)


def hour_of_day(time):
    """From 1, counted straight through a day of 23 or 25 hours."""
    return int(time.timestamp() - time.replace(hour=0, fold=0).timestamp()) // 3600 + 1


SPELLINGS = {
    "iso": ("Time", lambda t: t.isoformat()),
    "utc": ("Time", lambda t: f"{t.astimezone(dt.UTC):%Y-%m-%dT%H:%M}Z"),
    "utc in header": ("HourUTC", lambda t: f"{t.astimezone(dt.UTC):%Y-%m-%d %H:%M}"),
    "west of utc": ("Time", lambda t: t.astimezone(ZoneInfo("America/Chicago")).isoformat()),
    "day first": ("Date", lambda t: f"{t.day}/{t:%m/%Y} {t.hour}:00:00"),
    "month first": ("Date", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "month name": ("Date;Time", lambda t: f"{t:%b} {t.day}, {t.year};{t:%I:%M %p}"),
    "french": ("Date", lambda t: f"sam. {t.day} {'mars' if t.month == 3 else 'oct.'} {t:%Y %Hh%M}"),
    "finnish": ("Aika", lambda t: f"{t.day}.{t.month}.{t.year} {t.hour}.00"),
    "range": ("MTU", lambda t: f"{t:%d.%m.%Y %H:%M (%Z)} - {t + HOUR:%d.%m.%Y %H:%M}"),
    "tight range": ("MTU", lambda t: f"{t:%Y-%m-%d %H:%M}-{t + HOUR:%H:%M}"),
    "end before start": ("Bis;Von", lambda t: f"{t + HOUR:%d.%m.%Y %H:%M};{t:%d.%m.%Y %H:%M}"),
    "hour range": ("Day;Hours", lambda t: f"{t:%d-%m-%Y};{t:%H}\u00a0-\u00a0{t + HOUR:%H}"),
    "hour ending": ("Day;Hour", lambda t: f"{t:%Y-%m-%d};{t.hour + 1:02}:00"),
    "hours counted": ("Data;Ora", lambda t: f"{t:%Y%m%d};{hour_of_day(t)}"),
    "hours under any header": ("Doba;Godz.", lambda t: f"{t:%Y%m%d};{hour_of_day(t)}"),
    "dutch": ("Datum;Time", lambda t: f"{t:%d/%m/%Y};{t.hour}u{t:%M}"),
    "military": ("Day;X", lambda t: f"{t:%Y-%m-%d};{t.hour * 100}"),
    "stray spaces": (
        "MTU",
        lambda t: f"{t:%d/%m/%Y  %H: %M}{' ' * (t.hour % 3)} - {t + HOUR:%H:%M} ",
    ),
    "unnamed parts": ("A;B;C;D", lambda t: f"{t:%Y;%m;%d};{hour_of_day(t)}"),
    "published before": (
        "Updated;Start",
        lambda t: f"{t - 30 * HOUR:%Y-%m-%d %H:%M};{t:%Y-%m-%d %H:%M}",
    ),
    "parts": ("Year;Month;Day;Hour", lambda t: f"{t.year};{t.month};{t.day};{t.hour}"),
    "date once a day": ("Day;Hour", lambda t: f"{'' if t.hour else t.date()};{t:%H:%M}"),
    "compact": ("Stamp", lambda t: f"{t:%Y%m%d%H%M}"),
    "unix": ("unix_seconds", lambda t: int(t.timestamp())),
    "serial": ("Levering", lambda t: (t.replace(tzinfo=None) - EXCEL_EPOCH) / (24 * HOUR)),
}


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_through_clock_changes(tmp_path, spelling, start):
    header, spell = SPELLINGS[spelling]
    moments, values = times(start, 71), prices(71)
    text = lines(f"{header};Price", map(spell, moments), values, separator=";")
    assert_holds(read(tmp_path, text), moments, values)


@pytest.mark.parametrize(
    "zone", ["Europe/Brussels", "Europe/Helsinki", "Europe/London", "Etc/GMT-1"]
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_zone_shows_in_the_clock_change(tmp_path, zone, order):
    moments, values = times(AUTUMN, 288, 15, ZoneInfo(zone)), prices(288)
    stamps = [f"{time:%Y-%m-%d %H:%M}" for time in moments]
    assert_holds(
        read(tmp_path, lines("t,Price", stamps[::order], values[::order])), moments, values
    )


def test_another_zone_can_be_given(tmp_path):
    zone, values = ZoneInfo("America/New_York"), prices(60)
    text = plain_file("2023-11-04", values, zone=zone)
    with pytest.raises(Question, match="An hour comes twice") as asked:
        read(tmp_path, text)
    assert (asked.value.option, asked.value.choices[0]) == ("time_zone", zone.key)
    assert_holds(
        read(tmp_path, text, time_zone=zone.key), times("2023-11-04", 60, 60, zone), values
    )
    with pytest.raises(SeriesError, match="not a time zone"):
        read(tmp_path, text, time_zone="Brussels")


def test_a_25th_hour_written_as_a_second_midnight(tmp_path):
    stamps = [f"29/10/2023 {hour % 24}:00" for hour in range(25)] + ["30/10/2023 0:00"]
    values = prices(26)
    series = read(tmp_path, lines("Date,Euro", stamps[::-1], values[::-1]))
    assert_holds(series, times("2023-10-29", 26), values)


def test_an_empty_row_for_the_skipped_hour_is_no_gap(tmp_path):
    text = plain_file(SPRING, prices(48)).replace(
        "2023-03-26 03", "2023-03-26 02:00,\n2023-03-26 03"
    )
    series = read(tmp_path, text)
    assert series.hours == 48
    assert "Missing" not in warnings_of(series)


def test_date_order_follows_from_continuity_or_is_asked(tmp_path):
    moments, values = times("2023-02-01", 72), prices(72)
    text = lines("Date,Price", (f"{t:%m/%d/%Y %H:%M}" for t in moments), values)
    assert_holds(read(tmp_path, text), moments, values)
    one_day = "\n".join(text.splitlines()[:25])
    with pytest.raises(Question, match="--date-order") as asked:
        read(tmp_path, one_day)
    for order, day in zip(asked.value.choices, ("2023-01-02", "2023-02-01"), strict=True):
        assert_holds(read(tmp_path, one_day, date_order=order), times(day, 24), values[:24])
    assert_holds(read(tmp_path, one_day.replace("/", ".")), times("2023-01-02", 24), values[:24])


def test_a_few_firsts_could_be_days_or_months(tmp_path):
    text = lines("Date,EUA", ["01/01/2023", "02/01/2023", "03/01/2023"], [80, 81, 82])
    with pytest.raises(Question, match="does the day or the month come first"):
        read(tmp_path, text, kind="co2")
    assert read(tmp_path, text, kind="co2", date_order="month-first").hours == 90 * 24 - 1


def test_twelve_firsts_are_months(tmp_path):
    text = lines("Date,Price", (f"01/{month:02}/2023" for month in range(1, 13)), prices(12))
    series = read(tmp_path, text)
    assert series.hours == 8760
    assert "monthly averages" in warnings_of(series)


def test_steps_of_60_and_15_minutes_count_for_their_length(tmp_path):
    quarters = plain_file("2025-10-01", [100, 100, 100, 200] * 24, header="", step_min=15)
    series = read(tmp_path, plain_file("2025-09-30", [25] * 24) + quarters)
    assert (series.hours, series.mean, series.rent_per_kw(100)) == (48, 75, 0.6)
    assert set(hourly_years(series)[0].known) == {25, 125}


def test_an_hourly_price_on_the_first_quarter_lasts_an_hour(tmp_path):
    series = read(tmp_path, plain_file("2024-05-01", [50, "-", "-", "-"] * 24, step_min=15))
    assert (series.hours, series.step_h) == (24, 1)


@pytest.mark.parametrize("missing", ["", "-", "n/e", "N/A", "#N/A", "NaN", "inf"])
def test_gaps_are_reported_and_not_filled(tmp_path, missing):
    series = read(tmp_path, plain_file("2024-01-01", [50] * 20 + [missing] * 3 + [50] * 20))
    assert series.hours == 40
    assert "3 hours in 1 gap; the longest begins at 2024-01-01 20:00" in warnings_of(series)
    assert "Part year: 2024 (40 of 8,784 hours)" in warnings_of(series)


def test_a_repeated_row_is_dropped(tmp_path):
    values = prices(30)
    text = plain_file("2024-01-01", values)
    assert_holds(read(tmp_path, text + text.splitlines()[5]), times("2024-01-01", 30), values)


@pytest.mark.parametrize("typo", ["2024-02-30 05:00", "2024-01-01 45:00", "2024-01-0105"])
@pytest.mark.parametrize("hour", [0, 9])
def test_a_time_that_does_not_exist_names_its_row(tmp_path, typo, hour):
    text = plain_file("2024-01-01", prices(10)).replace(f"2024-01-01 0{hour}:00", typo)
    with pytest.raises(SeriesError, match=f'prices.csv: Row {hour + 2} has "{typo}"'):
        read(tmp_path, text)


def test_a_local_year_written_in_utc_stays_one_year(tmp_path):
    stamps = [time.astimezone(dt.UTC).isoformat() for time in times("2024-01-01", 8784)]
    (year,) = hourly_years(read(tmp_path, lines("utc,Price", stamps, prices(8784))))
    assert (year.label, year.coverage) == ("2024", 1)


def test_a_fuel_price_holds_over_the_weekend(tmp_path):
    days = [day for day in times("2024-01-01", 12, 1440) if day.weekday() < 5]
    series = read(tmp_path, lines("Day,EUA", (d.date() for d in days), range(60, 70)), kind="co2")
    assert hourly_years(series)[0].known[::24].tolist() == [
        60,
        61,
        62,
        63,
        64,
        64,
        64,
        *range(65, 70),
    ]


@pytest.mark.parametrize(
    "months",
    [
        ("2024-01", "2024-02"),
        ("Jan-24", "Feb-24"),
        ("2024M01", "2024M02"),
        ("31/01/2024", "29/02/2024"),
    ],
)
def test_months(tmp_path, months):
    series = read(tmp_path, lines("Month,CO2", months, [60, 70]), kind="co2")
    assert hourly_years(series)[0].known.tolist() == [60] * 744 + [70] * 696


def test_yearly_fuel_prices(tmp_path):
    series = read(tmp_path, "Year,CO2 price\n2030,100\n2031,110\n", kind="co2")
    assert [(y.label, y.coverage, y.values[0]) for y in hourly_years(series)] == [
        ("2030", 1, 100),
        ("2031", 1, 110),
    ]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "slip",
    ["2024-01-01T05:00+00:00", "2042-01-01T05:00+01:00", "2024-02-30T05:00+01:00", "2024-01-0105"],
)
def test_a_slip_that_its_neighbours_settle_is_read_with_a_warning(tmp_path, slip, order):
    moments, values = times("2024-01-01", 30), prices(30)
    stamps = [slip if n == 5 else time.isoformat() for n, time in enumerate(moments)]
    series = read(tmp_path, lines("Time,Price", stamps[::order], values[::order]))
    assert_holds(series, moments, values)
    assert f'has "{slip}", which does not fit' in warnings_of(series)


def test_rows_that_changed_places_are_no_slips(tmp_path):
    rows = plain_file("2024-01-01", prices(30)).splitlines()
    rows[5], rows[20] = rows[20], rows[5]
    assert_holds(read(tmp_path, "\n".join(rows)), times("2024-01-01", 30), prices(30))


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["2024-01-01 00:00", "2024-01-01 01:00"] + ["2024-01-01 02:00"] * 2, "Rows 4 and 5 give"),
        (["2024-01-01"] * 24 + ["2024-01-02"] * 24, "24 rows share the date 2024-01-01, and no"),
        ([f"2024-01-01 0{n // 2}:00" for n in range(20)], "no column tells them apart"),
    ],
)
def test_repeated_times_are_put_down_to_their_cause(tmp_path, stamps, message):
    with pytest.raises(SeriesError, match=message):
        read(tmp_path, lines("Time,Price", stamps, prices(len(stamps))))


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_half_hours_under_any_header_with_one_missing(tmp_path, start):
    moments, values = times(start, 140, 30, ZoneInfo("Europe/London")), prices(140)
    del moments[70], values[70]
    numbers = [
        (t.timestamp() - t.replace(hour=0, minute=0, fold=0).timestamp()) / 1800 for t in moments
    ]
    text = lines(
        "Date,HH,Price", (t.date() for t in moments), (int(n) + 1 for n in numbers), values
    )
    assert_holds(read(tmp_path, text, time_zone="Europe/London"), moments, values)


def test_hours_and_their_quarters_in_two_columns(tmp_path):
    moments, values = times("2024-01-01", 192, 15), prices(192)
    cells = (f"{t:%Y-%m-%d},{t.hour + 1},{t.minute // 15 + 1}" for t in moments)
    assert_holds(read(tmp_path, lines("Date,Hour,Interval,Price", cells, values)), moments, values)


def test_times_that_run_up_to_midnight_are_ends(tmp_path):
    moments, values = times("2024-01-01", 96, 30), prices(96)
    series = read(tmp_path, plain_file("2024-01-01 00:30", values, step_min=30))
    assert_holds(series, moments, values)
    closed = (f"{t:%Y-%m-%d} {t + HOUR / 2:%H:%M}" for t in moments)
    assert_holds(read(tmp_path, lines("Time,Price", closed, values)), moments, values)
    hourly = plain_file("2024-01-01 01:00", values)
    assert "Time ending" in warnings_of(read(tmp_path, hourly))
    ending = hourly.replace("Time", "Time ending")
    assert_holds(read(tmp_path, ending), times("2024-01-01", 96), values)


def test_left_out_repeats_are_filled_or_named(tmp_path):
    def without_repeats(values):
        rows = plain_file("2025-05-10", values).splitlines()
        return "\n".join(r for n, r in enumerate(rows) if n < 2 or values[n - 1] != values[n - 2])

    values = [*prices(10), *[0] * 5, *prices(19, 1), *[0] * 3, *prices(11, 2)]
    series = read(tmp_path, without_repeats(values))
    assert_holds(series, times("2025-05-10", 48), values)
    assert "6 hours in all were filled" in warnings_of(series)
    series = read(tmp_path, without_repeats([value or 50 for value in values]))
    assert series.hours == 42
    assert "curve type A03" in warnings_of(series)


def test_an_autumn_day_of_24_hours_leaves_the_clock_in_doubt(tmp_path):
    text = plain_file(AUTUMN, prices(72), zone=ZoneInfo("Etc/GMT-1"))
    assert "give the time zone Europe/Brussels" in warnings_of(read(tmp_path, text))


def test_a_stray_row_does_not_renumber_the_day_of_a_clock_change(tmp_path):
    moments, values = times(AUTUMN, 73), prices(73)
    rows = plain_file(AUTUMN, values).splitlines()
    rows.insert(5, rows[33])
    del rows[42], moments[40], values[40]
    assert_holds(read(tmp_path, "\n".join(rows)), moments, values)


@pytest.mark.parametrize(
    ("header", "mean"), [("Time", 30 + 60 * 20 / 3600), ("Time ending", 30 + 60 * 280 / 3600)]
)
def test_an_extra_time_counts_for_its_own_seconds(tmp_path, header, mean):
    rows = [f"{time:%Y-%m-%d %H:%M:%S},30" for time in times("2024-01-15 10:00", 12, 5)]
    rows.insert(2, "2024-01-15 10:09:40,90")
    series = read(tmp_path, lines(f"{header},Price", rows))
    assert (series.hours, series.mean) == (1, pytest.approx(mean))


def test_steps_of_a_few_seconds_are_averaged(tmp_path):
    stamps = [f"2024-01-15,10:{n // 6:02}:{n % 6}0" for n in range(360)]
    series = read(tmp_path, lines("Date,Time,Price", stamps, prices(360)))
    assert (series.hours, series.mean) == (1, pytest.approx(sum(prices(360)) / 360))


def test_a_clock_that_is_some_seconds_off_changes_no_value(tmp_path):
    moments = times("2024-01-15", 24)
    stamps = [f"{time:%Y-%m-%d %H:%M}:{n % 3 * 7:02}" for n, time in enumerate(moments)]
    assert_holds(read(tmp_path, lines("Time,Price", stamps, prices(24))), moments, prices(24))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("wrong", "offset"),
    [
        ((5, 6), "+01:00"),
        ((5, 6, 7, 9, 10), "+00:00"),
        ((27, 28, 29), "+02:00"),
        ((25, 26), "+01:00"),
    ],
)
def test_neighbouring_rows_with_a_wrong_offset(tmp_path, wrong, offset, order):
    moments, values = times("2023-10-28", 48), prices(48)
    stamps = [
        t.isoformat()[:-6] + offset if n in wrong else t.isoformat() for n, t in enumerate(moments)
    ]
    series = read(tmp_path, lines("Time,Price", stamps[::order], values[::order]))
    assert_holds(series, moments, values)
    assert f"was taken, for {len(wrong)} rows" in warnings_of(series)


@pytest.mark.parametrize(
    ("home", "header", "clock"),
    [
        ("America/New_York", "Time", "America/New_York"),
        ("Australia/Sydney", "Time", "Australia/Sydney"),
        ("America/New_York", "Time (CET)", "Europe/Brussels"),
        ("Europe/Brussels", "Time (UTC+8)", "Asia/Singapore"),
        ("Europe/Brussels", "Time (PPT)", "America/Los_Angeles"),
    ],
)
def test_times_that_name_no_clock_are_on_the_workbooks(tmp_path, home, header, clock):
    text = plain_file("2024-03-09", prices(72), f"{header},Price", zone=ZoneInfo(clock))
    series = read(tmp_path, text, home_time_zone=home)
    assert_holds(series, times("2024-03-09", 72, zone=ZoneInfo(clock)), prices(72))


@pytest.mark.parametrize("home", ["America/Chicago", "Australia/Sydney", "Asia/Kolkata"])
@pytest.mark.parametrize("step_min", [60, 1440])
def test_times_in_utc_fall_in_the_years_and_days_of_the_workbook(tmp_path, home, step_min):
    moments = times("2024-01-01", 30, step_min, ZoneInfo(home))
    stamps = [time.astimezone(dt.UTC).isoformat() for time in moments]
    series = read(tmp_path, lines("Time,Price", stamps, prices(30)), home_time_zone=home)
    assert_holds(series, moments, prices(30))
    assert [year.label for year in hourly_years(series)] == ["2024"]
