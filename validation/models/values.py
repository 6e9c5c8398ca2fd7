"""Evaluate a checked formula on a data set.

A formula is computed in ball arithmetic, at rising precision, until its error bound is negligible. So its own
cancellation, overflow and underflow are never blamed on its author. A Python function cannot be run that way: its
rounding error is measured instead.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count

import numpy as np
from flint import acb, arb

from validation import time_limit
from validation.calculus.in_arrays import InArrays, Rows, Sampling
from validation.calculus.in_balls import InBalls, Memory
from validation.calculus.joint.distribution import Joint
from validation.expressions.arrays import FLOATS, LOGARITHMS
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import BALLS, Ball, Value, precision, real_if_possible, within
from validation.expressions.hoisting import nesting
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.measured import Measured
from validation.expressions.tree import Apply, Node, has_form, names_in
from validation.models.functions import FunctionFailed, NotOneNumber, call
from validation.models.scope import Compiled, Scope
from validation.quadrature.panels import Divergent, NotTried, Unsure

Given = Mapping[str, Floats | float]
At = Mapping[str, Floats | float | arb]

_PRECISIONS = (128, 512, 2048, 32768)
_ENOUGH_BITS, _ENOUGH_BITS_OF_AN_ESTIMATE = 50, 30
_MOST_BITS_FOR_SUMS = 2048
_SIMULATION_ROWS, _ROWS_SAMPLED = 1000, 300
_NODES_OF_AN_INTEGRAL, _MOST_NODES = 300, 4e6
_COUNTS = frozenset({"n", "d"})
_HAIR = 2.0**-70  # far below the tolerance, and below what keeps a sum's ends whole
_SIGNS_ALLOWED = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


class Unresolved(Unsure):
    """It could not be told whether the formula has a value."""


class Infinite(NoValue, Divergent):
    """An integral or a series in it diverges."""


class NotMeant(NoValue, NotTried):
    """No formula has this setting in mind."""


class Values:
    """Formulas on one data set and one choice of constants. The `second` way computes their integrals differently."""

    def __init__(
        self,
        scope: Scope,
        given: Given,
        sampling: Sampling | None = None,
        memory: Memory | None = None,
        second: bool = False,
    ) -> None:
        self._scope, self._given, self._sampling = scope, given, sampling
        self._memory: Memory = {} if memory is None else memory
        self._is_second = second
        self._exact = {name: _as_ball(value) for name, value in given.items()}
        self._known: dict[int, dict[str, Value]] = {}
        self._raised: frozenset[str] = frozenset()

    @cached_property
    def second(self) -> "Values":
        return Values(self._scope, self._given, self._sampling, self._memory, second=True)

    def nearby(self, names: frozenset[str]) -> "Values":
        """Return these values with those inputs a hair higher, where a formula that is 0/0 here gives its limit."""
        values = Values(self._scope, self._given, self._sampling, self._memory, self._is_second)
        values._exact, values._raised = _nudged(self._exact, names, 0), names
        return values

    def __call__(self, formula: Compiled, point: At, negligible: arb | float = 0.0) -> Ball:
        """A finite ball, which may be complex. It is narrow, or within `negligible`, if any precision makes it so."""
        result: Ball = arb.nan()
        for bits in _PRECISIONS:
            time_limit.check()
            with precision(bits):
                earlier, result = result, self._at_precision(formula, point, bits)
            has_stalled = earlier.is_finite() and result.rad() > earlier.rad() / 2
            if result.is_finite() and (
                result.rel_accuracy_bits() >= (_ENOUGH_BITS_OF_AN_ESTIMATE if formula.nesting else _ENOUGH_BITS)
                or result.rad() <= negligible
                or (has_stalled and (formula.nesting or not result.contains(0)))
                or (formula.written_out is not None and bits >= _MOST_BITS_FOR_SUMS)
            ):
                break
        if not result.is_finite():
            raise Unresolved("the formula is too large, or cancels beyond 9,000 digits")
        return real_if_possible(result)

    def joint(self, form: Apply) -> Joint:
        """The distribution that a form over several parameters is about."""
        with precision(_PRECISIONS[0]):
            return InBalls(self._sampling, self._memory, self._is_second).over_parameters(self._exact).joint(form)

    def as_float(self, formula: Compiled) -> float:
        """NaN if it has no real value."""
        result = self._if_any(formula, {})
        return float(result) if isinstance(result, arb) else math.nan

    def _if_any(self, formula: Compiled, point: At) -> Ball | None:
        """Return its value, if any. This serves what a claim rests on, so a function's bug is not passed over."""
        try:
            return self(formula, point)
        except FunctionFailed as failure:
            failure.raise_if_bug()
        except (NoValue, Unresolved):
            pass
        return None

    def satisfies(self, condition: Compiled, point: At) -> bool:
        """A comparison with a side that has no real value is false."""
        if callable(condition.source):
            value = self._if_any(condition, point)
            return value is not None and bool(value != 0)
        return self._is_true(condition.written_out or condition.source, condition, point)

    def rounding_error(self, formula: Compiled, point: Given) -> float | None:
        """Of a formula that calls Python, from the roughness of its values at nearby inputs (Moré and Wild, 2011).

        None if it does not respond to them at all, as when it has underflowed.
        """
        inputs = {**self._given, **point}
        moving = [name for name in ("x", "xc", *point) if name in formula.needs and name != "level"]
        rows = []
        for step in (1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 3e-3):
            nearby = [inputs | {name: inputs[name] * (1 + step * k) for name in moving} for k in range(8)]
            rows.append([Values(self._scope, given, self._sampling).as_float(formula) for given in nearby])
        if moving and np.ptp(rows) == 0:
            return None
        return float(np.nan_to_num(np.abs(np.diff(rows, 5)), nan=0.0).max())

    def _is_true(self, node: Node, whole: Compiled, point: At) -> bool:
        assert isinstance(node, Apply)
        parts = (self._is_true(part, whole, point) for part in node.arguments)
        if node.head in ("and", "or", "not"):
            return all(parts) if node.head == "and" else any(parts) == (node.head == "or")
        sides = (replace(whole, source=side, written_out=whole.written_out and side) for side in node.arguments)
        left, right = (self._if_any(side, point) for side in sides)
        if not (isinstance(left, arb) and isinstance(right, arb)):
            return False
        equal = within(left, 1e-15 * abs(left)).overlaps(right)  # a constant of 0.1 is not quite the decimal 0.1
        return (0 if equal else 1 if left > right else -1) in _SIGNS_ALLOWED[node.head]

    def _at_precision(self, formula: Compiled, point: At, bits: int) -> Ball:
        known = self._known.setdefault(bits, dict(self._exact))
        at = {name: _as_ball(value) for name, value in point.items()}
        values = known | (_nudged(at, self._raised, -len(at)) if self._raised else at)
        evaluate = InBalls(self._sampling, self._memory, self._is_second)
        try:
            for name, defined in self._scope.defined.items():
                if name in formula.needs and (name not in values or defined.needs & point.keys()):
                    values[name] = _evaluate(defined, values, evaluate)
                    if not defined.needs & point.keys():
                        known[name] = values[name]
            result = _evaluate(formula, values, evaluate)
        except Divergent:
            raise Infinite from None
        except NotTried as limit:
            raise NotMeant(*limit.args) from None
        except Unsure as reason:
            raise Unresolved(str(reason)) from None
        if isinstance(result, list):
            raise NotOneNumber
        return result


@np.errstate(all="ignore")
def on_many_tests(scope: Scope, formula: Compiled, given: Given, sampling: Sampling) -> Floats:
    """One float for each row of `x` and `xc`; NaN where the formula is undefined."""
    time_limit.check()
    x, xc = np.asarray(given["x"]), np.asarray(given["xc"])
    if scope.calls_python(formula):
        tests = (Values(scope, {**given, "x": times, "xc": ends}, sampling) for times, ends in zip(x, xc, strict=True))
        return np.array([test.as_float(formula) for test in tests])
    if formula.written_out is not None or len(x) >= _SIMULATION_ROWS:
        node = scope.whole(formula)
        return on_rows(
            node, {name: Measured.of(np.atleast_2d(given[name])) for name in names_in(node)}, len(x), InArrays(sampling)
        )
    # The few rows of an integral reach far into the tails, and their rounding is measured where they are used.
    values = {name: LogNumber.of(value) for name, value in given.items()}
    try:
        return np.broadcast_to(LOGARITHMS.evaluate(scope.whole(formula), values).value, (len(x), 1))[:, 0]
    except ValueError:  # the least or greatest of no times
        return np.full(len(x), np.nan)


@np.errstate(all="ignore")
def on_rows(node: Node, values: Rows, count: int, evaluate: InArrays, *, rescaled: bool = False) -> Floats:
    """One float for each of `count` tests; NaN where it has none, or rounding has spoilt it.

    If `rescaled`, the largest is 1, so that they cannot all underflow.
    """
    if count >= _SIMULATION_ROWS and not has_form(node):
        # Plain floats are ten times as quick, and will do if a sample of the rows says so.
        some = np.arange(0, count, count // _ROWS_SAMPLED)
        careful = on_rows(node, {name: one.rows(some) for name, one in values.items()}, len(some), evaluate)
        with suppress(ValueError):  # the least or greatest of no times
            quick = np.broadcast_to(
                FLOATS.evaluate(node, {name: one.value for name, one in values.items()}), (count, 1)
            )[:, 0]
            if (np.abs(quick[some] - careful) <= _blur_allowed(careful)).all():
                return quick
    if count * _NODES_OF_AN_INTEGRAL ** nesting(node) > _MOST_NODES:
        raise Unsure("it would take an integral or a search in each of too many simulated tests")
    found = evaluate(node, values).changed(np.ravel, (count, 1))
    unit = np.nan_to_num(np.max(found.log), posinf=0.0, neginf=0.0) if rescaled else 0.0
    plain = found.sign * np.exp(found.log - unit) * np.ones(count)
    return np.where(found.noise(np.asarray(unit)) > _blur_allowed(plain), np.nan, plain)


def _blur_allowed(values: Floats) -> Floats:
    return 1e-8 * np.fmax(np.abs(values), np.median(np.nan_to_num(np.abs(values))))


def _evaluate(formula: Compiled, values: Mapping[str, Value], evaluate: InBalls) -> Value:
    if formula.written_out is not None:
        return evaluate(formula.written_out, values)
    if not callable(formula.source):
        return BALLS.evaluate(formula.source, values)
    given = {name: _plain(one, _evaluate(one, values, evaluate)) for name, one in formula.arguments}
    result = call(formula.source, given)
    return acb(result) if isinstance(result, complex) else _as_ball(result)


def _nudged(values: Mapping[str, Value], names: frozenset[str], start: int) -> dict[str, Value]:
    """Return the values with those that are named raised by a hair, and no two by the same."""
    turns = count(start)

    def raised(one: Ball) -> Ball:
        return one + (abs(one) if one != 0 else 1) * _HAIR * (1 + next(turns) * 0.618034 % 1)

    with precision(_PRECISIONS[1]):
        chosen = ((name, one) for name, one in values.items() if name in names)
        return {
            **values,
            **{name: list(map(raised, one)) if isinstance(one, list) else raised(one) for name, one in chosen},
        }


def _as_ball(value: Floats | float | arb) -> Value:
    if isinstance(value, arb):
        return value
    if isinstance(value, np.ndarray) and value.ndim:
        return [arb(one) for one in value.ravel().tolist()]
    return arb(float(value))


def _plain(argument: Compiled, value: Value) -> Floats | float:
    if isinstance(value, list):
        return np.array([float(one.real) for one in value])
    number = float(value.real)
    return int(number) if argument.names and argument.names <= _COUNTS and number.is_integer() else number
