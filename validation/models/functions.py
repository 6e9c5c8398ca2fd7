"""A user's Python function in place of an expression: what it is given, and what it gives back."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation.expressions.ball_functions import NoValue
from validation.expressions.log_numbers import Floats
from validation.expressions.tokens import canonical
from validation.inert import one_line, shortened
from validation.time_limit import OutOfTime

Function = Callable[..., Any]


class FunctionFailed(NoValue):
    """A Python function raised an exception, which is the cause of this one, or returned no finite number."""

    def raise_if_bug(self) -> None:
        """Pass its exception on, unless that is of a kind which says only that there is no value here."""
        if self.__cause__ and not isinstance(self.__cause__, ArithmeticError | ValueError | IndexError):
            raise self.__cause__


class NotOneNumber(NoValue):
    """It gave an array where one number was wanted."""


def accepted(function: Function, stated: Collection[str]) -> list[str]:
    """Return those of the `stated` arguments that the function takes."""
    known = inspect.signature(function).parameters
    takes_any = any(one.kind is one.VAR_KEYWORD for one in known.values())
    return [name for name in stated if takes_any or name in known]


def received(
    function: Function, usable: Collection[str], stated: Collection[str], unknown: Callable[[str], str]
) -> dict[str, str]:
    """Return the name that each argument is called after, leaving out those whose meaning is `stated`.

    `unknown` words the complaint about an argument that needs a value and is called after nothing `usable`.
    """
    found: dict[str, str] = {}
    for spelled, argument in inspect.signature(function).parameters.items():
        name = canonical(spelled).removesuffix("_")  # lambda_ stands for lambda
        if argument.kind is argument.VAR_KEYWORD:
            found |= {one: one for one in usable if not stated and one not in found.values()}
        elif spelled in stated or argument.kind is argument.VAR_POSITIONAL:
            continue
        elif name in usable:
            found[spelled] = name
        elif argument.default is argument.empty:
            raise InvalidInput(
                f"among the function's arguments, {unknown(name)} "
                f'Or say what it receives, as in arguments = {{"{spelled}": "y"}}.'
            )
    return found


@np.errstate(all="ignore")
def call(function: Function, arguments: Mapping[str, Floats | float]) -> Floats | complex:
    """Return the function's finite value, or raise `FunctionFailed` with what it did instead."""
    try:
        returned = _with_whole_numbers_if_needed(function, arguments)
    except OutOfTime:
        raise
    except (Exception, SystemExit) as error:
        said = shortened(one_line(str(error)), 200)
        raise FunctionFailed(f"the function raises {type(error).__name__}{f' ({said})' * bool(said)}") from error
    try:
        result = np.asarray(returned)
        result = result.astype(complex if np.iscomplexobj(result) else float)
    except (TypeError, ValueError, OverflowError):
        result = np.asarray(np.nan)
    if not np.isfinite(result).all():
        raise FunctionFailed(f"the function returns {shortened(one_line(str(returned)), 60)}")
    return complex(result) if np.iscomplexobj(result) and not result.ndim else np.asarray(result.real)


def _with_whole_numbers_if_needed(function: Function, arguments: Mapping[str, Floats | float]) -> object:
    """Constants and counts are floats here, which `range` and `math.comb` do not take."""
    try:
        return function(**arguments)
    except (TypeError, IndexError):
        whole = {name: np.asarray(one) for name, one in arguments.items() if np.all((one % 1 == 0) & (abs(one) < 1e15))}
        as_integers = {name: one.astype(int) if one.ndim else int(one) for name, one in whole.items()}
        return function(**{**arguments, **as_integers})
