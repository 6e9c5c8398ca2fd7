"""Families, priors and losses by the names that users type, such as `gamma:2,0.5`."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import mul
from typing import Any

import analytic
from analytic import InvalidInput, priors
from analytic.families import Family
from analytic.losses import Loss
from validation.spelling import suggest

Table = Mapping[str, tuple[str, Callable[..., Any]]]
"""For each name, its constants as they are documented, and what builds it in `analytic`."""

FAMILIES: Table = {
    "rayleigh": ("", analytic.Rayleigh),
    "burr-x": ("LAMBDA", analytic.BurrX),
    "exponential": ("", analytic.Exponential),
    "weibull": ("SHAPE", analytic.Weibull),
}
_SURVIVAL = {
    ("rayleigh", "sigma"): "exp(-t² / (2·sigma²))",
    ("rayleigh", "scale"): "exp(-t² / scale²)",
    ("rayleigh", "mean-square"): "exp(-t² / mean-square)",
    ("rayleigh", "rate"): "exp(-rate·t²)",
    ("exponential", "scale"): "exp(-t / scale)",
    ("exponential", "rate"): "exp(-rate·t)",
    ("weibull", "scale"): "exp(-(t / scale)^{})",
    ("weibull", "rate"): "exp(-rate·t^{})",
    ("burr-x", "shape"): "1 - (1 - exp(-({}·t)²))^shape",
}
PRIORS: Table = {
    "jeffreys": ("", priors.jeffreys),
    "uniform": ("", priors.uniform),
    "hartigan": ("", priors.hartigan),
    "extended-jeffreys": ("C", priors.extended_jeffreys),
    "power": ("R", priors.power),
    "gamma": ("SHAPE,RATE", lambda shape, rate: priors.gamma(shape=shape, rate=rate)),
    "exponential": ("RATE", lambda rate: priors.exponential(rate=rate)),
    "chi-square": ("DF", lambda df: priors.chi_square(df=df)),
    "inverse-gamma": ("SHAPE,SCALE", lambda shape, scale: priors.inverse_gamma(shape=shape, scale=scale)),
    "srig": ("A,B", lambda a, b: priors.srig(a=a, b=b)),
}
LOSSES: Table = {
    "squared": ("", analytic.Squared),
    "quadratic": ("", analytic.Quadratic),
    "al-bayyati": ("C", analytic.AlBayyati),
    "entropy": ("K", analytic.Entropy),
    "precautionary": ("", analytic.Precautionary),
    "linex": ("K", analytic.Linex),
    "absolute": ("", analytic.Absolute),
    "zero-one": ("", analytic.ZeroOne),
}


def split(text: str, table: Table, what: str) -> tuple[str, tuple[float, ...]]:
    name, _, rest = str(text).partition(":")
    if name not in table:
        raise InvalidInput(f"Unknown {what} {name!r}.{suggest(name, table)} Choose from {usage(table)}.")
    expected = table[name][0]
    try:
        constants = tuple(float(number) for number in rest.split(",")) if rest else ()
    except ValueError:
        constants = (math.nan,)
    if len(constants) != len(expected.split(",") if expected else ()) or not all(map(math.isfinite, constants)):
        form = f"{name}:{expected}, with a number for each constant" if expected else f"{name}, with no constant"
        raise InvalidInput(f"Cannot read the {what} {text!r}: write it as {form}.")
    return name, constants


def usage(table: Table) -> str:
    return ", ".join(f"{name}:{constants}" if constants else name for name, (constants, _) in table.items())


def family(text: str, parameter: str | None) -> Family:
    name, constants = split(text, FAMILIES, "family")
    return FAMILIES[name][1](*constants, **({"parameter": parameter} if parameter else {}))


def survival_function(family: str, parameter: str) -> str:
    """As the reports show it."""
    name, _, constant = family.partition(":")
    return _SURVIVAL[name, parameter].format(constant)


def prior(texts: Sequence[str]) -> priors.Prior:
    return reduce(mul, (_build(text, PRIORS, "prior") for text in texts))


def loss(text: str) -> Loss:
    return _build(text, LOSSES, "loss")


def _build(text: str, table: Table, what: str) -> Any:
    name, constants = split(text, table, what)
    return table[name][1](*constants)
