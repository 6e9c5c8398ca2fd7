import numpy as np
import pytest
from scipy import stats

from mcmc_models import LifeModel, compiling, lean_wrapper, sample
from mcmc_models.compiling import compile_structure
from mcmc_models.libraries import az, nutpie, pm
from mcmc_models.sampling import Sampler

TIMES = np.array([1.0, 2.0, 3.0])


@pytest.mark.parametrize("unit", [1e-9, 1, 1e4, 1e9])
def test_chains_start_and_sample_in_any_unit(unit):
    draws = sample(LifeModel(TIMES * unit, parameter="rate"), seed=1)
    assert not draws.diverging.any()
    assert np.mean(draws.values["rate"]) * unit**2 == pytest.approx(3 / 14, rel=0.04)


def test_the_log_density_is_scipys_up_to_a_constant():
    model = LifeModel([1, 2, 2], [1, 1, 0], [1, 3, 2], family="weibull:1.5", prior=["gamma:2,3", "power:0.5"]).to_pymc()
    both = model.compile_fn([model.logp(), *model.replace_rvs_by_values([model["scale"]])], mode="FAST_COMPILE")
    gaps = []
    for z in (-1.0, 0.0, 2.0):
        logp, scale = both({"scale_standardised": np.array(z)})
        life = stats.weibull_min(1.5, scale=scale)
        prior = stats.gamma(2, scale=1 / 3).logpdf(scale) - 0.5 * np.log(scale)
        gaps.append(logp - (life.logpdf(1) + 3 * life.logpdf(2) + 2 * life.logsf(2) + prior + np.log(scale)))
    assert np.ptp(gaps) < 1e-12


def test_the_truncated_likelihood_is_scipys_up_to_a_constant():
    times, failed, entries = np.array([1, 2, 2, 2.5]), np.array([1, 1, 0, 0]), np.array([0, 1.9, 0.4, 0])
    model = LifeModel(times, failed, entries=entries, family="weibull:1.5", censor_prior="jeffreys")
    scales = np.array([[0.8], [1.5], [4.0]])

    def by_scipy(shape, scale, events):
        life = stats.truncweibull_min(shape, entries / scale, np.inf, scale=scale)
        return np.where(events, life.logpdf(times), life.logsf(times)).sum(axis=-1)

    ours = model.log_likelihood(np, [scales, scales[::-1]], model.inputs())
    assert np.ptp(ours - by_scipy(1.5, scales, failed) - by_scipy(2, scales[::-1], 1 - failed)) < 1e-10


def test_truncated_models_share_a_compilation_of_their_own():
    late, other = LifeModel(TIMES, entries=0.5), LifeModel([4, 5], entries=[0, 1], family="exponential")
    assert late.structure == other.structure != LifeModel(TIMES).structure
    assert LifeModel(TIMES, entries=[0, 0, 0]).structure == LifeModel(TIMES).structure


@pytest.mark.parametrize(
    "options",
    [{"entries": one} for one in (-1, 1, 4, np.nan, [0, 0])] + [{"entries": 0.5, "family": "burr-x:1"}],
)
def test_entries_that_cannot_be_taken_are_refused(options):
    with pytest.raises(ValueError, match=r"Each entry|one for each|no entry times"):
        LifeModel(TIMES, **options)


def test_a_user_can_hand_the_model_to_pm_sample():
    model = LifeModel(TIMES * 1e4, parameter="rate").to_pymc()
    trace = pm.sample(
        1000, tune=500, chains=2, cores=1, model=model, random_seed=1, progressbar=False, nuts_sampler="pymc"
    )
    assert float(trace.posterior["rate"].mean()) == pytest.approx(3 / 14e8, rel=0.1)


def test_a_model_gives_each_draws_survival_and_takes_other_names():
    model, sigmas = LifeModel(TIMES), np.array([1.0, 2.5])
    assert model.survival({"sigma": sigmas}, 2) == pytest.approx(stats.rayleigh(scale=sigmas).sf(2))
    assert "spread" in model.to_pymc(names=["spread"]).named_vars


def test_results_open_in_arviz():
    summary = az.summary(sample(LifeModel(TIMES), draws=1000).to_arviz())
    assert list(summary.index) == ["sigma"]


def test_one_compilation_serves_every_parameter_prior_and_size():
    other = LifeModel(np.arange(1, 30), family="weibull:3", parameter="rate", prior=["gamma:2,1", "exponential:1"])
    assert compile_structure(other) is compile_structure(LifeModel(TIMES))


def test_the_lean_wrapper_is_in_use():
    assert lean_wrapper.fits_installed_nutpie(), "Runs are slow: compare lean_wrapper.py with this nutpie's own."


def test_a_release_of_nutpie_that_is_not_known_samples_through_its_own_wrapper(monkeypatch):
    monkeypatch.setattr(nutpie, "__version__", "99.0.0")
    monkeypatch.setattr(lean_wrapper, "wrap", None)
    monkeypatch.setattr(compiling, "_compiled", {})
    for times in (TIMES, 10 * np.tile(TIMES, 3)):
        rate = sample(LifeModel(times, parameter="rate")).values["rate"]
        assert rate.mean() == pytest.approx(1 / np.mean(times**2), rel=0.04)


def test_the_seed_alone_fixes_the_draws():
    one, two, other = (
        Sampler(LifeModel(TIMES), cores=cores).draw(500, seed=seed) for cores, seed in ((1, 5), (2, 5), (2, 6))
    )
    assert np.array_equal(one.values["sigma"], two.values["sigma"])
    assert not np.array_equal(one.values["sigma"], other.values["sigma"])


@pytest.mark.parametrize(
    "options", [{"family": "gumbel"}, {"parameter": "x"}, {"prior": "gamma:1"}, {"failed": [1, 2, 1]}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=r"Unknown|no parameter|constants|flags"):
        LifeModel(TIMES, **options)


@pytest.mark.parametrize(("index", "expected"), [(0, 2.0 + 0.5 * 3), (1, -1.0 + 0.25 * 3)])
def test_one_parameter_is_found_from_its_standardised_value(index, expected):
    model = LifeModel([410, 655, 980], failed=[1, 1, 0], censor_prior="jeffreys")
    inputs = model.inputs_with_start() | {"start": np.array([[2.0, 0.5], [-1.0, 0.25]])}
    assert model.parameter_at(np, index, 3.0, inputs) == pytest.approx((np.exp(expected), expected))


def test_the_standardised_value_zero_is_the_peak():
    """Under the prior 1/rate, the density of an exponential rate's logarithm peaks at failures over total time."""
    model = LifeModel([1, 2, 5], family="exponential", parameter="rate")
    assert model.parameter_at(np, 0, 0.0, model.inputs_with_start())[0] == pytest.approx(3 / 8, rel=0.02)
