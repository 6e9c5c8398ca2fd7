import json

import numpy as np
import pytest
from rich.console import Console

from analytic import InvalidInput, LifeData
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


def test_burr_x_is_refused():
    with pytest.raises(InvalidInput, match="Burr X cannot take entry times"):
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
