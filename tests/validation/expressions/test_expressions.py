import contextlib
import math

import pytest
from flint import arb
from hypothesis import assume, given
from hypothesis import strategies as st

from analytic import InvalidInput
from validation.calculus.in_arrays import in_logarithms
from validation.expressions.arrays import FLOATS
from validation.expressions.balls import BALLS, precision
from validation.expressions.derivative import derivative
from validation.expressions.parser import parse
from validation.expressions.printing import as_text
from validation.expressions.tree import BINDERS, FUNCTIONS, SHORTHANDS, Name, Number, apply
from validation.reports.mathml import typeset

VALUES = {"a": 1.7, "theta": 0.4}

trees = st.recursive(
    st.sampled_from([Number("2.0"), Number("0.5"), Number("3.0"), Name("a"), Name("theta")]),
    lambda inner: (
        st.builds(apply, st.sampled_from("+-*/^"), inner, inner)
        | st.builds(apply, st.sampled_from(["neg", "exp", "log", "sqrt", "abs", "gamma"]), inner)
    ),
    max_leaves=8,
)


def value(node, **changes):
    with precision(128):
        return BALLS.evaluate(node, {name: arb(number) for name, number in (VALUES | changes).items()})


def by_python(node):
    """Python's own reading of the text, whose ** binds as ours should."""
    names = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "gamma")} | {"abs": math.fabs}
    try:
        result = eval(as_text(node).replace("^", "**"), names | VALUES)
    except (ArithmeticError, ValueError, TypeError):
        result = math.nan
    assume(isinstance(result, int | float) and 1e-6 < abs(result) < 1e6)
    return result


@given(trees)
def test_printing_and_parsing_give_the_same_tree(node):
    assert parse(as_text(node)) == node


@given(trees)
def test_every_arithmetic_reads_a_formula_as_python_does(node):
    expected = by_python(node)
    assert float(value(node).real) == pytest.approx(expected, rel=1e-7)
    assert in_logarithms(node, VALUES).value == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in (*BINDERS, *SHORTHANDS)])
@pytest.mark.parametrize("last", [0.3, 0.9])
def test_every_function_has_one_value_in_every_arithmetic(name, last):
    node = apply(name, *[Name("a")] * (0 if name == "lambertw" else min(FUNCTIONS[name][-1], 4) - 1), Name("theta"))
    values = {"a": 0.7, "theta": last}
    assert FLOATS.evaluate(node, values) == pytest.approx(float(value(node, **values)), rel=1e-12)
    assert in_logarithms(node, values).value == pytest.approx(float(value(node, **values)), rel=1e-12)


@pytest.mark.parametrize("text", ["+".join("a" * 121), "(" * 40 + "a" + ")" * 40])
def test_the_stated_limits_are_allowed(text):
    assert float(value(parse(text))) == pytest.approx(1.7 * text.count("a"))


@given(st.text(alphabet="ab θ_1.e+-*/^(),[]−²!'\"\\\n;:=<>", max_size=30) | st.text(max_size=10))
def test_any_text_parses_or_is_refused_with_a_position(text):
    with contextlib.suppress(InvalidInput):
        assert "<script" not in typeset(parse(text))
        return
    with pytest.raises(InvalidInput, match=r"at character \d+"):
        parse(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("2**3*2", 16),
        ("8/2/2", 2),
        ("3 − 1 × 2", 1),
        ("θ⁻²", 6.25),
        ("[1 + 1]^{2}", 4),
        ("Γ(5)", 24),
        ("(-8)^(1/3)", -2),
        ("(-32)^(2/5)", 4),
        ("abs(1 + (-128)^(-1/7))", 0.5),
    ],
)
def test_text_is_read_as_in_print(text, expected):
    assert float(value(parse(text))) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("2x", r"character 2.*2\*x"),
        ("a(1 + 2)", r"a\*\("),
        ("sqr(2)", "sqrt"),
        ("(1 + 2", "closing"),
        ("n!", "factorial"),
        ("0,5", "point"),
        ("__import__('os')", "no meaning"),
        ("a.b", "no meaning"),
        ("(" * 100 + "1" + ")" * 100, "nested"),
        ("-" * 1000 + "1", "nested"),
        ("+".join("1" * 900), "in a row"),
        ("1" * 3000, "2000 characters"),
        ("1e999999", "exponent"),
    ],
)
def test_a_refusal_says_what_to_write(text, advice):
    with pytest.raises(InvalidInput, match=advice):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        *("a^theta/(1 + a)", "exp(-a^2)*sqrt(a)", "abs(theta - a) - log(a)", "gamma(a)*max(a, theta, 1)", "theta^a"),
        *(f"{name}(a/2)" for name, counts in FUNCTIONS.items() if counts == (1,) and name not in SHORTHANDS),
        *("hyp1f1(a, 2, -a)", "hyp2f1(a, 1, 3, -a)", "beta(a, a^2)", "binom(a, 3)", "gammaincc(a, a)", "lambertw(a)"),
        *("upper_gamma(-a, a)", "upper_gamma(a - 1.7, 2)", "lower_gamma(a, a^2)", "(1 - a)^(1/3)", "(-a)^(-2/5)"),
        *("gammainc(a, 2*a)", "betainc(a, 2*a, a/3)", "besselk(a, a^2)", "gamma_ppf(a/2, a)", "min(3, a^2, 2*a)"),
    ],
)
def test_derivatives_match_numerical_ones(text):
    node, step = parse(text), 2.0**-30
    numerical = (value(node, a=1.7 + step) - value(node, a=1.7 - step)) / (2 * step)
    assert float(value(derivative(node, "a"))) == pytest.approx(float(numerical), rel=1e-9)
