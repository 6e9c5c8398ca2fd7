"""Edited formulas, in which `new(…)` stands for a marked part."""

import math
import random
from dataclasses import replace

import pytest

from validation.expressions.parser import parse
from validation.expressions.printing import as_text
from validation.expressions.tidying import tidied
from validation.expressions.tree import Apply, Name, Number, apply, rewritten, walk


def edited(text):
    def marked(node):
        return replace(node.arguments[0], marked=True) if isinstance(node, Apply) and node.head == "erf" else node

    return rewritten(parse(text.replace("new(", "erf(")), marked)


@pytest.mark.parametrize(
    ("text", "tidy"),
    [
        ("n - 1 + (a - new(1))", "n + a - 2"),
        ("(n - 1 + a - new(1))/T", "(n + a - 2)/T"),
        ("new(6.5)*theta^2/18", "13*theta^2/36"),
        ("new(n - 1 + a - 1)", "n + a - 2"),
        ("1 - (n + a - new(1/2))", "3/2 - (n + a)"),
        ("new(1)*a*b", "a*b"),
        ("new(-(-a))", "a"),
        ("a - new(-b)*c", "a + b*c"),
        ("a*new(-b)", "-a*b"),
        ("new(-(a*b/c))", "-a*b/c"),
        ("a*(new(2)*h)", "2*a*h"),
        ("new(2)*a/(2*b)", "a/b"),
        ("a/(b/new(2))", "2*a/b"),
        ("theta^n*exp(-T)*new(theta)", "theta^(n + 1)*exp(-T)"),
        ("(a^2)^new(2)", "a^4"),
        ("n + a + new(n)", "2*n + a"),
        ("a*new(1/gamma(b))", "a/gamma(b)"),
        ("new(1)/(a/b)", "b/a"),
        ("new(3/new(2))*n/theta^2", "3*n/(2*theta^2)"),
        ("n/a/new(2)", "n/(2*a)"),
        ("new(sqrt(a^2))", "abs(a)"),
    ],
)
def test_the_arithmetic_around_a_change_is_tidied(text, tidy):
    found = tidied(edited(text))
    assert as_text(found) == tidy
    assert any(part.marked for part in walk(found))


def test_only_what_was_merged_is_marked():
    assert as_text(tidied(edited("(n - 1 + a - new(1))/T")), ("<", ">")) == "(n + a - <2>)/T"
    assert as_text(tidied(edited("new(6.5)*theta^2/18")), ("<", ">")) == "<13>*theta^2/<36>"


@pytest.mark.parametrize(
    "text",
    [
        "(1*a + 2 - 1)/gamma(n + new(1))",
        "1/2*new(a)/(b*c)",
        "gamma(n)*new(a)/gamma(n)",
        "0.5*new(a)*pi",
        "new(1 - (n - 1/2))",
    ],
)
def test_the_authors_own_form_stays(text):
    assert tidied(edited(text)) == edited(text)


def test_the_value_never_changes():
    chance, names = random.Random(1), {"a": 1.37, "b": 0.61}

    def tree(depth):
        if not depth or chance.random() < 0.2:
            node = chance.choice([*map(Name, "aabb"), *map(Number, ("1", "1", "2", "3", "6", "0.5", "1.5", "0"))])
        elif (head := chance.choice([*"++--**//^", "neg"])) == "^":
            node = apply(head, tree(depth - 1), Number(chance.choice("123")))
        else:
            node = apply(head, *(tree(depth - 1) for _ in range(1 if head == "neg" else 2)))
        return replace(node, marked=chance.random() < 0.25)

    def value(node):
        return eval(as_text(node).replace("^", "**"), dict(names))  # Python's own arithmetic is the other route

    compared = 0
    for node in (tree(4) for _ in range(3000)):
        try:
            before = value(node)
        except ZeroDivisionError:
            continue
        if abs(before) < 1e9:  # beyond that, it has divided by a rounding error
            compared += 1
            for found in (tidied(node), tidied(node, everywhere=True)):
                assert math.isclose(value(found), before, rel_tol=1e-9, abs_tol=1e-9), as_text(node)
    assert compared > 2000
