"""The formulas as printed. Bars and roots that the conversion to text made of Γ are read as Γ."""

from functools import partial

from validation.models.spec import Model
from validation.papers.auditing import references as ref
from validation.papers.auditing.printed import Printed, Section, estimate, posterior_risk
from validation.papers.yakubu.references import in_moments, laplace_transform
from validation.quadrature.panels import Divergent

CITATION = (
    'Yakubu and Yahaya, "Bayesian estimation of the shape parameter of generalized Rayleigh distribution '
    'under non-informative prior"'
)

_PDF = "2*alpha*lambda^2*y * (1 - exp(-(lambda*y)^2))^(alpha - 1) * exp(-(lambda*y)^2)"
_CDF = "(1 - exp(-(lambda*y)^2))^alpha"
_UNIT_PDF = "2*alpha*x * (1 - exp(-x^2))^(alpha - 1) * exp(-x^2)"
_PRODUCT = "exp(-sum(x^2)) * prod(x*(1 - exp(-x^2))^(alpha - 1))"
_ESTIMATORS = {
    "MLE": ("n/M", ""),
    "SL": ("(n - r + 1)/M", "r"),
    "EL": ("exp((lgamma(n - r + 1) - lgamma(n - r - k + 1))/k)/M", "r k"),
    "PL": ("sqrt((n - r + 2)*(n - r + 1))/M", "r"),
}
_EL_RATIO, _EL_INVERSE = "(gamma(n - r + 1)/gamma(n - r - k + 1))", "(gamma(n - r - k + 1)/gamma(n - r + 1))"
_LOST_EXPONENT = "Only the k of the exponent is legible in the text we hold."


def _variance_of(name: str, trial: ref.Trial) -> float:
    if trial.data.units - trial.constants["r"] + 1 <= max(trial.constants["k"] * (name == "EL"), 0):
        raise Divergent  # the estimator itself does not exist
    return ref.sampling_variance(_ESTIMATORS[name][0], trial)


def _variance(name: str) -> ref.Reference:
    return ref.over_tests("variance over repeated tests", "alpha", partial(_variance_of, name), _ESTIMATORS[name][1])


def _efficiency(name: str, baseline: str) -> ref.Reference:
    def ratio(trial: ref.Trial) -> float:
        return _variance_of(baseline, trial) / _variance_of(name, trial)

    return ref.over_tests("ratio of variances", "alpha", ratio, f"{_ESTIMATORS[name][1]} {_ESTIMATORS[baseline][1]}")


_SQUARED = "(estimate - alpha)^2"
_ENTROPY = "(estimate/alpha)^k - k*log(estimate/alpha) - 1"
_PRECAUTIONARY = "(estimate - alpha)^2/estimate"
_INFORMATION = ref.of_parameter("Fisher information of one unit", "alpha", ref.unit_information, from_data=False)

SECTIONS = [
    Section(
        model=Model(parameter="alpha", pdf=_PDF.replace("*y", "*x"), cdf=_CDF.replace("*y", "*x")),
        constants={"lambda": [0.4, 2.5]},
        printed=[
            Printed("(1) cdf", ref.of_time("cdf", "alpha"), _CDF),
            Printed("(2) density", ref.of_time("density", "alpha"), _PDF, note="Printed as F, for f."),
            Printed("(3) survival", ref.of_time("survival", "alpha"), f"1 - {_CDF}"),
            Printed("(4) hazard", ref.of_time("hazard", "alpha"), f"{_PDF} / (1 - {_CDF})"),
        ],
    ),
    Section(
        model=Model(parameter="alpha", pdf=_UNIT_PDF, cdf="(1 - exp(-x^2))^alpha", prior="1/alpha^r"),
        constants={"r": [2, 1, 0.4], "k": [1, -1.5, 3], "w": [1]},
        define={"M": "sum(log((1 - exp(-x^2))^-1))"},
        sampled_as=lambda trial: {"family": "burr-x:1", "prior": f"power:{trial.constants['r']}"},
        printed=[
            Printed(
                "(5) density at λ = 1",
                ref.of_time("density", "alpha"),
                "2*alpha*y * (1 - exp(-y^2))^(alpha - 1) * exp(-y^2)",
            ),
            Printed(
                "(6) likelihood", ref.of_parameter("likelihood", "alpha", ref.likelihood), f"2^n * alpha^n * {_PRODUCT}"
            ),
            Printed("(7) MLE", "mle", "-n/sum(log(1 - exp(-x^2)))"),
            Printed(
                "(8) variance of the MLE",
                _variance("MLE"),
                "n^2/((n - 1)^2*(n - 2)) * alpha^2",
                note="Printed with the estimate in place of α, which makes it a plug-in estimate of the variance.",
            ),
            Printed("(10) squared-error rule", in_moments(_SQUARED, "E1"), "E1"),
            Printed("(12) entropy rule", in_moments(_ENTROPY, "Ek"), "Ek^(-1/k)"),
            Printed("(14) precautionary rule", in_moments(_PRECAUTIONARY, "E2"), "E2^(1/2)"),
            Printed(
                "(18) curvature",
                ref.of_parameter(
                    "curvature per unit", "alpha", lambda t, at: ref.log_likelihood_slope(2)(t, at) / t.data.units
                ),
                "-1/alpha^2",
            ),
            Printed("Fisher information", _INFORMATION, "1/alpha^2"),
            Printed(
                "(19) extended Jeffreys prior",
                ref.information_prior("alpha", "r"),
                "1/alpha^r",
                "1/alpha^(2*r)",
                note=(
                    "The later formulas are right for the prior 1/α^r, under which Jeffreys's prior is r = 1, not 1/2."
                ),
            ),
            Printed(
                "(20) prior times likelihood",
                ref.of_parameter(
                    "prior times likelihood",
                    "alpha",
                    lambda t, at: ref.likelihood(t, at) * ref.prior(t, at),
                    from_posterior=True,
                ),
                f"2^n * alpha^(n - r) * {_PRODUCT}",
            ),
            Printed(
                "(22) marginal",
                ref.scalar("marginal density of the data", ref.evidence),
                "2^n*exp(-sum(x^2)) * prod(x*(1 - exp(-x^2))^-1) / (M^(n - r + 1) * (n - r + 1))",
                "2^n*exp(-sum(x^2)) * prod(x*(1 - exp(-x^2))^-1) * gamma(n - r + 1) / M^(n - r + 1)",
                "conversion",
                "The text also has 1 as the integral's upper limit.",
            ),
            Printed(
                "(23) posterior", "posterior-pdf", "alpha^(n - r) * M^(n - r + 1) * exp(-M*alpha) / gamma(n - r + 1)"
            ),
            Printed("(24) squared-error estimator", estimate("squared"), "(n - r + 1)/M"),
            Printed("(25) entropy estimator", estimate("entropy:k"), f"1/M * {_EL_RATIO}^(1/k)"),
            Printed("(26) precautionary estimator", estimate("precautionary"), "1/M * sqrt((n - r + 2)*(n - r + 1))"),
            Printed(
                "(27) density of M",
                ref.Reference(
                    "Laplace transform of the density",
                    laplace_transform,
                    ("m", "alpha"),
                    from_posterior=False,
                    from_data=False,
                ),
                "alpha^n * m^(n - 1) * exp(-alpha*m) / gamma(n)",
            ),
            Printed(
                "(28) moments of M",
                ref.over_tests("mean over repeated tests", "alpha", lambda trial: ref.sampling_mean("M^k", trial), "k"),
                "gamma(n + k) / (alpha^k * gamma(n))",
                note="The paper's g is k here.",
            ),
            Printed("(29) variance, squared error", _variance("SL"), "(n - r + 1)^2/((n - 1)^2*(n - 2)) * alpha^2"),
            Printed(
                "(30) variance, entropy",
                _variance("EL"),
                f"alpha^2/((n - 1)^2*(n - 2)) * {_EL_RATIO}^k",
                f"alpha^2/((n - 1)^2*(n - 2)) * {_EL_RATIO}^(2/k)",
                "conversion",
                _LOST_EXPONENT,
            ),
            Printed(
                "(31) variance, precautionary", _variance("PL"), "(n - r + 2)*(n - r + 1)/((n - 1)^2*(n - 2)) * alpha^2"
            ),
            Printed(
                "(32) efficiency E1",
                _efficiency("EL", "SL"),
                f"(n - r + 1)^2 * {_EL_INVERSE}^(-k)",
                f"(n - r + 1)^2 * {_EL_INVERSE}^(2/k)",
                "conversion",
                _LOST_EXPONENT,
            ),
            Printed("(33) efficiency E2", _efficiency("EL", "PL"), f"(n - r + 2)*(n - r + 1) * {_EL_INVERSE}^(2/k)"),
            Printed("(34) efficiency E3", _efficiency("SL", "PL"), "(n - r + 2)/(n - r + 1)"),
            Printed("(35) efficiency E4", _efficiency("SL", "MLE"), "n^2/(n - r + 1)^2"),
            Printed("(36) efficiency E5", _efficiency("EL", "MLE"), f"n^2 * {_EL_INVERSE}^(2/k)"),
            Printed("(37) efficiency E6", _efficiency("PL", "MLE"), "n^2/((n - r + 2)*(n - r + 1))"),
            Printed("(38) squared-error risk rule", in_moments(_SQUARED, "E1", "E2", risk=True), "E2 - E1^2"),
            Printed("(39) posterior risk, squared error", posterior_risk("squared"), "(n - r + 1)/M^2"),
            Printed(
                "(40) posterior risk, entropy",
                posterior_risk("entropy:k"),
                "w*(gamma(n - k)*gamma(n - r + 1)/(gamma(n)*gamma(n - r - k + 1)) - "
                f"log{_EL_RATIO} + k*log(n - 1) - 1)",
                f"w*(k*digamma(n - r + 1) - log{_EL_RATIO})",
                note="The printed form averages over the data, and has log(n - 1) for ψ(n).",
            ),
            Printed(
                "(41) precautionary risk rule", in_moments(_PRECAUTIONARY, "E1", "E2", risk=True), "2*(E2^(1/2) - E1)"
            ),
            Printed(
                "(42) posterior risk, precautionary",
                posterior_risk("precautionary"),
                "2*(sqrt((n - r + 2)*(n - r + 1))/M - (n - r + 1)/M)",
            ),
        ],
    ),
]
