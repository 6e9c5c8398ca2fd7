"""The one mechanism behind every claim: a reference yields probes, and formulas are held to them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from validation.comparing.statistics import Sample, Statistic
from validation.expressions.log_numbers import LogNumber
from validation.expressions.precise import mp
from validation.quadrature.ranges import Range
from validation.trials.design import Trial

TOLERANCE = 1e-7
"""Relative: ten times the error that quadrature is allowed, and a tenth of what must be refuted."""

Evaluate = Callable[[Mapping[str, float]], Any]
Draws = Callable[[Trial], Sample]


@dataclass(frozen=True)
class Probe:
    """What a formula should give, at one point of one trial."""

    value: Any
    point: Mapping[str, float] = field(default_factory=dict)
    slack: float = 0.0
    """Allowed on top of the relative tolerance, for values near zero or found by simulation."""
    part: str = "formula"
    simulated: bool = False
    time: float | None = None
    """Where the value rests on the model's density or survival, besides at the data."""
    edge_of: Range | None = None
    """Set for a peak at the edge of this range. A formula that leaves the range says that there is no peak."""
    claimed: Callable[[Evaluate], Any] | None = None
    """How to get the claimed value, if not by evaluating the formula at `point`."""
    sampled: Callable[[Draws], Statistic] | None = None
    """The same quantity from NUTS draws."""


@dataclass(frozen=True)
class Reference:
    """A quantity, computed without the formula under test."""

    title: str
    probes: Callable[[Trial], Iterable[Probe]]
    variables: tuple[str, ...] = ()
    """The names that a probe's point gives values to."""
    uses: frozenset[str] = frozenset()
    """The constants that it depends on besides the model's."""
    from_posterior: bool = True
    from_data: bool = True
    """False if only the size of the test matters, and not the times."""


def precise(number: LogNumber) -> Any:
    """As an mpmath number, which a likelihood of hundreds of units cannot overflow."""
    return float(number.sign) * mp.exp(float(number.log))
