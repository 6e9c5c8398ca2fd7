"""A support that is printed after a density is dropped only if it is the model's own."""

from math import inf

import pytest

from analytic import InvalidInput
from validation import Model
from validation.expressions.parser import parse
from validation.models.scope import Scope

pytestmark = pytest.mark.no_pymc


def scope(**keys):
    return Scope(Model(parameters=["theta", "mu"], **keys), {"m": [3, 8], "x_m": [0.5, 2]}, {"t": "x"})


def density(key, x_range, condition):
    return scope(x_range=x_range, **{key: rf"$f(x) = \theta x, \quad {condition}$"}).model.pdf


@pytest.mark.parametrize(
    ("key", "x_range", "condition"),
    [
        ("pdf", (0, "theta"), r"0<x<\theta"),
        ("pdf", (0, "theta"), r"0<t\leq\theta<\infty,\ \mu, m > 0"),
        ("pdf", (0, r"$1/\theta$"), r"\frac{1}{\theta} > x > 0"),
        ("pdf", ("mu", inf), r"x>\mu"),
        ("pdf", ("mu", "inf"), r"\mu<x<\infty"),
        ("pdf", ("x_m", inf), r"x \geq x_m > 0"),
        ("pdf", ("-theta", "theta"), r"-\theta<x<\theta"),
        ("pdf", (-inf, inf), r"-\infty<x<\infty"),
        ("pmf", (0, inf), r"x=0,1,2,\ldots"),
        ("pmf", (0, inf), r"x=0,1,\ldots,\infty"),
        ("pmf", (1, inf), r"x=1,2,\dots; \theta, \mu > 0"),
        ("pmf", (0, "m"), r"x=0,1,\ldots,m, \theta > 0"),
        ("pmf", (0, "m"), r"0 \le x \le m"),
        ("pmf", ("m", inf), r"x=m,m+1,..."),
        ("pmf", (0, 1), "x=0,1"),
    ],
)
def test_the_models_own_is_dropped(key, x_range, condition):
    assert density(key, x_range, condition) == parse("theta*x")


@pytest.mark.parametrize(
    ("key", "x_range", "condition"),
    [
        ("pdf", (0, inf), r"0<x<\theta"),
        ("pdf", (0, "theta"), r"x>\theta"),
        ("pdf", (0, "theta"), r"1<x<\theta"),
        ("pdf", (0, "theta"), r"0<x<2\theta"),
        ("pdf", (0, "theta"), r"0<x<\theta<1"),
        ("pdf", (0, "theta"), r"\theta > 0, \mu, x<\theta"),
        ("pdf", (0, "theta"), "x <"),
        ("pdf", (0, inf), r"x=0,1,2,\ldots"),
        ("pmf", (0, inf), r"x=1,2,\ldots"),
        ("pmf", (1, inf), r"x=0,1,\ldots"),
        ("pmf", (0, inf), r"x=0,2,4,\ldots"),
        ("pmf", (0, inf), "x=0,1"),
        ("pmf", (0, inf), r"x=0,1,\ldots,m, \theta > 0"),
        ("pmf", (0, "m"), r"x=0,1,\ldots"),
        ("pmf", (0, "m"), r"x=0,1,\ldots,m-1"),
        ("pmf", (0, "m"), r"0 \le x < m"),
    ],
)
def test_another_is_refused(key, x_range, condition):
    with pytest.raises(InvalidInput, match="a condition or a remark"):
        density(key, x_range, condition)


def test_a_claim_may_state_it_only_where_the_parameter_has_a_value():
    known, formula = scope(x_range=(0, "theta"), pdf="x"), r"$2y, \quad y<\theta$"
    assert known.compile(formula, "it", ["y", "theta", "mu"]).source == parse("2*y")
    with pytest.raises(InvalidInput, match="a condition or a remark"):
        known.compile(formula, "it", ["y"])
