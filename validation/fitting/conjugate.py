"""`fit` where there is a closed form, which quadrature and NUTS then check."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import analytic
from analytic import LifeData, Posterior
from validation import catalogue
from validation.checking.by_closed_form import ClosedForm
from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.harness import Routes, check_case
from validation.checking.quantities import B_LIFE_FRACTION, further_quantities, quantities
from validation.comparing.plan import Plan
from validation.fitting import adequacy
from validation.fitting.result import Fit, as_reported
from validation.fitting.summaries import predict, summarise_life, summarise_parameter


def fit_closed_form(case: Case, exact: ClosedForm, plan: Plan | None) -> Fit:
    """`case` holds the rows as they were read, not as the closed form completed and merged them."""
    events, life, level = exact.events, exact.life, case.level
    losses = {name: catalogue.loss(name) for name in case.losses}
    result = Fit(
        case=replace(case, data=exact.data, units=None, stop_time=None),
        posterior=life,
        survival=catalogue.survival_function(case.family, case.parameters[0]),
        parameters={
            name: summarise_parameter(one, partial(analytic.mle, events[name], one.family), losses, level)
            for name, one in exact.posteriors.items()
        },
        reliability={time: summarise_life(partial(life.reliability, time), level) for time in case.at},
        hazard={time: summarise_life(partial(life.hazard, time), level) for time in case.at},
        b10=summarise_life(partial(life.b_life, B_LIFE_FRACTION), level),
        predictive=predict(life.predictive().ppf),
        next_observation=predict(exact.next_observation().ppf) if case.censor_prior else None,
        warnings=[text for name, one in exact.posteriors.items() for text in _warnings(case, name, one, events[name])],
    )
    if plan is None:
        return result
    further = further_quantities(case)
    figures = as_reported(result).figures([*quantities(case), *further])
    return replace(result, check=check_case(case, plan, Routes(formulas=lambda _: figures), further))


def _warnings(case: Case, name: str, posterior: Posterior, events: LifeData) -> Iterator[str]:
    censoring = name == CENSOR_PARAMETER
    for problem in adequacy.misfit(events, posterior.family):
        if censoring:
            yield adequacy.CENSORING_MISFIT
        else:
            from validation.fitting.stated.ranking import Ranking  # most fits need not load the claims engine

            yield f"The {case.family} family {problem} {Ranking(events).advice(case.family)}"
    stated = catalogue.prior(case.censor_prior if censoring else case.prior)
    yield from (f"The prior for {name} {problem}" for problem in adequacy.conflict(events, posterior.family, stated))
