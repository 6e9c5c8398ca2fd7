"""Right formulas whose notation reaches beyond positive arguments, each beside a wrong twin."""

from dataclasses import replace

import pytest

from tests.validation.claims.exponential import EXPONENTIAL, identity, with_model

pytestmark = pytest.mark.no_pymc

LOMAX = with_model(pdf="theta/(1 + x)^(theta + 1)", cdf="1 - (1 + x)^(-theta)")
GOMPERTZ = with_model(pdf="theta*exp(x)*exp(-theta*(exp(x) - 1))", cdf="1 - exp(-theta*(exp(x) - 1))")
GROWING = "integral(u^(1/3 - 1)*exp(u), u, 0, 1/(1 + theta))"


@pytest.mark.parametrize(
    ("right", "wrong", "definition", "given"),
    [
        (
            r"$\theta e^{2} 2^{\theta} \Gamma(-\theta, 2)$",
            r"$\theta e^{2} 2^{\theta} \Gamma(1 - \theta, 2)$",
            "integral(exp(-2*u)*pdf(u), u, 0, inf)",
            LOMAX,
        ),
        (r"$e^{\theta} \Gamma(0, \theta)$", r"$\Gamma(0, \theta)$", "integral(survival(u), u, 0, inf)", GOMPERTZ),
        (r"$\sqrt[3]{(\ln\theta)^3}$", r"$\sqrt[3]{|\ln\theta|^3}$", "log(theta)", EXPONENTIAL),
        (
            "0.75*(abs(theta - 2)^(4/3) - 2^(4/3))",
            "0.75*abs(theta - 2)^(4/3)",
            "integral((u - 2)^(1/3), u, 0, theta)",
            EXPONENTIAL,
        ),
        ("(-1)^(-1/3)*lower_gamma(1/3, -1/(1 + theta))", "lower_gamma(1/3, 1/(1 + theta))", GROWING, EXPONENTIAL),
        (
            "theta*beta(-1/2, 2)",
            "-theta*beta(-1/2, 2)",
            "integral(u*beta(-1/2, 2 + 0*u)*theta^2*pdf(u), u, 0, inf)",
            EXPONENTIAL,
        ),
    ],
    ids=["negative shape", "zero shape", "cube root", "root in an integral", "phases that cancel", "negative beta"],
)
def test_only_the_right_one_holds(right, wrong, definition, given):
    assert [identity(one, definition, given).verdict for one in (right, wrong)] == ["holds", "refuted"]


def test_a_constant_may_keep_the_name_of_an_incomplete_gamma_function():
    given = replace(EXPONENTIAL, constants={**EXPONENTIAL.constants, "upper_gamma": 2})
    assert identity("upper_gamma*upper_gamma(1, theta)", "2*exp(-theta)", given).verdict == "holds"
