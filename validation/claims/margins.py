"""Trials for an inequality. It may fail in a window only, which lies where its two sides come closest."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from validation.claims.outcomes import Outcome, Status
from validation.trials.trial import Trial

_BANDS = (-8, -2, 0, 2, 8)  # on the parameter's line, so that sides which merge far out do not take every turn
_STEPS = np.array([-1, -0.5, 0.5, 1])
_REACHES = (0.3, 0.08, 0.02)


def closing_in(outcomes: Callable[[], Sequence[Outcome]]) -> Iterator[list[Trial]]:
    """Batches of trials, ever closer around the narrowest margins among the `outcomes` so far."""
    for reach in _REACHES:
        closest: dict[tuple[str, int], Outcome] = {}
        for one in sorted((one for one in outcomes() if one.status is Status.MATCHES), key=lambda one: one.gap):
            for name in one.trial.truths:
                closest.setdefault((name, int(np.searchsorted(_BANDS, one.trial.position(name)))), one)
        likes = [
            (one.trial, name) for (name, _), one in closest.items() if one.gap > 1e-6 and one.trial.data.units <= 30
        ]
        moved = (
            like.design.moved(like, like.position(name) + step, name=name)
            for like, name in likes
            for step in reach * _STEPS
        )
        yield list(filter(None, moved))
