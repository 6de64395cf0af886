"""Compiles the kernels that a calculation needs last, while another process compiles the first."""

import gc
import importlib

from pyxl.hurdle.paths import Investment, simulate_returns

if __name__ == "__main__":
    # Hardly anything dies before the process does.
    gc.disable()
    simulate_returns(Investment(outlay=1, rents=[2], lifetime_years=1), paths=1, seed=1)
    importlib.import_module("pyxl.market.compiled")
