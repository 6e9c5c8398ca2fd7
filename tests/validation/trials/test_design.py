"""What the trials reach."""

from math import inf

import pytest

from validation import Model
from validation.models.scope import Scope
from validation.models.trees import ModelTrees
from validation.trials.design import Design


def trials(constants, **changes):
    stated = {"parameter": "theta", "pdf": "exp(-x/theta)/theta", "survival": "exp(-x/theta)", "prior": "1"} | changes
    scope = Scope(Model(**stated), constants, {})
    design, used = Design(ModelTrees.of(scope), scope, seed=3), frozenset(constants)
    return [*design.ordinary(used), *design.wide(used, [])]


@pytest.mark.parametrize(
    ("censoring", "no_failure", "no_survivor"),
    [("none", False, True), ("type-II", False, True), ("type-I", True, True), ("random", True, True)],
)
def test_the_corners_that_the_test_allows(censoring, no_failure, no_survivor):
    data = [trial.data for trial in trials({}, censoring=censoring)]
    assert (any(not one.failures for one in data), any(not one.censored for one in data)) == (no_failure, no_survivor)
    assert {1, 300} <= {one.units for one in data}


@pytest.mark.parametrize("size", [3e-7, 4e4, 2e40])
def test_times_fall_near_any_constant_and_on_both_sides(size):
    times = [time / size for trial in trials({"t": size}) for time in trial.data.times]
    assert any(0.1 < time < 1 for time in times)
    assert any(1 < time < 10 for time in times)


def test_the_priors_own_scale_is_reached():
    assert any(1e30 < trial.truth < 1e32 for trial in trials({}, prior="theta^-4 * exp(-3e15*1e16/theta)"))


def test_data_come_from_both_sides_of_a_bound():
    means = [trial.data.times.mean() for trial in trials({"lo": 5e5}, parameter_range=("lo", inf))]
    assert min(means) < 1e4 < 1e7 < max(means)
