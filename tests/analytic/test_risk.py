"""Exact sampling risks and the simulators, each the check on the other."""

import numpy as np
import pytest
from scipy import integrate, stats

import analytic
from analytic import Bayes, Complete, MaximumLikelihood, Rayleigh, SamplingDistribution, priors

GAMMA = priors.gamma(shape=4, rate=4)
STUDIES = [
    (Bayes(), Rayleigh("sigma"), 1.5, Complete(units=8)),
    (Bayes(priors.inverse_gamma(shape=3, scale=2)), Rayleigh("mean-square"), 2, analytic.TypeII(units=10, failures=5)),
    (Bayes(GAMMA), Rayleigh("rate"), 1.5, analytic.TypeI(units=10, stop_time=0.7)),
    (Bayes(GAMMA, analytic.Linex(2)), analytic.Exponential("rate"), 0.8, Complete(units=6)),
    (MaximumLikelihood(), analytic.Weibull(3), 4, analytic.Progressive(removals=[2, 0, 3, 0, 1])),
    (MaximumLikelihood(), Rayleigh("scale"), 1, analytic.RandomCensoring(units=12, censor_value=0.9, at_least=2)),
    (Bayes(priors.power(2), analytic.Entropy(1)), analytic.BurrX(2), 0.03, Complete(units=15)),
]


@pytest.mark.parametrize(("estimator", "family", "value", "scheme"), STUDIES)
def test_bias_and_mse_match_simulated_tests(estimator, family, value, scheme):
    rng = np.random.default_rng(1)

    def estimate(data):
        if estimator == MaximumLikelihood():
            return analytic.mle(data, family)
        return analytic.posterior(data, family, estimator.prior).estimate(estimator.loss)

    errors = np.array([estimate(scheme.simulate(family, value, seed=rng)) for _ in range(4000)]) - value
    exact = SamplingDistribution(estimator, family, value, scheme)
    assert exact.bias() == pytest.approx(errors.mean(), abs=4 * stats.sem(errors))
    assert exact.mse() == pytest.approx((errors**2).mean(), abs=4 * stats.sem(errors**2))


@pytest.mark.parametrize("n", [3, 15, 1_000_000])
def test_published_risks_are_reproduced(n):
    jeffreys = SamplingDistribution(Bayes(), Rayleigh("mean-square"), 2, Complete(units=n))
    assert jeffreys.mse() == pytest.approx(4 * (n + 1) / (n - 1) ** 2, rel=1e-10)  # Abd-Elfattah et al., (9)
    burr = SamplingDistribution(MaximumLikelihood(), analytic.BurrX(), 2, Complete(units=n))
    assert burr.var() == pytest.approx(4 * n**2 / ((n - 1) ** 2 * (n - 2)), rel=1e-10)  # Yakubu and Yahaya, (8)


def test_published_ratios_and_variances_are_reproduced():
    half = analytic.TypeII(units=10, failures=5)
    assert analytic.risk_ratio(Bayes(), Rayleigh("mean-square"), 2, half) == pytest.approx(2.761, abs=5e-4)
    efficiency = analytic.relative_efficiency(
        Bayes(priors.power(2)), MaximumLikelihood(), analytic.BurrX(), 1, Complete(units=15)
    )
    assert efficiency == pytest.approx(15**2 / 14**2)
    random = analytic.RandomCensoring(units=50, censor_value=0.7)
    assert analytic.asymptotic_variance(Rayleigh("scale"), 1, random) == pytest.approx(1.49 / (200 * 0.49))
    data = analytic.LifeData([1, 2, 3], [1, 1, 0])
    assert analytic.mle_variance(data, Rayleigh("scale")) == pytest.approx(14 / 16)  # Saleem and Aslam's v


def test_a_type_i_test_of_two_units_matches_a_double_integral():
    def squared_error(*lives):
        failures, exposure = sum(t < 1 for t in lives), sum(min(t, 1) for t in lives)
        return ((failures + 4) / (exposure + 4) - 1.5) ** 2 * 1.5**2 * np.exp(-1.5 * sum(lives))

    parts = [(0, 1), (1, 30)]
    expected = sum(integrate.dblquad(squared_error, *a, *b, epsabs=1e-13)[0] for a in parts for b in parts)
    exact = SamplingDistribution(Bayes(GAMMA), analytic.Exponential("rate"), 1.5, analytic.TypeI(units=2, stop_time=1))
    assert exact.mse() == pytest.approx(expected, rel=1e-10)


def test_a_risk_that_is_infinite_is_refused():
    with pytest.raises(analytic.DoesNotExist, match="more than 2 failures"):
        SamplingDistribution(MaximumLikelihood(), Rayleigh("rate"), 1, Complete(units=2)).mse()
    with pytest.raises(analytic.DoesNotExist, match="0 failures"):
        SamplingDistribution(MaximumLikelihood(), Rayleigh(), 1, analytic.TypeI(units=50, stop_time=3))
    with pytest.raises(analytic.DoesNotExist, match="LINEX"):
        SamplingDistribution(Bayes(loss=analytic.Linex(-0.01)), Rayleigh("rate"), 1, Complete(units=50))
