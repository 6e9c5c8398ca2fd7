"""Quantiles in balls. SciPy only suggests where to start: a change of sign proves each result."""

import math
from collections.abc import Callable

from flint import arb, ctx
from scipy import special

from validation.expressions.ball_guards import NoValue, capped, remembered
from validation.expressions.ball_tails import beta_tail, gammainc, gammaincc

Curve = Callable[[arb], arb]


def _require_probability(probability: arb) -> None:
    if probability < 0 or probability >= 1:
        raise NoValue


@capped(1024)
def normal_ppf(probability: arb) -> arb:
    _require_probability(probability)
    _require_probability(1 - probability)
    way, tail = (-1, probability) if probability.mid() < 0.5 else (1, 1 - probability)
    return way * arb(2).sqrt() * (2 * tail).erfcinv()


def _require_positive(*shapes: arb) -> None:
    if any(shape <= 0 for shape in shapes):
        raise NoValue


def _crossing(tail: Curve, log_density: Curve, target: arb, start: arb, *, lower: bool) -> arb:
    """Where a lower or upper tail equals `target`.

    Newton's method on the tail's logarithm, which converges from any start if the density is log-concave.
    """
    way, at = 1 if lower else -1, start

    def miss(point: arb) -> arb:
        """Rises with `point`."""
        return way * (tail(point) / target).log() if point.exp().is_finite() else arb.nan()

    for _ in range(ctx.prec.bit_length() + 8):
        at = at.mid()
        off = miss(at)
        step = off * target * (way * off - log_density(at)).exp()
        if not step.is_finite():
            return arb.nan()
        if step.contains(0):
            break
        at -= step
    reach = (8 * step.abs_upper() + (1 + abs(at)) * arb(2) ** (4 - ctx.prec)).upper()
    left, right = (at - reach).mid(), (at + reach).mid()
    return left.union(right) if miss(left) < 0 < miss(right) else arb.nan()


@capped(512)
@remembered
def gamma_ppf(probability: arb, shape: arb) -> arb:
    _require_probability(probability)
    _require_positive(shape)
    if probability == 0:
        return probability
    low = probability.mid() < 0.5
    target = probability if low else 1 - probability
    if not target > 0:
        return arb.nan()
    rough = (special.gammaincinv if low else special.gammainccinv)(float(shape), float(target))
    if 1e-300 < rough < math.inf:
        start = arb(math.log(rough))
    elif low or rough <= 1e-300:
        start = (probability.log() + (shape + 1).lgamma()) / shape
    else:
        start = (shape - target.log()).log()
    return _crossing(
        lambda log: (gammainc if low else gammaincc)(shape, log.exp()),
        lambda log: shape * log - log.exp() - shape.lgamma(),
        target,
        start,
        lower=low,
    ).exp()


def _logistic(log_odds: arb) -> arb:
    return 1 / (1 + (-log_odds).exp())


@capped(512)
@remembered
def _beta_log_odds(probability: arb, a: arb, b: arb) -> arb:
    """log(x / (1 - x)) at the beta quantile x, which keeps the digits of both x and 1 - x."""
    if probability.mid() > 0.5:
        return -_beta_log_odds(1 - probability, b, a)
    if not (probability > 0 and a > 0 and b > 0):
        return arb.nan()
    log_beta = a.lgamma() + b.lgamma() - (a + b).lgamma()
    rough = special.betaincinv(float(a), float(b), float(probability))
    rest = special.betainccinv(float(b), float(a), float(probability))
    if rough > 1e-300 and rest > 1e-300:
        start = arb(math.log(rough) - math.log(rest))
    elif rough > 0.5:
        start = -(((1 - probability) * b).log() + log_beta) / b
    else:
        start = ((probability * a).log() + log_beta) / a
    return _crossing(
        lambda at: beta_tail(a, b, _logistic(at), _logistic(-at)),
        lambda at: a * _logistic(at).log() + b * _logistic(-at).log() - log_beta,
        probability,
        start,
        lower=True,
    )


def beta_ppf(probability: arb, a: arb, b: arb) -> arb:
    _require_positive(a, b)
    if probability == 0 or probability == 1:
        return probability
    _require_probability(probability)
    log_odds = _beta_log_odds(probability, a, b)
    # Subtracting last keeps a quantile's distance from 1 at precisions above the cap.
    return 1 - _share(-log_odds) if log_odds > 0 else _share(log_odds)


def f_ppf(probability: arb, top: arb, bottom: arb) -> arb:
    _require_probability(probability)
    _require_positive(top, bottom)
    if probability == 0:
        return probability
    return bottom / top * _exp(_beta_log_odds(probability, top / 2, bottom / 2))


def t_ppf(probability: arb, df: arb) -> arb:
    """2·arsinh(T/√df) is the log-odds of a symmetric beta variable."""
    _require_probability(probability)
    _require_probability(1 - probability)
    _require_positive(df)
    if probability == 0.5:
        return arb(0)
    return df.sqrt() * _sinh(_beta_log_odds(probability, df / 2, df / 2) / 2)


_share, _exp, _sinh = (capped(512)(function) for function in (_logistic, arb.exp, arb.sinh))
