import numpy as np
import pytest
from scipy import stats

from pyxl.finance.draws import (
    Distribution,
    ImpossibleCorrelations,
    drivers,
    histogram,
    latin_hypercube,
)

SCORE = stats.norm.ppf(0.9)


@pytest.mark.parametrize(
    ("shape", "mode", "known"),
    [
        ("uniform", 0, stats.uniform(2, 6)),
        ("triangular", 3.5, stats.triang(0.25, 2, 6)),
        ("triangular", 2, stats.triang(0, 2, 6)),
        ("PERT", 3.5, stats.beta(2, 4, 2, 6)),
        ("PERT", 8, stats.beta(5, 1, 2, 6)),
        ("normal", 0, stats.norm(5, 3 / SCORE)),
        ("lognormal", 0, stats.lognorm(np.log(2) / SCORE, scale=4)),
    ],
)
def test_the_strata_are_the_distributions_quantiles(shape, mode, known):
    strata = Distribution(shape=shape, low=2, high=8, mode=mode).strata(1000)
    assert strata == pytest.approx(known.ppf((np.arange(1000) + 0.5) / 1000), abs=1e-5)


def test_each_slice_is_drawn_once_with_the_rank_correlations_asked_for():
    wanted = np.array([[1, 0.7, -0.3, 0], [0.7, 1, 0, 0], [-0.3, 0, 1, 0], [0, 0, 0, 1.0]])
    ranks = latin_hypercube(wanted, count=10_000, seed=1)
    assert (np.sort(ranks) == np.arange(10_000)).all()
    assert stats.spearmanr(ranks.T).statistic == pytest.approx(wanted, abs=0.01)
    assert (ranks == latin_hypercube(wanted, count=10_000, seed=1)).all()
    assert (ranks != latin_hypercube(wanted, count=10_000, seed=2)).any()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_perfect_correlation_is_allowed(sign):
    ranks = latin_hypercube(np.array([[1.0, sign], [sign, 1]]), count=500, seed=1)
    assert np.corrcoef(ranks)[0, 1] == pytest.approx(sign)


def test_an_impossible_matrix_blames_its_own_pairs():
    matrix = np.eye(5)
    for pair, value in {(0, 1): 0.9, (1, 2): 0.9, (0, 2): -0.9, (3, 4): 0.5}.items():
        matrix[pair] = matrix[pair[::-1]] = value
    with pytest.raises(ImpossibleCorrelations) as raised:
        latin_hypercube(matrix, count=100, seed=1)
    assert np.argwhere(np.triu(raised.value.blame, 1) > 1e-9).tolist() == [[0, 1], [0, 2], [1, 2]]


def test_a_sum_of_uniforms_is_driven_by_their_variances():
    ranks = latin_hypercube(np.eye(3), count=10_000, seed=1)
    correlations, shares = drivers(list(ranks), ranks[0] - 1.0 * ranks[1])
    assert shares == pytest.approx([0.49, 0.49, 0], abs=0.02)
    assert np.sign(correlations[:2]).tolist() == [1, -1]
    assert not drivers(list(ranks), np.ones(10_000))[1].any()


def test_a_histogram_holds_every_draw():
    sample = Distribution(shape="lognormal", low=1, high=50).strata(5000)
    middles, shares = histogram(np.array([sample, -sample]))
    assert len(middles) <= 32
    assert shares.sum(axis=1) == pytest.approx([1, 1])
    assert histogram(np.full((1, 9), 41.27))[0] == pytest.approx([41.3])
