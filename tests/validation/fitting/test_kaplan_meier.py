import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from analytic import LifeData, Rayleigh, posterior, priors
from validation import datasets, plots
from validation.fitting.kaplan_meier import kaplan_meier


def test_data_from_new_give_scipys_estimate():
    data = datasets.leukaemia_remissions()
    (whole,) = kaplan_meier(data, 400)
    by_scipy = stats.ecdf(stats.CensoredData.right_censored(data.times, ~data.failed)).sf
    assert (whole.start, whole.end) == (0, data.times.max())
    assert whole.after == pytest.approx(by_scipy.evaluate(whole.times))


def test_splitting_a_life_into_a_survivor_and_a_late_entry_changes_nothing():
    data = datasets.leukaemia_remissions()
    cuts = np.floor(data.times / 2)
    split = LifeData(np.r_[cuts, data.times], np.r_[0 * cuts, data.failed], entries=np.r_[0 * cuts, cuts])
    (whole,), (joined,) = kaplan_meier(data, 400), kaplan_meier(split, 400)
    assert joined.after == pytest.approx(whole.after)


def test_a_unit_is_at_risk_only_after_its_entry_and_the_estimate_restarts_after_a_gap_or_a_zero():
    data = LifeData([2, 3, 4, 5, 8, 9], [1, 1, 1, 0, 1, 0], entries=[1, 1, 2, 4, 6, 7])
    found = [(one.start, one.end, one.after.tolist()) for one in kaplan_meier(data, 400)]
    assert found == [(1, 4, [1 / 2, 1 / 4, 0]), (4, 5, []), (6, 9, [1 / 2])]


def test_the_plots_follow_the_true_curve_although_no_unit_was_seen_from_new():
    rng = np.random.default_rng(0)
    lives, entries = rng.rayleigh(1, 40_000), rng.choice([0.8, 1.2], 40_000)
    data = LifeData(lives[lives > entries], entries=entries[lives > entries])
    fitted = posterior(data, Rayleigh())
    ages, heights = plots.survival(data, fitted, ax=Figure().subplots()).lines[-1].get_data()
    assert heights == pytest.approx(stats.rayleigh.sf(ages), abs=0.02)
    ages, hazards = plots.probability(data, fitted, ax=Figure().subplots()).lines[-1].get_data()
    assert hazards[:-5] == pytest.approx(-stats.rayleigh.logsf(ages[:-5]), rel=0.1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plot", [plots.survival, plots.probability])
@pytest.mark.parametrize("data", [LifeData(5, False, entries=5), LifeData([5, 6], entries=[5 - 1e-9, 6 - 1e-9])])
def test_data_with_little_or_no_exposure_can_be_plotted(plot, data):
    plot(data, posterior(data, Rayleigh(), priors.srig(a=2, b=1e-3)), ax=Figure().subplots())
