"""What a cell should be, against textbook sampling distributions."""

import math

import numpy as np
import pytest
from scipy import special, stats

from tests.validation.claims.tables.studies import cell

pytestmark = pytest.mark.no_pymc

TOTAL = stats.gamma(8, scale=1 / 2)  # of eight lifetimes at the rate 2
MEAN_LIFE = {"estimator": "mean(x)", "of": "1/theta"}
ENDS = stats.gamma.ppf([0.05, 0.95], 10)


@pytest.mark.parametrize(
    ("keys", "right"),
    [
        ({"quantity": "average", "estimator": "mle(theta)"}, 16 / 7),
        ({"quantity": "relative-bias", "estimator": "n/sum(x)"}, 1 / 7),
        ({"quantity": "absolute-bias", "estimator": "(n - 2)/T"}, 2 / 7),
        ({"quantity": "rmse", "estimator": "mle(1/theta)"}, 32**-0.5),
        ({"quantity": "mse", "times": 100, **MEAN_LIFE}, 100 / 32),
        ({"quantity": "variance", **MEAN_LIFE}, 1 / 32),
        ({"quantity": "mae", **MEAN_LIFE}, 8**8 * math.exp(-8) / math.factorial(8)),
        ({"quantity": "risk", "estimator": "(n - 2)/T", "loss": "quadratic"}, 1 / 7),
        ({"quantity": "risk", "estimator": "1/T", "loss": "(estimate - n/T)^2"}, 49 * 4 / 42),
        ({"quantity": "mse", "estimator": "(n - 1)/T", "over": {"estimator": "mle(theta)"}}, 0.7),
        ({"quantity": "average", "estimator": "posterior_mean(theta)"}, TOTAL.expect(lambda t: 10 / (1 + t))),
        (
            {"quantity": "average", "estimator": {"quantity": "median"}},
            TOTAL.expect(lambda t: special.gammaincinv(10, 0.5) / (1 + t)),
        ),
        (
            {"quantity": "average", "estimator": {"quantity": "estimate", "loss": "entropy:1"}},
            TOTAL.expect(lambda t: 9 / (1 + t)),
        ),
        ({"quantity": "average", "estimator": "lindley(theta)"}, TOTAL.expect(lambda t: 10 / t - 8 / t**2)),
        ({"quantity": "average", "estimator": "(1 + sign(4 - T))/2"}, TOTAL.cdf(4)),
        ({"quantity": "coverage", "interval": "equal-tailed", "level": 0.9}, np.diff(TOTAL.cdf(ENDS / 2 - 1))[0]),
        ({"quantity": "length", "interval": "wald"}, 2 * 1.959964 * 16 / 7 / 8**0.5),
        ({"quantity": "coverage", "lower": "0", "upper": "gamma_ppf(level, n)/T"}, 0.95),
    ],
)
def test_an_exact_cell(keys, right):
    found = cell(keys, replications="exact", n=8, theta=2)
    assert found.low <= right <= found.high
    assert (found.exact, found.is_simulated, found.rerun_agrees) == (pytest.approx(right, rel=2e-4), False, True)


@pytest.mark.parametrize(
    ("plan", "setting", "estimator", "right", "is_simulated"),
    [
        ({"censoring": "type-II"}, {"n": 20, "d": 5}, "mle(theta)", 2.5, False),
        ({"censoring": "progressive"}, {"R": "(3, 0*3, 2)"}, "d/sum((1 + R)*x)", 2.5, False),
        ({"censoring": "upper-records"}, {"n": 5}, "mle(theta)", 2.5, False),
        ({"censoring": "lower-records"}, {"n": 5}, "-log(1 - exp(-theta*x[n]))", 5, False),
        ({"censoring": "type-I", "stop_time": 0.5}, {"n": 6}, "T", 3 * (1 - math.exp(-1)), False),
        ({"censoring": "random", "censoring_pdf": "exp(-x)"}, {"n": 6}, "d/T", 2.4, False),
        ({"censoring": "random", "censoring_pdf": "x*exp(-x)"}, {"n": 9}, "d", 8, True),
        ({"censoring": "hybrid", "stop_time": 0.1, "stop_failures": 1}, {"n": 5}, "T", (1 - math.exp(-1)) / 2, True),
        ({"censoring": "doubly"}, {"n": 5, "d": 2, "left": 2}, "x[1]*count(xl)", 1 / 5 + 1 / 4 + 1 / 3, True),
        ({}, {"n": 3}, "max(x)", 11 / 12, True),
        (
            {"pdf": None, "cdf": None, "pmf": "theta^x*exp(-theta)/factorial(x)"},
            {"n": 4},
            "posterior_mean(theta)",
            2,
            False,
        ),
    ],
)
def test_every_plan(plan, setting, estimator, right, is_simulated):
    found = cell({"quantity": "average", "estimator": estimator}, plan, theta=2, **setting)
    assert found.is_simulated == is_simulated
    assert abs(found.exact - right) < 4 * found.error < 0.05 * right


def test_an_estimator_with_no_fourth_moment_gets_a_lopsided_range():
    found = cell({"quantity": "mse", "estimator": "n/T"}, n=3, theta=1)
    assert found.exact == pytest.approx(2.5, rel=1e-5)
    assert found.high - 2.5 > 20 * (2.5 - found.low) > 0


def test_a_number_that_only_a_wild_sample_could_give_is_undecided():
    found = [cell({"quantity": "mse", "estimator": "n/T"}, printed=one, n=3, theta=1) for one in ("5.1", "45.1", "9e4")]
    assert [one.verdict for one in found] == ["holds", "undecided", "refuted"]


def test_a_model_without_a_cdf_is_rerun_or_declined_at_once():
    keys, plan = {"quantity": "average", "estimator": "mle(theta)"}, {"censoring": "type-II", "cdf": None}
    assert cell(keys, plan, n=8, d=5, theta=2).exact == pytest.approx(2.5, rel=1e-4)
    gamma = plan | {"parameter": None, "parameters": ["k", "theta"], "pdf": "theta^k*x^(k - 1)*exp(-theta*x)/gamma(k)"}
    found = cell(keys | {"estimator": "posterior_mean(k)"}, gamma, n=8, d=5, k=2, theta=2)
    assert (found.verdict, "cdf" in found.reason) == ("undecided", True)


def test_an_infinite_mse_is_undecided_unless_no_luck_could_give_it():
    found = [cell({"quantity": "mse", "estimator": "n/T"}, printed=one, n=2, theta=1) for one in ("14.2", "0.61")]
    assert [one.verdict for one in found] == ["undecided", "refuted"]
    assert "infinite" in found[0].reason


def test_an_infinite_posterior_mean_is_no_estimator():
    weibull = {"parameter": None, "parameters": ["k", "theta"], "cdf": None, "prior": "1/(k*theta)"}
    weibull["pdf"] = "k/theta*(x/theta)^(k - 1)*exp(-(x/theta)^k)"
    found = cell({"quantity": "average", "estimator": "posterior_mean(theta)"}, weibull, "1.01", n=20, k=2, theta=1)
    assert (found.verdict, "infinite" in found.reason) == ("undecided", True)
