"""Nothing here is compiled: Python evaluates these small graphs sooner than a compiler starts."""

import numpy as np
import pytest
from scipy import integrate, stats

from mcmc_models import LifeModel
from mcmc_models.libraries import az, inference_data, pm, pytensor
from validation import suite
from validation.checking.by_sampling import life_model

pytestmark = [
    pytest.mark.filterwarnings("ignore:The effect of Potentials"),
    pytest.mark.filterwarnings("ignore:The counts are fractional"),
]

# The last failure ties with the survivors.
TIMES, FAILED, COUNTS = np.array([6550, 4100, 9800, 9800.0]), np.array([1, 1, 1, 0]), np.array([2, 1, 1, 3])
ENTRIES = np.array([0, 1000, 9000, 5000.0])
TEST = TIMES, FAILED, COUNTS


@pytest.fixture(autouse=True)
def uncompiled():
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx="", traceback__limit=0):
        yield


def assert_same_density(stated, steps=(-3, -1, 0, 1, 3)):
    """At so many widths from the peak, but for a constant."""
    model, inputs = stated.to_textbook_pymc(), stated.inputs_with_start()
    assert [variable.name for variable in model.free_RVs] == list(stated.parameters)
    assert model.observed_RVs[0].name == "lifetime"
    as_written = pytensor.compile.Mode("py", None)
    logp = pytensor.function(model.value_vars, model.logp(jacobian=False), mode=as_written)
    fast, textbook = [], []
    for step in steps:
        thetas, _ = stated.parameters_at(np, [step, -step / 2][: len(stated.parameters)], inputs)
        rows = {name: np.asarray(array) for name, array in inputs.items()}
        fast.append(stated.log_likelihood(np, thetas, rows) + stated.log_prior(np, thetas, rows))
        with np.errstate(all="ignore"):  # in branches that are not taken
            textbook.append(logp(*np.log(thetas)))
    assert np.ptp(fast) > 0.1
    assert np.ptp(np.subtract(textbook, fast)) < 1e-10 + 1e-14 * np.abs([fast, textbook]).max()


@pytest.mark.parametrize("case", suite(), ids=lambda case: case.name)
def test_every_case_has_the_fast_models_density(case):
    assert_same_density(life_model(case))


BEYOND_THE_SUITE = {
    "exponential scale": LifeModel(*TEST, family="exponential", prior="inverse-gamma:2.5,8.5"),
    "exponential rate": LifeModel(*TEST, family="exponential", parameter="rate", prior="gamma:2.5,8.5"),
    "weibull rate": LifeModel(*TEST, family="weibull:1.5", parameter="rate", prior=["gamma:2,1", "power:3"]),
    "weibull scale, late": LifeModel(*TEST, entries=ENTRIES, family="weibull:0.7", censor_prior="srig:3,1e8"),
    "exponential, late": LifeModel(*TEST, entries=ENTRIES, family="exponential", parameter="rate"),
    "seen for an instant": LifeModel(TIMES, FAILED, entries=TIMES * (1 - 1e-9)),
    "mixed priors": LifeModel(*TEST, prior=["gamma:2,1e-4", "srig:1,1e6", "inverse-gamma:1,50"]),
    "huge counts": LifeModel(TIMES, FAILED, 1e9 * COUNTS, entries=ENTRIES, censor_prior="uniform"),
    "fractional counts": LifeModel(TIMES, FAILED, [0.5, 0, 2.5, 1.25]),
    "no units": LifeModel([], prior="gamma:3,2"),
}


@pytest.mark.parametrize("name", BEYOND_THE_SUITE)
def test_every_option_has_the_fast_models_density(name):
    assert_same_density(BEYOND_THE_SUITE[name])


def mixed_cdf(theta):
    def density(x):
        return x**2 * np.exp(-2 * x) * x**-2 * np.exp(-4 / x)

    return np.array([integrate.quad(density, 0, one)[0] for one in theta]) / integrate.quad(density, 0, np.inf)[0]


@pytest.mark.parametrize(
    ("prior", "shown", "cdf"),
    [
        ("exponential:4", "Exponential", stats.expon(scale=1 / 4).cdf),
        (["exponential:4", "gamma:4,4", "chi-square:4"], "Gamma", stats.gamma(5, scale=1 / 8.5).cdf),
        ("inverse-gamma:3,2", "InverseGamma", stats.invgamma(3, scale=2).cdf),
        ("srig:2,4", "SqrtInverseGamma", lambda theta: stats.invgamma(2, scale=4).cdf(theta**2)),
        (["gamma:3,2", "inverse-gamma:1,4"], "ProductPrior", mixed_cdf),
    ],
)
def test_a_proper_prior_is_named_and_can_be_drawn_from(prior, shown, cdf):
    model = LifeModel([1, 2], [1, 0], prior=prior).to_textbook_pymc()
    assert f"sigma ~ {shown}(" in model.str_repr()
    assert not model.potentials
    drawn = pm.sample_prior_predictive(200, model=model, random_seed=1)
    assert stats.kstest(drawn.prior["sigma"].values.ravel(), cdf).pvalue > 1e-3
    assert drawn.prior_predictive["lifetime"].max(("chain", "draw")).values[1] <= 2


def trace_of(values):
    return inference_data(values, {"diverging": np.zeros_like(next(iter(values.values())), dtype=bool)})


def late_weibull(scale):
    return stats.truncweibull_min(1.5, np.repeat(ENTRIES, COUNTS) / scale, np.inf, scale=scale)


@pytest.mark.parametrize(
    ("options", "value", "law"),
    [
        ({"prior": "srig:2,2e8"}, 7e3, lambda sigma: stats.rayleigh(scale=sigma)),
        ({"family": "exponential", "parameter": "rate"}, 1e-4, lambda rate: stats.expon(scale=1 / rate)),
        ({"family": "weibull:1.5", "entries": ENTRIES, "prior": "gamma:2,1e-4"}, 9e3, late_weibull),
        ({"family": "burr-x:1e-4", "failed": 1}, 1.5, lambda shape: stats.exponweib(shape, 2, scale=1e4)),
    ],
    ids=["rayleigh", "exponential", "weibull", "burr-x"],
)
def test_each_unit_has_its_likelihood_its_loo_and_its_replicates(options, value, law):
    options = {"failed": FAILED, **options}
    stated = LifeModel(TIMES, counts=COUNTS, **options)
    times, failed = np.repeat(TIMES, COUNTS), np.repeat(options["failed"] * np.ones(4, int), COUNTS) == 1
    draws = value * np.random.default_rng(0).lognormal(0, 0.02, (2, 100))
    trace = trace_of({stated.parameters[0]: draws})
    with stated.to_textbook_pymc(), np.errstate(all="ignore"):
        pm.compute_log_likelihood(trace, progressbar=False)
        again = pm.sample_posterior_predictive(trace, random_seed=1, progressbar=False)
    life = law(draws[..., None])
    assert trace.log_likelihood["lifetime"].values == pytest.approx(
        np.where(failed, life.logpdf(times), life.logsf(times))
    )
    assert az.loo(trace, pointwise=True).pareto_k.sizes == {"unit": 7}
    replicates = again.posterior_predictive["lifetime"].values
    assert stats.kstest(life.cdf(replicates)[..., failed].ravel(), "uniform").pvalue > 1e-3
    assert (replicates <= times)[..., ~failed].all()


def test_pm_sample_just_works_in_raw_units():
    with LifeModel(*TEST, parameter="rate").to_textbook_pymc():
        trace = pm.sample(150, tune=100, chains=1, random_seed=1, progressbar=False, nuts_sampler="pymc")
    assert float(trace.posterior["rate"].mean()) == pytest.approx(4 / (COUNTS @ TIMES**2), rel=0.25)


@pytest.mark.parametrize("name", ["exponential rate", "weibull scale, late", "mixed priors"])
def test_chains_start_at_the_peak_with_a_finite_gradient(name):
    model = BEYOND_THE_SUITE[name].to_textbook_pymc()
    with np.errstate(all="ignore"):
        slope = model.compile_dlogp()(model.initial_point())
    assert np.abs(slope).max() < 0.5


def test_too_many_units_are_observed_by_row_with_a_warning():
    with pytest.warns(UserWarning, match="a value for each row"):
        model = LifeModel(TIMES, FAILED, 1e6).to_textbook_pymc()
    assert model.named_vars_to_dims["lifetime"] == ("row",)
    assert list(model["count"].get_value()) == [1e6] * 4


def test_an_open_model_is_left_alone():
    with pm.Model(name="mine") as mine:
        model = LifeModel(*TEST).to_textbook_pymc()
    assert not mine.named_vars
    assert "sigma" in model.named_vars


def test_the_users_precision_is_kept():
    with pytensor.config.change_flags(floatX="float32"):
        model = LifeModel(*TEST, prior="srig:2,2e8").to_textbook_pymc()
        assert model["sigma"].dtype == model["lifetime"].dtype == "float32"
        assert np.isfinite(list(model.point_logps().values())).all()
