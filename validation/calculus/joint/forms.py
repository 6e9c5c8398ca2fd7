"""The forms that run over all parameters at once: `expectation`, `total`, `summit` and `smooth_summit`."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import TypeVar

import numpy as np
from flint import arb

from validation.calculus.joint.distribution import Joint
from validation.calculus.joint.edges import breaks_of
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import Given, as_balls, function_of, some_of, with_numbers
from validation.calculus.joint.summit import Summit, summit
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Value, as_float, precision, real_if_possible, within
from validation.expressions.tree import Apply, Name, Node, apply, names_in, vector_in
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.quadrature.ranges import Range

_WORST_DISTORTION = 1e-4

Result = TypeVar("Result")
Evaluate = Callable[[Node, Mapping[str, Value]], Value]


class Improper(NotTried):
    """The density has no finite integral."""


class JointForms:
    """At one set of `values`. Forms with one log-density share its nodes and its peak, through `memory`."""

    def __init__(
        self, evaluate: Evaluate, values: Mapping[str, Value], memory: dict[Hashable, object], second: bool
    ) -> None:
        self._evaluate, self._values, self._memory, self._second = evaluate, values, memory, second

    def value(self, form: Apply) -> arb:
        body = form.arguments[0]
        if form.head == "total":
            joint = self.joint(form)
            return within(joint.log_total, joint.error).exp()
        if form.head != "expectation":
            assert isinstance(body, Name)
            values, is_smooth = self._summit(form)
            if form.head == "smooth_summit" and not is_smooth:
                raise NotTried
            return values[body.name]
        if vector_in(body):
            raise Unsure("with several parameters, a posterior_mean cannot be taken for each unit")
        joint = self.joint(form)
        tree, given = self._in_floats(body, form.variables)
        switches = breaks_of(with_numbers(tree, given), frozenset(form.variables))
        return self._remembered((joint, tree), given, lambda: joint.enclose(function_of(tree, given), switches))

    def joint(self, form: Apply) -> Joint:
        def integrate() -> Joint:
            try:
                joint = Joint(Kernel(tree, ranges, given), self._second)
            except Divergent:
                raise Improper from None
            joint.error += self._distortion(joint, form.arguments[1])
            return joint

        (tree, given), ranges = self._in_floats(form.arguments[1], form.variables), self._ranges(form)
        return self._remembered(("joint", tree, *ranges.items()), given, integrate)

    def _distortion(self, joint: Joint, log_density: Node) -> float:
        """How far the kernel, which is rearranged and rounded, is from the tree as stated and computed in balls."""
        count = 3 + 4 * self._second
        points = some_of(joint.typical, np.linspace(20, 380, count).astype(np.intp))
        gaps = []
        with precision(1024):
            for row, log in enumerate(joint.kernel.at(points, count).tolist()):
                exact = self._evaluate(log_density, {**self._values, **as_balls(points, row)})
                assert not isinstance(exact, list)
                gaps.append(float((abs(exact.real.mid() - log) - exact.rad()).max(0)) if exact.is_finite() else 0.0)
        if not max(gaps) < _WORST_DISTORTION:
            raise Unsure("rounding blurs the model on these data")
        return float(np.mean(gaps))

    def _summit(self, form: Apply) -> Summit:
        def exactly(trees: list[Node], at: Mapping[str, arb]) -> list[arb]:
            try:
                found = self._evaluate(apply("all", *trees), {**self._values, **at})
            except NoValue:
                raise NotTried from None
            assert isinstance(found, list)
            if not all(one.is_finite() and isinstance(real_if_possible(one), arb) for one in found):
                raise NotTried
            return [one.real for one in found]

        def climb() -> Summit:
            return summit(Kernel(tree, ranges, given), form.arguments[1], exactly, self._second)

        (tree, given), ranges = self._in_floats(form.arguments[1], form.variables), self._ranges(form)
        return self._remembered(("summit", tree, *ranges.items()), given, climb)

    def _ranges(self, form: Apply) -> dict[str, Range]:
        ends = [
            _float(self._evaluate(end, self._values))
            for first in range(3, len(form.arguments), 3)
            for end in form.arguments[first : first + 2]
        ]
        return {name: Range(*ends[2 * index : 2 * index + 2]) for index, name in enumerate(form.variables)}

    def _in_floats(self, node: Node, parameters: tuple[str, ...]) -> tuple[Node, Given]:
        """With a name for each form that is free of the parameters, and the values of all names but theirs."""
        tree, parts = _without_statistics(node, frozenset(parameters))
        values = {name: self._values[name] for name in names_in(tree) - {*parameters, *parts}}
        values |= {name: self._evaluate(part, self._values) for name, part in parts.items()}
        return tree, {
            name: np.array(list(map(_float, one))) if isinstance(one, list) else _float(one)
            for name, one in sorted(values.items())
        }

    def _remembered(self, what: Hashable, given: Given, compute: Callable[[], Result]) -> Result:
        key = what, self._second, *(np.asarray(one).tobytes() for one in given.values())
        if key not in self._memory:
            try:
                with np.errstate(all="ignore"):
                    self._memory[key] = compute()
            except (Divergent, Unsure, NotTried) as failure:
                self._memory[key] = failure
        if isinstance(found := self._memory[key], Exception):
            raise found.with_traceback(None)
        return found  # type: ignore[return-value]


@lru_cache(maxsize=1024)
def _without_statistics(node: Node, parameters: frozenset[str]) -> tuple[Node, dict[str, Node]]:
    names: dict[Node, str] = {}

    @cache
    def visit(part: Node) -> Node:
        if not (isinstance(part, Apply) and part.has_form):
            return part
        if not (part.names & parameters or vector_in(part)):
            return Name(names.setdefault(part, f"#statistic{len(names)}"))
        return (
            part
            if part.is_form and part.head != "piece"
            else replace(part, arguments=tuple(map(visit, part.arguments)))
        )

    return visit(node), {name: part for part, name in names.items()}


def _float(value: Value) -> float:
    if isinstance(value, list) or not isinstance(real := real_if_possible(value), arb):
        raise NoValue
    if real.is_finite() and as_float(real) is None:
        raise Unsure("a part of it is beyond floating point")
    return float(real)
