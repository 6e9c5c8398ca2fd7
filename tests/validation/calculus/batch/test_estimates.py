"""Estimators on many data sets at once, against SciPy and textbook posteriors on each."""

import numpy as np
import pytest
from scipy import stats

from validation import Model
from validation.calculus.batch.estimates import Batch
from validation.calculus.batch.setup import Estimator, Setup
from validation.calculus.in_arrays import InArrays
from validation.expressions.parser import parse
from validation.expressions.steady import Steadier
from validation.models.operators import Operators
from validation.models.scope import Scope

WEIBULL = Model(parameters=["k", "s"], pdf="k/s*(x/s)^(k - 1)*exp(-(x/s)^k)", survival="exp(-(x/s)^k)")
NORMAL = Model(
    parameters=["mu", "s"],
    pdf="exp(-(x - mu)^2/(2*s^2))/s",
    prior="1/s",
    x_range=["-inf", "inf"],
    parameter_range={"mu": ["-inf", "inf"]},
)
LINE = ["-inf", "inf"]
EXPONENTIAL = Model(parameter="r", pdf="r*exp(-r*x)", prior="r*exp(-b*r)")


def estimates(model, text, x, start, share=None, end=None, fineness=0):
    operators = Operators(Scope(model, {"b": 1}, {}).model, jointly=True)
    given = {"x": np.sort(x), "n": np.array([[x.shape[1]]], dtype=float), "b": np.ones((1, 1))}
    batch = Batch(Setup(start, Steadier(), InArrays(), {}), given, len(x), fineness)
    return batch.estimates(Estimator(operators.written_out(parse(text)), share, end))


@pytest.fixture
def rng():
    return np.random.default_rng(4)


def test_weibull_mles_in_raw_units_from_a_poor_start(rng):
    x = 5000 * rng.weibull(3, (6, 8))
    expected = [stats.weibull_min.fit(one, floc=0)[0] for one in x]
    assert estimates(WEIBULL, "mle(k)", x, {"k": 0.3, "s": 900}) == pytest.approx(expected, rel=1e-4)


def test_an_mle_on_the_bound_that_the_data_set(rng):
    shifted = Model(parameters=["m", "s"], pdf="exp(-(x - m)/s)/s", x_range=["m", "inf"])
    x = 2 + rng.exponential(size=(200, 7))
    assert estimates(shifted, "mle(m)", x, {"m": 2, "s": 1}) == pytest.approx(x.min(axis=1))
    assert estimates(shifted, "mle(s)", x, {"m": 2, "s": 1}) == pytest.approx(x.mean(axis=1) - x.min(axis=1), rel=1e-5)
    assert np.isnan(estimates(shifted, "standard_error(s)", x, {"m": 2, "s": 1})).all()


def test_a_likelihood_that_rises_for_ever_has_no_mle():
    lomax = Model(parameters=["a", "s"], pdf="a/s*(1 + x/s)^(-a - 1)")
    found = estimates(lomax, "mle(a)", np.array([[0.9, 1.0, 1.1, 1.2], [0.01, 0.1, 1, 50]]), {"a": 2, "s": 1})
    assert np.isnan(found).tolist() == [True, False]


def test_a_normal_posterior_is_student_and_inverse_gamma(rng):
    x, start = rng.normal(-40, 3, (30, 12)), {"mu": -40, "s": 3}
    student = stats.t(11, x.mean(axis=1), stats.sem(x, axis=1))
    assert estimates(NORMAL, "posterior_mean(s^2)", x, start) == pytest.approx(12 * x.var(axis=1) / 9, rel=1e-4)
    assert estimates(NORMAL, "standard_error(mu)", x, start) == pytest.approx(x.std(axis=1) / 12**0.5, rel=1e-5)
    found = estimates(NORMAL, "posterior_mean(mu)", x, start, 0.975, fineness=1)
    assert student.cdf(found) == pytest.approx(0.975, abs=2e-4)


def test_a_quantile_of_a_function_of_two_parameters(rng):
    x = rng.normal(0, 1, (30, 12))
    found = estimates(NORMAL, "posterior_mean(mu + s)", x, {"mu": 0, "s": 1}, 0.9, fineness=1)
    shares = stats.nct.cdf((found - x.mean(axis=1)) / stats.sem(x, axis=1), 11, 12**0.5)
    assert shares == pytest.approx(0.9, abs=3e-3)


def test_the_shortest_interval_has_equal_densities_at_its_ends(rng):
    x = rng.exponential(size=(20, 5))
    lower, upper = (estimates(EXPONENTIAL, "posterior_mean(r)", x, {"r": 1}, 0.9, end, 2) for end in (0, 1))
    posterior = stats.gamma(7, scale=1 / (1 + x.sum(axis=1)))
    assert posterior.cdf(upper) - posterior.cdf(lower) == pytest.approx(0.9, abs=1e-4)
    assert posterior.pdf(upper) == pytest.approx(posterior.pdf(lower), rel=0.02)


def test_an_e_bayes_estimator_and_one_beyond_floating_point(rng):
    x = rng.exponential(size=(20, 5))
    found = estimates(EXPONENTIAL, "integral(posterior_mean(r), b, 0, 3)/3", x, {"r": 1})
    assert found == pytest.approx(7 / 3 * np.log1p(3 / x.sum(axis=1)), rel=1e-4)
    assert estimates(EXPONENTIAL, "gamma(n + 500)/gamma(n + 499)/sum(x)", x, {}) == pytest.approx(504 / x.sum(axis=1))


def test_the_highest_of_several_peaks_is_found(rng):
    cauchy = Model(parameter="m", pdf="1/(1 + (x - m)^2)", x_range=LINE, parameter_range=LINE)
    x, grid = rng.standard_cauchy((300, 5)), np.linspace(-15, 15, 3001)
    best = grid[np.log1p((x[:, None] - grid[:, None]) ** 2).sum(axis=-1).argmin(axis=1)]
    assert np.mean(np.abs(estimates(cauchy, "mle(m)", x, {"m": 0}) - best) < 0.01) > 0.99


def test_a_peak_on_a_kink(rng):
    laplace = Model(parameter="m", pdf="exp(-abs(x - m))", x_range=LINE, parameter_range=LINE)
    x = rng.laplace(size=(40, 7))
    assert estimates(laplace, "mle(m)", x, {"m": 0}) == pytest.approx(np.median(x, axis=1), abs=1e-6)


def test_counts_whose_factorials_overflow(rng):
    x = rng.poisson(1e5, (10, 6)).astype(float)
    poisson = Model(parameter="m", pmf="m^x*exp(-m)/factorial(x)")
    assert estimates(poisson, "mle(m)", x, {"m": 1e5}) == pytest.approx(x.mean(axis=1), rel=1e-7)


def test_an_infinite_mean_does_not_settle():
    assert np.isnan(estimates(EXPONENTIAL, "posterior_mean(r^-4)", np.array([[1.0, 2.0]]), {"r": 1})).all()
