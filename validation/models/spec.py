"""What a user states: a model, and claims about it. A claim file holds exactly these fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Formula = str | float | Callable[..., Any]
"""An expression, or a Python function whose arguments are named after what it needs."""
Listed = Mapping[str, float | str | Sequence[float | str]]
"""For each name, a number or the values to try."""

Impact = Literal["changes-numbers", "harmless", "conversion"]
IMPACTS: dict[Impact, str] = {
    "changes-numbers": "changes a user's numbers",
    "harmless": "changes no estimate or interval",
    "conversion": "may be damage from the conversion to text",
}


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
    describes: str = "lifetimes"
    """Or "censoring-times", under random censoring."""


@dataclass(frozen=True, kw_only=True)
class Claim:
    """That `formula` (for an interval, `lower` and `upper`) gives `quantity`, or `equals` or is `below` something."""

    label: str
    quantity: str | None = None
    formula: Formula | None = None
    lower: Formula | None = None
    upper: Formula | None = None
    level: str | float | None = None
    loss: str | None = None
    estimator: Formula | None = None
    of: str | None = None
    when: Formula | None = None
    """A condition, such as `"y > max(x) and d >= 2"`. The claim is judged only where it is true."""
    equals: str | float | None = None
    below: str | float | None = None
    strictly: bool | None = None
    """With `below`: a tie is a failure."""
    up_to: str | None = None
    """"factor" or "constant"."""
    about: str | None = None
    """Words for what it is about, for the report."""
    model: str | None = None
    """One of the set's `models`."""
    prior: str | float | None = None
    at: Listed | Sequence[Listed] | None = None
    """Its own values of constants, `n`, `d` or the parameter. Several tables give all of their settings."""
    correction: Formula | Sequence[Formula] | Mapping[str, object] | None = None
    """Judged if the claim is refuted: a formula, an interval's ends, or fields in place of the claim's own."""
    note: str | None = None
    impact: Impact | None = None


@dataclass(frozen=True, kw_only=True)
class ClaimSet:
    model: Model
    claims: Sequence[Claim]
    title: str = ""
    constants: Listed = field(default_factory=dict)
    define: Mapping[str, Formula] = field(default_factory=dict)
    """In order: later ones may use earlier ones."""
    models: Mapping[str, Model] = field(default_factory=dict)
    """Others, for the claims that name them."""
