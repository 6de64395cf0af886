"""Turns rows and groups of assumptions into the records that the models take."""

import dataclasses
from typing import Any, TypeVar

T = TypeVar("T")


def record(cls: type[T], *sources: object, **given: Any) -> T:
    """A dataclass whose fields come from `given`, or else from the first source that has them.

    A blank cell leaves the field to the next source, and in the end to its default.
    """
    values = dict(given)
    for field in dataclasses.fields(cls):  # type: ignore[arg-type]
        found = (getattr(source, field.name, None) for source in sources)
        value = next((each for each in found if each is not None), None)
        if value is not None or field.default is dataclasses.MISSING:
            values.setdefault(field.name, value)
    return cls(**values)
