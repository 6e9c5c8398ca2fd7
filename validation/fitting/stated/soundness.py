"""Check a user's own model as `verify` does, at values of the parameters that suit the data."""

from contextlib import suppress

import numpy as np

from analytic import InvalidInput, LifeData
from validation.calculus.joint.starts import ordinary_starts
from validation.fitting.stated.likelihood import Likelihood
from validation.fitting.stated.statement import Statement
from validation.models.lifetime import Lifetime
from validation.models.soundness import InvalidModel, sound_values
from validation.quadrature.panels import NotTried, Unsure


@np.errstate(all="ignore")
def require_sound(statement: Statement, data: LifeData) -> None:
    likelihood = next(Likelihood.of(statement, data).ever_finer())
    starts = ordinary_starts(likelihood.kernel())[:2]
    points = [{name: float(one.value[0, 0]) for name, one in start.items()} for start in starts]
    with suppress(NotTried, Unsure):
        points.insert(0, likelihood.peak()[0])
    doubts, is_sound, ranges = [], False, statement.ranges
    for point in points:
        if not all(ranges[name].lower < value < ranges[name].upper for name, value in point.items()):
            continue
        first = point.pop(statement.trees.parameter)
        try:
            sound_values(Lifetime(statement.trees, {**statement.constants, **point}), [first])
        except InvalidModel as fault:
            raise InvalidInput(f"The model fails its own check, so it was not fitted. {fault.problem}") from None
        except InvalidInput as doubt:  # rounding may be the cause, so one sound point outweighs it
            doubts.append(str(doubt))
        else:
            is_sound = True
    if doubts and not is_sound:
        raise InvalidInput(doubts[0].replace("no claim was judged", "it was not fitted"))
