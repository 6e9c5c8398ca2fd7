"""The range of an average, against sums whose distributions are known."""

import numpy as np
import pytest
from scipy import special, stats

from validation.studies.limits import Contributions

CHANCE = 4e-6


def on_a_grid(law):
    logits = np.linspace(-45, 45, 6001)
    values = np.where(logits < 0, law.ppf(special.expit(logits)), law.isf(special.expit(-logits)))
    return Contributions.of(values, special.expit(logits) * special.expit(-logits), False)


@pytest.mark.parametrize("replications", [1, 10, 1000, 100_000])
def test_squared_normal_errors_add_up_to_a_chi_square(replications):
    low, high = on_a_grid(stats.chi2(1)).limits(replications, CHANCE)
    total = stats.chi2(replications)
    assert CHANCE / 20 < total.sf(high * replications) <= CHANCE / 2 * 1.02
    assert total.cdf(low * replications) <= CHANCE / 2
    assert replications < 1000 or total.cdf(low * replications) > CHANCE / 20


def test_a_tail_with_no_mean_adds_up_to_a_stable_law():
    contributions = on_a_grid(stats.levy())
    low, high = contributions.limits(100, CHANCE)
    assert contributions.reach is None
    assert CHANCE / 20 < stats.levy(scale=100).sf(high) <= CHANCE / 2
    assert stats.levy(scale=100).cdf(low) <= CHANCE / 2


@pytest.mark.parametrize(("index", "has_mean"), [(0.9, False), (1, False), (1.5, True), (3, True)])
def test_a_pareto_tail_has_a_mean_beyond_the_index_one(index, has_mean):
    assert (on_a_grid(stats.pareto(index)).reach == 0) == has_mean


@pytest.mark.parametrize("share", [0.5, 0.95, 0.9999])
def test_a_share_is_binomial(share):
    low, high = Contributions.of(np.array([0.0, 1.0]), np.array([1 - share, share]), False).limits(1000, CHANCE)
    count = stats.binom(1000, share)
    assert count.cdf(np.ceil(1000 * low) - 1) + count.sf(np.floor(1000 * high)) <= CHANCE
    assert 1000 * low > count.ppf(CHANCE / 2) - 2
