"""NUTS through nutpie."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mcmc_models.compiling import compile_model, compile_structure, pytensor_lock
from mcmc_models.draws import Draws, Settings, Start, from_arviz
from mcmc_models.errors import SamplingFailed
from mcmc_models.libraries import nutpie, pm
from mcmc_models.model_space import ModelSpace
from mcmc_models.packing import pack
from mcmc_models.peaks import Peak, Vector
from mcmc_models.problem import Problem

Compiled: TypeAlias = nutpie.compile_pymc.CompiledPyMCModel


def problem_starts(problem: Problem) -> list[Start]:
    by_peak = problem.inputs_by_peak()
    with_inputs = compile_structure(problem)
    return [partial(_sample_problem, problem, inputs, with_inputs(pack(inputs))) for inputs in by_peak]


def model_starts(model: pm.Model, names: Sequence[str]) -> list[Start]:
    compiled = compile_model(model)
    with pytensor_lock:
        peaks = ModelSpace(model).peaks(compiled.logp_func)
    # nutpie does not tell its initial-point function which chain is asking, so each peak is a run of its own.
    moved = [replace(compiled, initial_point_func=partial(_near, peak)) for peak in peaks]
    return [partial(_sample_model, one, names) for one in moved or [compiled]]


def _near(peak: Peak, seed: int) -> Vector:
    return peak.centre + peak.width * np.random.default_rng(seed).uniform(-1, 1, peak.centre.size)


def _sample_model(compiled: Compiled, names: Sequence[str], settings: Settings, seed: int) -> Draws:
    return from_arviz(_run(compiled, settings, seed, raw=False), names)


def _sample_problem(
    problem: Problem, inputs: Mapping[str, Vector], compiled: Compiled, settings: Settings, seed: int
) -> Draws:
    """The conversion to ArviZ, which this skips, takes half as long as the sampling."""

    def stack(chains: Sequence[Any], name: str) -> Vector:
        return np.array([chain.column(name).to_numpy()[-settings.draws :] for chain in chains])  # tuning comes first

    positions, statistics = _run(compiled, settings, seed, raw=True).get_arrow_trace()
    standardised = [stack(positions, f"parameter_{index}_standardised") for index in range(len(problem.parameters))]
    with np.errstate(all="ignore"):
        values = dict(zip(problem.parameters, problem.parameters_at(np, standardised, inputs)[0], strict=True))
    return Draws(values, stack(statistics, "diverging"))


def _run(compiled: Compiled, settings: Settings, seed: int, *, raw: bool) -> Any:
    # If it blocked, nutpie would swallow Ctrl-C and return short chains.
    running = nutpie.sample(
        compiled, seed=seed, progress_bar=False, blocking=False, return_raw_trace=raw, **asdict(settings)
    )
    try:
        return running.wait()
    except KeyboardInterrupt:
        running.cancel()
        raise
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's panic is no `Exception`, and cannot be imported
            raise
        raise SamplingFailed(f"nutpie broke down ({error}): check that the posterior is proper.") from None
