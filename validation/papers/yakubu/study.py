"""The settings of the simulation study."""

from functools import cache
from typing import NamedTuple

import analytic
from analytic.risk import Estimator

FAMILY = analytic.BurrX(1.0)
REPLICATIONS = 10_000
SIZES = (15, 20, 30, 50, 100)


class Method(NamedTuple):
    """MLE, or the Bayes estimator under the prior 1/α^r and squared (SL), entropy (EL) or precautionary (PL) loss."""

    loss: str
    r: int = 0
    k: int = 0

    def __str__(self) -> str:
        return ", ".join([self.loss] + [f"{name}={value}" for name, value in (("k", self.k), ("r", self.r)) if value])

    def estimator(self) -> Estimator:
        if self.loss == "MLE":
            return analytic.MaximumLikelihood()
        simple = {"SL": analytic.Squared(), "PL": analytic.Precautionary()}
        return analytic.Bayes(analytic.priors.power(self.r), simple.get(self.loss) or analytic.Entropy(self.k))


MLE = Method("MLE")


@cache
def sampling(method: Method, n: int, alpha: float = 1.0) -> analytic.SamplingDistribution:
    return analytic.SamplingDistribution(method.estimator(), FAMILY, alpha, analytic.Complete(units=n))
