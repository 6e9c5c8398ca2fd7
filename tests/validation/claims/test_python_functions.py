"""Python functions under test: their failures, and the keys `everywhere`, `rtol` and `arguments`."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from analytic import InvalidInput
from tests.validation.claims.exponential import identity, stated
from validation import ClaimSet, Model

RATE = ClaimSet(model=Model(parameter="theta", pdf="theta*exp(-theta*x)", prior="1/theta"))
FRECHET = ClaimSet(model=Model(parameter="a", pdf="a*x^(-a-1)*exp(-x^(-a))", cdf="exp(-x^(-a))"))
FOURTH_MOMENT = "integral(u^4*pdf(u), u, 0, inf)"


@pytest.mark.parametrize(
    ("function", "said", "least"),
    [
        (lambda x: math.nan if len(x) > 10 else len(x) / x.sum(), "returns nan", 11),
        (lambda x: None if len(x) > 10 else len(x) / x.sum(), "returns None", 11),
        (lambda x: {}["a bug"] if len(x) > 10 else len(x) / x.sum(), "raises KeyError ('a bug')", 11),
        (lambda x: math.gamma(len(x) + 1) / math.gamma(len(x)) / x.sum(), "raises OverflowError", 171),
    ],
)
def test_a_function_that_fails_on_ordinary_data_is_refuted_with_its_input(function, said, least):
    finding = stated(RATE, quantity="mean", formula=function)
    x = finding.counterexample.inputs["x"]
    assert (finding.verdict, len(x) >= least) == ("refuted", True)
    assert finding.counterexample.reference == pytest.approx(len(x) / sum(x))
    assert said in finding.reason


def test_a_function_that_refuses_one_unit_gets_a_remark():
    finding = stated(RATE, quantity="mean", formula=lambda n, x: (n - 1) / (n - 1) * n / x.sum())
    assert finding.verdict == "holds"
    assert "ZeroDivisionError" in finding.reason


def guarded_at(guard):
    return lambda a: np.inf if a <= guard else special.gamma(1 - 4 / a)


def test_a_guard_that_is_too_low_gets_a_remark_which_names_everywhere():
    finding = identity(guarded_at(3), FOURTH_MOMENT, FRECHET)
    assert finding.verdict == "holds"
    assert "everywhere" in finding.reason


@pytest.mark.parametrize(("guard", "verdict"), [(3, "refuted"), (4, "holds"), (4.5, "refuted")])
def test_only_the_right_guard_holds_everywhere(guard, verdict):
    finding = identity(guarded_at(guard), FOURTH_MOMENT, FRECHET, everywhere=True)
    assert finding.verdict == verdict
    assert verdict == "holds" or min(guard, 4) < finding.counterexample.inputs["a"] <= max(guard, 4)


@pytest.mark.parametrize("exp", [np.exp, math.exp])
def test_a_density_in_x_is_told_of_arguments(exp):
    def density(x, theta):
        return theta * exp(-theta * x)

    finding = identity(density, "pdf(y)", RATE)
    assert finding.verdict == "undecided"
    assert 'arguments = {"x": "y"}' in finding.reason
    assert identity(density, "pdf(y)", RATE, arguments={"x": "y"}).verdict == "holds"


@pytest.mark.parametrize(("scale", "verdict"), [("1/theta", "holds"), ("theta", "refuted")])
def test_arguments_may_be_expressions_and_reach_any_keyword(scale, verdict):
    arguments = {"x": "y", "a": 1, "scale": scale}
    assert identity(stats.gamma.cdf, "cdf(y)", RATE, arguments=arguments).verdict == verdict


def test_arguments_serve_an_estimator():
    fields = {"quantity": "mse", "of": "1/theta", "formula": "1/(n*theta^2)", "arguments": {"times": "x"}}
    assert stated(RATE, estimator=lambda times: times.mean(), at={"n": 5, "theta": 2}, **fields).verdict == "holds"


def numerical_mle(x):
    found = optimize.minimize_scalar(lambda u: math.exp(u) * x.sum() - len(x) * u, bounds=(-90, 90), method="bounded")
    return math.exp(found.x)


def test_the_hint_names_an_rtol_that_will_do():
    finding = stated(RATE, quantity="mle", formula=numerical_mle)
    assert finding.verdict == "refuted"
    rtol = float(finding.hint.split("rtol = ")[1].rstrip("."))
    assert rtol <= 1e-4
    assert stated(RATE, quantity="mle", formula=numerical_mle, rtol=rtol).verdict == "holds"


@pytest.mark.parametrize(("error", "verdict"), [(5e-6, "holds"), (2e-5, "refuted")])
def test_rtol_allows_that_much_and_no_more(error, verdict):
    assert stated(RATE, quantity="mean", formula=f"(1 + {error})*n/sum(x)", rtol=1e-5).verdict == verdict


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"formula": lambda shape: shape}, 'arguments = {"shape"'),
        ({"formula": lambda x: x, "arguments": {"z": "x"}}, "no such argument"),
        ({"formula": lambda z: z, "arguments": {"z": "zz"}}, "argument z"),
        ({"formula": "n", "arguments": {"z": "x"}}, "goes with a Python function"),
        ({"formula": "n", "rtol": "1e-5"}, "rtol is a relative error"),
        ({"formula": "n", "everywhere": "yes"}, "true or false"),
    ],
)
def test_refusals(fields, said):
    with pytest.raises(InvalidInput) as refusal:
        stated(RATE, quantity="mean", **fields)
    assert said in str(refusal.value)


def test_a_function_that_needs_integers_gets_them():
    binomial = ClaimSet(
        model=Model(parameter="q", pmf="binom(m, x)*q^x*(1 - q)^(m - x)", x_range=[0, "m"], parameter_range=[0, 1]),
        constants={"m": [5, 12]},
    )
    assert identity(lambda m, y, q: math.comb(m, y) * q**y * (1 - q) ** (m - y), "pmf(y)", binomial).verdict == "holds"


def test_a_wrong_number_for_one_unit_is_refuted():
    finding = stated(RATE, quantity="mean", formula=lambda x: len(x) / x.sum() if len(x) > 1 else 0.0)
    assert (finding.verdict, finding.counterexample.inputs["n"]) == ("refuted", 1)


def test_a_function_that_drops_a_gross_outlier_is_refuted():
    def trimmed(x):
        kept = x[:-1] if len(x) > 3 and x[-1] > 200 * x[-2] else x
        return len(kept) / kept.sum()

    assert stated(RATE, quantity="mean", formula=trimmed).verdict == "refuted"
