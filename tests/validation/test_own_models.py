import numpy as np
import pytest
from scipy import signal, stats

import analytic
from mcmc_models.libraries import az, pm
from validation import assert_agrees, compare_draws, crosscheck
from validation.comparing.mixing import effective_size, normal_scores, r_hat

GAMMA = stats.gamma(12, scale=1 / 7)


def independent(law, seed=0, shape=(4, 5000)):
    return law.rvs(size=shape, random_state=np.random.default_rng(seed))


def correlated(law, memory, seed=0, shape=(4, 5000)):
    noise = np.random.default_rng(seed).normal(size=(shape[0], shape[1] + 500))
    return law.ppf(stats.norm.cdf(signal.lfilter([(1 - memory**2) ** 0.5], [1, -memory], noise)[:, 500:]))


@pytest.mark.parametrize(
    "law",
    [
        GAMMA,
        stats.gamma(0.5),
        stats.expon(),
        stats.gamma(1.05),
        stats.invgamma(3),
        stats.invgamma(5, scale=1e-20),
        stats.norm(-1e6, 3),
        stats.uniform(),
        stats.beta(0.5, 0.5),
        stats.beta(5, 1),
        stats.lognorm(1),
        stats.t(4),
        stats.pareto(6),
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
def test_right_draws_agree(law):
    assert {compare_draws(correlated(law, 0.5, seed), law).verdict for seed in range(10)} == {"agree"}


@pytest.mark.parametrize(
    "wrong", [stats.gamma(12.5, scale=1 / 7), stats.gamma(12, scale=7), stats.norm(12 / 7, 12**0.5 / 7)]
)
def test_wrong_draws_disagree(wrong):
    assert compare_draws(independent(wrong), GAMMA).verdict == "disagree"


def with_one(draws, value, where):
    draws[where] = value
    return draws


@pytest.mark.parametrize(
    ("draws", "remedy"),
    [
        (np.full((4, 1000), 12 / 7), "never moved"),
        (with_one(independent(GAMMA), 12 / 7, 0), "never moved"),
        (with_one(independent(GAMMA), np.nan, (1, 5)), "NaN"),
        (with_one(independent(GAMMA), np.inf, (1, 5)), "infinite"),
        (np.sort(independent(GAMMA), axis=None).reshape(4, -1), "not mixed"),
        (correlated(GAMMA, 0.995), "longer"),
        (independent(GAMMA, shape=(1, 500)), "four chains"),
        (independent(GAMMA, shape=(5000, 4)), r"(chain, draw)"),
    ],
)
def test_bad_samples_are_inconclusive_and_say_what_to_do(draws, remedy):
    result = compare_draws(draws, GAMMA)
    assert result.verdict == "inconclusive"
    assert remedy in result.note
    assert "agree" not in {one.verdict for one in result.comparisons}


def test_divergences_are_inconclusive():
    assert "diverged" in compare_draws(independent(GAMMA), GAMMA, divergences=3).note


@pytest.mark.parametrize("law", [stats.cauchy(), stats.invgamma(1.5), stats.gengamma(0.4, -2)])
def test_a_law_without_variance_is_judged_by_quantiles_only_on_request(law):
    result = compare_draws(independent(law), law)
    assert result.verdict == "inconclusive"
    assert "moments=False" in result.note
    assert compare_draws(independent(law), law, moments=False).verdict == "agree"
    assert compare_draws(2 * independent(law), law).verdict == "disagree"


def test_other_kinds_of_distribution_are_taken():
    posterior = analytic.posterior(analytic.LifeData([7 / 12], counts=12), analytic.Exponential("rate"))
    assert compare_draws(independent(GAMMA), posterior).verdict == "agree"
    assert compare_draws(independent(stats.norm()), stats.Normal()).verdict == "agree"
    for unusable in (stats.poisson(3), stats.gamma, stats.gamma(-1), 3.0):
        with pytest.raises(analytic.InvalidInput, match="continuous distribution"):
            compare_draws(independent(GAMMA), unusable)


@pytest.mark.parametrize("memory", [-0.3, 0, 0.5, 0.95])
def test_mixing_diagnostics_match_arviz(memory):
    draws = correlated(GAMMA, memory)
    assert effective_size(draws) == pytest.approx(az.ess(draws, method="mean").item(), rel=0.02)
    assert effective_size(normal_scores(draws)) == pytest.approx(az.ess(draws, method="bulk").item(), rel=0.02)
    assert r_hat(normal_scores(draws)) == pytest.approx(az.rhat(draws).item(), abs=1e-3)


def test_a_users_own_model_is_checked():
    with pm.Model() as model:
        theta = pm.Gamma("theta", alpha=9, beta=1)
        pm.Normal("others", shape=2)
        pm.Exponential("lives", lam=theta, observed=[1.0, 2.0, 3.0])
    assert crosscheck(model, {"theta": GAMMA}, seed=1).verdict == "agree"
    with pytest.raises(AssertionError, match=r"theta: mean +1.857"):
        assert_agrees(model, {"theta": stats.gamma(13, scale=1 / 7)})
    with pytest.raises(analytic.InvalidInput, match="it has theta"):
        crosscheck(model, {"rate": GAMMA})


def test_a_funnel_that_diverges_is_inconclusive():
    with pm.Model() as model:
        pm.Normal("x", sigma=pm.math.exp(pm.Normal("v", sigma=5)), shape=9)
    assert crosscheck(model, {"v": stats.norm(0, 5)}, resolution=0.2).verdict == "inconclusive"
