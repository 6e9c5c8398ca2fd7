"""Constants that papers print rounded, such as 1.96 and 3.1416, and what they stand for."""

from decimal import Decimal
from functools import cache

from validation.expressions.arrays import FLOATS
from validation.expressions.parser import parse
from validation.expressions.tree import PI, Node, substitute

_LEAST_DIGITS = 3
_ONE_SIDED = (0.75, 0.8, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 0.9995)
# The commoner constant comes first, where two round alike.
_FAMILIAR = (
    *(f"normal_ppf({probability})" for probability in _ONE_SIDED),
    *("pi", "2*pi", "pi/2", "pi/4", "1/pi", "2/pi", "4/pi", "pi^2", "pi^2/6", "pi/sqrt(6)", "pi/sqrt(3)"),
    *("sqrt(pi)", "sqrt(2*pi)", "sqrt(pi/2)", "sqrt(pi)/2", "2/sqrt(pi)", "1/sqrt(pi)", "1/sqrt(2*pi)", "sqrt(2/pi)"),
    *("exp(1)", "exp(-1)", "1 - exp(-1)", "-digamma(1)", "exp(digamma(1))", "sqrt(2)", "sqrt(3)", "1/sqrt(2)"),
    *("log(2)", "1/log(2)", "2*log(2)", "sqrt(log(2))", "sqrt(2*log(2))", "-log(log(2))", "log(10)", "1/log(10)"),
    *("log(20)", "log(40)", "log(100)", "-log(0.9)", "-log(0.95)", "-log(0.975)", "-log(0.99)"),
    *(f"chi2_ppf({probability}, {df})" for probability in (0.95, 0.9, 0.99) for df in (1, 2)),
    *("1/3", "2/3", "4/3", "5/3", "1/6", "5/6", "1/9", "1/12", "1 - pi/4", "2 - pi/2"),
)


def significant_digits(literal: str) -> int:
    """Of a decimal fraction; none for a whole number, which is taken to be exact."""
    number = Decimal(literal)
    return len(number.as_tuple().digits) if number.is_finite() and number != number.to_integral_value() else 0


def last_digit(literal: str) -> float:
    return 10.0 ** int(Decimal(literal).as_tuple().exponent)


def meaning(literal: str) -> Node | None:
    """The familiar constant that this is a rounding of, if any. Cutting digits off and rounding twice count too."""
    if significant_digits(literal) < _LEAST_DIGITS or literal == PI.text:
        return None
    typed, unit = float(literal), last_digit(literal)
    return next((node for node, value in _values() if -0.55 * unit <= value - typed < max(unit, 4e-16 * value)), None)


@cache
def _values() -> list[tuple[Node, float]]:
    nodes = [substitute(parse(text), {"pi": PI}) for text in _FAMILIAR]
    return [(node, float(FLOATS.evaluate(node, {}))) for node in nodes]
