"""A catalogue of realistic mistakes, and which routes catch each. Run it to print the table."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

import analytic
from analytic import LifeData
from mcmc_models import LifeModel
from validation import Case, check, closed_form, datasets

Values = Mapping[str, float | None]

TYPE_II = LifeData.type_ii(datasets.ball_bearings().times[:12] / 50, units=23)
RATE = Case(
    name="rate",
    data=TYPE_II,
    parameter="rate",
    prior="gamma:2,3",
    losses=["squared", "entropy:1", "linex:3", "precautionary", "absolute", "zero-one"],
    at=[1.0],
)
SIGMA = Case(name="sigma", data=TYPE_II, losses=["squared", "al-bayyati:2"], at=[1.0])
RANDOM = Case(
    name="random",
    data=datasets.leukaemia_remissions(),
    parameter="scale",
    prior="srig:2,400",
    censor_prior="srig:3,3000",
)
BURR = Case(name="burr", data=datasets.ball_bearings(), family="burr-x:0.013", prior="extended-jeffreys:1")
LARGE = replace(SIGMA, name="large", data=LifeData(TYPE_II.times, TYPE_II.failed, 400 * TYPE_II.counts))


@dataclass(frozen=True)
class Mistake:
    name: str
    case: Case
    formulas: Callable[[Case], Values] | None = None
    model: Callable[[Case], Any] | None = None

    def run(self, *, seed: int, quadrature: bool) -> Any:
        hooks = {"formulas": self.formulas} if self.formulas else {"model": self.model}
        return check([self.case], seed=seed, quadrature=quadrature, **hooks)[0]


def solved_as(**changes: Any) -> Callable[[Case], Values]:
    """The right algebra for the wrong problem. Quantities keep their names, in order."""
    return lambda case: dict(zip(closed_form(case), closed_form(replace(case, **changes)).values(), strict=True))


def altered(name: str, change: Callable[[Values], float]) -> Callable[[Case], Values]:
    return lambda case: {name: change(closed_form(case))}


def swapped(**pairs: str) -> Callable[[Case], Values]:
    def formulas(case: Case) -> Values:
        right = closed_form(case)
        return {name: right[name.replace(old, new)] for old, new in pairs.items() for name in right if old in name}

    return formulas


def sampled_as(kind: type = LifeModel, **changes: Any) -> Callable[[Case], Any]:
    def model(case: Case) -> Any:
        case = replace(case, **changes)
        stated = {name: getattr(case, name) for name in ("family", "parameter", "prior", "censor_prior")}
        return kind(case.data.times, case.data.failed, case.data.counts, entries=case.data.entries, **stated)

    return model


class NoJacobian(LifeModel):
    def constrain(self, xp: Any, free: Any, inputs: Any) -> tuple[Any, Any]:
        return xp.exp(free), 0 * free


def plug_in_predictive(case: Case) -> Values:
    life = stats.rayleigh(scale=analytic.mle(case.data, analytic.Rayleigh()))
    return {f"new unit: {100 * p:g}% quantile": life.ppf(p) for p in (0.025, 0.5, 0.975)}


def normal_interval(case: Case) -> Values:
    right = closed_form(case)
    ends = stats.norm(right["rate: mean"], math.sqrt(right["rate: variance"])).interval(0.95)
    return dict(zip(("rate: 95% equal-tailed, lower", "rate: 95% equal-tailed, upper"), ends, strict=True))


_TIMES, _FAILED, _COUNTS = TYPE_II.times, TYPE_II.failed, TYPE_II.counts
_FAILURES_ONLY = LifeData(_TIMES[_FAILED])

MISTAKES = [
    Mistake("shape off by 1", RATE, solved_as(prior="gamma:3,3")),
    Mistake("shape off by 1/2", RATE, solved_as(prior="gamma:1.5,3")),
    Mistake("shape off by 1, at 4,800 failures", LARGE, solved_as(prior="hartigan")),
    Mistake("prior's scale taken for its rate", RATE, solved_as(prior=f"gamma:2,{1 / 3}")),
    Mistake("prior's constants swapped", RATE, solved_as(prior="gamma:3,2")),
    Mistake("prior's exponential counted twice", RATE, solved_as(prior="gamma:2,6")),
    Mistake("n for the failure count", RATE, solved_as(data=LifeData(_TIMES, True, _COUNTS))),
    Mistake("survivors dropped", RATE, solved_as(data=_FAILURES_ONLY)),
    Mistake("one survivor too few", SIGMA, solved_as(data=LifeData.type_ii(_TIMES[_FAILED], units=22))),
    Mistake("censoring flag flipped", RATE, solved_as(data=TYPE_II.flipped())),
    Mistake("times not squared", RATE, solved_as(family="exponential")),
    Mistake("the 2 in 2σ² lost", SIGMA, solved_as(parameter="scale")),
    Mistake("Jacobian missing in the algebra", SIGMA, solved_as(prior="power:-2")),
    Mistake("uniform prior for Jeffreys's", SIGMA, solved_as(prior="uniform")),
    Mistake("information to the power c/2", BURR, solved_as(prior="power:1")),
    Mistake("Burr X's λ taken as a divisor", BURR, solved_as(family=f"burr-x:{0.013**2}")),
    Mistake("the two priors swapped", RANDOM, solved_as(prior=RANDOM.censor_prior, censor_prior=RANDOM.prior)),
    Mistake("equal tails for HPD", SIGMA, swapped(HPD="equal-tailed")),
    Mistake("94% for 95%", SIGMA, solved_as(level=0.94)),
    Mistake("normal approximation for the interval", RATE, normal_interval),
    Mistake("plug-in predictive", SIGMA, plug_in_predictive),
    Mistake("lifetime for next observed time", RANDOM, swapped(**{"next observation": "new unit"})),
    Mistake("plug-in reliability", RATE, altered("reliability at 1: mean", lambda v: math.exp(-v["rate: mean"]))),
    Mistake("cdf for reliability", RATE, altered("reliability at 1: mean", lambda v: 1 - v["reliability at 1: mean"])),
    Mistake("LINEX constant's sign", RATE, solved_as(losses=[one.replace("x:3", "x:-3") for one in RATE.losses])),
    Mistake("entropy constant's sign", RATE, solved_as(losses=[one.replace("y:1", "y:-1") for one in RATE.losses])),
    Mistake("Al-Bayyati constant's sign", SIGMA, solved_as(losses=["squared", "al-bayyati:-2"])),
    Mistake("mean for median", RATE, swapped(**{"absolute estimate": "mean"})),
    Mistake("mean for mode", RATE, swapped(**{"zero-one estimate": "mean"})),
    Mistake("sd for variance", SIGMA, altered("sigma: variance", lambda v: np.sqrt(v["sigma: variance"]))),
    Mistake("mean rounded to five digits", SIGMA, altered("sigma: mean", lambda v: float(f"{v['sigma: mean']:.5g}"))),
    Mistake("PyMC model: Jacobian dropped", RATE, model=sampled_as(NoJacobian)),
    Mistake("PyMC model: survivors ignored", RATE, model=sampled_as(data=_FAILURES_ONLY)),
    Mistake(
        "PyMC model: last failure taken as censored",
        SIGMA,
        model=sampled_as(data=LifeData.type_i(_TIMES[:11], units=23, stop_time=_TIMES[-1])),
    ),
]


def main() -> None:
    print("| mistake | three routes | route blamed | sampling alone |\n|---|---|---|---|")
    for mistake in MISTAKES:
        together, alone = (mistake.run(seed=7, quadrature=both) for both in (True, False))
        caught = ["caught" if result.verdict == "disagree" else "missed" for result in (together, alone)]
        print(f"| {mistake.name} | {caught[0]} | {together.blame or 'closed form or quadrature'} | {caught[1]} |")


if __name__ == "__main__":
    main()
