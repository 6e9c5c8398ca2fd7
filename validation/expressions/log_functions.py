"""Special functions of `LogNumber`s that need more than a call to SciPy. They are NaN where it cannot be trusted."""

from collections.abc import Callable

import numpy as np
from scipy import special

from validation.expressions import log_gamma
from validation.expressions.log_hypergeometric import hyp1f1, hyp2f1
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.log_poles import UNKNOWN, choose, difference, gamma, is_pole, snapped

_LOG_RANGE = 640.0


def binom(upper: LogNumber, lower: LogNumber) -> LogNumber:
    n, k = snapped(upper.value), snapped(lower.value)
    k = np.where(is_pole(n) & (np.abs(k) < 1e-12), 0.0, k)
    whole = k == np.round(k)
    reflected = whole & (k > n)  # so that no pole stands over another
    top, rest = np.where(reflected, k - n, n + 1), np.where(reflected, -n, difference(n, k) + 1)
    sign = np.where(reflected & (k % 2 == 1), -1.0, 1.0) * (gamma(top) / gamma(k + 1) / gamma(rest)).sign
    log = -special.betaln(k + 1, rest) - np.log(np.abs(top))  # betaln keeps its digits when one argument is huge
    zero = (whole & (k < 0)) | (is_pole(rest) & ~is_pole(top))
    unknown = is_pole(top) | (reflected & (k > 1e11))  # rounding has hidden whether such a k is odd
    return LogNumber(np.where(zero, 1.0, sign), np.where(zero, -np.inf, np.where(unknown, np.nan, log)))


def _beta(first: LogNumber, second: LogNumber) -> LogNumber:
    a, b = first.value, second.value
    if np.all(a > 0) and np.all(b > 0):
        return LogNumber(1.0, special.betaln(a, b))
    least, most = snapped(np.minimum(a, b)), snapped(np.maximum(a, b))
    total = difference(least, -most)
    found = LogNumber((gamma(least) * gamma(most) / gamma(total)).sign, special.betaln(least, most))
    found = choose(is_pole(total), LogNumber(1.0, -np.inf), found)
    # A pole over a pole: B(a, m) = (m - 1)!/(a·(a + 1)·…·(a + m - 1)) for a whole m > 0.
    reflected = LogNumber(np.where(most % 2 == 1, -1.0, 1.0), special.betaln(1 - total, most))
    return choose(is_pole(least) | is_pole(most), choose(is_pole(total) & (most > 0), reflected, UNKNOWN), found)


def _lambertw(z: LogNumber, branch: LogNumber | None = None) -> LogNumber:
    which = np.float64(0) if branch is None else snapped(branch.value)
    lower, negative = which == -1, (z.sign < 0) & (z.log > -np.inf)
    value = LogNumber.of(special.lambertw(z.value, np.where(lower, -1, 0), tol=1e-14).real)
    if np.any(extreme := np.abs(z.log) > _LOG_RANGE):
        far = z.log
        for _ in range(6):
            far = z.log - np.log(np.abs(far))
        value = choose(extreme, choose(lower | (z.log > 0), LogNumber.of(far), z), value)
    return choose(np.where(negative, (z.log <= -1) & (lower | (which == 0)), which == 0), value, UNKNOWN)


def _log_odds(probability: LogNumber, a: Floats, b: Floats) -> Floats:
    """log(x / (1 - x)) at the beta quantile x."""
    log = probability.ln()
    high = log > np.log(0.5)
    log, a, b = np.where(high, np.log(-np.expm1(log)), log), np.where(high, b, a), np.where(high, a, b)
    tail, log_beta = np.where(log > -_LOG_RANGE, np.exp(log), np.nan), special.betaln(a, b)
    # Beyond the reach of floats the first term of the tail's series is exact.
    near_zero, near_one = (log + np.log(a) + log_beta) / a, (np.log1p(-np.exp(log)) + np.log(b) + log_beta) / b
    odds = np.log(special.betaincinv(a, b, tail)) - np.log(special.betainccinv(b, a, tail))
    limit = -40 - np.log1p(a + b)
    odds = np.where(near_zero < limit, near_zero, np.where(near_one < limit, -near_one, odds))
    return np.where((a > 0) & (b > 0), np.where(high, -odds, odds), np.nan)


def _beta_ppf(probability: LogNumber, a: LogNumber, b: LogNumber) -> LogNumber:
    return LogNumber(1.0, special.log_expit(_log_odds(probability, a.value, b.value)))


def _f_ppf(probability: LogNumber, top: LogNumber, bottom: LogNumber) -> LogNumber:
    return bottom / top * LogNumber(1.0, _log_odds(probability, top.value / 2, bottom.value / 2))


def _t_ppf(probability: LogNumber, df: LogNumber) -> LogNumber:
    """√df·sinh of half the log-odds of a symmetric beta quantile."""
    odds = _log_odds(probability, df.value / 2, df.value / 2)
    size = np.where(probability.log == np.log(0.5), 0.0, np.abs(odds))
    return LogNumber(np.copysign(1.0, odds), (df.log + size) / 2 + np.log(-np.expm1(-size) / 2))


FUNCTIONS: dict[str, Callable[..., LogNumber]] = {
    "binom": binom,
    "beta": _beta,
    "gammaincc": log_gamma.gammaincc,
    "upper_gamma": log_gamma.upper_gamma,
    "lower_gamma": log_gamma.lower_gamma,
    "hyp1f1": hyp1f1,
    "hyp2f1": hyp2f1,
    "lambertw": _lambertw,
    "t_ppf": _t_ppf,
    "beta_ppf": _beta_ppf,
    "f_ppf": _f_ppf,
}
