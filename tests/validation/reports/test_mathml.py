"""A typeset formula has one reading, that of its tree."""

import random
from itertools import product
from xml.etree import ElementTree

import pytest

from validation.expressions.parser import parse
from validation.expressions.printing import as_text
from validation.expressions.tree import FUNCTIONS, Apply, Name, Number, apply
from validation.reports.mathml import typeset

UNARY = ("neg", "sum", "prod", "factorial", "abs", "sqrt", "log")
NAMES = ("x", "e", "a1", "a_1", "a1_hat", "a_hat", "a_hat_hat", "B", "Beta", "gamma", "Gamma", "pi", "ln")
LEAVES = [*map(Name, NAMES), *map(Number, ("1", "3", "10", "1e-3", "1e3", "3.14159265358979323846"))]


def picture(node):
    """What the eye gets. Rows draw nothing, and of two stacked bars neither is the main one."""

    def seen(element):
        parts = [seen(child) for child in element]
        match element.tag:
            case "mi" | "mn" | "mo":
                upright_pi = element.text == "π" and element.get("mathvariant")
                return "Π̲" if upright_pi else element.text.replace("Β", "B")
            case "mfrac" if element.get("linethickness") == "0":
                return f"⟦{parts[0]}¦{parts[1]}⟧"
            case "munderover" | "msubsup":
                return f"{parts[0]}_{{{parts[1]}}}^{{{parts[2]}}}"
            case "mspace":
                return " "
            case "mfrac":
                return (
                    "⟦"
                    + "/".join(p[1:-1] if c.tag == "mfrac" else p for c, p in zip(element, parts, strict=True))
                    + "⟧"
                )
            case "msup" | "msub":
                return f"{parts[0]}{'^' if element.tag == 'msup' else '_'}{{{parts[1]}}}"
            case "mover":
                return f"hat{{{parts[0]}}}"
            case "msqrt":
                return f"√{{{parts[0]}}}"
        return "".join(parts)

    return seen(ElementTree.fromstring(f"<p>{typeset(node)}</p>"))


def meaning(node):
    """The tree, but for how a run of terms or of factors is associated."""

    def terms(one):
        if isinstance(one, Apply) and one.head in ("+", "-"):
            left, right = one.arguments
            return terms(left) + (terms(right) if one.head == "+" else (("minus", meaning(right)),))
        return (meaning(one),)

    def factors(one):
        if isinstance(one, Apply) and one.head == "*":
            return factors(one.arguments[0]) + factors(one.arguments[1])
        return (meaning(one),)

    if not isinstance(node, Apply):
        return node
    if node.head in ("+", "-"):
        return "terms", *terms(node)
    return ("factors", *factors(node)) if node.head == "*" else (node.head, *map(meaning, node.arguments))


def every_tree(largest):
    by_size = {1: [Name("x")]}
    for size in range(2, largest + 1):
        by_size[size] = [apply(head, one) for head in UNARY for one in by_size[size - 1]]
        for left in range(1, size - 1):
            by_size[size] += [apply(*one) for one in product("+-*/^", by_size[left], by_size[size - 1 - left])]
    return [one for trees in by_size.values() for one in trees]


def regroupings(seed):
    """Trees with the same symbols in the same order, since only those could be drawn alike."""
    rng = random.Random(seed)
    leaves = rng.choices(LEAVES, k=rng.randint(2, 5))
    operators = rng.choices("+-**/^", k=len(leaves) - 1)
    wrappers = rng.choices(UNARY, k=rng.randint(1, 3))
    for _ in range(40):
        nodes, between, around = list(leaves), list(operators), list(wrappers)
        while between or around:
            if rng.random() < len(around) / (len(around) + len(between)):
                at = rng.randrange(len(nodes))
                nodes[at] = apply(around.pop(), nodes[at])
            else:
                at = rng.randrange(len(between))
                nodes[at : at + 2] = [apply(between.pop(at), *nodes[at : at + 2])]
        yield nodes[0]


X, J, N, THETA, INF = Name("x"), Name("j"), Name("n"), Name("theta"), Number("inf")
BINDERS = [
    lambda one: apply("sum", one, J, N, INF),
    lambda one: apply("prod", X, J, one, N),
    lambda one: apply("integral", one, J, N, INF),
    lambda one: apply("integral", X, J, N, one),
    lambda one: apply("diff", one, THETA),
    lambda one: apply("at", one, N, X),
    lambda one: apply("at", X, N, one),
    lambda one: apply("index", X, one),
    lambda one: apply("binom", one, X),
    lambda one: apply("binom", X, one),
]


def every_nesting():
    wrappers = BINDERS + [lambda one, head=head: apply(head, one) for head in ("neg", "sum", "abs", "factorial")]
    wrappers += [lambda one, head=head: apply(head, one, X) for head in "+*/^"]
    wrappers += [lambda one, head=head: apply(head, X, one) for head in "-*/^"]
    trees = [X]
    for _ in range(3):
        trees = [wrap(one) for wrap in wrappers for one in trees]
        yield from trees


def every_function():
    calls = [apply(head, *[Name("x")] * least) for head, (least, *_) in FUNCTIONS.items()]
    for one in [*LEAVES, *calls]:
        yield one
        yield from (apply(head, one) for head in UNARY)
        yield from (apply(head, one, other) for head in "-*^" for other in LEAVES)


@pytest.mark.parametrize(
    "trees",
    [
        lambda: every_tree(5),
        lambda: (one for seed in range(400) for one in regroupings(seed)),
        every_function,
        every_nesting,
    ],
    ids=["small", "seeded", "symbols", "binders"],
)
def test_different_trees_never_draw_alike(trees):
    drawn = {}
    for tree in trees():
        other = drawn.setdefault(picture(tree), tree)
        assert meaning(other) == meaning(tree), f"{as_text(other)} and {as_text(tree)}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n / sum(x)^2", "⟦n/(∑x)^{2}⟧"),
        ("n / sum(x^2)", "⟦n/∑x^{2}⟧"),
        ("prod(x)^a", "(∏x)^{a}"),
        ("sum(x)*y", "(∑x)·y"),
        ("sum(x*y)", "∑(x·y)"),
        ("a*prod(x)*y", "a·(∏x)·y"),
        ("a*(b*sum(x))*y", "a·b·(∑x)·y"),
        ("-sum(x)*y", "(−∑x)·y"),
        ("y*sum(x) + b", "y·∑x+b"),
        ("factorial(sum(x))", "(∑x)!"),
        ("factorial(factorial(n))", "(n!)!"),
        ("factorial(n)^2", "(n!)^{2}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("a^b^c", "a^{b^{c}}"),
        ("(-a)^2", "(−a)^{2}"),
        ("-a^2", "−a^{2}"),
        ("a - -b*c", "a−(−b·c)"),
        ("a + (-b + c)*d", "a+(−b+c)·d"),
        ("(a/b)^c", "(⟦a/b⟧)^{c}"),
        ("a/b/c", "⟦(⟦a/b⟧)/c⟧"),
        ("log(x)^2", "(ln(x))^{2}"),
        ("sqrt(x)^3", "(√{x})^{3}"),
        ("abs(a - abs(b) - c)", "abs(a−|b|−c)"),
        ("abs(a)^2", "|a|^{2}"),
        ("1e-3^2", "(1×10^{−3})^{2}"),
        ("2.*.5", "2·0.5"),
        ("3.14159265358979323846E+2", "3.14159265358979323846×10^{2}"),
    ],
)
def test_the_picture_reads_as_the_tree_by_the_rules_of_print(text, expected):
    assert picture(parse(text)) == expected


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (apply("sum", parse("1/j"), J, Number("1"), INF), "∑_{j=1}^{∞}⟦1/j⟧"),
        (apply("*", apply("prod", parse("a*j"), J, Number("1"), N), X), "(∏_{j=1}^{n}(a·j))·x"),
        (apply("integral", parse("d*x"), X, apply("neg", INF), INF), "∫_{−∞}^{∞}d·x dx"),
        (apply("integral", parse("1 + x"), X, Number("0"), N), "∫_{0}^{n}(1+x) dx"),
        (apply("^", apply("index", X, parse("j - 1")), N), "x_{(j−1)}^{n}"),
        (apply("binom", N, J), "(⟦n¦j⟧)"),
        (apply("diff", apply("loglik"), THETA, THETA), "⟦∂^{2}/∂θ^{2}⟧(ℓ)"),
        (apply("*", apply("diff", X, THETA, X), N), "(⟦∂^{2}/∂θ∂x⟧(x))·n"),
        (apply("at", parse("a + n"), N, parse("n + 1"), THETA, X), "[a+n]_{n=n+1,θ=x}"),
        (apply("posterior_mean", apply("prior")), "E[prior∣data]"),
        (parse("sampling_mean(mle(theta_0))"), "E[[θ_0]_{MLE}]"),
        (parse("sum(xc)/gamma_ppf(p, n)"), "⟦∑x_{c}/q_{Gamma}(p,n)⟧"),
        (Number("-inf"), "−∞"),
    ],
)
def test_limits_and_bound_names_are_drawn_as_in_print(tree, expected):
    assert picture(tree) == expected
