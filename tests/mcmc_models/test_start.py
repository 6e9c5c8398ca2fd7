"""Where the chains of a `Problem` start, and posteriors that have nowhere to start."""

import numpy as np
import pytest
from scipy import stats

from mcmc_models import LifeModel, sample
from mcmc_models.problem import Problem
from validation import crosscheck


class TwoLognormals(Problem):
    """log θ is N(0, 1), or with some weight N(mean, sd)."""

    parameters, structure = ("theta",), ("two lognormals",)

    def __init__(self, weight, mean, sd):
        self._second = weight, mean, sd

    def inputs(self):
        return {"second": self._second}

    def log_likelihood(self, xp, values, inputs):
        return (0 * values[0]).sum(axis=-1)

    def log_prior(self, xp, values, inputs):
        u, (weight, mean, sd) = xp.log(values[0]), (inputs["second"][index] for index in range(3))
        first, second = xp.log1p(-weight) - u**2 / 2, xp.log(weight / sd) - ((u - mean) / sd) ** 2 / 2
        return (xp.logaddexp(first, second) - u).sum(axis=-1)


def starts(problem):
    return sorted(inputs["start"][0, 0] for inputs in problem.inputs_by_peak())


@pytest.mark.parametrize(("weight", "mean", "sd"), [(0.3, 30, 1), (0.9, -200, 2), (0.01, 12, 0.05), (0.3, 2, 0.01)])
def test_chains_start_on_both_modes(weight, mean, sd):
    assert starts(TwoLognormals(weight, mean, sd)) == pytest.approx(sorted([0, mean]), abs=0.2)


def test_a_mode_of_no_weight_gets_no_chain():
    assert starts(TwoLognormals(1e-15, 30, 1)) == pytest.approx([0], abs=0.2)


@pytest.mark.parametrize("sampler", ["nutpie", "pymc"])
def test_the_law_of_one_mode_does_not_agree(sampler):
    result = crosscheck(TwoLognormals(0.3, 30, 1), {"theta": stats.lognorm(1)}, sampler=sampler, resolution=0.3)
    assert result.verdict == "inconclusive"
    assert "separate modes" in result.note


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("count", [1, 1e9])
@pytest.mark.parametrize("family", ["rayleigh", "weibull:0.2", "weibull:30"])
def test_a_life_model_has_one_start_at_its_mode(unit, count, family):
    model = LifeModel([unit, 2 * unit], [1, 0], count, family=family, parameter="rate", censor_prior="jeffreys")
    shape = float(family.partition(":")[2] or 2)
    assert starts(model) == pytest.approx([-shape * np.log(unit) - np.log1p(2**shape)], abs=count**-0.5)


@pytest.mark.parametrize("sampler", ["nutpie", "pymc"])
@pytest.mark.parametrize(
    "model",
    [
        LifeModel([100, 200], [0, 0]),
        LifeModel([100, 200], [0, 0], parameter="rate"),
        LifeModel([100], prior="power:-3"),
        LifeModel([100], parameter="mean-square", prior="uniform"),
        LifeModel([100, 200], censor_prior="jeffreys"),
    ],
)
def test_an_improper_posterior_is_refused(model, sampler):
    with pytest.raises(ValueError, match=f"{model.parameters[-1]} is improper"):
        sample(model, sampler=sampler)
    result = crosscheck(model, {model.parameters[0]: stats.gamma(2)}, sampler=sampler)
    assert (result.verdict, "improper" in result.note) == ("inconclusive", True)


def test_no_failures_under_a_proper_prior_can_be_sampled():
    model = LifeModel([100, 200], [0, 0], family="exponential", parameter="rate", prior="gamma:2,50")
    assert crosscheck(model, {"rate": stats.gamma(2, scale=1 / 350)}).verdict == "agree"
