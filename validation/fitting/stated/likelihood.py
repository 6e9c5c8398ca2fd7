"""A stated model's likelihood on life data, as a tree with its values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from flint import arb

from analytic import InvalidInput, LifeData
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.layout import tally_of, with_tally_names
from validation.calculus.joint.points import Function, Given, function_of
from validation.calculus.joint.summit import Summit, nearest_summit, summit
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Value, real_if_possible
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.tree import (
    ENTRIES,
    FOUND_FAILED,
    LAST_OK,
    LEFT_CENSORED,
    ZERO,
    Name,
    Node,
    apply,
    has_kink,
    names_in,
    vector_in,
)
from validation.fitting.stated.condensing import condensed
from validation.fitting.stated.statement import Statement
from validation.quadrature.panels import NotTried

_FUNCTIONS = {"x": "pdf", "xc": "survival", LEFT_CENSORED: "cdf", ENTRIES: "survival"}
_BINS = (8, 32, 128)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`vectors` holds each kind of time that the data have, with its tally."""

    statement: Statement
    vectors: Mapping[str, Floats]

    @staticmethod
    def of(statement: Statement, data: LifeData) -> "Likelihood":
        within, times, seen = statement.time_range, data.times, data.last_ok
        is_exact = data.failed & (seen == times)
        # Each unit lasted until `seen`, and if it failed, no longer than `times`.
        has_start, has_end = seen > max(within.lower, 0), data.failed & (times < within.upper)
        is_outside = (seen > within.upper) | (data.failed & (times < within.lower))
        if (
            is_outside := is_outside | (~is_exact & ((seen == within.upper) | (has_end & (times == within.lower))))
        ).any():
            raise InvalidInput(
                f"The data have the time {times[is_outside][0]:g}, but the model's x_range runs from {within.lower:g} "
                f"to {within.upper:g}: check the range, and the unit of time."
            )
        vectors: dict[str, Floats] = {}

        def add(rows: Flags, **columns: Floats) -> None:
            if rows.any():
                first, *second = (one[rows] for one in columns.values())
                distinct, index = np.unique(first + 1j * second[0] if second else first, return_inverse=True)
                for name, part in zip(columns, (distinct.real, distinct.imag), strict=False):
                    vectors[name], vectors[tally_of(name)] = part, np.bincount(index, data.counts[rows]).astype(float)

        was_at_risk = times > data.entries
        add(is_exact, x=times)
        add(~is_exact & has_start & ~has_end & was_at_risk, xc=seen)
        add(~is_exact & ~has_start & has_end, **{LEFT_CENSORED: times})
        add(~is_exact & has_start & has_end, **{LAST_OK: seen, FOUND_FAILED: times})
        add((data.entries > max(within.lower, 0)) & was_at_risk, **{ENTRIES: data.entries})
        return Likelihood(statement, vectors)

    def ever_finer(self) -> Iterator["Likelihood"]:
        """Of the times condensed, then less so, and last of all as they are."""
        for bins in () if has_kink(self.statement.trees.pdf) else _BINS:
            vectors = dict(self.vectors)
            for name in _FUNCTIONS.keys() & vectors.keys():
                vectors[name], vectors[tally_of(name)] = condensed(vectors[name], vectors[tally_of(name)], bins)
            if any(len(vectors[name]) < len(times) for name, times in self.vectors.items()):
                yield replace(self, vectors=vectors)
        yield self

    @cached_property
    def tree(self) -> Node:
        at_time = self.statement.at_time
        factors = {name: at_time(kind, Name(name)) for name, kind in _FUNCTIONS.items() if name in self.vectors}
        if LAST_OK in self.vectors:
            factors[LAST_OK] = apply("-", *(at_time("survival", Name(end)) for end in (LAST_OK, FOUND_FAILED)))

        def joined(total: Node, name: str) -> Node:
            factor = (
                factors[name] if vector_in(factors[name]) else apply("+", factors[name], apply("*", ZERO, Name(name)))
            )
            return apply("-" if name == ENTRIES else "+", total, apply("sum", apply("log", factor)))

        nothing: Node = ZERO
        return reduce(joined, factors, nothing)

    @property
    def factors(self) -> list[Node]:
        """The model's expressions that these data call for, and its prior."""
        trees = self.statement.trees
        kinds = {kind for name, kind in {**_FUNCTIONS, LAST_OK: "survival"}.items() if name in self.vectors}
        return [*map(trees.function, sorted(kinds)), *filter(None, [trees.prior])]

    @property
    def function(self) -> Function:
        return function_of(self.tree, self._given)

    def kernel(self, prior: Node | None = None, statistics: Given | None = None) -> Kernel:
        tree = self.tree if prior is None else apply("+", self.tree, apply("log", prior))
        limits: list[Node] = []
        if LAST_OK in self.vectors:  # the kernel finds those of the other factors by itself
            lower, upper = self.statement.trees.x_range
            limits = [
                apply("-", apply("min", Name(FOUND_FAILED)), lower),
                apply("-", upper, apply("max", Name(LAST_OK))),
            ]
        ranges = self.statement.ranges
        return Kernel(
            tree,
            ranges,
            {**self._given, **(statistics or {})},
            [one for one in limits if names_in(one) & ranges.keys()],
        )

    @np.errstate(all="ignore")
    def summit(self) -> Summit:
        """Return the MLE. Raise `NoPeak` if there is seen to be none, and `Unsure` if none was found."""
        from validation.calculus.in_balls import InBalls

        balls: dict[str, Value] = {name: arb(value) for name, value in self.statement.constants.items()}
        balls |= {name: list(map(arb, times.tolist())) for name, times in self.vectors.items()}

        def exactly(trees: list[Node], at: Mapping[str, arb]) -> list[arb]:
            try:
                found = [InBalls()(one, {**balls, **at}) for one in trees]
            except NoValue:
                raise NotTried from None
            reals = [real_if_possible(one) for one in found if not isinstance(one, list) and one.is_finite()]
            if len(values := [one for one in reals if isinstance(one, arb)]) < len(trees):
                raise NotTried
            return values

        return summit(self.kernel(), with_tally_names(self.tree), exactly, second=False)

    @np.errstate(all="ignore")
    def peak(self, prior: Node | None = None) -> tuple[dict[str, float], float]:
        """A quick climb, for comparing models: where it ends, and the height there. `NotTried` if it never does."""
        return nearest_summit(next(self.ever_finer()).kernel(prior))

    @property
    def _given(self) -> Given:
        return {**self.statement.constants, **self.vectors}
