"""The formulas as printed. The paper's m is our d; t0 is when the survivors were last seen."""

from collections.abc import Iterator, Sequence

import numpy as np

from validation.models.spec import Model
from validation.papers.auditing import references as ref
from validation.papers.auditing.printed import Printed, Section
from validation.references.probes import Probe

CITATION = (
    'Salman, Hussein, Hussain and Abbas, "Three Prior and Double Prior Selection to Comparison Estimate '
    'Parameter Rayleigh Distribution under Data Type II Censoring"'
)

_DATA = {"m": "d", "t0": "max(xc)", "K": "sum(x^2) + (n - m)*t0^2", "W": "factorial(n)/factorial(n - m)"}
_LIKELIHOOD = ref.of_parameter("likelihood", "theta", ref.ordered_likelihood)
_JOINT = ref.of_parameter("prior times likelihood", "theta", ref.joint, from_posterior=True)
_PRODUCT = ref.of_parameter(
    "product of the priors", "theta", ref.prior, proportional=True, from_data=False, from_posterior=True
)
_GIVEN_22 = "Judged for the prior as (22) prints it, with ω2 read as ω3."


def _section(
    prior: str,
    define: dict[str, str],
    printed: Sequence[Printed],
    sampled: Sequence[str] = (),
    **constants: list[float],
) -> Section:
    pdf, cdf = "2*theta*x * exp(-theta*x^2)", "1 - exp(-theta*x^2)"
    return Section(
        model=Model(parameter="theta", pdf=pdf, cdf=cdf, prior=prior, censoring="type-II"),
        constants=constants,
        define=_DATA | define,
        printed=printed,
        sampled_as=lambda trial: {"parameter": "rate", "prior": [one.format(**trial.constants) for one in sampled]},
    )


def _gamma(a: str, b: str) -> str:
    return f"theta^({a} - 1) * {b}^{a} * exp(-theta*{b}) / gamma({a})"


def _chi_square(a: str) -> str:
    return f"theta^({a}/2 - 1) * exp(-theta/2) / (2^({a}/2) * gamma({a}/2))"


def _gamma_prior(label: str, a: str, b: str) -> Printed:
    return Printed(f"{label} gamma prior", ref.stated_density("theta", "gamma", a=a, scale=f"1/{b}"), _gamma(a, b))


def _exponential_prior(label: str, c: str) -> Printed:
    return Printed(
        f"{label} exponential prior", ref.stated_density("theta", "expon", scale=f"1/{c}"), f"{c}*exp(-theta*{c})"
    )


def _chi_square_prior(label: str, a: str) -> Printed:
    return Printed(f"{label} chi-square prior", ref.stated_density("theta", "chi2", df=a), _chi_square(a))


def _posterior(i: int) -> str:
    return (
        f"(K + beta{i})^(m + omega{i} + 1) * theta^(m + omega{i}) * exp(-theta*(K + beta{i})) / gamma(m + omega{i} + 1)"
    )


def _marginal(i: int) -> str:
    return f"2^m*W*prod(x) * gamma(m + omega{i} + 1) / (K + beta{i})^(m + omega{i} + 1)"


def _generated(trial: ref.Trial) -> Iterator[Probe]:
    for u in (0.5, 0.1, 0.9):
        yield ref.known(float(trial.lifetime.quantile(trial.truth, np.array(u))), {"U": u, "theta": trial.truth})


def _integral(i: int, label: str) -> Printed:
    return Printed(
        f"Integral that opens {label}",
        "mean",
        f"gamma(m + omega{i} + 2) / (gamma(m + omega{i} + 1) * (K + beta{i})^(m + omega{i} + 2))",
        f"(m + omega{i} + 1)/(K + beta{i})",
        "harmless",
        "The integral is evaluated here. It lacks the posterior's constant, which the next line restores.",
    )


_GENERATOR = ref.Reference("inverse of the cdf", _generated, ("U", "theta"), from_posterior=False, from_data=False)
_LOST_FACTOR = "(9) and what follows do not carry it."

SECTIONS = [
    _section(
        _gamma("a1", "b1"),
        {"omega1": "a1 - 1", "beta1": "K + b1"},
        [
            Printed("(1) density", ref.of_time("density", "theta", "t"), "2*theta*t*exp(-theta*t^2)"),
            Printed("(2) cdf", ref.of_time("cdf", "theta", "t"), "1 - exp(-theta*t^2)"),
            Printed("(3) reliability", ref.of_time("survival", "theta", "t"), "exp(-theta*t^2)"),
            Printed(
                "(4) likelihood",
                _LIKELIHOOD,
                "W * prod(2*theta*x*exp(-theta*x^2)) * (1 - (1 - exp(-theta*t0^2)))^(n - m)",
                note="Type II only if t0 is the m-th failure time. The simulation fixes t0, which is type I.",
            ),
            Printed("(5) Rayleigh likelihood", _LIKELIHOOD, "W*(2*theta)^m * prod(x) * exp(-theta*K)"),
            Printed("(6) MLE", "mle", "m/(sum(x^2) + (n - m)*t0^2)"),
            _gamma_prior("(7)", "a1", "b1"),
            Printed(
                "Gamma(ω1, β1), after (7)",
                "posterior-pdf",
                "beta1^omega1 * theta^(omega1 - 1) * exp(-theta*beta1) / gamma(omega1)",
                "beta1^(m + a1) * theta^(m + a1 - 1) * exp(-theta*beta1) / gamma(m + a1)",
                "harmless",
                "(10) has the right shape.",
            ),
            Printed(
                "(8) joint density",
                _JOINT,
                "2^m*W*theta^(m + omega1) * prod(x) * exp(-theta*beta1) * b1^a1*exp(-theta*b1)/gamma(a1)",
                "2^m*W*theta^(m + omega1) * prod(x) * exp(-theta*beta1) * b1^a1/gamma(a1)",
                "harmless",
                f"The prior's exponential is counted twice. {_LOST_FACTOR}",
            ),
            Printed(
                "Integral after (8)",
                ref.marginal(),
                "2^m*W*prod(x) * gamma(m + omega1 + 1) / (gamma(a1) * (2*beta1)^(m + omega1 + 1))",
                "2^m*W*b1^a1*prod(x) * gamma(m + omega1 + 1) / (gamma(a1) * beta1^(m + omega1 + 1))",
                "harmless",
                f"The integral is evaluated here. It has an extra exponential and lacks b1^a1. {_LOST_FACTOR}",
            ),
            Printed(
                "(9) marginal",
                ref.marginal(),
                "2^m*W*b1^a1*prod(x) * gamma(m + omega1 + 1) / (gamma(a1) * beta1^(m + omega1 + 1))",
            ),
            Printed(
                "(10) posterior",
                "posterior-pdf",
                "beta1^(m + omega1 + 1) * theta^(m + omega1) * exp(-theta*beta1) / gamma(m + omega1 + 1)",
            ),
            Printed("(11) Bay1", "mean", "(m + omega1 + 1)/beta1"),
            Printed("Step e, cdf", ref.of_time("cdf", "theta", "t"), "1 - exp(-t*(theta - 1))", "1 - exp(-theta*t^2)"),
            Printed("Step e, data generator", _GENERATOR, "sqrt(log(U - 1)/theta)", "sqrt(-log(1 - U)/theta)"),
        ],
        ["gamma:{a1},{b1}"],
        a1=[4, 1.7],
        b1=[4, 0.6],
    ),
    _section(
        f"c1*exp(-theta*c1) * {_gamma('a2', 'b2')}",
        {},
        [
            _exponential_prior("(12)", "c1"),
            _gamma_prior("(13)", "a2", "b2"),
            Printed("(14) double prior", _PRODUCT, "theta^(a2 - 1) * exp(-theta*(c1 + b2))"),
        ],
        a2=[4, 1.7],
        b2=[4, 0.6],
        c1=[4, 0.3],
    ),
    _section(
        "theta^(a2 - 1) * exp(-theta*(c1 + b2))",
        {"omega2": "a2 - 1", "beta2": "c1 + b2"},
        [
            Printed(
                "(15) joint density",
                _JOINT,
                "W*(2*theta)^m * prod(x) * exp(-theta*K) * theta^(a2 - 1) * exp(-theta*(c1 + b2))",
            ),
            Printed("(16) joint density", _JOINT, "W*2^m*theta^(m + omega2) * prod(x) * exp(-theta*(K + c1 + b2))"),
            Printed("(17) marginal", ref.marginal(), _marginal(2)),
            Printed(
                "(18) posterior",
                "posterior-pdf",
                "theta^(m + omega2 + 1) * exp(-theta*(K + beta2)) / gamma(m + omega2 + 1)",
                _posterior(2),
                note="The power of θ is one too high and the constant is missing; (19) is right all the same.",
            ),
            _integral(2, "(19)"),
            Printed("(19) Bay2", "mean", "(m + omega2 + 1)/(K + beta2)"),
        ],
        ["exponential:{c1}", "gamma:{a2},{b2}"],
        a2=[4, 1.7],
        b2=[4, 0.6],
        c1=[4, 0.3],
    ),
    _section(
        f"c2*exp(-theta*c2) * {_chi_square('a3')}",
        {"omega3": "a3/2", "beta3": "c2 + 1/2"},
        [
            _exponential_prior("(20)", "c2"),
            _chi_square_prior("(21)", "a3"),
            Printed(
                "(22) double prior",
                _PRODUCT,
                "theta^(a3/2) * exp(-theta*(c2 + 1/2))",
                "theta^(a3/2 - 1) * exp(-theta*(c2 + 1/2))",
                note="So ω3 should be a3/2 - 1, in (23) to (26) too.",
            ),
            Printed(
                "(26) Bay3",
                "mean",
                "(m + omega3 + 1)/(K + beta3)",
                "(m + a3/2)/(K + beta3)",
                note="It inherits ω3 from (22).",
            ),
        ],
        ["exponential:{c2}", "chi-square:{a3}"],
        a3=[4, 1.7],
        c2=[4, 0.3],
    ),
    _section(
        "theta^(a3/2) * exp(-theta*(c2 + 1/2))",
        {"omega3": "a3/2", "beta3": "c2 + 1/2"},
        [
            Printed(
                "(23) joint density, given (22)",
                _JOINT,
                "W*2^m*theta^(m + omega3) * prod(x) * exp(-theta*(K + beta3))",
                note=_GIVEN_22,
            ),
            Printed("(24) marginal, given (22)", ref.marginal(), _marginal(3), note=_GIVEN_22),
            Printed("(25) posterior, given (22)", "posterior-pdf", _posterior(3), note=_GIVEN_22),
            _integral(3, "(26)"),
        ],
        ["exponential:{c2}", "chi-square:{a3}", "power:-1"],
        a3=[4, 1.7],
        c2=[4, 0.3],
    ),
    _section(
        f"c3*exp(-theta*c3) * {_gamma('a4', 'b4')} * {_chi_square('a4')}",
        {"omega4": "3*a4/2 - 2", "beta4": "c3 + b4 + 1/2"},
        [
            _exponential_prior("(27)", "c3"),
            _gamma_prior("(28)", "a4", "b4"),
            _chi_square_prior("(29)", "a4"),
            Printed("(30) triple prior", _PRODUCT, "theta^(3*a4/2 - 2) * exp(-theta*(c3 + b4 + 1/2))"),
            Printed("(33) posterior", "posterior-pdf", _posterior(4)),
            Printed("(34) Bay4", "mean", "(m + 3*a4/2 - 1)/(K + c3 + b4 + 1/2)"),
        ],
        a4=[4, 1.7],
        b4=[4, 0.6],
        c3=[4, 0.3],
    ),
    _section(
        "theta^(3*a4/2 - 2) * exp(-theta*(c3 + b4 + 1/2))",
        {"omega4": "3*a4/2 - 2", "beta4": "c3 + b4 + 1/2"},
        [
            Printed(
                "(31) joint density",
                _JOINT,
                "W*(2*theta)^m * prod(x) * exp(-theta*K) * theta^omega4 * exp(-theta*beta4)",
            ),
            Printed("(32) marginal", ref.marginal(), _marginal(4)),
        ],
        a4=[4, 1.7],
        b4=[4, 0.6],
        c3=[4, 0.3],
    ),
]
