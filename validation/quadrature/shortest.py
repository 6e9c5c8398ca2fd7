"""The HPD interval of a posterior found by quadrature, with an error bar on each end."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature.panels import Ambiguous, Unsure
from validation.quadrature.transformed import Transformed

_LOGITS = np.array([-23, -18, -12, -8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8, 12, 18, 23], dtype=float)


@dataclass(frozen=True)
class End:
    """In terms of the parameter."""

    theta: float
    error: float


@np.errstate(all="ignore")
def highest_density(law: Transformed, level: float) -> tuple[End, End]:
    """Slide an interval that holds `level` until the density is equal at its ends, or it meets a bound."""
    base = law.base
    if not law.is_unimodal():
        raise Ambiguous("the posterior has several peaks, so its HPD region may not be an interval")

    def ends(logit: Floats) -> Floats:
        below, above = (1 - level) * special.expit(logit), (1 - level) * special.expit(-logit)
        return np.concatenate([base.inner_ppf(below), base.inner_isf(above)])

    def imbalance(logit: Floats | float) -> Floats:
        lower, upper = law.log_density_at(LogNumber.of(ends(np.atleast_1d(logit)))).reshape(2, -1)
        return upper - lower

    noise = 1e-13 * (1 + abs(base.log_total))
    tilts = imbalance(_LOGITS)
    if np.isnan(tilts).any() or np.abs(tilts).max() < 1e4 * noise:
        raise Unsure("the posterior is flat, so its HPD interval is not unique")
    if (tilts <= 0).all() or (tilts > 0).all():
        return _at_bound(law, level, lower=tilts[0] <= 0)
    balanced = np.flatnonzero((tilts[:-1] > 0) & (tilts[1:] <= 0))
    if len(balanced) != 1:
        if base.error > 1e-8:
            raise Unsure("rounding blurs the density")
        raise Ambiguous("the posterior has several peaks, so its HPD region may not be an interval")
    index = int(balanced[0]) + 1
    known = dict(zip(_LOGITS.tolist(), tilts.tolist(), strict=True))  # so that rounding cannot change their signs
    bracket = _LOGITS[index - 1 : index + 1]
    logit = optimize.brentq(lambda at: known[at] if at in known else imbalance(at)[0], *bracket, xtol=1e-12, disp=False)
    around = logit + np.array([-1e-3, 0, 1e-3])
    before, miss, after = imbalance(around)
    # Where the density jumps, the imbalance misses zero, yet its root is sharp.
    slide = min(abs(miss) + noise + 10 * base.error, 1e-6) / min(abs(before - miss), abs(after - miss))
    lower, upper = (
        End(row[1], slide * np.ptp(row) + 3 * base.quantile_error(row[1])) for row in ends(around).reshape(2, 3)
    )
    return lower, upper


def _at_bound(law: Transformed, level: float, *, lower: bool) -> tuple[End, End]:
    """The balance may still lie in the sliver of probability beyond the points tried."""
    base = law.base
    sliver = (1 - level) * special.expit(_LOGITS[0])
    bound, near = (
        (base.support.lower, base.inner_ppf(sliver)) if lower else (base.support.upper, base.inner_isf(sliver))
    )
    theta, error = base.quantile(level if lower else 1 - level)
    far = End(theta, error + sliver / math.exp(min(base.logpdf(theta), 700)))
    limit = base.support.from_line(np.array([base.support.limits()[not lower]]))
    heights = law.log_density_at(limit)[0], law.log_density_at(LogNumber.of(np.array([theta])))[0]
    if heights[0] >= heights[1]:
        edge = End(bound, float(base.support.resolution(bound)) if math.isfinite(bound) else 0.0)
    else:
        edge = End(float(near), abs(float(near) - bound))
    return (edge, far) if lower else (far, edge)
