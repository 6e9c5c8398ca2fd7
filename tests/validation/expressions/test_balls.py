import mpmath
import pytest
from flint import acb, arb

from validation import Model
from validation.expressions.ball_functions import NoValue
from validation.models.scope import Scope
from validation.models.values import Unresolved, Values

mp = mpmath.mp.clone()
mp.dps = 60
ANY_MODEL = Model(parameter="theta", pdf="theta*exp(-theta*x)")


def value(text, **given):
    scope = Scope(ANY_MODEL, dict.fromkeys(given, 1), {})
    return Values(scope, given)(scope.compile(text, "test", given), {})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 - gammainc(3, 110)", lambda: mp.gammainc(3, 110, regularized=True)),
        ("1 - gammainc(3.5, 5000)", lambda: mp.gammainc(3.5, 5000, regularized=True)),
        ("gammainc(300.5, 285)", lambda: mp.gammainc(300.5, 0, 285, regularized=True)),
        ("1 - normal_cdf(90)", lambda: mp.ncdf(-90)),
        ("1 + erf(-30)", lambda: mp.erfc(30)),
        ("1 - betainc(2, 600.5, 1/2)", lambda: mp.betainc(600.5, 2, 0, 0.5, regularized=True)),
        ("besselk(300.5, 2)", lambda: mp.besselk(300.5, 2)),
        ("besselk(-3, 900)", lambda: mp.besselk(3, 900)),
        ("gamma_ppf(1 - 1e-80, 1)", lambda: 80 * mp.log(10)),
        ("gamma_ppf(1e-200, 1/2)", lambda: mp.pi / 4 * mp.mpf(10) ** -400),
        ("gammainc(302.5, gamma_ppf(1/40, 302.5))", lambda: mp.mpf(1) / 40),
        ("Φ(normal_ppf(0.1))", lambda: mp.mpf("0.1")),
        ("trigamma(1)", lambda: mp.pi**2 / 6),
        ("exp(1e-100) - 1", lambda: mp.mpf("1e-100")),
        ("sqrt(-2)*sqrt(-8)", lambda: mp.mpf(-4)),
        ("(-2)^301", lambda: mp.mpf(-2) ** 301),
    ],
)
def test_a_formula_keeps_its_digits_however_it_cancels(text, expected):
    assert abs(value(text) / arb(mp.nstr(expected(), 40)) - 1) < 1e-14


@pytest.mark.parametrize(
    "text", ["1/(k - 2)", "log(k - 2)", "gamma(1 - k)", "gamma_ppf(k, 1)", "(k - 2)^-1", "exp(exp(300*k))"]
)
def test_what_certainly_has_no_value(text):
    with pytest.raises(NoValue):
        value(text, k=2)


def test_what_no_precision_can_settle_is_not_called_undefined():
    with pytest.raises(Unresolved):
        value("1/(1 - gammainc(k, 1e9))", k=2)


def test_a_value_that_is_not_real_is_kept():
    assert isinstance(value("sqrt(1 - k)", k=2), acb)


def test_a_python_functions_own_rounding_is_measured():
    scope = Scope(ANY_MODEL, {}, {})
    steady, noisy = (scope.compile(f, "test", ["y"]) for f in (lambda y: y * y, lambda y: (1 + y * y) - 1))
    errors = [Values(scope, {}).rounding_error(one, {"y": 1e-6}) for one in (steady, noisy)]
    assert errors[0] < 1e-25 < 1e-16 < errors[1]
