"""Test another project's conjugate updates through the public interface. Needs `pip install conjugate-models`."""

from importlib import metadata
from typing import Any

import numpy as np
from conjugate import distributions, models

from validation import Claim, ClaimSet, Model, verify

GAMMA, INVERSE_GAMMA = "t^(a-1) * exp(-b*t)", "t^(-a-1) * exp(-b/t)"


def claims(name: str, model: Model, predictive: Any = None, **constants: Any) -> ClaimSet:
    update = UPDATES[name]
    stated = [
        Claim(label="posterior mean", quantity="mean", formula=lambda **known: update(**known).dist.mean()),
        Claim(
            label="posterior density",
            quantity="posterior-pdf",
            formula=lambda **known: update(**known).dist.pdf(known["t"]),
        ),
    ]
    if predictive:
        stated.append(
            Claim(
                label="predictive density",
                quantity="predictive-pdf",
                formula=lambda **known: predictive(update(**known), **known).dist.pdf(known["y"]),
            )
        )
    return ClaimSet(title=name, model=model, constants={"a": [2.5, 4], "b": [0.7, 3], **constants}, claims=stated)


UPDATES = {
    "exponential_gamma": lambda x, n, a, b, **_: models.exponential_gamma(
        x_total=x.sum(), n=n, prior=distributions.Gamma(a, b)
    ),
    "gamma_known_shape": lambda x, n, a, b, k, **_: models.gamma_known_shape(
        x_total=x.sum(), n=n, alpha=k, prior=distributions.Gamma(a, b)
    ),
    "pareto_gamma": lambda x, n, a, b, k, **_: models.pareto_gamma(
        n=n, ln_x_total=np.log(x).sum(), x_m=k, prior=distributions.Gamma(a, b)
    ),
    "weibull_inverse_gamma_known_shape": lambda x, n, a, b, k, **_: models.weibull_inverse_gamma_known_shape(
        n=n, x_beta_total=(x**k).sum(), prior=distributions.InverseGamma(a, b)
    ),
    "uniform_pareto": lambda x, n, a, b, **_: models.uniform_pareto(
        x_max=x.max(), n=n, prior=distributions.Pareto(b, a)
    ),
}

CLAIMS = [
    claims(
        "exponential_gamma",
        Model(parameter="t", pdf="t*exp(-t*x)", survival="exp(-t*x)", prior=GAMMA),
        lambda posterior, **_: models.exponential_gamma_predictive(distribution=posterior),
    ),
    claims(
        "gamma_known_shape",
        Model(parameter="t", pdf="t^k * x^(k-1) * exp(-t*x) / gamma(k)", cdf="gammainc(k, t*x)", prior=GAMMA),
        lambda posterior, k, **_: models.gamma_known_shape_predictive(distribution=posterior, alpha=k),
        k=[0.8, 3],
    ),
    claims(
        "pareto_gamma",
        Model(parameter="t", pdf="t*k^t/x^(t+1)", survival="(k/x)^t", prior=GAMMA, x_range=("k", np.inf)),
        k=[0.5, 2],
    ),
    claims(
        "weibull_inverse_gamma_known_shape",
        Model(parameter="t", pdf="k*x^(k-1)/t * exp(-x^k/t)", survival="exp(-x^k/t)", prior=INVERSE_GAMMA),
        k=[0.7, 2],
    ),
    claims(
        "uniform_pareto",
        Model(parameter="t", pdf="1/t", cdf="x/t", prior="t^(-a-1)", parameter_range=("b", np.inf), x_range=(0, "t")),
    ),
]

if __name__ == "__main__":
    print("conjugate-models", metadata.version("conjugate-models"))
    for one in CLAIMS:
        print(f"\n{one.title}\n{verify(one, mcmc=False)}")
