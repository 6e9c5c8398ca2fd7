import numpy as np
import pytest

import analytic
from analytic import DoesNotExist, ImproperPosterior, InvalidInput, LifeData, NoClosedForm, Rayleigh, posterior, priors

ONE_IN_FIVE = LifeData.type_ii([2.0], units=5)
UNFAILED = LifeData.type_i([], units=4, stop_time=1)


def test_one_failure_gives_a_median_but_no_mean_square():
    result = posterior(ONE_IN_FIVE, Rayleigh("mean-square"))
    assert result.median() == pytest.approx(20 / np.log(2))
    with pytest.raises(DoesNotExist, match="shape above 1"):
        result.mean()


@pytest.mark.parametrize(
    "loss", [analytic.Linex(-0.1), analytic.Precautionary(), analytic.Entropy(-2), analytic.AlBayyati(1)]
)
def test_an_estimator_that_needs_a_missing_moment_says_so(loss):
    with pytest.raises(DoesNotExist, match="infinite"):
        posterior(ONE_IN_FIVE, Rayleigh()).estimate(loss)


def test_linex_for_a_rate_stops_at_the_exposure():
    result = posterior(ONE_IN_FIVE, Rayleigh("rate"))
    assert result.estimate(analytic.Linex(-19.9)) > result.mean()
    with pytest.raises(DoesNotExist, match="above -20"):
        result.estimate(analytic.Linex(-20))


def test_no_failures_need_a_proper_prior():
    with pytest.raises(ImproperPosterior, match="proper prior"):
        posterior(UNFAILED, Rayleigh())
    with pytest.raises(DoesNotExist):
        analytic.mle(UNFAILED, Rayleigh())
    assert posterior(UNFAILED, Rayleigh("rate"), priors.exponential(rate=1)).hpd() == (
        0,
        pytest.approx(-np.log(0.05) / 5),
    )


def test_what_has_no_closed_form_names_what_does():
    with pytest.raises(NoClosedForm, match="srig"):
        posterior(ONE_IN_FIVE, Rayleigh(), priors.gamma(shape=2, rate=1))
    with pytest.raises(NoClosedForm, match="Complete Burr X"):
        posterior(ONE_IN_FIVE, analytic.BurrX())


@pytest.mark.parametrize(
    "bad",
    [
        lambda: LifeData([1, -1]),
        lambda: LifeData([0]),
        lambda: LifeData([1, np.nan]),
        lambda: LifeData([1, 2], [1, 2]),
        lambda: LifeData([1, 2], counts=[1]),
        lambda: LifeData([]),
        lambda: LifeData.type_i([3], units=4, stop_time=2),
        lambda: Rayleigh("shape"),
        lambda: priors.gamma(shape=-1, rate=1),
        lambda: analytic.Linex(0),
        lambda: posterior(ONE_IN_FIVE, Rayleigh()).hpd(95),
        lambda: posterior(ONE_IN_FIVE, Rayleigh()).ppf(1.5),
        lambda: posterior(LifeData([1e9]), analytic.BurrX(1)),
        lambda: posterior(LifeData([1e9]), analytic.Weibull(50)),
    ],
)
def test_bad_input_is_refused(bad):
    with pytest.raises(InvalidInput):
        bad()


@pytest.mark.parametrize("family", [Rayleigh(), Rayleigh("rate"), analytic.Weibull(0.5), analytic.BurrX(0.5)])
def test_the_edges_of_the_support_give_no_nan(family):
    result = posterior(LifeData([1, 2, 3]), family)
    for one in (result, result.predictive()):
        assert one.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
        assert one.ppf([0, 1]).tolist() == [0, np.inf]
        assert not np.isnan(one.pdf([-1, 0, 1e-300, 1e300, np.inf])).any()
