import numpy as np
import pytest
from scipy import stats

from analytic import LifeData
from validation import datasets
from validation.fitting.kaplan_meier import kaplan_meier
from validation.fitting.risk_sets import risk_sets
from validation.fitting.turnbull import turnbull

pytestmark = [pytest.mark.no_pymc, pytest.mark.filterwarnings("error")]


def test_a_hand_worked_example():
    # The innermost intervals are (0, 1], (2, 3] and (4, inf), and the likelihood is p (p + q)^2 q r^4.
    # So p = q = 1/4.
    data = LifeData([1, 3, 3.5, 4], [1, 1, 1, 0], [1, 2, 1, 4], last_ok=[0, 0, 2, 4])
    (whole,) = kaplan_meier(data, 400)
    assert (whole.start, whole.end, whole.times.tolist()) == (0, 4, [1, 3])
    assert whole.after == pytest.approx([3 / 4, 1 / 2], abs=1e-5)


def test_one_inspection_of_each_unit_gives_the_pooled_shares_of_failures():
    # 1/4, 3/4, 1/4 and 4/4 had failed, and the two out of order are pooled.
    data = LifeData([1, 2, 3, 4, 1, 2, 3], [1, 1, 1, 1, 0, 0, 0], [1, 3, 1, 4, 3, 1, 3], last_ok=0)
    (whole,) = kaplan_meier(data, 400)
    assert whole.times.tolist() == [1, 2, 4]
    assert whole.after == pytest.approx([3 / 4, 1 / 2, 0], abs=1e-5)


@pytest.mark.parametrize(
    "data",
    [datasets.leukaemia_remissions(), LifeData([2, 3, 4, 5, 8, 9], [1, 1, 1, 0, 1, 0], 2, [1, 1, 2, 4, 6, 7])],
)
def test_exact_data_give_the_kaplan_meier_estimate(data):
    assert np.array(turnbull(data)) == pytest.approx(np.array(risk_sets(data)), abs=1e-4)


def test_the_curve_ends_where_it_reaches_zero():
    (whole,) = kaplan_meier(LifeData([5, 9], last_ok=[0, 2]), 400)
    assert (whole.end, whole.times.tolist(), whole.after.tolist()) == (5, [5], [0])


def test_late_entries_and_uneven_inspections_give_the_true_curve():
    rng = np.random.default_rng(0)
    lives, entries = rng.rayleigh(1, 6000), rng.choice([0, 1], 6000) * rng.uniform(0, 1.5, 6000)
    lives, entries = lives[lives > entries], entries[lives > entries]
    visits = entries[:, None] + np.cumsum(rng.uniform(0.05, 0.5, (len(lives), 8)), axis=1)
    last_ok = np.where(visits < lives[:, None], visits, entries[:, None]).max(axis=1)
    found = np.where(visits >= lives[:, None], visits, np.inf).min(axis=1)
    failed = np.isfinite(found)
    first = kaplan_meier(LifeData(np.where(failed, found, last_ok), failed, 1, entries, last_ok), 400)[0]
    assert first.times[-1] > 3
    assert (first.before + first.after) / 2 == pytest.approx(stats.rayleigh.sf(first.times), abs=0.04)
