"""The settings of a caller's libraries change no result, and are as they were afterwards."""

import decimal
import threading
import warnings
from contextlib import contextmanager
from dataclasses import replace

import flint
import numpy as np
import pytest
from scipy import special, stats

import analytic
from analytic.caller_state import shielded
from validation import Claim, ClaimSet, Model, check, claim_tests, fit, suite, verify

MODEL = Model(parameter="r", pdf="r*exp(-r*x)", prior="1/r")
CLAIMS = ClaimSet(
    model=MODEL,
    claims=[
        Claim(label="right", quantity="quantile", formula="chi2_ppf(p, 2*n)/(2*sum(x))"),
        Claim(label="wrong", quantity="mean", formula="(n + 1)/sum(x)"),
        Claim(label="rounded", quantity="mean", formula="n/sum(x)*3.14159/pi"),
    ],
)
TIMES = [0.7, 1.9, 2.4, 3.3, 5.1, 6.0]


def state():
    return flint.ctx.prec, flint.ctx.cap, np.geterr(), special.geterr(), list(warnings.filters), decimal.getcontext()


@contextmanager
def strict_caller():
    before = flint.ctx.prec, flint.ctx.cap
    flint.ctx.prec, flint.ctx.cap = 20, 1
    try:
        with (
            np.errstate(all="raise"),
            special.errstate(all="raise"),
            warnings.catch_warnings(action="error"),
            decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]),
        ):
            strict = state()
            yield
            assert state() == strict
    finally:
        flint.ctx.prec, flint.ctx.cap = before


def test_verdicts_are_the_same():
    with strict_caller():
        found = verify(CLAIMS, mcmc=False)
    assert [one.verdict for one in found.claims] == ["holds", "refuted", "holds"]
    assert found.claims == verify(CLAIMS, mcmc=False).claims


def test_a_lazy_test_is_shielded_when_it_is_run():
    (test,) = claim_tests(replace(CLAIMS, claims=CLAIMS.claims[:1]))
    with strict_caller():
        assert test.finding().verdict == "holds"


@pytest.mark.parametrize("family", ["rayleigh", "weibull"])
def test_a_fit_and_its_later_answers_are_the_same(family):
    def figures():
        found = fit(TIMES, family=family, mcmc=False)
        late = found.posterior.reliability(40.0)
        return found.b10, late.mean(), late.equal_tailed(), found.posterior.predictive().sf(1e4)

    with strict_caller():
        strict = figures()
    assert strict == figures()


def test_a_closed_form_may_underflow():
    with strict_caller():
        far = analytic.posterior(analytic.LifeData(TIMES), analytic.Exponential("rate")).sf([0.5, 1e4])
    assert far == pytest.approx(stats.gamma(len(TIMES), scale=1 / sum(TIMES)).sf([0.5, 1e4]))


def test_a_check_with_nuts_agrees():
    with strict_caller():
        assert [one.verdict for one in check(suite("ahmed")[:1])] == ["agree"]


def test_a_refusal_restores_the_settings():
    with strict_caller(), pytest.raises(analytic.InvalidInput):
        verify(ClaimSet(model=MODEL, claims=[]))


def test_the_call_that_ends_first_leaves_the_settings_to_the_other_thread():
    has_started, may_end, seen = threading.Event(), threading.Event(), []

    @shielded
    def outlasting():
        has_started.set()
        may_end.wait(60)
        seen.append(flint.ctx.prec)

    other = threading.Thread(target=outlasting)
    with strict_caller():
        shielded(lambda: (other.start(), has_started.wait(60)))()
        may_end.set()
        other.join()
    assert seen == [53]
