"""Kinds of life data that are recognised, but that no closed form fits."""

from validation.reading.cells.codes import Fate

_WHAT = {
    Fate.LEFT_CENSORED: "left-censored: it failed at some unknown time before",
    Fate.INTERVAL_CENSORED: "interval-censored: it failed at some unknown time between two inspections",
}
REMEDY = (
    "Only exact failures and right-censored survivors have a closed form, and taking such a unit for either would "
    "bias the result. Give the times of failure if they are known, or else fit with scipy.stats.CensoredData."
)


def inexact(fate: Fate, evidence: str) -> str:
    return f"{evidence} shows a unit that is {_WHAT[fate]}. {REMEDY}"
