"""Statistics and histograms of a sample of yearly rents or of returns."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HIGH_RENT_EUR_PER_KW_Y = 100.0  # the threshold in Boudt (2022), Table 1

_MOST_BINS = 24
_MOST_REPEATED = 100_000
# The bins span this share of a sample, and the rest goes into the last one. Otherwise one spike
# would squeeze all other values into the first bin.
_BINNED_SHARE = 0.98


def at_same_ranks(sample: Floats, size: int) -> Floats:
    """A sorted sample's values at the ranks of another sample with `size` years.

    >>> at_same_ranks(np.array([1.0, 5.0]), 4).tolist()
    [1.0, 1.0, 5.0, 5.0]
    """
    return sample[(2 * np.arange(size) + 1) * sample.size // (2 * size)]


def in_proportion(values: Floats, weights: Floats) -> Floats:
    """Sorted, and each as often as its weight asks, so that an even draw is a weighted one.

    >>> in_proportion(np.array([9.0, 1, 5]), np.array([0.5, 1, 0])).tolist()
    [1.0, 1.0, 9.0]
    """
    distinct, places = np.unique(weights / weights.max(), return_inverse=True)
    ratios = [Fraction(each).limit_denominator(_MOST_REPEATED) for each in distinct.tolist()]
    times = math.lcm(*(each.denominator for each in ratios))
    # Weights with no small common measure are rounded.
    most = max(int(_MOST_REPEATED / distinct[places].sum()), 1)
    return np.sort(np.repeat(values, np.rint(distinct * min(times, most)).astype(int)[places]))


def bin_edges(samples: Sequence[Floats]) -> Floats:
    """Round, evenly spaced lower edges for a histogram of all the samples. The last bin is open."""
    low = min(float(sample.min()) for sample in samples)
    high = max(float(np.quantile(sample, _BINNED_SHARE, method="higher")) for sample in samples)
    narrowest = max(high - low, 1e-3) / (_MOST_BINS - 1)
    decade = 10.0 ** math.floor(math.log10(narrowest))
    width = next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= narrowest)
    return np.arange(math.floor(low / width), math.floor(high / width) + 1, dtype=float) * width


def bin_shares(sample: Floats, edges: Floats) -> Floats:
    """The share of the sample from each edge up to the next."""
    bins = edges[1:].searchsorted(sample, side="right")
    return np.bincount(bins, minlength=edges.size) / sample.size
