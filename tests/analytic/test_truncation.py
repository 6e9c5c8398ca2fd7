import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import analytic
from analytic import BurrX, Exponential, LifeData, Rayleigh, Weibull, mle, posterior, priors

PUMPS = LifeData([410, 655, 720, 980, 1100], [1, 1, 0, 1, 1], entries=[300, 500, 600, 800, 900])


def rows(data):
    return np.column_stack([data.entries, data.times, data.failed, data.counts]).tolist()


def test_the_known_maximum_likelihood_estimate():
    assert mle(PUMPS, Rayleigh()) == pytest.approx(376.82, abs=0.005)


@pytest.mark.parametrize("shape", [0.5, 1, 3.5])
def test_the_posteriors_quantiles_are_those_of_scipys_truncated_densities(shape):
    def density(scale):
        life = stats.truncweibull_min(shape, PUMPS.entries / scale, np.inf, scale=scale)
        return np.where(PUMPS.failed, life.pdf(PUMPS.times), life.sf(PUMPS.times)).prod(axis=-1) / scale[:, 0] ** 4

    family = Weibull(shape)
    exact = posterior(PUMPS, family, priors.power(4))
    # Beyond these quantiles SciPy's normalising constant underflows.
    ends = exact.ppf(np.array([0.01, 0.5, 0.99]))
    lower, upper = (
        integrate.fixed_quad(lambda u: density(np.exp(u)[:, None]) * np.exp(u), *np.log(part), n=60)[0]
        for part in (ends[:2], ends[1:])
    )
    assert lower == pytest.approx(upper, rel=1e-10, abs=0)


@pytest.mark.parametrize("shape", [0.02, 1, 2, 7.3])
@pytest.mark.parametrize("time", [1e-9, 3.7, 1e9])
@pytest.mark.parametrize("ratio", [1e-200, 0.3, 0.5, 0.9, 1 - 1e-9, 1 - 3e-16])
def test_the_exposure_keeps_its_digits_however_close_the_entry(shape, time, ratio):
    entry = ratio * time
    with mpmath.workdps(60):
        right = float(mpmath.mpf(time) ** shape - mpmath.mpf(entry) ** shape)
    assert Weibull(shape).total_exposure(LifeData(time, entries=entry)) == pytest.approx(right, rel=1e-13, abs=0)


@pytest.mark.filterwarnings("error")
def test_a_survivor_that_left_as_it_entered_adds_nothing_even_where_its_exposure_overflows():
    more = LifeData([3, 4, 1e200], [1, 0, 0], entries=[1, 0, 1e200])
    less = LifeData([3, 4], [1, 0], entries=[1, 0])
    assert posterior(more, Rayleigh()) == posterior(less, Rayleigh())
    assert posterior(more.flipped(), Rayleigh()) == posterior(less.flipped(), Rayleigh())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("time", [1e200, 1e-200])
def test_an_exposure_beyond_floating_point_is_refused(time):
    with pytest.raises(analytic.InvalidInput, match="another time unit"):
        posterior(LifeData(time, entries=time / 2), Rayleigh())


def test_without_exposure_the_posterior_is_the_prior_or_is_refused():
    unseen = LifeData([5, 7], False, entries=[5, 7])
    assert posterior(unseen, Exponential("rate"), priors.gamma(shape=3, rate=2)).mean() == pytest.approx(1.5)
    for prior in (priors.jeffreys(), priors.uniform()):
        with pytest.raises(analytic.ImproperPosterior, match="no unit ran for any time while it was observed"):
            posterior(unseen, Exponential("rate"), prior)


@pytest.mark.parametrize("method", [posterior, mle, analytic.mle_variance])
def test_burr_x_refuses_entries(method):
    with pytest.raises(analytic.InvalidInput, match=r"cannot take entry times.*Use the Rayleigh"):
        method(LifeData([1, 2], entries=[0, 1]), BurrX())


def test_rows_keep_their_entries():
    data = LifeData([3, 2, 3, 3, 9], [1, 0, 1, 1, 1], [1, 1, 2, 4, 0], [1, 1, 0, 1, 8])
    assert (data.truncated, data.entered_late) == (True, 6)
    assert rows(data.merged()) == [[1, 2, 0, 1], [0, 3, 1, 2], [1, 3, 1, 5]]
    assert rows(data.merged().flipped()) == [[1, 2, 1, 1], [0, 3, 0, 2], [1, 3, 0, 5]]
    assert rows(data.with_survivors(10)) == [*rows(data), [0, 3, 0, 2]]
    assert not LifeData([3, 9], counts=[1, 0], entries=[0, 8]).truncated


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([0, -1], "Row 2 .* not negative"),
        ([np.nan, 0], "Row 1 .* finite"),
        ([0, 2.000000001], "entry 2.000000001 and time 2, but a unit cannot enter after"),
        ([1, 0], "a failure must come after its entry"),
        ([0, 0, 0], "one for each"),
    ],
)
def test_impossible_entries_are_refused(entries, message):
    with pytest.raises(analytic.InvalidInput, match=message):
        LifeData([1, 2], [1, 0], entries=entries)
