"""Edits that would match, but say nothing of the paper's formula."""

from dataclasses import replace

import pytest

from tests.validation.claims.exponential import EXPONENTIAL
from tests.validation.claims.repairs.asking import repair_in
from validation import Claim, ClaimSet, Model, verify

NADARAJAH_HAGHIGHI = ClaimSet(
    model=Model(
        parameter="lambda",
        pdf="alpha*lambda*(1 + lambda*x)^(alpha - 1)*exp(1 - (1 + lambda*x)^alpha)",
        survival="exp(1 - (1 + lambda*x)^alpha)",
    ),
    constants={"alpha": [0.6, 2.5]},
    claims=[],
)


def test_a_time_outside_the_support_is_brought_back_and_not_left_there():
    repair = repair_in(NADARAJAH_HAGHIGHI, formula="cdf(((1 - log(2))^(1/alpha) - 1)/lambda)", equals="1/2")
    assert str(repair) == "cdf(((1 + log(2))^(1/alpha) - 1)/lambda)"
    assert repair_in(NADARAJAH_HAGHIGHI, formula="survival(-lambda*log(2))", equals="1/2") is None


def test_something_tiny_does_not_pass_for_zero():
    """With so many units, a/gamma(n) is within any tolerance of the mean of a score."""
    score = "integral(diff(pdf(u), theta), u, 0, inf)"
    assert str(repair_in(EXPONENTIAL, equals=score, formula="a", when="n >= 20")) == "0"


@pytest.mark.parametrize(
    "claim",
    [
        {"quantity": "mean", "formula": "posterior_mean(theta^2)"},
        {"quantity": "mle", "formula": "mle(theta) + 1"},
        {"equals": "pdf(y)", "formula": "cdf(y) + pdf(y)"},
        {"equals": "pdf(y)", "formula": "1"},
        {"equals": "b", "formula": "a"},
        {"equals": "0", "formula": "log(2 + y)"},
        {"equals": "exp(-theta*y)", "formula": "survival(-a*y)*cdf(a + y)^0"},
    ],
    ids=lambda claim: claim["formula"],
)
def test_the_question_is_not_given_as_the_answer(claim):
    assert repair_in(EXPONENTIAL, **claim) is None


def test_a_step_of_a_derivation_may_keep_its_operators():
    repair = repair_in(EXPONENTIAL, quantity="variance", formula="posterior_mean(theta^2) + posterior_mean(theta)^2")
    assert repair.changes == ("change the sign of `posterior_mean(theta)^2`",)


def test_a_part_that_was_always_idle_does_not_stand_in_the_way():
    given = replace(EXPONENTIAL, define={**EXPONENTIAL.define, "z": "normal_ppf(1/2)"})
    assert str(repair_in(given, quantity="mean", formula="(d - a)/(T + b) + z*b")) == "(d + a)/(T + b) + z*b"


def test_no_repair_turns_the_papers_sum_into_zero_and_pastes_a_definition_on():
    model = Model(
        parameter="theta",
        pdf="2*theta*exp(-x)*(1 - exp(-x))^(theta - 1)/(1 + exp(-x))^(theta + 1)",
        cdf="((1 - exp(-x))/(1 + exp(-x)))^theta",
        censoring="lower-records",
    )
    claim = Claim(label="it", quantity="mle", formula="-n/sum(log((1 - exp(-x))/(1 + exp(-x))))")
    stated = ClaimSet(model=model, define={"W": "log((1 + exp(-x[n]))/(1 - exp(-x[n])))"}, claims=[claim])
    (finding,) = verify(stated, mcmc=False).claims
    assert finding.verdict == "refuted"
    assert "/1 +" not in str(finding.repair)
