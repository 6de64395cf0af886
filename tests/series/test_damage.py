"""A damaged file gives right values or a message: never a wrong value in silence."""

import json
import random

import pytest

from pyxl.series.errors import SeriesError
from pyxl.series.reader import read_series
from tests.series.samples import HOUR, entsoe_xml, lines, prices, times, zipped

TRIALS = 30
SPELLINGS = {
    "offsets": ("Time,Price (EUR/MWh)", lambda t, v: f"{t.isoformat()},{v}"),
    "ranges": (
        "MTU (CET/CEST);Price [EUR/MWh]",
        lambda t, v: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%H:%M};{str(v).replace('.', ',')}",
    ),
    "american": ("Time,Price (EUR/MWh)", lambda t, v: f"{t:%m/%d/%Y %I:%M %p},{v}"),
    "hours": ("Day,Nr,Price (EUR/MWh)", lambda t, v: f"{t:%Y%m%d},{t.hour + 1},{v}"),
    "zones": (
        "Time,Zone,Price (EUR/MWh)",
        lambda t, v: f"{t:%Y-%m-%d %H:%M},FR,999\n{t:%Y-%m-%d %H:%M},BE,{v}",
    ),
    "json": ("", lambda t, v: json.dumps({"time": t.isoformat(), "price_eur_mwh": v})),
}


def damage_rows(rows, rng):
    """Loses, repeats, moves or mistypes something, but leaves each value's own digits alone."""
    n, m = rng.randrange(1, len(rows)), rng.randrange(1, len(rows))
    how = rng.randrange(8)
    if how == 0:
        del rows[n : n + rng.choice([1, 1, 3, 30])]
    elif how == 1:
        rows.insert(m, rows[n])
    elif how == 2:
        rows[n], rows[m] = rows[m], rows[n]
    elif how == 3:
        rows.insert(n, rng.choice(["", ",,", rows[0], "Total,5000", "Source: an exchange"]))
    elif how == 4:
        rows[n] = rows[n].replace(" ", "  ").replace(",B", " , B") + " "
    elif how == 5:
        rows[n] = rows[n][: rng.randrange(8)]
    elif digits := [at for at, letter in enumerate(rows[n][:16]) if letter.isdigit()][:8]:
        at = rng.choice(digits)
        rows[n] = rows[n][:at] + rng.choice("0123456789x") + rows[n][at + 1 :]


def check(path, data, moments, values):
    """Whether it was read. A value at another time than its own needs a warning about the times."""
    path.write_bytes(data)
    try:
        series = read_series(path)
    except SeriesError as error:
        assert str(error).startswith(f"{path.name}: ")  # noqa: PT017
        return False
    truth = {time.timestamp() // 60: value for time, value in zip(moments, values, strict=True)}
    (run,) = series.runs
    wrong = [t for t, value in zip(run.start_min, run.values, strict=True) if truth.get(t) != value]
    assert set(run.values) <= set(values), data.decode(errors="replace")
    warned = any(not warning.startswith("Part year") for warning in series.report.warnings)
    doubts_clock = any("give the time zone" in warning for warning in series.report.warnings)
    assert doubts_clock or len(wrong) <= 2 * warned, data.decode(errors="replace")
    return True


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_damaged_rows(tmp_path, spelling):
    header, spell = SPELLINGS[spelling]
    rng, read = random.Random(spelling), 0
    for seed in range(TRIALS):
        start = rng.choice(["2023-02-03", "2023-03-25", "2023-10-28", "2023-12-30"])
        moments, values = times(start, 72), prices(72, seed)
        rows = lines(header, map(spell, moments, values)).splitlines()
        for _ in range(rng.choice([1, 2])):
            damage_rows(rows, rng)
        read += check(tmp_path / "a.csv", "\n".join(rows).encode(), moments, values)
    assert read > TRIALS / 3


@pytest.mark.parametrize("container", ["zip", "xml", "json"])
def test_damaged_bytes(tmp_path, container):
    moments, values = times("2023-06-11", 48), prices(48)
    records = [{"time": t.isoformat(), "price": v} for t, v in zip(moments, values, strict=True)]
    whole = {
        "zip": zipped({"a.json": json.dumps(records[:24]), "b.json": json.dumps(records[24:])}),
        "xml": entsoe_xml((moments[0], 60, values)).encode(),
        "json": json.dumps(records).encode(),
    }[container]
    rng = random.Random(container)
    assert check(tmp_path / "a", whole, moments, values)
    for _ in range(TRIALS):
        at = rng.randrange(len(whole))
        rest = rng.choice([b"", b"\xff" + whole[at + 1 :], b"\0" + whole[at + 1 :]])
        check(tmp_path / "a", whole[:at] + rest, moments, values)
