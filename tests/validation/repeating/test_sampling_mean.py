import pytest

from analytic import Bayes, Exponential, SamplingDistribution, TypeI, priors
from tests.validation.claims.exponential import identity, with_model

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
        ("n/theta^2", "(T - sampling_mean(T))^2"),
        ("2*(theta*n*900)^(n/2)*besselk(n, 2*sqrt(theta*n*900))/gamma(n)", "exp(-900*n/T)"),
    ],
    ids=["a chance", "a variance", "a mean that underflows"],
)
def test_what_depends_on_the_total_is_exact(formula, body):
    finding = identity(formula, f"sampling_mean({body})", COMPLETE)
    assert (finding.verdict, "simulation" in str(finding)) == ("holds", False)


def test_a_rare_event_of_one_unit_is_not_taken_for_one_of_the_total():
    chance = "1 - (1 - exp(-90*theta))^n"
    assert identity(chance, "sampling_mean(max(sign(x[n] - 90), 0))", COMPLETE, at={"theta": 1}).verdict != "refuted"


def test_random_censoring_leaves_it_undecided():
    finding = identity("n/theta", "sampling_mean(T)", with_model(censoring="random"))
    assert (finding.verdict, "censoring times" in finding.reason) == ("undecided", True)
