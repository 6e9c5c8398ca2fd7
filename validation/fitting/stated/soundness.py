"""Check a user's own model as `verify` does, at values of the parameters that suit the data."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from analytic import InvalidInput, LifeData
from validation.calculus.joint.layout import tally_of
from validation.calculus.joint.points import function_of
from validation.calculus.joint.starts import ordinary_starts
from validation.expressions.tree import names_in
from validation.fitting.stated.likelihood import Likelihood
from validation.fitting.stated.statement import Statement
from validation.models.lifetime import Lifetime
from validation.models.soundness import InvalidModel, sound_values
from validation.quadrature.panels import NotTried, Unsure

_EXACT = {"x", tally_of("x")}


@np.errstate(all="ignore")
def require_sound(statement: Statement, data: LifeData) -> None:
    likelihood = next(Likelihood.of(statement, data).ever_finer())
    if len(statement.labels) > 1 and not statement.trees.states_a_tail and likelihood.vectors.keys() - _EXACT:
        raise InvalidInput(
            "These data have censored or late units, and with several parameters, integrating the pdf for each takes "
            "far too long: add the cdf or survival to [model]."
        )
    starts = ordinary_starts(likelihood.kernel())[:2]
    points = [{name: float(one.value[0, 0]) for name, one in start.items()} for start in starts]
    with suppress(NotTried, Unsure):
        points.insert(0, likelihood.peak()[0])
    doubts, is_sound, ranges = [], False, statement.ranges
    for point in points:
        if not all(ranges[name].lower < value < ranges[name].upper for name, value in point.items()):
            continue
        _require_positive_prior(statement, point)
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


def _require_positive_prior(statement: Statement, point: Mapping[str, float]) -> None:
    prior, known = statement.trees.prior, {**statement.constants, **point}
    if prior is not None and names_in(prior) <= known.keys() and np.all(function_of(prior, known)({}).value < 0):
        at = ", ".join(f"{name} = {value:.3g}" for name, value in point.items())
        raise InvalidInput(f"The prior is negative at {at}: correct it, or narrow the parameter_range.")
