import pytest

from analytic import Bayes, Exponential, SamplingDistribution, TypeI, priors
from tests.validation.claims.exponential import identity, stated, with_model

pytestmark = pytest.mark.no_pymc

STOPPED = with_model(censoring="type-I", stop_time=1.5)
COMPLETE = with_model(censoring="none")


@pytest.mark.parametrize("units", [3, 100])
def test_a_type_one_risk_is_exact(units):
    bayes = Bayes(priors.gamma(shape=3, rate=4))
    mse = SamplingDistribution(bayes, Exponential("rate"), 0.7, TypeI(units=units, stop_time=1.5)).mse()
    right, wrong = (
        identity(
            repr(mse * factor), "sampling_mean(((d + 3)/(T + 4) - theta)^2)", STOPPED, at={"n": units, "theta": 0.7}
        )
        for factor in (1, 1 + 2e-6)
    )
    assert (right.verdict, wrong.verdict) == ("holds", "refuted")


@pytest.mark.parametrize(
    ("formula", "body"),
    [
        ("gammaincc(n, theta*7)", "max(sign(T - 7), 0)"),
        ("gammainc(n, 1.05*n) - gammainc(n, 0.95*n)", "max(sign(0.05 - abs(theta*mean(x) - 1)), 0)"),
        ("n/theta^2", "(T - sampling_mean(T))^2"),
        ("2*(theta*n*900)^(n/2)*besselk(n, 2*sqrt(theta*n*900))/gamma(n)", "exp(-900*n/T)"),
    ],
    ids=["a chance", "a coverage", "a variance", "a mean that underflows"],
)
def test_what_depends_on_the_total_is_exact(formula, body):
    finding = identity(formula, f"sampling_mean({body})", COMPLETE)
    assert (finding.verdict, "simulation" in str(finding)) == ("holds", False)


def test_a_rare_event_of_one_unit_is_not_taken_for_one_of_the_total():
    chance = "1 - (1 - exp(-90*theta))^n"
    assert identity(chance, "sampling_mean(max(sign(x[n] - 90), 0))", COMPLETE, at={"theta": 1}).verdict != "refuted"


def test_an_estimate_put_in_for_the_parameter_stays_that_of_the_observed_test():
    assert identity("n", "mle(sampling_mean(theta*T))", COMPLETE).verdict == "holds"
    assert identity("n*T/theta", "at(sampling_mean(a*T), a, T)", COMPLETE).verdict == "holds"


def test_a_prior_that_swamps_ordinary_data_does_not_hide_which_total_matters():
    given = with_model(pdf="theta/x^2*exp(-theta/x)", cdf="exp(-theta/x)", censoring="none")
    risk = "b^a/gamma(a)*integral(prior()*sampling_mean(((n + a)/(sum(1/x) + b) - theta)^2), theta, 0, inf)"
    finding = identity("a*(a + 1)/(b^2*(n + a + 1))", risk, given, at={"n": 2, "a": 0.5, "b": 1e11})
    assert finding.verdict == "holds"


def test_an_mle_beyond_the_range_of_floats_is_not_taken_for_zero():
    given = with_model(pdf="x/theta*exp(-x^2/(2*theta))", cdf="1 - exp(-x^2/(2*theta))", censoring="none")
    keys = {"quantity": "risk", "loss": "precautionary", "estimator": "mle(theta)", "at": {"n": 3, "theta": 5}}
    assert stated(given, formula="theta/(n - 1)", **keys).verdict == "holds"


def test_a_loss_that_is_near_its_zero_where_floats_end_is_not_extrapolated():
    given = with_model(pdf="2*theta*x^(2*theta - 1)", cdf="x^(2*theta)", x_range=(0, 1), censoring="none")
    keys = {"quantity": "risk", "loss": "entropy:1", "estimator": "-2*sum(log(x))", "of": "1/theta"}
    finding = stated(given, formula="-digamma(1)", **keys, at={"n": 1, "theta": 0.0015})
    assert (finding.verdict, "could not be computed" in finding.reason) == ("undecided", True)


def test_a_wrong_risk_is_refuted_though_the_tail_falls_doubly_exponentially():
    exposure = "10*(exp(x/10) - 1)"
    given = with_model(
        pdf=f"theta*exp(x/10)*exp(-theta*{exposure})", cdf=None, survival=f"exp(-theta*{exposure})", censoring="none"
    )
    keys = {"quantity": "risk", "loss": "exp((estimate/theta - 1)/2) - (estimate/theta - 1)/2 - 1", "of": "1/theta"}
    formulas = [f"exp(-1/2)*(1 - 1/(2*(n + 2)))^(-n) - 1 + {top}/(n + 2)" for top in (1, 0)]
    found = [
        stated(given, formula=one, estimator=f"sum({exposure})/(n + 2)", **keys, at={"n": 2, "theta": 5})
        for one in formulas
    ]
    assert [one.verdict for one in found] == ["holds", "refuted"]


def test_the_chance_of_no_failure():
    assert identity("exp(-1.5*n*theta)", "sampling_mean(1 - sign(d))", STOPPED).verdict == "holds"


def test_a_loss_that_cancels_in_floats_refutes_nothing():
    exact = "exp(-k/theta)*(1 - k/(theta*(d + 1)))^(-d) + k/(theta*(d + 1)) - 1"
    keys = {"quantity": "risk", "loss": "linex:k", "estimator": "T/(d + 1)", "of": "1/theta"}
    assert stated(formula=exact, **keys, at={"k": 1e-7, "theta": [1e-6, 670]}).verdict != "refuted"


def test_a_simulated_comparison_that_fails_only_in_large_tests_is_refuted():
    shrunk, plain = (f"sampling_mean(({one} - 1)^2)" for one in ("mean(x^2)/4 + 0.7", "mean(x^2)/2"))
    finding = stated(COMPLETE, formula=shrunk, below=plain, at={"theta": 1})
    assert (finding.verdict, finding.counterexample.inputs["n"] > 30) == ("refuted", True)


def test_random_censoring_leaves_it_undecided():
    finding = identity("n/theta", "sampling_mean(T)", with_model(censoring="random"))
    assert (finding.verdict, "censoring times" in finding.reason) == ("undecided", True)
