"""The settings at which claims are tried: constants, the size of the test, and data simulated from the model.

A `Design` hands out `Trial`s in batches. The ordinary ones have modest data and every combination of the constants.
The wide ones go wherever a mistake could hide from those: other scales, bounds, and tests with no failure or no
survivor. Those of every size and scale are searched when a claim needs something in particular. All claims of a file
share one design, and with it the data sets and posteriors.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice, zip_longest
from typing import Any, TypeVar

import numpy as np

from analytic import LifeData
from validation.calculus.in_balls import Memory
from validation.comparing.plan import derive_seed
from validation.models.lifetime import Impossible, Lifetime
from validation.models.rounding import distortion
from validation.models.scope import Scope
from validation.models.soundness import InvalidModel, describe, sound_values
from validation.models.trees import ModelTrees
from validation.models.values import Values, data_values
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.repeating.sampling_mean import SamplingMeans
from validation.trials import scales
from validation.trials.combinations import Constants, combinations
from validation.trials.data_sets import MOST_OWN_UNITS, Size, by_hand, require_possible, simulate
from validation.trials.scales import Purpose, Spot

Result = TypeVar("Result")

LARGE = 300
_SMALL, _MEDIUM = (3, 2, 5, 4), (12, 8, 30, 20)
_CORNERS = (Size(1, 1), Size(3, 0), Size(4, 4), Size(1, 0), Size(9, 1), Size(1, 1), Size(LARGE, 0), Size(2, 2))
# Seven, so that the cycle does not keep step with the two directions of the decades.
_WIDE_SIZES = (Size(3), Size(5, 5), Size(6), Size(2, 0), Size(10), Size(1, 1), Size(4))
_MOST_IMPLIED = 32


class Improper(ArithmeticError):
    """The posterior has no finite integral on these data."""


@dataclass(frozen=True, eq=False)
class Trial:
    design: "Design"
    constants: Constants
    data: LifeData
    truth: float
    """The parameter's value: where the data came from, and where sampling risks are taken."""
    purpose: Purpose = Purpose.ORDINARY

    @cached_property
    def lifetime(self) -> Lifetime:
        return self.design.lifetime(self.constants)

    @cached_property
    def values(self) -> Values:
        design = self.design
        return design.remembered(
            ("values", design.scope, self.data, *self.constants.items()),
            lambda: Values(
                design.scope, {**self.constants, **data_values(self.data)}, design.sampling, design.integrals
            ),
        )

    @cached_property
    def given(self) -> Constants:
        """What the model's own expressions may use, besides the parameter."""
        statistics = {name: self.values.as_float(one) for name, one in self.design.scope.statistics.items()}
        return {**self.constants, "n": self.data.units, "d": self.data.failures, **statistics}

    @property
    def events(self) -> LifeData:
        """The data as the model's distribution saw them."""
        return self.data.flipped() if self.design.trees.of_censoring else self.data

    @property
    def posterior(self) -> NumericDistribution:
        try:
            return self.remembered("posterior", self._integrate)
        except (Divergent, Impossible):
            raise Improper from None

    def _integrate(self) -> NumericDistribution:
        if any(math.isnan(self.given[name]) for name in self.design.trees.statistics):
            raise Impossible("the prior has no value on these data")
        posterior = self.lifetime.posterior(self.events, self.given)
        posterior.error += 4 * distortion(self.lifetime, self.events, posterior.quartiles[::2])
        return posterior

    def remembered(self, what: Hashable, compute: Callable[[], Result]) -> Result:
        """Work that depends on the model and data alone is shared by trials that differ in other constants."""
        return self.design.remembered((what, self.data, self.truth, self.lifetime), compute)


class Design:
    """`settings` are the values that a claim's `at` lists. Designs of one model may be given one `memory` to share."""

    def __init__(
        self,
        trees: ModelTrees,
        scope: Scope,
        seed: int,
        own: LifeData | None = None,
        settings: Sequence[Constants] = (),
        memory: dict[Hashable, Any] | None = None,
    ) -> None:
        self.trees, self.scope, self.seed, self.settings = trees, scope, seed, settings
        self._memory = {} if memory is None else memory
        self._own, self.has_own_data = own, own is not None
        self._in_model, self._in_data = trees.names(with_prior=True), trees.names(with_prior=False)
        names = scope.operators.sampling_names
        self.sampling = self.remembered("sampling", lambda: SamplingMeans(trees, names, seed))
        self.integrals: Memory = self.remembered("integrals", dict)

    @cached_property
    def fresh(self) -> "Design":
        """Other data for the same model, to test what was learned on these."""
        return Design(self.trees, self.scope, derive_seed(self.seed, "fresh"), None, self.settings, self._memory)

    @cached_property
    def fixed(self) -> frozenset[str]:
        """The names that every listed setting gives a value to."""
        return frozenset(name for one in self.settings[:1] for name in one if all(name in it for it in self.settings))

    def remembered(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if key not in self._memory:
            try:
                self._memory[key] = compute()
            except (Divergent, Unsure, Improper, InvalidModel) as failure:
                self._memory[key] = failure
        if isinstance(answer := self._memory[key], Exception):
            raise answer.with_traceback(None)
        return answer

    def lifetime(self, constants: Constants, *, with_prior: bool = True) -> Lifetime:
        names = self._in_model if with_prior else self._in_data
        kept = {name: value for name, value in constants.items() if name in names - {self.trees.parameter}}
        return self.remembered(("lifetime", *kept.items()), lambda: Lifetime(self.trees, kept))

    def ordinary(self, used: frozenset[str], pinned: Constants | None = None) -> list[Trial]:
        """For a claim that uses these names, smallest first. Every value of every constant gets its turn."""
        combinations = self.combinations(used, pinned)
        turns = range(max(len(combinations), len(_SMALL)))
        plan = [(turn, sizes[turn % len(sizes)]) for sizes in (_SMALL, _MEDIUM) for turn in turns]
        plan.append((turns[-1], LARGE))
        found = [self._ordinary(combinations[turn % len(combinations)], Size(n), turn % 4) for turn, n in plan]
        return sorted(filter(None, found), key=lambda trial: trial.data.units)

    def listed(self, used: frozenset[str]) -> list[Trial]:
        """One at each setting, for a claim that leaves nothing else open."""
        every = combinations(self.scope.constants, used, used & self._in_model, self.settings, {}, self.seed)
        return list(filter(None, (self._ordinary(one, Size(_SMALL[0]), 0) for one in every)))

    def own(self, used: frozenset[str]) -> list[Trial]:
        if self._own is None:
            return []
        fitting = (constants for constants in self.combinations(used) if _has_size(self._own, constants))
        return [self._with_own_data(self._own, constants) for constants in fitting]

    def wide(
        self,
        used: frozenset[str],
        numbers: Sequence[float],
        pinned: Constants | None = None,
        sizes: Sequence[Size] = _WIDE_SIZES,
    ) -> Iterator[Trial]:
        """`numbers` are those typed in the claim, which may be scales just as constants are."""
        combinations, is_usual = self.combinations(used, pinned), sizes is _WIDE_SIZES
        for turn, size in enumerate(_CORNERS if is_usual else ()):
            if trial := self._ordinary(self._in_turn(combinations, turn), size, turn, Purpose.CORNER):
                yield trial
        # An approximation may fail only where many failures meet one extreme choice of the constants.
        for turn in np.unique(np.linspace(0, len(combinations) - 1, 6 * is_usual).round()).astype(int).tolist():
            if trial := self._ordinary(combinations[turn], Size(LARGE, LARGE), 0, Purpose.CORNER):
                yield trial
        for turn, (constants, spot) in enumerate(self._spots(combinations, used, numbers)):
            # A scale that the file implies, far from the ordinary one, is where its author works.
            is_home = spot.purpose is not Purpose.FAR and not 0.02 < abs(spot.truth) < 50
            chosen = [sizes[(turn + 3 * again) % len(sizes)] for again in range(1 + is_home)]
            chosen = [Size(3), Size(1, 1), Size(9)] if is_usual and spot.purpose is Purpose.BOUND else chosen
            yield from filter(None, (self._simulated(constants, spot, size) for size in chosen))

    def of_every_size(
        self, used: frozenset[str], numbers: Sequence[float], pinned: Constants | None = None
    ) -> Iterator[Trial]:
        """Every small size, and those around each number that the claim names."""
        combinations = self.combinations(used, pinned)
        listed = [value for name, values in self.scope.constants.items() if name in used for value in values]
        named = [int(number) + step for number in (*numbers, *listed) for step in (0, 1, -1, 3)]
        counts = dict.fromkeys(n for n in (*range(1, 13), *named, 50, 100, 1000) if 0 < n <= MOST_OWN_UNITS)
        kinds = 1 if self.trees.censoring == "none" else 5
        sizes = [
            size for n in counts for size in (Size(n, n), Size(n), Size(n + 2, n), Size(n, 0), Size(n + 1, 1))[:kinds]
        ]
        for turn, size in enumerate(sizes[:200]):
            if trial := self._ordinary(self._in_turn(combinations, turn), size, turn, Purpose.SOUGHT):
                yield trial

    def of_every_scale(self, used: frozenset[str], stride: int = 1) -> Iterator[Trial]:
        combinations = self.combinations(used)
        for turn, position in enumerate(scales.CLOSE_STEPS[::stride]):
            constants = self._in_turn(combinations, turn)
            if trial := self._at(constants, position, _WIDE_SIZES[turn % len(_WIDE_SIZES)], turn):
                yield trial

    def positions(self, like: Trial, used: frozenset[str], numbers: Sequence[float]) -> list[float]:
        """Where on the parameter's line the ordinary and the wide trials lie, in order."""
        within = like.lifetime.parameter_range
        implied = [spot.truth for spot in self._implied(like.constants, used, numbers)]
        found = within.positions([*scales.ordinary(within), *scales.decades(within)[:14], *implied])
        return np.unique(found.round(1)).tolist()

    def moved(self, like: Trial, position: float, stream: int = 0) -> Trial | None:
        """A test of the same size. In one stream of random numbers, its data move smoothly with the position."""
        return self._at(like.constants, position, Size(like.data.units, like.data.failures), stream)

    def redrawn(self, like: Trial, stream: int) -> Trial | None:
        size = Size(like.data.units, like.data.failures)
        return self._simulated(like.constants, Spot(like.truth, Purpose.SOUGHT), size, stream)

    def plain(self, like: Trial) -> Iterator[Trial]:
        """The same constants with data that can be checked by hand, for a counter-example."""
        for data in by_hand(like.lifetime, like.truth, like.data, as_many_survivors=self.trees.of_censoring):
            if _has_size(data, like.constants):
                yield replace(like, data=data, purpose=Purpose.ORDINARY)

    def require_sound(self, with_posterior: bool) -> None:
        """A few failures may be too few for an improper prior; hundreds may not."""
        models = {self.lifetime(one, with_prior=with_posterior): one for one in self.combinations(frozenset())}
        for turn, stated in enumerate(models.values()):
            constants = {name: value for name, value in stated.items() if name not in ("n", "d")}
            within, truth = self.lifetime(constants).parameter_range, constants.get(self.trees.parameter)
            if truth is not None and not within.lower < truth < within.upper:
                raise InvalidModel(
                    f"`at` puts {self.trees.parameter} at {truth:g}, which is not inside parameter_range."
                )
            trial = self._ordinary(constants, Size(_MEDIUM[turn % len(_MEDIUM)]), turn % 4)
            if not with_posterior or (trial and _is_proper(trial)):
                continue
            if (large := self._ordinary(constants, Size(LARGE), 0)) and not _is_proper(large):
                where = f" at {describe(large.lifetime.constants)}" if large.lifetime.constants else ""
                raise InvalidModel(
                    f"The posterior is improper{where}, even with {LARGE} units: prior times likelihood has no "
                    "finite integral. Check the prior, its constants and parameter_range."
                )

    def _ordinary(
        self, constants: Constants, size: Size, variant: int, purpose: Purpose = Purpose.ORDINARY
    ) -> Trial | None:
        lifetime = self.lifetime(constants, with_prior=False)
        truths = self.remembered(("truths", lifetime), lambda: _ordinary_truths(lifetime))
        return self._simulated(constants, Spot(truths[(variant + size.units) % len(truths)], purpose), size)

    def _at(self, constants: Constants, position: float, size: Size, stream: int) -> Trial | None:
        truth = float(f"{self.lifetime(constants).parameter_range.from_line(position).value:.12g}")
        return self._simulated(constants, Spot(truth, Purpose.SOUGHT), size, stream)

    def _simulated(self, constants: Constants, spot: Spot, size: Size, stream: int | None = None) -> Trial | None:
        lifetime = self.lifetime(constants, with_prior=False)
        spot = spot._replace(truth=constants.get(self.trees.parameter, spot.truth))
        size = size.fixed_by(constants, self.trees.censoring)
        seed = derive_seed(self.seed, spot.truth if stream is None else stream, size)
        data = self.remembered(
            ("data", seed, lifetime, spot.truth),
            lambda: simulate(lifetime, spot.truth, size, np.random.default_rng(seed)),
        )
        return Trial(self, constants, data, spot.truth, spot.purpose) if data and _has_size(data, constants) else None

    def _spots(
        self, combinations: Sequence[Constants], used: frozenset[str], numbers: Sequence[float]
    ) -> Iterator[tuple[Constants, Spot]]:
        """The decades first, which all claims share. Then what each combination implies, if no other has been there."""
        seen: set[tuple[bool, float, int]] = set()

        def is_new(spot: Spot) -> bool:
            is_bound = spot.purpose is Purpose.BOUND
            place = is_bound, np.sign(spot.truth), round(math.log(abs(spot.truth) or 1) * (4 if is_bound else 0.7))
            was_seen = place in seen
            seen.add(place)
            return not was_seen

        for turn in range(20):
            constants = self._in_turn(combinations, turn)
            within = self.lifetime(constants).parameter_range
            for truth in self.remembered(("decades", within), partial(scales.decades, within))[turn : turn + 1]:
                yield constants, Spot(truth, Purpose.FAR)
        for truth in [*scales.ordinary(within), *scales.decades(within)[:2]]:
            is_new(Spot(truth, Purpose.ORDINARY))
        implied = [[(one, spot) for spot in self._implied(one, used, numbers)] for one in combinations]
        rows = (row[turn % len(row) :] + row[: turn % len(row)] for turn, row in enumerate(zip_longest(*implied)))
        yield from islice((pair for row in rows for pair in row if pair and is_new(pair[1])), _MOST_IMPLIED)

    def _implied(self, constants: Constants, used: frozenset[str], numbers: Sequence[float]) -> list[Spot]:
        model, lives = self.lifetime(constants), self.lifetime(constants, with_prior=False)
        spots = list(self.remembered(("spots", model), lambda: scales.of_model(model)))
        listed = [value for name, value in constants.items() if name in used | self._in_model]
        for number in list(dict.fromkeys([*listed, *numbers]))[:_MOST_IMPLIED]:
            spots += self.remembered(("spots", lives, number), partial(scales.of_number, lives, number))
        return spots

    def _in_turn(self, combinations: Sequence[Constants], turn: int) -> Constants:
        """The model's constants come round alike for every claim, so that posteriors are shared."""
        groups: dict[Lifetime, list[Constants]] = {}
        for constants in combinations:
            groups.setdefault(self.lifetime(constants), []).append(constants)
        # An irrational step does not fall in with the cycles of sizes and directions.
        group = list(groups.values())[int(turn * 0.618034 % 1 * len(groups))]
        return group[int(turn * 0.414214 % 1 * len(group))]

    def _with_own_data(self, data: LifeData, constants: Constants) -> Trial:
        lifetime = self.lifetime(constants)
        truth = constants.get(self.trees.parameter, scales.ordinary(lifetime.parameter_range)[0])
        require_possible(data, lifetime, truth)
        return Trial(self, constants, data, truth, Purpose.OWN)

    def combinations(self, used: frozenset[str], pinned: Constants | None = None) -> list[Constants]:
        """`pinned` gives some constants one value in place of those listed."""
        return combinations(self.scope.constants, used, self._in_model, self.settings, pinned or {}, self.seed)


def _has_size(data: LifeData, constants: Constants) -> bool:
    return (data.units, data.failures) == (constants.get("n", data.units), constants.get("d", data.failures))


def _ordinary_truths(lifetime: Lifetime) -> list[float]:
    """Near 1, unless the constants put the lifetimes out of reach there. The model is checked on the way."""
    within = lifetime.parameter_range
    return sound_values(lifetime, [*scales.ordinary(within), *scales.decades(within)])


def _is_proper(trial: Trial) -> bool:
    try:
        return trial.posterior is not None
    except Improper:
        return False
    except Unsure as reason:
        middle = trial.lifetime.prior(trial.truth, trial.given)
        if middle.sign < 0 or not middle.log < np.inf:
            where = describe({trial.design.trees.parameter: trial.truth, **trial.lifetime.constants})
            raise InvalidModel(f"The prior is negative or undefined at {where}: check it.") from reason
        return True
