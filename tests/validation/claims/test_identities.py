"""`equals`, `below` and `up_to`, and the manual's table of what to type."""

import math
import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from analytic import InvalidInput
from tests.validation.claims.exponential import identity, stated, with_model
from validation import Claim, ClaimSet, Model, verify
from validation.calculus import gauss_panels
from validation.claims.verification import Verifier

pytestmark = pytest.mark.no_pymc

MANUAL = (Path(__file__).parents[3] / "docs" / "claim-files.md").read_text("utf-8")
ROWS = re.findall(r"^\| ([^|]+) \| `([^`]+)` \| (`.+`) \|$", MANUAL.split("## What to type")[1].split("\n## ")[0], re.M)
RECIPES = {
    name: {"formula": formula, **tomllib.loads("\n".join(keys.split("`")[1::2]))} for name, formula, keys in ROWS
}
UNIFORM = ClaimSet(model=Model(parameter="theta", pdf="1/theta", x_range=(0, "theta")), claims=[], constants={"t": 2})


@cache
def manuals_file():
    document = tomllib.loads(MANUAL.split("```toml title=claims.toml")[1].split("```")[0])
    return ClaimSet(
        model=Model(**document["model"]), constants=document["constants"], define=document["define"], claims=[]
    )


def test_the_table_was_found():
    assert len(RECIPES) > 20


@pytest.mark.parametrize("name", RECIPES)
def test_each_row_of_the_manual_holds_and_a_slip_in_it_is_refuted(name):
    keys = RECIPES[name]
    slip = (
        "*3"
        if "below" in keys
        else "*theta^0.001"
        if "up_to" in keys
        else " + 1e-3"
        if "0" in keys.values()
        else "*1.00001"
    )
    claims = [Claim(label="right", **keys), Claim(label="wrong", **keys | {"formula": f"({keys['formula']}){slip}"})]
    right, wrong = verify(replace(manuals_file(), claims=claims), mcmc=False, repairs=False).claims
    assert (right.verdict, wrong.verdict) == ("holds", "refuted"), f"{right}\n{wrong}"


def test_a_counterexample_names_only_what_matters_and_has_the_right_value():
    example = identity("2/theta", "integral(u*pdf(u), u, 0, inf)").counterexample
    assert (list(example.inputs), example.reference) == (["theta"], pytest.approx(1 / example.inputs["theta"]))


def test_up_to_says_what_the_values_are_relative_to():
    finding = identity("theta^(d + 1)*exp(-theta*T)", "exp(loglik())", up_to="factor")
    example = finding.counterexample
    assert "theta = 1" in finding.reason
    assert example.claimed / example.reference == pytest.approx(example.inputs["theta"])


@pytest.mark.parametrize("time", ["y", "t"])
def test_a_densitys_factor_may_depend_on_the_parameter(time):
    found = [
        identity(f"exp(-{rate}*{time})", f"pdf({time})", up_to="factor", constants={"t": 2})
        for rate in ("theta", "2*theta")
    ]
    assert [one.verdict for one in found] == ["holds", "refuted"]


def test_a_formula_is_not_judged_where_no_lifetime_can_lie():
    assert identity("1 - t/theta", "survival(t)", UNIFORM).verdict == "holds"
    assert identity("cdf(-p*theta)", "p", UNIFORM).verdict == "refuted"


def test_a_series_that_diverges_somewhere_needs_a_condition():
    series = "sum((-theta)^j, j, 0, inf)"
    assert "diverges" in identity(series, "1/(1 + theta)").reason
    assert identity(series, "1/(1 + theta)", when="theta < 1").verdict == "holds"


def test_a_binomial_series_cut_off_as_if_its_power_were_whole_is_refuted():
    assert identity("sum(binom(a, j)/2^j, j, 0, a)", "1.5^a").counterexample.inputs == {"a": 0.5}


@pytest.mark.parametrize("sides", [("1/theta", "I"), ("I", "1/theta")], ids=["definition", "formula"])
def test_a_bug_in_the_first_integrator_refutes_nothing(monkeypatch, sides):
    real = gauss_panels.Sums.add
    monkeypatch.setattr(
        gauss_panels.Sums, "add", lambda self, owner, value, *rest: real(self, owner, 1.01 * value, *rest)
    )
    assert (
        identity(*(side.replace("I", "integral(u*pdf(u), u, 0, inf)") for side in sides), at={"theta": 2}).verdict
        != "refuted"
    )


def test_an_inequality_that_fails_only_in_a_window_is_refuted():
    example = stated(formula="0.3", below="abs(log(theta/700))").counterexample
    assert 500 < example.inputs["theta"] < 950


def test_an_inequality_that_fails_only_just_is_refuted():
    assert stated(formula="theta*exp(-theta)", below="0.3675").verdict == "refuted"


def test_a_condition_that_admits_an_infinite_moment_is_too_wide():
    mgf = "theta/(theta - 2)", "integral(exp(2*u)*pdf(u), u, 0, inf)"
    assert [identity(*mgf, when=f"theta > {least}").verdict for least in (2, 1)] == ["holds", "undecided"]


def test_a_series_that_diverges_for_a_listed_constant_is_refuted():
    assert identity("sum(a^j, j, 0, inf)/theta", "1/((1 - a)*theta)").counterexample.inputs["a"] == 3


def test_the_function_with_no_value_is_named():
    finding = stated(quantity="median", formula="chi2_ppf(2*(d + a), 0.5)/(2*(T + b))")
    assert (finding.verdict, "chi2_ppf(…) has no value" in finding.reason) == ("refuted", True)


def test_a_count_of_terms_is_not_expected_to_take_fractions():
    finite = "sum(binom(r, j)*factorial(j)/theta^j, j, 0, r)"
    finding = identity(finite, "integral((1 + u)^r*pdf(u), u, 0, inf)", constants={"r": 3})
    assert (finding.verdict, finding.reason) == ("holds", None)


def test_an_e_bayes_estimator_with_two_hyperparameters():
    averaged = "integral(integral(posterior_mean(theta)*a^1.5*(1 - a)^0.5/beta(2.5, 1.5), a, 0, 1), b, 0, 2)/2"
    found = [identity(f"(d + {mean})/2*log(1 + 2/T)", averaged) for mean in ("5/8", "3/8")]
    assert [one.verdict for one in found] == ["holds", "refuted"]


def test_a_hierarchical_estimator_with_two_hyperparameters():
    def averaged(text):
        return f"integral(integral(b^a/gamma(a)*{text}, a, 0, 1), b, 0, 2)"

    given = with_model(prior=averaged("theta^(a - 1)*exp(-b*theta)"))
    top, bottom = (averaged(f"gamma(d + a + {r})/(T + b)^(d + a + {r})") for r in (1, 0))
    claims = [Claim(label="", formula=f"{top}/{bottom}", equals="posterior_mean(theta)")]
    assert Verifier(replace(given, claims=claims), 1, mcmc=False).finding(0, math.inf).verdict == "holds"


def test_a_tie_fails_only_a_strict_inequality():
    risks = {
        "formula": "sampling_mean((T/d - 1/theta)^2)",
        "below": "1/(d*theta^2)",
        "at": {"n": 9, "d": [2, 9], "theta": 3},
    }
    loose, strict = stated(**risks), stated(**risks, strictly=True)
    assert (loose.verdict, loose.reason) == ("holds", "The two sides are equal at every setting.")
    assert (strict.verdict, "Fails at 2 of 2 settings" in strict.reason) == ("refuted", True)


@pytest.mark.parametrize("censoring", ["none", "type-II"])
def test_a_density_with_no_cdf(censoring):
    given = replace(with_model(cdf=None, censoring=censoring), constants={"a": 2.5, "b": 3})
    claims = [Claim(label="", quantity="mean", formula=f"(d + a + {slip})/(T + b)") for slip in (0, 0.001)]
    assert [one.verdict for one in verify(replace(given, claims=claims), mcmc=False, repairs=False).claims] == [
        "holds",
        "refuted",
    ]


def test_a_narrow_density_with_no_cdf_is_not_blamed_for_one():
    pdf, line = "exp(-(x - theta)^2/(2*s^2))/(s*sqrt(2*pi))", ("-inf", "inf")
    model = Model(parameter="theta", pdf=pdf, parameter_range=line, x_range=line)
    given = ClaimSet(model=model, constants={"s": 1e-6}, claims=[])
    found = [identity(f"n*(mean(x) - theta)/s^{power}", "diff(loglik(), theta)", given) for power in (2, 1)]
    assert [one.verdict for one in found] == ["holds", "refuted"]


def test_a_cdf_whose_integral_diverges_is_refused():
    with pytest.raises(InvalidInput, match="the cdf's integral or series could not be computed"):
        verify(with_model(cdf="integral(theta*exp(theta*u), u, x, inf)"), mcmc=False)


def test_the_new_words_stay_free_as_names_of_constants():
    names = dict.fromkeys(("mean", "inf", "diff", "pdf", "prior", "at", "integral", "y"), 2)
    assert identity(f"sum(j, j, 1, inf) + {' + '.join(names)}", "19", constants=names).verdict == "holds"


def test_a_risk_under_progressive_censoring_is_read_and_judged_at_every_scale():
    model = Model(
        parameter="theta",
        pdf="theta*c/x*log(x/k)^(c - 1)*exp(-theta*log(x/k)^c)",
        cdf="1 - exp(-theta*log(x/k)^c)",
        x_range=["k", "inf"],
        censoring="progressive",
    )
    given = ClaimSet(model=model, constants={"c": [0.8, 2], "k": [2, 0.5]}, define={"T": "sum((1 + R)*log(x/k)^c)"})
    risk = {"quantity": "risk", "estimator": "(d - 1)/T", "loss": "squared"}
    finding = stated(given, formula=r"$R(\hat\theta) = \frac{\theta^2}{d - 1}$", **risk)
    example = finding.counterexample
    assert finding.verdict == "refuted"
    assert example.reference == pytest.approx(example.inputs["theta"] ** 2 / (example.inputs["d"] - 2), rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "averaged"),
    [("n*cdf(tau)", "d"), ("2*n/theta*gammainc(3, theta*tau)", "sum(x)")],
    ids=["count", "times"],
)
def test_a_type_one_average_is_right_where_one_minus_survival_cancels(formula, averaged):
    model = Model(
        parameter="theta",
        pdf="theta^2*x*exp(-theta*x)",
        survival="(1 + theta*x)*exp(-theta*x)",
        censoring="type-I",
        stop_time="tau",
    )
    given = ClaimSet(model=model, constants={"tau": [0.8, 2]})
    assert identity(formula, f"sampling_mean({averaged})", given).verdict == "holds"
