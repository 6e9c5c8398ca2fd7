import numpy as np
import pytest

from mcmc_models import LifeModel
from mcmc_models.observations import observations

TIMES, FLAGS = np.array([410, 655, 720, 980]), np.array([1, 1, 1, 0])


@pytest.mark.parametrize(
    "given",
    [(TIMES[:, None], FLAGS), (TIMES, FLAGS[:, None]), (TIMES, FLAGS, FLAGS[:, None]), ([410], FLAGS), (TIMES, [1, 0])],
)
def test_arrays_are_not_broadcast_into_more_units(given):
    with pytest.raises(ValueError, match=r"one-dimensional|one for each"):
        LifeModel(*given)


def test_ties_are_pooled_and_rows_that_say_nothing_left_out():
    rows = observations([3, 1, 3, 0, 3, 2], [0, 1, 1, 0, 0, 1], [1, 1, 2, 9, 4, 0])
    assert rows.T.tolist() == [[1, 1, 1, 0], [3, 1, 2, 0], [3, 0, 5, 0]]


def test_only_units_that_entered_together_are_pooled():
    rows = observations([3, 3, 3, 2], [1, 1, 1, 0], 1, [1, 0, 1, 2])
    assert rows.T.tolist() == [[3, 1, 1, 0], [3, 1, 2, 1]]
