"""`fit`: the papers' methods on the user's own data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic import InvalidInput, LifeData, Posterior
from validation import catalogue
from validation.checking.by_closed_form import ClosedForm
from validation.checking.case import CENSOR_PARAMETER, Case
from validation.checking.harness import Routes, check_case
from validation.checking.quantities import B_LIFE_FRACTION, PREDICTIVE_PROBABILITIES, further_quantities, quantities
from validation.comparing.plan import Plan
from validation.comparing.results import Result, Verdict
from validation.fitting import adequacy
from validation.fitting.reported import Reported
from validation.fitting.sources import gather
from validation.fitting.summaries import (
    Attempts,
    LifeSummary,
    ParameterSummary,
    Prediction,
    summarise_life,
    summarise_parameter,
)
from validation.reading.arrays import Arrays
from validation.reading.options import ReadOptions
from validation.run_defaults import MOST_SAMPLED_ROWS, RESOLUTION, SEED


@dataclass(frozen=True, kw_only=True)
class Fit:
    case: Case = field(repr=False)
    posterior: Posterior = field(repr=False)
    reading: Sequence[str]
    """How the data were read."""
    parameters: Mapping[str, ParameterSummary]
    reliability: Mapping[float, LifeSummary]
    hazard: Mapping[float, LifeSummary]
    b10: LifeSummary
    predictive: Prediction
    next_observation: Prediction | None
    warnings: Sequence[str]
    check: Result | None = field(repr=False)

    @property
    def data(self) -> LifeData:
        return self.case.data

    @property
    def verdict(self) -> Verdict | None:
        return self.check.verdict if self.check else None


def fit(
    data: object,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    entries: ArrayLike | None = None,
    family: str = "rayleigh",
    parameter: str | None = None,
    prior: str | Sequence[str] = "jeffreys",
    censor_prior: str | Sequence[str] = (),
    loss: str | Sequence[str] = "squared",
    units: int | None = None,
    stop_time: float | None = None,
    level: float = 0.95,
    at: float | Sequence[float] = (),
    mcmc: bool = True,
    seed: int = SEED,
    resolution: float = RESOLUTION,
    sampler: str = "nutpie",
    **reading: object,
) -> Fit:
    """Fit a family to life data, and cross-check the result. The options are those of `bayescheck fit`.

    Parameters
    ----------
    data
        An array of times or timedeltas, the path of a file, a table (pandas, polars, Arrow or a dict of columns),
        `scipy.stats.CensoredData` or `LifeData`.
    failed, counts, entries
        Beside an array of times: 1 for a failure and 0 for a survivor, the units in each row, and the ages at which
        they came under observation. Rows that a masked array masks are left out.
    family, parameter, prior, censor_prior, loss
        The model, by the names that the command takes.
    units, stop_time
        The units on test, if those not in the data were still running at `stop_time` or at the last failure.
    level, at
        The probability of the intervals, and the times at which to report reliability and hazard.
    mcmc, seed, resolution, sampler
        Whether and how NUTS checks the result.
    **reading
        The command's options for files, such as `time_column`, `entry_column`, `failure_code` and `time_unit`.

    Returns
    -------
    Fit
        Its `reading` says how the data were read, and its `warnings` where they could have been meant otherwise.

    Examples
    --------
    >>> result = fit([410, 655, 720, 980], [1, 1, 1, 0], mcmc=False)
    >>> round(result.parameters["sigma"].mle, 2)
    588.21
    """
    plan = Plan(seed=seed, resolution=resolution, sampler=sampler)
    read = gather(Arrays(data, failed, counts, entries), ReadOptions.from_keywords(reading), units, stop_time)
    case = Case(
        name="fit",
        data=read.data,
        units=units,
        stop_time=stop_time,
        family=family,
        parameter=parameter,
        prior=prior,
        censor_prior=censor_prior,
        losses=loss,
        level=level,
        at=np.array(at, dtype=float, ndmin=1).tolist(),
    )
    exact = ClosedForm(case)
    if mcmc and len(exact.data.times) > MOST_SAMPLED_ROWS:
        raise InvalidInput(
            f"The data have {len(exact.data.times):,} distinct rows, and sampling takes up to {MOST_SAMPLED_ROWS:,}. "
            "Add --no-mcmc for the closed forms alone, or round the times so that more of them tie."
        )
    events, life = exact.events, exact.life
    result = Fit(
        case=replace(case, data=exact.data, units=None, stop_time=None),
        posterior=life,
        reading=(*read.notes, *_added(case)),
        parameters={
            name: summarise_parameter(one, events[name], case.losses, level) for name, one in exact.posteriors.items()
        },
        reliability={time: summarise_life(partial(life.reliability, time), level) for time in case.at},
        hazard={time: summarise_life(partial(life.hazard, time), level) for time in case.at},
        b10=summarise_life(partial(life.b_life, B_LIFE_FRACTION), level),
        predictive=_predict(life.predictive()),
        next_observation=_predict(exact.next_observation()) if case.censor_prior else None,
        warnings=[
            *read.warnings,
            *(text for name, one in exact.posteriors.items() for text in _warnings(case, name, one, events[name])),
        ],
        check=None,
    )
    return replace(result, check=_cross_check(case, plan, result)) if mcmc else result


def _added(case: Case) -> Iterator[str]:
    if case.units is not None and case.units > case.data.units:
        end = case.stop_time or case.data.times[case.data.failed].max()
        yield f"Added {case.units - case.data.units:,} units still running at {end:g}."


def _cross_check(case: Case, plan: Plan, result: Fit) -> Result:
    """`case` holds the rows as they were read, not as the closed form completed and merged them."""
    lives = {"reliability": result.reliability, "hazard": result.hazard, "b_life": {B_LIFE_FRACTION: result.b10}}
    reported = Reported(result.parameters, lives, result.predictive, result.next_observation)
    further = further_quantities(case)
    figures = reported.figures([*quantities(case), *further])
    return check_case(case, plan, Routes(formulas=lambda _: figures), further)


def _predict(distribution: Any) -> Prediction:
    attempt = Attempts()
    return Prediction(
        {p: attempt(str(p), partial(distribution.ppf, p)) for p in PREDICTIVE_PROBABILITIES}, attempt.reasons
    )


def _warnings(case: Case, name: str, posterior: Posterior, events: LifeData) -> Iterator[str]:
    censoring = name == CENSOR_PARAMETER
    for problem in adequacy.misfit(events, posterior.family):
        if censoring:
            yield "The censoring times do not look Rayleigh, so do not rely on censor-scale or the next observation."
        else:
            yield f"The {case.family} family {problem}"
    stated = catalogue.prior(case.censor_prior if censoring else case.prior)
    yield from (f"The prior for {name} {problem}" for problem in adequacy.conflict(events, posterior.family, stated))
