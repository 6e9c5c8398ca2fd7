"""Any estimator on a batch of tests."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import TypeVar

import numpy as np
from numpy.polynomial import legendre

from validation import time_limit
from validation.calculus.batch.climbing import highest
from validation.calculus.batch.floats import Columns, carefully, in_floats, rows_of, split
from validation.calculus.batch.grid import Function, Grid
from validation.calculus.batch.setup import OVER_PARAMETERS, Estimator, Setup, has_corners, only_parameter
from validation.calculus.batch.surface import Line, Surface
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.measured import Indices, Measured
from validation.expressions.tree import ZERO, Apply, Name, Node, applications, apply, names_in, walk
from validation.quadrature.panels import Unsure

Result = TypeVar("Result")

_ROWS_CHECKED = 3
_WAYS_TO_SHARE = 201


class Batch:
    """Tests of one size, a row of `given` for each. Peaks, grids and means are shared by all estimators."""

    def __init__(self, setup: Setup, given: Columns, count: int, fineness: int = 0) -> None:
        self._setup, self._given, self.count, self._fineness = setup, given, count, fineness
        self._memory: dict[Hashable, object] = {}

    @np.errstate(all="ignore")
    def estimates(self, estimator: Estimator) -> Floats:
        """NaN where it has no finite value, or none was found."""
        time_limit.check()
        found = self._value(estimator.tree)[:, 0] if estimator.share is None else self._quantile(estimator)
        for form in () if estimator.share else _without_parameters(estimator.tree)[1].values():
            found = np.where(np.isnan(self._known(form).log[:, 0]), np.nan, found)  # even if it is multiplied by 0
        return np.where(np.isfinite(found), found, np.nan) * np.ones(self.count)

    def _value(self, node: Node) -> Floats:
        """Plain floats are much quicker, and will do if they agree with logarithms on a few tests."""
        tree, forms = _without_parameters(node)
        found = {name: self._known(form) for name, form in forms.items()}
        values, setup = {**self._given, **{name: one.value for name, one in found.items()}}, self._setup

        def careful(rows: Indices) -> Floats:
            every = {name: found.get(name) or values[name] for name in names_in(tree)}
            picked = {name: Measured.of(_picked(one, rows)) for name, one in every.items()}
            return np.atleast_2d(carefully(tree, picked, setup.careful))

        if _samples(tree):
            return careful(np.arange(self.count))
        quick = np.atleast_2d(in_floats(setup.steadier.value(tree), values))
        if not isinstance(tree, Apply) or not quick.size:
            return quick
        if tree not in setup.floats_will_do:
            some = np.arange(min(_ROWS_CHECKED, self.count))
            setup.floats_will_do[tree] = np.allclose(quick[: len(some)], careful(some), 1e-6, 0, equal_nan=True)
        is_lost = ~np.isfinite(quick) | (not setup.floats_will_do[tree])
        if len(rows := np.flatnonzero(is_lost.any(axis=1))):
            quick = quick.copy()
            quick[rows] = careful(rows)
        return quick

    def _known(self, form: Apply) -> LogNumber:
        return self._remembered(form, partial(self._form, form))

    def _form(self, form: Apply) -> LogNumber:
        if form.head == "argmax":
            form = apply("summit", form.arguments[1], *form.arguments)
        if has_corners(form):
            return LogNumber.of(self._piece_by_piece(form))
        if form.head == "expectation":
            return self._grid(form).expect(self._function(form))
        if form.head == "integral":
            return LogNumber.of(self._integral(form))
        if form.head not in ("summit", "smooth_summit"):
            raise Unsure("a peak or a posterior mean cannot be rerun inside a sum or a sampling_mean")
        name = min(names_in(form.arguments[0]))
        return LogNumber.of(self._remembered((form.head, form.arguments[1:]), lambda: self._peak(form))[name])

    def _piece_by_piece(self, form: Apply) -> Floats:
        """By the general calculus, which is slow, but cuts the range at each kink."""
        both, inner = _without_parameters(apply("all", *form.arguments[:2]))
        assert isinstance(both, Apply)
        (body, height), over = both.arguments, form.arguments[2:]
        values: dict[str, Floats | LogNumber] = {
            **self._given,
            **{name: self._known(one) for name, one in inner.items()},
        }

        def value(tree: Node) -> Floats:
            rows = {name: Measured.of(values[name]) for name in names_in(tree)}
            return np.atleast_2d(carefully(tree, rows, self._setup.careful))

        if form.head == "summit":
            return value(apply("argmax", height, *over))
        density = apply("exp", height)
        return value(apply("/", *(apply("integral", one, *over) for one in (apply("*", body, density), density))))

    def _peak(self, form: Apply) -> dict[str, Floats]:
        surface, start = self._surface(form, form.variables, is_density=False)
        u = highest(surface, start)
        values = {name: line.value(u[:, [i]]) for i, (name, line) in enumerate(surface.lines.items())}
        exists = np.isfinite(u if form.head == "smooth_summit" else np.hstack(list(values.values())))
        # One parameter may settle while another runs off, as that of the censoring times does if none is censored.
        is_known = exists.all(axis=1, keepdims=True) | (np.isfinite(u) & (form.head != "smooth_summit"))
        return {name: np.where(is_known[:, [i]], one, np.nan) for i, (name, one) in enumerate(values.items())}

    def _grid(self, form: Apply, first: str | None = None) -> Grid:
        order = self._setup.order(form, first)
        return self._remembered(
            (form.arguments[1:], order), lambda: Grid(*self._surface(form, order, is_density=True), self._fineness)
        )

    def _surface(self, form: Apply, order: tuple[str, ...], is_density: bool) -> tuple[Surface, Floats]:
        lines = {}
        for name in order:
            place = 3 * form.variables.index(name) + 3
            lower, upper = (np.atleast_2d(in_floats(end, self._given)) for end in form.arguments[place : place + 2])
            for times, is_upper in _bounds_by_data(form.arguments[1], name):
                if is_upper:
                    upper = np.minimum(upper, self._given[times].min(axis=1, keepdims=True, initial=np.inf))
                else:
                    lower = np.maximum(lower, self._given[times].max(axis=1, keepdims=True, initial=-np.inf))
            lines[name] = Line(lower, upper)
        starts = [line.position(self._setup.start[name]) * np.ones((self.count, 1)) for name, line in lines.items()]
        surface = Surface.of(self._setup.log_density(form.arguments[1]), lines, self._part, is_density)
        return surface, np.nan_to_num(np.hstack(starts), posinf=0.0, neginf=0.0)

    def _part(self, part: Node) -> Floats:
        """Of a tree that has been steadied."""
        tree, forms = _without_parameters(part)
        return np.atleast_2d(
            in_floats(tree, {**self._given, **{name: self._value(one) for name, one in forms.items()}})
        )

    def _function(self, form: Apply) -> Function:
        steadier, body, depth = self._setup.steadier, form.arguments[0], len(form.variables)
        is_positive = steadier.sign(body) == 1
        tree, parts = split((steadier.logarithm if is_positive else steadier.value)(body), form.variables)
        known = {name: self._part(part) for name, part in parts.items()}
        known = {name: one.reshape(len(one), *[1] * depth, one.shape[1]) for name, one in known.items()}

        def function(points: Mapping[str, Floats]) -> LogNumber:
            found = np.atleast_1d(in_floats(tree, known | {name: one[..., None] for name, one in points.items()}))
            if found.shape[-1] != 1:
                raise Unsure("a posterior_mean cannot be rerun for each unit")
            return LogNumber(1.0, found[..., 0]) if is_positive else LogNumber.of(found[..., 0])

        return function

    def _quantile(self, estimator: Estimator) -> Floats:
        form, share, end = estimator
        assert isinstance(form, Apply) and share is not None
        grid = self._grid(form, only_parameter(form))
        innermost = [name for name in grid.names if name in names_in(form.arguments[0])][-1]
        quantiles = self._remembered(("quantiles", form), lambda: grid.quantiles(self._function(form), innermost))
        if end is None:
            return quantiles(np.array([share]))[:, 0]

        def shortest() -> Floats:
            below = np.linspace(0, 1 - share, _WAYS_TO_SHARE)
            ends = quantiles(np.append(below, below + share)).reshape(self.count, 2, -1)
            return ends[np.arange(self.count), :, np.nan_to_num(ends[:, 1] - ends[:, 0]).argmin(axis=1)]

        return self._remembered((form, share), shortest)[:, end]

    def _integral(self, form: Apply) -> Floats:
        """Over a constant of the prior, as in an E-Bayes estimator. Two rules must agree."""
        start, end = map(self._value, form.arguments[2:])

        def by_rule(order: int) -> Floats:
            total = np.zeros((1, 1))
            for node, weight in zip(*legendre.leggauss(order * 2**self._fineness), strict=True):
                share = (node + 1) / 2  # cubed, since a prior's constant often matters most near zero
                weight *= 3 * share**2
                given = {**self._given, form.variable: start + (end - start) * share**3}
                total = total + weight * Batch(self._setup, given, self.count, self._fineness)._value(form.arguments[0])
            return total * (end - start) / 2

        rough, fine = by_rule(8), by_rule(13)
        return np.where(np.abs(rough - fine) <= 1e-3 * np.abs(fine), fine, np.nan)

    def _remembered(self, what: Hashable, compute: Callable[[], Result]) -> Result:
        if what not in self._memory:
            self._memory[what] = compute()
        return self._memory[what]  # type: ignore[return-value]


@lru_cache(maxsize=4096)
def _samples(tree: Node) -> bool:
    return any(applications(tree, "sampling_mean"))


def _picked(values: Floats | LogNumber, rows: Indices) -> Floats | LogNumber:
    if isinstance(values, LogNumber):
        return LogNumber(rows_of(values.sign, rows), rows_of(values.log, rows))
    return rows_of(values, rows)


def _bounds_by_data(log_density: Node, name: str) -> Iterator[tuple[str, bool]]:
    """The times that are impossible unless they lie above the parameter (True), or below it."""
    for part in walk(log_density):
        match part:
            case Apply("log", (Apply("piece", (Name(times), lower, upper, below, _, above)),)):
                yield from [(times, True)] * (lower == Name(name) and below == ZERO)
                yield from [(times, False)] * (upper == Name(name) and above == ZERO)


@lru_cache(maxsize=4096)
def _without_parameters(node: Node) -> tuple[Node, dict[str, Apply]]:
    """With a name for each form that runs over the parameters, or that runs a name of its own through one."""
    names: dict[Apply, str] = {}

    @cache
    def visit(part: Node) -> Node:
        if not (isinstance(part, Apply) and part.has_form):
            return part
        inner = applications(part.arguments[0], *OVER_PARAMETERS)
        if part.head in OVER_PARAMETERS or (part.bound_in(0) and any(one.names & part.bound_in(0) for one in inner)):
            return Name(names.setdefault(part, f"#form{len(names)}"))
        return replace(part, arguments=tuple(map(visit, part.arguments)))

    return visit(node), {name: part for part, name in names.items()}
