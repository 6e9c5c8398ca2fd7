"""The fits share one Weibull structure where they can, as each costs a compilation."""

from dataclasses import replace

import numpy as np
import pytest

from analytic import LifeData
from tests.validation.fitting.stated.references import FLEET, PUMPS, inspected_sample
from validation import fit
from validation.fitting.stated import likelihood, posterior

pytestmark = pytest.mark.xdist_group("stated")

COARSE = 0.15


def wrong(result):
    assert (result.verdict, result.check.blame) == ("disagree", None)
    return {one.quantity for one in result.check.comparisons if one.verdict == "disagree"}


def test_the_routes_agree_on_a_funnel_and_on_its_mle():
    result = fit(FLEET, family="weibull", at=1000)
    assert (result.verdict, result.routes) == ("agree", ("quadrature", "mcmc"))
    compared = {one.quantity for one in result.check.comparisons}
    assert {"shape: MLE", "scale: MLE", "shape: mean", "reliability at 1000: mean"} <= compared
    assert "scale: mean" not in compared


def test_a_quantile_whose_error_bar_spans_decades_is_not_accused():
    data = LifeData([70, 138, 579, 640, 650, 666, 761, 768], [1, 1, 0, 0, 0, 0, 0, 0])
    check = fit(data, family="weibull", level=0.98).check
    (lower,) = (one for one in check.comparisons if one.quantity == "B10 life: 98%, lower")
    assert (check.verdict, lower.quadrature < 1e-80) == ("agree", True)
    assert lower.tolerance >= lower.quadrature * (1 - 1e-3)


def test_the_routes_agree_on_inspection_data():
    assert fit(inspected_sample(30), family="burr-x", resolution=COARSE).verdict == "agree"


def test_the_routes_agree_where_survivals_cancel_far_out():
    late = LifeData([25, 31, 38, 44, 50, 36], [1, 1, 1, 1, 0, 1], entries=[10, 12, 20, 15, 22, 18])
    assert fit(late, family="lognormal", prior="sigma=lognormal:-1,0.5", resolution=COARSE).verdict == "agree"


def test_the_report_says_that_two_routes_stand_behind_it(cli):
    ran = cli("fit", "-", "--family", "weibull", "--resolution", COARSE, stdin="410\n655\n720\n980+\n")
    assert (ran.status, ran.err) == (0, "")
    assert "two routes stand behind these figures" in " ".join(ran.out.split())


def test_survivors_that_quadrature_loses_are_caught(monkeypatch):
    right = likelihood.Likelihood.of

    def fewer_survivors(statement, data):
        whole = right(statement, data)
        tally = likelihood.tally_of("xc")
        return replace(whole, vectors={**whole.vectors, tally: whole.vectors[tally] / 2})

    monkeypatch.setattr(likelihood.Likelihood, "of", fewer_survivors)
    assert {"scale: MLE", "shape: mean"} <= wrong(fit(PUMPS, family="weibull", resolution=COARSE))


def test_an_mle_that_is_a_little_off_is_caught(monkeypatch):
    right = posterior.StatedPosterior.mle
    monkeypatch.setattr(
        posterior.StatedPosterior, "mle", lambda self, label: right(self, label) * np.where(label == "shape", 1.002, 1)
    )
    assert wrong(fit(PUMPS, family="weibull", resolution=COARSE)) == {"shape: MLE"}
