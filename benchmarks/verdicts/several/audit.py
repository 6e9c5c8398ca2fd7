"""Holds each right claim to its definition, by quadrature and differentiation of the model's text."""

import math
from functools import partial

from mpmath import mp, mpf

from ..arithmetic import NoValue
from ..audit import DIGITS, Check, checks, relative_gap
from ..probes import Probe
from ..trees import fill
from .files import Assertion, make_several
from .operators import Operators
from .subjects import Subject

LIMIT_TOLERANCE = 0.02  # at a million copies of the data, where an interval's ends are off by about 1e-3


def _mass(scope: Operators, held: tuple[str, ...] = (), below: tuple[str, float] | None = None) -> mpf:
    """The posterior kernel, integrated over the parameters that are not held."""
    if names := [name for name in scope.subject.chart if name not in held]:
        return scope.grid(names, below).integral(scope.subject.log_kernel)
    return mp.exp(scope(scope.subject.log_kernel))


def _density_gap(scope: Operators, claim: Assertion, formula: str) -> mpf:
    held = claim.free if claim.quantity == "posterior-pdf" else tuple(scope.subject.chart)
    if "up_to" in claim.keys:
        moved = scope.bound(**{name: scope.given[f"other {name}"] for name in claim.free})
        return relative_gap(scope(claim.compared(formula)), _mass(moved, held) / _mass(scope, held))
    given = tuple(name for name in held if name not in claim.free)
    return relative_gap(scope(formula), _mass(scope, held) / _mass(scope, given))


def _sampling_gap(scope: Operators, claim: Assertion, formula: str) -> mpf:
    """The rate times the total is gamma, with the failures as its shape."""
    power, rate = {"bias": 1, "mse": 2}[claim.quantity], scope(scope.subject.text("rate"))

    def term(pivot: mpf) -> mpf:
        error = scope.bound(T=pivot / rate)(claim.keys["estimator"]) / scope("theta") - 1
        return error**power * scope("z^(d - 1)*exp(-z)/gamma(d)", z=pivot)

    return relative_gap(scope(f"({formula})/theta^{power}"), mp.quad(term, [0, 1, 10, 40, 200]))


def _position_gap(scope: Operators, claim: Assertion, ends: list[mpf]) -> mpf:
    """A mode must have no slope, and a quantile or an interval the right mass."""
    target, level = claim.target_text, scope("level")

    def height(point: mpf) -> mpf:
        return mp.log(_mass(scope.bound(**{target: point}), (target,)))

    if claim.quantity == "mode":
        far_left, left, middle, right, far_right = (height(ends[0] * (1 + step * mpf("1e-4"))) for step in range(-2, 3))
        slope, bend = (8 * (right - left) - far_right + far_left) / 12, 2 * middle - left - right
        return abs(slope / bend) * 1e-4 if bend > 0 else mp.inf
    total = _mass(scope)
    shares = [_mass(scope, below=(target, float(end))) / total for end in ends]
    if claim.quantity != "hpd":
        wanted = {"median": [0.5], "quantile": [scope("p")]}.get(claim.quantity, [(1 - level) / 2, (1 + level) / 2])
        return max(abs(share - one) for share, one in zip(shares, wanted, strict=True))
    rise = height(ends[1]) - height(ends[0])
    at_edge = target == scope.subject.pieces.get("edge") and ends[1] == scope("min(x)") and rise > 0
    return max(abs(shares[1] - shares[0] - level), 0 if at_edge else abs(rise))


def _gap(subject: Subject, claim: Assertion, probe: Probe) -> mpf:
    scope, texts = claim.scope(subject, probe.values), [one.text for one in claim.formulas.values()]
    if definition := claim.keys.get("equals"):
        return relative_gap(scope(claim.compared(texts[0])), scope(claim.compared(definition)))
    if claim.rule:
        reference = Operators(subject, scope.given, claim.approximation or "exact", scope.copies)(claim.rule)
        may_vanish = claim.approximation == "lindley" and claim.quantity == "variance"
        floor = 1e-6 * scope(f"mle({claim.target_text})^2") if may_vanish else 0
        return relative_gap(scope(claim.compared(texts[0])), reference, floor)
    if claim.quantity in ("posterior-pdf", "conditional-pdf"):
        return _density_gap(scope, claim, texts[0])
    if claim.quantity in ("bias", "mse"):
        return _sampling_gap(scope, claim, texts[0])
    if claim.quantity == "predictive-quantile":
        return abs(scope.bound(y=scope(texts[0]))(f"posterior_mean({fill(subject.cdf, x='y')}) - p"))
    return _position_gap(scope, claim, [scope(text) for text in texts])


@mp.workdps(DIGITS)
def gap(subject: Subject, claim: Assertion, probe: Probe) -> float | None:
    try:
        found = float(_gap(subject, claim, probe))
    except (NoValue, ZeroDivisionError):
        # In a small sample an approximate moment may be negative, and then its root is no claim at all.
        return None if claim.approximation == "lindley" and claim.quantity == "estimate" else math.nan
    return 0.0 if claim.approximation == "large-n" and found < LIMIT_TOLERANCE else found


def audit_several(seed: int, number: int) -> list[Check]:
    file = make_several(seed, number)
    return checks(file, partial(gap, file.problem))
