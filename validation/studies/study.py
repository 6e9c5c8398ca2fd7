"""One setting of a study, from its measures to what each should be.

A first lot of tests is always simulated. It shows which estimators depend on one total only, and it checks their exact
values. For the others more lots follow, as many as the paper's replications call for and the work allows.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from validation.calculus.batch.estimates import Batch
from validation.calculus.batch.grid import NODES
from validation.calculus.batch.setup import Estimator, Setup
from validation.calculus.in_arrays import InArrays
from validation.comparing.plan import derive_seed
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.steady import Steadier
from validation.expressions.tree import CONNECTIVES, VECTORS, Apply, Node, applications
from validation.models.scope import Scope
from validation.quadrature.panels import NotTried, Unsure
from validation.repeating.sampling_mean import SamplingMeans
from validation.studies.drawing import Tests, drawn
from validation.studies.expecting import Sample, agrees, expected
from validation.studies.setting import Expected, Measure, Setting
from validation.studies.totals import Rule, rules
from validation.studies.witness import Witness

_FIRST_LOT, _LARGEST_LOT = 1000, 8000
_FEWEST, _MOST, _TIMES_THEIRS = 8000, 100_000, 8
_MOST_WORK = 6e9
_ELEMENTS = 1_000_000  # in a batch's largest arrays
_COMPARED = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}

Map = Callable[[Callable[[int], Sample], Iterable[int]], Iterable[Sample]]


class Terms(NamedTuple):
    replications: float
    """The paper's; infinite if its numbers were computed."""
    chance: float
    """That a correct number may fall outside its limits."""
    seed: int
    work: float
    """The most that a setting may take, in `Setup.work`'s units."""


class Study:
    def __init__(self, setting: Setting, scope: Scope, terms: Terms) -> None:
        self._setting, self._scope, self._terms = setting, scope, terms
        trees, lifetime = setting.trees, setting.lifetime
        positive = {
            name for name, ends in zip(trees.parameters, trees.ranges, strict=True) if lifetime.number(ends[0]) >= 0
        }
        positive |= set(VECTORS if lifetime.ends(setting.truth)[0] >= 0 else ())
        careful = InArrays(SamplingMeans(trees, scope.model.sampling_names, terms.seed))
        self._setup = Setup(setting.truths, Steadier(frozenset(positive)), careful, {})
        self._failures: dict[Estimator, str] = {}

    @np.errstate(all="ignore")
    def run(self, measures: Sequence[Measure], each: Map = map) -> dict[Measure, Expected | str]:
        """A text says why a measure has no value. `each` may share the lots out among the cores."""
        terms, units = self._terms, self._setting.sizes.units
        for one in _estimators(measures):
            if self._work([one]) * _FIRST_LOT > _MOST_WORK:
                self._failures[one] = (
                    "it would take too long. State the model's cdf, and its prior, without an integral"
                )
        lot = drawn(self._setting, min(_FIRST_LOT, 4 * _ELEMENTS // units), self._seed(0))
        first = self._sample(lot, _estimators(measures))
        self._question_a_witness(lot, first)
        found: dict[Measure, Expected | str] = {}
        for rule in rules(self._setting):
            found |= self._exactly(rule, [one for one in self._open(measures) if one not in found], lot, first)
        if rest := [one for one in self._open(measures) if one not in found]:
            estimators = _estimators(rest)
            wanted = min(max(_TIMES_THEIRS * terms.replications, _FEWEST), _MOST)
            count = int(min(wanted, terms.work / self._work(estimators))) - _FIRST_LOT
            lots = 2 * math.ceil(count / 2 / min(_LARGEST_LOT, 2 * _ELEMENTS / units)) if count > 100 else 0

            def further(number: int) -> Sample:
                return self._sample(drawn(self._setting, count // lots, self._seed(number)), estimators)

            sample = Sample.joined([first, *each(further, range(1, lots + 1))], estimators)
            found |= {one: expected(one, sample, sample, *terms[:2]) for one in self._open(rest)}
        failed = {one: self._failures[it] for one in measures for it in one.estimators if it in self._failures}
        return found | failed

    def _work(self, estimators: Sequence[Estimator]) -> float:
        """Of one test."""
        sizes, plan = self._setting.sizes, self._setting.trees.plan
        censored = {"random": sizes.units // 2, "progressive": sum(map(bool, sizes.removals))}.get(plan.name, 1)
        censored = sizes.units if plan.name.endswith("records") else censored
        shared = {key: cost for one in estimators for key, cost in self._setup.work(one, sizes.units, censored).items()}
        return sum(shared.values()) + 20 * sizes.units

    def _seed(self, lot: int) -> int:
        return derive_seed(self._terms.seed, "study", self._setting.values, self._setting.sizes, lot)

    def _open(self, measures: Iterable[Measure]) -> list[Measure]:
        return [one for one in measures if self._failures.keys().isdisjoint(one.estimators)]

    @np.errstate(all="ignore")
    def _sample(
        self,
        lot: Sequence[Tests],
        estimators: Sequence[Estimator],
        rewritten: Callable[[Node], Node] = lambda tree: tree,
        fineness: int = 0,
    ) -> Sample:
        when, parts = self._setting.when and rewritten(self._setting.when), []
        stated = {one: one._replace(tree=rewritten(one.tree)) for one in estimators}
        for tests in lot:
            found = self._on_grids(tests, stated, fineness)
            is_kept = _is_true(when, Batch(self._setup, tests.given, len(tests.weights), fineness)) if when else 1
            parts.append(Sample(tests.weights * is_kept, found))
        return Sample.joined(parts, estimators)

    def _on_grids(self, tests: Tests, stated: Mapping[Estimator, Estimator], fineness: int) -> dict[Estimator, Floats]:
        """Where a posterior mean or quantile does not settle, a finer grid is tried."""
        found = {one: np.empty(len(tests.weights)) for one in stated}
        depth = max([0, *map(_depth, stated)])
        for rows in _in_batches(tests, NODES[fineness], depth):
            batch = Batch(self._setup, (part := tests.rows(rows)).given, len(part.weights), fineness)
            for one, rewritten in stated.items():
                found[one][rows] = self._estimates(batch, one, rewritten)
        unsettled = {one: it for one, it in stated.items() if _depth(one) and np.isnan(found[one]).any()}
        if unsettled and fineness + 1 < len(NODES) - (depth > 2):
            (lacking,) = np.nonzero(np.isnan([found[one] for one in unsettled]).any(axis=0))
            for one, again in self._on_grids(tests.rows(lacking), unsettled, fineness + 1).items():
                found[one][lacking] = np.where(np.isnan(again), found[one][lacking], again)
        return found

    def _estimates(self, batch: Batch, estimator: Estimator, rewritten: Estimator) -> Floats:
        if estimator not in self._failures:
            try:
                return batch.estimates(rewritten)
            except (Unsure, NotTried) as reason:
                if rewritten == estimator:  # what fails only with equal times can still be simulated
                    self._failures[estimator] = str(reason) or "the estimator cannot be computed in this kind of test"
        return np.full(batch.count, np.nan)

    def _question_a_witness(self, lot: Sequence[Tests], first: Sample) -> None:
        """The test that is most typical of the first estimator, among those that were not drawn to be rare."""
        asked = [one for one in first.estimates if one.is_numerical]
        if not (asked and first.weights.any()):
            return
        usual = np.flatnonzero(first.weights >= np.median(first.weights[first.weights > 0]))
        row = int(usual[first.estimates[asked[0]][usual].argsort()[len(usual) // 2]])
        starts = np.cumsum([0, *(len(tests.weights) for tests in lot)])
        group = int(np.searchsorted(starts, row, side="right")) - 1
        witness = Witness(self._scope, lot[group].rows(np.array([row - starts[group]])).given)
        for one in asked:
            if one.end != 1 and one not in self._failures:
                other = one._replace(end=1)
                far = first.estimates[other][row] if other in first.estimates else math.nan
                try:
                    witness.require_agreement(one, float(first.estimates[one][row]), float(far), first.spread(one))
                except Unsure as reason:
                    self._failures |= dict.fromkeys((one, other), str(reason))

    def _exactly(
        self, rule: Rule, measures: Sequence[Measure], lot: Sequence[Tests], first: Sample
    ) -> dict[Measure, Expected]:
        if not (estimators := _estimators(measures)):
            return {}
        given = rule.like([tests.given for tests in lot])
        # A few tests rule most estimators out, and spare the others a search for peaks that are not there.
        for rows in (np.arange(0, len(first.weights), 97), np.arange(len(first.weights))):
            if estimators:
                tied = self._sample([Tests(given, first.weights).rows(rows)], estimators, rule.rewritten)
                estimators = [one for one in estimators if first.is_matched(one, tied, rows)]
        measures = [one for one in measures if set(one.estimators) <= set(estimators)]
        found = self._by_rule(rule, measures, first)
        # An estimator or a loss with a jump or a kink needs many more nodes.
        is_computed = math.isinf(self._terms.replications)
        rough = [one for one in measures if one not in found or (is_computed and found[one].is_rough)]
        is_dear = self._setting.trees.is_joint and any(map(_depth, _estimators(rough)))
        if rough and not is_dear and (finer := rule.finer()):
            found |= self._by_rule(finer, rough, first)
        return found

    def _by_rule(self, rule: Rule, measures: Sequence[Measure], first: Sample) -> dict[Measure, Expected]:
        is_fine = not self._setting.trees.is_joint and rule.weights.size < 3000
        exact = self._sample(
            [Tests(rule.given, rule.weights.ravel())], _estimators(measures), rule.rewritten, 2 * is_fine
        )
        exact = exact._replace(shape=rule.weights.shape, is_smooth=not self._setting.trees.is_discrete)
        found = {one: expected(one, exact, first, *self._terms[:2]) for one in measures}
        return {one: result for one, result in found.items() if isinstance(result, Expected) and agrees(result)}


def _estimators(measures: Iterable[Measure]) -> list[Estimator]:
    """With both ends of each shortest interval."""
    stated = [one for measure in measures for one in measure.estimators]
    return list(dict.fromkeys([*stated, *(one._replace(end=1 - one.end) for one in stated if one.end is not None)]))


@lru_cache(maxsize=4096)
def _depth(estimator: Estimator) -> int:
    """How many parameters it integrates over."""
    return max((len(form.variables) for form in applications(estimator.tree, "expectation")), default=0)


def _in_batches(tests: Tests, nodes: int, depth: int) -> Iterator[slice]:
    units = max(one.shape[1] for one in tests.given.values())
    step = max(_ELEMENTS // max(nodes**depth, nodes ** max(depth - 1, 0) * units // 2, 500 * bool(depth)), 1)
    return (slice(first, first + step) for first in range(0, len(tests.weights), step))


def _is_true(condition: Node, batch: Batch) -> Flags:
    """A comparison with a side that has no value is false."""
    assert isinstance(condition, Apply)
    if condition.head in CONNECTIVES:
        parts = [_is_true(one, batch) for one in condition.arguments]
        return np.all(parts, axis=0) if condition.head == "and" else np.any(parts, axis=0) == (condition.head == "or")
    left, right = (batch.estimates(Estimator(side)) for side in condition.arguments)
    gap = np.where(np.abs(left - right) <= 1e-12 * np.abs(left), 0.0, left - right)
    return np.abs(gap) > 0 if condition.head == "!=" else _COMPARED[condition.head](gap, 0)
