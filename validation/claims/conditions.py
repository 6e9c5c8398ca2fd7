"""Trials for a claim with `when`. A formula for one piece is most likely to fail at that piece's edge."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice, pairwise, zip_longest

import numpy as np

from validation.claims.assertions import Assertion
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import VECTORS
from validation.models.observations import Observations
from validation.references.probes import Probe
from validation.trials.combinations import Constants
from validation.trials.data_sets import Size
from validation.trials.design import Design
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

_SIZES = 12
_MOST_WALKS = 10
_DRAWS = 200
_HALVINGS = 14


def is_met(claim: Assertion, trial: Trial) -> bool:
    """Whether it may be, if the condition also turns on the point at which a density or quantile is taken."""
    if claim.when is None or turns_on_point(claim):
        return True
    return trial.values.satisfies(claim.when, trial.truths)


def turns_on_point(claim: Assertion) -> bool:
    reference = claim.reference
    if claim.when is None or not claim.when.needs & set(reference.variables):
        return False
    return reference.from_data or bool(claim.up_to) or bool(claim.when.needs & {"y", "p"} & set(reference.variables))


def probes_at_edges(claim: Assertion, trial: Trial, probes: Sequence[Probe]) -> Iterator[Probe]:
    """Just inside wherever the condition turns between two of the usual points."""
    condition, probe_at = claim.when, claim.reference.probe_at
    if condition is None or probe_at is None:
        return
    (name,) = claim.reference.variables

    def is_true(value: float) -> bool:
        return trial.values.satisfies(condition, {name: value})

    points = {probe.point[name] for probe in probes} | set(claim.reference.extremes)
    for inside, outside in turns(sorted(points), is_true):
        yield from probe_at(trial, edge(inside, outside, is_true))


def trials(claim: Assertion, design: Design, pinned: Constants | None = None) -> Iterator[Trial]:
    """The smallest tests that meet the condition, and data that only just meet it."""
    if claim.when is None:
        return
    sizes = list(design.of_every_size(claim.uses, claim.numbers, pinned))
    met = _of_each_kind(trial for trial in sizes if is_met(claim, trial))[:_SIZES]
    yield from met[: _SIZES // len(design.trees.parameters) ** 2 + design.trees.is_joint]
    for name in design.trees.parameters:
        yield from _at_its_numbers(claim, sizes[2:4], name) if name in claim.when.needs else ()
    if turns_on_point(claim):
        return
    if claim.when.needs & {*VECTORS, *design.trees.parameters}:
        found = list(_at_edges_of_scale(claim, sizes, pinned))
        if len(met) < _SIZES:  # it may turn on chance as well as on size and scale
            likes = zip(range(_DRAWS), cycle(met + found or sizes[:_SIZES]))
            drawn = (design.moved(like, 2 * math.sin(turn), turn) for turn, like in likes)
            found += islice((trial for trial in drawn if trial and is_met(claim, trial)), 2 * _SIZES)
        yield from found
        met += found[::-1]
    if claim.when.needs & set(VECTORS) and not design.trees.is_discrete:
        yield from islice((trial for one in met[: 2 * _SIZES] for trial in _blends(claim, one)), _MOST_WALKS)
    # With several parameters a trial is dear, and the usual wide ones will do if small tests meet the condition.
    if design.trees.is_joint and len(met) >= _SIZES and met[0].data.units <= 3:
        return
    if fitting := list(dict.fromkeys(Size(trial.data.units, trial.data.failures) for trial in met))[:5]:
        yield from design.wide(claim.uses, claim.numbers, pinned, fitting)


def _of_each_kind(trials: Iterable[Trial]) -> list[Trial]:
    """Let tests with survivors and tests without take turns, so that neither kind crowds the other out."""
    kinds: dict[bool, list[Trial]] = {}
    for trial in trials:
        kinds.setdefault(trial.data.censored > 0, []).append(trial)
    return [trial for row in zip_longest(*kinds.values()) for trial in row if trial]


def is_well_inside(claim: Assertion, trial: Trial, probe: Probe | None) -> bool:
    """Tell whether the condition still holds a little way off. At its very edge, an integral may seem to diverge."""
    at = {**trial.truths, **(probe.point if probe else {})}
    return claim.when is None or all(
        trial.values.satisfies(claim.when, at | {name: at[name] * factor})
        for name in claim.when.needs & at.keys() - trial.constants.keys()
        for factor in (0.999, 1.001)
    )


def _at_its_numbers(claim: Assertion, likes: Sequence[Trial], name: str) -> Iterator[Trial]:
    """The parameter at each number that is typed, and halfway to the next: a window between them may be narrow."""
    numbers = sorted(claim.numbers)[:_SIZES]
    values = [*numbers, *((low + high) / 2 for low, high in pairwise(numbers))]
    for like in likes:
        positions = like.design.lifetime(like.constants, about=name).parameter_range.positions(values).tolist()
        yield from filter(None, (like.design.moved(like, position, name=name) for position in positions))


def _at_edges_of_scale(claim: Assertion, sizes: Sequence[Trial], pinned: Constants | None) -> Iterator[Trial]:
    """In the smallest test that has such an edge, at every choice of constants, and in a few larger ones."""
    walks = ([*_walk(claim, like)] for like in sorted(sizes, key=lambda trial: trial.data.units)[: 6 * _MOST_WALKS])
    smallest = next((found for found in walks if found), [])
    yield from smallest
    for constants in smallest[0].design.combinations(claim.uses, pinned)[:_MOST_WALKS] if smallest else ():
        yield from _walk(claim, replace(smallest[0], constants=constants))
    for found in islice(walks, 3):
        yield from found


def _blends(claim: Assertion, inside: Trial) -> Iterator[Trial]:
    """Shift the times towards those of a like test that fails the condition, until it is about to fail too."""
    design, data = inside.design, inside.data
    others = (design.redrawn(inside, stream) for stream in range(8))
    alike = (one for one in others if one and _is_alike(one.data, data))
    for outside in islice((one for one in alike if not is_met(claim, one)), 1):

        def blend(share: float, times: Floats = outside.data.times) -> Trial:
            blended = np.array([float(f"{time:.9g}") for time in data.times + share * (times - data.times)])
            return replace(
                inside, data=Observations(blended, data.failed, data.counts, data.before), purpose=Purpose.SOUGHT
            )

        yield blend(edge(0.0, 1.0, lambda share: is_met(claim, blend(share))))


def _is_alike(one: Observations, other: Observations) -> bool:
    """In all but the times. Units that share a time must go on doing so."""
    kinds = (
        [data.failed, data.before, data.counts, np.unique(data.times, return_inverse=True)[1]] for data in (one, other)
    )
    return all(map(np.array_equal, *kinds))


def _walk(claim: Assertion, like: Trial) -> Iterator[Trial]:
    assert claim.when is not None
    names = [name for name in like.truths if name in claim.when.needs] or like.truths
    return (trial for name in names for trial in _walk_along(claim, like, name))


def _walk_along(claim: Assertion, like: Trial, name: str) -> Iterator[Trial]:
    """Move a parameter that the data come from, and stop wherever the condition is about to fail."""
    design = like.design

    def is_true(position: float) -> bool:
        trial = design.moved(like, position, name=name)
        return trial is not None and is_met(claim, trial)

    for inside, outside in islice(turns(design.positions(like, claim.uses, claim.numbers, name), is_true), 4):
        if design.moved(like, outside, name=name) is not None:
            last = edge(inside, outside, is_true)
            yield from filter(None, (design.moved(like, at, name=name) for at in (last, 0.8 * last + 0.2 * inside)))


def turns(points: Sequence[float], is_true: Callable[[float], bool]) -> Iterator[tuple[float, float]]:
    """Neighbours on either side of a turn, the true one first."""
    for (left, was), (right, now) in pairwise((point, is_true(point)) for point in points):
        if was != now:
            yield (left, right) if was else (right, left)


def edge(inside: float, outside: float, is_true: Callable[[float], bool]) -> float:
    """Return the point between the two at which the condition is only just true."""
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if is_true(middle) else (inside, middle)
    return inside
