"""Lays the records of JSON, XML and Parquet files out as rows under a header."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from pyxl.errors import load_failure
from pyxl.series import limits
from pyxl.series.containers.entsoe_xml import entsoe_records
from pyxl.series.errors import SeriesError
from pyxl.series.series import Report

Record = dict[str, Any]

PARQUET = b"PAR1"
_TIME_KEY = re.compile(r"\d{4}-\d\d.*|\d{9,13}")
# A longer text is no time, number or name, and could be repeated in a million rows.
_LONGEST_TEXT = 80
_SHORTEST_DAY = 23


def json_rows(text: str) -> Iterator[list[Any]]:
    """One document, or one on each line."""
    limits.check_values(sum(map(text.count, ",[{")))
    decoder, documents, position = json.JSONDecoder(), [], 0
    try:
        while start := re.compile(r"\S").search(text, position):
            document, position = decoder.raw_decode(text, start.start())
            documents.append(document)
            limits.check_values(len(documents))
    except RecursionError:
        _check_depth(limits.MAX_NESTING + 1)
    except ValueError as error:
        raise SeriesError(f"The JSON is damaged ({error}). Download it again.") from None
    return _rows(_records(documents[0] if len(documents) == 1 else documents, "value", 0))


def xml_rows(text: str, report: Report) -> Iterator[list[Any]]:
    # Entities can be defined only in a document type, so without one there are none to expand.
    if "<!DOCTYPE" in text:
        raise SeriesError(
            "The XML has a document type, which can define entities and is never read. "
            "Remove its <!DOCTYPE> part, or download the data as CSV."
        )
    limits.check_values(text.count("<") + text.count("="))
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise SeriesError(f"The XML is damaged ({error}). Download it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag.endswith("MarketDocument"):
        return _rows(entsoe_records(root, report))
    return _rows(_records(_as_json(root, 0), "value", 0))


def parquet_rows(data: bytes) -> Iterator[list[Any]]:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError as error:
        if not isinstance(error, ModuleNotFoundError):
            raise SeriesError(f"{load_failure(error)} Or save the data as CSV.") from None
        raise SeriesError(
            "Parquet files need the package pyarrow. Run pip install pyarrow, or save the data as "
            "CSV."
        ) from None
    try:
        about = parquet.read_metadata(io.BytesIO(data))
        limits.check_values(about.num_rows * about.num_columns)
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        limits.check_size(size, limits.MAX_UNPACKED_MB, "Unpacked, it")
        fields = about.schema.to_arrow_schema()
        names = [field.name for field in fields if not pyarrow.types.is_nested(field.type)]
        # As a dictionary, a text that many rows share is held once.
        table = parquet.ParquetFile(io.BytesIO(data), read_dictionary=names).read(names)
        columns = [column.to_pandas().tolist() for column in table.columns]
    except (pyarrow.ArrowException, OSError, ValueError):
        raise SeriesError("The Parquet file is damaged. Download it again.") from None
    return (list(map(_short, row)) for row in (names, *zip(*columns, strict=True)))


def _rows(records: list[Record]) -> Iterator[list[Any]]:
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_values(len(names) * len(records))
    yield list(map(_short, names))
    for record in records:
        yield [_short(record.get(name)) for name in names]


def _short(value: Any) -> Any:
    return value[:_LONGEST_TEXT] if isinstance(value, str | bytes) else value


def _check_depth(depth: int) -> None:
    limits.check(depth, limits.MAX_NESTING, "The records are nested {} deep or more")


def _records(node: Any, name: str, depth: int) -> list[Record]:
    """The flat records in a part of a document. `name` is the key that it stands under."""
    _check_depth(depth)
    if isinstance(node, list):
        return _gathered(_records(_numbered(item), name, depth + 1) for item in node)
    if not isinstance(node, dict):
        return [{name: node}]
    if node and all(map(_TIME_KEY.fullmatch, node)):
        return _gathered(
            [{"time": time, **record} for record in _records(item, name, depth + 1)]
            for time, item in node.items()
        )
    if not any(isinstance(item, dict | list) for item in node.values()):
        return [node]
    return _side_by_side({key: _records(item, key, depth + 1) for key, item in node.items()})


def _numbered(item: Any) -> Any:
    """A list of plain values within a list, such as [time, price], is one record."""
    if isinstance(item, list) and not any(isinstance(each, dict | list) for each in item):
        return {f"column {number}": each for number, each in enumerate(item, 1)}
    return item


def _gathered(parts: Iterator[list[Record]]) -> list[Record]:
    records, values = [], 0
    for part in parts:
        limits.check_values(values := values + sum(map(len, part)))
        records += part
    return records


def _side_by_side(parts: dict[str, list[Record]]) -> list[Record]:
    """The longest lists are the data. Each of their rows also gets the labels beside the lists.

    Shorter lists and lone numbers are summaries, such as block prices or the day's mean.
    """
    count = max(map(len, parts.values()))
    records: list[Record] = [{} for _ in range(count)]
    for key, part in sorted(parts.items(), key=lambda each: -len(each[1])):
        if len(part) == 1 < count:
            part = [{k: v for k, v in part[0].items() if _is_label(k, v)}]
        elif len(part) < count and (len(part) < _SHORTEST_DAY or count % len(part)):
            continue
        if part and any(part):
            limits.check_values(count * (len(records[0]) + max(map(len, part))))
            for record, own in zip(records, part * (count // len(part)), strict=True):
                for name, value in own.items():
                    is_taken = record.get(name, value) != value
                    record[f"{key[:_LONGEST_TEXT]} {name}" if is_taken else name] = value
    return records


def _is_label(key: str, value: Any) -> bool:
    return key == "capacity" or (isinstance(value, str) and not re.fullmatch(r"-?\d+\.\d+", value))


def _as_json(element: ElementTree.Element, depth: int) -> Any:
    _check_depth(depth)
    if not len(element) and (element.text or not element.attrib):
        return (element.text or "").strip()
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(child.tag, []).append(_as_json(child, depth + 1))
    return element.attrib | {tag: v if len(v) > 1 else v[0] for tag, v in children.items()}
