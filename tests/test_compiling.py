import os
import subprocess
import sys

_SCRIPT = """
import sys
from unittest import mock

import numpy as np
from pyxl import startup
from pyxl.compiling import kernel

@kernel()
def filled(count):
    return np.empty(count)

@kernel(_nrt=False)
def doubled(number):
    return 2 * number


startup.tune_for_one_run()
with mock.patch("subprocess.Popen") as started:
    print(len(filled(3)), doubled(2), started.call_count, "numba.np.arraymath" in sys.modules)
"""


def test_compiling_starts_one_more_process_and_loading_needs_no_compiler(tmp_path):
    (tmp_path / "kernels.py").write_text(_SCRIPT)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, str(tmp_path / "kernels.py")]
    said = [subprocess.check_output(command, env=env, text=True).split() for _ in range(2)]
    assert said == [["3", "4", "1", "True"], ["3", "4", "0", "False"]]
