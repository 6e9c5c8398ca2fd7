"""The probes of `mse` and `bias`."""

import math
from collections.abc import Iterator
from functools import partial

from flint import arb

from validation.expressions.balls import within
from validation.expressions.log_numbers import Floats
from validation.models.scope import Compiled
from validation.models.values import Given, on_many_tests
from validation.quadrature.panels import Unsure
from validation.references.probes import Answer, Probe
from validation.references.targets import Target
from validation.repeating.averages import expectation
from validation.repeating.repetitions import Repetitions, turning_points
from validation.trials.design import Trial
from validation.trials.scales import Purpose


def error_moment(estimator: Compiled, order: int, target: Target, trial: Trial) -> Iterator[Probe]:
    within_range, design = trial.lifetime.parameter_range, trial.design
    if trial.purpose is Purpose.OWN or not within_range.lower < trial.truth < within_range.upper:
        return
    truth = float(target.at(trial, trial.truth).value)
    setting = design.sampling.setting(trial.constants, trial.truth, trial.data.units, trial.data.failures)

    def estimates(data: Given) -> Floats:
        return on_many_tests(design.scope, estimator, {**trial.given, **data}, design.sampling)

    is_smooth = not design.scope.calls_python(estimator) and not turning_points(design.scope.whole(estimator))
    tests = partial(Repetitions, setting, estimates, estimator.needs, lambda found: (found - truth) ** order)

    def answer(second: bool) -> Answer:
        found = expectation(tests(second, is_smooth))
        if not 1e-280 < found.size < math.inf:
            raise Unsure("the estimator's error is beyond floating point")
        return Answer(within(found.value, found.error), arb(found.size), order == 1, simulated=found.simulated)

    yield Probe(lambda: answer(False), {target.parameter: trial.truth}, confirm=lambda *_: answer(True).value)
