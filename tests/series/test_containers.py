import datetime as dt
import gzip
import io
import json
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter

from pyxl.series.errors import Question, SeriesError
from pyxl.series.reader import read_series
from pyxl.series.series import ReadOptions
from tests.series.samples import (
    assert_holds,
    entsoe_xml,
    lines,
    plain_file,
    prices,
    read,
    times,
    warnings_of,
    zipped,
)

MOMENTS, VALUES = times("2024-01-11", 48), prices(48)
PAIRS = [(time.isoformat(), value) for time, value in zip(MOMENTS, VALUES, strict=True)]
SECONDS = [int(time.timestamp()) for time in MOMENTS]
RECORDS = [{"start": time, "price": value} for time, value in PAIRS]
DAYS = [plain_file("2024-01-11", VALUES[:24]), plain_file("2024-01-12", VALUES[24:])]


def read_bytes(folder, data, **options):
    (folder / "download").write_bytes(data)
    return read_series(folder / "download", ReadOptions(**options))


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"total": 48, "results": [{"id": "x", "fields": record} for record in RECORDS]},
        [
            {"updatedAt": "2024-01-10T12:00:00Z", "maxPrice": 1, "blocks": RECORDS[:3], "prices": d}
            for d in (RECORDS[:24], RECORDS[24:])
        ],
        {"areas": ["BE", "NL"], "entries": [{"t": t, "by": {"NL": 1, "BE": v}} for t, v in PAIRS]},
        {"unix_seconds": SECONDS, "price": VALUES, "unit": "EUR / MWh"},
        {"series": [[1000 * s, value] for s, value in zip(SECONDS, VALUES, strict=True)]},
        {"price": dict(PAIRS), "volume": dict.fromkeys(dict(PAIRS), 900)},
        {"data": {time: {"price": value} for time, value in PAIRS}},
    ],
)
def test_json(tmp_path, document):
    assert_holds(read(tmp_path, json.dumps(document, indent=1)), MOMENTS, VALUES)


def test_json_lines_and_plain_xml_records(tmp_path):
    assert_holds(read(tmp_path, "\n".join(map(json.dumps, RECORDS))), MOMENTS, VALUES)
    rows = "".join(f'<row at="{time}"><price>{value}</price></row>' for time, value in PAIRS)
    assert_holds(read(tmp_path, f"<data>{rows}</data>"), MOMENTS, VALUES)


def test_entsoe_xml_with_repeats_left_out_and_two_resolutions(tmp_path):
    hourly, quarters = [50, 50, 1.234, *[60] * 21], [70, 70, 80, 80] * 24
    text = entsoe_xml((MOMENTS[0], 60, hourly), (MOMENTS[24], 15, quarters))
    assert text.count("<Point>") == 3 + 48
    series = read(tmp_path, text)
    assert_holds(series, MOMENTS[:24] + times("2024-01-12", 96, 15), hourly + quarters)
    assert (series.hours, series.currency) == (48, "EUR")
    assert read(tmp_path, text.replace("A03", "A01")).hours < 48


def test_entsoe_xml_with_both_resolutions_for_one_day(tmp_path):
    series = read(tmp_path, entsoe_xml((MOMENTS[0], 15, prices(96)), (MOMENTS[0], 60, VALUES[24:])))
    assert_holds(series, MOMENTS[:24], VALUES[24:])
    assert "two resolutions" in warnings_of(series)


def test_entsoe_says_why_it_sent_nothing(tmp_path):
    tag = "Acknowledgement_MarketDocument"
    with pytest.raises(SeriesError, match="No matching data"):
        read(tmp_path, f"<{tag}><Reason><text>No matching data</text></Reason></{tag}>")


@pytest.mark.parametrize(
    "pack",
    [
        lambda: gzip.compress(plain_file("2024-01-11", VALUES).encode()),
        lambda: zipped({"b/10.csv": DAYS[1], "b/9.csv": DAYS[0], "README.txt": "About"}),
        lambda: zipped({"in.zip": zipped({"a.csv": DAYS[0]}), "b.csv": DAYS[1]}),
        lambda: zipped({"a.csv": DAYS[0], "both.csv": plain_file("2024-01-11", VALUES)}),
        lambda: zipped({"a.json": json.dumps(RECORDS[:24]), "b.json": json.dumps(RECORDS[24:])}),
        lambda: zipped(
            {
                f"{n}.csv": lines(f"2024-01-1{n + 1}\n\nHour,Price", range(1, 25), day)
                for n, day in enumerate([VALUES[:24], VALUES[24:]])
            }
        ),
    ],
)
def test_an_archive_is_one_series(tmp_path, pack):
    assert_holds(read_bytes(tmp_path, pack()), MOMENTS, VALUES)


def test_an_archive_names_the_file_that_is_at_fault(tmp_path):
    series = read_bytes(tmp_path, zipped({"a.csv": DAYS[0], "b.json": "[]"}))
    assert "Left out: 1 file, such as b.json" in warnings_of(series)
    with pytest.raises(SeriesError, match=r'Row 2 of b\.csv has "about"'):
        read_bytes(
            tmp_path, zipped({"a": DAYS[0], "b.csv": plain_file("2024-01-12", ["about", 1, 2])})
        )


def test_files_of_an_archive_with_the_same_times_are_asked_for(tmp_path):
    data = zipped({"north.csv": DAYS[0], "south.csv": plain_file("2024-01-11", VALUES[24:])})
    with pytest.raises(Question) as asked:
        read_bytes(tmp_path, data)
    assert asked.value.choices == ("north.csv", "south.csv")
    assert_holds(read_bytes(tmp_path, data, column="south"), MOMENTS[:24], VALUES[24:])
    assert len(read_bytes(tmp_path, data, column="all").runs) == 2


def test_parquet_where_its_reader_is_installed(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    import pandas as pd

    frame = pd.DataFrame({"zone": "BE", "price": VALUES}, index=pd.DatetimeIndex(MOMENTS))
    data = frame.to_parquet()
    assert_holds(read_bytes(tmp_path, data), MOMENTS, VALUES)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(SeriesError, match="pip install pyarrow"):
        read_bytes(tmp_path, data)


def workbook(cells):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for cell in cells:
            sheet.write(*cell)
    return file.getvalue()


def open_document(rows):
    tags = ("office:document-content", "office:body", "office:spreadsheet")
    table = f'<table:table table:name="a">{rows}</table:table>'
    content = "".join([*(f"<{t}>" for t in tags), table, *(f"</{t}>" for t in tags[::-1])])
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def understated(data, size):
    """An archive of one file, with another size in its directory."""
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + size.to_bytes(4, "little") + data[at + 4 :]


def oversized():
    """Small files that would unfold to gigabytes, with what the reader must say of each."""
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    a_day = entsoe_xml((MOMENTS[0], 1, [50] * 1440))
    end = f"{MOMENTS[24].astimezone(dt.UTC):%Y-%m-%d}"
    repeated = (
        '<table:table-row table:number-rows-repeated="90000"><table:table-cell '
        'table:number-columns-repeated="1000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )
    yield f'<!DOCTYPE a [<!ENTITY e0 "x">{laughs}]><a>&e12;</a>'.encode("utf-16"), "entities"
    yield a_day.replace(f"<end>{end}", "<end>2200-01-01").encode(), "the limit"
    yield b"<a>" * 50_000 + b"</a>" * 50_000, "nested"
    yield b"[" * 200_000, "nested"
    yield b"[" * 30 + b"]" * 30, "nested"
    yield gzip.compress(b"[" + b"[]," * 5_000_000 + b"[]]", 1), "the limit"
    yield json.dumps([{f"k{n}": 1} for n in range(5000)]).encode(), "the limit"
    yield gzip.compress(b"0" * 10**6) * 2000, "the limit"
    yield understated(zipped({"a.csv": "0"}), 2**31), "the limit"
    yield understated(zipped({"a.csv": "0" * 10**6}), 10), "damaged"
    yield zipped({"a.zip": zipped({"b.zip": zipped({"c.csv": DAYS[0]})})}), "3 deep"
    yield zipped({f"{n}.csv": "" for n in range(10_001)}, zipfile.ZIP_STORED), "10,001 files"
    yield zipped({"a.xlsx": workbook([(0, 0, 1), (1_000_000, 16_000, 1)])}), "the limit"
    yield workbook((n, 0, "x" * 30_000) for n in range(15_000)), "the limit"
    yield open_document(repeated), "the limit"
    yield b"1," * 100_000, "the limit"


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from pyxl.series.errors import SeriesError
from pyxl.series.reader import read_series
for path in sys.argv[1:]:
    try:
        read_series(path)
    except SeriesError as error:
        print(ascii(str(error)), flush=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory and time as Linux does")
def test_oversized_files_are_refused_within_a_cap_on_memory_and_time(tmp_path, pytestconfig):
    expected = {}
    for number, (data, message) in enumerate(oversized()):
        expected[tmp_path / str(number)] = message
        (tmp_path / str(number)).write_bytes(data)
    command = [sys.executable, "-c", CAPPED, *expected]
    done = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert done.returncode == 0, done.stdout + done.stderr
    for said, message in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert message in said


def test_a_parquet_file_of_too_many_rows_is_refused_unread(tmp_path):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    parquet.write_table(pyarrow.table({"price": pyarrow.nulls(5_000_000)}), tmp_path / "a.parquet")
    with pytest.raises(SeriesError, match="the limit"):
        read_series(tmp_path / "a.parquet")
