"""Speed against a fresh `pm.Model` and `pm.sample` for each case, as ratios within this run."""

import json
import logging
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any

import arviz as az
import numpy as np
import pymc as pm
from pymc.model.transform.optimization import freeze_dims_and_data

from analytic import Complete, Rayleigh
from mcmc_models import LifeModel, sample
from validation import Case, check, suite

DRAWS = 5000
EVERY = 6  # the baseline runs every sixth case of the suite, and is scaled up


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def effective_size(draws: Any) -> float:
    return az.ess(np.log(draws)).item()  # ArviZ takes draws that span less than 1e-15 for constant


def life_model(case: Case) -> LifeModel:
    data, stated = case.data.merged(), ("family", "parameter", "prior", "censor_prior")
    options = {name: getattr(case, name) for name in stated}
    return LifeModel(data.times, data.failed, data.counts, entries=data.entries, **options)


def by_hand(case: Case) -> Any:
    with pm.Model() as model:
        sigma = pm.HalfFlat("sigma")
        pm.Potential("jeffreys", -pm.math.log(sigma))
        pm.Weibull("lives", alpha=2, beta=np.sqrt(2) * sigma, observed=case.data.times)
    return model


def baseline(build: Callable[[], Any], name: str, sampler: str, draws: int) -> tuple[float, float]:
    """Seconds, and the effective sample size."""

    def work() -> Any:
        return pm.sample(
            draws, chains=4, cores=2, model=build(), nuts_sampler=sampler, progressbar=False, random_seed=1
        )

    seconds, trace = timed(work)
    return seconds, effective_size(trace.posterior[name].values)


def further_case() -> None:
    template = suite("ahmed")[0]
    cases = [
        replace(template, name=str(seed), data=Complete(units=20).simulate(Rayleigh(), 1, seed=seed))
        for seed in range(21)
    ]
    check(cases[:1])
    ours = median(timed(lambda case=case: check([case]))[0] for case in cases[1:])
    runs = [timed(lambda case=case: sample(life_model(case), draws=DRAWS)) for case in cases[1:]]
    bare, size = median(seconds for seconds, _ in runs), median(effective_size(run.values["sigma"]) for _, run in runs)
    print(f"further case: {ours:.2f} s at ESS {size:.0f}, {ours / bare:.2f} times its bare sampling")
    for sampler in ("pymc", "nutpie"):
        pilot = baseline(lambda: by_hand(cases[0]), "sigma", sampler, DRAWS)[1]  # also warms the caches
        draws = round(DRAWS * size / pilot)
        theirs = [baseline(lambda case=case: by_hand(case), "sigma", sampler, draws) for case in cases[1:6]]
        seconds, reached = map(median, zip(*theirs, strict=True))
        print(
            f"  fresh model, {sampler}: {seconds:.1f} s at ESS {reached:.0f}; we are {seconds / ours:.0f} times faster"
        )


def at_our_effective_size(case: Case) -> float:
    """Seconds for a fresh nutpie model. The pilot also warms its caches, as ours are warm."""
    name = case.parameters[0]
    run = partial(baseline, lambda: freeze_dims_and_data(life_model(case).to_pymc()), name, "nutpie")
    ours = effective_size(sample(life_model(case), draws=DRAWS).values[name])
    return run(round(DRAWS * ours / run(DRAWS)[1]))[0]


def whole_suite() -> None:
    command = [sys.executable, "-c", "from validation.cli import main; main()", "check", "--json"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    ours, output = timed(lambda: subprocess.check_output(command))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    busy = (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / ours
    print(
        f"whole suite: {ours:.0f} s, {busy:.2f} cores busy, peak {after.ru_maxrss / 1e6:.2f} "
        f"GB, {json.loads(output)['verdict']}"
    )
    cases = suite()
    theirs = float(np.mean([at_our_effective_size(case) for case in cases[::EVERY]])) * len(cases)
    print(f"  fresh models, nutpie: {theirs:.0f} s; we are {theirs / ours:.1f} times faster")


def main() -> None:
    warnings.simplefilter("ignore")
    logging.disable(logging.ERROR)
    whole_suite()
    further_case()


if __name__ == "__main__":
    main()
