"""The probes of `mse` and `bias`."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from flint import arb

from validation.expressions.balls import within
from validation.expressions.log_numbers import Floats
from validation.expressions.tree import REMOVALS
from validation.models.scope import Compiled
from validation.models.values import Given, on_many_tests
from validation.quadrature.panels import Unsure
from validation.references.probes import Answer, Probe
from validation.references.targets import Target
from validation.repeating.averages import expectation
from validation.repeating.repetitions import Repetitions, turning_points
from validation.trials.scales import Purpose
from validation.trials.trial import Trial


def error_moment(estimator: Compiled, order: int, target: Target, trial: Trial) -> Iterator[Probe]:
    design, data = trial.design, trial.data
    if trial.purpose is Purpose.OWN or not trial.is_in_range:
        return
    removals = np.asarray(trial.observed.get(REMOVALS, ()), dtype=float)
    truth = float(target.at(trial, trial.truth).value)
    setting = design.sampling.setting(
        {**trial.constants, **trial.others}, trial.truth, data.units, data.failures, removals
    )

    def estimates(data: Given) -> Floats:
        return on_many_tests(design.scope, estimator, {**trial.given, **data}, design.sampling)

    is_smooth = not design.scope.calls_python(estimator) and not turning_points(design.scope.whole(estimator))
    tests = partial(Repetitions, setting, estimates, estimator.needs, lambda found: (found - truth) ** order)

    def answer(second: bool) -> Answer:
        found = expectation(tests(second, is_smooth))
        if not 1e-280 < found.size < math.inf:
            raise Unsure("the estimator's error is beyond floating point")
        return Answer(within(found.value, found.error), arb(found.size), order == 1, simulated=found.simulated)

    yield Probe(lambda: answer(False), trial.truths, confirm=lambda *_: answer(True).value)
