"""Many edited formulas at once, in floats: each is a row, and an edit is applied to the rows that have it."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from analytic import InvalidInput
from validation import time_limit
from validation.claims.repairs.sites import HERE, Edit, Site, Sites, is_operator, placeholders
from validation.claims.repairs.witnesses import Point, Witness
from validation.expressions.arrays import FLOATS
from validation.expressions.ball_functions import NoValue
from validation.expressions.evaluate import Arithmetic
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import Apply, Name, Node, Number, names_in, walk
from validation.models.scope import Scope
from validation.models.values import Unresolved

Choices = NDArray[np.intp]
"""A row for each candidate, with the numbers of its edits in rising order."""

_NO_VALUE = np.full((1, 1), np.nan)
_ARITHMETIC = Arithmetic(
    FLOATS.number,
    FLOATS.operations,
    {
        **FLOATS.reductions,
        "mean": lambda values: np.sum(values, axis=-1, keepdims=True) / values.shape[-1],
        "count": lambda values: np.full((1, 1), float(values.shape[-1])),
        "min": partial(np.min, axis=-1, keepdims=True, initial=np.inf),
        "max": partial(np.max, axis=-1, keepdims=True, initial=-np.inf),
    },
)


class Screen:
    def __init__(self, sites: Sites, edits: Sequence[Edit], scope: Scope, up_to: str | None) -> None:
        self._sites, self._edits, self._scope, self._up_to = sites, edits, scope, up_to

    def survivors(self, choices: Choices, witnesses: Sequence[Witness]) -> Choices:
        """Keep those that match at the first witness and at most others. Far in a tail, floats fail a right formula."""
        misses = np.zeros(len(choices), int)
        for place, witness in enumerate(witnesses):
            if len(choices):
                misses += ~(np.abs(self.claimed(choices, witness) - witness.right) <= witness.tolerance)
                alive = misses <= (len(witnesses) // 3 if place else 0)
                choices, misses = choices[alive], misses[alive]
        return choices

    @np.errstate(all="ignore")
    def claimed(self, choices: Choices, witness: Witness) -> Floats:
        assert witness.outcome.probe is not None
        root, rows = self._sites.roots[witness.outcome.probe.part], self._rows(choices)
        value, *anchor = (
            _Pass(self._scope, witness, point, rows, len(choices)).value(root) for point in witness.points
        )
        if anchor:
            value = value / anchor[0] if self._up_to == "factor" else value - anchor[0]
        return np.broadcast_to(value if value.shape[1] == 1 else _NO_VALUE, (len(choices), 1))[:, 0]

    def _rows(self, choices: Choices) -> dict[Site, list[tuple[Node, Choices]]]:
        """For each site, the templates to apply there, and to which rows."""
        order = np.argsort(choices.ravel(), kind="stable")
        numbers, starts = np.unique(choices.ravel()[order], return_index=True)
        found = defaultdict(list)
        for number, rows in zip(numbers, np.split(order // max(choices.shape[1], 1), starts[1:]), strict=False):
            for site in self._edits[number].sites:
                found[site].append((self._edits[number].template, rows))
        return found


@lru_cache(maxsize=4096)
def _with_own_parts_named(template: Node) -> tuple[Node, dict[str, Node]]:
    """Put a name in place of each largest part that has no placeholder, and say what the names stand for."""
    parts: dict[str, Node] = {}

    def named(node: Node) -> Node:
        if not placeholders(node):
            parts[name := f"#{len(parts)}"] = node
            return Name(name)
        return replace(node, arguments=tuple(map(named, node.arguments))) if isinstance(node, Apply) else node

    return named(template), parts


class _Pass:
    """At one point. A value has a row for each candidate, or one for all, and a column for each unit, or one."""

    def __init__(
        self, scope: Scope, witness: Witness, point: Point, rows: dict[Site, list[tuple[Node, Choices]]], count: int
    ) -> None:
        trial = witness.outcome.trial
        self._scope, self._trial, self._point, self._rows, self._count = scope, trial, point, rows, count
        given = {**trial.constants, **trial.observed, **{name: float(value) for name, value in point.items()}}
        self._named = {name: np.atleast_2d(np.asarray(value, float)) for name, value in given.items()}
        self._known: dict[Site, Floats] = {}
        self._parts: dict[Node, Floats] = {}

    def value(self, site: Site) -> Floats:
        if site not in self._known:
            time_limit.check()
            values = self._as_typed(site)
            if changes := self._rows.get(site):
                values = np.array(np.broadcast_to(values, (self._count, values.shape[1])))
                for template, rows in changes:
                    values[rows] = self._edited(template, site, values, rows)
            self._known[site] = values
        return self._known[site]

    def _as_typed(self, site: Site) -> Floats:
        node = site.node
        if isinstance(node, Number):
            return np.full((1, 1), float(node.text))
        if isinstance(node, Name):
            return self.value(site.children[0]) if site.children else self._of_name(node.name)
        if site.is_opaque:
            return self._computed(node)
        operation = (_ARITHMETIC.reductions if node.reduces else _ARITHMETIC.operations)[node.head]
        return np.asarray(operation(*map(self.value, site.children)), float)

    def _edited(self, template: Node, site: Site, current: Floats, rows: Choices) -> Floats:
        template, own_parts = _with_own_parts_named(template)
        values = {name: self._of_part(part) for name, part in own_parts.items()}
        for name in placeholders(template):
            part = current if name == HERE else self.value(site.at(name))
            values[name] = part[rows] if len(part) > 1 else part
        with suppress(ValueError):  # times of unlike numbers
            if (found := np.atleast_2d(_ARITHMETIC.evaluate(template, values))).shape[1] in (1, current.shape[1]):
                return found
        return _NO_VALUE

    def _of_part(self, part: Node) -> Floats:
        """Compute a part that a template brings with it, once for all the sites where it is tried."""
        if part not in self._parts:
            time_limit.check()
            self._parts[part] = _NO_VALUE
            if isinstance(part, Apply) and any(map(is_operator, walk(part))):
                self._parts[part] = self._computed(part)
            else:
                with suppress(ValueError):  # times of unlike numbers
                    values = {name: self._of_name(name) for name in names_in(part)}
                    self._parts[part] = np.atleast_2d(_ARITHMETIC.evaluate(part, values))
        return self._parts[part]

    def _of_name(self, name: str) -> Floats:
        if name not in self._named:
            defined = self._scope.defined.get(name)
            if defined and defined.vector and defined.written_out is None:
                whole = self._scope.whole(defined)
                self._named[name] = _ARITHMETIC.evaluate(whole, {one: self._of_name(one) for one in names_in(whole)})
            else:
                self._named[name] = self._computed(Name(name)) if defined else _NO_VALUE
        return self._named[name]

    def _computed(self, node: Apply | Name) -> Floats:
        with suppress(InvalidInput, NoValue, Unresolved):
            formula = self._scope.compiled(node)
            if formula.needs - self._scope.defined.keys() <= self._named.keys():
                value = self._trial.values(formula, self._point, 1e-30)
                return np.full((1, 1), float(value.real) if value.imag == 0 else np.nan)
        return _NO_VALUE
