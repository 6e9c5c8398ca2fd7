"""`fit`: a model fitted to the user's own data, in closed form where there is one, and by quadrature elsewhere."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from analytic import InvalidInput, LifeData, NoClosedForm
from analytic.caller_state import shielded
from validation import catalogue
from validation.checking.by_closed_form import ClosedForm
from validation.checking.case import Case
from validation.comparing.plan import Plan
from validation.fitting.conjugate import fit_closed_form
from validation.fitting.result import Fit
from validation.fitting.sources import gather
from validation.reading.arrays import Arrays
from validation.reading.options import ReadOptions
from validation.run_defaults import MOST_SAMPLED_ROWS, RESOLUTION, SEED

if TYPE_CHECKING:
    from validation.fitting.stated.statement import Source

__all__ = ["Fit", "fit"]


class _Asked(TypedDict):
    """What a case holds besides its model."""

    name: str
    data: LifeData
    units: int | None
    stop_time: float | None
    censor_prior: Sequence[str]
    losses: Sequence[str]
    level: float
    at: Sequence[float]


@shielded
def fit(
    data: object,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    entries: ArrayLike | None = None,
    last_ok: ArrayLike | None = None,
    family: str | None = None,
    model: "Source | None" = None,
    constants: Mapping[str, float | str] | None = None,
    parameter: str | None = None,
    prior: str | Sequence[str] | None = None,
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
    """Estimate a lifetime distribution from failure times, and cross-check the result.

    It uses a closed form where there is one, and quadrature elsewhere. The options are those of `bayescheck fit`.

    Parameters
    ----------
    data
        An array of times or timedeltas, the path of a file, a table (pandas, polars, Arrow or a dict of columns),
        `scipy.stats.CensoredData` or `LifeData`.
    failed, counts, entries
        Beside an array of times: 1 for a failure and 0 for a survivor, the units in each row, and the ages at which
        they came under observation. Rows that a masked array masks are left out.
    last_ok
        Likewise, the ages at which failed units were last seen working: 0 if they are left-censored, NaN if exact.
    family
        "rayleigh" (the default), "exponential", "weibull", "lognormal" or "burr-x". "weibull:2" fixes the shape.
    parameter
        For a family with one unknown, which that is, such as "rate".
    prior
        Such as "gamma:2,0.5", or "shape=gamma:2,1" for one of several parameters; or a list. By default "jeffreys".
    censor_prior
        If given, the censoring times are modelled too: as Rayleigh, with this prior on "censor-scale".
    loss
        One or more losses to give Bayes estimates under, such as "linex:0.5".
    model, constants
        In place of a family: the path of a claim file, a `Model` or a `ClaimSet`; and values for its constants.
    units, stop_time
        The units on test, if those not in the data were still running at `stop_time` or at the last failure.
    level, at
        The probability of the intervals, and the times at which to report reliability and hazard.
    mcmc, seed, resolution, sampler
        Whether NUTS checks the result, and how: as for `check`. `mcmc=False` is several seconds faster.
    **reading
        The command's options for files, such as `time_column`, `entry_column`, `failure_code` and `time_unit`.

    Returns
    -------
    Fit
        Its `reading` says how the data were read, and its `warnings` where they could have been meant otherwise.

    Raises
    ------
    InvalidInput
        If the data cannot be read in one way only, or an option does not apply to them.
    ImproperPosterior
        If an improper prior meets too few failures.

    Examples
    --------
    >>> from validation import fit
    >>> result = fit([410, 655, 720, 980], [1, 1, 1, 0], mcmc=False)
    >>> round(result.parameters["sigma"].mle, 2)  # the root of the sum of squares over twice the failures
    588.21
    >>> result = fit([410, 655, 720, 980], [1, 1, 1, 0], family="weibull", prior="shape=gamma:2,1", mcmc=False)
    >>> round(result.parameters["shape"].mle, 2)
    2.87
    """
    plan = Plan(seed=seed, resolution=resolution, sampler=sampler)
    if model is not None and (family is not None or parameter is not None):
        raise InvalidInput("--model states the family and its parameters: leave --family and --parameter out.")
    if model is None and constants:
        raise InvalidInput("--constant sets a constant of a claim file: give that with --model.")
    given = Arrays(data, failed, counts, entries, last_ok)
    read = gather(given, ReadOptions.from_keywords(reading), units, stop_time)
    if (
        mcmc
        and len(read.data.times) > MOST_SAMPLED_ROWS
        and (rows := len(read.data.merged().times)) > MOST_SAMPLED_ROWS
    ):
        raise InvalidInput(
            f"The data have {rows:,} distinct rows, and sampling takes up to {MOST_SAMPLED_ROWS:,}. "
            "Add --no-mcmc to do without the cross-check, or round the times so that more of them tie."
        )
    asked = _Asked(
        name="fit",
        data=read.data,
        units=units,
        stop_time=stop_time,
        censor_prior=_listed(censor_prior),
        losses=_listed(loss),
        level=level,
        at=np.array(at, dtype=float, ndmin=1).tolist(),
    )
    family, priors = "rayleigh" if family is None else family, None if prior is None else _listed(prior)
    if priors == ():
        raise InvalidInput("Name a prior: uniform is the constant one.")
    if model is None and (conjugate := _conjugate(asked, family, parameter, priors or ("jeffreys",))):
        result = fit_closed_form(*conjugate, plan if mcmc else None)
    else:
        from validation.fitting.stated.fit import StatedCase, fit_stated
        from validation.fitting.stated.statement import Statement

        if model is None:
            statement = Statement.of_family(family, parameter, priors or ())
        else:
            statement = Statement.of_file(model, priors or (), constants or {})
        labels = tuple(statement.labels.values())
        case = StatedCase(family=statement.family, parameter=parameter, prior=statement.prior, labels=labels, **asked)
        result = fit_stated(statement, case, plan if mcmc else None)
    notes = *read.notes, *_added(read.data, units, stop_time)
    return replace(result, reading=notes, warnings=[*read.warnings, *result.warnings])


def _conjugate(
    asked: _Asked, family: str, parameter: str | None, priors: Sequence[str]
) -> tuple[Case, ClosedForm] | None:
    name, colon, _ = str(family).partition(":")
    if name not in catalogue.FAMILIES or (catalogue.FAMILIES[name][0] and not colon):
        return None
    own = catalogue.family(family, parameter)
    priors = [str(one).removeprefix(f"{own.parameter}=") for one in priors]
    is_known = all(str(one).partition(":")[0] in catalogue.PRIORS for one in (*priors, *asked["censor_prior"]))
    if not is_known or asked["data"].inexact or (asked["data"].truncated and not own.proportional_hazards):
        return None
    case = Case(family=family, parameter=parameter, prior=priors, **asked)
    try:
        return case, ClosedForm(case)
    except NoClosedForm:
        return None


def _listed(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def _added(data: LifeData, units: int | None, stop_time: float | None) -> Iterator[str]:
    if units is not None and units > data.units:
        yield f"Added {units - data.units:,} units still running at {stop_time or data.times[data.failed].max():g}."
