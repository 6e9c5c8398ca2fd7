from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from tests.validation.calculus.evaluating import EXPONENTIAL, assert_encloses, mp, value
from validation import Model
from validation.expressions.ball_functions import NoValue
from validation.models.values import Unresolved

pytestmark = pytest.mark.no_pymc

DATA = {"x": np.array([1.0, 2.0, 4.0]), "xc": np.array([5.0]), "n": 4, "d": 3}
CENSORED = replace(EXPONENTIAL, censoring="random", prior="theta^(a - 1)")
UNIFORM = Model(parameter="theta", pdf="1/theta", x_range=(0, "theta"), prior="theta^-2", parameter_range=(9, "inf"))
CAUCHY = Model(parameter="m", pdf="1/(pi*(1 + (x - m)^2))", x_range=("-inf", "inf"), parameter_range=("-inf", "inf"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("loglik()", 3 * mp.log(0.5) - 6),
        ("diff(loglik(), theta, theta, theta)", 48),
        ("posterior_mean(theta)", mp.mpf(5) / 12),
        ("mle(survival(2))", mp.exp(-0.5)),
        ("at(posterior_mean(theta), a, 9)", 1),
        ("sum(posterior_mean(theta), a, 1, 2)", 0.75),
        ("integral(x*pdf(x), x, 0, inf)*sum(x)", 14),
        ("integral(x*posterior_mean(pdf(x)), x, 0, inf)", 3),
        ("at(at(a - theta, a, theta, theta, a), a, 2*a)", -3.5),
        ("at(integral(u*a, u, 0, 1), a, 3) + sum(at(integral(u*a, u, 0, 1), a, u), u, 4, 4)", 3.5),
        ("mean(x^2) + x[d] + xc[1] + x[n - 4]", 16),
        ("diff(sum(log(theta) + x), theta)", 6),
        ("diff(integral(u*theta, u, theta, 2*theta), theta)", mp.mpf(9) / 8),
        ("diff(mle(theta)*a + posterior_mean(theta), a)", mp.mpf(1) / 3),
        ("diff(gammainc(a, 3), a)", mp.diff(lambda a: mp.gammainc(a, 0, 3, regularized=True), 2)),
    ],
)
def test_an_operator_gives_the_value_worked_out_by_hand(text, expected):
    assert_encloses(value(text, CENSORED, theta=0.5, a=2.0, **DATA), expected, digits=7)


def test_a_definition_follows_the_name_that_an_integral_runs_over():
    assert_encloses(value("integral(D, a, 0, 2) + D", define={"D": "a^3"}, a=1.0), 5)


def test_a_support_that_moves_with_the_parameter():
    complete = DATA | {"xc": np.array([]), "n": 3}
    assert_encloses(value("posterior_mean(theta)", UNIFORM, **complete), 12)
    assert_encloses(value("mle(theta)", UNIFORM, **complete), 9)
    assert_encloses(value("diff(integral(u*pdf(u), u, 0, inf), theta)", UNIFORM, theta=10.0), 0.5, digits=7)
    assert (value("survival(11)", UNIFORM, theta=10.0), value("cdf(11)", UNIFORM, theta=10.0)) == (0, 1)


def test_an_mle_with_no_closed_form_and_one_that_is_not_unique():
    x = np.array([-0.3, 0.4, 2.0])
    root = optimize.brentq(lambda m: np.sum((x - m) / (1 + (x - m) ** 2)), -1, 1, xtol=1e-15)
    assert float(value("mle(m)", CAUCHY, x=x)) == pytest.approx(root, rel=1e-11)
    with pytest.raises(Unresolved, match="no single peak"):
        value("mle(m)", CAUCHY, x=np.array([-3.0, 3.0]))


@pytest.mark.parametrize("text", ["x[n]", "x[d/2]", "xc[2]"])
def test_an_index_beyond_the_data_has_no_value(text):
    with pytest.raises(NoValue):
        value(text, **DATA)


def test_an_underflow_far_from_the_peak_does_not_draw_the_mle_there():
    model = Model(parameter="s", pdf="s^2*exp(-s^2*x)", survival="exp(-s^2*x)", censoring="type-II")
    assert_encloses(value("mle(s)", model, x=np.array([2e-56]), xc=np.array([2e-56]), n=2, d=1), 5e27)
