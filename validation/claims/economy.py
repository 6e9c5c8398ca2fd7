"""Fewer trials for a claim with integrals inside integrals, so that it too is answered in seconds."""

from collections.abc import Iterable, Iterator

from validation.claims.assertions import Assertion
from validation.trials.design import Trial
from validation.trials.scales import Purpose

# By how deep the integrals lie: the most units in a test, and every how many trials one is taken.
_ALLOWANCE = {2: (30, 3), 3: (5, 12)}


def affordable(claim: Assertion, trials: Iterable[Trial]) -> Iterator[Trial]:
    """Each kind of trial and each value of a constant still has its turn."""
    if claim.cost < min(_ALLOWANCE):
        yield from trials
        return
    most_units, stride = _ALLOWANCE[min(claim.cost, max(_ALLOWANCE))]
    seen: set[object] = set()
    for turn, trial in enumerate(trials):
        data = trial.data
        if data.units > most_units and trial.purpose is not Purpose.OWN and "n" not in trial.constants:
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
