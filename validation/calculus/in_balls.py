"""One value of a written-out expression, as a ball.

Finite sums, products and all ordinary arithmetic are rigorous. A series or an integral is an estimate, which enters as
a ball with its estimated error. The second way takes a single integral in ball arithmetic, by a rule that shares
nothing with the first, and nested ones on other nodes.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from flint import acb, arb, ctx

from validation import time_limit
from validation.calculus.breaks import breaks
from validation.calculus.in_arrays import MOST_TERMS, TOO_MANY_TERMS, InArrays, Ranges, Sampling
from validation.calculus.joint.forms import JointForms
from validation.calculus.series import series, turns
from validation.expressions import balls
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import BALLS, Ball, Value, precision, real_if_possible, within
from validation.expressions.hoisting import NUMERICAL, hoisted, nesting
from validation.expressions.measured import Measured
from validation.expressions.tree import JOINT_FORMS, Apply, Node, apply, has_form
from validation.quadrature.lobatto import Line, ball_integral
from validation.quadrature.panels import Divergent, NotTried, Unsure

Balls = Mapping[str, Value]
Memory = dict[Hashable, object]

_TERMS_IN_AN_INTEGRAL = 20  # as work goes, it counts for so many terms
_HOISTING_BITS = 1024
_HAIRS = (70, 100)  # so many bits off an index, it still picks the same time and ends the same sum


class InBalls:
    """Raises `NoValue`, `Divergent` or `Unsure`. `memory` keeps the integrals, which no precision changes."""

    def __init__(self, sampling: Sampling | None = None, memory: Memory | None = None, second: bool = False) -> None:
        self._arrays, self._second = InArrays(sampling, second), second
        self._memory = {} if memory is None else memory
        self._arithmetic = replace(BALLS, form=self._form)
        self._terms = 0

    def __call__(self, node: Node, values: Balls) -> Value:
        return self._arithmetic.evaluate(node, values)

    def over_parameters(self, values: Balls) -> JointForms:
        return JointForms(self, values, self._memory, self._second)

    def _form(self, form: Apply, values: Balls) -> Value:
        if form.head == "sampling_mean":
            return self._over_tests(form, values)
        if form.head in JOINT_FORMS:
            return self.over_parameters(values).value(form)
        if form.head == "let":
            return self(form.arguments[0], {**values, form.variable: self(form.arguments[2], values)})
        if form.head == "index":
            vector, index = (self(one, values) for one in form.arguments)
            return _for_each_unit([index], lambda unit: _element(vector, _of(index, unit)))
        if form.head == "piece":
            return self._piece(form, values)
        start, end = (self(one, values) for one in form.arguments[2:])
        counts = form.head in ("sum", "prod")
        if counts and not isinstance(start, list) and not isinstance(end, list) and _count(start, end) == 0:
            return arb(form.head == "prod")  # its body need have no value
        kinds = hoisted(form).parts
        with precision(max(ctx.prec, _HOISTING_BITS * (self._second and form.head == "integral"))):
            parts = {name: self._sharp(part.node, values, form.head in NUMERICAL) for name, part in kinds.items()}

        def at(unit: int) -> Ball:
            own = {name: one if kinds[name].is_whole else _of(one, unit) for name, one in parts.items()}
            ends = _real(_of(start, unit)), _real(_of(end, unit))
            if not counts:
                return self._estimated(form, own, *ends)
            if self._terms:  # inside another sum
                return self._terms_of(form, own, *ends)
            key = hoisted(form).body, form.head, form.variable, ctx.prec, *map(_exact_key, (*own.values(), *ends))
            return self._remembered(key, partial(self._terms_of, form, own, *ends))

        return _for_each_unit([start, end, *(one for name, one in parts.items() if not kinds[name].is_whole)], at)

    def _sharp(self, node: Node, values: Balls, for_floats: bool) -> Value:
        """What goes on in floats gets its digits first: a second try at higher precision would not reach it."""
        value = self(node, values)
        for bits in (512, 4096) if for_floats and not nesting(node) else ():
            if any(one.rel_accuracy_bits() < 60 for one in (value if isinstance(value, list) else [value])):
                with precision(max(bits, ctx.prec)):
                    value = self(node, values)
        return value

    def _piece(self, form: Apply, values: Balls) -> Value:
        below, between, above = form.arguments[3:]
        places = [self(one, values) for one in form.arguments[:3]]
        units = next((len(one) for one in places if isinstance(one, list)), None)
        columns = [
            list(map(_real, one)) if isinstance(one, list) else [_real(one)] * (1 if units is None else units)
            for one in places
        ]
        branches = [
            below if time < lower else above if time > upper else between
            for time, lower, upper in zip(*columns, strict=True)
        ]
        found = {
            id(node): self(node, values) for node in (below, between, above) if any(node is one for one in branches)
        }
        if units is None:
            return found[id(branches[0])]
        return [_of(found[id(node)], unit) for unit, node in enumerate(branches)]

    def _terms_of(self, form: Apply, parts: Balls, start: arb, end: arb) -> Ball:
        body, count, before = hoisted(form).body, _count(start, end), self._terms
        whole = _whole(start)
        first = start if whole is None else arb(whole)

        def term(step: int, node: Node = body) -> Ball:
            self._spend(1)
            spent = self._terms
            try:
                value = _or_limit(lambda index: self(node, {**parts, form.variable: index}), first + step)
            except Unsure:
                self._terms = spent if count == math.inf else self._terms  # a far term of a series may be done without
                raise
            assert not isinstance(value, list)
            return value

        def real_term(node: Node, step: int) -> arb:
            return _real(term(step, node))

        def sample(step: int) -> arb:
            spent, self._terms = self._terms, 1
            try:
                return real_term(body, step)
            finally:
                self._terms = spent

        if count == math.inf:
            switches, bumps = breaks(body, form.variable)
            watched = (*switches, *(apply("abs", one) for one in bumps))
            marks = [mark for part in watched for mark in turns(partial(real_term, part))]
            if form.head == "sum":
                return series(partial(real_term, body), marks, self._second, sample)
            head = math.prod(map(term, range(20)), start=arb(1))  # early factors may be negative
            return (
                head
                * series(lambda step: _real(term(step + 20)).log(), [mark - 20 for mark in marks], self._second).exp()
            )
        total: Ball = arb(form.head == "prod")
        for step in range(int(min(count, MOST_TERMS))):
            total = total + term(step) if form.head == "sum" else total * term(step)
            if before + (self._terms - before) * count / (step + 1) > MOST_TERMS:  # refuse now what would be refused
                self._spend(MOST_TERMS)
        return total

    def _spend(self, terms: int) -> None:
        time_limit.check()
        self._terms += terms
        if self._terms > MOST_TERMS:
            raise Unsure(TOO_MANY_TERMS)

    def _estimated(self, form: Apply, parts: Balls, start: arb, end: arb) -> Ball:
        rows = {name: _measured(one) for name, one in parts.items()}
        ends = [_measured(one) for one in (start, end)]

        def compute() -> arb:
            self._spend(_TERMS_IN_AN_INTEGRAL)
            ranges = Ranges(self._arrays, form, rows, *ends)
            value = ranges.value().ball()
            if self._second and form.head == "integral" and not nesting(hoisted(form).body) and start != end:
                return self._by_lobatto(form, parts, start, end, ranges)
            if ranges.diverges.any():
                raise Divergent
            if not value.is_finite():
                is_peak = form.head == "argmax"
                raise Unsure("no single peak was found" if is_peak else "an integral could not be computed")
            return value

        return self._remembered(
            (hoisted(form).body, form.head, form.variable, *map(_key, (*rows.values(), *ends))), compute
        )

    def _by_lobatto(self, form: Apply, parts: Balls, start: arb, end: arb, first: Ranges) -> arb:
        """The first way only says where to cut, which cannot make this wrong."""
        body, (lower, upper) = hoisted(form).body, sorted((start.mid(), end.mid()))
        # Measured from an end, so that the floats of the line need not hold it.
        origin = lower if lower.is_finite() else upper if upper.is_finite() else arb(0)
        is_finite = lower.is_finite() and upper.is_finite()
        with precision(_HOISTING_BITS):
            unit = upper - lower if is_finite else arb(1)
        line = (
            Line(0.0, 1.0) if is_finite else Line(*(0.0 if one.is_finite() else float(one) for one in (lower, upper)))
        )

        def integrand(offset: arb) -> arb:
            point, self._terms = origin + unit * offset, 0
            try:
                value = real_if_possible(self(body, {**parts, form.variable: point}))  # type: ignore[arg-type]
            except NoValue:  # 0 · log 0, outside a density's support
                beside = Measured.of(float(point) * np.array([[1 - 1e-12], [1 + 1e-12]]))
                is_zero = (first.at(body, beside, np.zeros(2, dtype=np.intp)).log == -np.inf).any()
                return arb(0) if is_zero else arb.nan()
            return value * unit if isinstance(value, arb) else arb.nan()

        total = ball_integral(integrand, line, first.landmarks)
        for one in (start, end):
            if one.rad() > 1e-15 * abs(one):
                total = within(total, abs(integrand((one.mid() - origin) / unit) / unit) * one.rad())
        return -total if start > end else total

    def _over_tests(self, form: Apply, values: Balls) -> Value:
        assert self._arrays.sampling is not None
        rows = {name: _measured(values[name]) for name in sorted(form.names)}

        def compute() -> arb:
            found = self._arrays.sampling(form, rows, self._arrays)  # type: ignore[misc]
            value = found.ball() if isinstance(found, Measured) else self(found, values)
            assert isinstance(value, arb)
            return value

        return self._remembered((form, *map(_key, rows.values())), compute)

    def _remembered(self, key: Hashable, compute: Callable[[], Ball]) -> Ball:
        is_first = not self._terms
        if (key := (key, self._second)) not in self._memory:
            try:
                with np.errstate(all="ignore"):
                    self._memory[key] = compute()
            except (Divergent, Unsure) as failure:
                if self._terms > MOST_TERMS and not is_first:  # that depends on what came before it
                    raise
                self._memory[key] = failure
        if isinstance(found := self._memory[key], ArithmeticError):
            raise found.with_traceback(None)
        assert isinstance(found, arb | acb)
        return found


def real_value(node: Node, values: Mapping[str, arb], memory: Memory | None = None) -> arb:
    """Of an expression with no vector in it. Not finite where it has no real value, or none was found."""
    if not has_form(node):
        return balls.real_value(node, values)
    try:
        return _real(InBalls(memory=memory)(node, values))
    except (NoValue, Divergent, Unsure, NotTried):
        return arb.nan()


def _or_limit(term: Callable[[arb], Value], index: arb) -> Value:
    """Return the term, or its limit at an index where it has no value: 1/(j - 1)! and j·log j are 0 at j = 0."""
    try:
        return term(index)
    except NoValue as failure:
        with precision(ctx.prec + 2 * _HAIRS[-1]):
            try:
                near, nearer = (term(index + arb(2) ** -bits) for bits in _HAIRS)
            except (NoValue, Divergent, Unsure):
                raise failure from None
            assert not isinstance(near, list) and not isinstance(nearer, list)
            if abs(nearer) <= abs(near) / 1000:
                return arb(0)
            if abs(nearer - near) < 1e-12 * abs(near):
                return within(nearer.real, abs(nearer - near) + abs(nearer.imag))
        raise


def _for_each_unit(inputs: list[Value], compute: Callable[[int], Ball]) -> Value:
    vector = next((one for one in inputs if isinstance(one, list)), None)
    return compute(0) if vector is None else list(map(compute, range(len(vector))))


def _of(value: Value, unit: int) -> Ball:
    return value[unit] if isinstance(value, list) else value


def _real(value: Value) -> arb:
    if isinstance(value, list) or isinstance(real := real_if_possible(value), acb):
        raise NoValue
    return real


def _whole(number: arb) -> int | None:
    """Allowing for a constant such as 0.1, which a float holds only nearly."""
    if not number.is_finite():
        raise Unsure("the arithmetic was too coarse for a sum's ends")
    nearest = (number.mid() + 0.5).floor()
    return (
        int(nearest.mid().fmpz()) if abs(number - nearest) < 1e-13 * (1 + abs(nearest)) and nearest.is_exact() else None
    )


def _count(start: Ball, end: Ball) -> float:
    if _real(end) == math.inf:
        return math.inf
    steps = _real(end) - _real(start)
    if steps > MOST_TERMS:
        return MOST_TERMS + 1
    return 0 if steps < -0.5 else (math.floor(float(steps)) if (whole := _whole(steps)) is None else whole) + 1


def _element(vector: Value, index: Ball) -> Ball:
    place = _whole(_real(index))
    if not isinstance(vector, list) or place is None or not 0 <= place <= len(vector):
        raise NoValue
    return vector[place - 1] if place else arb(0)


@np.errstate(all="ignore")
def _measured(value: Value) -> Measured:
    reals = [_real(one) for one in (value if isinstance(value, list) else [value])]
    if not all(one.rad().is_finite() for one in reals):
        raise Unsure("a part of it could not be computed")
    return Measured.of_balls(reals)


def _exact_key(value: Value) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_exact_key, value))
    return (
        str(value)
        if isinstance(value, acb) or not value.is_finite()
        else (value.mid().man_exp(), value.rad().man_exp())
    )


def _key(row: Measured) -> bytes:
    sign, log, error = row.broadcast()
    return (sign * 1).tobytes() + log.tobytes() + (error > 1e-13).tobytes()
