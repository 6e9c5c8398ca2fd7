"""Closed-form Bayesian reliability, on NumPy and SciPy alone.

>>> from analytic import LifeData, Rayleigh, posterior
>>> round(posterior(LifeData([1, 2, 3]), Rayleigh("sigma")).moment(2), 12)
3.5
"""

from analytic import priors
from analytic.data import LifeData
from analytic.errors import BayescheckError, DoesNotExist, ImproperPosterior, InvalidInput, NoClosedForm
from analytic.families import BurrX, Exponential, Rayleigh, Weibull
from analytic.likelihood import mle, mle_variance
from analytic.losses import Absolute, AlBayyati, Entropy, Linex, Precautionary, Quadratic, Squared, ZeroOne
from analytic.posteriors import Posterior, posterior
from analytic.predictive import NextObservation
from analytic.risk import (
    Bayes,
    MaximumLikelihood,
    SamplingDistribution,
    asymptotic_variance,
    relative_efficiency,
    risk_ratio,
)
from analytic.schemes import Complete, Progressive, RandomCensoring, TypeI, TypeII

__all__ = [
    "Absolute",
    "AlBayyati",
    "Bayes",
    "BayescheckError",
    "BurrX",
    "Complete",
    "DoesNotExist",
    "Entropy",
    "Exponential",
    "ImproperPosterior",
    "InvalidInput",
    "LifeData",
    "Linex",
    "MaximumLikelihood",
    "NextObservation",
    "NoClosedForm",
    "Posterior",
    "Precautionary",
    "Progressive",
    "Quadratic",
    "RandomCensoring",
    "Rayleigh",
    "SamplingDistribution",
    "Squared",
    "TypeI",
    "TypeII",
    "Weibull",
    "ZeroOne",
    "asymptotic_variance",
    "mle",
    "mle_variance",
    "posterior",
    "priors",
    "relative_efficiency",
    "risk_ratio",
]
