"""Each plan against the life test that it stands for, run unit by unit."""

import math

import numpy as np
import pytest
from flint import arb
from scipy import integrate, stats

from validation import Model
from validation.expressions.log_numbers import LogNumber
from validation.models.ball_model import BallModel
from validation.models.lifetime import Lifetime
from validation.models.plans import PLANS, Lives, Scheme, Stop
from validation.models.scope import Scope
from validation.models.trees import ModelTrees
from validation.models.values import Values

LAW, THETA = stats.weibull_min(2, scale=1 / math.sqrt(0.7)), 0.7
RUNS = 3000


def log_likelihoods(name, data):
    """By the first reference, by the second, and as `loglik()`."""
    scope = Scope(Model(parameter="t", pdf="2*t*x*exp(-t*x^2)", survival="exp(-t*x^2)", censoring=name), {}, {})
    trees = ModelTrees.of(scope)
    typed = Values(scope, trees.plan.given(data))(scope.compile("loglik()", "test", {*scope.data, "t"}), {"t": THETA})
    first = Lifetime(trees, {}).log_likelihood(LogNumber.of(np.array([THETA])), data)[0]
    return first, float(BallModel(trees, {}, data).likelihood(arb(THETA)).log()), float(typed)


@pytest.mark.parametrize(
    ("name", "which", "orderings"),
    [
        ("none", 0, 2),
        ("type-II", 0, 6),
        ("progressive", 0, 3),
        ("progressive", 1, 6),
        ("doubly", 0, 6),
        ("doubly", 2, 24),
        ("upper-records", 0, 1),
        ("lower-records", 0, 1),
    ],
)
def test_the_likelihood_of_two_failures_integrates_to_one(name, which, orderings):
    """`orderings` is the combinatorial constant that `loglik()` leaves out."""

    def data(first, second):
        return list(PLANS[name].by_hand(np.array([first, second, 99]), Stop()))[which]

    def density(second, first):
        rows = PLANS[name].rows(data(first, second))
        functions = {"pdf": LAW.logpdf, "cdf": LAW.logcdf, "survival": LAW.logsf}
        return math.exp(sum(functions[kind](times) @ counts for kind, times, counts in rows))

    def inner(shares):
        # In probabilities, which makes the integrand nearly a polynomial.
        nodes, weights = np.polynomial.legendre.leggauss(12)
        low, high = shares[0], shares[0] + (1 - shares[0]) * (nodes + 1) / 2
        return (
            (1 - low)
            / 2
            * weights
            @ [density(b, LAW.ppf(low)) / LAW.pdf(b) / LAW.pdf(LAW.ppf(low)) for b in LAW.ppf(high)]
        )

    total = integrate.fixed_quad(lambda lows: [inner([one]) for one in lows], 0, 1, n=12)[0]
    assert total * orderings == pytest.approx(1, rel=0.01)
    assert log_likelihoods(name, data(0.5, 1.25)) == pytest.approx([math.log(density(1.25, 0.5))] * 3)


def by_hand(name, rng):
    """The last failure seen in a test of six units with three failures, or the third record."""
    if name.endswith("records"):
        chance = 1.0
        for _ in range(3):  # each is drawn from beyond the last
            chance *= rng.random()
        return LAW.isf(chance) if name == "upper-records" else LAW.ppf(chance)
    running = np.sort(LAW.ppf(rng.random(6))).tolist()
    if name == "progressive":
        for _ in range(2):
            running.pop(0)
            running.pop(rng.integers(len(running)))
        return running[0]
    return {"none": running[5], "type-II": running[2], "doubly": running[3], "hybrid": min(running[2], 0.9)}[name]


@pytest.mark.no_pymc
@pytest.mark.parametrize(
    "name", ["none", "type-II", "progressive", "hybrid", "doubly", "upper-records", "lower-records"]
)
def test_a_run_has_the_distribution_of_the_test(name):
    rng, plan = np.random.default_rng(1), PLANS[name]

    def time_at(exposures, reverse):
        return np.sqrt((-np.log(-np.expm1(-exposures)) if reverse else exposures) / THETA)

    def last():
        lives = Lives(rng.exponential(size=3 if name.endswith("records") else 6), time_at, np.zeros(6))
        data = plan.run(lives, Scheme(3), Stop(0.9, 3) if name == "hybrid" else Stop())
        return data.times.max() if name == "hybrid" else plan.given(data)["x"][-1]

    runs = [last() for _ in range(RUNS)], [by_hand(name, rng) for _ in range(RUNS)]
    assert stats.ks_2samp(*runs).pvalue > 1e-4


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_allows_the_data_that_it_makes(name):
    plan, times, rng = PLANS[name], np.arange(1.0, 8), np.random.default_rng(2)
    made = [*plan.by_hand(times[:3], Stop()), *(plan.observe(times, 4, Stop(), rng) for _ in range(9))]
    assert all(plan.allows(data, Stop()) for data in made if not data.before.any())
    assert {data.units for data in made[-9:]} == {7}
