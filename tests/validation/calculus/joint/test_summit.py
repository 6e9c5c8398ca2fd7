import numpy as np
import pytest
from scipy import optimize, special

from tests.validation.calculus.joint.posteriors import LINE, SHIFTED, WEIBULL, Posterior
from validation import Model, datasets
from validation.models.values import NotMeant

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
    ("model", "x"),
    [
        (WEIBULL, [2.0]),
        (LAPLACE, [1.0, 2, 5, 9]),
        (Model(parameters=["a", "b"], pdf="b/a*(1 + x/a)^(-b - 1)"), [1.0, 1.1, 1.3, 1.4]),
        (Model(parameters=["a", "b"], pdf="a*b*exp(-a*b*x)"), [1.0, 2, 5]),
    ],
    ids=["unbounded", "plateau", "levels off", "ridge"],
)
def test_no_single_peak(model, x):
    with pytest.raises(NotMeant):
        Posterior(model, np.array(x))(f"mle({model.parameters[0]})")
