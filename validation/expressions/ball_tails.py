"""The tails of the gamma and beta distributions, in balls."""

from collections.abc import Callable

from flint import acb, arb, ctx

from validation.expressions.ball_guards import NoValue, capped, remembered

_MOST_TERMS = 20_000
_BETA_BITS = 1024


def _series(ratio: Callable[[int], arb], last_ratio: arb) -> arb:
    """1 + r(0) + r(0)·r(1) + …, for positive ratios that move steadily towards `last_ratio`."""
    total, term, small = arb(1), arb(1), arb(2) ** -ctx.prec
    for index in range(_MOST_TERMS):
        term *= ratio(index)
        total += term
        if term < small:
            break
    bound = ratio(index).max(last_ratio)
    return total + arb(0, 1) * term / (1 - bound) if bound < 1 else arb.nan()


def gammainc(a: arb, x: arb) -> arb:
    if a <= 0 or x < 0:
        raise NoValue
    return 1 - _gamma_above(a, x) if x.mid() > a.mid() else x if x == 0 else _gamma_below(a, x)


def gammaincc(a: arb, x: arb) -> arb:
    return _gamma_above(a, x) if a > 0 and x.mid() > a.mid() else 1 - gammainc(a, x)


@capped(512)
def _gamma_above(a: arb, x: arb) -> arb:
    return acb(x).gamma_upper(a, regularized=1).real


@capped(1024)
@remembered
def _gamma_below(a: arb, x: arb) -> arb:
    """DLMF 8.7.1."""
    return (a * x.log() - x - (a + 1).lgamma()).exp() * _series(lambda k: x / (a + (k + 1)), arb(0))


def betainc(a: arb, b: arb, x: arb) -> arb:
    if a <= 0 or b <= 0 or x < 0 or x > 1:
        raise NoValue
    return beta_tail(a, b, x, 1 - x)


def beta_tail(a: arb, b: arb, x: arb, rest: arb) -> arb:
    """Below x. `rest` is 1 - x, which a caller may know to more digits than a subtraction leaves."""
    past_peak = (x * (a + b + 2) - a - 1).mid() > 0
    # Near 1 a series gains only `rest` nats a term. Then its complement does better, though it cancels a·rest of them.
    crawls = (rest * (a + _MOST_TERMS)).mid() < 0.7 * min(ctx.prec, _BETA_BITS)
    complement_crawls = (x * (b + _MOST_TERMS)).mid() < 0.7 * min(ctx.prec, _BETA_BITS)
    return 1 - _beta_below(b, a, rest) if crawls or (past_peak and not complement_crawls) else _beta_below(a, b, x)


@capped(_BETA_BITS)
@remembered
def _beta_below(a: arb, b: arb, x: arb) -> arb:
    """DLMF 8.17.8."""
    if x == 0:
        return x
    front = a * x.log() + b * (-x).log1p() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()
    return front.exp() * _series(lambda k: x * (a + b + k) / (a + (k + 1)), x)
