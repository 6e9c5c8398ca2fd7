"""The settings at which claims are tried: constants, the size of the test, and data simulated from the model.

A `Design` hands out `Trial`s in batches. The ordinary ones have modest data and every combination of the constants.
The wide ones go wherever a mistake could hide from those: other scales, bounds, and tests with no failure or no
survivor. Those of every size and scale are searched when a claim needs something in particular. All claims of a file
share one design, and with it the data sets and posteriors.
"""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, product, zip_longest
from typing import Any, NamedTuple, TypeVar

import numpy as np

from validation.calculus.in_balls import Memory
from validation.comparing.plan import derive_seed
from validation.models.lifetime import Lifetime
from validation.models.observations import Observations
from validation.models.scope import Scope
from validation.models.soundness import InvalidModel, describe, sound_values
from validation.models.trees import ModelTrees
from validation.quadrature.panels import Divergent, Unsure
from validation.repeating.sampling_mean import SamplingMeans
from validation.trials import scales
from validation.trials.combinations import MOST_COMBINATIONS, Constants, combinations
from validation.trials.data_sets import (
    MOST_OWN_UNITS,
    Outlier,
    Size,
    by_hand,
    plain_number,
    require_possible,
    simulate,
    typical,
)
from validation.trials.scales import Purpose, Spot
from validation.trials.trial import Improper, Trial

Result = TypeVar("Result")

LARGE = 300
_SMALL, _MEDIUM = (3, 2, 5, 4), (12, 8, 30, 20)
_CORNERS = (Size(1, 1), Size(3, 0), Size(4, 4), Size(1, 0), Size(9, 1), Size(1, 1), Size(LARGE, 0), Size(2, 2))
# Seven, so that the cycle does not keep step with the two directions of the decades.
_WIDE_SIZES = (Size(3), Size(5, 5), Size(6), Size(2, 0), Size(10), Size(1, 1), Size(4))
_OUTLIERS = (
    (Size(5), Outlier(1e-6)),
    (Size(4), Outlier(-1e-6)),
    (Size(2), Outlier(1e-6)),
    (Size(12), Outlier(1e-12)),
    (Size(2), Outlier(-1e-12)),
    (Size(6), Outlier(1e-6, stretch=100)),
)
_STEPS_TOGETHER = (2.8, 1.6, 4.4, 9.5, 18.5)  # on each parameter's line
_MOST_NUMBERS = 32
_NEAR_ONE = (2.0, 0.7, 1.5)


class _Allowance(NamedTuple):
    """How many trials of each kind a model gets. Each further parameter makes a trial ten times as dear."""

    combinations: int
    corners: int
    extremes: int
    """Large tests with no survivor."""
    decades: tuple[int, ...]
    """Which of the steps outwards each parameter takes, in both directions."""
    implied: int
    outliers: int


_ALLOWANCES = {
    1: _Allowance(MOST_COMBINATIONS, 8, 6, tuple(range(10)), 32, 6),
    2: _Allowance(6, 6, 1, (0, 3, 7), 10, 2),
    3: _Allowance(4, 4, 0, (1, 6), 4, 1),
}


class Design:
    """`settings` are the values that a claim's `at` lists. Designs of one model may be given one `memory` to share."""

    def __init__(
        self,
        trees: ModelTrees,
        scope: Scope,
        seed: int,
        own: Observations | None = None,
        settings: Sequence[Constants] = (),
        memory: dict[Hashable, Any] | None = None,
    ) -> None:
        self.trees, self.scope, self.seed, self.settings = trees, scope, seed, settings
        self._memory = {} if memory is None else memory
        self._own, self.has_own_data = own, own is not None
        self._in_model, self._in_data = trees.names(with_prior=True), trees.names(with_prior=False)
        self._allowance, names = _ALLOWANCES[len(trees.parameters)], scope.model.sampling_names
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

    def lifetime(self, constants: Constants, *, with_prior: bool = True, about: str | None = None) -> Lifetime:
        """As a function of the first parameter, or the one it is `about`. The others may be among the constants."""
        names, about = self._in_model if with_prior else self._in_data, about or self.trees.parameter
        kept = {name: value for name, value in constants.items() if name in names and name != about}
        return self.remembered(("lifetime", about, *kept.items()), lambda: Lifetime(self.trees.about(about), kept))

    def ordinary(self, used: frozenset[str], pinned: Constants | None = None) -> list[Trial]:
        """For a claim that uses these names, smallest first. Every value of every constant gets its turn."""
        combinations = self.combinations(used, pinned)
        turns = range(max(len(combinations), len(_SMALL)))
        small = sorted(_SMALL) if self.trees.is_joint else _SMALL  # so that the first values get the smallest test
        plan = [(turn, sizes[turn % len(sizes)]) for sizes in (small, _MEDIUM) for turn in turns]
        plan.append((turns[-1], LARGE))
        found = [self._ordinary(combinations[turn % len(combinations)], Size(n), turn % 4) for turn, n in plan]
        return sorted(filter(None, found), key=lambda trial: trial.data.units)

    def larger(self, used: frozenset[str]) -> Iterator[Trial]:
        """For a claim that small tests leave without a value, as an MLE of several parameters may."""
        combinations = self.combinations(used)
        return filter(None, (self._ordinary(self._in_turn(combinations, turn), Size(60), turn) for turn in range(10)))

    def listed(self, used: frozenset[str]) -> list[Trial]:
        """One at each setting, for a claim that leaves nothing else open."""
        every = combinations(self.scope.constants, used, used & self._in_model, self.settings, {}, self.seed)
        return list(filter(None, (self._ordinary(one, Size(_SMALL[0]), 0) for one in every)))

    def own(self, used: frozenset[str]) -> list[Trial]:
        if self._own is None:
            return []
        fitting = (constants for constants in self.combinations(used) if _has_size(self._own, constants))
        return [self.with_data(self._own, constants) for constants in fitting]

    def wide(
        self,
        used: frozenset[str],
        numbers: Sequence[float],
        pinned: Constants | None = None,
        sizes: Sequence[Size] = _WIDE_SIZES,
    ) -> Iterator[Trial]:
        """`numbers` are those typed in the claim, which may be scales just as constants are."""
        combinations, is_usual = self.combinations(used, pinned), sizes is _WIDE_SIZES
        for turn, size in enumerate(_CORNERS[: self._allowance.corners * is_usual]):
            if trial := self._ordinary(self._in_turn(combinations, turn), size, turn, Purpose.CORNER):
                yield trial
        # An approximation may fail only where many failures meet one extreme choice of the constants.
        for turn in (
            np.unique(np.linspace(0, len(combinations) - 1, self._allowance.extremes * is_usual).round())
            .astype(int)
            .tolist()
        ):
            if trial := self._ordinary(combinations[turn], Size(LARGE, LARGE), 0, Purpose.CORNER):
                yield trial
        for constants, size in zip(
            combinations[:: len(combinations) - 1 or 1] * self.trees.is_joint, sizes[2:], strict=False
        ):
            yield from filter(None, [self._in_the_prior(constants, size, Purpose.PRIOR)])
        for turn, (constants, spot) in enumerate(self._spots(combinations, used, numbers)):
            # A scale that the file implies, far from the ordinary one, is where its author works.
            is_home = spot.purpose is not Purpose.FAR and not 0.02 < abs(spot.truth) < 50
            chosen = [
                sizes[(turn + 3 * again) % len(sizes)] for again in range(1 + (is_home and not self.trees.is_joint))
            ]
            if is_usual and spot.purpose is Purpose.BOUND and not self.trees.is_joint:
                chosen = [Size(3), Size(1, 1), Size(9)]
            yield from filter(None, (self._simulated(constants, spot, size) for size in chosen))
        for turn, (size, outlier) in enumerate(_OUTLIERS[: self._allowance.outliers]):
            constants = self._in_turn(combinations, turn)
            truths = self._usual(constants, turn)
            spot = Spot(truths[self.trees.parameter], Purpose.OUTLIER, outlier=outlier)
            if trial := self._simulated(constants, spot, size if is_usual else sizes[turn % len(sizes)], None, truths):
                yield trial

    def together(self, used: frozenset[str], *, is_dear: bool) -> Iterator[Trial]:
        """With several parameters all large, all small, or some of each. A dear claim gets the first few."""
        names, combinations = self.trees.parameters, self.combinations(used)
        ways = sorted(product((1, -1), repeat=len(names)), key=lambda way: -abs(sum(way)))
        corners = list(product(_STEPS_TOGETHER, ways)) * self.trees.is_joint
        for turn, (step, way) in enumerate(corners[: 8 - 2 * len(names) if is_dear else None]):
            constants = self._in_turn(combinations, turn)
            truths = {
                name: scales.at(self.lifetime(constants, about=name).parameter_range, sign * step)
                for name, sign in zip(names, way, strict=True)
            }
            spot = Spot(truths[names[0]], Purpose.FAR if step > scales.ORDINARY_REACH or is_dear else Purpose.TOGETHER)
            yield from filter(None, [self._simulated(constants, spot, Size(5 + turn % 3), None, truths)])

    def corners(self, used: frozenset[str]) -> Iterator[Trial]:
        """The smallest tests at every combination of the constants, where a posterior's moments fail to exist."""
        for turn, (constants, size) in enumerate(product(self.combinations(used), _CORNERS[:2])):
            yield from filter(None, [self._ordinary(constants, size, turn, Purpose.CORNER)])

    def around(self, like: Trial) -> Iterator[Trial]:
        """Tests of the same size with other data, from parameters close by."""
        steps = product((0.05, -0.05, 0.2, -0.2, 0.6, -0.6), like.truths)
        return filter(None, (self.near(like, like.position(name) + step, name) for step, name in steps))

    def near(self, like: Trial, position: float, name: str) -> Trial | None:
        """A test of the same size, with that parameter at a plain number near this position on its line."""
        within = self.lifetime(like.constants, about=name).parameter_range
        value = plain_number(float(within.from_line(position).value), within, digits=3)
        spot = Spot(value, Purpose.FAR if like.purpose is Purpose.FAR else Purpose.SOUGHT, name)
        return self._simulated(like.constants, spot, Size(like.data.units, like.data.failures), None, like.truths)

    def of_every_size(
        self,
        used: frozenset[str],
        numbers: Sequence[float],
        pinned: Constants | None = None,
        units: range = range(1, 2 * MOST_OWN_UNITS),
    ) -> Iterator[Trial]:
        """Every small size, and those around each number that the claim names, as far as they have so many `units`."""
        combinations = self.combinations(used, pinned)
        listed = [value for name, values in self.scope.constants.items() if name in used for value in values]
        named = [int(number) + step for number in (*numbers, *listed) for step in (0, 1, -1, 3)]
        counts = dict.fromkeys(n for n in (*range(1, 13), *named, 50, 100, 1000) if 0 < n <= MOST_OWN_UNITS)
        kinds = ((Size(n, n), Size(n), Size(n + 2, n), Size(n, 0), Size(n + 1, 1), Size(n + 1, n)) for n in counts)
        sizes = dict.fromkeys(size for row in kinds for size in (row if self.trees.plan.censors else row[:1]))
        for turn, size in enumerate(islice(sizes, 240)):
            if size.units in units:
                yield from filter(None, [self._ordinary(self._in_turn(combinations, turn), size, turn, Purpose.SOUGHT)])

    def of_every_scale(self, used: frozenset[str], stride: int = 1) -> Iterator[Trial]:
        combinations = self.combinations(used)
        for turn, position in enumerate(scales.CLOSE_STEPS[::stride]):
            constants = self._in_turn(combinations, turn)
            name = self.trees.parameters[turn // 2 % len(self.trees.parameters)]
            spot = self._on_line(constants, position, name)
            if trial := self._simulated(constants, spot, _WIDE_SIZES[turn % len(_WIDE_SIZES)], turn):
                yield trial

    def positions(self, like: Trial, used: frozenset[str], numbers: Sequence[float], name: str) -> list[float]:
        """Where on that parameter's line the ordinary and the wide trials lie, in order."""
        within = self.lifetime(like.constants, about=name).parameter_range
        implied = [spot.truth for spot in self._implied(like.constants, used, numbers) if spot.parameter == name]
        found = within.positions([*scales.ordinary(within), *scales.decades(within)[:14], *implied])
        return np.unique(found.round(1)).tolist()

    def moved(self, like: Trial, position: float, stream: int = 0, name: str | None = None) -> Trial | None:
        """A test of the same size. In one stream of random numbers, its data move smoothly with the position."""
        spot, size = self._on_line(like.constants, position, name), Size(like.data.units, like.data.failures)
        return self._simulated(like.constants, spot, size, stream, like.truths)

    def redrawn(self, like: Trial, stream: int) -> Trial | None:
        size = Size(like.data.units, like.data.failures)
        return self._simulated(like.constants, Spot(like.truth, Purpose.SOUGHT), size, stream, like.truths)

    def central(self, used: frozenset[str]) -> list[Trial]:
        """For each combination of the constants: where the prior has its mass, if that is anywhere in particular."""
        turns = enumerate(self.combinations(used))
        found = (
            self._in_the_prior(one, Size(30), Purpose.ORDINARY, turn) or self._ordinary(one, Size(30), turn)
            for turn, one in turns
        )
        return list(filter(None, found))

    def _in_the_prior(self, constants: Constants, size: Size, purpose: Purpose, turn: int = 0) -> Trial | None:
        truths = dict(self._usual(constants, turn))
        for name in [*truths] * len(truths) if self.trees.prior else ():  # again, as each may turn on the others
            model = self.lifetime({**truths, **constants}, about=name)
            truths[name] = self.remembered(("central", model), partial(scales.in_the_prior, model)) or truths[name]
        return self._simulated(constants, Spot(truths[self.trees.parameter], purpose), size, None, truths)

    def typical(self, like: Trial, units: int, design: int = 0) -> Trial | None:
        """A test of that size at the same values, with the same luck at every size. Each `design` censors otherwise."""
        lives = self.lifetime({**like.constants, **like.others}, with_prior=False)
        setting = lives, like.truth, units, design * self.trees.plan.censors
        data = self.remembered(("typical", *setting), lambda: typical(*setting))
        constants = {name: value for name, value in like.constants.items() if name not in ("n", "d")}
        return replace(like, data=data, constants=constants, purpose=Purpose.TYPICAL) if data else None

    def plain(self, like: Trial) -> Iterator[Trial]:
        """The same constants with data that can be checked by hand, for a counter-example."""
        if like.others and not self.trees.support_moves:  # nearer to those data than the true values may be
            near = dict(zip(like.truths, _NEAR_ONE, strict=False)) | {
                name: value for name, value in like.truths.items() if name in like.constants
            }
            moved = replace(like, truth=near.pop(self.trees.parameter), others=near)
            like = moved if moved.is_in_range else like
        for data in by_hand(like.lifetime, like.truth, like.data):
            if _has_size(data, like.constants):
                yield replace(like, data=data, purpose=Purpose.ORDINARY)

    def require_sound(self, with_posterior: bool) -> None:
        """A few failures may be too few for an improper prior; hundreds may not."""
        models = {self.lifetime(one, with_prior=with_posterior): one for one in self.combinations(frozenset())}
        for turn, stated in enumerate(models.values()):
            constants = {name: value for name, value in stated.items() if name not in ("n", "d")}
            for name in self.trees.parameters:
                within, truth = self.lifetime(constants, about=name).parameter_range, constants.get(name)
                if truth is not None and not within.lower < truth < within.upper:
                    raise InvalidModel(f"`at` puts {name} at {truth:g}, which is not inside parameter_range.")
            trial = self._ordinary(constants, Size(_MEDIUM[turn % len(_MEDIUM)]), turn % 4)
            if not with_posterior or (trial and _is_proper(trial)):
                continue
            if (large := self._ordinary(constants, Size(LARGE), 0)) and not _is_proper(large):
                where = f" at {describe(listed)}" if (listed := self.lifetime(constants).constants) else ""
                raise InvalidModel(
                    f"The posterior is improper{where}, even with {LARGE} units: prior times likelihood has no "
                    "finite integral. Check the prior, its constants and parameter_range."
                )

    def _ordinary(
        self, constants: Constants, size: Size, variant: int, purpose: Purpose = Purpose.ORDINARY
    ) -> Trial | None:
        truths = self._usual(constants, variant + size.units)
        return self._simulated(constants, Spot(truths[self.trees.parameter], purpose), size, None, truths)

    def _usual(self, constants: Constants, turn: int) -> Constants:
        """Values of the parameters near 1, and all unlike."""
        lifetime = self.lifetime(constants, with_prior=False)
        if not self.trees.is_joint:
            truths = self.remembered(("truths", lifetime), lambda: _ordinary_truths(lifetime))
            return {self.trees.parameter: truths[turn % len(truths)]}
        every = self.remembered(("truths", lifetime), lambda: self._joint_truths(lifetime.constants))
        return every[turn % len(every)]

    def _joint_truths(self, constants: Constants) -> list[Constants]:
        first, *rest = self.trees.parameters
        usual = {name: scales.ordinary(self.lifetime(constants, about=name).parameter_range) for name in (first, *rest)}
        found: list[Constants] = []
        for turn in range(count := len(usual[first])):
            others = {name: constants.get(name, usual[name][(turn + 2 * i) % count]) for i, name in enumerate(rest, 1)}
            lifetime = self.lifetime({**constants, **others}, with_prior=False)
            candidates = [*usual[first][turn:], *usual[first][:turn], *scales.decades(lifetime.parameter_range)]
            if candidates := [one for one in candidates if one not in others.values() and np.less(*lifetime.ends(one))]:
                found.append({first: sound_values(lifetime, candidates, enough=1)[0], **others})
        if not found:
            raise InvalidModel(
                "x_range is empty at all values of the parameters that were tried: put its lower end first."
            )
        return found

    def _on_line(self, constants: Constants, position: float, name: str | None) -> Spot:
        within = self.lifetime(constants, about=name).parameter_range
        return Spot(float(f"{within.from_line(position).value:.12g}"), Purpose.SOUGHT, name)

    def _simulated(
        self, constants: Constants, spot: Spot, size: Size, stream: int | None = None, around: Constants | None = None
    ) -> Trial | None:
        """The parameters that the spot leaves open are as in `around`, or have usual values."""
        around = around or (self._usual(constants, size.units) if self.trees.is_joint else {})
        truths = {**around, spot.parameter or self.trees.parameter: spot.truth}
        others = {name: constants.get(name, value) for name, value in truths.items()}
        truth, size = others.pop(self.trees.parameter), size.fixed_by(constants, self.trees.plan)
        lifetime = self.lifetime({**constants, **others}, with_prior=False)
        seed = derive_seed(self.seed, truth if stream is None else stream, size)
        data = self.remembered(
            ("data", seed, lifetime, truth, spot.outlier),
            lambda: simulate(lifetime, truth, size, np.random.default_rng(seed), spot.outlier),
        )
        return (
            Trial(self, constants, data, truth, spot.purpose, others) if data and _has_size(data, constants) else None
        )

    def _spots(
        self, combinations: Sequence[Constants], used: frozenset[str], numbers: Sequence[float]
    ) -> Iterator[tuple[Constants, Spot]]:
        """The decades first, which all claims share. Then what each combination implies, if no other has been there."""
        seen: set[tuple[object, ...]] = set()

        def is_new(spot: Spot) -> bool:
            is_bound = spot.purpose is Purpose.BOUND
            place = (
                spot.parameter,
                is_bound,
                np.sign(spot.truth),
                round(math.log(abs(spot.truth) or 1) * (4 if is_bound else 0.7)),
            )
            was_seen = place in seen
            seen.add(place)
            return not was_seen

        names = self.trees.parameters
        for turn, (step, name, way) in enumerate(product(self._allowance.decades, names, (0, 1))):
            constants, rank = self._in_turn(combinations, turn), 2 * step + way
            within = self.lifetime(constants, about=name).parameter_range
            for truth in self.remembered(("decades", within), partial(scales.decades, within))[rank : rank + 1]:
                yield constants, Spot(truth, Purpose.FAR, name)
        for name in names:
            within = self.lifetime(constants, about=name).parameter_range
            for truth in [*scales.ordinary(within), *scales.decades(within)[:2]]:
                is_new(Spot(truth, Purpose.ORDINARY, name))
        implied = [[(one, spot) for spot in self._implied(one, used, numbers)] for one in combinations]
        rows = (row[turn % len(row) :] + row[: turn % len(row)] for turn, row in enumerate(zip_longest(*implied)))
        yield from islice((pair for row in rows for pair in row if pair and is_new(pair[1])), self._allowance.implied)

    def _implied(self, constants: Constants, used: frozenset[str], numbers: Sequence[float]) -> list[Spot]:
        state = {**(self._usual(constants, 0) if self.trees.is_joint else {}), **constants}
        each = (self._implied_for(name, constants, state, used, numbers) for name in self.trees.parameters)
        return [spot for row in zip_longest(*each) for spot in row if spot]

    def _implied_for(
        self, parameter: str, constants: Constants, state: Constants, used: frozenset[str], numbers: Sequence[float]
    ) -> list[Spot]:
        model, lives = (self.lifetime(state, with_prior=with_prior, about=parameter) for with_prior in (True, False))
        spots = list(self.remembered(("spots", model), lambda: scales.of_model(model)))
        if self.trees.is_joint:  # one for each scale will have to do
            spots = [one for one in spots if one.purpose is Purpose.BOUND and one.truth > 0][1::3]
        listed = [value for name, value in constants.items() if name in used | self._in_model]
        for number in list(dict.fromkeys([*listed, *numbers]))[:_MOST_NUMBERS]:
            found = self.remembered(("spots", lives, number), partial(scales.of_number, lives, number))
            spots += [*found[:1], *found[3:]] if self.trees.is_joint and len(found) > 3 else found
        return [spot._replace(parameter=parameter) for spot in spots]

    def _in_turn(self, combinations: Sequence[Constants], turn: int) -> Constants:
        """The model's constants come round alike for every claim, so that posteriors are shared."""
        groups: dict[Lifetime, list[Constants]] = {}
        for constants in combinations:
            groups.setdefault(self.lifetime(constants), []).append(constants)
        # An irrational step does not fall in with the cycles of sizes and directions.
        group = list(groups.values())[int(turn * 0.618034 % 1 * len(groups))]
        return group[int(turn * 0.414214 % 1 * len(group))]

    def with_data(self, data: Observations, constants: Constants) -> Trial:
        others = {name: constants.get(name, value) for name, value in self._usual(constants, 0).items()}
        truth = others.pop(self.trees.parameter)
        require_possible(data, self.lifetime({**constants, **others}), truth)
        return Trial(self, constants, data, truth, Purpose.OWN, others)

    def combinations(self, used: frozenset[str], pinned: Constants | None = None) -> list[Constants]:
        """`pinned` gives some constants one value in place of those listed."""
        most = self._allowance.combinations
        return combinations(self.scope.constants, used, self._in_model, self.settings, pinned or {}, self.seed, most)


def _has_size(data: Observations, constants: Constants) -> bool:
    return (data.units, data.failures) == (constants.get("n", data.units), constants.get("d", data.failures))


def _ordinary_truths(lifetime: Lifetime) -> list[float]:
    """Near 1, unless the constants put the lifetimes out of reach there. The model is checked on the way."""
    within = lifetime.parameter_range
    return sound_values(lifetime, [*scales.ordinary(within), *scales.decades(within)])


def _is_proper(trial: Trial) -> bool:
    try:
        return (trial.joint if trial.others else trial.posterior) is not None
    except Improper:
        return False
    except Unsure as reason:
        middle = trial.lifetime.prior(trial.truth, trial.given)
        if middle.sign < 0 or not middle.log < np.inf:
            where = describe({trial.design.trees.parameter: trial.truth, **trial.lifetime.constants})
            raise InvalidModel(f"The prior is negative or undefined at {where}: check it.") from reason
        return True
