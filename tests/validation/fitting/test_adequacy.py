import numpy as np
import pytest
from scipy import optimize, stats

from analytic import Exponential, LifeData, Rayleigh
from validation.fitting import adequacy
from validation.fitting.stated.ranking import Ranking


def survivors_to_entry(shape, size, rng):
    """Units that failed before their entry are never seen. The others are watched for a while."""
    lives, entries = rng.weibull(shape, size), rng.uniform(0, 1.2, size)
    ends, seen = entries + rng.uniform(0.1, 1, size), lives > entries
    return LifeData(np.minimum(lives, ends)[seen], (lives <= ends)[seen], entries=entries[seen]).merged()


def test_the_right_family_is_seldom_warned_of_unless_entries_are_left_out():
    rng = np.random.default_rng(0)
    samples = [survivors_to_entry(2, 300, rng) for _ in range(200)]
    warned = sum(any(adequacy.misfit(data, Rayleigh())) for data in samples)
    assert warned <= stats.binom(200, 0.015).isf(1e-4)
    assert sum(any(adequacy.misfit(LifeData(data.times, data.failed), Rayleigh())) for data in samples[:20]) > 10


def test_the_shape_preferred_and_its_gain_are_those_of_scipys_densities():
    data = survivors_to_entry(3.5, 300, np.random.default_rng(0))

    def cost(shape, scale):
        life = stats.weibull_min(shape, scale=scale)
        return -np.sum(
            np.where(data.failed, life.logpdf(data.times), life.logsf(data.times)) - life.logsf(data.entries)
        )

    free = optimize.minimize(lambda u: cost(*np.exp(u)), [1, 0], method="Nelder-Mead")
    fixed = optimize.minimize_scalar(lambda scale: cost(2, scale), bounds=(0.1, 10))
    assert adequacy._free_weibull_shape(data, Rayleigh()) == pytest.approx(fixed.fun - free.fun, abs=1e-3)
    assert Ranking(data).peaks["weibull"][0]["shape"] == pytest.approx(np.exp(free.x[0]), abs=0.01)


def test_the_time_on_test_is_summed_unit_by_unit():
    data = survivors_to_entry(2, 60, np.random.default_rng(0))
    ages = np.append(data.times[data.failed], np.inf)[:, None]
    on_test = (np.minimum(ages, data.times) ** 2 - np.minimum(ages, data.entries) ** 2).sum(axis=1)
    # The test forgives each failure its own step.
    distance = stats.kstest(on_test[:-1] / on_test[-1], "uniform").statistic - 1 / data.failures
    chance = stats.kstwobign.sf(np.sqrt(data.failures) * distance)
    assert adequacy._uneven_failures(data, Rayleigh().exposure, Rayleigh().exposure_between) == pytest.approx(chance)


def test_units_that_fail_at_one_age_are_one_batch_whenever_they_entered():
    data = LifeData(np.repeat([1.0, 2.0], 100), entries=np.tile(np.linspace(0, 0.9, 100), 2)).merged()
    assert adequacy.bunching(data, Exponential().exposure) is None
