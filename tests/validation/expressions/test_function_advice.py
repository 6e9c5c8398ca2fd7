import pytest

from validation.expressions.function_advice import advice


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gama", "'gamma'"),
        ("Exp", "'exp'"),
        ("intergal", "'integral'"),
        ("PosteriorMean", "'posterior_mean'"),
        ("Binomial", "binom(n, k)"),
        ("LogGamma", "lgamma(x)"),
        ("qgamma", "gamma_ppf(p, shape)"),
        ("Hypergeometric2F1", "hyp2f1(a, b, c, z)"),
        ("log10", "log(x)/log(10)"),
        ("Ei", "upper_gamma(0, x)"),
        ("UpperGamma", "'upper_gamma'"),
        ("igamma", "lower_gamma(a, z)"),
        ("floor", "no rounding"),
    ],
)
def test_a_function_by_another_name_is_not_taken_for_a_product(name, expected):
    assert expected in advice(name)
    assert "For a product" not in advice(name)


@pytest.mark.parametrize(
    ("name", "expected"), [("F", "cdf(t)"), ("f", "pdf(t)"), ("C", "binom"), ("zeta", "sum("), ("x", "x[j]")]
)
def test_a_letter_may_be_either(name, expected):
    assert expected in advice(name)
    assert advice(name).endswith(f" For a product write {name}*(…).")


@pytest.mark.parametrize("name", ["n", "theta", "eta", "alpha1", "zzz"])
def test_a_symbol_gets_only_the_product(name):
    assert advice(name) == f"For a product write {name}*(…)."


def test_a_declared_name_gets_only_the_product():
    assert advice("hazard", declared=True) == "For a product write hazard*(…)."
