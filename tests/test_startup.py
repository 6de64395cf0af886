import subprocess
import sys
from pathlib import Path

PROGRAM = """
import sys
from pyxl.startup import tune_for_one_run
tune_for_one_run()
import numba.np.arraymath
assert "scipy.linalg" not in sys.modules
import scipy.linalg, scipy.optimize
assert scipy.linalg.det([[2.0]]) == 2
"""


def test_numba_starts_without_scipy_and_scipy_still_works_afterwards():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=Path(__file__).parents[1], capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
