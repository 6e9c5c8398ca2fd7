"""A deliberately naive reference: prior times likelihood, integrated by mpmath, with no gamma function in sight."""

from functools import cache
from itertools import pairwise

import mpmath

mp = mpmath.mp.clone()
mp.dps = 40
RULE = mpmath.calculus.quadrature.GaussLegendre(mp).calc_nodes(5, mp.prec)


def survival(family, parameter, constant, theta, t):
    if family == "burr-x":
        return -mp.expm1(theta * mp.log(-mp.expm1(-((constant * t) ** 2))))
    return mp.exp(-cumulative_hazard(parameter, constant, theta, t))


def cumulative_hazard(parameter, shape, theta, t):
    if parameter == "sigma":
        return t**2 / (2 * theta**2)
    if parameter == "mean-square":
        return t**2 / theta
    return (t / theta) ** shape if parameter == "scale" else theta * t**shape


def log_pdf(family, parameter, constant, theta, t):
    if family == "burr-x":
        square = (constant * t) ** 2
        return mp.log(2 * theta * square / t) - square + (theta - 1) * mp.log(-mp.expm1(-square))
    hazard = cumulative_hazard(parameter, constant, theta, t)
    return mp.log(constant * hazard / t) - hazard


class Naive:
    def __init__(self, family, parameter, constant, data, log_prior, near, width):
        """`near` and `width` only place the panels, on the scale of log θ."""
        self.model = family, parameter, mp.mpf(constant)
        rows = [(mp.mpf(t), failed, int(n)) for t, failed, n in zip(data.times, data.failed, data.counts, strict=True)]

        @cache
        def log_density(u):
            theta = mp.exp(u)
            terms = (
                n * (log_pdf(*self.model, theta, t) if failed else -cumulative_hazard(*self.model[1:], theta, t))
                for t, failed, n in rows
            )
            return mp.fsum(terms) + log_prior(theta) + u

        centre = mp.log(near)
        self._log_density = lambda u: log_density(u) - log_density(centre)
        steps = [0.75 * 2**k * width for k in range(11)]
        self._edges = [centre - step for step in reversed(steps)] + [centre + step for step in steps]
        self._total = self._integral(lambda theta: 1, self._edges)

    def expect(self, function, kink=None):
        return self._integral(function, sorted(self._edges + ([mp.log(kink)] if kink else []))) / self._total

    def pdf(self, theta):
        return mp.exp(self._log_density(mp.log(theta))) / theta / self._total

    def cdf(self, theta):
        return self.expect(lambda value: value < theta, theta)

    def sf(self, theta):
        return self.expect(lambda value: value > theta, theta)

    def survival(self, theta, t):
        return survival(*self.model, theta, mp.mpf(t))

    def density(self, theta, t):
        return mp.exp(log_pdf(*self.model, theta, mp.mpf(t)))

    def _integral(self, function, edges):
        # A fixed rule, because mp.quad stops at an absolute error, which is useless near 1e-25.
        total = 0
        for left, right in pairwise(edges):
            for node, weight in RULE:
                u = (left + right) / 2 + (right - left) / 2 * node
                if (log := self._log_density(u)) > -300:
                    total += (right - left) / 2 * weight * function(mp.exp(u)) * mp.exp(log)
        return total
