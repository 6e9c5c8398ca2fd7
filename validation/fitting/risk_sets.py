"""How many units were under observation at each age."""

from typing import NamedTuple

import numpy as np

from analytic import LifeData
from analytic.special import Floats


class RiskSets(NamedTuple):
    """`at_risk[i]` units were observed from the age `starts[i]` to `ends[i]`, when `failures[i]` of them failed."""

    starts: Floats
    ends: Floats
    at_risk: Floats
    failures: Floats


def risk_sets(data: LifeData) -> RiskSets:
    """In order of age, without the ages at which no unit was observed. A unit is at risk only after its entry."""
    ages, index = np.unique(np.concatenate([data.entries, data.times]), return_inverse=True)
    entered, left = np.split(index, 2)
    at_risk = np.cumsum(np.bincount(entered, data.counts, len(ages)) - np.bincount(left, data.counts, len(ages)))
    failures = np.bincount(left, data.counts * data.failed, len(ages)).astype(float)
    observed = np.flatnonzero(at_risk[:-1] > 0)
    return RiskSets(ages[observed], ages[observed + 1], at_risk[observed].astype(float), failures[observed + 1])
