"""From a statement and data to the report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from analytic import BayescheckError, InvalidInput, LifeData
from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.quantities import B_LIFE_FRACTION
from validation.comparing.plan import Plan
from validation.fitting import adequacy
from validation.fitting.result import Fit
from validation.fitting.stated import cautions
from validation.fitting.stated.posterior import StatedPosterior
from validation.fitting.stated.predictive import first_of
from validation.fitting.stated.statement import Statement
from validation.fitting.summaries import predict, summarise_life, summarise_parameter

_NOTABLE = 1e-3


@dataclass(frozen=True, kw_only=True)
class StatedCase(Case):
    """Its family and priors are a statement's, as the reports show them."""

    labels: Sequence[str]

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return *self.labels, *[CENSOR_PARAMETER] * bool(self.censor_prior)

    def _require_known_model(self) -> None:
        """The statement has seen to that."""


@np.errstate(all="ignore")  # a scale may overflow in the tails, where only its logarithm is used
def fit_stated(statement: Statement, case: StatedCase, plan: Plan | None) -> Fit:
    """`case` holds the rows as they were read."""
    data = (case.data if case.units is None else case.data.with_survivors(case.units, case.stop_time)).merged()
    if not statement.is_built_in:
        from validation.fitting.stated.soundness import require_sound

        require_sound(statement, data)
    life, level = StatedPosterior(statement, data), case.level
    posteriors = [life, *([_of_censoring(data, case.censor_prior)] if case.censor_prior else [])]
    result = Fit(
        case=replace(case, data=data, units=None, stop_time=None),
        posterior=life,
        survival=statement.survival,
        parameters={
            label: summarise_parameter(one, partial(whole.mle, label), {name: name for name in case.losses}, level)
            for whole in posteriors
            for label, one in whole.parameters.items()
        },
        reliability={time: summarise_life(partial(life.reliability, time), level) for time in case.at},
        hazard={time: summarise_life(partial(life.hazard, time), level) for time in case.at},
        b10=summarise_life(partial(life.b_life, B_LIFE_FRACTION), level),
        predictive=predict(life.predictive().ppf),
        next_observation=predict(first_of([one.predictive() for one in posteriors]).ppf) if case.censor_prior else None,
        warnings=(),
    )
    result = replace(result, warnings=list(_warnings(posteriors)))
    if plan is None:
        return result
    from validation.fitting.stated.cross_check import cross_check

    return cross_check(case, posteriors, result, plan)


def _of_censoring(data: LifeData, prior: Sequence[str]) -> StatedPosterior:
    if not data.times.all():
        raise InvalidInput(
            "A Rayleigh censoring time cannot be zero: remove the units censored at 0, or the censor prior."
        )
    withdrawals = data.flipped().merged()
    try:
        statement = Statement.of_family("rayleigh", "scale", prior)
        return StatedPosterior(
            replace(statement, labels=dict.fromkeys(statement.labels, CENSOR_PARAMETER)), withdrawals
        )
    except BayescheckError as error:
        raise type(error)(f"For {CENSOR_PARAMETER}, whose failures are the censored units: {error}") from None


def _warnings(posteriors: Sequence[StatedPosterior]) -> Iterator[str]:
    for posterior in posteriors:
        if problem := cautions.misfit(posterior):
            yield problem if posterior is posteriors[0] else adequacy.CENSORING_MISFIT
        yield from cautions.conflicts(posterior)
        lives = {
            "B10 life" if name == "b_life" else f"{name} at {at:g}": one
            for (name, at), one in posterior.quantities.items()
        }
        for label, one in {**posterior.parameters, **lives}.items():
            if one.roughness > _NOTABLE:
                yield (
                    f"The posterior of {label} is irregular, so its median and intervals may be off by about "
                    f"{one.roughness:.1g} of its spread."
                )
