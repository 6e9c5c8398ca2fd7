"""Keep the settings of the caller's libraries from changing a result.

A caller may have told NumPy, SciPy or `warnings` to raise, or lowered the precision of Arb or `decimal`. A public entry
point runs under settings of its own, and puts the caller's back afterwards.
"""

import decimal
import inspect
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cached_property, wraps
from typing import TypeVar, cast

import numpy as np
from scipy import special

_Entry = TypeVar("_Entry", bound=Callable[..., object])

_DECIMALS = decimal.Context(
    prec=28,
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=-999_999,
    Emax=999_999,
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)
_ARB_DEFAULTS = {"prec": 53, "cap": 10}
_is_inside: ContextVar[bool] = ContextVar("is_inside", default=False)


class _OfTheProcess:
    """The settings that all threads share. The first call to start changes them, and the last to end restores them."""

    def __init__(self) -> None:
        self._lock, self._calls, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._calls:
                self._change()
            self._calls += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._undo.close()

    def _change(self) -> None:
        if any(action == "error" for action, *_ in warnings.filters):
            self._undo.enter_context(warnings.catch_warnings(action="ignore"))
        # The closed forms do not need Arb, and if nobody has imported it, nobody has changed it.
        if arb := getattr(sys.modules.get("flint"), "ctx", None):
            for name, default in _ARB_DEFAULTS.items():
                self._undo.callback(setattr, arb, name, getattr(arb, name))
                setattr(arb, name, default)


_of_the_process = _OfTheProcess()


@contextmanager
def own_settings() -> Iterator[None]:
    """Run a block under our settings. Those named here belong to one thread, and a new thread has the defaults."""
    token = _is_inside.set(True)
    try:
        with _of_the_process, np.errstate(all="ignore"), special.errstate(all="ignore"):  # noqa: SIM117
            with decimal.localcontext(_DECIMALS):
                yield
    finally:
        _is_inside.reset(token)


def shielded(entry: _Entry) -> _Entry:
    """Make a function run under `own_settings`; or a class's own constructor, public methods and properties."""
    if inspect.isclass(entry):
        for name, member in list(vars(entry).items()):
            if not name.startswith("_") or name in ("__init__", "__call__"):
                _shield_member(entry, name, member)
        return entry

    @wraps(entry)
    def run(*arguments: object, **options: object) -> object:
        if _is_inside.get():
            return entry(*arguments, **options)
        with own_settings():
            return entry(*arguments, **options)

    return cast("_Entry", run)


def _shield_member(owner: type, name: str, member: object) -> None:
    if inspect.isfunction(member):
        setattr(owner, name, shielded(member))
    elif isinstance(member, property) and member.fget:
        setattr(owner, name, member.getter(shielded(member.fget)))
    elif isinstance(member, cached_property):
        member.func = shielded(member.func)
