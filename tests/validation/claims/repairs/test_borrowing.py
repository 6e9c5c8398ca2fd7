"""Signs, factors and terms lost from the textbook formulas of models with two and three parameters."""

import pytest

from tests.validation.claims.repairs.asking import repair_in
from validation import ClaimSet, Model
from validation.expressions.fingerprints import fingerprint
from validation.expressions.parser import parse
from validation.expressions.printing import as_text

GAMMA = ClaimSet(
    model=Model(
        parameters=["a", "lambda"],
        pdf="lambda^a/gamma(a)*x^(a - 1)*exp(-lambda*x)",
        cdf="gammainc(a, lambda*x)",
        prior="exp(-g*a)/lambda",
    ),
    constants={"g": [0.7, 2]},
    claims=[],
)
KUMARASWAMY = ClaimSet(
    model=Model(
        parameters=["a", "b", "c"],
        x_range=(0, 1),
        pdf="a*b*c*x^(a - 1)*(1 - x^a)^(b - 1)*(1 - (1 - x^a)^b)^(c - 1)",
        cdf="(1 - (1 - x^a)^b)^c",
    ),
    claims=[],
)
# What stands between < and > is lost from the formula.
LOST = {
    "a sign, where floats fail in the tail": (
        KUMARASWAMY,
        "<->a*b*c*y^(a - 1)*(1 - y^a)^(b - 1)*(1 - (1 - y^a)^b)^(c - 1)",
        {"equals": "diff(survival(y), y)"},
    ),
    "a factor of a chain rule": (
        KUMARASWAMY,
        "a*b*c*y^(a - 1)<*(1 - y^a)^(b - 1)>*(1 - (1 - y^a)^b)^(c - 1)",
        {"equals": "diff(cdf(y), y)"},
    ),
    "a term of a log-likelihood": (
        KUMARASWAMY,
        "n*log(a*b*c) + (a - 1)*sum(log(x))< + (b - 1)*sum(log(1 - x^a))> + (c - 1)*sum(log(1 - (1 - x^a)^b))",
        {"equals": "loglik()"},
    ),
    "the sign of a first term": (GAMMA, "<->lambda + (a - 1)/y", {"equals": "diff(log(pdf(y)), y)"}),
    "an exponential": (GAMMA, "lambda^a/gamma(a)*y^(a - 1)<*exp(-lambda*y)>", {"equals": "diff(cdf(y), y)"}),
    "up to a factor": (GAMMA, "y^(a - 1)<*exp(-lambda*y)>", {"equals": "pdf(y)", "up_to": "factor"}),
    "a term of a score": (GAMMA, "n*log(lambda) + sum(log(x))< - n*digamma(a)>", {"equals": "diff(loglik(), a)"}),
    "a factor of a likelihood": (
        GAMMA,
        "lambda^(n*a)*prod(x^(a - 1))*exp(-lambda*sum(x))</gamma(a)^n>",
        {"equals": "exp(loglik())"},
    ),
    "the prior": (
        GAMMA,
        "lambda^(n*a)*prod(x^(a - 1))/gamma(a)^n<*exp(-g*a)>",
        {"quantity": "conditional-pdf", "of": "a", "up_to": "factor"},
    ),
    "in an integral": (GAMMA, "lambda^a/gamma(a)*integral(u^(a - 1)<*exp(-lambda*u)>, u, 0, y)", {"equals": "cdf(y)"}),
    "of the definition": (GAMMA, "a/lambda<*log(1 + g*y)>", {"equals": "log(1 + g*y)*integral(u*pdf(u), u, 0, inf)"}),
}


@pytest.mark.parametrize("name", LOST)
def test_what_was_lost_comes_back(name):
    given, text, keys = LOST[name]
    wrong = text[: text.index("<")] + text[text.index(">") + 1 :]
    repair = repair_in(given, formula=wrong, **keys)
    assert fingerprint(repair.formulas["formula"]) == fingerprint(parse(text.replace("<", "").replace(">", "")))
    assert len(repair.changes) == 1


def test_only_the_new_factor_is_marked():
    repair = repair_in(GAMMA, formula="lambda^a/gamma(a)*y^(a - 1)", equals="pdf(y)")
    assert as_text(repair.formulas["formula"], ("<", ">")) == "lambda^a/gamma(a)*y^(a - 1)*<exp(-lambda*y)>"
    assert repair.changes == ("multiply the whole by `exp(-lambda*y)`",)


def test_a_function_of_the_model_is_written_out():
    density = "a*b*c*y^(a - 1)*(1 - y^a)^(b - 1)*(1 - (1 - y^a)^b)^(c - 1)"
    repair = repair_in(KUMARASWAMY, formula=density, equals="pdf(y)/survival(y)")
    assert str(repair) == f"{density}/(1 - (1 - (1 - y^a)^b)^c)"


def test_the_slope_of_a_logarithm_comes_back():
    lomax = ClaimSet(model=Model(parameters=["a", "b"], pdf="a/b*(1 + x/b)^(-a - 1)"), claims=[])
    repair = repair_in(lomax, formula="2*a*log(1 + y/b)", equals="diff(a*log(1 + y/b)^2, y)")
    assert fingerprint(repair.formulas["formula"]) == fingerprint(parse("2*a*log(1 + y/b)/(b + y)"))


def test_the_alternating_sign_of_a_long_series_comes_back():
    series = "b*c*sum({}binom(c - 1, j)*beta(1 + 1/a, b*(j + 1)), j, 0, inf)"
    repair = repair_in(KUMARASWAMY, formula=series.format(""), equals="integral(u*pdf(u), u, 0, 1)")
    assert str(repair) == series.format("(-1)^j*")


def test_a_definition_may_call_the_pmf():
    poisson = ClaimSet(model=Model(parameter="a", pmf="exp(-a)*a^x/factorial(x)"), claims=[])
    assert str(repair_in(poisson, formula="a^2", equals="sum(j*pmf(j), j, 0, inf)")) == "a"
