"""How far an approximation is from the exact answer, whatever the formula makes of it."""

from contextlib import suppress

from flint import arb

from validation.claims.assertions import Assertion
from validation.claims.findings import Approximation, Distance
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import as_float
from validation.models.operators import LINDLEY_VARIANTS
from validation.models.values import Infinite, NotMeant
from validation.quadrature.panels import Divergent, NotTried, Unsure
from validation.references.probes import Answer
from validation.time_limit import OutOfTime
from validation.trials.design import Design
from validation.trials.trial import Improper, Trial

SIZES = (10, 30, 100)


def approximation(claim: Assertion, design: Design) -> Approximation:
    """On typical data, at the first of the claim's constants and in the bulk of the prior."""
    kind, distances, setting = str(claim.stated.approximation), [], {}
    with suppress(OutOfTime):
        for like in design.central(claim.uses)[:1]:
            setting = {
                **like.truths,
                **{name: one for name, one in like.constants.items() if name in claim.uses - {"n", "d"}},
            }
            for units in SIZES:
                distances.append(_distance(claim, units, design.typical(like, units)))
    variant = LINDLEY_VARIANTS.get(kind)
    return Approximation(
        method="lindley" if variant else kind, variant=variant, setting=setting, distances=tuple(distances)
    )


def _distance(claim: Assertion, units: int, trial: Trial | None) -> Distance:
    assert claim.exact is not None
    try:
        probe = next(iter(claim.reference.probes(trial)), None) if trial else None
    except (Divergent, Unsure, Improper, NotTried):
        probe = None
    if not (trial and probe and isinstance(answer := probe.answer, Answer)):
        return Distance(units, None, None, "the approximation has no value")
    value = as_float(answer.value)
    try:
        exact = trial.values(claim.exact, probe.point)
    except Infinite:
        return Distance(units, value, None, "the exact value is infinite")
    except NotMeant:
        return Distance(units, value, None, "the posterior is improper")
    except (NoValue, Unsure):
        exact = None
    if not isinstance(exact, arb) or exact.contains(0) or value is None:
        return Distance(units, value, None, "the exact value could not be computed")
    return Distance(units, value, value if exact.overlaps(answer.value) else as_float(exact))
