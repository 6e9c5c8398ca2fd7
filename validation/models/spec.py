"""What a user states: a model, and claims about it. A claim file holds exactly these fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from analytic import InvalidInput, LifeData

MOST_PARAMETERS = 3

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
    """A lifetime distribution in `x` and up to three parameters, with their prior and the kind of test."""

    parameter: str | None = None
    parameters: Sequence[str] | None = None
    """In place of `parameter`."""
    pdf: str | None = None
    pmf: str | None = None
    """In place of `pdf`, for counts."""
    cdf: str | None = None
    survival: str | None = None
    prior: str | float | None = None
    """A density of the parameters, up to a constant. Only claims about the posterior need one."""
    censoring: str = "none"
    stop_time: str | float | None = None
    """When a type-I or hybrid test stops, if the formulas name it: usually one of the constants."""
    stop_failures: str | float | None = None
    """Likewise, the number of failures at which a hybrid test stops."""
    parameter_range: Sequence[str | float] | Mapping[str, Sequence[str | float]] = (0.0, math.inf)
    """With several parameters, by name."""
    x_range: Sequence[str | float] = (0.0, math.inf)
    describes: str = "lifetimes"
    """Or "censoring-times", under random censoring."""
    censoring_pdf: str | None = None
    """Of random censoring times, if the likelihood is to include them."""
    censoring_survival: str | None = None

    @property
    def names(self) -> Sequence[object]:
        """Of the parameters, as stated."""
        stated = self.parameter if self.parameters is None else self.parameters
        if stated is None or (self.parameter is not None and self.parameters is not None):
            raise InvalidInput('give either parameter = "theta", or parameters = ["alpha", "beta"].')
        names = stated if isinstance(stated, Sequence) and not isinstance(stated, str) else [stated]
        if isinstance(stated, str) and "," in stated:
            raise InvalidInput('list each name on its own, as in parameters = ["alpha", "beta"].')
        if not 0 < len(names) <= MOST_PARAMETERS:
            raise InvalidInput(
                f"there may be 1 to {MOST_PARAMETERS} parameters: give any other a value in [constants]."
            )
        return names


@dataclass(frozen=True, kw_only=True)
class Claim:
    """That `formula` (for an interval, `lower` and `upper`) gives `quantity`, or `equals` or is `below` something.

    Or that the number `printed` does so, on the set's data.
    """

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
    approximation: str | None = None
    """"lindley", "tierney-kadane" or "large-n": what the formula is held to, in place of the exact quantity."""
    printed: str | float | Sequence[str | float] | None = None
    """In place of `formula`: a number with its digits as printed, or an interval's two ends."""
    mc_error: float | str | None = None
    """The Monte Carlo error of a number that came from MCMC."""
    draws: int | None = None
    """In place of `mc_error`: how many draws it came from."""


@dataclass(frozen=True, kw_only=True)
class ClaimSet:
    model: Model
    claims: Sequence[Claim] = ()
    title: str = ""
    constants: Listed = field(default_factory=dict)
    define: Mapping[str, Formula] = field(default_factory=dict)
    """In order: later ones may use earlier ones."""
    models: Mapping[str, Model] = field(default_factory=dict)
    """Others, for the claims that name them."""
    data: Mapping[str, object] | LifeData | None = None
    """What the `printed` numbers were computed from: the keys of [data]."""
    tables: Sequence[Mapping[str, object]] = ()
    """Each has the keys of a [[table]]."""
