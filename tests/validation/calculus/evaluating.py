import mpmath
from flint import arb

from validation import Model
from validation.models.scope import Scope
from validation.models.values import Values

mp = mpmath.mp.clone()
mp.dps = 40
EXPONENTIAL = Model(parameter="theta", pdf="theta*exp(-theta*x)", survival="exp(-theta*x)", prior="1")


def value(text, model=EXPONENTIAL, define=None, second=False, **given):
    constants = {name: 1 for name in given if name not in ("x", "xc", "n", "d", model.parameter)}
    scope = Scope(model, constants, define or {})
    values = Values(scope, given)
    return (values.second if second else values)(scope.compile(text, "test", given), {})


def assert_encloses(ball, expected, digits=9):
    """The error bar must hold the true value, and be narrow."""
    truth = arb(mp.nstr(mp.mpf(expected), 30))
    assert abs(ball.mid() - truth) <= ball.rad() + 1e-15 * abs(truth), (ball, truth)
    assert ball.rad() <= 10.0**-digits * abs(truth), ball
