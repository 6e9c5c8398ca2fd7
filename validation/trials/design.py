"""The settings at which claims are tried: constants, and data simulated from the model."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from analytic import LifeData
from validation.comparing.plan import derive_seed
from validation.models.lifetime import Lifetime
from validation.models.scope import Scope
from validation.models.soundness import InvalidModel, describe, sound_values
from validation.models.trees import ModelTrees
from validation.models.values import PreciseValues, data_values
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.trials.data_sets import by_hand, plain_number, require_possible, simulate

MOST_COMBINATIONS = 32
LARGE = 300
_SMALL, _MEDIUM = (3, 2, 5, 4), (12, 8, 30, 20)
_TRUTHS = (0.9, -0.6, 0.45, 1.6, -1.3)  # on the line; none gives θ = 1, which hides wrong powers


class Improper(ArithmeticError):
    """The posterior has no finite integral on these data."""


@dataclass(frozen=True, eq=False)
class Trial:
    design: "Design"
    constants: Mapping[str, float]
    data: LifeData
    truth: float
    """The parameter's value: where the data came from, and where sampling risks are taken."""
    own_data: bool = False

    @cached_property
    def lifetime(self) -> Lifetime:
        return self.design.lifetime(self.constants)

    @cached_property
    def values(self) -> PreciseValues:
        return self.remembered(
            ("values", *self.constants.values()),
            lambda: PreciseValues(self.design.scope, {**self.constants, **data_values(self.data)}),
        )

    @property
    def events(self) -> LifeData:
        """The data as the model's distribution saw them."""
        return self.data.flipped() if self.design.of_censoring else self.data

    @property
    def posterior(self) -> NumericDistribution:
        try:
            return self.remembered("posterior", lambda: self.lifetime.posterior(self.events))
        except Divergent:
            raise Improper from None

    def remembered(self, what: object, compute: Callable[[], Any]) -> Any:
        """Work that depends on the model and data alone is shared by trials that differ in other constants."""
        key = (what, self.data, self.truth, *self.lifetime.constants.values())
        if key not in self.design.memory:
            try:
                self.design.memory[key] = compute()
            except (Divergent, Unsure) as failure:
                self.design.memory[key] = failure
        if isinstance(answer := self.design.memory[key], Exception):
            raise answer
        return answer


class Design:
    """`of_censoring` makes the model that of the censoring times, while `x` and `d` stay the failures."""

    def __init__(
        self, trees: ModelTrees, scope: Scope, seed: int, own: LifeData | None = None, of_censoring: bool = False
    ) -> None:
        self.trees, self.scope, self.seed, self.of_censoring = trees, scope, seed, of_censoring
        self.memory: dict[object, Any] = {}
        self._own = own
        self._in_model, self._in_data = trees.names(with_prior=True), trees.names(with_prior=False)

    def lifetime(self, constants: Mapping[str, float]) -> Lifetime:
        return Lifetime(self.trees, {name: value for name, value in constants.items() if name in self._in_model})

    def trials(self, used: frozenset[str]) -> list[Trial]:
        """For a claim that uses these names, smallest first. Every value of every constant gets its turn."""
        combinations = self._combinations(used | self._in_model)
        turns = range(max(len(combinations), len(_SMALL)))
        plan = [(turn, sizes[turn % len(sizes)]) for sizes in (_SMALL, _MEDIUM) for turn in turns]
        plan.append((turns[-1], LARGE))
        found = [self.simulated(combinations[turn % len(combinations)], n, turn % 4) for turn, n in plan]
        trials = sorted((trial for trial in found if trial), key=lambda trial: trial.data.units)
        if self._own is not None:
            trials += [self._with_own_data(self._own, constants) for constants in combinations]
        return trials

    def plain(self, like: Trial) -> Iterator[Trial]:
        """The same setting with data that can be checked by hand, for a counter-example."""
        for data in by_hand(like.lifetime, like.truth, as_many_survivors=self.of_censoring):
            yield replace(like, data=data, own_data=False)

    def simulated(self, constants: Mapping[str, float], units: int, variant: int) -> Trial | None:
        relevant = tuple(value for name, value in constants.items() if name in self._in_data)
        key = ("data", units, variant, relevant)
        lifetime = Lifetime(self.trees, {name: constants[name] for name in constants if name in self._in_data})
        if ("truths", relevant) not in self.memory:
            self.memory["truths", relevant] = sound_values(lifetime, _truths(lifetime))
        truths = self.memory["truths", relevant]
        truth = truths[(variant + units) % len(truths)]
        if key not in self.memory:
            rng = np.random.default_rng(derive_seed(self.seed, units, variant))
            self.memory[key] = simulate(lifetime, truth, units, rng)
        return Trial(self, constants, self.memory[key], truth) if self.memory[key] else None

    def require_proper(self) -> None:
        """A few failures may be too few for an improper prior; hundreds may not."""
        trials = [trial for trial in self.trials(frozenset()) if not trial.own_data]
        for constants in self._combinations(self._in_model):
            if any(_is_proper(trial) for trial in reversed(trials) if trial.constants == constants):
                continue
            if (large := self.simulated(constants, LARGE, 0)) and not _is_proper(large):
                where = f" at {describe(large.lifetime.constants)}" if large.lifetime.constants else ""
                raise InvalidModel(
                    f"The posterior is improper{where}, even with {LARGE} units: prior times likelihood has no "
                    "finite integral. Check the prior, its constants and parameter_range."
                )

    def _with_own_data(self, data: LifeData, constants: Mapping[str, float]) -> Trial:
        lifetime = self.lifetime(constants)
        truth = _truths(lifetime)[0]
        require_possible(data, lifetime, truth)
        return Trial(self, constants, data, truth, own_data=True)

    def _combinations(self, used: frozenset[str]) -> list[dict[str, float]]:
        lists = {name: values if name in used else values[:1] for name, values in self.scope.constants.items()}
        if math.prod(len(values) for values in lists.values()) <= MOST_COMBINATIONS:
            rows = list(product(*lists.values()))
        else:
            rng = np.random.default_rng(derive_seed(self.seed, "constants"))
            columns = [rng.permutation(np.resize(values, MOST_COMBINATIONS)).tolist() for values in lists.values()]
            rows = list(dict.fromkeys(zip(*columns, strict=True)))
        return [dict(zip(lists, row, strict=True)) for row in rows]


@np.errstate(all="ignore")
def _truths(lifetime: Lifetime) -> list[float]:
    within = lifetime.parameter_range
    return [plain_number(float(within.from_line(position).value), within) for position in _TRUTHS]


def _is_proper(trial: Trial) -> bool:
    try:
        return trial.posterior is not None
    except Improper:
        return False
    except Unsure as reason:
        middle = trial.lifetime.at(trial.design.trees.prior or trial.design.trees.pdf, trial.truth, n=3, d=3)
        if middle.sign < 0 or not middle.log < np.inf:
            where = describe({trial.design.trees.parameter: trial.truth, **trial.lifetime.constants})
            raise InvalidModel(f"The prior is negative or undefined at {where}: check it.") from reason
        return True
