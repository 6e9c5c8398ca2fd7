"""The one mechanism behind every claim: a reference yields probes, and formulas are held to them.

A probe is one question at one trial, such as the density at y = 2. Its answer is a ball: a value with an error bar.
It also knows how to ask the second reference and NUTS, which is done only where a formula seems to differ.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from flint import arb

from validation.comparing.statistics import Statistic
from validation.expressions.balls import Ball
from validation.expressions.log_numbers import Floats
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.trials.trial import Improper, Trial

Evaluate = Callable[[Mapping[str, float | arb]], Ball]
Draws = Callable[[Trial], Mapping[str, Floats]]
"""Of each parameter, by chain and draw."""


OFF_SUPPORT = "where the density is zero"
EXTREME_PROBABILITIES = (1e-5, 1 - 1e-5)
_PROBABILITIES = ((0.5, 0.025), (0.9, 0.001), (0.25, 0.999), (1e-5, 0.75), (0.1, 1 - 1e-5))


class Undefined(NotTried):
    """A typed definition has no real value here."""


def probabilities(trial: Trial) -> tuple[float, ...]:
    """For a quantile. Trials take them in turn, so that the tails are reached at no extra cost."""
    return _PROBABILITIES[trial.data.units % len(_PROBABILITIES)]


@dataclass(frozen=True)
class Answer:
    value: arb
    spread: arb | None = None
    """The posterior's width, for a location."""
    may_be_zero: bool = False
    """Then no relative error can be had, and errors are measured against `spread`."""
    ties: tuple[tuple[arb, arb], ...] = ()
    """Stretches on which every value is as right as `value`."""
    exempt: str | None = None
    """Where this is, if formulas are not meant for it. One that gives `value` matches; another is not judged."""
    simulated: bool = False

    def nearest(self, claimed: Ball) -> arb:
        return min(
            [self.value, *(claimed.real.mid().max(low).min(high) for low, high in self.ties)],
            key=lambda value: abs(value - claimed.real).mid(),
        )


@dataclass(frozen=True, eq=False)
class Probe:
    """What a formula should give, at one point of one trial."""

    compute: Callable[[], Answer]
    point: Mapping[str, float] = field(default_factory=dict)
    part: str = "formula"
    confirm: Callable[[arb | None, arb], arb] | None = None
    """The second reference. It gets the first's value, to start from, and the claimed one, in case of a tie."""
    claimed: Callable[[Evaluate], Ball] | None = None
    """How to get the claimed value, if not by evaluating the formula at `point`."""
    sampled: Callable[[Draws], Statistic] | None = None
    """The same quantity from NUTS draws."""
    remark: str | None = None
    """What a reader must know to reproduce its two values."""

    @cached_property
    def answer(self) -> Answer | Exception:
        try:
            return self.compute()
        except (Divergent, Unsure, Improper, NotTried) as failure:
            return failure


Probes = Callable[[Trial], Iterable[Probe]]
ProbeAt = Callable[[Trial, float], Iterable[Probe]]


@dataclass(frozen=True, eq=False)
class Reference:
    """A quantity, computed without the formula under test."""

    title: str
    probes: Probes
    variables: tuple[str, ...] = ()
    """The names that a probe's point gives values to."""
    uses: frozenset[str] = frozenset()
    """The constants that it depends on besides the model's."""
    from_posterior: bool = True
    from_data: bool = True
    """False if only the size of the test matters, and not the times."""
    literals: tuple[str, ...] = ()
    """The numbers typed in its definition."""
    probe_at: ProbeAt | None = None
    """For a density or quantile, at any value of its variable."""
    extremes: tuple[float, ...] = ()
    """The farthest that its variable can go, if the probes do not show it."""
    cost: int = 1
    """How many integrals within one another a probe takes."""
    needs_total: bool = True
    """If it is `from_posterior`: whether it takes the posterior's integral, which must then be finite."""

    @property
    def rests_on_total(self) -> bool:
        return self.from_posterior and self.needs_total
