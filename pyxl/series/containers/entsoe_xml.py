"""Reads the market documents of ENTSO-E's Transparency Platform: prices, load and generation."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from pyxl.series import limits
from pyxl.series.errors import SeriesError
from pyxl.series.series import Report, shown_time
from pyxl.series.zones import name_of_code

_MEASURES = {"A44": "Price", "A65": "Load", "A69": "Generation", "A75": "Generation"}
_PRODUCTION = {"B16": "Solar", "B18": "Offshore wind", "B19": "Onshore wind"}
_MARKETS = {"A01": "Day-ahead", "A07": "Intraday"}
_REPEATS_LEFT_OUT = "A03"


def entsoe_records(root: Element, report: Report) -> list[dict[str, Any]]:
    if reason := root.findtext("Reason/text"):
        raise SeriesError(f'ENTSO-E sent no data, but "{reason[:200]}". Download it again.')
    measure = _MEASURES.get(root.findtext("type", "").strip())
    if measure is None:
        raise SeriesError("This ENTSO-E document holds no day-ahead prices, load or generation.")
    periods: list[tuple[dict[str, str], range, list[str]]] = []
    count = 0
    for series in root.iterfind("TimeSeries"):
        labels, fills = _labels(series), series.findtext("curveType") == _REPEATS_LEFT_OUT
        for period in series.iterfind("Period"):
            starts = _starts_min(period)
            limits.check_values(count := count + len(starts) * (len(labels) + 2))
            periods.append((labels, starts, list(_values(period, len(starts), fills))))
    # Until October 2025 the coupled auction was hourly, so the hours come before their quarters.
    periods.sort(key=lambda period: -period[1].step)
    records, covered = [], dict[tuple[object, ...], int]()
    for labels, starts, values in periods:
        for start, value in zip(starts, values, strict=True):
            if covered.setdefault((*labels.values(), start // 60), starts.step) > starts.step:
                report.warn("Where a time is given in two resolutions, the coarser one was read.")
            else:
                records.append({"Time": shown_time(start) + "Z", measure: value, **labels})
    return sorted(records, key=lambda record: record["Time"])


def _labels(series: Element) -> dict[str, str]:
    texts = {child.tag: (child.text or "").strip() for child in series}
    zone = next((text for tag, text in texts.items() if tag.endswith("Domain.mRID")), "")
    production = series.findtext("MktPSRType/psrType", "")
    is_consumed = production and "outBiddingZone_Domain.mRID" in texts
    unit = [texts.get("currency_Unit.name"), texts.get("price_Measure_Unit.name")]
    return {
        "Bidding zone": name_of_code(zone),
        "Production type": "Own use" if is_consumed else _PRODUCTION.get(production, production),
        "Market": _MARKETS.get(texts.get("contract_MarketAgreement.type", ""), ""),
        "Sequence": texts.get("classificationSequence_AttributeInstanceComponent.position", ""),
        "Unit": "/".join(filter(None, unit)) or "MW",
    }


def _starts_min(period: Element) -> range:
    import pandas as pd

    start, end, step = (
        period.findtext(path, "").strip()
        for path in ("timeInterval/start", "timeInterval/end", "resolution")
    )
    try:
        # pandas would read the M of P1M, a month, as a minute.
        step_min = int(pd.Timedelta(step).total_seconds() // 60) if step.startswith("PT") else 0
        first, last = (int(pd.Timestamp(edge).timestamp() // 60) for edge in (start, end))
        if starts := range(first, last, step_min):
            return starts
    except (ValueError, OverflowError):
        pass
    raise SeriesError(
        f'The period from "{start[:30]}" to "{end[:30]}" in steps of "{step[:30]}" cannot be read. '
        "Download hourly or quarter-hourly values."
    )


def _values(period: Element, count: int, fills: bool) -> Iterator[str]:
    """With `fills`, a point that is left out repeats the one before."""
    points = {}
    for point in period.iterfind("Point"):
        position = point.findtext("position", "").strip()
        number = int(position) if position.isdecimal() and len(position) < 9 else 0
        if not 1 <= number <= count or number in points:
            raise SeriesError(
                f'A period of {count} steps has no room for a point at position "{position[:20]}". '
                "Download the file again."
            )
        text = (point.findtext("price.amount") or point.findtext("quantity") or "").strip()
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        points[number] = text + "0" * (text[-4:-3] == ".")
    value = ""
    for number in range(1, count + 1):
        yield (value := points.get(number, value if fills else ""))
