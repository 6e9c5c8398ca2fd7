"""The settings at which claims are tried: constants, and data simulated from the model."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from analytic import InvalidInput, LifeData
from validation.claims.lifetime import Lifetime, ModelTrees
from validation.claims.model_check import InvalidModel, describe, sound_values
from validation.claims.scope import Scope
from validation.claims.values import PreciseValues, data_values
from validation.comparing.plan import derive_seed
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure

MOST_COMBINATIONS = 32
MOST_OWN_UNITS = 20_000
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
        """Data that can be checked by hand, for a counter-example: times 1, 2, 3, or a tenth of that."""
        censored = self.trees.censoring != "none"
        support = like.lifetime.x_range(like.truth)
        for failures, unit in product((1, 2, 3), (1, 0.1)):
            times = unit * np.arange(1, failures + 1) + math.floor(max(support.lower, 0))
            later = self._stop_time(like.lifetime) or times[-1] + unit * (self.trees.censoring != "type-II")
            if support.lower < times[0] and times[-1] <= later < support.upper:
                survivors = failures * self.of_censoring or int(censored)
                data = LifeData(np.append(times, later).round(9), [1] * failures + [0], [1] * failures + [survivors])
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
            self.memory[key] = self._simulate(lifetime, truth, units, rng)
        return Trial(self, constants, self.memory[key], truth) if self.memory[key] else None

    def require_proper(self) -> None:
        """A few failures may be too few for an improper prior; hundreds may not."""
        trials = self.trials(frozenset())
        for constants in {tuple(trial.constants.items()) for trial in trials}:
            same = [trial for trial in trials if tuple(trial.constants.items()) == constants and not trial.own_data]
            failure = next((None for trial in reversed(same) if _is_proper(trial)), same[-1] if same else None)
            if failure and not ((large := self.simulated(failure.constants, LARGE, 0)) and _is_proper(large)):
                where = f" at {describe(failure.lifetime.constants)}" if failure.lifetime.constants else ""
                raise InvalidModel(
                    f"The posterior is improper{where}, even with {LARGE} units: prior times likelihood has no "
                    "finite integral. Check the prior, its constants and parameter_range."
                )

    def _combinations(self, used: frozenset[str]) -> list[dict[str, float]]:
        lists = {name: values if name in used else values[:1] for name, values in self.scope.constants.items()}
        if math.prod(len(values) for values in lists.values()) <= MOST_COMBINATIONS:
            rows = list(product(*lists.values()))
        else:
            rng = np.random.default_rng(derive_seed(self.seed, "constants"))
            columns = [rng.permutation(np.resize(values, MOST_COMBINATIONS)).tolist() for values in lists.values()]
            rows = list(dict.fromkeys(zip(*columns, strict=True)))
        return [dict(zip(lists, row, strict=True)) for row in rows]

    def _stop_time(self, lifetime: Lifetime) -> float | None:
        return None if self.trees.stop_time is None else float(lifetime.number(self.trees.stop_time))

    def _simulate(self, lifetime: Lifetime, truth: float, units: int, rng: np.random.Generator) -> Any:
        support = lifetime.x_range(truth)
        stop = self._stop_time(lifetime)
        if stop is not None and not support.lower < stop:
            raise InvalidInput(f"[model] stop_time is {stop:g}, before any unit can fail: raise it.")
        # The formulas must hold for any data, so a censored test is given both kinds of event outright.
        censored = 0 if self.trees.censoring == "none" else max(1, round(units * rng.uniform(0.2, 0.45)))
        chances = np.sort(rng.uniform(1e-6, 1 - 1e-6, units))
        if stop is not None:
            chances *= float(lifetime.cdf(truth, stop).value)
        times = np.array([plain_number(time, support, 3) for time in lifetime.quantile(truth, chances)])
        failed = np.arange(units) < units - censored
        if self.trees.censoring == "random":
            failed = rng.permutation(failed)
        elif self.trees.censoring == "type-II":
            times[~failed] = times[failed].max()
        elif censored:
            times = np.minimum(times, stop or np.inf)
            times[~failed] = stop or times[~failed].max()
        return Observations(times, failed) if np.isfinite(times).all() else None

    def _with_own_data(self, data: LifeData, constants: Mapping[str, float]) -> Trial:
        if data.units > MOST_OWN_UNITS:
            raise InvalidInput(f"verify takes up to {MOST_OWN_UNITS:,} units of your own, not {data.units:,}.")
        reference = self.simulated(constants, _SMALL[0], 0)
        assert reference is not None
        _require_scheme(data, self.trees.censoring, self._stop_time(reference.lifetime))
        support = reference.lifetime.x_range(reference.truth)
        fixed = not reference.lifetime.support_moves
        if fixed and not (
            support.lower <= data.times[data.failed].min(initial=np.inf) and data.times.max() <= support.upper
        ):
            raise InvalidInput(
                f"Your data lie outside x_range, {support.lower:g} to {support.upper:g}: check their unit."
            )
        return replace(reference, data=data, own_data=True)


class Observations(LifeData):
    """Simulated data. A stated model may live on negative numbers too, which life data may not."""

    def __init__(self, times: Any, failed: Any = True, counts: Any = 1.0) -> None:
        columns = np.broadcast_arrays(times, failed, np.asarray(counts, dtype=float))
        for name, column in zip(("times", "failed", "counts"), columns, strict=True):
            object.__setattr__(self, name, column)


def plain_number(value: float, within: Any, digits: int = 2) -> float:
    """Rounded to few digits, but never onto or near the edge of a range."""
    room = min(value - within.lower, within.upper - value)
    rounded = (float(f"{value:.{kept}g}") for kept in range(digits, 17))
    return next((short for short in rounded if abs(short - value) <= room / 5), value)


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


def _require_scheme(data: LifeData, censoring: str, stop: float | None) -> None:
    """Formulas for one kind of test would be wrongly refuted on data from another."""
    censored_at, last = data.times[~data.failed], data.times[data.failed].max(initial=0.0)
    fits = {
        "none": not data.censored,
        "type-II": (censored_at == last).all(),
        "type-I": (censored_at == (stop or data.times.max())).all() and last <= (stop or np.inf),
        "random": True,
    }
    if not fits[censoring]:
        raise InvalidInput(
            f'Your data, with {data.censored} censored units, cannot come from a test with censoring = "{censoring}". '
            'Use data from such a test, or set censoring = "random" if the formulas are meant for any censoring.'
        )
