"""The probes of a definition that the user typed, as `equals` or `below`.

The definition is computed like any formula, so all that is left to choose is where: at which values of the parameter,
of a lifetime `y` and of a probability `p`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import cycle, islice

import numpy as np
from flint import arb

from validation.expressions.ball_functions import NoValue, TooLarge
from validation.expressions.balls import as_float, relative_error
from validation.expressions.magnitude import magnitude
from validation.expressions.tree import Apply, Node, applications, apply, names_in, vector_in
from validation.models.lifetime import ROUGHLY
from validation.models.scope import Compiled, Scope
from validation.models.values import At, Infinite, NotMeant, Unresolved, Values
from validation.quadrature.panels import NotTried, Unsure
from validation.references import predictive
from validation.references.parameter_values import Point, parameter_values
from validation.references.probes import OFF_SUPPORT, Answer, Probe, Undefined
from validation.references.targets import Target
from validation.trials.data_sets import plain_number
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

# Trials take the rows in turn, so that the tails are reached at no extra cost.
_SHARES = ((0.6, 0.1, 0.95), (0.6, 1e-4, 0.8), (0.6, 0.3, 1 - 1e-6))
_PROBABILITIES = ((0.5, 0.1, 0.9), (0.5, 1e-5, 0.75), (0.5, 0.25, 1 - 1e-5))
_SHARPEST_SIMULATION = 1e-5


@dataclass(frozen=True)
class Identity:
    scope: Scope
    definition: Compiled
    formula: Compiled
    """Only for the size of its terms, where both sides are zero."""
    variables: tuple[str, ...]
    from_data: bool
    varied: tuple[str, ...] = ()
    """With `up_to`, or in a conditional density, the only variables that differ among a trial's points."""
    predicts: bool = False
    at_peak: Mapping[str, Compiled] = field(default_factory=dict)
    """Parameters that stand for their value at a peak."""
    is_density: bool = False
    """Then it is not judged where it is zero."""
    averaged: Target | None = None
    """If the definition is the posterior mean of this, which NUTS can then give its view of."""

    def probes(self, trial: Trial) -> Iterator[Probe]:
        parameters = [name for name in self.variables if name in self.scope.parameters]
        if parameters and not trial.is_in_range:
            return
        turn = trial.data.units % 3
        points: dict[tuple[str, ...], list[Point]] = {
            (name,): [{name: value} for value in self._values_of(name, trial, turn)]
            for name in self.variables
            if name not in parameters
        }
        if parameters:
            rows = parameter_values(trial, self._moving(trial), from_data=self.from_data, is_anchored=bool(self.varied))
            points[tuple(parameters)] = [{name: row[name] for name in parameters} for row in rows]
        if self.varied:
            points = {names: rows if set(names) & set(self.varied) else rows[:1] for names, rows in points.items()}
        count = max(map(len, points.values()), default=1) * all(points.values())
        if max(self.definition.cost, self.formula.cost) > 1:
            count = min(count, 2)
        if self.definition.cost and trial.purpose is Purpose.FAR:  # the scale is the point there
            count = min(count, 1 + bool(self.varied))
        peak = {name: self._value(trial.values, {}, one) for name, one in self.at_peak.items()}
        for row in range(count):
            point = {name: value for rows in points.values() for name, value in rows[row % len(rows)].items()}
            yield self._probe(trial, {name: point[name] for name in self.variables}, peak)

    def _moving(self, trial: Trial) -> list[str]:
        """The parameters that are tried at other values than those that the data came from."""
        names = self.scope.parameters
        if set(self.varied) & set(names):
            return list(self.varied)
        is_open = self.from_data and set(self.variables) <= {*names, "p"}
        return [name for name in names if is_open and name not in trial.constants]

    def probe_at(self, trial: Trial, value: float) -> Iterator[Probe]:
        """Of an identity in one variable."""
        yield self._probe(trial, {self.variables[0]: value}, {})

    @np.errstate(all="ignore")
    def _values_of(self, name: str, trial: Trial, turn: int) -> Sequence[float]:
        if name == "p" and name not in self.scope.constants:
            return _PROBABILITIES[turn]
        if self.predicts:
            times = predictive.future_times(trial)
            return times[:1] + list(islice(cycle(times[1:]), turn, turn + len(times) - 1))
        lifetime, truth = trial.lifetime, trial.truth
        *exact, first, third = lifetime.quantile(truth, np.array([*_SHARES[turn], 0.25, 0.75]), ROUGHLY).tolist()
        support = lifetime.x_range(truth)
        times = [plain_number(time, support, 1, room=third - first) for time in exact]
        if not (usable := [t for t in times if lifetime.can_be(t, truth) and t not in lifetime.possible_jumps]):
            raise Unsure("a lifetime is beyond floating point")
        return list(dict.fromkeys(usable))

    def _probe(self, trial: Trial, point: Point, peak: Mapping[str, arb]) -> Probe:
        """The formula gets the `peak` with its error bar, and the report its digits."""
        if any(as_float(one) is None for one in peak.values()):
            raise NotTried
        return Probe(
            lambda: self._answer(trial, {**point, **peak}),
            point | {name: float(f"{float(one):.12g}") for name, one in peak.items()},
            claimed=(lambda evaluate: evaluate({**point, **peak})) if peak else None,
            confirm=(lambda *_: self._value(trial.values.second, point)) if self.definition.nesting else None,
            sampled=partial(self.averaged.average, trial) if self.averaged and not point else None,
        )

    def _answer(self, trial: Trial, point: At) -> Answer:
        if any(trial.values.satisfies(condition, point) for condition in self._off_support):
            raise NotTried
        try:
            value = self._value(trial.values, point)
        except Infinite:
            if trial.purpose is Purpose.FAR:  # a tail that long cannot be told from an endless one
                raise NotTried from None
            raise
        simulated = self._samples and trial.design.sampling.has_simulated(trial.truth)
        if not value.contains(0):
            return Answer(value, simulated=simulated and relative_error(value) > _SHARPEST_SIMULATION)
        if value == 0 and self.is_density:
            return Answer(value, exempt=OFF_SUPPORT)
        size = sum((self._size(trial.values, side, point) for side in self._magnitudes), arb(0))
        return Answer(value, size, may_be_zero=True, simulated=simulated and value.rad() > _SHARPEST_SIMULATION * size)

    def _value(self, values: Values, point: At, of: Compiled | None = None) -> arb:
        try:
            value = values(of or self.definition, point)
        except (Infinite, NotMeant):
            raise
        except TooLarge:
            raise NotTried from None
        except NoValue:
            raise Undefined from None
        if not isinstance(value, arb):
            raise Undefined
        return value

    @staticmethod
    def _size(values: Values, side: Compiled, point: At) -> arb:
        try:
            return abs(values(side, point, math.inf)).mid()
        except (NoValue, Unresolved):
            return arb(0)

    @cached_property
    def _trees(self) -> list[Node]:
        return [self.scope.whole(side) for side in (self.definition, self.formula) if not callable(side.source)]

    @cached_property
    def _samples(self) -> bool:
        return any(applications(self._trees[0], "sampling_mean"))

    @cached_property
    def _magnitudes(self) -> list[Compiled]:
        return [self._computed(magnitude(tree)) for tree in self._trees]

    @cached_property
    def _off_support(self) -> list[Compiled]:
        """A formula for the density, hazard or the like at t is not meant for a t that no lifetime can take."""
        pieces = [one for tree in self._trees for one in _outside_binders(tree) if one.head == "piece"]
        places = dict.fromkeys(one.arguments[:3] for one in pieces if _is_given(one.arguments[0]))
        return [self._computed(apply("or", apply("<", t, lower), apply(">", t, upper))) for t, lower, upper in places]

    def _computed(self, tree: Node) -> Compiled:
        return Compiled(tree, names_in(tree), self.scope.needs(names_in(tree)), None, tree)


def _is_given(time: Node) -> bool:
    """Not one that the formula works out, which is wrong if it falls outside the support."""
    return not isinstance(time, Apply) and not vector_in(time)


def _outside_binders(node: Node) -> Iterator[Apply]:
    pending, seen = [node], set()
    while pending:
        if isinstance(current := pending.pop(), Apply) and current not in seen:
            seen.add(current)
            yield current
            pending += [one for index, one in enumerate(current.arguments) if not current.bound_in(index)]
