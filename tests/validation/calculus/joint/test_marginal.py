import numpy as np
import pytest
from scipy import stats

from tests.validation.calculus.joint.posteriors import LINE, SHIFTED, Posterior
from validation import Model
from validation.calculus.joint.marginal import marginal
from validation.expressions.parser import parse
from validation.quadrature.panels import Ambiguous

pytestmark = pytest.mark.no_pymc

NORMAL = Model(
    parameters=["mu", "sigma"],
    parameter_range={"mu": LINE},
    pdf="exp(-(x - mu)^2/(2*sigma^2))/(sigma*sqrt(2*pi))",
    x_range=LINE,
    prior="1/sigma",
)


def assert_quantiles(joint, of, expected):
    law = marginal(joint, parse(of))
    for probability in (0.001, 0.3, 0.975):
        value, error = law.quantile(probability)
        assert abs(value - expected(probability)) <= error + 1e-11 * abs(value)
        assert error < 1e-4 * (abs(value - law.median) + law.spread)


@pytest.mark.parametrize("n", [2, 5, 300])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_students_and_the_noncentral_t(n, unit):
    x = unit * np.random.default_rng(n).normal(3, 1, n)
    joint, scale = Posterior(NORMAL, x).joint, stats.sem(x)
    assert_quantiles(joint, "mu", stats.t(n - 1, x.mean(), scale).ppf)
    assert_quantiles(joint, "sigma", lambda p: np.sqrt(n * x.var() / stats.chi2.isf(p, n - 1)))
    assert_quantiles(joint, "mu + sigma/2", stats.nct(n - 1, np.sqrt(n) / 2, x.mean(), scale).ppf)


@pytest.mark.parametrize("n", [2, 300])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_threshold(n, unit):
    x = unit * (4 + np.random.default_rng(n).exponential(size=n))
    lomax = stats.lomax(n - 1, scale=(x - x.min()).mean())
    assert_quantiles(Posterior(SHIFTED, x).joint, "mu", lambda p: x.min() - lomax.isf(p))


def test_a_function_that_cannot_be_undone():
    with pytest.raises(Ambiguous, match="just once"):
        marginal(Posterior(NORMAL, np.array([1.0, 2, 4])).joint, parse("mu*sigma + mu/sigma"))
