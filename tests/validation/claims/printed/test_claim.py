"""Numbers printed for given data. The right values are published, or come from SciPy's distributions."""

import math
from dataclasses import replace
from importlib import resources

import numpy as np
import pytest
from scipy import stats

from analytic import InvalidInput
from tests.validation.claims.exponential import EXPONENTIAL
from validation import Claim, ClaimSet, Model, verify
from validation.claims.claim_file import load_claims

pytestmark = pytest.mark.no_pymc

BEARINGS = load_claims(resources.files("validation") / "examples" / "numbers.toml")
CENSORED = replace(EXPONENTIAL, constants={"a": 2, "b": 1}, data={"x": [0.5, 1, 1.5, 3], "n": 6})
POSTERIOR = stats.gamma(6, scale=1 / 13)  # the total time on test is 12
WEIBULL = Model(parameters=["k", "s"], pdf="k/s*(x/s)^(k - 1)*exp(-(x/s)^k)", prior="1/(k*s)")


def judged(printed, quantity=None, given=CENSORED, **keys):
    claim = Claim(label="it", printed=printed, quantity=quantity, **keys)
    return verify(replace(given, claims=[claim]), mcmc=False).claims[0]


def test_the_published_numbers_for_the_ball_bearings():
    alpha, rate, other, mean = verify(BEARINGS, mcmc=False).claims
    assert [one.verdict for one in (alpha, rate, other, mean)] == ["holds", "holds", "refuted", "holds"]
    assert mean.printed[0].exact == pytest.approx(5.3425, abs=5e-5)
    assert "lower likelihood" in other.reason


@pytest.mark.parametrize(
    ("keys", "right"),
    [
        ({"quantity": "mean"}, POSTERIOR.mean()),
        ({"quantity": "sd"}, POSTERIOR.std()),
        ({"quantity": "quantile", "level": 0.9}, POSTERIOR.ppf(0.9)),
        ({"quantity": "estimate", "loss": "linex:2"}, 3 * math.log(15 / 13)),
        ({"quantity": "posterior-pdf", "at": {"theta": 0.3}}, POSTERIOR.pdf(0.3)),
        ({"quantity": "predictive-pdf", "at": {"y": 2}}, stats.lomax.pdf(2, 6, scale=13)),
        ({"quantity": "standard-error"}, 1 / 6),
        ({"quantity": "standard-error", "of": "1/theta"}, 1.5),
        ({"quantity": "log-likelihood"}, -4 * math.log(3) - 4),
        ({"quantity": "aic"}, 8 * math.log(3) + 10),
        ({"quantity": "bic"}, 8 * math.log(3) + 8 + math.log(6)),
        ({"equals": "mle(survival(2))"}, math.exp(-2 / 3)),
        ({"quantity": "mle", "at": {"d": 2}}, 2 / 5.5),
    ],
)
def test_each_quantity_is_held_to_its_last_digit(keys, right):
    assert judged(f"{right:.5f}", **keys).verdict == "holds"
    assert judged(f"{right + 2e-5:.5f}", **keys).verdict == "refuted"


def test_a_number_that_was_cut_off_holds_and_is_pointed_out():
    assert [("cut off" in one.reason, one.verdict) for one in (judged("0.461", "mean"), judged("0.462", "mean"))] == [
        (True, "holds"),
        (False, "holds"),
    ]


@pytest.mark.parametrize(
    ("printed", "quantity", "words"),
    [
        (f"{math.log(360) - 4 * math.log(3) - 4:.4f}", "log-likelihood", "combinatorial"),
        ([f"{1 / 3 - 1.96 / 6:.6f}", f"{1 / 3 + 1.96 / 6:.6f}"], "wald", "1.96"),
        ([f"{math.exp(way * 1.959964 / 2) / 3:.4f}" for way in (-1, 1)], "wald", "logarithm"),
    ],
)
def test_another_convention_holds_with_a_remark(printed, quantity, words):
    found = judged(printed, quantity)
    assert (found.verdict, words in found.reason) == ("holds", True)


@pytest.mark.parametrize(
    ("quantity", "summary"),
    [
        ("mean", np.mean),
        ("sd", np.std),
        ("median", np.median),
        ("equal-tailed", lambda one: np.quantile(one, [0.025, 0.975])),
    ],
)
def test_the_allowance_for_draws_covers_a_hundred_independent_ones_and_little_more(quantity, summary):
    rng = np.random.default_rng(2)
    values = np.array([np.atleast_1d(summary(POSTERIOR.rvs(100, random_state=rng))) for _ in range(2000)])
    found = judged([f"{one:.4f}" for one in values[0]], quantity, draws=10_000)
    assert "100 independent" in found.reason
    for cell, column in zip(found.printed, values.T, strict=True):
        assert np.mean((column < cell.low) | (column > cell.high)) <= 0.002
        assert cell.high - cell.low < 12 * column.std()


def test_a_stated_monte_carlo_error_is_allowed_four_times():
    verdicts = [judged(f"{POSTERIOR.mean() + z * 0.002:.5f}", "mean", mc_error=0.002).verdict for z in (3.9, -4.1)]
    assert verdicts == ["holds", "refuted"]


def test_an_mcmc_mean_of_something_infinite():
    found = judged("82.1", "mean", ClaimSet(model=WEIBULL, data=BEARINGS.data), of="s", draws=10_000)
    assert (found.verdict, found.counterexample.reference) == ("refuted", None)
    assert "infinite" in found.reason and "median" in found.reason


def test_a_likelihood_without_a_peak():
    lomax = Model(parameters=["a", "s"], pdf="a/s*(1 + x/s)^(-a - 1)")
    found = judged("900", "mle", ClaimSet(model=lomax, data=BEARINGS.data), of="a")
    assert (found.verdict, "no MLE" in found.reason) == ("undecided", True)


def test_an_mle_on_a_long_bent_ridge():
    model = Model(parameters=["a", "r", "g"], pdf="g*r^(a*g)*x^(a*g - 1)*exp(-(r*x)^g)/gamma(a)")
    x = [0.465, 0.587, 0.667, 0.734, 0.796, 0.854, 0.913, 0.972, 1.035, 1.103, 1.179, 1.269, 1.381, 1.539, 1.852]
    top = stats.gengamma.logpdf(x, 22.3147, 0.59228, scale=1 / 189.72).sum()
    given = ClaimSet(model=model, data={"x": x})
    verdicts = [judged(f"{one:.4f}", "log-likelihood", given).verdict for one in (top, top - 0.01)]
    assert verdicts == ["holds", "refuted"]


@pytest.mark.parametrize(("quantity", "penalty"), [("aic", 2), ("bic", math.log(4))])
def test_a_criterion_may_count_the_constants_of_the_model_but_not_those_of_the_prior(quantity, penalty):
    x = np.array([0.5, 1, 1.5, 3])
    model = Model(parameter="r", pdf="r*c*(x/s)^(c - 1)/s*exp(-r*(x/s)^c)", prior="exp(-b*r)")
    given = ClaimSet(model=model, constants={"c": 2, "s": 3, "b": 1}, data={"x": x.tolist()})
    top = stats.weibull_min.logpdf(x, 2, scale=np.sqrt(np.mean(x**2))).sum()
    found = [judged(f"{count * penalty - 2 * top:.3f}", quantity, given) for count in range(5)]
    assert [one.verdict for one in found] == ["refuted", "holds", "holds", "holds", "refuted"]
    assert "counts" not in found[1].reason
    assert "It counts 2 parameters: r, and 1 of the constants c, s." in found[2].reason
    assert "It counts 3 parameters: r, and the constants c, s." in found[3].reason


def test_three_parameters_whose_far_reaches_are_lost_in_rounding():
    power = Model(
        parameters=["k", "s", "t"],
        pdf="t*k/s*(x/s)^(k - 1)*exp(-(x/s)^k)*(1 - exp(-(x/s)^k))^(t - 1)",
        cdf="(1 - exp(-(x/s)^k))^t",
        prior="k^3*exp(-3*k) * s^3*exp(-0.08*s) * t^2*exp(-0.7*t)",
    )
    fitted = stats.exponweib.fit(BEARINGS.data["x"], 4, 1, floc=0, scale=30)
    claims = [
        Claim(label="mle", quantity="mle", of="k", printed=f"{fitted[1]:.3f}"),
        Claim(label="mean, by a grid", quantity="mean", of="k", printed="1.21"),
    ]
    assert verify(ClaimSet(model=power, data=BEARINGS.data, claims=claims), mcmc=False).verdict == "holds"


@pytest.mark.parametrize(
    ("plan", "data", "total", "failures"),
    [
        ({"censoring": "progressive"}, {"x": [0.19, 0.78, 0.96], "R": [0, 3, 2]}, 0.19 + 4 * 0.78 + 3 * 0.96, 3),
        ({"censoring": "progressive"}, {"x": [1, 2, 3], "R": "(0*2, 4)"}, 18, 3),
        ({"censoring": "type-I", "stop_time": 2.5}, {"x": [1, 2, 3, 4]}, 8, 2),
        ({"censoring": "hybrid", "stop_time": 3.5, "stop_failures": 2}, {"x": [1, 2, 3, 4]}, 7, 2),
        ({"censoring": "random"}, {"x": [1, 5], "xc": [0.5, 2]}, 8.5, 2),
        ({"censoring": "upper-records"}, {"x": [1, 2, 7]}, 7, 3),
    ],
)
def test_the_data_of_each_plan(plan, data, total, failures):
    given = replace(CENSORED, model=replace(CENSORED.model, **plan), data=data)
    assert judged(f"{failures / total:.6f}", "mle", given).verdict == "holds"


def test_a_file_beside_the_claims_and_an_unquoted_number(cli, write):
    write("hours,failed\n1,1\n2,1\n4,0\n", "lives.csv")
    text = (
        '[model]\nparameter = "r"\npdf = "r*exp(-r*x)"\nsurvival = "exp(-r*x)"\ncensoring = "random"\n'
        '[data]\nfile = "lives.csv"\n[[claim]]\nquantity = "mle"\nprinted = 0.300\n'
    )
    ran = cli("verify", write(text, "claims.toml"), "--no-mcmc", "--json")
    (cell,) = ran.json["claims"][0]["printed"]
    assert (ran.status, cell["printed"], cell["exact"]) == (1, "0.300", pytest.approx(2 / 7))


@pytest.mark.parametrize(
    ("changes", "keys", "words"),
    [
        ({"data": None}, {}, r"needs a \[data\]"),
        ({"constants": {"a": [1, 2], "b": 1}}, {}, "several values"),
        ({"data": {"x": [1, "2"]}}, {}, "list of finite numbers"),
        ({"data": {"x": [1, 2], "n": 1}}, {}, "n must be from 2"),
        ({"data": {"x": [1, 2], "xc": [1.5]}}, {}, "cannot come from"),
        ({"data": {"x": [-1, 2]}}, {}, "as -1 does"),
        ({}, {"printed": "about 3"}, "not a number"),
        ({}, {"formula": "d/T"}, "takes no formula"),
        ({}, {"quantity": "hpd"}, "two ends"),
        ({}, {"quantity": "hpd", "printed": ["2", "1"]}, "wrong way round"),
        ({}, {"quantity": "quantile"}, "which quantile"),
        ({}, {"mc_error": -1}, "positive"),
        ({}, {"printed": None, "formula": "d/T", "draws": 10}, "goes with a printed"),
    ],
)
def test_bad_input_names_its_remedy(changes, keys, words):
    with pytest.raises(InvalidInput, match=words):
        judged(**{"printed": "1", "quantity": "mean", "given": replace(CENSORED, **changes), **keys})
