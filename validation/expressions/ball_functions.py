"""The special functions of real balls.

Several of Arb's own functions fall back on numerical integration, which can take a minute and cannot be
interrupted. The forms here avoid that: they return a wide ball instead.
"""

import math
from collections.abc import Callable

from flint import acb, arb, ctx

from validation.expressions.ball_gamma import lower_gamma, upper_gamma
from validation.expressions.ball_guards import NoValue, capped, remembered
from validation.expressions.ball_hypergeometric import hyp1f1, hyp2f1
from validation.expressions.ball_quantiles import beta_ppf, f_ppf, gamma_ppf, normal_ppf, t_ppf
from validation.expressions.ball_tails import betainc, gammainc, gammaincc

_MOST_EXACT_BITS = 16_000
_LARGEST_BINOMIAL = arb(2) ** 2048


class TooLarge(NoValue):
    """A power beyond exp(1e100)."""


def _off_poles(argument: arb) -> arb:
    if argument <= 0 and argument.is_integer():
        raise NoValue
    return argument


@capped(2048)
def _gamma(argument: arb) -> arb:
    return _off_poles(argument).gamma()


@capped(2048)
def _beta(a: arb, b: arb) -> arb:
    """It is 0 where only a + b is a pole. B(a, m) = (m - 1)!/(a·(a + 1)·…·(a + m - 1)) holds at poles of Γ(a) too."""
    total = a + b
    if a.is_integer() and b.is_integer() and total <= 0 and (whole := a.max(b)) > 0:
        return (-1 if _whole(whole) % 2 else 1) * _beta(1 - total, whole)
    return _gamma(a) * _gamma(b) * total.rgamma()


@capped(512)
@remembered
def _besselk(order: arb, x: arb) -> arb:
    if x <= 0:
        raise NoValue
    return x.bessel_k(order)


def _whole(number: arb) -> int:
    middle, exponent = number.man_exp()
    return int(middle) << int(exponent)


def _binom(n: arb, k: arb) -> arb:
    if k.is_integer() and (k < 0 or (n.is_integer() and 0 <= n < k)):
        return arb(0)
    size = (abs(n) + abs(k) + 1).upper()
    if not size < _LARGEST_BINOMIAL:
        return arb.nan()
    if n.is_integer() and k.is_integer():
        top, chosen = _whole(n), _whole(k)
        sign, top = (1, top) if top >= 0 else (-1 if chosen % 2 else 1, chosen - top - 1)
        if min(chosen, top - chosen) * top.bit_length() <= _MOST_EXACT_BITS:
            return arb(sign * math.comb(top, chosen))
    # The extra bits keep n - k from being rounded, however unlike the two are in size.
    with ctx.workprec(min(ctx.prec, 2048) + int(float(size.log()) / math.log(2)) + 20):
        if k.is_integer() and k - n > 0.5:  # reflected, so that no pole stands over another
            return (-1 if _whole(k) % 2 else 1) * (k - n).gamma() * (-n).rgamma() * (k + 1).rgamma()
        if n < 0 and n.is_integer() and not k.contains_integer():
            raise NoValue
        return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


@capped(2048)
def _lambertw(z: arb, branch: arb | None = None) -> arb:
    lower = branch is not None and branch.contains(-1)
    if branch is not None and not (lower or branch.contains(0)):
        raise NoValue
    if branch is not None and not branch.is_exact():
        return arb.nan()
    if z < -arb(-1).exp() or (lower and z >= 0):
        raise NoValue
    return z.lambertw(-1 if lower else 0)


_erfc = capped(1024)(arb.erfc)
_root_two = capped(1024)(lambda: arb(2).sqrt())

FUNCTIONS: dict[str, Callable[..., arb | acb]] = {
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x + 1),
    "beta": _beta,
    "lgamma": capped(2048)(lambda x: acb(_off_poles(x)).lgamma().real),
    "digamma": capped(2048)(lambda x: _off_poles(x).digamma()),
    "trigamma": capped(1024)(lambda x: acb(_off_poles(x)).polygamma(1).real),
    "gammainc": gammainc,
    "gammaincc": gammaincc,
    "upper_gamma": upper_gamma,
    "lower_gamma": lower_gamma,
    "binom": _binom,
    "hyp1f1": hyp1f1,
    "hyp2f1": hyp2f1,
    "lambertw": _lambertw,
    "t_ppf": t_ppf,
    "beta_ppf": beta_ppf,
    "f_ppf": f_ppf,
    "betainc": betainc,
    "besselk": _besselk,
    "gamma_ppf": gamma_ppf,
    "chi2_ppf": lambda probability, df: 2 * gamma_ppf(probability, df / 2),
    "normal_ppf": normal_ppf,
    "normal_cdf": lambda z: 1 - _erfc(z / _root_two()) / 2 if z > 0 else _erfc(-z / _root_two()) / 2,
    "erf": lambda x: (1 - _erfc(abs(x))) * x.sgn() if abs(x) > 1 else capped(2048)(arb.erf)(x),
    "erfc": lambda x: 2 - _erfc(-x) if x < 0 else _erfc(x),
    "sign": arb.sgn,
    "arctan": capped(2048)(arb.atan),
    **{name: capped(2048)(getattr(arb, name)) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
