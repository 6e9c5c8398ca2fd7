import pytest

from tests.validation.calculus.evaluating import assert_encloses, mp, value
from validation.expressions.ball_functions import NoValue
from validation.models.values import Infinite, Unresolved

pytestmark = pytest.mark.no_pymc

SUMS = {
    "sum((-1)^j*binom(300, j)/(j + 1/2), j, 0, 300)": mp.beta(0.5, 301),
    "sum(j, j, 1, 7/2)": 6,
    "sum(log(j - 9), j, 3, 2) + prod(j, j, 3, 2)": 1,
    "sum(sum(i*j, i, 1, j), j, 1, 3)": 25,
    "sum((-50)^j/factorial(j), j, 0, inf)": mp.exp(-50),
    "sum(500^j/factorial(j), j, 0, inf)": mp.exp(500),
    "sum(1/j^1.1, j, 1, inf)": mp.zeta(mp.mpf("1.1")),
    "sum(log(j)/j^2, j, 1, inf)": -mp.zeta(2, derivative=1),
    "sum((-1)^j/sqrt(j), j, 1, inf)": -mp.altzeta(0.5),
    "sum(exp(-j/10^9)/j, j, 1, inf)": -mp.log(-mp.expm1(-mp.mpf("1e-9"))),
    "sum((-1)^j*binom(-1/2, j)/(j + 1), j, 0, inf)": 2,
    "sum(2^(-j - 1) + exp(-(j - 150)^2), j, 0, inf)": 1 + mp.jtheta(3, 0, 1 / mp.e),
    "sum(max(0, 1 - abs(j - 500)), j, 0, inf)": 1,
    "sum((1 - (-1)^j)/(2*j^2), j, 1, inf)": mp.pi**2 / 8,
    "sum(1/j^2 + 1/j^2.9, j, 1, inf)": mp.zeta(2) + mp.zeta(mp.mpf("2.9")),
    "sum(binom(5, j), j, 0, inf)": 32,
    "prod(1 + 1/j^2, j, 1, inf)": mp.sinh(mp.pi) / mp.pi,
}


@pytest.mark.parametrize("second", [False, True])
@pytest.mark.parametrize("text", SUMS)
def test_a_sum_lies_within_its_error_bar(text, second):
    assert_encloses(value(text, second=second), SUMS[text])


@pytest.mark.parametrize(
    "term",
    [
        "1/j",
        "(-1)^j",
        "(-1.01)^j",
        "1/sqrt(j)",
        "factorial(j)/10^(9*j)",
        "factorial(j)/10^(55*j)",
        "(-1)^j*(1/j + 1e-12)",
    ],
)
def test_a_divergent_series_has_no_value(term):
    with pytest.raises((Infinite, Unresolved)):
        value(f"sum({term}, j, 1, inf)")


@pytest.mark.parametrize("text", ["sum(j, j, 1, 10^9)", "sum(sum(sum(i*j*k, k, 1, 300), j, 1, 300), i, 1, 300)"])
def test_too_many_terms_are_refused(text):
    with pytest.raises(Unresolved, match="20,000 terms"):
        value(text)


def test_terms_that_rise_for_very_long_are_not_called_divergent():
    with pytest.raises(Unresolved):
        value("sum((-1)^j*binom(4e42, j)/(j + 1)^2, j, 0, inf)")


def test_terms_that_stay_level_for_very_long_are_not_called_divergent():
    with pytest.raises(Unresolved):
        value("sum(exp(-j*1e-260)/sqrt(j), j, 1, inf)")


def test_a_second_peak_out_of_reach_is_not_left_out():
    with pytest.raises(Unresolved):
        value("sum((2^j*exp(-2) + 10000^j*exp(-10000))/factorial(j), j, 0, inf)")


def test_a_term_with_no_value_leaves_none():
    with pytest.raises(NoValue):
        value("sum(1/j, j, 0, 3)")
