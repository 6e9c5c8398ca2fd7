"""NUTS through PyMC's own sampler."""

import multiprocessing
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from functools import partial

from mcmc_models.compiling import pytensor_lock
from mcmc_models.draws import Draws, Settings, Start, from_arviz
from mcmc_models.libraries import double_precision, pm, pytensor
from mcmc_models.model_space import ModelSpace
from mcmc_models.peaks import Peak
from mcmc_models.problem import Problem


def problem_starts(problem: Problem) -> list[Start]:
    with pytensor_lock, double_precision():
        models = [problem.with_inputs(inputs, problem.parameters) for inputs in problem.inputs_by_peak()]
    return [partial(_sample, model, problem.parameters, {}, double_precision) for model in models]


def model_starts(model: pm.Model, names: Sequence[str]) -> list[Start]:
    with pytensor_lock:
        space = ModelSpace(model)
        peaks = _peaks(model, space)
        # PyMC's usual jitter is blind to scale, and could throw a chain off a narrow peak.
        moved = [{"initvals": space.variables_at(peak.centre), "init": "adapt_diag"} for peak in peaks]
    return [partial(_sample, model, names, start, nullcontext) for start in moved or [{}]]


def _peaks(model: pm.Model, space: ModelSpace) -> list[Peak]:
    """None are sought without a gradient, where PyMC turns to other samplers."""
    if model.discrete_value_vars or not model.value_vars:
        return []
    try:
        slope = model.logp_dlogp_function(ravel_inputs=True)
    except (NotImplementedError, pytensor.gradient.NullTypeGradError):
        return []
    slope.set_extra_values({})
    return space.peaks(lambda point: slope(point.astype(slope.dtype)))


def _sample(
    model: pm.Model,
    names: Sequence[str],
    start: Mapping[str, object],
    precision: Callable[[], AbstractContextManager[object]],
    settings: Settings,
    seed: int,
) -> Draws:
    with pytensor_lock, precision():
        trace = pm.sample(
            random_seed=seed,
            nuts_sampler="pymc",
            progressbar=False,
            compute_convergence_checks=False,
            model=model,
            **start,
            **asdict(settings) | _processes(),
        )
    run = from_arviz(trace, names)
    if run.diverging.shape != (settings.chains, settings.draws):  # PyMC swallows Ctrl-C and returns what it has
        raise KeyboardInterrupt
    return run


def _processes() -> dict[str, object]:
    """Workers only if they can be forked: any other kind imports the user's script, and so runs it again."""
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    can_fork = method == "fork" and not multiprocessing.current_process().daemon
    return {"mp_ctx": "fork"} if can_fork else {"cores": 1}
