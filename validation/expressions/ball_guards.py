"""What the functions of balls share: a way to refuse, and two ways to stay quick."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from flint import acb, arb, ctx, fmpz

Number = TypeVar("Number", bound=arb | acb)


class NoValue(ArithmeticError):
    """The formula is certainly undefined here: a division by zero, a pole, or an argument outside the domain."""


class DividesByZero(NoValue):
    """A divisor is exactly zero."""


def capped(bits: int) -> Callable[[Callable[..., Number]], Callable[..., Number]]:
    """For what slows down steeply with precision. A tail needs few digits of its own, however small it is."""

    def wrap(function: Callable[..., Number]) -> Callable[..., Number]:
        def at_most(*arguments: Number) -> Number:
            if ctx.prec <= bits:
                return function(*arguments)
            with ctx.workprec(bits):
                return function(*arguments)

        return at_most

    return wrap


def remembered(function: Callable[..., arb]) -> Callable[..., arb]:
    """For what takes a millisecond: the edits of a formula ask for the same values again and again."""

    @lru_cache(maxsize=2048)
    def at(_bits: int, *balls: tuple[tuple[fmpz, fmpz], tuple[fmpz, fmpz]]) -> arb:
        return function(*(arb(middle, radius) for middle, radius in balls))

    return lambda *balls: at(ctx.prec, *((one.mid().man_exp(), one.rad().man_exp()) for one in balls))
