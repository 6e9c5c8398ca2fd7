"""The search for peaks, on densities whose peaks are known."""

import numpy as np
import pytest

from mcmc_models.climbing import find_peaks


def mixture(weights, means, sds):
    means, sds = (np.array(one, dtype=float).reshape(len(weights), -1) for one in (means, sds))

    def slope(point):
        z = (point - means) / sds
        parts = np.log(weights) - (z**2).sum(axis=1) / 2 - np.log(sds).sum(axis=1)
        total = np.logaddexp.reduce(parts)
        return total, -np.exp(parts - total) @ (z / sds)

    return slope


def centres(slope, size=1, guesses=()):
    return np.array(sorted(peak.centre.tolist() for peak in find_peaks(slope, np.zeros(size), guesses)))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("weight", "mean", "sd"), [(0.3, 30, 1), (0.3, -30, 5), (0.001, 5000, 1), (0.1, 8, 0.3)])
def test_a_second_mode_is_found_in_any_unit(unit, weight, mean, sd):
    found = centres(mixture([1 - weight, weight], [0, mean * unit], [unit, sd * unit]))
    assert found.ravel() / unit == pytest.approx(sorted([0, mean]), abs=0.1)


def test_a_mode_off_every_axis_is_found():
    means = [[0] * 5, [20, -20, 20, -20, 20]]
    assert centres(mixture([0.5, 0.5], means, np.ones((2, 5))), 5) == pytest.approx(np.array(means), abs=0.1)


def test_a_needle_is_found_from_a_guess():
    slope = mixture([0.7, 0.3], [0, 30], [1, 1e-4])
    assert centres(slope, guesses=[np.array([30.0001])]).ravel() == pytest.approx([0, 30], abs=0.1)


def test_a_bump_of_no_weight_gets_no_chain_even_where_chains_would_start():
    assert centres(mixture([1e-20, 1], [0, 30], [1, 1])).ravel() == pytest.approx([30], abs=0.1)


@pytest.mark.parametrize("error", [12, 6, 3])
def test_the_neck_of_a_funnel_is_no_peak(error):
    effects = np.array([28, 8, -3, 7, -1, 1, 18, 12])  # the eight schools, whose density is unbounded at tau = 0

    def slope(point):
        mean, tau, schools = point[0], np.exp(point[1]), point[2:]
        z, misfit = (schools - mean) / tau, (effects - schools) / error
        value = -(mean**2) / 200 - 7 * point[1] - np.log1p(tau**2 / 25) - z @ z / 2 - misfit @ misfit / 2
        by_tau = z @ z - 7 - 2 * tau**2 / (25 + tau**2)
        return value, np.r_[z.sum() / tau - mean / 100, by_tau, misfit / error - z / tau]

    assert not centres(slope, 10, list(np.random.default_rng(0).normal(0, 3, (32, 10)))).size


def test_a_density_that_raises_far_out_is_still_searched():
    def slope(point):
        if abs(point[0]) > 200:
            raise np.linalg.LinAlgError
        return mixture([0.7, 0.3], [0, 30], [1, 1])(point)

    assert centres(slope).ravel() == pytest.approx([0, 30], abs=0.1)
