"""One parameter with no closed form."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from analytic import LifeData
from tests.validation.fitting.stated.references import PUMPS, inspected_sample, log_likelihood
from validation import Model, fit

pytestmark = pytest.mark.no_pymc

LOSSES = ["squared", "absolute", "zero-one", "entropy:1", "linex:0.002"]


def test_a_stated_model_that_has_a_closed_form_gives_its_figures():
    rayleigh = Model(parameter="sigma", pdf="x/sigma^2 * exp(-x^2/(2*sigma^2))", cdf="1 - exp(-x^2/(2*sigma^2))")
    stated, closed = (fit(PUMPS, loss=LOSSES, at=500, mcmc=False, **how) for how in ({"model": rayleigh}, {}))
    assert (stated.routes, closed.routes) == (("quadrature",), ("closed form",))

    def figures(result):
        one, lives = result.parameters["sigma"], (result.reliability[500], result.hazard[500], result.b10)
        own = [one.mle, one.mean, one.sd, one.median, *one.equal_tailed, *one.hpd]
        own += [*one.estimates.values(), *one.risks.values(), *result.predictive.quantiles.values()]
        return own + [figure for life in lives for figure in (life.mean, life.median, *life.equal_tailed)]

    assert figures(stated) == pytest.approx(figures(closed), rel=1e-5)


@pytest.mark.parametrize(
    ("data", "options", "law", "prior"),
    [
        (
            LifeData(PUMPS.times / 1000, PUMPS.failed, PUMPS.counts),
            {"prior": "lognormal:0,0.5"},
            lambda sigma: stats.rayleigh(scale=sigma),
            stats.lognorm(0.5).pdf,
        ),
        (
            LifeData([0.4, 0.9, 1.3], [1, 1, 0]),
            {"family": "exponential", "parameter": "scale", "prior": "normal:1,2"},
            lambda scale: stats.expon(scale=scale),
            stats.norm(1, 2).pdf,
        ),
        (PUMPS, {"family": "burr-x:0.001"}, lambda shape: stats.exponweib(shape, 2, scale=1000), np.reciprocal),
        (inspected_sample(12), {}, lambda sigma: stats.rayleigh(scale=sigma), np.reciprocal),
    ],
    ids=["lognormal prior", "normal prior", "censored Burr X", "inspections"],
)
def test_the_posterior_is_that_of_scipys_law(data, options, law, prior):
    grid = np.geomspace(1e-4, 60, 20001)
    density = np.nan_to_num(np.exp(log_likelihood(law(grid[:, None]), data))) * prior(grid)
    below = integrate.cumulative_simpson(density, x=grid, initial=0)
    mode = optimize.minimize_scalar(
        lambda at: -log_likelihood(law(at), data) - np.log(prior(at)), grid[density.argmax() + np.array([-1, 0, 1])]
    )
    (found,) = fit(data, loss="zero-one", mcmc=False, **options).parameters.values()
    assert found.mean == pytest.approx(integrate.simpson(grid * density, x=grid) / below[-1], rel=1e-6)
    assert np.interp(found.equal_tailed, grid, below / below[-1]) == pytest.approx([0.025, 0.975], abs=1e-6)
    assert found.estimates["zero-one"] == pytest.approx(mode.x, rel=1e-5)
