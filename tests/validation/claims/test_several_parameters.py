from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from analytic import InvalidInput, LifeData
from tests.validation.calculus.joint.posteriors import SHAPE_AND_SCALE
from tests.validation.claims.exponential import stated
from validation import Claim, ClaimSet, Model, verify
from validation.calculus.joint import grid, kernel
from validation.claims.claim_file import load_claims

pytestmark = pytest.mark.no_pymc

SHIFTED = load_claims(Path(__file__).parent / "right" / "shifted-exponential.toml")
MEAN = {"quantity": "mean", "of": "1/sigma", "formula": "(d - 1)/S"}


def with_model(**changes):
    return replace(SHIFTED, model=replace(SHIFTED.model, **changes))


def test_a_formula_for_a_mean_that_never_exists_is_refuted():
    found = stated(ClaimSet(model=SHAPE_AND_SCALE, claims=[]), quantity="mean", of="scale", formula="mle(scale)")
    assert (found.verdict, "does not exist" in found.reason) == ("refuted", True)


def test_an_improper_posterior_is_refused_but_its_conditionals_are_judged():
    flat = ClaimSet(model=replace(SHAPE_AND_SCALE, prior="1/shape"), claims=[])
    with pytest.raises(InvalidInput, match="improper"):
        stated(flat, quantity="mean", of="shape", formula="1")
    kernel = "scale^(-n*shape)*exp(-sum((x/scale)^shape))"
    assert stated(flat, quantity="conditional-pdf", of="scale", up_to="factor", formula=kernel).verdict == "holds"


def test_the_joint_mode_is_not_accused_of_being_the_marginal_one():
    found = stated(SHIFTED, quantity="mode", of="sigma", formula="S/(d + 1)")
    assert (found.verdict, "joint-mode" in found.reason) == ("undecided", True)


def test_a_kernel_may_drop_the_other_parameters_only_if_of_says_so():
    fields = {"formula": "exp(n*mu/sigma)", "equals": "exp(loglik())*prior()", "up_to": "factor"}
    assert [stated(SHIFTED, **fields, of=of).verdict for of in ("mu", None)] == ["holds", "refuted"]


def test_a_mistake_that_shows_only_at_large_values_of_the_second_parameter():
    assert stated(SHIFTED, formula="mu + min(sigma, 500)", equals="integral(u*pdf(u), u, mu, inf)").verdict == "refuted"


def test_a_typed_peak():
    typed = "at_max(sigma, -d*log(sigma) - S/sigma - (mu - 1)^2)"
    assert stated(SHIFTED, quantity="mle", of="sigma", formula=typed).verdict == "holds"


def test_a_density_that_is_infinite_at_its_threshold_meets_no_ties_there():
    shape = "sigma*(x - mu)^(sigma - 1)*exp(-(x - mu)^sigma)"
    model = with_model(pdf=shape, survival="exp(-(x - mu)^sigma)", prior="exp(-sigma - mu^2)", censoring="none")
    assert stated(model, formula="1", equals="posterior_mean(1)", at={"n": 300, "sigma": 0.5}).verdict == "holds"


def test_own_data():
    data = LifeData.type_ii(np.array([3e7, 4.5e7, 9e7]), units=77)
    only_there = replace(SHIFTED, claims=[Claim(label="it", **MEAN | {"formula": "d/S"}, when="sum(x) == 1.65e8")])
    assert verify(only_there, mcmc=False, data=data).claims[0].counterexample.reference == pytest.approx(2 / 4.515e9)


def test_a_bug_in_the_rearranged_kernel_or_in_one_order_refutes_nothing(monkeypatch):
    with monkeypatch.context() as patch:
        real = kernel.Slices.rest
        patch.setattr(kernel.Slices, "rest", lambda *given: 1.01 * real(*given))
        assert stated(SHIFTED, **MEAN).verdict == "undecided"
    placed = grid.placed

    def tilted(level, t, owner):
        position, slope = placed(level, t, owner)
        return position, slope + 0.01 * position * (level.name == "sigma" and level.slices is not None)

    monkeypatch.setattr(grid, "placed", tilted)
    assert stated(SHIFTED, **MEAN).verdict != "refuted"


@pytest.mark.parametrize(
    ("model", "claim", "message"),
    [
        ({"parameter": "mu"}, {}, "either parameter"),
        ({"parameters": ["mu", "sigma", "u", "v"]}, {}, "1 to 3 parameters"),
        ({"parameters": ["mu", "sigma", "mu"]}, {}, "declared twice"),
        ({"parameters": ["mu", "sigma", "u"]}, {}, "does not contain the parameter u"),
        ({"parameter_range": [0, 1]}, {}, "must name its parameter"),
        ({"parameter_range": {"mux": [0, 1]}}, {}, "Did you mean"),
        ({"censoring_pdf": "exp(-x)"}, {}, 'censoring = "random"'),
        ({"censoring": "random", "censoring_pdf": "2*exp(-x)"}, {}, "for the censoring times"),
        ({"stop_failures": 3}, {}, "hybrid"),
        ({"pmf": "1"}, {}, "not both"),
        ({}, {"of": None}, 'of = "mu"'),
        ({}, {"of": "z"}, "function of the parameter mu or sigma"),
        ({}, {"quantity": "conditional-pdf"}, "names one parameter"),
        ({}, {"formula": "mu"}, "mu has no value here"),
        ({}, {"formula": "sum(R*x)"}, "progressive"),
        ({}, {"quantity": "estimate", "loss": "(estimate - sigma)^2"}, "just as `of` has it"),
        ({}, {"approximation": "laplace"}, "choose from lindley"),
        ({}, {"approximation": "lindley", "quantity": "median"}, "large-n"),
        ({}, {"approximation": "lindley", "quantity": "estimate", "loss": "absolute"}, "Bayes rule"),
    ],
)
def test_refusals(model, claim, message):
    with pytest.raises(InvalidInput, match=message):
        stated(with_model(**model), **MEAN | claim)


def test_a_mistake_that_shows_only_at_the_scale_of_the_censoring_times_prior():
    law = {"censoring_pdf": "exp(-x/c)/c", "censoring_survival": "exp(-x/c)", "censoring": "random"}
    model = Model(parameters=["m", "c"], pdf="exp(-x/m)/m", survival="exp(-x/m)", prior="exp(-b/c)/(m*c^3)", **law)
    given = ClaimSet(model=model, constants={"b": 7e15}, claims=[])
    formulas = (f"(b + {total})/(n - d + 3)" for total in ("sum(x) + sum(xc)", "sum(x)", "sum(xc)"))
    verdicts = [stated(given, quantity="joint-mode", of="c", formula=one).verdict for one in formulas]
    assert verdicts == ["holds", "refuted", "refuted"]
