"""The small changes of one part of a model that may make it sound.

They are the edits that repair a claim, and the factors that the model's parts are made of. They are screened here in
floats, against the other part or for a total of 1. What survives has still to pass the model's own check.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, product

import numpy as np

from validation import time_limit
from validation.claims.findings import Repair
from validation.claims.model_faults.flaws import Specimen
from validation.claims.repairs import slips
from validation.claims.repairs.describing import described
from validation.claims.repairs.sites import HERE, Edit, Sites
from validation.expressions.arrays import FLOATS
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.tidying import tidied
from validation.expressions.tree import (
    ONE,
    Apply,
    Name,
    Node,
    applications,
    apply,
    has_form,
    names_in,
    one_minus,
    size,
    walk,
)
from validation.models.scope import Scope
from validation.quadrature.panels import Divergent, Unsure

Candidate = tuple[Edit, ...]
Values = dict[str, Floats]

_CLOSE, _ROUGHLY_ONE = 1e-5, 0.03  # generous, since what passes is checked in full
_COMPARED_AT = np.array([0.13, 0.38, 0.61, 0.88])
_MOST_FACTORS, _MOST_IN_PAIRS, _MOST_COUNTS = 60, 60, 2000
_STEP, _REACH = 0.05, 40.0
_COST_OF_A_FACTOR = 1.5


class Mender:
    """For the part with that `key` in [model]. `specimens` are settings at which a repair has to be right."""

    def __init__(self, key: str, scope: Scope, specimens: Sequence[Specimen]) -> None:
        self._key, self._scope, self._specimens = key, scope, specimens
        self._trees, self._is_density = specimens[0].lifetime.trees, key in ("pdf", "pmf")
        self._typed = self._trees.pdf if self._is_density else self._trees.function(key)
        self._sites = Sites({key: self._typed}, scope)
        self._root = self._sites.roots[key]

    def to_match_the_other_part(self) -> Iterator[Repair]:
        """Yield the changes after which it agrees with the other part, the simplest first."""
        values, right = self._targets()
        if has_form(self._typed) or not len(right):
            return

        def matches(found: Floats) -> Flags:
            return np.asarray(np.isclose(found, right, _CLOSE, 1e-12).all(axis=-1))

        if not self._is_density and matches(1 - _value(self._typed, values)):
            swap = f"subtract it from 1: as it stands, it is the {'survival function' if self._key == 'cdf' else 'cdf'}"
            mended = one_minus(self._typed)
            is_longer = size(mended) > size(self._typed)
            edit = Edit((self._root,), apply("-", ONE, Name(HERE)) if is_longer else Name(f"{HERE}1"), 1.0)
            yield Repair(self._sites.edited([edit]), (swap,), {})
        alone = np.array([_value(self._edited((edit,)), values) for edit in self._edits])
        yield from self._repairs([(self._edits[place],) for place in np.flatnonzero(matches(alone))])
        plain = np.flatnonzero([edit.cost < slips.PLAIN_COST for edit in self._edits])
        pairs: list[Candidate] = []
        for place in np.flatnonzero([_only_scales(edit, self._root.node) for edit in self._edits]):
            factor = alone[place] / _value(self._typed, values)
            pairs += [(self._edits[one], self._edits[place]) for one in plain[matches(alone[plain] * factor)]]
        yield from self._repairs(pairs)
        pairs = list(combinations((self._edits[place] for place in plain[:_MOST_IN_PAIRS]), 2))
        yield from self._repairs([one for one in pairs if matches(_value(self._edited(one), values))])

    def to_total_one(self) -> Iterator[tuple[Repair, bool]]:
        """Yield one change for each density that a single edit gives, and whether it is the stated one rescaled."""
        if has_form(self._typed):
            return
        grids, seen = list(map(_grid, self._specimens)), list[Floats]()
        for edit in self._edits:
            node = self._edited((edit,))
            totals = (_masses(node, *grid).sum() for grid in grids)
            if all(abs(total - 1) < _ROUGHLY_ONE for total in totals) and self._has_all(node, grids[0]):
                masses = np.concatenate([_masses(node, *grid) for grid in grids])
                if not any(np.allclose(masses, other, _CLOSE, 1e-12) for other in seen):
                    seen.append(masses)
                    shapes = ([_shape(one, *grid) for one in (node, self._typed)] for grid in grids)
                    yield self._repair((edit,)), all(np.allclose(new, old, _CLOSE, 1e-12) for new, old in shapes)

    def _has_all(self, node: Node, grid: tuple[Values, Floats]) -> bool:
        """Tell whether each parameter still matters, which one in a - a does not."""
        values, weights = grid
        moved = (_masses(node, values | {name: values[name] * 0.9}, weights) for name in self._trees.parameters)
        return not any(np.allclose(one, _masses(node, *grid), _CLOSE, 1e-12) for one in moved)

    @cached_property
    def _edits(self) -> list[Edit]:
        names = [*self._specimens[0].values, "x"]
        found = slips.edits(self._sites, names, None, self._scope)
        terms = [one for one in self._sites.every if isinstance(one.parent, Apply) and one.parent.head in ("+", "-")]
        for site, factor in product([self._root, *terms * (not self._is_density)], self._factors()):
            here, cost = Name(HERE), _COST_OF_A_FACTOR + size(factor) / 100
            times = (here, factor) if "x" in names_in(factor) else (factor, here)
            found += [Edit((site,), apply("*", *times), cost), Edit((site,), apply("/", here, factor), cost)]
        return sorted(found, key=lambda edit: edit.cost)

    def _factors(self) -> list[Node]:
        """List what may have been lost: the pieces of the density, of the cdf and of its slope, and powers of x."""
        trees = self._trees
        wholes = [trees.pdf, *[trees.cdf] * trees.states_a_tail]
        pieces = [one for whole in wholes if not has_form(whole) for one in walk(whole)]
        if trees.states_a_tail and not (trees.is_discrete or has_form(trees.cdf)):
            pieces += applications(derivative(trees.cdf, "x"), "^")
        names = list(map(Name, self._specimens[0].values))
        powers = [apply("^", Name("x"), apply(sign, name, ONE)) for name in names for sign in "-+"]
        usual = [*(apply("beta", *pair) for pair in combinations(names, 2)), *(apply("exp", one) for one in names)]
        usual += [apply("+", ONE, Name("x")), *(apply("+", one, Name("x")) for one in names)]
        usual += [apply("factorial", Name("x"))] * trees.is_discrete
        return [
            *sorted(dict.fromkeys(one for one in pieces if names_in(one)), key=size)[:_MOST_FACTORS],
            *powers,
            *usual,
        ]

    def _targets(self) -> tuple[Values, Floats]:
        """Return some points in the bulk of the other part's distribution, and this part's right value at each."""
        points, right = [], []
        for one in self._specimens:
            with suppress(Divergent, Unsure):
                times, wanted = self._wanted_of(one)
                points += [one.values | {"x": x} for x in times[np.isfinite(wanted)]]
                right += wanted[np.isfinite(wanted)].tolist()
        names = points[0] if points else ()
        return {name: np.array([point[name] for point in points]) for name in names}, np.array(right)

    def _wanted_of(self, specimen: Specimen) -> tuple[Floats, Floats]:
        lifetime, theta = specimen.lifetime, specimen.theta
        if self._trees.is_discrete:
            times = np.array(specimen.times[:6])
        else:
            odds = np.log(_COMPARED_AT / (1 - _COMPARED_AT))
            times = (lifetime.time_at if self._is_density else lifetime.time_by_density)(theta, odds)
            times = times[np.isfinite(times)]
        if self._is_density:
            return times, np.array([float(lifetime.at(specimen.slope_at(x), theta, x).value) for x in times])
        below = specimen.probability_below(times)
        return times, below if self._key == "cdf" else 1 - below

    def _edited(self, candidate: Candidate) -> Node:
        return self._sites.edited(candidate)[self._key]

    def _repairs(self, candidates: Sequence[Candidate]) -> Iterator[Repair]:
        """Yield the simplest first. Of two alike, one that names a constant is likelier than one with its value."""

        def cost(candidate: Candidate) -> float:
            node = self._edited(candidate)
            lost = len(names_in(self._typed) - names_in(node))
            return sum(edit.cost for edit in candidate) + size(node) / 50 + lost

        return map(self._repair, sorted(candidates, key=cost))

    def _repair(self, candidate: Candidate) -> Repair:
        return Repair({self._key: tidied(self._edited(candidate))}, described(self._sites, candidate), {})


def _only_scales(edit: Edit, whole: Node) -> bool:
    template, here = edit.template, Name(HERE)
    if not (edit.sites[0].node is whole and isinstance(template, Apply)):
        return False
    return here in template.arguments[: {"*": 2, "/": 1}.get(template.head, 0)]


def _value(node: Node, values: Values) -> Floats:
    time_limit.check()
    try:
        return np.broadcast_to(np.asarray(FLOATS.evaluate(node, values), float), values["x"].shape)
    except (KeyError, ArithmeticError):  # an edit that is meant for the data
        return np.full(values["x"].shape, np.nan)


def _grid(specimen: Specimen) -> tuple[Values, Floats]:
    """Return the points and weights of a rough rule over the whole range."""
    support = specimen.support
    if specimen.lifetime.trees.is_discrete:
        times = (np.ceil(support.lower) if support.bounded[0] else -_MOST_COUNTS // 2) + np.arange(_MOST_COUNTS)
        times, weights = times[times <= support.upper], np.ones(1)
    else:
        first, last = np.clip(support.limits(), -_REACH, _REACH)
        line = np.arange(first + _STEP / 3, last, _STEP)
        times, weights = support.from_line(line).value, _STEP * np.exp(support.log_slope(line))
    return {name: np.asarray(one, float) for name, one in (specimen.values | {"x": times}).items()}, weights


def _masses(node: Node, values: Values, weights: Floats) -> Floats:
    """Weigh a density on a grid. Far out a right one may be infinity times zero, which counts for nothing."""
    return np.nan_to_num(_value(node, values) * weights, nan=0.0, posinf=np.inf, neginf=-np.inf)


def _shape(node: Node, values: Values, weights: Floats) -> Floats:
    masses = _masses(node, values, weights)
    return masses / masses.sum()
