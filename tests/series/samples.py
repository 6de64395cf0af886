"""Small made-up downloads, with the values that a reader must find in them."""

import datetime as dt
import io
import zipfile
from zoneinfo import ZoneInfo

import numpy as np

from pyxl.series.reader import read_series
from pyxl.series.series import ReadOptions

BRUSSELS = ZoneInfo("Europe/Brussels")
HOUR = dt.timedelta(hours=1)


def times(start, count, step_min=60, zone=BRUSSELS):
    """Equal steps of real time, as a clock in `zone` shows them."""
    first = dt.datetime.fromisoformat(start).replace(tzinfo=zone).astimezone(dt.UTC)
    return [(first + dt.timedelta(minutes=step_min * n)).astimezone(zone) for n in range(count)]


def prices(count, seed=0):
    return np.random.default_rng(seed).normal(70, 50, count).round(2).tolist()


def lines(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows] if header else rows) + "\n"


def plain_file(start, values, header="Time,Price (EUR/MWh)", step_min=60, zone=BRUSSELS):
    stamps = [f"{time:%Y-%m-%d %H:%M}" for time in times(start, len(values), step_min, zone)]
    return lines(header, stamps, values)


def write(folder, text, name="prices.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def read(folder, text, encoding="utf-8", **options):
    return read_series(write(folder, text, encoding=encoding), ReadOptions(**options))


def assert_holds(series, moments, values):
    (run,) = series.runs
    assert run.start_min.tolist() == [time.timestamp() // 60 for time in moments]
    np.testing.assert_allclose(run.values, values)


def warnings_of(series):
    return " ".join(series.report.warnings)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def entsoe_xml(*periods):
    """Belgian prices without their repeats. Each period is its start, step [minutes] and values."""
    parts = []
    for start, step_min, values in periods:
        start = start.astimezone(dt.UTC)
        end = start + dt.timedelta(minutes=step_min * len(values))
        points = [
            f"<Point><position>{n + 1}</position><price.amount>{value}</price.amount></Point>"
            for n, value in enumerate(values)
            if not n or value != values[n - 1]
        ]
        parts += [
            f"<Period><timeInterval><start>{start:%Y-%m-%dT%H:%M}Z</start>",
            f"<end>{end:%Y-%m-%dT%H:%M}Z</end></timeInterval>",
            f"<resolution>PT{step_min}M</resolution>",
            *points,
            "</Period>",
        ]
    return "\n".join(
        [
            '<Publication_MarketDocument xmlns="urn:example"><type>A44</type><TimeSeries>',
            "<in_Domain.mRID>10YBE----------2</in_Domain.mRID><curveType>A03</curveType>",
            "<currency_Unit.name>EUR</currency_Unit.name>",
            "<price_Measure_Unit.name>MWH</price_Measure_Unit.name>",
            *parts,
            "</TimeSeries></Publication_MarketDocument>",
        ]
    )
