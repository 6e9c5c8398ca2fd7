"""Every closed form to 1e-10, from one failure to a million and for times from 1e-9 to 1e9."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import analytic
from analytic import DoesNotExist, LifeData, priors
from tests.analytic.naive import Naive, mp

pytestmark = pytest.mark.no_pymc

MODELS = [("rayleigh", name, 2) for name in ("sigma", "scale", "mean-square", "rate")]
MODELS += [("weibull", "scale", 1), ("weibull", "scale", 3.3), ("weibull", "rate", 0.7), ("burr-x", "shape", 0.8)]

settings_of_a_test = given(
    model=st.sampled_from(MODELS),
    failures=st.sampled_from([1, 2, 3, 7, 40, 1000, 30_000, 1_000_000]),
    unit=st.integers(-9, 9).map(lambda power: 10.0**power),
    informed=st.booleans(),
)


def build(model, failures, unit, informed):
    name, parameter, constant = model
    if name == "burr-x":
        constant /= unit
        family, data = (
            analytic.BurrX(constant),
            LifeData([0.9 * unit, 1.7 * unit], counts=[failures - failures // 3, failures // 3]),
        )
    else:
        family = analytic.Rayleigh(parameter) if name == "rayleigh" else analytic.Weibull(constant, parameter)
        data = LifeData([0.9 * unit, 1.7 * unit, 2 * unit], [1, 1, 0], [failures - failures // 3, failures // 3, 2])
    size = analytic.mle(data, family)
    prior, log_prior = priors.jeffreys(), lambda theta: -mp.log(theta)
    if informed and family.power == 1:
        prior, log_prior = priors.gamma(shape=2.5, rate=3 / size), lambda t: 1.5 * mp.log(t) - 3 / size * t
    elif informed and family.power == -1:
        prior, log_prior = priors.inverse_gamma(shape=2.5, scale=size), lambda t: -3.5 * mp.log(t) - size / t
    elif informed and family.power == -0.5:
        prior, log_prior = priors.srig(a=1.25, b=size**2), lambda t: -3.5 * mp.log(t) - size**2 / t**2
    exact = analytic.posterior(data, family, prior)
    return exact, Naive(name, parameter, constant, data, log_prior, size, abs(family.power) / math.sqrt(failures))


def close(reference):
    return pytest.approx(float(reference), rel=1e-10, abs=0)


def if_it_exists(compute):
    try:
        return [compute()]
    except DoesNotExist:
        return []


@settings(max_examples=10)
@settings_of_a_test
@example(MODELS[0], 1_000_000, 1e9, False)
@example(MODELS[5], 1_000_000, 1e-9, False)
@example(MODELS[2], 1, 1e-9, False)
def test_density_quantiles_and_intervals(model, failures, unit, informed):
    exact, naive = build(model, failures, unit, informed)
    for p in (1e-7, 0.3):
        lower, upper = exact.ppf(p), exact.isf(p)
        assert exact.pdf(lower) == close(naive.pdf(lower))
        assert exact.cdf(lower) == close(below := naive.cdf(lower))
        assert exact.sf(upper) == close(above := naive.sf(upper))
        assert lower == close(lower + (p - below) / naive.pdf(lower))
        assert upper == close(upper - (p - above) / naive.pdf(upper))
    lower, upper = exact.hpd(0.9)
    assert close(naive.sf(upper) + (naive.cdf(lower) if lower else 0)) == 0.1
    if lower:
        assert naive.pdf(lower) == close(naive.pdf(upper))
        mode = mp.mpf(exact.mode())
        assert naive.pdf(mode * (1 - 2e-10)) < naive.pdf(mode) > naive.pdf(mode * (1 + 2e-10))
    else:
        assert naive.pdf(upper / 1000) > naive.pdf(upper / 2) > naive.pdf(upper)


@settings(max_examples=6)
@settings_of_a_test
@example(MODELS[0], 1, 1.0, False)
@example(MODELS[0], 1_000_000, 1e9, True)
@example(MODELS[5], 1_000_000, 1e-9, False)
def test_each_estimate_minimises_its_loss_at_the_stated_risk(model, failures, unit, informed):
    exact, naive = build(model, failures, unit, informed)
    k = 0.7 / exact.median()
    definitions = {
        analytic.Squared(): lambda a, t: (a - t) ** 2,
        analytic.Quadratic(): lambda a, t: ((a - t) / t) ** 2,
        analytic.AlBayyati(0.5): lambda a, t: t**0.5 * (a - t) ** 2,
        analytic.Entropy(-1.5): lambda a, t: (a / t) ** -1.5 + 1.5 * mp.log(a / t) - 1,
        analytic.Precautionary(): lambda a, t: (a - t) ** 2 / a,
        analytic.Linex(k): lambda a, t: mp.expm1(k * (a - t)) - k * (a - t),
        analytic.Linex(k * 1e-6): lambda a, t: mp.expm1(k * 1e-6 * (a - t)) - k * 1e-6 * (a - t),
    }
    for loss, function in definitions.items():
        for risk in if_it_exists(lambda loss=loss: exact.risk(loss)):
            best = mp.mpf(exact.estimate(loss))
            step = best * 1e-6
            less, at, more = (
                naive.expect(lambda t, a=a, f=function: f(a, t)) for a in (best - step, best, best + step)
            )
            assert risk == close(at), loss
            assert best == close(best - step * (more - less) / (2 * (more - 2 * at + less))), loss
    for risk in if_it_exists(lambda: exact.risk(analytic.Absolute())):
        assert risk == close(naive.expect(lambda t: abs(t - exact.median()), exact.median()))
    for variance in if_it_exists(exact.var):
        mean = naive.expect(lambda t: t)
        assert (exact.mean(), variance) == (close(mean), close(naive.expect(lambda t, mean=mean: (t - mean) ** 2)))


@settings(max_examples=15)
@settings_of_a_test
@example(MODELS[-1], 3, 1e-9, False)
def test_predictions_reliability_and_hazard(model, failures, unit, informed):
    exact, naive = build(model, failures, unit, informed)
    life, t = exact.predictive(), 1.3 * unit
    assert life.sf(t) == close(survival := naive.expect(lambda theta: naive.survival(theta, t)))
    assert life.cdf(t) == close(1 - survival)
    assert exact.reliability(t).mean() == close(survival)
    assert life.pdf(t) == close(naive.expect(lambda theta: naive.density(theta, t)))
    assert exact.hazard(t).mean() == close(
        naive.expect(lambda theta: naive.density(theta, t) / naive.survival(theta, t))
    )
    assert close(naive.expect(lambda theta: naive.survival(theta, life.ppf(0.1)))) == 0.9
    ends = [mp.mpf(end) for end in exact.equal_tailed(0.9)]
    assert list(exact.reliability(t).equal_tailed(0.9)) == [
        close(x) for x in sorted(naive.survival(end, t) for end in ends)
    ]
    assert close(naive.survival(mp.mpf(exact.median()), exact.b_life(0.1).median())) == 0.9


def test_linex_follows_its_integrand_far_into_the_tail():
    data = LifeData([20_000.0, 30_000.0], counts=5)
    exact = analytic.posterior(data, analytic.Rayleigh())
    best = exact.estimate(analytic.Linex(1))
    log_kernel = lambda sigma: -21 * mp.log(sigma) - 6.5e9 / (2 * sigma**2)  # noqa: E731
    tilted = mp.quad(lambda s: mp.exp(log_kernel(s) - s + 3000), mp.linspace(1200, 2600, 29))
    total = mp.quad(lambda s: mp.exp(log_kernel(s) + 220), [4000, 10_000, 15_000, 20_000, 40_000, 1e5, 1e6])
    assert best == close(3000 - 220 - mp.log(tilted / total))
