"""Two years of prices simple enough for mental arithmetic, imported as an analyst would."""

from datetime import datetime, timedelta

from pyxl.chapters.market.store_series import import_series

# Each day: 12 hours at 20 EUR/MWh, 11 at 100, and a peak that differs by year.
PEAKS = {2021: 200, 2022: 600}


def price(time):
    return 20 if time.hour < 12 else 100 if time.hour < 23 else PEAKS[time.year]


def imported(assumptions, folder, kind="prices", header="Price [EUR/MWh]", value=price, days=730):
    """The hours are those of Central European winter time, so the years start at midnight."""
    times = [datetime(2021, 1, 1) + timedelta(hours=hour) for hour in range(24 * days)]
    lines = [f"{time:%Y-%m-%dT%H:%M}+01:00,{value(time)}" for time in times]
    path = folder / f"{kind}.csv"
    path.write_text("\n".join([f"time,{header}", *lines]), encoding="utf-8")
    return import_series(assumptions, [path], kind=kind)
