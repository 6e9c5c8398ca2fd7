"""Slips planted in textbook formulas. The repair must be the textbook's formula, however it is arranged."""

from dataclasses import replace

import pytest

from tests.validation.claims.exponential import EXPONENTIAL
from tests.validation.claims.repairs.asking import repair_in
from validation.expressions.fingerprints import fingerprint
from validation.expressions.parser import parse
from validation.expressions.printing import as_text
from validation.expressions.tree import substitute

GIVEN = replace(EXPONENTIAL, constants={**EXPONENTIAL.constants, "k": [-0.4, 2]})
DENSITY = "(T + b)^(d + a)/gamma(d + a)*theta^(d + a - 1)*exp(-theta*(T + b))"
MEAN = {"quantity": "mean"}
SLIPS = {
    "a constant off": (MEAN, "(d + a - 1)/(T + b)", "(d + a)/(T + b)", "remove the term `1`"),
    "n for d": (MEAN, "(n + a)/(T + b)", "(d + a)/(T + b)", "write `d` for `n`"),
    "a sign": (MEAN, "(d - a)/(T + b)", "(d + a)/(T + b)", "change the sign of `a`"),
    "a power": ({"quantity": "variance"}, "(d + a)/(T + b)", "(d + a)/(T + b)^2", "`(T + b)^2` for `T + b`"),
    "lost brackets": (MEAN, "(d + a)/T + b", "(d + a)/(T + b)", "write"),
    "a bracket closed late": ({"equals": "1/survival(y) - 1"}, "exp(theta*y - 1)", "exp(theta*y) - 1", "write"),
    "the survivors": (MEAN, "(d + a)/(sum(x) + b)", "(d + a)/(T + b)", "sum(xc)"),
    "an odd factor": (MEAN, "7*(d + a)/(3*(T + b))/5", "(d + a)/(T + b)", ""),
    "a normalising constant": ({"quantity": "posterior-pdf"}, DENSITY.replace("/gamma(d + a)", ""), DENSITY, "gamma"),
    "all of it": (
        {"quantity": "posterior-pdf"},
        "theta^(d + a - 1)*exp(-theta*(T + b))",
        DENSITY,
        "multiply the whole",
    ),
    "an MLE": ({"quantity": "mle"}, "n/T", "d/T", "`d` for `n`"),
    "no bias": ({"quantity": "bias", "estimator": "(d - 1)/T"}, "theta/(d + 1)", "0", "`0`"),
    "several places": ({"quantity": "posterior-pdf"}, DENSITY.replace("d + a", "n + a"), DENSITY, "in 3 places"),
    "two slips": (
        {"quantity": "estimate", "loss": "linex:k"},
        "(n + a)/k*log(1 - k/(T + b))",
        "(d + a)/k*log(1 + k/(T + b))",
        "`d` for `n`",
    ),
    "up to a factor": (
        {"equals": "exp(loglik())", "up_to": "factor"},
        "theta^n*exp(-theta*T)",
        "theta^d*exp(-theta*T)",
        "`d` for `n`",
    ),
    "inside a sum": (
        {"equals": "T"},
        "sum((n - j)*(x[j] - x[j - 1]), j, 1, d)",
        "sum((n - j + 1)*(x[j] - x[j - 1]), j, 1, d)",
        "+ 1",
    ),
}


def repair_of(given=GIVEN, **fields):
    return repair_in(given, **fields)


def value(text):
    return fingerprint(substitute(parse(text), {"T": parse("sum(x) + sum(xc)")}))


@pytest.mark.parametrize("name", SLIPS)
def test_the_textbooks_formula_comes_back(name):
    keys, wrong, right, said = SLIPS[name]
    repair = repair_of(formula=wrong, **keys)
    assert value(str(repair)) == value(right), str(repair)
    assert said in " ".join(repair.changes)


def test_a_slip_in_a_definition_is_written_out():
    given = replace(GIVEN, define={"T": "sum(x^2) + sum(xc)"})
    repair = repair_of(given, quantity="mean", formula="(d + a)/(T + b)")
    assert str(repair) == "(d + a)/(sum(x) + sum(xc) + b)"
    assert repair.changes == ("remove the power `2` from `x^2` in the definition of T",)


def test_both_ends_of_an_interval_are_repaired_and_the_change_is_marked():
    lower, upper = (f"chi2_ppf({p}, 2*(n + a))/(2*(T + b))" for p in ("0.025", "0.975"))
    repair = repair_of(quantity="equal-tailed", lower=lower, upper=upper)
    marked = [as_text(node, ("<", ">")) for node in repair.formulas.values()]
    assert marked == [end.replace("(n +", "(<d> +") for end in (lower, upper)]


def test_exchanged_ends_are_called_so():
    lower, upper = (f"chi2_ppf((1 {sign} level)/2, 2*(d + a))/(2*(T + b))" for sign in "+-")
    assert repair_of(quantity="equal-tailed", lower=lower, upper=upper).changes == ("exchange the two ends",)


def test_the_plain_repair_is_not_hidden_by_a_hollow_one_of_the_same_value():
    repair = repair_of(formula="b^2/(1 - 1/a)", equals="b^2/(a - 1)")  # a for both 1s gives a - a/a
    assert (value(str(repair)), len(repair.changes)) == (value("b^2/(a - 1)"), 1)


def test_none_is_fitted_to_a_single_setting():
    assert repair_of(quantity="mse", estimator="d/T", formula="theta^2/d", at={"n": 3, "d": 3, "theta": 2}) is None


def test_a_number_does_not_pass_for_a_constant_that_has_that_value():
    repair = repair_of(replace(GIVEN, constants={"a": 2, "b": 3}), quantity="mean", formula="d/(T + b)")
    assert value(str(repair)) == value("(d + a)/(T + b)")


def test_an_equation_is_not_repaired_by_emptying_it():
    repair = repair_of(formula="mle(n/theta - T)", equals="0")
    assert str(repair) == "mle(d/theta - T)"


def test_none_is_offered_where_no_small_change_holds():
    assert repair_of(quantity="median", formula="(d + a - 1/3)/(T + b)") is None
    assert repair_of(quantity="mean", formula=lambda n, a, T, b: (n + a) / (T + b)) is None
    assert repair_of(formula="n", below="d") is None


def test_a_change_that_is_right_only_in_small_tests_is_not_offered():
    repair = repair_of(quantity="mean", formula="(min(d, 100) + a + 1)/(T + b)")
    assert value(str(repair)) == value("(d + a)/(T + b)")


def test_the_repair_and_its_wording_are_tidied():
    repair = repair_of(quantity="mode", formula="(d - 1 + a + 1/2)/(T + b)", when="d >= 1")
    assert str(repair) == "(d - 1 + a)/(T + b)"
    repair = repair_of(equals="13*theta^2/36", formula="6*theta^2/18")
    assert (str(repair), repair.changes) == ("13*theta^2/36", ("write `13*theta^2/36` for `6*theta^2/18`",))


@pytest.mark.parametrize(
    ("first", "formula", "right"),
    [
        ("d + a", "D27/(T + 2*b)", "D27/(T + b)"),
        ("x^2", "(d + a)/(sum(D27) + sum(xc) + b)", "None"),
        ("d - a", "D27/(T + b)", "None"),
    ],
)
def test_definitions_that_double_are_never_written_out(first, formula, right):
    doubling = {f"D{step + 1}": f"(D{step} + D{step}*1)/2" for step in range(27)}
    given = replace(GIVEN, define={**GIVEN.define, "D0": first, **doubling})
    assert str(repair_of(given, quantity="mean", formula=formula)) == right


@pytest.mark.parametrize(
    ("formula", "right", "words"),
    [
        ("3*a/theta^2", "3*a/(2*theta^2)", "write `2*theta^2` for `theta^2`"),
        ("b - (a + 1)/(y + 3)", "b - 2*(a + 1)/(y + 3)", "write `2*(a + 1)` for `a + 1`"),
        ("b*(a - y)", "b*abs(a - y)", "write `abs(a - y)` for `a - y`"),
    ],
)
def test_a_repair_is_written_as_an_author_would_and_the_words_quote_it(formula, right, words):
    repair = repair_of(formula=formula, equals=right)
    assert str(repair) == right
    assert repair.changes == (words,)
