"""Priors by the names that users type, such as `shape=gamma:2,1`, as expressions of the claims engine."""

from collections.abc import Mapping, Sequence

from analytic import InvalidInput
from analytic.errors import require_positive
from validation import catalogue
from validation.quadrature.ranges import Range
from validation.spelling import suggest

DEFAULT = "jeffreys"

_DENSITIES = {
    "jeffreys": "1/{θ}",
    "uniform": "1",
    "hartigan": "{θ}^-3",
    "extended-jeffreys": "{θ}^(-2*{0})",
    "power": "{θ}^-{0}",
    "gamma": "{θ}^({0} - 1) * exp(-{1}*{θ})",
    "exponential": "exp(-{0}*{θ})",
    "chi-square": "{θ}^({0}/2 - 1) * exp(-{θ}/2)",
    "inverse-gamma": "{θ}^(-{0} - 1) * exp(-{1}/{θ})",
    "srig": "{θ}^(-2*{0} - 1) * exp(-{1}/{θ}^2)",
    "normal": "exp(-(({θ} - {0})/{1})^2/2)",
    "lognormal": "exp(-((log({θ}) - {0})/{1})^2/2) / {θ}",
}
_NEVER_CONJUGATE: catalogue.Table = {
    "normal": ("MEAN,SD", lambda _, sd: require_positive("The prior's standard deviation", sd)),
    "lognormal": ("MU,SIGMA", lambda _, sigma: require_positive("The prior's sigma", sigma)),
}


def by_parameter(typed: Sequence[str], labels: Sequence[str]) -> dict[str, list[str]]:
    """The priors that were typed for each parameter, without its name."""
    found: dict[str, list[str]] = {}
    for text in typed:
        label, _, prior = (part.strip() for part in str(text).rpartition("="))
        if label and label not in labels:
            is_fixed = len(labels) == 1 and label in ("shape", "lambda")
            hint = f" To free {label}, name the family with no number." if is_fixed else suggest(label, labels)
            raise InvalidInput(f"The prior {text!r} names no parameter. The model has {', '.join(labels)}.{hint}")
        if _checked(prior)[0] not in (DEFAULT, "uniform") and not label and len(labels) > 1:
            raise InvalidInput(f"Say which parameter the prior is for, as in --prior {labels[0]}={prior}.")
        for one in [label] if label else labels:
            found.setdefault(one, []).append(prior)
    return found


def density(priors: Sequence[str], parameter: str, within: Range) -> str:
    """Their product. On a range that is not the positive numbers, the default is flat."""
    factors = []
    for name, constants in map(_checked, priors):
        if name == DEFAULT and default_for(within) != DEFAULT:
            name = "uniform"
        if within.lower < 0 and name not in ("uniform", "normal"):
            raise InvalidInput(
                f"{parameter} may be negative, and the {name} prior is for positive numbers: "
                f"use {parameter}=normal:MEAN,SD."
            )
        factors.append(_DENSITIES[name].format(*(f"({one!r})" for one in constants), θ=parameter))
    return " * ".join(f"({one})" for one in factors)


def default_for(within: Range) -> str:
    return DEFAULT if within.lower >= 0 and not within.bounded[1] else "uniform"


def shown(priors: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    return tuple(f"{label}={one}" if len(priors) > 1 else one for label, own in priors.items() for one in own)


def _checked(text: str) -> tuple[str, tuple[float, ...]]:
    table = {**catalogue.PRIORS, **_NEVER_CONJUGATE}
    name, constants = catalogue.split(text, table, "prior")
    table[name][1](*constants)
    return name, constants
