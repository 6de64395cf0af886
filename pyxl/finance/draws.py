"""Latin hypercube draws with rank correlations, and what a sample of outcomes shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from pyxl.errors import ModelError

Floats = NDArray[np.float64]

TRIANGULAR, PERT, UNIFORM, NORMAL, LOGNORMAL = SHAPES = (
    "triangular",
    "PERT",
    "uniform",
    "normal",
    "lognormal",
)
PEAKED = (TRIANGULAR, PERT)
_SCORE_AT_90 = NormalDist().inv_cdf(0.9)
_PERT_STEPS = 8192
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """`low` and `high` are the ends; of a normal or lognormal, the 10th and 90th percentiles.

    Only a triangular or PERT distribution uses `mode`.

    >>> Distribution(shape="uniform", low=0, high=8).strata(4).tolist()
    [1.0, 3.0, 5.0, 7.0]
    """

    shape: str
    low: float
    high: float
    mode: float = 0.0

    def strata(self, count: int) -> Floats:
        """The median of each of `count` equally likely slices, in rising order."""
        chances, width = (np.arange(count) + 0.5) / count, self.high - self.low
        if self.shape == UNIFORM or width == 0:
            return self.low + width * chances
        if self.shape in PEAKED:
            inverse = _triangular if self.shape == TRIANGULAR else _pert
            return self.low + width * inverse(chances, (self.mode - self.low) / width)
        position = 0.5 + 0.5 * _normal_scores(count) / _SCORE_AT_90
        if self.shape == NORMAL:
            return self.low + width * position
        return self.low * (self.high / self.low) ** position


class ImpossibleCorrelations(ModelError):
    """`blame` has, for each pair, how much it adds to the contradiction."""

    def __init__(self, blame: Floats) -> None:
        super().__init__("No set of draws can have all these rank correlations at once.")
        self.blame = blame


def latin_hypercube(rank_correlations: Floats, *, count: int, seed: int) -> NDArray[np.intp]:
    """For each input (a row), the slice that each draw takes, so that each is taken once.

    The method is that of Iman and Conover (1982): rank normal scores that have been correlated.
    """
    inputs = len(rank_correlations)
    strengths, directions = np.linalg.eigh(rank_correlations)
    if inputs and strengths[0] < -_ROUNDING:
        worst = directions[:, 0]
        raise ImpossibleCorrelations(-np.outer(worst, worst) * rank_correlations)
    scores = np.tile(_normal_scores(count), (inputs, 1))
    scores = np.random.default_rng(seed).permuted(scores, axis=1)
    # Normal variables need this correlation in order to have the rank correlation asked for.
    mixing = _power(2 * np.sin(np.pi / 6 * rank_correlations), 0.5)
    if count > 2 * inputs:
        # Takes out the correlation that the shuffles have by chance.
        mixing = mixing @ _power(scores @ scores.T / count, -0.5)
    return ranks(mixing @ scores)


def ranks(values: Floats) -> NDArray[np.intp]:
    """From 0, along the last axis."""
    order = np.argsort(values, axis=-1)
    found = np.empty_like(order)
    np.put_along_axis(found, order, np.arange(values.shape[-1]), axis=-1)
    return found


def drivers(input_ranks: Sequence[NDArray[np.intp]], outcome: Floats) -> tuple[Floats, Floats]:
    """Each input's rank correlation with the outcome, and its share of the outcome's variance.

    The share is that correlation times the input's coefficient in a regression of the outcome's
    rank on all the ranks. So correlated inputs divide what they explain, and do not each claim it.
    """
    values, slots, counts = np.unique(outcome, return_inverse=True, return_counts=True)
    if len(values) == 1 or not input_ranks:
        return np.zeros(len(input_ranks)), np.zeros(len(input_ranks))
    # Equal outcomes share one rank.
    outcome_ranks = (counts.cumsum() - counts / 2)[slots]
    matrix = np.corrcoef([*input_ranks, outcome_ranks])
    with_outcome = matrix[-1, :-1]
    return with_outcome, with_outcome * np.linalg.lstsq(matrix[:-1, :-1], with_outcome)[0]


def histogram(samples: Floats, *, most_bins: int = 30) -> tuple[Floats, Floats]:
    """The middles of round bins that several samples (the rows) share, and each one's shares.

    The outer bins also hold whatever lies beyond the thousandth quantiles.

    >>> middles, shares = histogram(np.array([[10.0, 11, 11, 12]]), most_bins=3)
    >>> middles.tolist(), shares.tolist()
    ([10.0, 11.0, 12.0], [[0.25, 0.5, 0.25]])
    """
    low, high = np.quantile(samples, [0.001, 0.999])
    least = max((high - low) / most_bins, 0.1)
    widths = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
    width = widths[widths >= least][0]
    first, last = round(low / width), round(high / width)
    bins = np.clip(np.round(samples / width), first, last).astype(int) - first
    counts = np.array([np.bincount(row, minlength=last - first + 1) for row in bins])
    return np.arange(first, last + 1) * width, counts / samples.shape[1]


@lru_cache(maxsize=2)
def _normal_scores(count: int) -> Floats:
    inverse = NormalDist().inv_cdf
    return np.array([inverse((index + 0.5) / count) for index in range(count)])


def _triangular(chances: Floats, mode: float) -> Floats:
    rising, falling = np.sqrt(chances * mode), 1 - np.sqrt((1 - chances) * (1 - mode))
    return np.where(chances < mode, rising, falling)


def _pert(chances: Floats, mode: float) -> Floats:
    """A beta distribution, inverted by summing its density: SciPy is slow to import."""
    edges = np.linspace(0, 1, _PERT_STEPS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    mass = np.append(0.0, (middles ** (4 * mode) * (1 - middles) ** (4 - 4 * mode)).cumsum())
    return np.interp(chances, mass / mass[-1], edges)


def _power(matrix: Floats, exponent: float) -> Floats:
    """Of a symmetric matrix. Unlike Cholesky's factor, it allows a correlation of 1."""
    strengths, directions = np.linalg.eigh(matrix)
    return directions * np.maximum(strengths, 1e-30) ** exponent @ directions.T
