"""The weights undo the distortion, in the bulk and far into the tails."""

import numpy as np
import pytest
from scipy import stats

from validation import Model
from validation.models.plans import Sizes
from validation.models.scope import Scope
from validation.models.trees import ModelTrees
from validation.studies.drawing import drawn
from validation.studies.setting import Setting


def chances(statistic, sizes, **plan):
    model = Model(parameter="r", pdf="r*exp(-r*x)", survival="exp(-r*x)", **plan)
    groups = drawn(Setting(ModelTrees.of(Scope(model, {}, {})), (("r", 1.0),), sizes), 40_000, 5)
    values = np.concatenate([statistic(one.given) * np.ones(len(one.weights)) for one in groups])
    weights = np.concatenate([one.weights for one in groups])
    assert weights.sum() == pytest.approx(40_000, rel=0.03)
    return lambda limit: weights @ (values <= limit) / weights.sum()


@pytest.mark.parametrize(
    ("censoring", "sizes"),
    [("none", Sizes(4, (0,) * 4)), ("type-II", Sizes(30, (0,) * 4)), ("progressive", Sizes(9, (3, 0, 2, 0)))],
)
def test_the_total_time_on_test_is_gamma(censoring, sizes):
    below = chances(lambda given: given["x"].sum(axis=1) + given["xc"].sum(axis=1), sizes, censoring=censoring)
    for chance in (0.5, 1e-3, 1e-9):
        assert below(stats.gamma.ppf(chance, 4)) == pytest.approx(chance, rel=0.2)


def test_times_that_lie_close_together_are_reached():
    below = chances(lambda given: np.ptp(given["x"], axis=1), Sizes(5, (0,) * 5))
    assert below(0.005) == pytest.approx((1 - np.exp(-0.005)) ** 4, rel=0.3)


def test_the_failures_of_a_stopped_test_are_binomial():
    below = chances(lambda given: given["d"].item(), Sizes(20, (0,) * 20), censoring="type-I", stop_time=1)
    for count in (0, 3, 12):
        assert below(count) == pytest.approx(stats.binom.cdf(count, 20, 1 - np.exp(-1)), rel=0.25)
