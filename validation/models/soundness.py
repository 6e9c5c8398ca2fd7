"""Check the model before any formula is judged by it."""

from collections.abc import Mapping, Sequence

import numpy as np

from analytic import InvalidInput
from validation.expressions.hoisting import nesting
from validation.expressions.tree import applications
from validation.models.lifetime import Lifetime
from validation.models.rounding import has_blurred_tail
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent, Unsure
from validation.quadrature.ranges import Range

NOTHING_JUDGED = "The model fails its own check, so no claim was judged."
_TOLERANCE = 2e-7
_VALUES_CHECKED = 5
_COMPARED_AT = np.array([0.001, 0.05, 0.23, 0.47, 0.77, 0.95, 0.999])  # a right cdf may be 0/0 at its median


class InvalidModel(InvalidInput):
    """The model itself is at fault, so no formula was judged."""

    def __init__(self, problem: str) -> None:
        super().__init__(f"{NOTHING_JUDGED} {problem}")
        self.problem = problem


def describe(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def sound_values(lifetime: Lifetime, candidates: Sequence[float], enough: int = _VALUES_CHECKED) -> list[float]:
    """The first few parameter values at which the model passes. One that floating point spoils is not blamed."""
    sound, doubts = [], []
    for index, theta in enumerate(candidates):
        try:
            _check(lifetime, theta)
            sound.append(theta)
        except InvalidModel as fault:
            if index < _VALUES_CHECKED and not (
                isinstance(fault.__cause__, Unsure)
                or (not lifetime.trees.is_discrete and has_blurred_tail(lifetime, theta))
            ):
                raise
            doubts.append(fault)
        if sound and len(sound) + len(doubts) >= enough:
            break
    sound = sound or [theta for theta in candidates[:_VALUES_CHECKED] if _agrees_in_bulk(lifetime, theta)]
    if not sound:
        advice = " If they are right, rounding is the cause: write the tails without subtraction."
        raise InvalidInput(f"{doubts[0]}{advice}")
    return sound


@np.errstate(all="ignore")
def _agrees_in_bulk(lifetime: Lifetime, theta: float) -> bool:
    """For tails beyond floating point, such as the log-Cauchy's: between them, density and cdf must match."""
    if lifetime.trees.is_discrete:
        return False
    lower, upper = lifetime.quantile(theta, np.array([0.02, 0.98])).tolist()
    try:
        bulk = lower < upper and NumericDistribution(lambda x: lifetime.pdf(theta, x).ln(), Range(lower, upper))
    except (Divergent, Unsure):
        return False
    return bool(bulk and abs(np.exp(bulk.log_total) - 0.96) < _TOLERANCE)


@np.errstate(all="ignore")
def _check(lifetime: Lifetime, theta: float) -> None:
    trees = lifetime.trees
    where = f"At {describe({trees.parameter: theta, **lifetime.constants})}"
    (_check_counts if trees.is_discrete else _check_density)(lifetime, theta, where)
    if trees.censoring_law:
        _check_density(
            Lifetime(trees.of_censoring_times(), lifetime.constants), theta, f"{where}, for the censoring times,"
        )


def _check_counts(lifetime: Lifetime, theta: float, where: str) -> None:
    remedy = "check the pmf, x_range and parameter_range."
    try:
        table = lifetime.counts(theta)
    except Unsure as reason:
        raise InvalidModel(f"{where} {reason}: {remedy}") from None
    if (is_faulty := ~(table.masses > -1e-14)).any():
        raise InvalidModel(f"{where} the pmf is negative or undefined at x = {table.values[is_faulty][0]:g}: {remedy}")
    below = np.cumsum(table.masses)
    if not 1 - (_TOLERANCE if table.is_whole else 0.05) < below[-1] < 1 + _TOLERANCE:
        fault = InvalidModel(f"{where} the probabilities add up to {below[-1]:.7g}, not 1: {remedy}")
        raise fault from (None if table.is_whole or below[-1] > 1 else Unsure())
    if lifetime.trees.states_a_tail:
        stated = lifetime.cdf(theta, table.values).value
        worst = int(np.nan_to_num(np.abs(stated - below), nan=np.inf).argmax())
        if not abs(stated[worst] - below[worst]) < _TOLERANCE:
            raise InvalidModel(
                f"{where} the cdf does not match the pmf: at x = {table.values[worst]:g} it is {stated[worst]:.7g}, "
                f"but the probabilities add up to {below[worst]:.7g}. The cdf is P(X ≤ x), and survival is P(X > x)."
            )


def _check_density(lifetime: Lifetime, theta: float, where: str) -> None:
    remedy = "check the pdf, x_range and parameter_range."
    if any("x" in one.names for one in applications(lifetime.trees.pdf, "factorial", "binom")):
        remedy = "for counts, write pmf in place of pdf."
    try:
        density = lifetime.distribution(theta)
        x = density.ppf(_COMPARED_AT)
    except Divergent:
        raise InvalidModel(f"{where} the density has no finite integral: {remedy}") from None
    except Unsure as reason:
        raise InvalidModel(f"{where} {reason}: {remedy}") from reason
    negative = np.broadcast_to(lifetime.pdf(theta, x).sign, x.shape) < 0
    if negative.any():
        raise InvalidModel(f"{where} the density is negative at x = {x[negative][0]:.4g}: {remedy}")
    if abs(density.log_total) > _TOLERANCE:
        raise InvalidModel(f"{where} the density integrates to {np.exp(density.log_total):.7g}, not 1: {remedy}")
    if not lifetime.trees.states_a_tail:
        return
    stated, integrated = lifetime.cdf(theta, x).value, density.cdf(x)
    if nesting(lifetime.trees.cdf) and np.isnan(stated).any():
        raise InvalidModel(f"{where} the cdf's integral or series could not be computed: check it, or leave it out.")
    worst = int(np.nan_to_num(np.abs(stated - integrated), nan=np.inf).argmax())
    if not abs(stated[worst] - integrated[worst]) < _TOLERANCE:
        raise InvalidModel(
            f"{where} the cdf does not match the density: at x = {x[worst]:.4g} it is {stated[worst]:.7g}, but "
            f"the density integrates to {integrated[worst]:.7g}. Check both, and that survival is not given as cdf."
        )
