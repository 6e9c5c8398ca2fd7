"""Totals of gamma terms. The right values are the moments and tails of a gamma variable G."""

import math

import pytest

from validation import Claim, ClaimSet, Model, verify
from validation.repeating import averages
from validation.repeating.totals import GammaTerms

pytestmark = pytest.mark.no_pymc

HALF_NORMAL = Model(parameter="theta", pdf="sqrt(2*theta/pi)*exp(-theta*x^2/2)", cdf="erf(x*sqrt(theta/2))")
NORMAL = Model(
    parameter="theta",
    pdf="sqrt(theta/(2*pi))*exp(-theta*(x - 3)^2/2)",
    cdf="normal_cdf((x - 3)*sqrt(theta))",
    x_range=(-math.inf, math.inf),
)
MAXWELL = Model(parameter="theta", pdf="4/sqrt(pi)*theta^1.5*x^2*exp(-theta*x^2)")
INVERSE_GAMMA = Model(parameter="theta", pdf="theta^2.7*x^-3.7*exp(-theta/x)/gamma(2.7)", cdf="gammaincc(2.7, theta/x)")
UNKNOWN_SHAPE = Model(parameter="theta", pdf="x^(theta - 1)*exp(-x)/gamma(theta)", cdf="gammainc(theta, x)")
AT = {"n": 9, "theta": 1.3}


def verdicts(model, right, **keys):
    """Return those of the right formula, and of one that is off by far less than a simulation could see."""
    claims = [Claim(label=str(by), formula=f"{by}*({right})", **keys) for by in (1, 1.000002)]
    return [one.verdict for one in verify(ClaimSet(model=model, claims=claims), mcmc=False).claims]


@pytest.mark.parametrize(
    ("model", "total", "shape"),
    [
        (HALF_NORMAL, "sum(x^2)/2", 4.5),
        (NORMAL, "sum((x - 3)^2)/2", 4.5),
        (MAXWELL, "sum(x^2)", 13.5),
        (INVERSE_GAMMA, "sum(1/x)", 24.3),
    ],
    ids=["rising", "folded", "no cdf", "falling"],
)
def test_the_mse_of_an_mle_is_exact(model, total, shape):
    mse = f"theta^2*({shape} + 2)/(({shape} - 1)*({shape} - 2))"
    assert verdicts(model, mse, quantity="mse", estimator=f"{shape}/({total})", at=AT) == ["holds", "refuted"]


def test_the_shape_of_the_terms_may_be_the_parameter():
    assert verdicts(UNKNOWN_SHAPE, "theta/n", quantity="mse", estimator="mean(x)", at=AT) == ["holds", "refuted"]


@pytest.mark.parametrize(
    ("right", "definition", "at"),
    [
        ("digamma(n/2)", "sampling_mean(log(theta*sum(x^2)/2))", AT),
        ("gammaincc(n/2, n/2)", "sampling_mean(max(sign(theta*sum(x^2) - n), 0))", {"n": 6, "theta": 1e20}),
        ("6/(n - 2)", "integral(theta^2*exp(-theta)*sampling_mean(1/sum(x^2)), theta, 0, inf)", {"n": 6}),
    ],
    ids=["smooth", "with a jump", "inside an integral"],
)
def test_a_sampling_mean_is_exact(right, definition, at):
    claim = Claim(label="it", formula=right, equals=definition, at=at)
    (found,) = verify(ClaimSet(model=HALF_NORMAL, claims=[claim]), mcmc=False).claims
    assert (found.verdict, found.reason) == ("holds", None)


@pytest.mark.parametrize("model", [HALF_NORMAL, NORMAL])
def test_an_estimator_of_another_sum_is_still_simulated(model):
    variance = "(1 - 2/pi)/theta/n" if model is HALF_NORMAL else "1/theta/n"
    mean = "sqrt(2/(pi*theta))" if model is HALF_NORMAL else "3"
    claim = Claim(label="it", formula=variance, equals=f"sampling_mean((mean(x) - {mean})^2)", at=AT)
    (found,) = verify(ClaimSet(model=model, claims=[claim]), mcmc=False).claims
    assert (found.verdict, "simulation" in found.reason) == ("holds", True)


def test_a_wrong_shape_that_is_taken_on_trust_refutes_nothing(monkeypatch):
    monkeypatch.setattr(averages, "total_of", lambda _: GammaTerms(0.6, "rising"))
    claim = Claim(label="it", quantity="bias", estimator="n/sum(x^2)", formula="2*theta/(n - 2)", at=AT)
    given = ClaimSet(model=HALF_NORMAL, claims=[claim])
    assert verify(given, mcmc=False).claims[0].verdict == "undecided"


def test_a_table_is_exact_too():
    columns = {"mse": {"quantity": "mse", "estimator": "n/sum((x - 3)^2)"}}
    table = {"text": "n;theta;mse\n10;1;0.58333", "columns": columns, "replications": "exact"}
    (cell,) = verify(ClaimSet(model=NORMAL, tables=[table]), mcmc=False).tables[0].cells
    assert (cell.exact, cell.is_simulated) == (pytest.approx(7 / 12, rel=1e-5), False)
