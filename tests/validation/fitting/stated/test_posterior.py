import numpy as np
import pytest
from scipy import stats

from analytic import LifeData
from tests.validation.fitting.stated.references import (
    FLEET,
    LAWS,
    PUMPS,
    OnAGrid,
    ReducedWeibull,
    censored_sample,
    inspected_sample,
    mle,
)
from validation import fit

pytestmark = pytest.mark.no_pymc

ENDS = [0.025, 0.975]
INFINITE = "its posterior expectation is infinite, as the tail is too heavy."


@pytest.mark.parametrize(
    "data",
    [PUMPS, FLEET, censored_sample(30, unit=1e-6), censored_sample(1000, unit=1e9)],
    ids=["few", "funnel", "tiny unit", "condensed"],
)
def test_a_weibull_fit_is_that_of_its_reduction_to_one_integral(data):
    time = float(np.median(data.times))
    result, right = fit(data, family="weibull", at=time, mcmc=False), ReducedWeibull(data)
    shape, scale, lasting = result.parameters["shape"], result.parameters["scale"], result.reliability[time]
    assert shape.mean == pytest.approx(right.mean(right.shapes), rel=1e-7)
    assert shape.sd**2 == pytest.approx(right.mean((right.shapes - shape.mean) ** 2), rel=1e-6)
    assert right.shape_below(shape.equal_tailed) == pytest.approx(ENDS, abs=1e-5)
    assert [right.hazard_above(1, end) for end in scale.equal_tailed] == pytest.approx(ENDS, abs=1e-5)
    assert np.ptp([right.hazard_above(1, end) for end in scale.hpd]) == pytest.approx(0.95, abs=1e-5)
    assert [right.hazard_above(-np.log(0.9), end) for end in result.b10.equal_tailed] == pytest.approx(ENDS, abs=1e-5)
    assert lasting.mean == pytest.approx(right.reliability(time), rel=1e-7)
    assert [right.hazard_above(-np.log(end), time) for end in lasting.equal_tailed] == pytest.approx(ENDS, abs=1e-5)
    for share, age in result.predictive.quantiles.items():
        assert right.reliability(age) == pytest.approx(1 - share, abs=1e-6)
    assert (scale.mean, scale.sd, scale.reasons["mean"]) == (None, None, INFINITE)


def test_a_prior_on_the_shape_makes_one_failure_enough():
    data = LifeData([300, 900], [1, 0], [1, 20])
    result = fit(data, family="weibull", prior="shape=gamma:4,2", mcmc=False)
    right = ReducedWeibull(data, stats.gamma(4, scale=1 / 2).logpdf)
    assert result.parameters["shape"].mean == pytest.approx(right.mean(right.shapes), rel=1e-7)
    assert right.hazard_above(1, result.parameters["scale"].median) == pytest.approx(0.5, abs=1e-5)


def test_a_complete_lognormal_sample_has_the_intervals_of_normal_theory():
    logs = np.random.default_rng(2).normal(-3, 0.8, 9)
    centre, spread, size = logs.mean(), logs.std(ddof=1), len(logs)
    result = fit(np.exp(logs), family="lognormal", loss="entropy:1", mcmc=False)
    mu, sigma = result.parameters.values()
    student = stats.t(size - 1, centre, spread / np.sqrt(size))
    assert (mu.mean, mu.sd, *mu.hpd) == pytest.approx((centre, student.std(), *student.ppf(ENDS)), rel=1e-5)
    assert sigma.equal_tailed == pytest.approx(spread * np.sqrt((size - 1) / stats.chi2.isf(ENDS, size - 1)), rel=1e-5)
    tolerance_factors = stats.nct.ppf(ENDS, size - 1, stats.norm.ppf(0.1) * np.sqrt(size)) / np.sqrt(size)
    assert result.b10.equal_tailed == pytest.approx(np.exp(centre + spread * tolerance_factors), rel=1e-5)
    new_unit = stats.t(size - 1, centre, spread * np.sqrt(1 + 1 / size))
    for share, age in result.predictive.quantiles.items():
        assert np.log(age) == pytest.approx(new_unit.ppf(share), rel=1e-6)
    assert (result.b10.mean, result.b10.reasons["mean"]) == (None, INFINITE)  # exp of a Student-like tail
    assert mu.reasons["entropy:1"] == "this loss is for a positive parameter."


@pytest.mark.parametrize(
    ("family", "first", "second"),
    [
        ("weibull", np.geomspace(0.3, 6, 120), np.geomspace(0.2, 8, 120)),
        ("lognormal", np.linspace(-2, 2, 120), np.geomspace(0.2, 5, 120)),
        ("burr-x", np.geomspace(0.05, 6, 120), np.geomspace(0.05, 3, 120)),
    ],
    ids=list(LAWS),
)
def test_every_kind_of_row_gives_the_posterior_of_scipys_law(family, first, second):
    rows = inspected_sample(60)
    data = LifeData(rows.times, rows.failed, entries=rows.last_ok / 2 * (np.arange(60) % 5 == 0), last_ok=rows.last_ok)
    result, right = fit(data, family=family, at=0.5, mcmc=False), OnAGrid(LAWS[family], data, first, second)
    assert next(iter(result.parameters.values())).mean == pytest.approx(right.mean(right.first), abs=1e-6)
    assert result.reliability[0.5].mean == pytest.approx(right.mean(right.law.sf(0.5)), rel=1e-6)
    assert result.hazard[0.5].mean == pytest.approx(right.mean(right.law.pdf(0.5) / right.law.sf(0.5)), rel=1e-6)


def test_proper_priors_give_the_scale_a_mean_even_with_no_failure():
    data, priors = LifeData([80, 120], [0, 0], [5, 7]), ["shape=gamma:9,4", "scale=lognormal:5,0.5"]
    right = OnAGrid(
        LAWS["weibull"],
        data,
        np.geomspace(0.05, 15, 150),
        np.geomspace(20, 9000, 200),
        lambda shape, scale: stats.gamma.logpdf(shape, 10, scale=1 / 4) + stats.norm.logpdf(np.log(scale), 5, 0.5),
    )
    result = fit(data, family="weibull", prior=priors, mcmc=False)
    assert result.parameters["scale"].mean == pytest.approx(right.mean(right.second), rel=1e-6)
    assert result.b10.mean == pytest.approx(right.mean(right.law.ppf(0.1)), rel=1e-6)
    assert result.parameters["scale"].reasons == {"mle": "the likelihood has no single highest point on these data."}


def test_one_inspection_that_finds_some_failed_gives_a_proper_lognormal_posterior():
    """It keeps some density as sigma nears 0, where the peak in mu is narrower than floats can tell."""
    data = LifeData([200, 200], [1, 0], [4, 5], last_ok=[100, 200])
    right = OnAGrid(
        lambda score, sigma: LAWS["lognormal"](np.log(200) + score * sigma, sigma),
        data,
        np.linspace(-4, 4, 100),
        np.geomspace(1e-9, 1e3, 300),
        lambda _, sigma: np.log(sigma),
    )
    found = fit(data, family="lognormal", mcmc=False).parameters["sigma"]
    assert found.mean == pytest.approx(right.mean(right.second), rel=1e-5)


def test_survivals_that_cancel_far_out_make_no_mean_infinite():
    data = LifeData([25, 31, 38, 44, 50, 36], [1, 1, 1, 1, 0, 1], entries=[10, 12, 20, 15, 22, 18])
    right = OnAGrid(
        LAWS["lognormal"],
        data,
        np.linspace(-60, 9, 1400),
        np.geomspace(0.04, 8, 60),
        lambda _, sigma: stats.norm.logpdf(np.log(sigma), -1, 0.5),
    )
    found = fit(data, family="lognormal", prior="sigma=lognormal:-1,0.5", mcmc=False).parameters["mu"]
    assert found.mean == pytest.approx(right.mean(right.first), rel=1e-5)


def test_the_mle_of_one_shot_tests_is_found_beside_the_likelihoods_plateau():
    data = LifeData([100, 100, 200, 200, 400, 400], [1, 0] * 3, [1, 19, 5, 15, 14, 6], last_ok=[0] * 6)
    result = fit(data, family="lognormal", prior=["sigma=inverse-gamma:3,2", "mu=normal:5,2"], mcmc=False)
    assert [one.mle for one in result.parameters.values()] == pytest.approx(mle(LAWS["lognormal"], data, [5, 1]))


def test_a_tail_beyond_a_dip_makes_a_mean_infinite():
    """For a shape below 1/(2·failures), the likelihood falls more slowly than lambda does as that nears 0."""
    whole = censored_sample(60)
    late = LifeData(whole.times, entries=whole.times / 4)
    assert fit(late, family="burr-x", prior="shape=gamma:2,1", mcmc=False).b10.reasons == {"mean": INFINITE}


def test_units_given_answer_the_doubt_about_survivors(write):
    path = write("From,To,Failures\n0,100,2\n100,200,5\n200,300,9\n")
    assert [len(fit(path, family="weibull", units=units, mcmc=False).warnings) for units in (None, 36)] == [1, 0]


def test_what_overflows_is_not_said_not_to_exist(cli):
    rows = "time,failed,count\n100,1,1\n250,1,1\n1000,0,500\n"
    lines = cli("fit", "-", "--family", "weibull", "--no-mcmc", stdin=rows).out.splitlines()
    assert next(one for one in lines if one.startswith("95% equal-tailed")).endswith("too large")


def test_a_likelihood_with_no_peak_conflicts_with_no_prior():
    result = fit([100], family="weibull", prior="shape=gamma:2,1", mcmc=False)
    assert (result.parameters["shape"].mean, result.warnings) == (pytest.approx(2), [])


@pytest.mark.parametrize("sample", [censored_sample, inspected_sample])
@pytest.mark.parametrize(
    ("family", "law", "fixed", "ours"),
    [
        ("weibull", stats.weibull_min, {}, lambda shape, _, scale: (shape, scale)),
        ("lognormal", stats.lognorm, {}, lambda sigma, _, scale: (np.log(scale), sigma)),
        ("burr-x", stats.exponweib, {"fc": 2}, lambda shape, _, __, scale: (shape, 1 / scale)),
    ],
    ids=list(LAWS),
)
def test_the_mle_is_that_of_scipys_censored_fit(sample, family, law, fixed, ours):
    data = sample(25, seed=4)
    ends = np.column_stack([np.where(data.last_ok, data.last_ok, -np.inf), np.where(data.failed, data.times, np.inf)])
    censored = stats.CensoredData(interval=ends)
    found = [one.mle for one in fit(censored, family=family, mcmc=False).parameters.values()]
    assert found == pytest.approx(ours(*law.fit(censored, floc=0, **fixed)), abs=2e-4)  # where its simplex stops
