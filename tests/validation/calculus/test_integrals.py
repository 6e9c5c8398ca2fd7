import numpy as np
import pytest

from tests.validation.calculus.evaluating import assert_encloses, mp, value
from validation.models.values import Infinite, Unresolved

pytestmark = pytest.mark.no_pymc

INTEGRALS = {
    "integral(u^2.5*exp(-u*1e-20), u, 0, inf)": mp.gamma(3.5) * mp.mpf(10) ** 70,
    "integral(u^3000*exp(-u), u, 0, inf)": mp.factorial(3000),
    "integral(u^-0.99*exp(-u), u, 0, inf)": mp.gamma(mp.mpf("0.01")),
    "integral(u^-1.05, u, 2, inf)": 20 * mp.mpf(2) ** mp.mpf("-0.05"),
    "integral(1/sqrt(u*(3 - u)), u, 0, 3)": mp.pi,
    "integral(exp(-(u + 1000)^2/2), u, -inf, inf)": mp.sqrt(2 * mp.pi),
    "integral(exp(u), u, -inf, 2)": mp.e**2,
    "integral(u, u, 3, 1)": -4,
    "integral(abs(u^2 - 2), u, 0, 2)": (8 * mp.sqrt(2) - 4) / 3,
    "integral(max(sign(1e-4 - abs(u - 5)), 0), u, 0, inf)": mp.mpf("2e-4"),
    "integral(exp(-u) + 1e3*exp(-(u - 4)^2/2e-8), u, 0, inf)": 1 + mp.sqrt(2 * mp.pi) / 10,
    "integral((exp(-u) + u^3000*exp(-u)/gamma(3001))/2, u, 0, inf)": 1,
    "integral((1 + u^3000/gamma(3001))*exp(-u), u, 0, inf)": 2,
    "integral(max(0, 1 - (u - 700)^2), u, 0, inf)": mp.mpf(4) / 3,
    "integral(integral(u^v*(1 - v)^-0.5*(v + 1), u, 0, 1), v, 0, 1)": 2,
    "integral(log(u)*exp(-u), u, 0, inf)": -mp.euler,
    "integral(integral(exp(-u*v), v, 1, inf)*u^2, u, 0, inf)": 1,
    "integral(integral(u*v, v, 0, u), u, 0, 2)": 2,
    "integral(sum(binom(4, j)*u^j, j, 0, 4), u, 0, 1)": mp.mpf(31) / 5,
    "integral(exp(-3*u)*sum(u^j/factorial(j), j, 0, inf), u, 0, 9)": (1 - mp.exp(-18)) / 2,
    "sum(integral(u^j, u, 0, 1), j, 0, 2)": mp.mpf(11) / 6,
}


@pytest.mark.parametrize("second", [False, True])
@pytest.mark.parametrize("text", INTEGRALS)
def test_an_integral_lies_within_its_error_bar(text, second):
    assert_encloses(value(text, second=second), INTEGRALS[text], digits=8)


def test_an_integral_for_each_unit():
    assert_encloses(value("sum(integral(u*sum(x), u, 0, x))", x=np.array([1.0, 3.0])), 20)


@pytest.mark.parametrize("text", ["1/u", "1/(1 + u)", "exp(u)/(1 + u)^40", "u^-1.5*exp(-u)", "exp(-u) + 1e-30/(1 + u)"])
def test_a_divergent_integral_has_no_value(text):
    with pytest.raises(Infinite):
        value(f"integral({text}, u, 0, inf)")


@pytest.mark.parametrize(
    "text",
    [
        "sin(u)/u",
        "sqrt(1 - u)*exp(-u)",
        "(1 + 1e-5*log(u))^2*u^(1e-5 - 1)*exp(-u)",
        "log(u)^2*u^(0.004 - 1)*exp(-u)",
        "exp(-u)*integral(v^(u - 3), v, 0, 1)",
    ],
    ids=["oscillating", "half undefined", "bending tail", "peak out of reach", "inner one diverges"],
)
def test_what_cannot_be_computed_gets_no_number(text):
    with pytest.raises(Unresolved):
        value(f"integral({text}, u, 0, inf)")


def test_cancellation_inside_shows_in_the_error_bar():
    ball = value("integral(sum((-1)^j*binom(24, j)*u^j, j, 0, 24), u, 0, 1)")
    assert (ball.overlaps(ball * 0 + 1 / 25), ball.rad() > 1e-12) == (True, True)
