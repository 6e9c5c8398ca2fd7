"""Evaluate a checked formula on a data set."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from analytic import LifeData
from validation.expressions.arrays import FLOATS, LOGARITHMS
from validation.expressions.precise import PRECISE, mp
from validation.expressions.tokens import canonical
from validation.models.scope import Compiled, Scope

_SIMULATION_ROWS = 1000


class NoValue(ArithmeticError):
    """The formula is undefined here: a division by zero, a pole or an overflow."""


def data_values(data: LifeData) -> dict[str, Any]:
    x, xc = (
        np.sort(np.repeat(data.times[kept], data.counts[kept].astype(int))) for kept in (data.failed, ~data.failed)
    )
    return {"x": x, "xc": xc, "n": data.units, "d": data.failures}


class PreciseValues:
    """Formulas at forty digits, on one data set and one choice of constants."""

    def __init__(self, scope: Scope, given: Mapping[str, Any]) -> None:
        self._scope = scope
        self._known = {name: _precise(value) for name, value in given.items()}

    def __call__(self, formula: Compiled, point: Mapping[str, Any]) -> Any:
        """A finite mpmath number, which may be complex."""
        values = self._known | {name: _precise(value) for name, value in point.items()}
        try:
            for name, defined in self._scope.defined.items():
                if name in formula.needs and name not in values:
                    values[name] = _evaluate(defined, values)
                    if not defined.needs & point.keys():
                        self._known[name] = values[name]
            result = _evaluate(formula, values)
        except (ArithmeticError, ValueError, mp.NoConvergence) as error:
            raise NoValue from error
        if isinstance(result, list) or not mp.isfinite(result):
            raise NoValue
        return result.real if abs(mp.im(result)) <= 1e-25 * abs(result) else result


@np.errstate(all="ignore")
def on_many_tests(scope: Scope, formula: Compiled, given: Mapping[str, Any]) -> Any:
    """One float for each row of `x` and `xc`; NaN where the formula is undefined."""
    rows = len(given["x"])
    steps = [(name, one) for name, one in scope.defined.items() if name in formula.needs]
    if any(callable(one.source) for one in (formula, *dict(steps).values())):
        return np.array([_one_test(scope, formula, given, row) for row in range(rows)])
    # Logarithms keep the far tails that an integral reaches. A simulation has no need of them, and no time.
    arithmetic = LOGARITHMS if rows < _SIMULATION_ROWS else FLOATS
    values = {name: arithmetic.number(value) for name, value in given.items()}
    try:
        for name, one in [*steps, ("", formula)]:
            assert not callable(one.source)
            values[name] = arithmetic.evaluate(one.source, values)
    except ValueError:  # the least or greatest of no times
        return np.full(rows, np.nan)
    return np.broadcast_to(getattr(values[""], "value", values[""]), (rows, 1))[:, 0]


def _one_test(scope: Scope, formula: Compiled, given: Mapping[str, Any], row: int) -> float:
    single = {**given, "x": given["x"][row], "xc": given["xc"][row]}
    try:
        return float(PreciseValues(scope, single)(formula, {}))
    except (NoValue, TypeError):
        return np.nan


def _evaluate(formula: Compiled, values: Mapping[str, Any]) -> Any:
    if callable(formula.source):
        return _precise(_call(formula.source, {name: _plain(name, values[name]) for name in formula.names}))
    try:
        return PRECISE.evaluate(formula.source, values)
    except TypeError as error:  # a complex number where only a real one will do
        raise NoValue from error


@np.errstate(all="ignore")
def _call(function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    spelled = {canonical(name).removesuffix("_"): name for name in inspect.signature(function).parameters}
    return function(**{spelled.get(name, name): value for name, value in values.items()})


def _precise(value: Any) -> Any:
    if np.ndim(value):
        return [mp.mpf(one) for one in np.ravel(value).tolist()]
    return mp.mpmathify(np.asarray(value).item())


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, list):
        return np.array(value, dtype=float)
    return int(value) if name in ("n", "d") else float(value)
