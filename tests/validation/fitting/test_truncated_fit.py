import json

import numpy as np
import pytest
from rich.console import Console
from scipy import integrate, stats

from analytic import ImproperPosterior, LifeData
from validation import fit
from validation.reports import as_html, as_json, terminal

TIMES, FAILED = np.array([410, 655, 720, 980, 1100]), [1, 1, 0, 1, 1]
PUMPS = LifeData(TIMES, FAILED, entries=[300, 500, 600, 800, 900])


def test_the_routes_agree_on_the_known_example():
    result = fit(PUMPS, at=500)
    assert result.verdict == "agree"
    assert result.parameters["sigma"].mle == pytest.approx(376.82, abs=0.005)


def test_the_routes_agree_when_units_enter_just_before_they_leave():
    brief = LifeData(1e9 * TIMES, FAILED, 3, entries=1e9 * TIMES * (1 - 1e-13))
    result = fit(brief, family="weibull:3.5", censor_prior="jeffreys").check
    assert result.verdict == "agree"
    assert all(one.quadrature is not None for one in result.comparisons)


def test_burr_x_takes_entry_times_given_a_proper_prior():
    def density(shape):
        law = stats.exponweib(shape, 2, scale=1000)
        logs = np.where(FAILED, law.logpdf(TIMES), law.logsf(TIMES)) - law.logsf(PUMPS.entries)
        return np.exp(logs.sum()) * stats.gamma.pdf(shape, 2)

    mean = integrate.quad(lambda shape: shape * density(shape), 0, 60, epsabs=0)[0]
    mean /= integrate.quad(density, 0, 60, epsabs=0)[0]
    result = fit(PUMPS, family="burr-x:0.001", prior="gamma:2,1", mcmc=False)
    assert result.parameters["shape"].mean == pytest.approx(mean, rel=1e-7)
    with pytest.raises(ImproperPosterior, match="no unit was observed from new"):
        fit(PUMPS, family="burr-x:0.001")


def test_each_report_says_how_many_entered_late():
    result, console = fit(PUMPS, units=8, mcmc=False), Console(width=100)
    with console.capture() as captured:
        terminal.fit(console, result, verbose=False)
    first_line = "8 units: 4 failed, 4 still running; 5 entered late"
    assert first_line in captured.get().splitlines()[0]
    assert first_line in as_html.render("fit", result, 1)
    assert json.loads(as_json.render(as_json.fit(result), 1))["data"] == {
        "failures": 4,
        "censored": 4,
        "entered_late": 5,
    }
    assert as_json.fit(fit(TIMES, FAILED, mcmc=False))["data"] == {"failures": 4, "censored": 1}
