"""Turns a step's value into numbers, text, lists and arrays, and back again, exactly.

A record is rebuilt from its fields without calling it, and only if it is one of this package's.
So, unlike a pickle, such data cannot run code.
"""

import dataclasses
import hashlib
import importlib
import marshal
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from enum import Enum
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pyxl.engine.input_groups import Group, group_of
from pyxl.engine.result_tables import Headline, ResultTable, headlines, result_tables

# One of these stands for itself. Anything else becomes a list that starts with its kind.
_ATOMS = frozenset([type(None), bool, int, float, str])
_CONTAINERS: dict[str, Any] = {each.__name__: each for each in (tuple, list, frozenset)}
_MOMENTS: dict[str, Any] = {each.__name__: each for each in (date, datetime, time)}
_ARRAY_KINDS = "biufMm"


class NotPlain(TypeError):
    """The value holds something that cannot be written down, such as a function."""


class _Packing(ABC):
    """Walks through a value. What becomes of its records and arrays is up to a subclass."""

    def each(self, values: Iterable[Any]) -> list[Any]:
        return [v if type(v) in _ATOMS else _packer(type(v))(self, v) for v in values]  # type: ignore[arg-type]

    def record(self, value: Any, name: str, fields: Iterable[str]) -> list[Any]:
        return ["record", name, *self.each(map(value.__getattribute__, fields))]

    @abstractmethod
    def numbers(self, flat: np.ndarray) -> Any:
        """What stands for the numbers of an array."""


class Packed(_Packing):
    """`tree` is fit for JSON, and refers by position to `buffers`, the bytes of its arrays."""

    def __init__(self, value: Any) -> None:
        self.buffers: list[memoryview] = []
        [self.tree] = self.each([value])

    def numbers(self, flat: np.ndarray) -> int:
        self.buffers.append(flat.view(np.uint8).data)
        return len(self.buffers) - 1


class Digests(_Packing):
    """Gives a short text that is equal for equal values only. Values must not change afterwards.

    Steps pass the same records on to each other, so each record's digest is remembered.
    """

    def __init__(self, longest_array: int) -> None:
        self._longest_array = longest_array
        # With the record itself, so that no other object can get its id.
        self._known: dict[int, tuple[Any, list[Any]]] = {}

    def of(self, value: Any) -> str | None:
        """None for a value that is not plain, or has a longer array."""
        try:
            return _digest(self.each([value]))
        except NotPlain:
            return None

    def record(self, value: Any, name: str, fields: Iterable[str]) -> list[Any]:
        if id(value) not in self._known:
            self._known[id(value)] = value, ["digest", _digest(super().record(value, name, fields))]
        return self._known[id(value)][1]

    def numbers(self, flat: np.ndarray) -> bytes:
        if flat.size > self._longest_array:
            raise NotPlain("a long array")
        return flat.tobytes()


def _digest(tree: list[Any]) -> str:
    # Version 2 is the last in which equal data always give equal bytes. It is never read back.
    return hashlib.sha256(marshal.dumps(tree, 2)).hexdigest()[:24]


def unpack(tree: Any, buffers: Sequence[np.ndarray] = ()) -> Any:
    """The value that was packed. `buffers` are the bytes of its arrays."""
    if type(tree) is not list:
        return tree
    kind, *parts = [unpack(part, buffers) if type(part) is list else part for part in tree]
    if kind == "array":
        index, dtype, is_writeable, shape, strides = parts
        array = np.ndarray(shape, _plain_type(np.dtype(dtype)), buffers[index], 0, strides)
        array.flags.writeable = is_writeable
        return array
    return _CONTAINERS[kind](parts) if kind in _CONTAINERS else _UNPACKERS[kind](*parts)


def own_name(item: Any) -> str | None:
    """The name of a class or function, if it is this package's and so part of its version."""
    is_own = item.__module__.startswith("pyxl.") and "<" not in item.__qualname__
    return f"{item.__module__}:{item.__qualname__}" if is_own else None


@cache
def _packer(cls: type) -> Callable[[_Packing, Any], list[Any]]:
    kind = cls.__name__
    if cls in _CONTAINERS.values():
        if cls is frozenset:
            return lambda packed, value: [kind, *sorted(packed.each(value), key=repr)]
        return lambda packed, value: [kind, *packed.each(value)]
    if cls is dict:
        return lambda packed, value: [kind, *packed.each(value), *packed.each(value.values())]
    if cls is np.ndarray:
        return _pack_array
    if issubclass(cls, np.number | np.bool_):
        return lambda _, value: ["scalar", value.dtype.str, value.tobytes().hex()]
    if cls in _MOMENTS.values():
        return _pack_moment
    if issubclass(cls, Path):
        return lambda _, value: ["path", str(value)]
    if issubclass(cls, type):
        return lambda _, value: ["class", _name(value)]
    # A declaration exists once, so it is found again by its name.
    if cls is Group:
        return lambda _, value: ["group", _name(value.cls)]
    if cls is ResultTable:
        return lambda _, value: ["table", _table_key(value)]
    if cls is Headline:
        return lambda _, value: ["headline", _table_key(value.table), value.name]
    name = _name(cls)
    if issubclass(cls, Enum):
        return lambda _, value: ["member", name, value.name]
    if issubclass(cls, tuple):
        return lambda packed, value: ["record", name, *packed.each(value)]
    if not dataclasses.is_dataclass(cls):
        raise NotPlain(name)
    fields = _fields(cls)
    known = {*fields, *(n for n in dir(cls) if isinstance(getattr(cls, n, None), cached_property))}

    def pack_record(packed: _Packing, value: Any) -> list[Any]:
        if not known.issuperset(getattr(value, "__dict__", ())):
            raise NotPlain(f"{name} holds more than its fields")
        return packed.record(value, name, fields)

    return pack_record


def _pack_array(packed: _Packing, array: np.ndarray) -> list[Any]:
    """With its layout in memory, which decides the order of a sum and so its last digit."""
    dtype, is_writeable = _plain_type(array.dtype), array.flags.writeable
    if array.ndim == 1 or array.flags.c_contiguous:
        strides, flat = None, array.ravel()
    else:
        span = 1 + np.dot(np.subtract(array.shape, 1), array.strides) // dtype.itemsize
        if min(array.strides) < 0 or span > 4 * array.size:
            raise NotPlain("a few values out of a larger array")
        strides = ["tuple", *array.strides]
        flat = np.lib.stride_tricks.as_strided(array, [span], [dtype.itemsize])
    shape = ["tuple", *array.shape]
    return ["array", packed.numbers(flat), dtype.str, is_writeable, shape, strides]


def _plain_type(dtype: np.dtype) -> np.dtype:
    if dtype.kind not in _ARRAY_KINDS:
        raise NotPlain(f"an array of {dtype}")
    return dtype


def _pack_moment(_: _Packing, moment: Any) -> list[Any]:
    if getattr(moment, "tzinfo", None):
        raise NotPlain("a time zone")
    return ["moment", type(moment).__name__, moment.isoformat()]


def _name(cls: type) -> str:
    if (name := own_name(cls)) is None:
        raise NotPlain(cls.__qualname__)
    return name


def _table_key(table: ResultTable) -> str:
    if not getattr(table.calculate, "__module__", "").startswith("pyxl."):
        raise NotPlain(table.key)
    return table.key


@cache
def _fields(cls: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(cls))


@cache
def _class(name: str) -> Any:
    module, _, attribute = name.partition(":")
    found = getattr(importlib.import_module(module), attribute) if name[:5] == "pyxl." else None
    if not isinstance(found, type) or own_name(found) != name:
        raise ValueError(f"{name} is not a class of this package")
    return found


def _record(name: str, *values: Any) -> Any:
    cls = _class(name)
    if issubclass(cls, tuple):
        return tuple.__new__(cls, values)
    record = object.__new__(cls)
    for field, value in zip(_fields(cls), values, strict=True):
        object.__setattr__(record, field, value)
    return record


@cache
def _table(key: str) -> ResultTable:
    return {table.key: table for table in result_tables()}[key]


def _dict(*parts: Any) -> dict[Any, Any]:
    count = len(parts) // 2
    return dict(zip(parts[:count], parts[count:], strict=True))


_UNPACKERS: dict[str, Callable[..., Any]] = {
    "dict": _dict,
    "scalar": lambda dtype, digits: np.frombuffer(bytes.fromhex(digits), dtype)[0],
    "moment": lambda kind, text: _MOMENTS[kind].fromisoformat(text),
    "path": Path,
    "class": _class,
    "group": lambda name: group_of(_class(name)),
    "table": _table,
    "headline": lambda _, name: {each.name: each for each in headlines()}[name],
    "member": lambda name, member: _class(name)[member],
    "record": _record,
}
