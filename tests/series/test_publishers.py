"""Made-up values in each publisher's layout."""

import datetime as dt
import struct
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pyxl.series.errors import Question
from pyxl.series.reader import read_series
from pyxl.series.series import ReadOptions
from tests.series.samples import HOUR, assert_holds, lines, prices, read, times, warnings_of, write

NEW_YORK, LONDON = ZoneInfo("America/New_York"), ZoneInfo("Europe/London")
QUEENSLAND, CHICAGO = ZoneInfo("Australia/Brisbane"), ZoneInfo("America/Chicago")
VALUES = prices(24)
LOADS = [9000 + 10 * hour for hour in range(24)]
SHARES = [max(0, 6 - abs(hour - 12)) / 8 for hour in range(24)]
NINJA = (
    "# Renewables.ninja Solar PV (Point API)\n"
    "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW\n"
    '# {"units": {"time": "UTC"}, "params": {"lat": "50.1", "capacity": "10", "tilt": "35"}}\n'
    "time,local_time,electricity"
)

# The header, a row or rows for a time and its value, and what the reader must be told and find.
# Every day is 1 July, which does not show the order of its dates.
LAYOUTS = {
    "ENTSO-E prices": (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)",
        lambda t, v: (
            f"{t:%d/%m/%Y %H:%M},BZN|AT,Sequence 2,1\n{t:%d/%m/%Y %H:%M},BZN|AT,Sequence 1,{v}"
        ),
        {},
    ),
    "ENTSO-E load": (
        "Time (CET/CEST),Day-ahead Total Load Forecast [MW],Actual Total Load [MW] - BZN|BE",
        lambda t, v: f"{t:%d/%m/%Y %H:%M},8000,{v}",
        {"kind": "load"},
    ),
    "Elia solar": (
        "Datetime;Resolution code;Region;Measured & Upscaled;Most recent forecast;"
        "Monitored capacity;Load factor",
        lambda t, v: (
            f"{t.isoformat()};PT60M;Flanders;5;5;4000;0.1\n"
            f"{t.isoformat()};PT60M;Belgium;{v * 8000};5;8000;{v * 100}"
        ),
        {"kind": "solar"},
    ),
    "Elia wind": (
        "Datetime;Resolution code;Offshore/onshore;Region;Measured & Upscaled;Monitored capacity",
        lambda t, v: (
            f"{t.isoformat()};PT60M;Onshore;Flanders;5;1000\n"
            f"{t.isoformat()};PT60M;Offshore;Federal;{v * 2000};2000"
        ),
        {"kind": "offshore_wind"},
    ),
    "Elexys": ("Datum;Time;Euro", lambda t, v: f"{t:%d/%m/%Y};{t.hour}u00;{v}", {}),
    "RTE": (
        "Périmètre\tNature\tDate\tHeures\tConsommation\tPrévision J\tEch. comm. Belgique",
        lambda t, v: f"France\tDonnées\t{t:%d/%m/%Y\t%H:%M}\t{v}\t8000\t-2000\t",
        {"kind": "load"},
    ),
    "OMIE": ("MARGINALPDBC;", lambda t, v: f"{t:%Y;%m;%d};{t.hour + 1};50.00;{v};", {}),
    "GME": ("Data/Date,Ora/Hour,PUN", lambda t, v: f"{t:%Y%m%d},{t.hour + 1},{v}", {}),
    "PSE": ("Data;Godzina;RCE", lambda t, v: f"{t:%Y%m%d};{t.hour + 1};{v}", {"currency": "PLN"}),
    "Elexon": (
        "SettlementDate,SettlementPeriod,SystemSellPrice,SystemBuyPrice,NetImbalanceVolume",
        lambda t, v: f"{t:%d/%m/%Y},{t.hour * 2 + t.minute // 30 + 1},{v},{v + 1},300",
        {"clock": LONDON, "step_min": 30, "currency": "GBP"},
    ),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,"
        "system_energy_price_da,total_lmp_da,row_is_current",
        lambda t, v: "\n".join(
            f"{t + 4 * HOUR:%m/%d/%Y %I:%M:%S %p},{t:%m/%d/%Y %I:%M:%S %p},{rest}"
            for rest in (
                "1,EAST HUB,30,31,True",
                "2,WEST HUB,30,9,False",
                f"2,WEST HUB,30,{v},True",
            )
        ),
        {"clock": NEW_YORK, "column": "WEST HUB", "currency": "USD"},
    ),
    "NYISO": (
        "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)",
        lambda t, v: f"{t:%m/%d/%Y %H:%M},WEST,1,20,1\n{t:%m/%d/%Y %H:%M},N.Y.C.,2,{v},1",
        {"clock": NEW_YORK, "column": "N.Y.C.", "currency": "USD"},
    ),
    "AEMO": (
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda t, v: f"NSW1,{t + HOUR / 2:%Y/%m/%d %H:%M:%S},7000,{v},TRADE",
        {"clock": QUEENSLAND, "step_min": 30, "currency": "AUD"},
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,POS,MW,GROUP",
        lambda t, v: "\n".join(
            f"{t.astimezone(dt.UTC).isoformat()},{(t + HOUR).astimezone(dt.UTC).isoformat()},"
            f"{t:%Y-%m-%d},{t.hour + 1},NORTH,{rest}"
            for rest in ("MCC,1,2.5,1", f"LMP,1,{v},2")
        ),
        {"clock": ZoneInfo("America/Los_Angeles"), "currency": "USD"},
    ),
    "ERCOT": (
        "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price",
        lambda t, v: "\n".join(
            f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{'NY'[t.fold]},{rest}"
            for rest in ("HB_WEST,20", f"HB_NORTH,{v}")
        ),
        {"clock": CHICAGO, "column": "HB_NORTH", "currency": "USD"},
    ),
    "ERCOT daily": (
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice",
        lambda t, v: f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1},HB_NORTH,{v}",
        {"clock": CHICAGO, "step_min": 15, "currency": "USD"},
    ),
    "ERCOT by bus": (
        "DeliveryDate,HourEnding,BusName,LMP,DSTFlag",
        lambda t, v: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,A_1,{v},N",
        {"clock": CHICAGO, "currency": "USD"},
    ),
    "ISO New England": (
        "C,Hourly LMP Report\nC,Report for: 07/01/2024 - 07/01/2024\nC,Report generated: "
        "06/30/2024 13:07:54 EDT\nH,Date,Hour Ending,Location ID,Location Name,"
        "Locational Marginal Price,Energy Component\nH,Date,HE,String,String,Number,Number",
        lambda t, v: "\n".join(
            f"D,{t:%m/%d/%Y},{t.hour + 1:02}{'X' * t.fold},{rest},30.5"
            for rest in ("321,A NODE,20", f"4000,THE HUB,{v}")
        ),
        {"clock": NEW_YORK, "column": "4000", "currency": "USD", "name": "ISO New England"},
    ),
    "SPP in capitals": (
        "GMTINTERVALEND,SETTLEMENT_LOCATION,LMP,MLC",
        lambda t, v: f"{t.astimezone(dt.UTC) + HOUR:%m/%d/%Y %H:%M:%S},HUB,{v},1",
        {"clock": CHICAGO, "currency": "USD"},
    ),
    "SPP": (
        "Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC,MCC,MEC",
        lambda t, v: (
            f"{t + HOUR:%m/%d/%Y %H:%M:%S},{t.astimezone(dt.UTC) + HOUR:%m/%d/%Y %H:%M:%S},"
            f"HUB,P,{v},1,1,30"
        ),
        {"clock": CHICAGO, "currency": "USD"},
    ),
    "IESO": (
        "\\\\Created at 2025-01-31 08:02:14,,,\nDate,Hour,HOEP,Hour 1 Predispatch",
        lambda t, v: f"{t:%Y-%m-%d},{t.hour + 1},{v},20.5",
        {"clock": dt.timezone(-5 * HOUR), "currency": "CAD"},
    ),
    "AESO": (
        "Pool Price\n\nDate (HE),Price ($),30Ravg ($),AIL Demand (MW)",
        lambda t, v: f"{t:%m/%d/%Y} {t.hour + 1:02}{'*' * t.fold},{v},50.5,9000",
        {"clock": ZoneInfo("America/Edmonton"), "currency": "CAD"},
    ),
    "AEMO in Western Australia": (
        "Trading Date,Interval Number,Trading Interval,Final Price ($/MWh),Extracted At",
        lambda t, v: f"{t:%Y-%m-%d},{t.hour + 1},{t:%Y-%m-%d %H:%M:%S},{v},",
        {"clock": ZoneInfo("Australia/Perth"), "step_min": 30, "currency": "AUD"},
    ),
    "EMI": (
        "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour",
        lambda t, v: f"{t:%Y-%m-%d},{t.hour * 2 + t.minute // 30 + 1},ABC0111,{v}",
        {"clock": ZoneInfo("Pacific/Auckland"), "step_min": 30, "currency": "NZD"},
    ),
    "EMC": (
        "INFORMATION TYPE,DATE,PERIOD,USEP ($/MWh),LCP ($/MWh),DEMAND (MW)",
        lambda t, v: f"USEP,{t:%d %b %Y},{t.hour * 2 + t.minute // 30 + 1},{v},0,6000",
        {"clock": ZoneInfo("Asia/Singapore"), "step_min": 30, "currency": "SGD"},
    ),
    "IEX": (
        "Date,Hour,Time Block,MCV (MW),MCP (Rs/MWh) *",
        lambda t, v: f"{t:%d-%m-%Y},{t.hour + 1},{t:%H:%M} - {t + HOUR / 4:%H:%M},5000,{v}",
        {"clock": ZoneInfo("Asia/Kolkata"), "step_min": 15, "currency": "INR"},
    ),
    "JEPX": (
        "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス東京(円/kWh)",
        lambda t, v: f"{t:%Y/%m/%d},{t.hour * 2 + t.minute // 30 + 1},900,{v / 1000:.5f},9.5",
        {"clock": ZoneInfo("Asia/Tokyo"), "step_min": 30, "currency": "JPY", "encoding": "cp932"},
    ),
    "renewables.ninja": (
        NINJA,
        lambda t, v: f"{t:%Y-%m-%d %H:%M},{t + 2 * HOUR:%Y-%m-%d %H:%M},{v * 10}",
        {"kind": "solar", "clock": dt.UTC},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_known_layout_needs_no_answers(tmp_path, layout):
    header, row, facts = LAYOUTS[layout]
    kind = facts.get("kind", "prices")
    values = {"prices": VALUES, "load": LOADS}.get(kind, SHARES)
    values = values * (60 // facts.get("step_min", 60))
    clock = facts.get("clock", ZoneInfo("Europe/Brussels"))
    moments = times("2024-07-01", len(values), facts.get("step_min", 60), clock)
    text = lines(header, map(row, moments, values))
    series = read(
        tmp_path, text, facts.get("encoding", "utf-8"), kind=kind, column=facts.get("column")
    )
    assert_holds(series, moments, values)
    assert series.currency == facts.get("currency", "EUR")
    assert f"The layout is that of {facts.get('name', layout.split()[0])}." in series.report.notes


@pytest.mark.parametrize("layout", ["CAISO", "ERCOT", "ISO New England", "SPP", "AESO"])
@pytest.mark.parametrize(("day", "count"), [("2024-03-10", 23), ("2024-11-03", 25)])
def test_american_clock_changes(tmp_path, layout, day, count):
    header, row, facts = LAYOUTS[layout]
    moments, values = times(day, count, zone=facts["clock"]), prices(count)
    series = read(tmp_path, lines(header, map(row, moments, values)), column=facts.get("column"))
    assert_holds(series, moments, values)
    assert (
        series.runs[0].offset_min
        == times("2024-01-01", 1, zone=facts["clock"])[0].utcoffset() / HOUR * 60
    )


def test_a_quoted_contract_is_known_by_the_name_of_its_file(tmp_path):
    text = "Date,Price,Open,High,Low,Change %\n01/16/2024,31,1,1,1,1%\n01/15/2024,31,1,1,1,0%\n"
    series = read_series(write(tmp_path, text, "Dutch TTF Futures.csv"), ReadOptions("gas"))
    assert (series.mean, series.currency) == (31, "EUR")
    with pytest.raises(Question, match="--unit"):
        read_series(write(tmp_path, text, "Natural Gas Futures.csv"), ReadOptions("gas"))


def test_a_profile_that_is_divided_by_its_capacity_is_no_percentage(tmp_path):
    header, row, _ = LAYOUTS["renewables.ninja"]
    text = lines(header, map(row, times("2024-07-01", 24), SHARES))
    with pytest.raises(Question, match="no share of capacity") as asked:
        read(tmp_path, text, kind="solar", unit="%")
    assert asked.value.choices == ("share",)


def test_aemo_changes_its_step(tmp_path):
    header, _, _ = LAYOUTS["AEMO"]
    edges = times("2021-09-30", 48, 30, QUEENSLAND) + times("2021-10-01", 289, 5, QUEENSLAND)
    values = prices(336)
    rows = (
        f"SA1,{t:%Y/%m/%d %H:%M:%S},1,{v},TRADE" for t, v in zip(edges[1:], values, strict=True)
    )
    assert_holds(read(tmp_path, lines(header, rows)), edges[:-1], values)


def test_eex_auctions_of_general_allowances(tmp_path):
    text = (
        "Date,Time,Auction Name,Contract,Auction Price €/tCO2,Mean €/tCO2,Belgium (BE)\n"
        "2024-01-17,2024-01-17 15:00:09,Aviation,EAA4,99,1,\n"
        "2024-01-17,2024-01-17 11:00:31,EU,T4PA,64,1,2500000\n"
        "2024-01-16,2024-01-16 15:00:02,PL,T4PA,63,1,\n"
        "2024-01-16,2024-01-16 11:00:40,EU,T4PA,61,1,2400000\n"
        "2024-01-15,2024-01-15 11:00:12,EU,T4PA,60,1,2300000\n"
    )
    assert_holds(read(tmp_path, text, kind="co2"), times("2024-01-15", 3, 1440), [60, 62, 64])


@pytest.mark.parametrize("count", [23, 24, 96])
def test_an_omie_daily_report(tmp_path, count):
    day = "2020-03-29" if count == 23 else "2025-10-02"
    moments, values = times(day, count, 15 if count == 96 else 60), prices(count)
    periods = [f"H{n // 4 + 1}Q{n % 4 + 1}" if count == 96 else n + 1 for n in range(count)]
    rows = [
        ["OMIE - Mercado de electricidad", "Fecha Emisión :01/01/2020", f"{moments[0]:%d/%m/%Y}"],
        [],
        ["", *periods],
        ["Precio marginal en el sistema español (EUR/MWh)", *values],
        ["Precio marginal en el sistema portugués (EUR/MWh)", *[40.5] * count],
        ["Importación de España desde Portugal (MWh)", *[900.5] * count],
    ]
    text = "\n".join(";".join(map(str, row)).replace(".", ",") + ";" for row in rows)
    assert_holds(read(tmp_path, text, "cp1252"), moments, values)
    assert read(tmp_path, text, column="Portugal").mean == 40.5


@pytest.mark.parametrize(
    "text",
    [
        "Date,Price,Open,High,Low,Vol.,Change %\n"
        "01/02/2024,31,1,1,1,4.2K,1%\n01/01/2024,30,1,1,1,1.0K,-2%\n",
        "Datum;Zuletzt;Eröffn.;Hoch;Tief\n02.01.2024;31;1;1;1\n01.01.2024;30;1;1;1\n",
        "Date,Open,High,Low,Close,Adj Close\n2024-01-01,1,1,1,30,2\n2024-01-02,1,1,1,31,2\n",
    ],
)
def test_quotes_are_read_at_their_close(tmp_path, text):
    series = read(tmp_path, text, kind="gas", unit="EUR/MWh", time_zone="Europe/Brussels")
    assert_holds(series, times("2024-01-01", 2, 1440), [30, 31])


@pytest.mark.parametrize(
    ("days", "hours"),
    [
        (["01-01", "02-01", "03-01", "03-06"], 91 * 24 - 1),
        (["01-01", "01-08", "01-15", "01-17"], 504),
    ],
)
def test_a_last_quote_below_monthly_or_weekly_rows_is_left_out(tmp_path, days, hours):
    series = read(
        tmp_path,
        lines("Date,TTF EUR/MWh", (f"2024-{d}" for d in days), [30] * 3 + [99]),
        kind="gas",
    )
    assert (series.hours, series.maximum) == (hours, 30)
    assert f"the quote of 2024-{days[-1]}" in warnings_of(series)


def excel_2(rows):
    """The records of an Excel 2 sheet: its start, a label or a number for each cell, its end."""
    records = [(0x09, struct.pack("<HH", 2, 0x10))]
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            place = struct.pack("<HH3x", r, c)
            if isinstance(cell, str):
                records.append((0x04, place + bytes([len(cell)]) + cell.encode()))
            else:
                records.append((0x03, place + struct.pack("<d", cell)))
    return b"".join(struct.pack("<HH", k, len(body)) + body for k, body in [*records, (0x0A, b"")])


@pytest.mark.parametrize(("start", "count"), [("2014-03-29", 188), ("2014-10-25", 196)])
def test_elia_load_in_an_old_excel_file(tmp_path, start, count):
    ends = [f"{n // 4}:{n % 4 * 15:02}" for n in range(1, 97)]
    moments, load_mw = times(start, count, 15), 8000 + np.arange(count)
    days = {t.date(): [t.day, t.month, t.year, *[0] * 100] for t in moments}
    for t, mw in zip(moments, load_mw, strict=True):
        days[t.date()][3 + (96 if t.fold else t.hour * 4) + t.minute // 15] = mw * 1000
    header = ["dd", "mm", "yyyy", *ends, *(f'{end}"' for end in ends[8:12])]
    path = tmp_path / "load.xls"
    path.write_bytes(excel_2([["Load of the ELIA area, in kW"], header, *days.values()]))
    assert_holds(read_series(path, ReadOptions("load")), moments, load_mw)


@pytest.mark.parametrize(
    ("layout", "total"), [("IESO", "Total,300,99,9"), ("CAISO", "Total,,,,,,,99")]
)
def test_a_row_of_totals_moves_no_time(tmp_path, layout, total):
    header, row, facts = LAYOUTS[layout]
    moments = times("2024-07-01", 24, zone=facts["clock"])
    assert_holds(read(tmp_path, lines(header, map(row, moments, VALUES)) + total), moments, VALUES)


@pytest.mark.parametrize(
    "header", ["Trading Date,Trading Interval,Site", "Date,Hour,Point of Connection"]
)
def test_common_words_name_no_publisher(tmp_path, header):
    rows = (f"2024-07-01,{hour + 1},A,{value}" for hour, value in enumerate(VALUES))
    series = read(tmp_path, lines(f"{header},Price", rows))
    assert_holds(series, times("2024-07-01", 24), VALUES)
    assert series.currency == "EUR"


def test_no_american_node_is_taken_for_belgium_and_a_slip_is_offered_the_nodes(tmp_path):
    header, row, _ = LAYOUTS["ERCOT"]
    text = lines(header, map(row, times("2024-07-01", 24), VALUES)).replace("HB_WEST", "BEL_AIR")
    for column in (None, "HBNORTH"):
        with pytest.raises(Question) as asked:
            read(tmp_path, text, column=column)
        assert "HB_NORTH" in asked.value.choices
