"""Fewer trials for a claim with integrals inside integrals, so that it too is answered in seconds."""

from collections.abc import Iterable, Iterator
from itertools import count

from validation.claims.assertions import Assertion
from validation.trials.design import LARGE
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

# By how deep the integrals lie: the most units in a test, and every how many trials one is taken.
_ALLOWANCE = {2: (30, 3), 3: (5, 12)}


def is_dear(claim: Assertion) -> bool:
    """Tell whether each trial takes a posterior, a peak, a simulation or integrals inside one another."""
    return claim.definition is None or claim.cost > 1 or (claim.reference.from_data and claim.cost > 0)


def affordable(claim: Assertion, trials: Iterable[Trial]) -> Iterator[Trial]:
    """Each kind of trial and each value of a constant still has its turn."""
    trials = (one for one in trials if claim.reference.from_data or one.purpose is not Purpose.OUTLIER)
    if claim.cost < min(_ALLOWANCE):
        # An integral over the likelihood of a large test is the dearest of its trials, and two such will do.
        is_integral = claim.definition is not None and claim.definition.cost and claim.reference.from_data
        large = count()
        yield from (one for one in trials if not (is_integral and _is_large(one)) or next(large) < 2)
        return
    most_units, stride = _ALLOWANCE[min(claim.cost, max(_ALLOWANCE))]
    seen: set[object] = set()
    for turn, trial in enumerate(trials):
        data = trial.data
        if _is_large(trial, most_units + 1):
            continue
        if claim.cost > 2 and trial.purpose is Purpose.FAR:  # there every range needs many more nodes
            continue
        kinds = {trial.purpose, *(item for item in trial.constants.items() if item[0] in claim.uses)}
        if trial.purpose is Purpose.CORNER:
            kinds = {(data.failures == 0, data.censored == 0, data.units == 1)}
        elif trial.purpose is not Purpose.ORDINARY:
            kinds = {trial.purpose}
        if turn % stride == 0 or not kinds <= seen:
            seen |= kinds
            yield trial


def _is_large(trial: Trial, least: int = LARGE) -> bool:
    """And was not asked for."""
    return trial.data.units >= least and trial.purpose is not Purpose.OWN and not {"n", "d"} & trial.constants.keys()
