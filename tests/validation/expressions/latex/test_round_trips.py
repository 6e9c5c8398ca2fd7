"""Seeded formulas through SymPy's LaTeX printer and back, and both parsers on text that is no formula."""

import random
import re
from contextlib import suppress

import pytest
import sympy

from tests.validation.expressions.latex import test_known_forms as known
from tests.validation.expressions.latex.reading import read, vocabulary
from tests.validation.expressions.latex.test_readings import ONE_READING, REFUSED, TWO_READINGS
from validation import time_limit
from validation.expressions.calls import DEEPEST_NESTING, LONGEST
from validation.expressions.parser import parse, parse_condition
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import Apply, Name, Node

pytestmark = pytest.mark.no_pymc

VALUES = {"a": 1.3, "b": 0.7, "n": 2.9, "c1": 0.4, "theta": 1.9, "alpha": 0.6, "lambda": 1.1, "gamma": 2.3}
SYMBOLS = {name: sympy.Symbol(name) for name in VALUES}
FUNCTIONS = {name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "gamma", "factorial", "sin", "erf", "beta")}
FUNCTIONS |= {"abs": sympy.Abs, "binom": sympy.binomial, "neg": lambda a: -a, "^": sympy.Pow}
FUNCTIONS |= {"+": sympy.Add, "*": sympy.Mul, "-": lambda a, b: a - b, "/": lambda a, b: a / b}
FUNCTIONS |= {
    "sum": lambda body, *limits: sympy.Sum(body, limits),
    "prod": lambda body, *limits: sympy.Product(body, limits),
}
STYLES = [{}, {"mul_symbol": "dot"}, {"mul_symbol": "times"}, {"ln_notation": True}, {"fold_frac_powers": True}]
STYLES += [{"long_frac_ratio": 2}, {"root_notation": False}, {"fold_func_brackets": True}, {"fold_short_frac": True}]


def formula(rng, depth, symbols):
    if depth == 0 or rng.random() < 0.1:
        return rng.choice([*symbols, sympy.Integer(rng.randint(2, 12)), sympy.Rational(rng.randint(1, 5), 2)])
    head = rng.choice(
        [*"+-**//^", *"+-**//^", "exp", "log", "sqrt", "gamma", "factorial", "abs", "binom", "sum", "prod"]
    )
    if head in ("sum", "prod"):
        index = sympy.Symbol("ijlm"[depth])
        return FUNCTIONS[head](formula(rng, depth - 1, [*symbols, index]) + index, index, 1, 3)
    inner = 0 if head in ("gamma", "factorial", "binom", "^") and depth > 2 else depth - 1
    return FUNCTIONS[head](*(formula(rng, inner, symbols) for _ in range(1 + (head in [*"+-*/^", "binom"]))))


def as_sympy(node: Node):
    if isinstance(node, Apply):
        return FUNCTIONS[node.head](*map(as_sympy, node.arguments))
    return sympy.Symbol(node.name) if isinstance(node, Name) else sympy.Rational(node.text)


def value(expression):
    numbers = {SYMBOLS[name]: sympy.Float(number, 30) for name, number in VALUES.items()}
    return complex(expression.xreplace(numbers).doit().evalf(30))


def round_trips(seed, count):
    """How many were read, and how many refused for two readings. None may be misread."""
    rng, found = random.Random(seed), {"read": 0, "two": 0}
    while sum(found.values()) < count:
        try:
            expression = formula(rng, 3, list(SYMBOLS.values()))
            right = value(expression)
        except (TypeError, ValueError, OverflowError):
            continue
        if not 1e-9 < abs(right) < 1e9 or expression.has(sympy.I, sympy.re, sympy.im):
            continue
        latex = sympy.latex(expression, **rng.choice(STYLES))
        if len(latex) > LONGEST - 2:
            continue
        try:
            tree = read(latex)
        except TwoReadings:
            found["two"] += 1
        else:
            assert value(as_sympy(tree)) == pytest.approx(right, rel=1e-9), (latex, as_text(tree))
            found["read"] += 1
    return found


def test_what_sympy_prints_is_read_back_or_refused_for_two_readings():
    assert round_trips(seed=0, count=250)["read"] > 200


def garbled(rng, texts):
    words = re.findall(r"\\[a-zA-Z]+|\\.|.", rng.choice(texts))
    for _ in range(rng.randint(1, 4)):
        at, others = rng.randrange(len(words) + 1), re.findall(r"\\[a-zA-Z]+|\\.|.", rng.choice(texts))
        start = rng.randrange(len(others))
        words[at : at + rng.choice([0, 1, 1, 3])] = others[start : start + rng.choice([0, 1, 1, 4])]
    return "".join(words)


def fuzz(seed, count):
    rng = random.Random(seed)
    latex, plain = [row[0] for row in (*ONE_READING, *TWO_READINGS, *REFUSED)], [row[1] for row in ONE_READING]
    latex += [*known.TITLES, *known.STEPS, *(row[0] for row in (*known.READ, *known.REFUSED))]
    plain += [row[0] for row in (*known.PLAIN_READ, *known.PLAIN_REFUSED)]
    for _ in range(count):
        for text in (f"${garbled(rng, latex)}$", garbled(rng, plain), garbled(rng, latex + plain)):
            with suppress(ExpressionError):
                parse_condition(text, vocabulary())
            try:
                tree = parse(text, vocabulary())
            except ExpressionError as refusal:
                assert 0 <= refusal.position <= len(text), text
            else:
                assert parse(as_text(tree)) == tree, text


def test_garbled_text_is_read_or_refused_and_what_is_read_can_be_typed():
    fuzz(seed=0, count=1500)


@pytest.mark.parametrize(
    "repeated",
    [
        *("{", "(", "-", "a", "a+", "a/", "a^", "|", "|a", "|a|", "!", "{a b}", "{}", "x_", "ab", "a'", "a=", "a,"),
        *(
            r"\frac",
            r"\sqrt",
            r"\ln ",
            r"\ln a",
            r"\sum ",
            r"\sum x_i",
            r"\int_0^1",
            r"\int_0^1 da",
            r"\hat",
            r"\left(",
        ),
        *(r"\bar{", r"\text{", r"\label{", r"\underset a", r"a \over ", r"\Gamma ", r"\quad a", r"\frac{d}{da}", "%"),
    ],
)
def test_the_longest_text_of_any_one_thing_ends_in_a_tree_or_a_refusal(repeated):
    text = "$" + repeated * ((LONGEST - 4) // len(repeated)) + " a$"
    try:
        with time_limit.allowing(60):
            assert as_text(parse(text, vocabulary()))
    except ExpressionError as refusal:
        assert refusal.position <= len(text)


def test_nesting_is_limited_as_in_the_plain_syntax():
    assert read(r"\sqrt{" * DEEPEST_NESTING + "a" + "}" * DEEPEST_NESTING).size == DEEPEST_NESTING + 1
    with pytest.raises(ExpressionError, match="nested"):
        read(r"\sqrt{" * (DEEPEST_NESTING + 1) + "a" + "}" * (DEEPEST_NESTING + 1))
