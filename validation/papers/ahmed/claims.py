"""The formulas as printed, with S for the sum of squares. Sums printed up to k are read as up to n."""

import math

import numpy as np
from flint import arb

from validation.decisions.losses import WeightedSquare
from validation.models.spec import Model
from validation.papers.auditing import references as ref
from validation.papers.auditing.printed import Printed, Section, estimate

CITATION = 'Ahmed, Ahmad and Reshi, "Bayesian Analysis of Rayleigh Distribution"'

_DEFINE = {"S": "sum(x^2)"}
_LOSS_CONSTANTS = {"c": [1, 2.5], "c2": [-2, 1, 0.6]}
_DECAY = "exp(-S/(2*theta^2))"
_JEFFREYS_RISK = "c*theta_hat^2 + c/(n - 1)*(S/2) - 2*c*theta_hat*gamma((2*n - 1)/2)/gamma(n)*sqrt(S/2)"
_EXTENDED_RISK = (
    "c*theta_hat^2 + c*gamma(n + c1 - 3/2)/gamma(n + c1 - 1/2)*(S/2)"
    " - 2*c*theta_hat*gamma(n + c1 - 1)/gamma(n + c1 - 1/2)*sqrt(S/2)"
)
_PRINTED_SHAPE, _SHAPE = "(n + c1/2 - 1/2)", "(n + c1 - 1/2)"
_PRINTED_K = f"2^(1 - n + c1/2 - 1/2) * S^{_PRINTED_SHAPE} / gamma{_PRINTED_SHAPE}"
_POSTERIOR = f"2*(S/2)^{_SHAPE} / (theta^(2*n + 2*c1) * gamma{_SHAPE}) * {_DECAY}"
_NOT_CARRIED = "The estimators (2.6) and (2.8) use the right shape."


def _model(prior: str) -> Model:
    pdf, cdf = "x/theta^2 * exp(-x^2/(2*theta^2))", "1 - exp(-x^2/(2*theta^2))"
    return Model(parameter="theta", pdf=pdf, cdf=cdf, prior=prior)


def _kernel_integral(trial: ref.Trial) -> arb:
    return ref.evidence(trial) / math.prod(
        map(arb, np.repeat(trial.data.times, trial.data.counts.astype(int)).tolist())
    )


_INTEGRAL = ref.scalar("integral of the posterior's kernel", _kernel_integral)
_CONSTANT = ref.scalar("normalising constant", lambda trial: _kernel_integral(trial) ** -1)
_KERNEL = ref.of_parameter("prior times likelihood", "theta", ref.joint, proportional=True, from_posterior=True)
_SQUARED_RISK = ref.expected_loss(lambda trial: WeightedSquare(0.0), weight="c")
_WEIGHTED_RISK = ref.expected_loss(lambda trial: WeightedSquare(trial.constants["c2"]), uses="c2")

SECTIONS = [
    Section(
        model=_model("1/theta"),
        constants=_LOSS_CONSTANTS,
        define=_DEFINE,
        printed=[
            Printed("(1.1) density", ref.of_time("density", "theta"), "y/theta^2 * exp(-y^2/(2*theta^2))"),
            Printed(
                "Likelihood", ref.of_parameter("likelihood", "theta", ref.likelihood), f"prod(x)/theta^(2*n) * {_DECAY}"
            ),
            Printed(
                "Log-likelihood",
                ref.of_parameter("log-likelihood", "theta", ref.log_likelihood),
                "sum(log(x)) - 2*n*log(theta) - S/(2*theta^2)",
            ),
            Printed("Score", ref.of_parameter("score", "theta", ref.log_likelihood_slope(1)), "-2*n/theta + S/theta^3"),
            Printed("(2.1) MLE", "mle", "sqrt(S/(2*n))"),
            Printed("Jeffreys prior", ref.information_prior("theta"), "1/theta"),
            Printed("1/k, Jeffreys", _INTEGRAL, "gamma(n) / (2^(1 - n) * S^n)"),
            Printed("k, Jeffreys", _CONSTANT, "2^(1 - n) * S^n / gamma(n)"),
            Printed(
                "(2.2) Jeffreys posterior", "posterior-pdf", f"2*(S/2)^n / (theta^(2*n + 1) * gamma(n)) * {_DECAY}"
            ),
            Printed("Squared-error risk, Jeffreys", _SQUARED_RISK, _JEFFREYS_RISK),
            Printed("(2.3) Jeffreys estimator", estimate("squared"), "gamma((2*n - 1)/2)/gamma(n) * sqrt(S/2)"),
            Printed(
                "Al-Bayyati risk, Jeffreys",
                _WEIGHTED_RISK,
                "theta_hat^2*gamma((2*n - c2)/2)/gamma(n)*(S/2)^(c2/2) + gamma((2*n - c2 - "
                "2)/2)/gamma(n)*(S/2)^((c2 + 2)/2)"
                " - 2*theta_hat*gamma((2*n - c2 - 1)/2)/gamma(n)*(S/2)^((c2 + 1)/2)",
            ),
            Printed(
                "(2.7) Al-Bayyati estimator, Jeffreys",
                estimate("al-bayyati:c2"),
                "gamma((2*n - c2 - 1)/2)/gamma((2*n - c2)/2) * sqrt(S/2)",
            ),
            Printed(
                "Remark 2: c2 = -2 is quadratic loss",
                estimate("quadratic"),
                "gamma((2*n + 2 - 1)/2)/gamma((2*n + 2)/2) * sqrt(S/2)",
            ),
        ],
    ),
    Section(
        model=_model("1/theta^(2*c1)"),
        constants={"c1": [2, 0.5, 1.5, 0.3], **_LOSS_CONSTANTS},
        define=_DEFINE,
        sampled_as=lambda trial: {"prior": f"extended-jeffreys:{trial.constants['c1']}"},
        printed=[
            Printed("Extended Jeffreys prior", ref.information_prior("theta", "c1"), "1/theta^(2*c1)"),
            Printed("(2.4) posterior kernel", _KERNEL, f"1/theta^(2*n + 2*c1) * {_DECAY}"),
            Printed(
                "1/k, extended Jeffreys",
                _INTEGRAL,
                f"gamma{_PRINTED_SHAPE} / (2^(1 - n + c1/2 - 1/2) * S^{_PRINTED_SHAPE})",
                f"gamma{_SHAPE} / (2*(S/2)^{_SHAPE})",
                "harmless",
                _NOT_CARRIED,
            ),
            Printed(
                "k, extended Jeffreys",
                _CONSTANT,
                _PRINTED_K,
                f"2*(S/2)^{_SHAPE} / gamma{_SHAPE}",
                "harmless",
                _NOT_CARRIED,
            ),
            Printed(
                "(2.5) posterior, first form",
                "posterior-pdf",
                f"{_PRINTED_K} * 1/theta^(2*n + 2*c1) * {_DECAY}",
                _POSTERIOR,
                note=f"Any probability integrated from it is wrong. {_NOT_CARRIED}",
            ),
            Printed(
                "(2.5) posterior, second form",
                "posterior-pdf",
                _POSTERIOR.replace(_SHAPE, _PRINTED_SHAPE),
                _POSTERIOR,
                note=f"Any probability integrated from it is wrong. {_NOT_CARRIED}",
            ),
            Printed("Squared-error risk, extended, first line", _SQUARED_RISK, _EXTENDED_RISK),
            Printed(
                "Squared-error risk, extended, second line",
                _SQUARED_RISK,
                _JEFFREYS_RISK,
                _EXTENDED_RISK,
                note="It repeats the Jeffreys case.",
            ),
            Printed(
                "(2.6) extended estimator", estimate("squared"), "gamma(n + c1 - 1)/gamma(n + c1 - 1/2) * sqrt(S/2)"
            ),
            Printed(
                "Al-Bayyati risk, extended",
                _WEIGHTED_RISK,
                "theta_hat^2*gamma((2*n + 2*c1 - c2 - 1)/2)/gamma((2*n + 2*c1 - 1)/2)*(S/2)^(c2/2)"
                " + gamma((2*n + 2*c1 - c2 - 3)/2)/gamma((2*n + 2*c1 - 1)/2)*(S/2)^((c2 + 2)/2)"
                " - 2*theta_hat*gamma((2*n + 2*c1 - c2 - 2)/2)/gamma((2*n + 2*c1 - 1)/2)*(S/2)^((c2 + 1)/2)",
            ),
            Printed(
                "(2.8) Al-Bayyati estimator, extended",
                estimate("al-bayyati:c2"),
                "gamma((2*n + 2*c1 - c2 - 2)/2)/gamma((2*n + 2*c1 - c2 - 1)/2) * sqrt(S/2)",
            ),
        ],
    ),
    Section(
        model=_model("1/theta^3"),
        define=_DEFINE,
        printed=[
            Printed(
                "Remark 1: c1 = 3/2 is Hartigan's prior", "mean", "gamma(n + 3/2 - 1)/gamma(n + 3/2 - 1/2) * sqrt(S/2)"
            )
        ],
    ),
    Section(
        model=_model("1"),
        define=_DEFINE,
        printed=[
            Printed(
                "Remarks 1, 3: c1 = 0 is the uniform prior", "mean", "gamma(n + 0 - 1)/gamma(n + 0 - 1/2) * sqrt(S/2)"
            ),
            Printed(
                "Remark 2: c2 = 1 gives the uniform prior's estimator",
                "mean",
                "gamma((2*n - 1 - 1)/2)/gamma((2*n - 1)/2) * sqrt(S/2)",
                note="The estimators coincide; c2 changes the loss, not the prior.",
            ),
        ],
    ),
]
