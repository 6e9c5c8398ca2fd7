from dataclasses import replace

import numpy as np
import pytest

from tests.validation.calculus.evaluating import assert_encloses
from tests.validation.calculus.joint.posteriors import (
    NORMAL_GAMMA,
    SHAPE_AND_SCALE,
    SHIFTED,
    WEIBULL,
    Posterior,
    weibull_mean,
)
from validation import Model
from validation.calculus.joint.forms import Improper
from validation.models.values import Infinite

pytestmark = pytest.mark.no_pymc

raw_units = pytest.mark.parametrize("unit", [1e-6, 1, 3e4, 1e9])
sizes = pytest.mark.parametrize("n", [2, 4, 23, 300])


def sample(n, unit):
    return unit * np.random.default_rng(n).weibull(1.8, n)


def assert_close(ball, expected, digits=7):
    """SciPy's own integrals have about twelve digits."""
    assert abs(float(ball) - expected) <= float(ball.rad()) + 1e-11 * abs(expected)
    assert ball.rad() <= 10.0**-digits * abs(expected)


@sizes
@raw_units
def test_a_weibull_ridge(n, unit):
    x = sample(n, unit)
    posterior, t = Posterior(WEIBULL, x, t=np.median(x)), np.median(x)
    assert_close(posterior("posterior_mean(alpha)"), weibull_mean(x, lambda shape, _: shape))
    assert_close(posterior("posterior_mean(survival(t))"), weibull_mean(x, lambda _, total: (1 + np.exp(-total)) ** -n))
    in_scale = Posterior(SHAPE_AND_SCALE, x, t=t)("posterior_mean(shape^2)")
    assert_close(in_scale, _with_scale_prior(x))


def _with_scale_prior(x):
    """The mean square of the shape: 1/(shape · scale) is 1/(shape² · rate)."""
    return weibull_mean(x, lambda shape, _: shape) / weibull_mean(x, lambda shape, _: 1 / shape)


@pytest.mark.parametrize("second", [False, True])
@sizes
@raw_units
def test_normal_gamma(n, unit, second):
    x, (a, b, k, m) = sample(n, unit), (1.5, 0.3 * unit**2, 0.5, 2 * unit)
    posterior = Posterior(NORMAL_GAMMA, x, second, a=a, b=b, k=k, m=m)
    centre, shape = (k * m + x.sum()) / (k + n), a + n / 2
    rate = b + n * x.var() / 2 + k * n * (x.mean() - m) ** 2 / (2 * (k + n))
    assert_close(posterior("posterior_mean(mu)"), centre)
    assert_close(posterior("posterior_mean(1/tau)"), rate / (shape - 1))
    assert_close(posterior(f"posterior_mean(tau*(mu - {centre:.17g})^2)"), 1 / (k + n))


@pytest.mark.parametrize("second", [False, True])
@sizes
@raw_units
def test_a_support_that_moves(n, unit, second):
    x = sample(n, unit) + 5 * unit
    posterior, total = Posterior(SHIFTED, x, second), (x - x.min()).sum()
    assert_close(posterior("posterior_mean(1/sigma)"), (n - 1) / total)
    assert_close(posterior("posterior_mean((x[1] - mu)/sigma)"), 1 / n)
    assert_close(posterior("posterior_mean(survival(x[n]))"), n / (n + 1) * (1 + np.ptp(x) / total) ** (1 - n))


def test_a_density_that_is_infinite_at_a_moving_bound():
    # With one lifetime and mu flat, x - mu is Gamma(0.1) with the rate r.
    model = replace(SHIFTED, parameters=["mu", "r"], survival=None, prior="r^2*exp(-r)")
    model = replace(model, pdf="r^0.1*(x - mu)^-0.9*exp(-r*(x - mu))/gamma(0.1)")
    assert_encloses(Posterior(model, np.array([700.0]))("posterior_mean(x[1] - mu)"), 0.1 / 2, digits=6)


def test_a_narrow_spike_in_the_prior():
    spike = "exp(-(log(sigma) - 1)^2/2e-8)/sqrt(2e-8*pi)"
    x = np.array([1.0, 2, 4])
    mixed, alone = (
        Posterior(replace(SHIFTED, prior=f"({prior})/sigma"), x)("posterior_mean(1/sigma)")
        for prior in (f"1 + {spike}", "1")
    )
    masses = np.array([1 / 4**2, np.exp(-2 - 4 / np.e)])  # of sigma^-3 · exp(-4/sigma)
    assert float(mixed) == pytest.approx(masses @ [float(alone), 1 / np.e] / masses.sum(), rel=1e-7)


@sizes
@raw_units
def test_a_weibull_scale_has_no_mean_on_any_data(n, unit):
    with pytest.raises(Infinite):
        Posterior(SHAPE_AND_SCALE, sample(n, unit))("posterior_mean(scale)")


@pytest.mark.parametrize(
    ("n", "moment"), [(2, "mu"), (3, "sigma^2"), (3, "mu^2"), (300, "exp(sigma/1000)"), (300, "mu/(sigma - 2)")]
)
def test_infinite_moments(n, moment):
    with pytest.raises(Infinite):
        Posterior(SHIFTED, sample(n, 1))(f"posterior_mean({moment})")


@pytest.mark.parametrize(
    ("model", "n"),
    [
        (replace(SHAPE_AND_SCALE, prior="1/shape"), 300),
        (WEIBULL, 1),
        (SHIFTED, 1),
        (replace(NORMAL_GAMMA, prior="1/tau"), 1),
        (Model(parameters=["a", "b"], pdf="b/a*(1 + x/a)^(-b - 1)", prior="1/(a*b)"), 30),
    ],
    ids=["flat in the scale", "Weibull", "shifted", "normal", "Lomax"],
)
def test_improper_posteriors(model, n):
    with pytest.raises(Improper):
        _ = Posterior(model, sample(n, 1)).joint
