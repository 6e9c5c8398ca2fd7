"""The formulas as printed. The paper's k is our d; its sum of squares, called d or s², is our s2."""

from typing import Any

import numpy as np

from validation.models.spec import Model
from validation.models.values import data_values
from validation.papers.auditing import references as ref
from validation.papers.auditing.printed import Printed, Section, mse

CITATION = 'Abd-Elfattah, Hassan and Ziedan, "Efficiency of Bayes Estimator for Rayleigh Distribution"'

_CONJUGATE = "beta^alpha / gamma(alpha) * lambda^(-(alpha + 1)) * exp(-beta/lambda)"
_CONSTANTS = {"alpha": [2.5, 7], "beta": [3, 0.4]}
_COMPLETE, _CENSORED = {"s2": "sum(x^2)"}, {"k": "d", "s2": "sum(x^2) + (n - k)*max(x)^2"}


def _model(prior: str, censoring: str = "none") -> Model:
    pdf, cdf = "2*x/lambda * exp(-x^2/lambda)", "1 - exp(-x^2/lambda)"
    return Model(parameter="lambda", pdf=pdf, cdf=cdf, prior=prior, censoring=censoring)


def _of_lambda(title: str, function: ref.Function, **more: Any) -> ref.Reference:
    return ref.of_parameter(title, "lambda", function, **more)


def _mean(estimator: str) -> ref.Reference:
    return ref.over_tests("mean over repeated tests", "lambda", lambda trial: ref.sampling_mean(estimator, trial))


def _variance(estimator: str) -> ref.Reference:
    return ref.over_tests("variance over repeated tests", "lambda", lambda t: ref.sampling_variance(estimator, t))


def _spacings(trial: ref.Trial) -> float:
    squares = np.square(data_values(trial.data)["x"]).tolist()
    steps = zip([0.0, *squares], squares, strict=False)
    return sum((trial.data.units - i) * (upper - lower) for i, (lower, upper) in enumerate(steps))


_INFORMATION = _of_lambda("Fisher information", ref.sample_information, from_data=False)
_JEFFREYS = _of_lambda(
    "root of the information",
    lambda trial, at: ref.sample_information(trial, at) ** 0.5,
    proportional=True,
    from_data=False,
)

SECTIONS = [
    Section(
        model=_model("1/lambda"),
        define=_COMPLETE,
        printed=[
            Printed("(1) density", ref.of_time("density", "lambda"), "2*y/lambda * exp(-y^2/lambda)"),
            Printed("Cdf", ref.of_time("cdf", "lambda"), "1 - exp(-y^2/lambda)"),
            Printed(
                "(2) likelihood", _of_lambda("likelihood", ref.likelihood), "(2/lambda)^n * prod(x*exp(-x^2/lambda))"
            ),
            Printed(
                "Log-likelihood",
                _of_lambda("log-likelihood", ref.log_likelihood),
                "n*ln(2) - n*ln(lambda) + sum(ln(x)) - sum(x^2)/lambda",
            ),
            Printed("MLE, complete", "mle", "sum(x^2)/n"),
            Printed("Mean of the MLE, complete", _mean("s2/n"), "lambda"),
            Printed("Variance of the MLE, complete", _variance("s2/n"), "lambda^2/n"),
            Printed("(3) risk of the MLE", mse("s2/n"), "lambda^2/n"),
            Printed("Information, complete", _INFORMATION, "n/lambda^2"),
            Printed("Jeffreys prior, complete", _JEFFREYS, "1/lambda"),
            Printed(
                "Jeffreys posterior, complete", "posterior-pdf", "s2^n/gamma(n) * lambda^(-(n + 1)) * exp(-s2/lambda)"
            ),
            Printed("Jeffreys estimator, complete", "mean", "s2/(n - 1)"),
            Printed("(9) Jeffreys risk", mse("s2/(n - 1)"), "lambda^2*(n + 1)/(n - 1)^2"),
        ],
    ),
    Section(
        model=_model("1/lambda", "type-II"),
        define=_CENSORED,
        printed=[
            Printed(
                "(4) likelihood, censored",
                _of_lambda("likelihood", ref.ordered_likelihood),
                "factorial(n)/factorial(n - k) * prod(2*x/lambda*exp(-x^2/lambda)) * exp(-max(x)^2/lambda)^(n - k)",
            ),
            Printed("MLE, censored", "mle", "1/k * (sum(x^2) + (n - k)*max(x)^2)"),
            Printed("Spacings identity", ref.scalar("sum of the spacings", _spacings, from_posterior=False), "s2"),
            Printed("Mean of the MLE, censored", _mean("s2/k"), "lambda"),
            Printed("Variance of the MLE, censored", _variance("s2/k"), "lambda^2/k"),
            Printed("(5) risk of the censored MLE", mse("s2/k"), "lambda^2/k"),
            Printed("Information, censored", _INFORMATION, "k/lambda^2"),
            Printed("Jeffreys prior, censored", _JEFFREYS, "1/lambda"),
            Printed(
                "Jeffreys posterior, censored", "posterior-pdf", "s2^k/gamma(k) * lambda^(-(k + 1)) * exp(-s2/lambda)"
            ),
            Printed("Jeffreys estimator, censored", "mean", "s2/(k - 1)"),
            Printed("(10) Jeffreys risk, censored", mse("s2/(k - 1)"), "lambda^2*(k + 1)/(k - 1)^2"),
            Printed(
                "Conjugate risk tends to Jeffreys risk",
                mse("s2/(k - 1)"),
                "(0^2 + lambda^2*(k + (0 - 1)^2) - 2*0*lambda*(0 - 1)) / (k + 0 - 1)^2",
                note="Equation (8) at alpha = beta = 0.",
            ),
        ],
    ),
    Section(
        model=_model(_CONJUGATE),
        constants=_CONSTANTS,
        define=_COMPLETE,
        printed=[
            Printed(
                "(6) inverted gamma prior",
                ref.stated_density("lambda", "invgamma", a="alpha", scale="beta"),
                _CONJUGATE,
            ),
            Printed(
                "Conjugate posterior, complete",
                "posterior-pdf",
                "(beta + s2)^(n + alpha)/gamma(n + alpha) * lambda^(-(n + alpha + 1)) * exp(-(beta + s2)/lambda)",
            ),
            Printed("Conjugate estimator, complete", "mean", "(beta + s2)/(n + alpha - 1)"),
            Printed(
                "(7) conjugate risk",
                mse("(beta + s2)/(n + alpha - 1)"),
                "(beta^2 + lambda^2*(n + (alpha - 1)^2) - 2*beta*lambda*(alpha - 1)) / (n + alpha - 1)^2",
            ),
        ],
    ),
    Section(
        model=_model(_CONJUGATE, "type-II"),
        constants=_CONSTANTS,
        define=_CENSORED,
        printed=[
            Printed(
                "Conjugate posterior, censored",
                "posterior-pdf",
                "(beta + s2)^(k + alpha)/gamma(k + alpha) * lambda^(-(k + alpha + 1)) * exp(-(beta + s2)/lambda)",
            ),
            Printed("Conjugate estimator, censored", "mean", "(beta + s2)/(k + alpha - 1)"),
            Printed(
                "(8) conjugate risk, censored",
                mse("(beta + s2)/(k + alpha - 1)"),
                "(beta^2 + lambda^2*(k + (alpha - 1)^2) - 2*beta*lambda*(alpha - 1)) / (k + alpha - 1)^2",
            ),
        ],
    ),
]
