import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.validation.calculus.joint.posteriors import LINE, SHIFTED, WEIBULL, Posterior
from validation import Model, datasets
from validation.calculus.joint import ridge_walk
from validation.models.values import NotMeant, Unresolved

pytestmark = pytest.mark.no_pymc

LAPLACE = Model(parameters=["mu", "b"], parameter_range={"mu": LINE}, pdf="exp(-abs(x - mu)/b)/(2*b)", x_range=LINE)


@pytest.mark.parametrize("n", [2, 23, 300])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_weibull_mle_solves_its_profile_equation(n, unit):
    x = unit * np.random.default_rng(n).weibull(1.8, n)
    logs, posterior = np.log(x), Posterior(WEIBULL, x)
    shape = optimize.brentq(lambda a: special.softmax(a * logs) @ logs - 1 / a - logs.mean(), 0.1, 1e3, xtol=1e-14)
    assert float(posterior("mle(alpha)")) == pytest.approx(shape, rel=1e-11)
    assert float(posterior("mle(log(lambda))")) == pytest.approx(np.log(n) - special.logsumexp(shape * logs), rel=1e-10)


def test_the_generalized_exponential_fit_of_the_ball_bearings():
    """As the R package reliaR has it, with 48.80 for the seventh value."""
    x = np.sort(datasets.ball_bearings().times)
    x[6] = 48.80
    model = Model(parameters=["a", "r"], pdf="a*r*exp(-r*x)*(1 - exp(-r*x))^(a - 1)")
    found = [float(Posterior(model, x)(f"mle({name})")) for name in ("a", "r")]
    assert found == pytest.approx([5.28321, 0.0322961], rel=2e-6)


def test_a_peak_on_a_bound_and_on_a_kink():
    x = np.array([3.0, 4.5, 9, 10, 20]) * 1e6
    assert [float(Posterior(SHIFTED, x)(f"mle({name})")) for name in ("mu", "sigma")] == pytest.approx([3e6, 6.3e6])
    assert [float(Posterior(LAPLACE, x)(f"mle({name})")) for name in ("mu", "b")] == pytest.approx([9e6, 4.5e6])


@pytest.mark.parametrize(
    ("model", "x", "seen"),
    [
        (WEIBULL, [2.0], "no bound"),
        (LAPLACE, [1.0, 2, 5, 9], "equally high"),
        (Model(parameters=["a", "b"], pdf="b/a*(1 + x/a)^(-b - 1)"), [1.0, 1.1, 1.3, 1.4], "towards"),
        (Model(parameters=["a", "b"], pdf="a*b*exp(-a*b*x)"), [1.0, 2, 5], "equally high"),
    ],
    ids=["unbounded", "plateau", "levels off", "ridge"],
)
def test_no_single_peak(model, x, seen):
    with pytest.raises(NotMeant) as raised:
        Posterior(model, np.array(x))(f"mle({model.parameters[0]})")
    assert seen in raised.value.__context__.seen


GENERALISED_GAMMA = Model(parameters=["a", "r", "g"], pdf="g*r^(a*g)*x^(a*g - 1)*exp(-(r*x)^g)/gamma(a)")
SHIFTED_LOGNORMAL = Model(
    parameters=["g", "m", "s"],
    parameter_range={"g": LINE, "m": LINE},
    x_range=["g", np.inf],
    pdf="exp(-(log(x - g) - m)^2/(2*s^2))/((x - g)*s*sqrt(2*pi))",
)
SCORES = special.ndtri((np.arange(15) + 0.5) / 15)


def generalised_gamma_profile(x, log_power):
    """The powers of the times are gamma, whose MLE SciPy finds from one equation."""
    power = np.exp(log_power)
    shape, _, scale = stats.gamma.fit(x**power, floc=0)
    return stats.gengamma.logpdf(x, shape, power, scale=scale ** (1 / power)).sum()


def shifted_lognormal_profile(x, log_gap):
    logs = np.log(x - x[0] + np.exp(log_gap))
    return (stats.norm.logpdf(logs, logs.mean(), logs.std()) - logs).sum()


@pytest.mark.parametrize(
    ("model", "x", "profile", "bounds"),
    [
        (GENERALISED_GAMMA, np.exp(0.36 * SCORES - 0.014 * SCORES**2), generalised_gamma_profile, (-3, 2)),
        (GENERALISED_GAMMA, 50 * np.exp(SCORES - 0.01 * SCORES**2), generalised_gamma_profile, (-3.5, 0)),
        (SHIFTED_LOGNORMAL, 100 + 10 * SCORES + 0.02 * SCORES**2, shifted_lognormal_profile, (2, 10)),
    ],
    ids=["bent", "far along", "nearly normal"],
)
def test_a_peak_on_a_long_ridge(model, x, profile, bounds):
    best = optimize.minimize_scalar(lambda u: -profile(x, u), bounds=bounds, options={"xatol": 1e-6})
    assert bounds[0] + 0.1 < best.x < bounds[1] - 0.1
    assert float(Posterior(model, x)("mle(loglik())")) == pytest.approx(-best.fun, abs=1e-8)


def test_a_generalised_gamma_rises_towards_the_lognormal():
    logs = SCORES + 0.1 * SCORES**2
    limit = (stats.norm.logpdf(logs, logs.mean(), logs.std()) - logs).sum()
    with pytest.raises(NotMeant) as raised:
        Posterior(GENERALISED_GAMMA, np.exp(logs))("mle(a)")
    assert raised.value.__context__.seen == f"keeps rising as g nears 0, towards about {limit:.5g}"


def test_a_search_that_fails_does_not_say_that_there_is_no_peak(monkeypatch):
    monkeypatch.setattr(ridge_walk, "_MOST_POINTS", 1)
    with pytest.raises(Unresolved, match="there may be one"):
        Posterior(GENERALISED_GAMMA, 50 * np.exp(SCORES - 0.01 * SCORES**2))("mle(a)")
