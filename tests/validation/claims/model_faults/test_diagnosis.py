"""Wrong densities and cdfs are blamed and repaired, and right ones are never accused."""

import math

import numpy as np
import pytest
from scipy import stats

from validation import ClaimSet, Model
from validation.claims.model_faults.diagnosis import diagnosis
from validation.claims.readings import Reading
from validation.expressions.arrays import FLOATS
from validation.expressions.parser import parse

A, B, C = 0.6, 1.7, 2.3
WEIBULL, GAMMA_2 = stats.weibull_min(A, scale=B), stats.gamma(2, scale=1 / A)
EXPONENTIAL, GEOMETRIC = stats.expon(scale=1 / A), stats.geom(A, loc=-1)
WEIBULL_PDF, WEIBULL_CDF = "a/b*(x/b)^(a - 1)*exp(-(x/b)^a)", "1 - exp(-(x/b)^a)"
EXPONENTIATED = "a*c/b*(x/b)^(a - 1)*exp(-(x/b)^a)*(1 - exp(-(x/b)^a))^(c - 1)"
COUNTS = {"parameter_range": [0, 1]}


def diagnosed(constants=None, **keys):
    names = sorted(parse(keys.get("pdf") or keys["pmf"]).names & set("abc"))
    stated = ClaimSet(model=Model(parameters=names, **keys), constants=constants or {})
    return diagnosis(Reading(stated, 1, None, frozenset()), None)


REPAIRED = {
    "a lost factor that the cdf has": ({"pdf": "a^2*x", "cdf": "1 - (1 + a*x)*exp(-a*x)"}, "pdf", GAMMA_2.pdf),
    "a sign in the density": ({"pdf": "a*exp(a*x)", "survival": "exp(-a*x)"}, "pdf", EXPONENTIAL.pdf),
    "a negative density": ({"pdf": "-a*exp(-a*x)", "survival": "exp(-a*x)"}, "pdf", EXPONENTIAL.pdf),
    "a surplus 2": ({"pdf": "2*a*exp(-a*x)", "cdf": "1 - exp(-a*x)"}, "pdf", EXPONENTIAL.pdf),
    "a sign in the cdf": ({"pdf": "a*exp(-a*x)", "cdf": "1 - exp(a*x)"}, "cdf", EXPONENTIAL.cdf),
    "survival given as cdf": ({"pdf": WEIBULL_PDF, "cdf": "exp(-(x/b)^a)"}, "cdf", WEIBULL.cdf),
    "cdf given as survival": ({"pdf": WEIBULL_PDF, "survival": WEIBULL_CDF}, "survival", WEIBULL.sf),
    "an exponent off by one": ({"pdf": WEIBULL_PDF.replace("(a - 1)", "a"), "cdf": WEIBULL_CDF}, "pdf", WEIBULL.pdf),
    "a lost power of x": ({"pdf": "a/b*exp(-(x/b)^a)", "cdf": WEIBULL_CDF}, "pdf", WEIBULL.pdf),
    "two slips": ({"pdf": "a*(x/b)^(a + 1)*exp(-(x/b)^a)", "cdf": WEIBULL_CDF}, "pdf", WEIBULL.pdf),
    "three parameters": (
        {"pdf": EXPONENTIATED.replace("(c - 1)", "c"), "cdf": f"({WEIBULL_CDF})^c"},
        "pdf",
        stats.exponweib(C, A, scale=B).pdf,
    ),
    "a density that is not real": (
        {"pdf": EXPONENTIATED.replace("(1 - exp(-", "(1 - exp("), "cdf": f"({WEIBULL_CDF})^c"},
        "pdf",
        stats.exponweib(C, A, scale=B).pdf,
    ),
    "a lost gamma function": (
        {"pdf": "b^a*x^(a - 1)*exp(-b*x)", "cdf": "gammainc(a, b*x)"},
        "pdf",
        stats.gamma(A, scale=1 / B).pdf,
    ),
    "a cdf that stops short": (
        {"pdf": "a*b*(1 + b*x)^(-a - 1)", "cdf": "(1 - (1 + b*x)^(-a))/a"},
        "cdf",
        stats.lomax(A, scale=1 / B).cdf,
    ),
    "a proper cdf with a slip": ({"pdf": "a^2*x*exp(-a*x)", "cdf": "1 - (1 + x)*exp(-a*x)"}, "cdf", GAMMA_2.cdf),
    "a pmf": ({"pmf": "a*(1 - a)^(x + 1)", "cdf": "1 - (1 - a)^(x + 1)", **COUNTS}, "pdf", GEOMETRIC.pmf),
    "a pmf with no finite sum": ({"pmf": "a*(1 + a)^x", "survival": "(1 - a)^(x + 1)", **COUNTS}, "pdf", GEOMETRIC.pmf),
    "a cdf of counts": ({"pmf": "a*(1 - a)^x", "cdf": "1 - (1 - a)^x", **COUNTS}, "cdf", GEOMETRIC.cdf),
    "a lone pmf": ({"pmf": "exp(a)*a^x/factorial(x)"}, "pdf", stats.poisson(A).pmf),
    "a lone density's sign": ({"pdf": "a*exp(a*x)"}, "pdf", EXPONENTIAL.pdf),
    "a lone density's constant": ({"pdf": "b^a*x^(a - 1)*exp(-b*x)"}, "pdf", stats.gamma(A, scale=1 / B).pdf),
}


@pytest.mark.parametrize("slip", REPAIRED)
def test_a_plain_slip_is_blamed_on_its_part_and_repaired(slip):
    keys, part, right = REPAIRED[slip]
    found = diagnosed(**keys)
    ((fault,), x) = found.faults, np.array([1.0, 2.0, 4.0])
    assert (fault.part, bool(fault.repair), bool(fault.counterexample)) == (part, True, True)
    (text,) = (getattr(found.repaired, key) for key in fault.repair.formulas)
    assert FLOATS.evaluate(parse(text), {"a": A, "b": B, "c": C, "x": x}) == pytest.approx(right(x), rel=1e-9)


def test_the_counterexample_can_be_repeated_by_hand():
    example = diagnosed(pdf="a^2*x", cdf="1 - (1 + a*x)*exp(-a*x)").faults[0].counterexample
    a, x = example.inputs["a"], example.inputs["x"]
    assert (example.claimed, example.reference) == pytest.approx((a**2 * x, stats.gamma.pdf(x, 2, scale=1 / a)))
    example = diagnosed(pdf="x*exp(-a*x^2)").faults[0].counterexample
    assert (example.claimed, example.reference) == pytest.approx((1 / (2 * example.inputs["a"]), 1))


def test_a_repair_names_a_constant_and_not_its_value():
    found = diagnosed({"k": 2}, pdf="a*x^(k - 1)*exp(-a*x^k)", cdf="1 - exp(-a*x^k)")
    value = FLOATS.evaluate(parse(found.repaired.pdf), {"a": 1.0, "k": 3.0, "x": 1.0})
    assert value == pytest.approx(3 / math.e)


@pytest.mark.parametrize(
    ("keys", "parts", "has_rivals"),
    [
        ({"pdf": "a*exp(-a*x)", "cdf": "1 - exp(-x/a)"}, ["cdf"], True),
        ({"pdf": "a*x*exp(-a*x)"}, ["pdf"], True),
        ({"pdf": "2*a*exp(-a*x)"}, ["pdf"], True),
        ({"pdf": "a*b*x^a*exp(-b*x^a)"}, ["pdf"], True),
        ({"pmf": "a*(1 - a)^(x - 1)", "x_range": [0, math.inf], **COUNTS}, ["pdf"], True),
        ({"pdf": "2*a*exp(-a*x)", "cdf": "exp(-a*x)"}, ["pdf", "cdf"], False),
        ({"pdf": "a*exp(-a*x)", "cdf": "1 - (1 + x^2 + x^5)^(-a)"}, ["cdf"], False),
    ],
)
def test_with_several_repairs_or_none_the_model_is_left_as_it_is(keys, parts, has_rivals):
    found = diagnosed(**keys)
    assert [(one.part, one.repair) for one in found.faults] == [(part, None) for part in parts]
    assert (found.repaired, bool(found.faults[0].rivals)) == (None, has_rivals)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"pdf": "exp(-x^2/(2*a^2))/(a*sqrt(2*pi))"}, "x_range = [-inf, inf]"),
        ({"pdf": "a*b^a/x^(a + 1)", "cdf": "1 - (b/x)^a"}, 'x_range = ["b", inf]'),
        ({"pdf": "1/a"}, 'x_range = [0, "a"]'),
        ({"pmf": "a*(1 - a)^(x - 1)", **COUNTS}, "x_range = [1, inf]"),
        ({"pmf": "a*(1 - a)^x"}, None),
        ({"pdf": "(1 + a - 2*a*(1 - exp(-x)))*exp(-x)", "cdf": "(1 + a)*(1 - exp(-x)) - a*(1 - exp(-x))^2"}, None),
        ({"pdf": "a/(pi*x*(a^2 + log(x)^2))"}, None),
        ({"pdf": "a*(1 + 1e17 - 1e17)*exp(-a*x)"}, None),
        ({"pdf": "a*exp(-a*x)", "cdf": "(1e13 + 1 - exp(-a*x)) - 1e13"}, None),
        ({"pdf": "a*x^(a - 1)/(1 + x^a)^2*1.0001"}, None),
    ],
    ids=str,
)
def test_a_right_formula_is_not_blamed_for_its_range_or_for_rounding(keys, advice):
    found = diagnosed(**keys)
    assert (found.faults, found.repaired) == ((), None)
    assert advice in found.advice if advice else found.advice is None
