"""Settings at which only the formula, or only the quantity, has a value."""

import math

import pytest

from tests.validation.claims.exponential import identity, stated, with_model
from validation import ClaimSet, Model

PARETO = ClaimSet(model=Model(parameter="k", pdf="k/x^(k + 1)", survival="x^(-k)", x_range=[1, math.inf]))
MEAN_LIFE = "integral(u*pdf(u), u, 1, inf)"


def test_a_series_that_diverges_where_the_quantity_is_finite_is_refuted_there():
    finding = identity("sum((-theta)^j, j, 0, inf)", "1/(1 + theta)")
    example = finding.counterexample
    assert (finding.verdict, example.claimed) == ("refuted", None)
    assert example.inputs["theta"] > 1
    assert example.reference == pytest.approx(1 / (1 + example.inputs["theta"]))
    assert "diverges" in finding.reason
    assert identity("sum((-theta)^j, j, 0, inf)", "1/(1 + theta)", when="theta < 0.9").verdict == "holds"


def test_a_pole_at_one_size_is_refuted_there():
    finding = stated(quantity="mean", formula="(d + a)/(T + b) + max(0, 1 - abs(n - 4))/(n - 4)")
    assert (finding.verdict, finding.counterexample.inputs["n"]) == ("refuted", 4)
    assert "divides by zero" in finding.reason


def test_a_formula_that_is_right_as_a_limit_holds():
    finding = identity("(1 - exp(-k*theta))/k", "integral(exp(-k*u), u, 0, theta)", constants={"k": [0, 2]})
    assert finding.verdict == "holds"
    assert "only as a limit" in finding.reason


def test_the_mean_of_no_times_is_no_division_by_zero():
    finding = stated(with_model(censoring="random"), quantity="mean", formula="(d + a)/(d*mean(x) + sum(xc) + b)")
    assert finding.verdict == "holds"
    assert "no value" in finding.reason


def test_a_number_where_the_quantity_is_infinite_is_wrong_only_if_it_is_claimed_everywhere():
    assert "does not exist" in identity("k/(k - 1)", MEAN_LIFE, PARETO).reason
    finding = identity("k/(k - 1)", MEAN_LIFE, PARETO, everywhere=True)
    assert (finding.verdict, finding.counterexample.reference) == ("refuted", None)
    assert finding.counterexample.inputs["k"] < 1
    assert identity("k/(k - 1)", MEAN_LIFE, PARETO, everywhere=True, when="k > 1").verdict == "holds"


def test_everywhere_covers_an_improper_posterior_and_an_undefined_definition():
    vague = with_model(prior="1/theta", censoring="random")
    assert stated(vague, quantity="mean", formula="d/T").verdict == "holds"
    finding = stated(vague, quantity="mean", formula="d/T", everywhere=True)
    assert (finding.verdict, finding.counterexample.inputs["d"]) == ("refuted", 0)
    assert identity("sqrt(abs(theta - 1))", "sqrt(theta - 1)", everywhere=True).verdict == "refuted"


def test_a_moment_that_exists_only_at_large_values_still_holds():
    assert identity("k/(k - 40)", "integral(u^40*pdf(u), u, 1, inf)", PARETO).verdict == "holds"


def test_too_few_comparisons_are_no_match():
    at_one_size = "(d + a)/(T + b) + 0*sum(j, j, 1, 1e6*abs(n - 30))"  # elsewhere the sum is too long to compute
    finding = stated(quantity="mean", formula=at_one_size, at={"a": 2, "b": 3})
    assert finding.verdict == "undecided"
    assert finding.reason.startswith("The formula could not be computed")


def test_a_match_at_one_setting_is_too_few():
    only_at_five = "sqrt(-abs(theta - 5) - abs(n - 2))"
    finding = identity("0", only_at_five, at={"a": 2, "b": 3})
    assert finding.verdict == "undecided"
    assert "too few" in finding.reason


@pytest.mark.parametrize(
    ("formula", "equals"),
    [
        ("sum(exp(-theta)*theta^j/factorial(j - 1), j, 0, inf)", "theta"),
        ("sum((-1)^j*gamma(4)/(gamma(4 - j)*factorial(j))*theta^j, j, 0, inf)", "(1 - theta)^3"),
        ("sum((1 - exp(-j*theta))/j, j, 0, 1)", "theta + 1 - exp(-theta)"),
        ("theta*sum(j*log(j), j, 0, 2)", "theta*log(4)"),
    ],
)
def test_a_term_stands_for_its_limit_in_the_index(formula, equals):
    assert identity(formula, equals, when="theta < 100").verdict == "holds"


def test_a_ratio_of_poles_may_take_its_limit_in_one_name():
    finding = identity("gamma(1 - k)/gamma(2 - k - m)", "prod(1 - k - j, j, 1, m - 1)", constants={"k": 1, "m": 3})
    assert finding.verdict == "holds"


def test_everywhere_reaches_no_failures_at_each_value_of_a_constant():
    fields = {"quantity": "mean", "of": "1/theta", "formula": "(T + b)/(d + a - 1)", "everywhere": True}
    finding = stated(with_model(censoring="random"), {"a": [3, 1, 0.5]}, **fields)
    assert (finding.verdict, finding.counterexample.inputs["d"]) == ("refuted", 0)


def test_an_exact_condition_for_existence_is_not_called_too_wide():
    burr = Model(parameters=["c", "k"], pdf="c*k*x^(c - 1)/(1 + x^c)^(k + 1)", survival="(1 + x^c)^(-k)")
    moment = {"formula": "k*beta(k - 1/c, 1 + 1/c)", "equals": "integral(u*pdf(u), u, 0, inf)", "when": "c*k > 1"}
    assert stated(ClaimSet(model=burr), everywhere=True, **moment).verdict == "holds"
    assert stated(ClaimSet(model=burr), at={"c": 0.4}, **moment).verdict == "holds"


@pytest.mark.parametrize("when", ["d/n > 0.9", "d >= n - 1 and n > 25"])
def test_a_condition_that_admits_few_survivors_is_tried_with_some(when):
    finding = stated(quantity="mean", formula="(d + a)/(sum(x) + b)", when=when)
    assert finding.verdict == "refuted"


def test_an_estimator_with_no_value_when_all_counts_are_zero_has_no_average():
    poisson = ClaimSet(model=Model(parameter="theta", pmf="theta^x*exp(-theta)/factorial(x)"))
    finding = stated(poisson, formula="sampling_mean(1/mean(x))", below="2/theta", at={"n": 20, "theta": 8})
    assert finding.verdict == "undecided"


def test_a_series_that_converges_late_at_a_tiny_time_is_not_called_divergent():
    rayleigh = Model(
        parameters=["theta", "k"],
        pdf="2*theta*k^2*x*exp(-(k*x)^2)*(1 - exp(-(k*x)^2))^(theta - 1)",
        cdf="(1 - exp(-(k*x)^2))^theta",
    )
    series = "2*theta*k^2*y*sum((-1)^j*binom(theta - 1, j)*exp(-(j + 1)*(k*y)^2), j, 0, inf)"
    assert identity(series, "pdf(y)", ClaimSet(model=rayleigh), at={"theta": [0.02, 2.5]}).verdict != "refuted"
