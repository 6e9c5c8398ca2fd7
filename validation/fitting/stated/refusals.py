"""Why there is no posterior to report, and what to do about it."""

import numpy as np

from analytic import LifeData
from validation.fitting.stated.families import FREE
from validation.fitting.stated.statement import Statement

_PROPER = {
    "weibull": ("shape=gamma:2,1", "scale=lognormal:MU,SIGMA"),
    "lognormal": ("sigma=lognormal:0,1", "mu=normal:MEAN,SD"),
    "burr-x": ("shape=gamma:2,1", "lambda=lognormal:MU,SIGMA"),
}


def improper(statement: Statement, data: LifeData) -> str:
    cause = _cause(statement, data) or "prior times likelihood has no finite integral on these data"
    return f"The posterior is improper: {cause}. {_remedy(statement, data)}"


def not_integrated(statement: Statement, data: LifeData, reason: str) -> str:
    if "too many" in reason:
        return f"The posterior could not be integrated: {reason}. Round the times, so that more of them tie."
    cause = _cause(statement, data) or reason.replace("the posterior could not be integrated accurately", "")
    doubt = "The posterior could not be integrated, and may be improper"
    return f"{doubt}{': ' * bool(cause)}{cause}. {_remedy(statement, data)}"


def _cause(statement: Statement, data: LifeData) -> str | None:
    is_timed = data.failed & (data.last_ok > 0)
    if not data.failures:
        return "no unit failed"
    if len(statement.labels) > 1 and not is_timed.any():
        return "all failures are left-censored, so the data do not rule out that they came at once"
    if len(statement.labels) > 1 and len(np.unique(data.times[is_timed])) < 2:
        return "it takes failures at two or more different times to tell the parameters apart"
    if data.entries.all():
        return "no unit was observed from new, so the data do not rule out that nearly all fail at once"
    return None


def _remedy(statement: Statement, data: LifeData) -> str:
    if not statement.is_built_in:
        ranges = ", ".join(f"{name} from {one.lower:g} to {one.upper:g}" for name, one in statement.ranges.items())
        return f"Give each parameter a proper prior, in the file or by --prior, and check parameter_range: {ranges}."
    if statement.family not in FREE:
        return "Use a proper prior, or test until more units fail."
    shape, scale = _PROPER[statement.family]
    if not (data.failures and data.last_ok.any()) or statement.prior != Statement.of_family(statement.family).prior:
        return f"Give both parameters proper priors, as in --prior {shape} --prior {scale}."
    return f"Give a proper prior, such as --prior {shape}, or fix the shape, as in --family weibull:2."
