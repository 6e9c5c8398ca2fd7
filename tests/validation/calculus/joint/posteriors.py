"""Posteriors of two parameters that reduce to known distributions, or to one integral that SciPy can do."""

from itertools import pairwise

import numpy as np
from scipy import integrate, special

from validation import Model
from validation.models.scope import Scope
from validation.models.values import Values

LINE = (-np.inf, np.inf)
WEIBULL = Model(
    parameters=["alpha", "lambda"],
    pdf="alpha*lambda*x^(alpha - 1)*exp(-lambda*x^alpha)",
    survival="exp(-lambda*x^alpha)",
    prior="1/(alpha*lambda)",
)
SHAPE_AND_SCALE = Model(
    parameters=["shape", "scale"],
    pdf="shape/scale*(x/scale)^(shape - 1)*exp(-(x/scale)^shape)",
    survival="exp(-(x/scale)^shape)",
    prior="1/(shape*scale)",
)
NORMAL_GAMMA = Model(
    parameters=["mu", "tau"],
    parameter_range={"mu": LINE},
    pdf="sqrt(tau/(2*pi))*exp(-tau*(x - mu)^2/2)",
    x_range=LINE,
    prior="tau^(a - 1/2)*exp(-b*tau - k*tau*(mu - m)^2/2)",
)
SHIFTED = Model(
    parameters=["mu", "sigma"],
    parameter_range={"mu": LINE},
    pdf="exp(-(x - mu)/sigma)/sigma",
    survival="exp(-(x - mu)/sigma)",
    x_range=("mu", np.inf),
    prior="1/sigma",
)


class Posterior:
    def __init__(self, model, x, second=False, **constants):
        self.scope = Scope(model, constants, {})
        given = {**constants, "x": np.sort(x), "xc": np.empty(0), "n": len(x), "d": len(x)}
        self.values, self.names = Values(self.scope, given, second=second), list(given)

    def __call__(self, text):
        return self.values(self.scope.compile(text, "test", self.names), {})

    @property
    def joint(self):
        return self.values.joint(self.scope.operators.total)


def weibull_mean(x, given_shape):
    """With the rate integrated out under the prior 1/(shape · rate). `given_shape` also gets log Σ (x/unit)^shape."""
    logs, n = np.log(x / np.median(x)), len(x)

    def integrand(shape, weighted):
        total = special.logsumexp(shape * logs)
        density = np.exp((n - 1) * np.log(shape) + shape * logs.sum() - n * (total - np.log(n)))
        return density * (given_shape(shape, total) if weighted else 1)

    edges = [0, 0.5, 1, 1.5, 2, 3, 5, 10, 100, np.inf]
    top, bottom = (
        sum(integrate.quad(integrand, *ends, (weighted,), epsabs=0, epsrel=1e-13)[0] for ends in pairwise(edges))
        for weighted in (True, False)
    )
    return top / bottom
