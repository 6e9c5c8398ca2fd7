import math
from dataclasses import replace
from importlib import resources

import pytest

from analytic import InvalidInput, LifeData
from tests.validation.claims.exponential import EXPONENTIAL, judged, with_model
from tests.validation.claims.unseen_models import UNSEEN, claim
from validation import ClaimSet, Model, claim_tests, verify
from validation.expressions.log_numbers import LogNumber
from validation.models.lifetime import Lifetime

EXAMPLES = resources.files("validation") / "examples"


@pytest.mark.no_pymc
@pytest.mark.parametrize("name", UNSEEN)
def test_right_formulas_hold_and_one_part_in_a_million_is_refuted(name):
    stated = UNSEEN[name]
    assert [str(one) for one in verify(stated, mcmc=False, repairs=False).claims if one.verdict != "holds"] == []
    nudged = [
        replace(
            one, **{part: f"1.000001*({getattr(one, part)})" for part in ("formula", "upper") if getattr(one, part)}
        )
        for one in stated.claims
        if one.quantity != "mse"
    ]
    assert [
        str(one)
        for one in verify(replace(stated, claims=nudged), mcmc=False, repairs=False).claims
        if one.verdict != "refuted"
    ] == []


@pytest.mark.parametrize(
    "name", ["lomax", "lognormal location", "a parameter between 0 and 1", "a guarantee time", "lognormal spread"]
)
def test_nuts_confirms_the_reference(name):
    result = verify(replace(UNSEEN[name], claims=UNSEEN[name].claims[:2]))
    assert [one.verdict for one in result.reference_checks] == ["agree"] * 3
    assert result.verdict == "holds"


def test_a_reference_that_nuts_contradicts_decides_nothing(monkeypatch):
    monkeypatch.setattr(Lifetime, "prior", lambda self, theta, of_data=None: LogNumber.of(theta) ** 6)
    (finding,) = verify(EXPONENTIAL).claims
    assert finding.verdict == "undecided"
    assert "NUTS did not confirm" in finding.reason


@pytest.mark.parametrize("name", ["starter", "derivation", "weibull", "pareto", "uniform", "lindley"])
def test_the_worked_examples_hold(name):
    assert verify(EXAMPLES / f"{name}.toml", mcmc=False).verdict == "holds"


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        ("2*(d + a)/(T + b)", "2 times the right value"),
        ("(d + 1/2)/(T + b)", "special case a = 1/2"),
        ("(n + a)/(T + b)", "only without censoring"),
        ("(d + a - 1)/(T + b)", "vanishes as n grows"),
    ],
)
def test_a_refutation_has_a_small_counterexample_and_a_hint(formula, hint):
    finding = judged("mean", formula)
    inputs = finding.counterexample.inputs
    assert (finding.verdict, inputs["n"] <= 4) == ("refuted", True)
    assert finding.counterexample.reference == pytest.approx(
        (inputs["d"] + inputs["a"]) / (sum(inputs["x"] + inputs["xc"]) + inputs["b"])
    )
    assert hint in finding.hint


def test_an_error_that_shows_only_in_large_samples_is_found():
    assert judged("mean", "(min(d, 100) + a)/(T + b)").verdict == "refuted"


def test_a_number_for_what_never_exists_is_refuted_with_that_reason():
    finding = judged("estimate", "T/d", loss="linex:-1", of="1/theta")
    assert (finding.verdict, finding.counterexample.reference) == ("refuted", None)
    assert "does not exist" in finding.reason


def test_an_unsure_reference_is_undecided():
    finding = judged(
        "estimate", "(d + a)/(T + b)", loss="(estimate - theta)^2 + (estimate - 1/theta)^2", of="exp(-theta)"
    )
    assert finding.verdict == "undecided"
    random = replace(with_model(censoring="random"), claims=[claim("bias", "0", estimator="d/T")])
    assert "not stated" in verify(random, mcmc=False, repairs=False).claims[0].reason


def test_a_wrong_sampling_risk_is_refuted_by_integral_or_by_simulation():
    assert judged("mse", "1.00001*theta^2/(d - 2)", estimator="(d - 1)/T").verdict == "refuted"
    assert judged("mse", "theta^2/(d - 2)", estimator="(d - 1)/T").verdict == "holds"
    maxwell = replace(UNSEEN["maxwell"], claims=[claim("mse", "2*theta^2/(3*n - 1)", estimator="2*sum(x^2)/(3*n)")])
    assert verify(maxwell, mcmc=False).verdict == "refuted"


def test_a_risk_formula_is_not_held_to_a_test_so_small_that_the_estimator_is_a_constant():
    assert judged("mse", "theta^2/(d - 2)", estimator="1 + (d - 1)/T", of="1 + theta").verdict == "holds"
    assert judged("bias", "1 - theta", estimator="1").verdict == "holds"


def test_the_risk_of_any_estimator_is_exact_in_the_smallest_tests():
    # The later of two exponential lifetimes is the sum of two, with rates 2θ and θ; of n, of n such.
    harmonic = "(digamma(n + 1) - digamma(1) - 1)/theta"
    claims = [claim("bias", f"{factor}*{harmonic}", estimator="max(x)", of="1/theta") for factor in (1, 1.00001)]
    right, wrong = verify(
        replace(with_model(censoring="none"), define={}, claims=claims), mcmc=False, repairs=False
    ).claims
    assert (right.verdict, wrong.verdict, wrong.counterexample.inputs["n"]) == ("holds", "refuted", 2)


@pytest.mark.parametrize(
    ("censoring", "formula", "definition"),
    [
        ("type-II", "(r + a)/(T + b)", 'r = "d"'),
        ("type-I", "(d + a)/(sum(x) + (n - d)*r + b)", 'r = "max(xc)"'),
        ("type-II", "(d + a)/(sum(x) + (r - d)*max(x) + b)", 'r = "n"'),
    ],
)
def test_a_right_formula_is_not_refuted_for_listing_the_tests_own_size_as_a_constant(censoring, formula, definition):
    stated = replace(with_model(censoring=censoring), claims=[claim("mean", formula), claim("mean", f"2*{formula}")])
    right, wrong = verify(
        replace(stated, constants={**stated.constants, "r": [3, 5]}), mcmc=False, repairs=False
    ).claims
    assert (right.verdict, definition in right.reason, wrong.verdict) == ("undecided", True, "refuted")
    advised = replace(stated, define={**stated.define, "r": definition.split('"')[1]})
    assert verify(advised, mcmc=False, repairs=False).claims[0].verdict == "holds"


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"pdf": "2*theta*exp(-theta*x)"}, "integrates to 2"),
        ({"cdf": "exp(-theta*x)"}, "does not match"),
        ({"pdf": "theta*exp(theta*x)"}, "no finite integral"),
        ({"prior": "exp(theta^2)"}, "improper"),
        ({"prior": "-theta"}, "negative"),
    ],
)
def test_a_faulty_model_is_reported_as_such(changes, fault):
    with pytest.raises(InvalidInput, match=f"no claim was judged.*{fault}"):
        verify(with_model(**changes), mcmc=False)


def test_rounding_in_the_model_refutes_no_formula():
    stated = UNSEEN["exponentiated lindley"]
    (finding,) = verify(replace(stated, claims=stated.claims[:1]), mcmc=False, data=LifeData([1e-14, 1])).claims
    assert finding.verdict == "holds"


def test_a_prior_that_needs_a_few_failures_is_fine():
    stated = replace(with_model(prior="theta^-6"), claims=[claim("mean", "(d - 5)/T")])
    assert verify(stated, mcmc=False).verdict == "holds"


def test_formulas_may_be_python_functions():
    def density(theta, d, a, b, T):
        return math.exp((d + a) * math.log(theta * (T + b)) - math.lgamma(d + a) - theta * (T + b)) / theta

    claims = [
        claim("posterior-pdf", density),
        claim("mse", lambda theta, d: theta**2 / (d - 2), estimator=lambda d, T: (d - 1) / T),
        claim("mean", lambda x, a, b: (len(x) + a) / (x.sum() + b)),
    ]
    stated = replace(EXPONENTIAL, define={"T": lambda x, xc: x.sum() + xc.sum()}, claims=claims)
    assert [one.verdict for one in verify(stated, mcmc=False, repairs=False).claims] == ["holds", "holds", "refuted"]


def test_a_python_function_is_not_blamed_for_floating_point():
    def variance(d, a, b, T):
        return ((T + b) / (T + b + 2)) ** (d + a) - ((T + b) / (T + b + 1)) ** (2 * (d + a))

    assert judged("variance", variance, of="exp(-theta)").verdict == "holds"
    assert judged("mean", lambda d, a, b, T: 1.000001 * (d + a) / (T + b)).verdict == "refuted"


def test_values_beyond_floating_point_are_told_apart_and_printed():
    finding = judged("mean", "(d + a + 1)/(T + b)*exp(-1000)", of="theta*exp(-1000)")
    assert (finding.verdict, finding.counterexample.reference) == ("refuted", None)
    assert "e-43" in str(finding)


def test_an_error_that_is_small_only_beside_a_distant_origin_is_refuted():
    normal = Model(
        parameter="mu",
        pdf="exp(-(x - mu)^2/2)/sqrt(2*pi)",
        cdf="Φ(x - mu)",
        prior="1",
        x_range=(-math.inf, math.inf),
        parameter_range=(-math.inf, math.inf),
    )
    claims = [claim("mean", f"sum(x)/n + 1e7 + {shift}/n", of="mu + 1e7") for shift in (0, 0.3)]
    assert [one.verdict for one in verify(ClaimSet(model=normal, claims=claims), mcmc=False, repairs=False).claims] == [
        "holds",
        "refuted",
    ]


def test_own_data_are_tried_too():
    stated = replace(EXPONENTIAL, claims=[claim("mean", lambda n, d, a, b, T: (d + a + (n == 17)) / (T + b))])
    assert verify(stated, mcmc=False).verdict == "holds"
    (finding,) = verify(stated, mcmc=False, data=LifeData.type_ii([2e6, 3e6], units=17)).claims
    assert finding.counterexample.inputs["x"] == [2e6, 3e6]
    with pytest.raises(InvalidInput, match="cannot come from"):
        verify(stated, mcmc=False, data=LifeData([1, 2], [0, 1]))


def test_a_claim_file_runs_as_one_test_for_each_claim():
    wrong, right = claim_tests(EXAMPLES / "salman.toml")
    right.assert_holds()
    with pytest.raises(AssertionError, match=r"\(26\) as printed: refuted"):
        wrong.assert_holds()


def test_a_model_whose_tails_pass_floating_point_is_accepted():
    log_cauchy = Model(
        parameter="m",
        pdf="1/(pi*x*(1 + (log(x) - m)^2))",
        cdf="1/2 + arctan(log(x) - m)/pi",
        parameter_range=(-math.inf, math.inf),
    )
    stated = ClaimSet(model=log_cauchy, claims=[claim("mle", "sum(log(x))", when="n == 1")])
    assert verify(stated, mcmc=False).verdict == "holds"
    # Two log-times have their midpoint as the MLE only while they are less than 2 apart.
    for edge, verdict in ((2, "holds"), (2.02, "refuted")):
        when = f"n == 2 and log(max(x)/min(x)) < {edge}"
        assert judged("mle", "sum(log(x))/2", when=when, given=stated).verdict == verdict
    with pytest.raises(InvalidInput, match="fails its own check"):
        verify(replace(stated, model=replace(log_cauchy, pdf=f"1.01*{log_cauchy.pdf}")), mcmc=False)


def test_a_density_whose_factor_underflows_near_zero_passes_the_models_check():
    tail = "1 - exp(-x^5)"
    model = Model(parameter="a", pdf=f"5*a*x^4*exp(-x^5)*({tail})^(a - 1)", cdf=f"({tail})^a", prior="1/a")
    assert judged("mean", f"-n/sum(log({tail}))", given=ClaimSet(model=model, claims=[])).verdict == "holds"
