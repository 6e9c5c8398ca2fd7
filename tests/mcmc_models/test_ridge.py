import numpy as np
import pytest
from scipy import special

from mcmc_models import ridge
from mcmc_models.newton import climb


def bent_funnel(points):
    """A normalised density: the second coordinate follows a parabola, ever more loosely."""
    lead, other = points.T
    return -(lead**2) / 2 - ((other - 5 * lead**2) / np.exp(lead)) ** 2 / 2 - lead - np.log(2 * np.pi)


def test_a_chart_makes_a_bent_funnel_round_and_keeps_its_mass():
    chart = ridge.best_chart(bent_funnel, np.array([0.3, 1.0]), np.ones(2))
    axis, step = np.linspace(-7, 7, 281, retstep=True)
    scores = [one.ravel() for one in np.meshgrid(axis, axis)]
    places, log_jacobian = ridge.place_on(np, chart, scores)
    heights = bent_funnel(np.column_stack(places)) + log_jacobian
    assert special.logsumexp(heights) + 2 * np.log(step) == pytest.approx(0, abs=1e-4)
    squares = scores[0] ** 2 + scores[1] ** 2
    assert np.ptp((heights + squares / 2)[squares < 9]) < 0.5


def test_newtons_method_finds_a_peak_whatever_the_units():
    centre, factor = np.array([3e4, -2e-4]), np.array([[2e3, 0], [1e-5, 1e-6]])

    def heights(points):
        return -(np.linalg.solve(factor, (points - centre).T) ** 2).sum(axis=0) / 2

    top = climb(heights, np.zeros(2), np.eye(2), 150, 1e-3)
    assert top.centre == pytest.approx(centre, rel=1e-6)
    assert top.factor == pytest.approx(factor, rel=1e-3)


def test_a_slope_has_no_peak():
    assert climb(lambda points: -np.exp(-points[:, 0]) - points[:, 1] ** 2, np.zeros(2), np.eye(2), 30, 1e-3) is None
