import numpy as np
import pytest
from scipy import stats

from validation.decisions import losses
from validation.decisions.intervals import shortest_interval
from validation.quadrature import summaries
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Divergent
from validation.quadrature.ranges import Range


def numeric(law):
    return NumericDistribution(lambda x: law.logpdf(x.value) + 5, Range(*law.support()))


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(0.3),
        stats.invgamma(2.2),
        stats.beta(0.6, 4),
        stats.norm(-300, 0.1),
        stats.laplace(1),
        stats.pareto(3),
        stats.triang(0.3),
    ],
    ids=lambda law: law.dist.name,
)
def test_scipys_distributions_are_recovered_from_their_density(law):
    found, probabilities = numeric(law), np.array([1e-4, 0.3, 0.975])
    assert found.log_total == pytest.approx(5, abs=1e-9)
    assert float(summaries.mean(found)) == pytest.approx(law.mean(), rel=1e-9)
    assert float(summaries.variance(found)) == pytest.approx(law.var(), rel=1e-8)
    assert found.ppf(probabilities) == pytest.approx(law.ppf(probabilities), rel=1e-8)
    assert found.cdf(law.ppf(probabilities)) == pytest.approx(probabilities, rel=1e-8)


@pytest.mark.parametrize("shape", [0.9, 1.0])
def test_an_infinite_mean_is_recognised_even_at_the_border(shape):
    with pytest.raises(Divergent):
        summaries.mean(numeric(stats.invgamma(shape)))


def test_a_barely_finite_mean_is_found():
    assert float(summaries.mean(numeric(stats.invgamma(1.01)))) == pytest.approx(100, rel=1e-8)


def test_a_quantile_beyond_floating_point_is_the_end_of_the_range_from_either_side():
    law = stats.gamma(0.01)  # a twentieth of it lies below 1e-130
    found = numeric(law)
    assert found.ppf(0.025) == found.isf(0.975) == 0
    assert found.isf(0.5) == pytest.approx(law.median(), rel=1e-7)
    assert found.roughly_expect(lambda theta: (-theta).exp()) == pytest.approx(2**-0.01)


def test_a_tail_so_low_that_rounding_hides_its_slope_is_not_taken_for_infinite():
    found = NumericDistribution(lambda x: -30 * x.value - 1e20 * np.exp(-30 * x.value), Range(0.5, 3))
    assert found.median == pytest.approx(np.log(1e20 / np.log(2)) / 30)


def test_an_improper_density_is_recognised():
    with pytest.raises(Divergent):
        NumericDistribution(lambda x: -x.log - x.value)


@pytest.mark.parametrize(
    "decision",
    [
        losses.WeightedSquare(-2),
        losses.Entropy(1.5),
        losses.Precautionary(),
        losses.Linex(-0.4),
        losses.Absolute(),
    ],
)
def test_each_rule_minimises_its_loss(decision):
    posterior = numeric(stats.gamma(5))
    best = float(summaries.estimate(posterior, decision))
    less, at, more = (posterior.enclose(lambda t, a=best * f: decision.loss(a, t)) for f in (0.9999, 1, 1.0001))
    assert less > at < more


def test_the_shortest_interval_may_touch_either_edge():
    assert shortest_interval(stats.expon(), 0.9) == (0, pytest.approx(np.log(10)))
    assert shortest_interval(stats.beta(2, 1), 0.75) == (pytest.approx(0.5), 1)
    assert shortest_interval(stats.norm(), 0.95) == pytest.approx((-1.959964, 1.959964))


def test_a_symmetric_density_has_its_equal_tailed_interval_as_the_shortest():
    for centre in np.linspace(-2, 2, 40):
        law = stats.norm(centre, 0.5)
        assert shortest_interval(numeric(law), 0.95) == pytest.approx(law.interval(0.95), abs=1e-9)


@pytest.mark.parametrize("scale", [1e-20, 1, 3e12])
@pytest.mark.parametrize("shape", [0.3, 4, 5000])
def test_the_error_bars_hold_the_true_values(shape, scale):
    found = NumericDistribution(lambda x: (shape - 1) * x.log - (x / scale).value)
    exact = {
        losses.WeightedSquare(0): shape * scale,
        losses.Precautionary(): np.sqrt(shape * (shape + 1)) * scale,
        losses.Linex(1e-9 / scale): shape * np.log1p(1e-9) * 1e9 * scale,
        losses.Linex(1e6 / scale): shape * np.log1p(1e6) * 1e-6 * scale,
        losses.Absolute(): stats.gamma(shape).median() * scale,
    }
    for decision, value in exact.items():
        ball = summaries.estimate(found, decision)
        assert (ball.contains(value), ball.rad() < 1e-8 * value) == (True, True)
