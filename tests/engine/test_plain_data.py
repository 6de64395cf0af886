import json
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from pyxl.chapters.basis.fuel import FuelPrices
from pyxl.chapters.overview import notice_table
from pyxl.chapters.validation.comparison import Evidence
from pyxl.engine.grid import Formula
from pyxl.engine.plain_data import Digests, NotPlain, Packed, unpack
from pyxl.market.simulation.market import Hours

TABLE = np.arange(24.0).reshape(4, 6)


def again(value):
    packed = Packed(value)
    buffers = [np.frombuffer(bytearray(buffer), np.uint8) for buffer in packed.buffers]
    return unpack(json.loads(json.dumps(packed.tree)), buffers)


def test_values_come_back_with_their_types_and_have_digests_of_their_own():
    values = [
        *(None, True, 1, 1.0, 0.0, -0.0, float("inf"), float("nan"), 0.1 + 0.2, 2**70, "1", "CO₂"),
        *((1,), [1], ["tuple", 1], frozenset([1]), {1: 2}, {"1": 2}, {(1, 2): [3], 0: None}),
        *(np.float32(0.1), np.float64(1), np.int64(1), np.True_, np.array(1.0), np.empty((0, 2))),
        *(Path("a"), datetime(2024, 1, 2), FuelPrices, Evidence.FITTED, notice_table),
        *(Formula("=1", 1.0), Hours(1, 2, 3, 4, 5)),
    ]
    assert repr(again(values)) == repr(values)
    digests = [Digests(10).of(value) for value in values]
    assert list(map(Digests(10).of, again(values))) == digests
    assert len(set(digests) - {None}) == len(values)


@pytest.mark.parametrize("array", [TABLE, TABLE.T, TABLE.T[1:], np.broadcast_to(TABLE[0], (3, 6))])
def test_an_array_keeps_its_layout(array):
    found = again(array)
    assert found.tolist() == array.tolist()
    assert (found.strides, found.flags.writeable) == (array.strides, array.flags.writeable)


@pytest.mark.parametrize("view", [np.ravel, np.asarray, np.transpose, lambda table: table[:, 1:]])
def test_every_number_of_an_array_counts_in_its_digest(view):
    digests = {Digests(100).of(view(TABLE))}
    for place in np.ndindex(view(TABLE).shape):
        changed = view(TABLE.copy())
        changed[place] = np.nextafter(changed[place], 99)
        digests.add(Digests(100).of(changed))
    assert len(digests - {None}) == view(TABLE).size + 1


def test_the_same_bytes_in_another_arrangement_have_another_digest():
    square = TABLE[:, :4].copy()
    values = [TABLE, TABLE.reshape(6, 4), TABLE.view(np.int64), square, square.T, square[::-1] + 0]
    values += [Hours(1, 2, 3, 4, 5), Hours(1, 2, 3, 4, 6), Formula("=1", 1.0), Formula("=1", 2.0)]
    values += [{"a": 1, "b": 2}, {"a": 1, "b": 3}, {"a": 1, "c": 2}, [[1], 2], [[1, 2]]]
    assert len(set(map(Digests(100).of, values)) - {None}) == len(values)


def test_an_array_too_long_to_digest_in_full_has_no_digest():
    assert Digests(TABLE.size - 1).of([TABLE]) is None


@dataclass
class Foreign:
    number: int


@pytest.mark.parametrize("value", [print, Foreign(1), np.array([None]), [{"a": object()}]])
def test_anything_else_is_refused(value):
    with pytest.raises(NotPlain):
        Packed(value)
    assert Digests(10).of(value) is None


@pytest.mark.parametrize("name", ["pathlib:Path", "pyxl.files:Path", "pyxl.files:keep_backup"])
def test_data_can_name_only_the_classes_of_the_package(name):
    with pytest.raises(ValueError, match="not a class of this package"):
        unpack(["record", name])
