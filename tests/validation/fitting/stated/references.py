"""Invented data, and their posteriors by routes that share nothing with the fit: SciPy's laws, and exact reductions."""

import numpy as np
from scipy import interpolate, optimize, special, stats

from analytic import LifeData

LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "burr-x": lambda shape, rate: stats.exponweib(shape, 2, scale=1 / rate),
}

PUMPS = LifeData([410, 655, 720, 980, 980], [1, 1, 1, 1, 0], [1, 1, 1, 1, 6])
FLEET = LifeData(
    [260, 350, 430, 910, 1080, 1420, *np.arange(50, 2100, 150)],
    [1] * 6 + [0] * 14,
    [1] * 6 + [310, 240, 205, 180, 165, 150, 140, 120, 95, 60, 22, 7, 2, 1],
)
"""Six failures in 1,703 units, which bends the posterior into a funnel."""


def censored_sample(size, seed=0, unit=1.0):
    rng = np.random.default_rng(seed)
    lives, ends = rng.weibull(1.7, size), rng.uniform(0.3, 2, size)
    return LifeData(unit * np.minimum(lives, ends), lives <= ends)


def inspected_sample(size, seed=0):
    """Left-, interval- and right-censored units, and exact failures."""
    data = censored_sample(size, seed)
    is_inspected = data.failed & (np.arange(size) % 3 > 0)
    found = np.where(is_inspected, np.ceil(data.times / 0.4) * 0.4, data.times)
    return LifeData(found, data.failed, last_ok=np.where(is_inspected, (found - 0.4).clip(0), found))


def log_likelihood(law, data):
    """`law` has a last axis of length one, for the rows."""
    with np.errstate(all="ignore"):
        between = np.log(np.maximum(law.sf(data.last_ok) - law.sf(data.times), 0))
        failure = np.where(data.last_ok < data.times, between, law.logpdf(data.times))
        return (np.where(data.failed, failure, law.logsf(data.times)) - law.logsf(data.entries)) @ data.counts


class OnAGrid:
    """A posterior by the trapezoid rule. Each axis is even in whatever the prior's density is given for."""

    @np.errstate(over="ignore")
    def __init__(self, law, data, first, second, log_prior=lambda *_: 0):
        self.first, self.second = first[:, None, None], second[None, :, None]
        self.law = law(self.first, self.second)
        logs = log_likelihood(self.law, data)[..., None] + log_prior(self.first, self.second)
        self.weights = special.softmax(np.nan_to_num(logs, nan=-np.inf))
        assert max(self.weights[[0, -1]].sum(), self.weights[:, [0, -1]].sum()) < 1e-7, "the grid is too small"

    def mean(self, values):
        return float(np.nansum(self.weights * values))


class ReducedWeibull:
    """Given the shape, scale^-shape is gamma distributed under the prior 1/scale. That leaves one integral."""

    def __init__(self, data, log_prior=lambda shape: -np.log(shape)):
        self.shapes, self.failures = np.exp(np.linspace(-25, 5, 6001)), data.failures
        logs, counts = np.log(data.times), data.counts
        self.log_exposure = special.logsumexp(self.shapes[:, None] * logs, b=counts, axis=1)
        heights = self.failures * (np.log(self.shapes) - self.log_exposure) + log_prior(self.shapes)
        self.weights = special.softmax(heights + self.shapes * (logs @ (counts * data.failed)))

    def mean(self, values):
        return float(self.weights @ values)

    def shape_below(self, value):
        below = interpolate.CubicSpline(np.log(self.shapes), self.weights).antiderivative()
        return below(np.log(value)) / below(np.log(self.shapes[-1]))

    def hazard_above(self, cumulative, time):
        """The chance that the cumulative hazard at this time is above that."""
        with np.errstate(over="ignore"):
            return self.mean(special.gammaincc(self.failures, cumulative * np.exp(self._relative_exposure(time))))

    def reliability(self, time):
        return self.mean(np.exp(-self.failures * np.logaddexp(0, -self._relative_exposure(time))))

    def _relative_exposure(self, time):
        return self.log_exposure - self.shapes * np.log(time)


def mle(law, data, start):
    """For laws that SciPy cannot fit."""
    found = optimize.minimize(
        lambda at: -log_likelihood(law(*at), data), start, method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}
    )
    return found.x
