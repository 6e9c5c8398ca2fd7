"""The trials reach where a mistake could hide, and nowhere that the model cannot."""

import numpy as np
import pytest
from scipy import stats

from validation import Model
from validation.models.plans import PLANS
from validation.models.scope import Scope
from validation.models.trees import ModelTrees
from validation.trials.design import Design

RATE = {"parameter": "r", "pdf": "r*exp(-r*x)", "survival": "exp(-r*x)"}
NONE = frozenset()


def design(**model):
    scope = Scope(Model(**model), {}, {})
    return Design(ModelTrees.of(scope), scope, 1)


@pytest.mark.parametrize("plan", PLANS)
def test_failure_times_are_never_tied(plan):
    trials = design(**RATE, censoring=plan)
    for trial in (*trials.ordinary(NONE), *trials.wide(NONE, [])):
        assert len(np.unique(trial.observed["x"])) == trial.data.failures


def test_there_are_outliers_in_both_tails():
    trials = design(**RATE).wide(NONE, [])
    laws = [(stats.expon(scale=1 / trial.truth), trial.observed["x"]) for trial in trials if trial.data.units < 10]
    assert any(law.sf(x[-1]) < 1e-5 and law.sf(x[0]) > 0.01 for law, x in laws)
    assert any(law.cdf(x[0]) < 1e-5 and law.cdf(x[-1]) > 0.01 for law, x in laws)


@pytest.mark.parametrize("is_dear", [False, True])
def test_parameters_are_large_and_small_together(is_dear):
    trials = design(parameters=["k", "r"], pdf="k*r*x^(k - 1)*exp(-r*x^k)", survival="exp(-r*x^k)")
    ways = {
        tuple(value > 10 for value in trial.truths.values())
        for trial in trials.together(NONE, is_dear=is_dear)
        if not any(0.1 < value < 10 for value in trial.truths.values())
    }
    assert len(ways) == 4
