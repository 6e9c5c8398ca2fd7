"""The built-in families, stated as a claim file would state them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from analytic import InvalidInput
from validation import catalogue
from validation.models.spec import Model
from validation.spelling import suggest


@dataclass(frozen=True)
class Family:
    model: Model
    survival: str
    """As the reports show it."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The reported names of parameters that the model calls otherwise."""
    constants: Mapping[str, float] = field(default_factory=dict)


def _weibull(parameters: list[str], hazard: str) -> Model:
    """From its cumulative hazard."""
    return Model(parameters=parameters, pdf=f"shape/x * {hazard} * exp(-{hazard})", survival=f"exp(-{hazard})")


def _burr_x(parameters: list[str]) -> Model:
    base = "(1 - exp(-(lambda*x)^2))"
    pdf = f"2*shape*lambda^2*x * exp(-(lambda*x)^2) * {base}^(shape - 1)"
    return Model(parameters=parameters, pdf=pdf, cdf=f"{base}^shape")


_LOGNORMAL = Model(
    parameters=["mu", "sigma"],
    parameter_range={"mu": [-math.inf, math.inf]},
    pdf="exp(-((log(x) - mu)/sigma)^2/2) / (x*sigma*sqrt(2*pi))",
    survival="normal_cdf((mu - log(x))/sigma)",
)
FREE = {
    "weibull": Family(_weibull(["shape", "scale"], "(x/scale)^shape"), "exp(-(t / scale)^shape)"),
    "lognormal": Family(_LOGNORMAL, "1 - Φ((log t - mu) / sigma)"),
    "burr-x": Family(_burr_x(["shape", "lambda"]), "1 - (1 - exp(-(lambda·t)²))^shape"),
}
"""Those with all parameters unknown."""

_CUMULATIVE_HAZARDS = {
    "sigma": "((x/theta)^2/2)",
    "scale": "(x/theta)^shape",
    "mean-square": "(x^2/theta)",
    "rate": "(theta*x^shape)",
}


def family(text: str, parameter: str | None = None) -> Family:
    if text in FREE:
        if parameter is not None:
            names = " and ".join(map(str, FREE[text].model.names))
            raise InvalidInput(f"--family {text} reports {names}: leave --parameter out.")
        return FREE[text]
    if (name := str(text).partition(":")[0]) not in catalogue.FAMILIES:
        raise InvalidInput(
            f"Unknown family {text!r}.{suggest(name, {*FREE, *catalogue.FAMILIES})} Choose from {', '.join(FREE)}, "
            f"or with one parameter {catalogue.usage(catalogue.FAMILIES)}."
        )
    label, constants = catalogue.family(text, parameter).parameter, catalogue.split(text, catalogue.FAMILIES, "")[1]
    survival = catalogue.survival_function(text, label)
    if name == "burr-x":
        return Family(_burr_x(["shape"]), survival, constants={"lambda": constants[0]})
    shape = {"rayleigh": 2.0, "exponential": 1.0}.get(name) or constants[0]
    return Family(_weibull(["theta"], _CUMULATIVE_HAZARDS[label]), survival, {"theta": label}, {"shape": shape})


def with_shape_free(text: str) -> str | None:
    """The family that holds this one of one parameter."""
    name = text.partition(":")[0]
    return None if text in FREE or name not in catalogue.FAMILIES else "burr-x" if name == "burr-x" else "weibull"
