import pytest

from tests.validation.claims.exponential import judged, with_model
from tests.validation.claims.unseen_models import UNSEEN

pytestmark = pytest.mark.no_pymc


def test_a_plain_right_formula_needs_no_remark():
    finding = judged("mean", "(d + a)/(T + b)")
    assert (finding.verdict, finding.reason) == ("holds", None)
    assert "n from 1 to 300" in finding.tried


@pytest.mark.parametrize(
    "formula",
    [
        "(d + a)/(min(T, 1e40) + b)",
        "(min(d, 700) + a)/(T + b)",
        "(d + a + max(0, 1 - abs(n - 17)))/(T + b)",
        "(d + a)/(T + b) * (1 + max(0, 1 - abs(T - 5000)/2000))",
    ],
)
def test_a_part_that_no_usual_trial_reaches_is_sought_out(formula):
    assert judged("mean", formula).verdict == "refuted"


def test_a_part_that_nothing_reaches_is_reported():
    finding = judged("mean", "(d + a)/(T + b) + max(0, 1e-9 - abs(T - 51.234567))")
    assert (finding.verdict, "stayed untested" in finding.reason) == ("holds", True)


def test_a_constant_that_the_formula_leaves_out_is_noticed():
    finding = judged("mean", "(d + 2)/(T + b)", constants={"a": 2})
    assert (finding.verdict, "wrong at a = " in finding.reason) == ("holds", True)


@pytest.mark.parametrize(("estimator", "is_simulated"), [("sum(x)", False), ("sum(abs(x))", True)])
def test_a_small_error_does_not_hold_even_below_the_reach_of_simulation(estimator, is_simulated):
    given = with_model(censoring="type-I", stop_time="t0")
    exact = "n*(1 - exp(-theta*t0)*(1 + theta*t0))/theta - theta"
    right, nudged = (
        judged("bias", f"{factor}({exact})", estimator=estimator, given=given, constants={"t0": 2})
        for factor in ("", "1.000001*")
    )
    assert (right.verdict, "simulation" in str(right), nudged.verdict != "holds") == ("holds", is_simulated, True)


def test_a_rare_event_that_simulation_never_draws_refutes_nothing():
    # The estimator is 1 only if a lifetime passes √200, which at θ near 1 no simulated test sees.
    finding = judged(
        "bias",
        "1 - erf(sqrt(200/theta))^n - theta",
        estimator="(1 + sign(max(x) - sqrt(200)))/2",
        given=UNSEEN["half-normal"],
    )
    assert finding.verdict != "refuted"


def test_lifetimes_too_close_to_a_bound_for_floating_point_refute_nothing():
    given = with_model(pdf="theta*(1 - x)^(theta - 1)", cdf="1 - (1 - x)^theta", x_range=(0, 1), censoring="none")
    exact = "2*(n*theta/2)^(n/2)*besselk(n, 2*sqrt(n*theta/2))/gamma(n)"
    finding = judged("bias", f"{exact} - theta", estimator="exp(n/2/sum(log(1 - x)))", given=given)
    assert finding.verdict == "holds"


def test_an_approximation_that_fails_only_with_many_failures_at_one_constant():
    assert (
        judged("mean", "(d + a)/(T + b) * (1 + exp(d - 300)*(b - 1)/1e5)", constants={"b": [4, 1]}).verdict == "refuted"
    )


def test_a_bound_that_only_several_failures_can_reach():
    given = with_model(pdf="exp(-x/theta)/theta", cdf="1 - exp(-x/theta)", prior="1", parameter_range=(1.7e-5, 3.7e-5))
    capped, uncapped = "min(1/1.7e-5, max(1/3.7e-5, (d - 2)/T))", "max(1/3.7e-5, (d - 2)/T)"
    assert [judged("mode", one, of="1/theta", given=given).verdict for one in (capped, uncapped)] == [
        "holds",
        "refuted",
    ]
