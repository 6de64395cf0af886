"""SplitMix64 (Steele, Lea and Flood 2014), the generator behind the simulated paths.

Its n-th output is mix(key + n × GAMMA), so any path can be drawn without the ones before it.
Each path owns a fixed run of outputs. An output serves two years, low 32 bits first.
"""

from typing import Any

import numpy as np

GAMMA = np.uint64(0x9E3779B97F4A7C15)
# Enough for 200 years. It is odd because an even step would leave the lowest bit of the state the
# same in all paths. Changing it changes every result.
OUTPUTS_PER_PATH = 101


def mix(state: Any) -> Any:
    """Scramble 64-bit words: a NumPy array, or lanes in compiled code."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))
