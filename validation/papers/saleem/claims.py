"""The formulas as printed, with S for the sum of all squared times and d for the number of failures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from validation.papers.auditing import references as ref
from validation.papers.auditing.printed import Printed, Section, estimate
from validation.papers.saleem import references as two

CITATION = 'Saleem and Aslam, "On Bayesian Analysis of the Rayleigh Survival Time Assuming the Random Censor Time"'

_DEFINE = {"S": "sum(x^2) + sum(xc^2)"}
_HYPER = {"a1": [6.5, 8], "b1": [4, 0.7], "a2": [7, 9.5], "b2": [9, 2]}
_ALPHA = {"alpha": [0.05, 0.2]}
_LEFT_SIDE = "This is the left side of an equation with 0 on the right."
_CANCELS = "The constant cancels: the means and intervals do not carry it."
_FLAG = "(lambda^2/(theta^2 + lambda^2))^D * (theta^2/(theta^2 + lambda^2))^(1 - D)"
_TIME = "2*y*(1/theta^2 + 1/lambda^2) * exp(-(1/theta^2 + 1/lambda^2)*y^2)"


class _Side(NamedTuple):
    """The lifetimes' parameter or the censoring times', with the paper's symbols for it."""

    name: str
    symbol: str
    other: str
    events: str
    a: str
    b: str
    failed: int


_SIDES = _Side("theta", "θ", "lambda", "d", "a1", "b1", 1), _Side("lambda", "λ", "theta", "(n - d)", "a2", "b2", 0)


def _sampled_as(trial: ref.Trial) -> dict[str, str]:
    suffix = "" if "a" in trial.constants else "2" if trial.design.of_censoring else "1"
    informed = f"a{suffix}" in trial.constants
    stated = f"srig:{trial.constants[f'a{suffix}']},{trial.constants[f'b{suffix}']}" if informed else "uniform"
    return {"parameter": "scale", "prior": stated}


def _section(side: _Side, prior: str, constants: Mapping[str, Any], printed: Sequence[Printed]) -> Section:
    model = two.model(side.name, prior)
    return Section(
        model=model,
        constants=constants,
        define=_DEFINE,
        printed=printed,
        of_censoring=not side.failed,
        sampled_as=_sampled_as,
    )


def _interval(total: str, df: str) -> tuple[str, str]:
    return f"sqrt(2*{total} / chi2_ppf(1 - alpha/2, {df}))", f"sqrt(2*{total} / chi2_ppf(alpha/2, {df}))"


def _uniform(side: _Side) -> Section:
    t, other, d, s = side.name, side.other, side.events, side.symbol
    density = f"S^({d} - 1/2)/gamma({d} - 1/2) * (1/{t}^2)^{d} * exp(-S/{t}^2)"
    information = f"4*n*{other}^2/({t}^2*(lambda^2 + theta^2))"
    printed = [
        Printed(
            f"(2.1) density for {s}",
            ref.of_time("density", t),
            f"2*y/{t} * exp(-1/{t}^2*y^2)",
            f"2*y/{t}^2 * exp(-1/{t}^2*y^2)",
            "conversion",
            "A square is missing. Everything after it uses the right density.",
        ),
        Printed(f"MLE of {s}", "mle", f"sqrt(S/{d})"),
        Printed(f"MLE of {s} is the mode under the uniform prior", estimate("zero-one"), f"sqrt(S/{d})"),
        Printed(
            f"Second derivative in {s}",
            ref.of_parameter("curvature", t, ref.log_likelihood_slope(2)),
            f"-6*S/{t}^4 + 2*{d}/{t}^2",
        ),
        Printed(
            f"v({s}), the MLE's estimated variance",
            ref.scalar("inverse curvature at the peak", two.inverse_curvature, from_posterior=False),
            f"S/(4*{d}^2)",
        ),
        Printed(f"(3.2) uniform posterior of {s}", "posterior-pdf", density, f"2*{density}", "harmless", _CANCELS),
        Printed(f"Uniform estimator of {s}", "mean", f"sqrt(S)*gamma({d} - 1)/gamma({d} - 1/2)"),
        Printed(
            f"Uniform variance of {s}",
            "variance",
            f"S/gamma({d} - 1/2)^2 * (gamma({d} - 1/2)*gamma({d} - 3/2) - gamma({d} - 1)^2)",
        ),
        Printed(
            f"Uniform credible interval for {s}",
            {"quantity": "equal-tailed", "level": "1 - alpha"},
            _interval("S", f"2*({d} - 1/2)"),
        ),
        Printed(
            f"Information about {s}",
            two.of_one_unit("Fisher information", lambda unit, n: n * unit.information(side.failed)),
            information,
        ),
        Printed(
            f"V({s}), the MLE's variance",
            two.of_one_unit("inverse of the information", lambda unit, n: 1 / (n * unit.information(side.failed))),
            f"{t}^2*(lambda^2 + theta^2)/(4*n*{other}^2)",
            note="Asymptotic only: the MLE is infinite in a test with no event of its kind.",
        ),
    ]
    return _section(side, "1", _ALPHA, printed)


def _srig(side: _Side) -> list[Section]:
    t, s, shape, total = side.name, side.symbol, f"{side.events} + {side.a}", f"(S + {side.b})"
    density = f"{total}^({shape})/gamma({shape}) * (1/{t}^2)^({shape} + 1/2) * exp(-{total}/{t}^2)"

    def variance(front: str, shape: str) -> str:
        return f"{front}/gamma({shape})^2 * (gamma({shape})*gamma({shape} - 1) - gamma({shape} - 1/2)^2)"

    def mass(shape: str, level: str) -> str:
        upper = [f"gamma({shape})*(1 - gammainc({shape}, {total}/{t}{end}^2))" for end in (2, 1)]
        return f"{upper[0]} - {upper[1]} - ({level})*gamma({shape})"

    def balance(half: str) -> str:
        return f"({shape} {half})*ln({t}2^2/{t}1^2) - (1/{t}1^2 - 1/{t}2^2)*{total}"

    estimates = [
        Printed(
            f"({4.2 if side.failed else 4.3}) SRIG posterior of {s}",
            "posterior-pdf",
            density,
            f"2*{density}",
            "harmless",
            _CANCELS,
        ),
        Printed(f"SRIG estimator of {s}", "mean", f"sqrt({total})*gamma({shape} - 1/2)/gamma({shape})"),
        Printed(
            f"SRIG variance of {s}", "variance", variance(f"sqrt({total})", f"d + {side.a}"), variance(total, shape)
        ),
        Printed(
            f"SRIG credible interval for {s}",
            {"quantity": "equal-tailed", "level": "1 - alpha"},
            _interval(total, f"2*({shape} - 1/2)"),
            _interval(total, f"2*({shape})"),
        ),
    ]
    equations = [
        Printed(
            f"HPD mass equation for {s}",
            two.hpd_mass(t),
            mass(f"{shape} - 1/2", "alpha - 1"),
            mass(shape, "1 - alpha"),
            note=f"{_LEFT_SIDE} As printed it asks for a negative mass.",
        ),
        Printed(
            f"HPD equal-density equation for {s}",
            two.hpd_balance(t),
            balance("+ 1/2" if side.failed else "- 1/2"),
            balance("+ 1/2"),
            note=_LEFT_SIDE,
        ),
    ]
    constants, prior = {name: _HYPER[name] for name in (side.a, side.b)}, two.srig(t, side.a, side.b)
    return [_section(side, prior, constants | _ALPHA, estimates), _section(side, prior, constants, equations)]


def _predictive(first: str, second: str) -> str:
    return (
        "2*y*(S + b1)^(d + a1)*(S + b2)^(n - d + a2) / ((S + b1 + y^2)^(d + a1)*(S + b2 + y^2)^(n - d + a2))"
        f" * ((d + a1)/(S + {first} + y^2) + (n - d + a2)/(S + {second} + y^2))"
    )


_JOINT_UNIFORM = (
    "S^(n - 1)/(gamma(d - 1/2)*gamma(n - d - 1/2)) * (1/theta^2)^d*exp(-S/theta^2) * "
    "(1/lambda^2)^(n - d)*exp(-S/lambda^2)"
)
_JOINT_SRIG = (
    "(S + b1)^(d + a1)*(S + b2)^(n - d + a2)/(gamma(d + a1)*gamma(n - d + a2))"
    " * (1/theta^2)^(d + a1 + 1/2)*exp(-(S + b1)/theta^2) * (1/lambda^2)^(n - d + a2 + 1/2)*exp(-(S + b2)/lambda^2)"
)
_BOTH = [
    Printed(
        "P(D)",
        two.of_one_unit("chance of a failure (D = 1) or not", lambda unit, n, flag: unit.chance(flag), D=(1, 0)),
        _FLAG,
    ),
    Printed(
        "Joint density of (Y, D)",
        two.of_one_unit(
            "density of one observation", lambda unit, n, y, flag: unit.density(y, flag).value, y=(1.0, 2.5), D=(1, 0)
        ),
        f"{_TIME} * {_FLAG}",
    ),
    Printed(
        "(2.2) density of Y",
        two.of_one_unit(
            "density of the observed time",
            lambda unit, n, y: (unit.density(y, 0) + unit.density(y, 1)).value,
            y=(1.0, 2.5),
        ),
        _TIME,
    ),
    Printed(
        "E(Y)",
        two.of_one_unit("mean observed time", lambda unit, n: unit.mean_time()),
        "theta^2*lambda^2/(lambda^2 + theta^2)",
        "sqrt(pi)/2 * theta*lambda/sqrt(lambda^2 + theta^2)",
        note="The printed value is E(Y²).",
    ),
    Printed(
        "E(D)", two.of_one_unit("chance of a failure", lambda unit, n: unit.chance(1)), "lambda^2/(lambda^2 + theta^2)"
    ),
    Printed(
        "Likelihood",
        two.joint_log_likelihood("likelihood", lambda value: value.log()),
        "(theta^2)^(-d)*exp(-S/theta^2) * (lambda^2)^(-(n - d))*exp(-S/lambda^2)",
    ),
    Printed(
        "(2.3) log-likelihood",
        two.joint_log_likelihood("log-likelihood", lambda value: value),
        "-d*ln(theta^2) - (n - d)*ln(lambda^2) - S/theta^2 - S/lambda^2",
    ),
    Printed(
        "(3.1) joint uniform posterior",
        two.joint_posterior(),
        _JOINT_UNIFORM,
        f"4*{_JOINT_UNIFORM}",
        "harmless",
        _CANCELS,
    ),
]
_UNEQUAL = [
    Printed(
        "(4.1) joint SRIG posterior",
        two.joint_posterior("a2 b2"),
        _JOINT_SRIG,
        f"4*{_JOINT_SRIG}",
        "harmless",
        _CANCELS,
    ),
    Printed(
        "(5.1) predictive density",
        two.next_time_density("a2 b2"),
        _predictive("b2", "b1"),
        _predictive("b1", "b2"),
        note="b1 and b2 are swapped in the last bracket.",
    ),
]
_EQUAL = [
    Printed(
        "(5.2) predictive density, equal hyper-parameters",
        two.next_time_density(),
        "2*y*(n + 2*a)*(S + b)^(n + 2*a)/(S + b + y^2)^(n + 2*a + 1)",
    ),
    Printed(
        "Lower predictive limit",
        two.predictive_limit("L"),
        "(n + 2*a)*(n + 2*a + 1)*(S + b)^(n + 2*a) * (1/(S + b)^(n + 2*a + 2) - 1/(S + "
        "b + L^2)^(n + 2*a + 2)) - alpha/2",
        "1 - ((S + b)/(S + b + L^2))^(n + 2*a) - alpha/2",
        note=_LEFT_SIDE,
    ),
    Printed(
        "Upper predictive limit",
        two.predictive_limit("U"),
        "(n + 2*a)*(n + 2*a + 1)*(S + b)^(n + 2*a)/(S + b + U^2)^(n + 2*a + 2) - alpha/2",
        "((S + b)/(S + b + U^2))^(n + 2*a) - alpha/2",
        note=_LEFT_SIDE,
    ),
]

SECTIONS = [
    _section(_SIDES[0], "1", {}, _BOTH),
    *map(_uniform, _SIDES),
    _section(_SIDES[0], two.srig("theta", "a1", "b1"), _HYPER, _UNEQUAL),
    *(section for side in _SIDES for section in _srig(side)),
    _section(_SIDES[0], two.srig("theta", "a", "b"), {"a": [2, 4.5], "b": [4, 0.7], **_ALPHA}, _EQUAL),
]
