"""Simulated tests, with the rare ones drawn too often and weighted down.

How far a correct study can stray is decided by tests that happen once in a billion: all times tiny, or all close
together. So only half of the tests are drawn as the model has them. In the others the exposures are Weibull, of many
shapes and scales, in place of exponential. The weights undo that exactly, whatever the model.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from validation.calculus.batch.floats import Columns, rows_of
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices
from validation.studies.lifetimes import Lifetimes
from validation.studies.setting import Setting

_TOO_RARE = 1e-12  # a weight, where that of an ordinary test is about 1


class Tests(NamedTuple):
    """With one number of failures."""

    given: Columns
    weights: Floats

    def rows(self, chosen: Indices | slice) -> "Tests":
        return Tests({name: rows_of(one, chosen) for name, one in self.given.items()}, self.weights[chosen])


class _Distortions(NamedTuple):
    shapes: Floats
    chances: Floats
    log_scales: tuple[float, float]
    """Uniform between these."""

    @staticmethod
    def suiting(failures: float, may_see_few: bool) -> "_Distortions":
        """They reach seven standard errors, and much further where few failures make the tails heavy."""
        root = math.sqrt(failures)
        steps = np.arange(-4, math.ceil(3.5 + min(15 / root, 8 * root)))
        chances = np.where(steps == 0, 0.35, 0.65 / (len(steps) - 1))
        reach = 7 / root + 25 / failures
        return _Distortions(np.exp(steps * 1.5 / root), chances, (-reach, math.log1p(reach) + may_see_few * reach / 3))

    def log_density(self, log_exposures: Floats, failed: Flags, counts: Floats) -> Floats:
        """Of what a test sees, with the scale integrated out. `counts` are the units that leave at each time."""
        failures, logs, (least, most) = failed.sum(axis=1), (log_exposures * failed).sum(axis=1), self.log_scales
        some, last, terms = np.maximum(failures, 1), log_exposures[:, -1], []
        for shape, chance in zip(self.shapes, self.chances, strict=True):
            log_total = shape * last + np.log(np.exp(shape * (log_exposures - last[:, None])) @ counts)
            ends = log_total - shape * np.array([[most], [least]])
            between = np.diff(special.gammainc(some, np.exp(ends)), axis=0)[0]
            without = -np.diff(np.where(ends < -30, -np.euler_gamma - ends, special.exp1(np.exp(ends))), axis=0)[0]
            integral = np.log(np.maximum(np.where(failures, between, without), 0)) + special.gammaln(some)
            weight = math.log(chance / (shape * (most - least)))
            terms.append(weight + integral + failures * (math.log(shape) - log_total) + (shape - 1) * logs)
        return special.logsumexp(terms, axis=0)


@np.errstate(all="ignore")
def drawn(setting: Setting, count: int, seed: int) -> list[Tests]:
    lifetime, sizes, plan, rng = setting.lifetime, setting.sizes, setting.trees.plan, np.random.default_rng(seed)
    at_risk, stop = plan.at_risk(sizes.units, np.array(sizes.removals, dtype=float)), lifetime.stop
    end = math.inf if stop.time is None else -float(lifetime.survival(setting.truth, stop.time).log)
    failures = max(min(-len(at_risk) * math.expm1(-end), stop.failures or math.inf), 1)
    distortions = _Distortions.suiting(failures, not plan.fixes_failures)

    logs = np.log(np.cumsum(rng.standard_exponential((count, len(at_risk))) / at_risk, axis=1))
    odd = logs[1::2]
    odd /= rng.choice(distortions.shapes, (len(odd), 1), p=distortions.chances)
    odd += rng.uniform(*distortions.log_scales, (len(odd), 1))

    last = np.minimum(np.log(end), logs[:, [(stop.failures or 0) - 1]])
    seen, counts = np.minimum(logs, last), -np.diff(at_risk, append=0.0)
    weights = 2 * special.expit(-np.exp(seen) @ counts - distortions.log_density(seen, logs <= last, counts))
    kept = weights > _TOO_RARE
    times = np.sort(Lifetimes.of(lifetime, setting.truth).at(np.exp(logs[kept]), plan.runs_downwards))
    return list(_run(setting, times, weights[kept], rng))


def _run(setting: Setting, times: Floats, weights: Floats, rng: np.random.Generator) -> Iterator[Tests]:
    law, withdrawals = setting.withdrawal, np.zeros(0)
    if law:
        withdrawals = Lifetimes.of(law, setting.truth).at(rng.standard_exponential(times.shape))
    for rows, given in setting.trees.plan.run_many(times, withdrawals, setting.sizes, setting.lifetime.stop):
        yield Tests({name: np.atleast_2d(np.asarray(one, dtype=float)) for name, one in given.items()}, weights[rows])
