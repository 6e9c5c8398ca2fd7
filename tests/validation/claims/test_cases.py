"""Claim files aimed at the weak spots of a numerical checker. The labels are model-labelled, and checked by mpmath."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from validation import verify
from validation.claims.claim_file import load_claims

CASES = Path(__file__).parent / "cases"
LABELLED = """data-scale prior-bound no-failures predictive-piece underflow mode-at-bound unsure-hidden
    pdf-of-reliability degroot-reliability tiny-reliability one-minus-betainc one-minus-gammainc spike-and-slab
    flat-peak rare-event rounded-constant rounded-pdf balanced-loss empirical-bayes infinite-mean-inverse-gaussian
    infinite-mean-normal infinite-mean-printed divergent-double-series broken-series jointly-extreme rare-data ties"""

pytestmark = pytest.mark.no_pymc


@cache
def findings(name):
    return verify(CASES / f"{name}.toml", mcmc=False, repairs=False).claims


def changed(name, index=0, **fields):
    stated = load_claims(CASES / f"{name}.toml")
    return verify(replace(stated, claims=[replace(stated.claims[index], **fields)]), mcmc=False, repairs=False).claims[
        0
    ]


@pytest.mark.parametrize("name", LABELLED.split())
def test_right_claims_hold_and_wrong_ones_are_refuted(name):
    for finding in findings(name):
        assert finding.verdict == {"right": "holds", "wrong": "refuted"}[finding.label.split()[0]], str(finding)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("data-scale", {"formula": "(b + sum(x^c) + sum(xc^c))/(d + a - 1)"}),
        ("prior-bound", {"formula": "A/(A - 1)*max(b, max(x))"}),
        ("no-failures", {"formula": "(d + a)/(b + T)"}),
        ("predictive-piece", {"formula": "A/(A + 1) * Mx^A / max(y, Mx)^(A + 1)"}),
        ("underflow", {"formula": "exp(-d*t^2/T)"}),
        ("mode-at-bound", {"formula": "min(hi, max(lo, n/T))"}),
        ("unsure-hidden", {"formula": "sign(m)*max(abs(m) - l*v, 0)"}),
        ("flat-peak", {"formula": "min(x) + 1/2"}),
        ("conditional-piece", {"when": "y > max(x)"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_mended_claims_hold(name, fields):
    assert changed(name, **fields).verdict == "holds"


def test_a_point_just_off_a_plateau_is_refuted():
    assert changed("flat-peak", formula="min(x) + 0.50001").verdict == "refuted"


def test_counterexamples_carry_the_right_values():
    spike, none = findings("spike-and-slab")[1].counterexample, findings("no-failures")[0].counterexample
    assert (spike.inputs["x"], spike.reference) == ([1], pytest.approx(0.5494405013284276, rel=1e-10))
    assert (none.inputs["d"], none.reference) == (0, pytest.approx(2 / (1 + none.inputs["n"])))
    assert all(one.counterexample.claimed > 0 < one.counterexample.reference for one in findings("underflow"))


def test_constants_that_hide_mistakes_are_named():
    linex, mean = findings("constants-all-one")
    assert "a = 1, b = 1, k = 1" in linex.reason
    assert "`b` for `a`" in mean.reason
    assert "wrong at" in mean.reason


def test_a_rounded_constant_gets_a_note():
    assert "1.96 as normal_ppf(0.975)" in findings("rounded-constant")[0].reason
    assert "3.1416 as pi" in findings("rounded-pdf")[0].reason


def test_a_hint_that_is_false_at_other_scales_is_not_printed():
    (finding,) = findings("false-hint")
    assert (finding.verdict, finding.hint) == ("refuted", None)


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("mode-of-a-kink", "undecided"),
        ("slow-besselk", "refuted"),
        ("slow-loss", "refuted"),
        ("conditional-piece", "refuted"),
    ],
)
def test_awkward_claims_get_a_verdict(name, verdict):
    assert findings(name)[0].verdict == verdict


def test_removals_listed_as_a_constant_get_a_hint_that_names_the_plan():
    assert 'censoring = "progressive"' in findings("removals-as-constant")[0].hint
