"""`--model FILE`."""

import numpy as np
import pytest
from scipy import stats

from analytic import InvalidInput, LifeData
from tests.validation.fitting.stated.references import OnAGrid, inspected_sample, mle
from validation import Model, fit

pytestmark = pytest.mark.no_pymc

GOMPERTZ = """
[model]
parameters = ["eta", "b"]
pdf = "b*eta*exp(b*x) * exp(-eta*(exp(b*x) - 1))"
survival = "exp(-eta*(exp(b*x) - 1))"
prior = "eta^(a - 1)*exp(-eta) * b^(a - 1)*exp(-b)"

[constants]
a = [2, 3]
unused = [1, 2]
"""


def gompertz(eta, b):
    return stats.gompertz(eta, scale=1 / b)


def test_a_claim_files_model_has_the_posterior_and_mle_of_scipys_law(write):
    data, axis = inspected_sample(30), np.geomspace(1e-3, 30, 200)
    result = fit(data, model=write(GOMPERTZ, "gompertz.toml"), constants={"a": 3}, mcmc=False)
    right = OnAGrid(gompertz, data, axis, axis, lambda eta, b: 3 * np.log(eta * b) - eta - b)
    eta, b = result.parameters.values()
    assert (eta.mean, b.mean) == pytest.approx((right.mean(right.first), right.mean(right.second)), rel=1e-6)
    assert result.b10.mean == pytest.approx(right.mean(right.law.ppf(0.1)), rel=1e-6)
    assert (eta.mle, b.mle) == pytest.approx(mle(gompertz, data, [1, 1]), rel=1e-5)


def test_a_threshold_stays_below_the_first_failure():
    shifted = Model(
        parameters=["mu", "sigma"],
        parameter_range={"mu": [-np.inf, np.inf]},
        pdf="exp(-(x - mu)/sigma)/sigma",
        survival="exp(-(x - mu)/sigma)",
        x_range=["mu", np.inf],
    )
    times = np.array([103.0, 107, 112, 118, 131, 150])
    result = fit(times, model=shifted, at=98, mcmc=False)
    mu, sigma = result.parameters.values()
    assert "one and the same value" in result.hazard[98].reasons["median"]  # it is 0 wherever mu is above 98
    excess, size = (times - 103).sum(), len(times)
    assert sigma.equal_tailed == pytest.approx(stats.invgamma.ppf([0.025, 0.975], size - 1, scale=excess), rel=1e-4)
    assert mu.median == pytest.approx(103 - stats.lomax.median(size - 1, scale=excess / size), rel=1e-6)
    assert (mu.mle, sigma.mle) == pytest.approx((103, excess / size))


def test_a_cdf_that_cannot_be_solved_for_the_time_still_gives_the_b10_life():
    lindley = Model(
        parameter="theta",
        pdf="theta^2/(1 + theta)*(1 + x)*exp(-theta*x)",
        survival="(1 + theta*x/(1 + theta))*exp(-theta*x)",
    )
    result = fit(LifeData([0.4, 1.1, 2.5, 3], [1, 1, 1, 0]), model=lindley, mcmc=False)
    theta, age = result.parameters["theta"].median, result.b10.median
    mixture = (theta * stats.expon.cdf(theta * age) + stats.gamma.cdf(theta * age, 2)) / (1 + theta)
    assert mixture == pytest.approx(0.1, rel=1e-5)


def test_censored_units_need_a_stated_tail_if_there_are_several_parameters():
    gamma = Model(parameters=["k", "s"], pdf="x^(k - 1)*exp(-x/s)/(gamma(k)*s^k)")
    with pytest.raises(InvalidInput, match="add the cdf or survival"):
        fit([1, 2, 3], [1, 1, 0], model=gamma, mcmc=False)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GOMPERTZ, {}, "--constant a=2"),
        (GOMPERTZ, {"constants": {"a": 2, "c": 1}}, "uses no constant c"),
        (GOMPERTZ, {"constants": {"a": 2}, "prior": "b=gamma:2,1"}, "give one for eta too"),
        (GOMPERTZ.replace('"b*eta*', '"2*b*eta*'), {"constants": {"a": 2}}, "fails its own check"),
        (GOMPERTZ.replace('prior = "', 'prior = "-'), {"constants": {"a": 2}}, "prior is negative"),
        ('[model]\nparameter = "p"\npdf = "1/p"\nx_range = [0, 1]\n', {}, "check the range"),
    ],
    ids=["several values", "unknown constant", "half a prior", "not a density", "negative prior", "data out of range"],
)
def test_a_model_that_cannot_be_fitted_is_refused(write, text, options, message):
    with pytest.raises(InvalidInput, match=message):
        fit([0.3, 0.8, 1.4], model=write(text, "model.toml"), mcmc=False, **options)
