"""What a user states: a model, and claims about it. A claim file holds exactly these fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Formula = str | float | Callable[..., Any]
"""An expression, or a Python function whose arguments are named after what it needs."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """A lifetime distribution in `x` and one parameter, with its prior and the kind of test."""

    parameter: str
    pdf: str
    cdf: str | None = None
    survival: str | None = None
    prior: str | float | None = None
    """A density of the parameter, up to a constant. Only claims about the posterior need one."""
    censoring: str = "none"
    stop_time: str | float | None = None
    """When a type-I test stops, if the formulas name it: usually one of the constants."""
    parameter_range: Sequence[str | float] = (0.0, math.inf)
    x_range: Sequence[str | float] = (0.0, math.inf)


@dataclass(frozen=True, kw_only=True)
class Claim:
    """That `formula` (for an interval, `lower` and `upper`) gives `quantity`."""

    label: str
    quantity: str
    formula: Formula | None = None
    lower: Formula | None = None
    upper: Formula | None = None
    level: str | float | None = None
    loss: str | None = None
    estimator: Formula | None = None
    of: str | None = None
    when: Formula | None = None
    """A condition, such as `"y > max(x) and d >= 2"`. The claim is judged only where it is true."""


@dataclass(frozen=True, kw_only=True)
class ClaimSet:
    model: Model
    claims: Sequence[Claim]
    title: str = ""
    constants: Mapping[str, float | str | Sequence[float | str]] = field(default_factory=dict)
    """For each, a number or the values to try."""
    define: Mapping[str, Formula] = field(default_factory=dict)
    """In order: later ones may use earlier ones."""
