"""The values of the parameters at which an identity is tried."""

from collections.abc import Collection

import numpy as np

from validation.models.lifetime import Impossible
from validation.quadrature.ranges import Range
from validation.trials.combinations import Constants
from validation.trials.data_sets import plain_number
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

Point = dict[str, float]

_PLAIN = (1.0, 2.0, 0.7)
_NEARBY = np.array([0.4, -0.7, -0.25, 0.55])


@np.errstate(all="ignore")
def parameter_values(trial: Trial, moving: Collection[str], *, from_data: bool, is_anchored: bool) -> list[Point]:
    """The true ones, and others of those that are `moving`: a likelihood is right for any that the data allow.

    If the first point `is_anchored`, the rest are taken relative to it.
    """
    if not (moving or (from_data and trial.others)):
        return [dict(trial.truths)]
    if trial.others:
        return _of_several(trial, moving, from_data)
    theta, possible = (
        trial.design.trees.parameter,
        _possible(trial, trial.truths, trial.design.trees.parameter, from_data),
    )
    if trial.purpose is Purpose.ORDINARY and all(possible.lower < at < possible.upper for at in _PLAIN):
        return [{theta: at} for at in _PLAIN[not is_anchored :]]
    is_inside = possible.lower < trial.truth < possible.upper
    nearby = [_moved(trial.truth, possible, step) for step in _NEARBY[:2]]
    return [{theta: at} for at in dict.fromkeys([trial.truth] * is_inside + nearby)]


def _of_several(trial: Trial, moving: Collection[str], from_data: bool) -> list[Point]:
    """One after another, since what the data allow of each may turn on the others."""
    points: list[Point] = []
    for row in range(3 if moving else 1):
        point = dict(points[0] if points else trial.truths)
        is_allowed = False
        for column, name in enumerate(point):
            try:
                possible = _possible(trial, point, name, from_data)
            except Impossible:  # another is at fault, and its turn may mend that
                continue
            is_inside = possible.lower < point[name] < possible.upper
            if (row and name in moving) or not (is_inside or name in trial.constants):
                point[name] = _moved(point[name], possible, _NEARBY[(row - 1 + 2 * (column == 1) + (column == 2)) % 4])
            is_allowed = possible.lower < point[name] < possible.upper
        points += [point] * is_allowed
    return points


def _possible(trial: Trial, point: Constants, name: str, from_data: bool) -> Range:
    lifetime = trial.design.lifetime({**trial.constants, **point}, about=name)
    return lifetime.possible_range(trial.data) if from_data else lifetime.parameter_range


def _moved(value: float, within: Range, step: float) -> float:
    centre = float(within.to_line(value)) if within.lower < value < within.upper else 0.0
    return plain_number(float(within.from_line(centre + step).value), within)
