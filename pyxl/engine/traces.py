"""What each step rested on, so that another study, or a later run, can take over its value.

A trace lists, in order, the inputs that a step read and the steps that it called, each with a
digest of what it got. It holds for any study that gets the same from all of them. So a step that
runs again and gives what it gave before spares everything that rests on it.
"""

import hashlib
import json
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter
from typing import Any, TypeVar

from pyxl.cache_folder import CacheFolder, code_version
from pyxl.engine.plain_data import Digests, NotPlain, Packed, own_name, unpack

F = TypeVar("F", bound=Callable[..., Any])
Check = Callable[["Call", str], bool]

# A step is kept if it takes longer than writing and fetching it would. That has a fixed part, and
# grows with the number of its records, which the time to pack them shows, and with its arrays.
FETCHING_SECONDS = 0.003
_FETCHING_PER_PACKING = 8
_BYTES_READ_PER_SECOND = 500e6
# A value with an hourly series or a set of draws gets no digest. What rests on it lists that
# value's own conditions instead, and so can be checked without loading it.
_LARGE_ARRAY = 8000
# Marks a digest that stands for one object of this process, and means nothing to another.
_LOCAL = "#"
# What a file that has its checksums right can still raise, if something else wrote it.
_NONSENSE = (ValueError, LookupError, TypeError, AttributeError, ImportError)

# Taken now, so that it describes the code that is running even if that is upgraded meanwhile.
_VERSION = code_version()
_FUNCTIONS: dict[str, Callable[..., Any]] = {}
_READERS: set[Callable[..., Any]] = set()


def traced(function: F) -> F:
    """Let a kept trace name this function. It can name no other."""
    if name := own_name(function):
        _FUNCTIONS[name] = function
    return function


def reader(function: F) -> F:
    """Declare a function of the assumptions, whose answer is asked anew in each study."""
    _READERS.add(function)
    return traced(function)


@dataclass(eq=False)
class Call:
    """A step or a reading with its arguments. A family of studies has one object for each."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    keywords: tuple[tuple[str, Any], ...]

    def on(self, subject: object) -> Any:
        return self.function(subject, *self.args, **dict(self.keywords))

    @property
    def is_reading(self) -> bool:
        return self.function in _READERS

    @cached_property
    def text(self) -> str | None:
        """How a file names it, if it can."""
        name = own_name(self.function)
        if name is None or _FUNCTIONS.get(name) is not self.function:
            return None
        try:
            packed = Packed((name, self.args, self.keywords))
        except NotPlain:
            return None
        return None if packed.buffers else json.dumps(packed.tree, separators=(",", ":"))


@dataclass(eq=False)
class Trace:
    """`digest` covers the value and the notices; a large or odd value has none.

    `seconds` are what it would take to calculate again, once its conditions have been checked.
    """

    conditions: dict[Call, str] = field(default_factory=dict)
    notices: dict[str, None] = field(default_factory=dict)
    value: Any = None
    digest: str | None = None
    seconds: float = 0.0

    def rest_on(self, call: Call, other: "Trace") -> None:
        if other.digest:
            self.conditions[call] = other.digest
        else:
            self.conditions |= other.conditions
            self.seconds += other.seconds
        if other.notices:
            self.notices |= other.notices


class Family:
    """The traces of studies that are derived from each other, and those kept in `folder`."""

    def __init__(self, folder: CacheFolder | None) -> None:
        self.folder = folder
        self._digests = Digests(_LARGE_ARRAY)
        self._calls: dict[Hashable, Call] = {}
        self._named: dict[str, Call] = {}
        self._traces: dict[Call, list[Trace]] = {}
        self._readings: dict[int, Trace] = {}
        self._files: dict[Call, list[str]] = {}
        self._headers: dict[str, Any] = {}

    def call(
        self, function: Callable[..., Any], args: tuple[Any, ...], keywords: tuple[Any, ...] = ()
    ) -> Call:
        key = (function, args, keywords)
        return self._calls.get(key) or self._calls.setdefault(key, Call(*key))

    def reading(self, value: Any) -> Trace:
        """Studies share the inputs that are unchanged, so each is digested only once."""
        if id(value) not in self._readings:
            digest = self._digests.of(value) or f"{_LOCAL}{id(value)}"
            self._readings[id(value)] = Trace(value=value, digest=digest)
        return self._readings[id(value)]

    def find(self, call: Call, is_met: Check) -> Trace | None:
        """A trace whose conditions are all met.

        They are checked in order and up to the first that fails, so no step runs for the check
        that the calculation would not have run.
        """
        for trace in self._traces.get(call, ()):
            if all(is_met(*condition) for condition in trace.conditions.items()):
                return trace
        return self._fetch(call, is_met)

    def add(self, call: Call, trace: Trace, own_seconds: float) -> None:
        """`own_seconds` are without those of the steps that it called."""
        self._traces.setdefault(call, []).append(trace)
        trace.seconds += own_seconds
        started = perf_counter()
        trace.digest = self._digests.of((trace.value, tuple(trace.notices)))
        # A large value that only wraps another would be a second copy of it.
        saved_seconds = trace.seconds if trace.digest else own_seconds
        # Packing takes no less than the digest did, so most steps need not be packed to tell.
        if self.folder and saved_seconds > _fetching_seconds(started) and call.text:
            with suppress(NotPlain):
                _keep(self.folder, call, trace, saved_seconds)

    def _fetch(self, call: Call, is_met: Check) -> Trace | None:
        if self.folder is None or call.text is None:
            return None
        if call not in self._files:
            self._files[call] = self.folder.names(_key(call))
        for name in list(self._files[call]):
            try:
                trace = self._read(self.folder, name, is_met)
            except _NONSENSE:
                self.folder.remove(name)
                self._files[call].remove(name)
                continue
            if trace:
                self.folder.mark_used(name)
                self._traces.setdefault(call, []).append(trace)
                return trace
        return None

    def _read(self, folder: CacheFolder, name: str, is_met: Check) -> Trace | None:
        if name not in self._headers:
            if (sections := folder.read(name, 1)) is None:
                return None
            self._headers[name] = json.loads(sections[0].tobytes())
        key, conditions, digest = self._headers[name]
        if not name.startswith(key):
            raise ValueError(f"{name} holds another step")
        if not all(is_met(*condition) for condition in self._resolved(conditions)):
            return None
        started = perf_counter()
        if (sections := folder.read(name)) is None:
            return None
        value, notices = unpack(json.loads(sections[1].tobytes()), sections[2:])
        met = dict(self._resolved(conditions))
        return Trace(met, dict.fromkeys(notices), value, digest, perf_counter() - started)

    def _resolved(self, conditions: Iterable[tuple[str, str]]) -> Iterator[tuple[Call, str]]:
        for text, digest in conditions:
            if text not in self._named:
                name, args, keywords = unpack(json.loads(text))
                self._named[text] = self.call(_FUNCTIONS[name], args, keywords)
            yield self._named[text], digest


def _keep(folder: CacheFolder, call: Call, trace: Trace, saved_seconds: float) -> None:
    conditions = [(each.text, digest) for each, digest in trace.conditions.items()]
    if any(text is None or digest.startswith(_LOCAL) for text, digest in conditions):
        return
    started = perf_counter()
    packed = Packed((trace.value, tuple(trace.notices)))
    reading_seconds = sum(map(len, packed.buffers)) / _BYTES_READ_PER_SECOND
    if saved_seconds > _fetching_seconds(started) + reading_seconds:
        header = json.dumps([_key(call), conditions, trace.digest]).encode()
        sections: list[Any] = [header, json.dumps(packed.tree).encode(), *packed.buffers]
        folder.write(_key(call), hashlib.sha256(header).hexdigest()[:24], sections)


def _fetching_seconds(packing_started: float) -> float:
    return FETCHING_SECONDS + _FETCHING_PER_PACKING * (perf_counter() - packing_started)


def _key(call: Call) -> str:
    return hashlib.sha256(f"{_VERSION}{call.text}".encode()).hexdigest()[:24]
