"""Draws laid out in other ways, laws that are not continuous, and draws that a law rules out."""

import numpy as np
import pytest
import xarray as xr
from scipy import signal, stats

from analytic import InvalidInput
from validation import compare_draws

GAMMA = stats.gamma(12, scale=1 / 7)


def chains(law=GAMMA, memory=0.93, seed=0, shape=(64, 3000)):
    noise = np.random.default_rng(seed).normal(size=(shape[0], shape[1] + 500))
    return law.ppf(stats.norm.cdf(signal.lfilter([(1 - memory**2) ** 0.5], [1, -memory], noise)[:, 500:]))


def test_dimensions_are_found_by_name():
    draws = chains()
    labelled = xr.DataArray(draws, dims=("chain", "draw"))
    expected = compare_draws(draws, GAMMA)
    assert expected.verdict == "agree"
    assert compare_draws(labelled.T, GAMMA) == expected
    assert compare_draws(labelled.T.rename(draw="step"), GAMMA) == expected
    assert compare_draws(labelled.stack(sample=("chain", "draw")), GAMMA) == expected
    assert compare_draws(labelled.stack(sample=("draw", "chain")), GAMMA) == expected


def test_a_vectors_elements_are_not_taken_for_chains():
    with pytest.raises(InvalidInput, match="one scalar"):
        compare_draws(xr.DataArray(chains(shape=(3, 4000)), dims=("theta_dim_0", "sample")), GAMMA)


@pytest.mark.parametrize("shape", [(64, 3000), (500, 500), (2000, 40)])
@pytest.mark.parametrize("memory", [0.93, 0.3, -0.6])
def test_unlabelled_draws_the_wrong_way_round_are_inconclusive(shape, memory):
    for seed in range(3):
        result = compare_draws(chains(stats.norm(), memory, seed, shape).T, stats.norm())
        assert result.verdict == "inconclusive"
        assert "not (draw, chain)" in result.note


@pytest.mark.parametrize("count", [2, 4, 64])
def test_chains_that_take_turns_in_one_row_are_inconclusive(count):
    result = compare_draws(chains(stats.norm(), shape=(count, 3000)).T.ravel(), stats.norm())
    assert result.verdict == "inconclusive"
    assert f"{count} chains took turns" in result.note


def test_copies_of_one_chain_are_inconclusive():
    assert "its own seed" in compare_draws(np.tile(chains(memory=0, shape=(1, 5000)), (4, 1)), GAMMA).note


@pytest.mark.parametrize("shape", [(1, 40_000), (4, 10_000), (500, 500)])
@pytest.mark.parametrize("memory", [-0.6, 0, 0.3])
def test_draws_the_right_way_round_agree(shape, memory):
    law = stats.norm()
    assert {compare_draws(chains(law, memory, seed, shape), law).verdict for seed in range(3)} == {"agree"}


def test_a_discrete_law_is_refused():
    law = stats.Binomial(n=1000, p=0.3) if hasattr(stats, "Binomial") else stats.binom(1000, 0.3)
    with pytest.raises(InvalidInput, match="continuous distribution"):
        compare_draws(np.random.default_rng(0).binomial(1000, 0.3, (4, 5000)), law)


@pytest.mark.parametrize(
    ("law", "stray", "count"),
    [
        (stats.gamma(2), -0.01, 10),
        (stats.gamma(2), -0.01, 1),
        (stats.beta(2, 2), 1.001, 10),
        (stats.rv_histogram(([3, 0, 1], [0, 1, 1.01, 2]), density=False), 1.005, 20),
    ],
)
def test_draws_outside_the_support_disagree(law, stray, count):
    draws = chains(law, 0, shape=(4, 5000))
    assert compare_draws(draws, law).verdict == "agree"
    draws.flat[:: draws.size // count] = stray
    result = compare_draws(draws, law)
    assert result.verdict == "disagree"
    assert [one.mcmc for one in result.comparisons if one.kind == "support"] == [count / 20_000]


def test_a_draw_rounded_onto_or_past_a_bound_is_not_outside():
    law = stats.beta(2, 2, scale=0.1)
    draws = chains(law, 0, shape=(4, 5000))
    draws[0, 0], draws[1, 9] = 0.0, np.float32(0.1)
    assert draws.max() > 0.1
    assert compare_draws(draws, law).verdict == "agree"
