import json
import math
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyxl
from pyxl.errors import ModelError
from pyxl.finance.irr import irr
from tests.finance.irr_reference import brackets_a_root, nearest_of_all_roots

NAN = math.nan
seeded = settings(derandomize=True, deadline=None, max_examples=100, database=None)


def close_to(rate):
    return pytest.approx(rate, rel=1e-10, abs=1e-10, nan_ok=True)


def every_way(flows):
    """As one series, in a full block of rows, and in the part block after it."""
    rows = irr([flows] * 65)
    return [irr(flows), rows[0], rows[-1]]


KNOWN = {
    "one period": ([-100, 125], 0.25),
    "exactly the preferred rate": ([-100, 10, 110], 0.1),
    "a loan": ([100, -5, -105], 0.05),
    "leading and trailing zeros": ([0, 0, -100, 0, 144, 0, 0, 0], 0.2),
    "two roots, the upper nearer": ([-100, 220, -120], 0.2),
    "two roots, the lower nearer": ([-100, 235, -136.5], 0.05),
    "nearer in the logarithm, not in the rate": ([-2, 5, -2], 1.0),
    "three roots": ([-1, 6, -11, 6], 0.0),
    "a double root": ([-4, 12, -9], 0.5),
    "a double root typed in decimals": ([-1, 2.4, -1.44], 0.2),
    "a triple root typed in decimals": ([-1, 3.3, -3.63, 1.331], 0.1),
    "a double root nearer than a simple one": ([1, -5, 7, -3], 0.0),
    "a tenfold root": (np.poly([2] * 10).tolist(), 1.0),
    "a double root in hundreds of periods": (np.convolve([-4, 12, -9], [1] * 360).tolist(), 0.5),
    "a near miss": ([-1, 2, -1 - 2**-51], NAN),
    "sign changes but no root": ([-1, 2, -2], NAN),
    "hundreds of sign changes": ([2, -3] * 200, 0.5),
    "hundreds of sign changes and no root": ([1, -1] * 200 + [1], NAN),
    "near -100 %": ([-1e9, 0, 1e-9, 0, 0], 1e-9 - 1),
    "flows that fade to subnormal": ([-1] + [10.0 ** (-8 * t) for t in range(1, 41)], 2e-8 - 1),
    "far above 1,000 %": ([-1, 1e12, 5], 1e12 - 1),
    "a long wait": ([-1] + [0] * 599 + [2.0**600], 1.0),
    "thousands of periods": ([-1000] + [1] * 5999 + [1001], 0.001),
    "the largest floats": ([-1.6e308, 1.6e308, 1.6e308], (5**0.5 - 1) / 2),
    "huge flows that break even": ([-1e200, 1e200], 0.0),
    "the smallest floats": ([-5e-324, 1e-323], 1.0),
    "the whole range of floats": ([-1e-300, 0, 0, 0, 0, 0, 1e300], 1e100),
    "only outflows": ([-1, -2, 0], NAN),
    "only inflows": ([0, 1, 2], NAN),
    "only zeros": ([0, 0, 0], NAN),
    "one flow": ([-1], NAN),
    "no flow": ([], NAN),
    "a missing flow": ([-1, NAN, 2], NAN),
    "a missing outlay": ([None, 1, 2], NAN),
    "an infinite flow": ([-1, math.inf], NAN),
    "an infinite outlay": ([-math.inf, 1], NAN),
}


@pytest.mark.parametrize("case", KNOWN)
def test_known_rates(case):
    flows, rate = KNOWN[case]
    assert every_way(flows) == close_to([rate] * 3)


def test_flows_on_which_public_functions_failed(shared_data):
    for case in json.loads((shared_data / "irr_cases.json").read_text()):
        rate = NAN if case["irr"] is None else case["irr"]
        assert every_way(case["cash_flows"]) == close_to([rate] * 3), case["source"]


def test_breaking_even_is_exactly_zero_and_so_not_a_loss():
    for years in range(1, 30):
        assert every_way([-7 * years] + [7] * years) == [0, 0, 0]


@seeded
@given(st.integers(0, 2**32), st.integers(2, 9), st.sampled_from([0, 1, 4]))
def test_any_signs_give_the_root_nearest_ten_percent(seed, periods, spread):
    random = np.random.default_rng(seed)
    signs = random.choice([-1, -1, 0, 1, 1], periods)
    flows = (signs * random.random(periods) * random.lognormal(0, spread, periods)).tolist()
    assert every_way(flows) == close_to([nearest_of_all_roots(flows)] * 3)


@settings(seeded, max_examples=40)
@given(st.integers(0, 2**32), st.integers(1, 12))
def test_roots_close_together_are_told_apart(seed, digits):
    low, other = np.random.default_rng(seed).lognormal(0, 0.4, 2)
    flows = np.poly([low, low * (1 + 10.0**-digits), other]).tolist()
    assert every_way(flows) == close_to([nearest_of_all_roots(flows)] * 3)


@seeded
@given(
    outlays=st.lists(st.floats(1e-6, 1e9), min_size=1, max_size=4),
    years=st.integers(1, 600),
    share_earning=st.floats(0, 1),
    scale=st.sampled_from([1, 1, 1, -1, 1e-250, 1e-40, 1e35, 1e250]),
    seed=st.integers(0, 2**32),
)
def test_one_sign_change_at_any_length_and_scale(outlays, years, share_earning, scale, seed):
    random = np.random.default_rng(seed)
    rents = random.lognormal(0, 3, years) * (random.random(years) < share_earning)
    rents[random.integers(years)] = 1
    flows = (np.r_[-np.array(outlays), rents] * scale).tolist()
    assert all(brackets_a_root(flows, rate) for rate in set(every_way(flows)))


def assorted_rows(count, periods):
    random = np.random.default_rng(periods)
    rows = random.lognormal(0, 1.5, (count, periods)) * (random.random((count, periods)) < 0.7)
    rows[:, 0] = -random.lognormal(2, 1.5, count)
    rows[count // 2 :: 3, -1] -= 4
    rows[count // 2 + 1 :: 3] -= 0.5
    rows[count // 2 + 2 :: 9] = random.normal(size=rows[count // 2 + 2 :: 9].shape)
    return rows


@pytest.mark.parametrize("periods", [2, 3, 4, 21, 60])
def test_rows_agree_with_single_series(periods):
    rows = assorted_rows(500, periods)
    assert irr(rows) == close_to([irr(row) for row in rows])


def test_a_row_does_not_depend_on_its_neighbours_or_the_thread_count(monkeypatch):
    rows = assorted_rows(60_001, 21)
    order = np.random.default_rng(0).permutation(len(rows))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    alone = irr(rows)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    np.testing.assert_array_equal(irr(rows[order]), alone[order])


TABLE = np.array([[-100, 150, 0], [-100, 0, 121]])
FORMS = {
    "lists": TABLE.tolist(),
    "integers": TABLE,
    "singles": TABLE.astype(np.float32),
    "big-endian": TABLE.astype(">f8"),
    "column-major": np.asfortranarray(TABLE, dtype=float),
    "strided": np.repeat(TABLE.astype(float), 2, axis=1)[:, ::2],
    "read-only": np.frombuffer(TABLE.astype(float).tobytes()).reshape(2, 3),
    "decimals": [[Decimal(flow) for flow in row] for row in TABLE.tolist()],
    "data frame": pd.DataFrame(TABLE, index=["a", "b"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_table(form):
    assert irr(FORMS[form]) == close_to([0.5, 0.1])


def test_a_series_gives_a_plain_float():
    rate = pyxl.irr(pd.Series([-100, 150], index=[2031, 2030]))
    assert type(rate) is float
    assert rate == close_to(0.5)


def test_missing_values_of_pandas_and_masked_arrays_give_nan():
    frame = pd.DataFrame([[-100, 150], [-100, None]], dtype="Int64")
    masked = np.ma.masked_equal([[-100, 150], [-100, 999]], 999)
    assert irr(frame) == close_to([0.5, NAN])
    assert irr(masked) == close_to([0.5, NAN])


def test_a_table_without_rows():
    assert irr(np.empty((0, 5))).shape == (0,)


@pytest.mark.parametrize(
    "flows", [5, None, "12", ["-1", "2"], [[-1, 2], [-1]], [-1, 2j], np.ones((2, 2, 2))]
)
def test_what_is_not_cash_flows_is_refused(flows):
    with pytest.raises(ModelError, match="Cash flows must be"):
        irr(flows)


def test_the_library_loads_neither_numba_nor_pandas_until_it_needs_them():
    script = (
        "import sys, pyxl, pyxl.finance, pyxl.hurdle, pyxl.lcoe;"
        "pyxl.irr([-1, 2]); pyxl.irr([-1, 2, -1]);"
        "print(bool({'numba', 'pandas'} & {*sys.modules}))"
    )
    root = Path(pyxl.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root).strip() == b"False"
