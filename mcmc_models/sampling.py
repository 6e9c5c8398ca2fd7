"""NUTS, through nutpie (compiled once for each model structure) or PyMC's own sampler."""

import threading
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmc_models.libraries import inference_data, nutpie, pm
from mcmc_models.problem import Problem

SAMPLERS = ("nutpie", "pymc")
CHAINS = 4
# nutpie keeps some 300 bytes a draw, so a longer run is made of several, as further chains.
_LONGEST_RUN = 100_000
_COMPILED_KEPT = 16

_compiled: dict[Hashable, Any] = {}
_pytensor_lock = threading.Lock()  # PyTensor's graph building and compiling are not thread-safe


class SamplingFailed(RuntimeError):
    """The sampler could not compile the model or find anywhere to start."""


@dataclass(frozen=True)
class Draws:
    values: Mapping[str, Any]
    """For each variable, an array (chain, draw)."""
    diverging: Any

    def to_arviz(self) -> Any:
        return inference_data(self.values, {"diverging": self.diverging})


class Sampler:
    """Draws from one model, as often as asked, compiling at most once."""

    def __init__(self, model: Any, *, sampler: str = "nutpie", cores: int | None = None) -> None:
        if sampler not in SAMPLERS:
            raise ValueError(f"Unknown sampler {sampler!r}: choose from {', '.join(SAMPLERS)}.")
        self._cores = cores
        self._is_ours = isinstance(model, Problem)
        self._tune = 400 if self._is_ours else 1000
        self._run: Callable[[int, int, float], Draws] = getattr(self, f"_run_{sampler}")
        if not isinstance(model, Problem):
            self._names = {name: name for name in variables(model)}
            with _pytensor_lock:
                self._model = _compile(model) if sampler == "nutpie" else model
        elif sampler == "nutpie":
            self._names = dict(zip(_neutral_names(model), model.parameters, strict=True))
            self._model = compile_structure(model)
            for name, array in model.inputs_with_start().items():
                with suppress(KeyError):  # an input that this structure does not use
                    self._model = self._model.with_data(**{name: array})
        else:
            self._names = {name: name for name in model.parameters}
            with _pytensor_lock:
                self._model = model.to_pymc()

    def draw(self, draws: int, *, seed: int, target_accept: float = 0.95) -> Draws:
        """Four chains of `draws` draws each. The same seed gives the same draws on any number of cores."""
        count = -(-draws // _LONGEST_RUN)
        seeds = np.random.SeedSequence(seed).generate_state(count)
        try:
            runs = [self._run(-(-draws // count), int(one), target_accept) for one in seeds]
        except RuntimeError as error:  # what both samplers raise when no starting point is finite
            raise SamplingFailed(
                f"NUTS could not start ({str(error).splitlines()[0]}): give initial values of the data's "
                "magnitude, or rescale the model."
            ) from error
        values = {ours: np.concatenate([run.values[its] for run in runs]) for its, ours in self._names.items()}
        return Draws(values, np.concatenate([run.diverging for run in runs]))

    def _run_nutpie(self, draws: int, seed: int, target_accept: float) -> Draws:
        # Blocking, nutpie would swallow Ctrl-C and return short chains. Its raw trace, which is easy
        # to read for our scalar models, skips a conversion that takes half as long as the sampling.
        running = nutpie.sample(
            self._model,
            draws=draws,
            tune=self._tune,
            chains=CHAINS,
            cores=self._cores,
            seed=seed,
            target_accept=target_accept,
            progress_bar=False,
            blocking=False,
            return_raw_trace=self._is_ours,
        )
        try:
            trace = running.wait()
        except KeyboardInterrupt:
            running.cancel()
            raise
        if not self._is_ours:
            return self._from_arviz(trace)
        recorded, statistics = trace.get_arrow_trace()
        values = {name: _stack(recorded, name, draws) for name in self._names}
        return Draws(values, _stack(statistics, "diverging", draws))

    def _run_pymc(self, draws: int, seed: int, target_accept: float) -> Draws:
        with _pytensor_lock:
            trace = pm.sample(
                draws=draws,
                tune=self._tune,
                chains=CHAINS,
                cores=self._cores,
                random_seed=seed,
                target_accept=target_accept,
                nuts_sampler="pymc",
                progressbar=False,
                compute_convergence_checks=False,
                model=self._model,
            )
        run = self._from_arviz(trace)
        if run.diverging.shape != (CHAINS, draws):  # PyMC swallows Ctrl-C and returns what it has
            raise KeyboardInterrupt
        return run

    def _from_arviz(self, trace: Any) -> Draws:
        values = {name: trace.posterior[name].values for name in self._names}
        return Draws(values, trace.sample_stats["diverging"].values)


def sample(model: Any, *, draws: int = 5000, seed: int = 0, sampler: str = "nutpie") -> Draws:
    """Four chains from a `LifeModel` or any `pm.Model`."""
    return Sampler(model, sampler=sampler).draw(draws, seed=seed)


def variables(model: Any) -> tuple[str, ...]:
    if isinstance(model, Problem):
        return model.parameters
    if not isinstance(model, pm.Model):
        raise TypeError(f"Expected a pm.Model or a LifeModel, not {type(model).__name__}.")
    return tuple(variable.name for variable in model.free_RVs + model.deterministics)


def compile_structure(problem: Problem) -> Any:
    compiled = _compiled.get(problem.structure)
    if compiled is None:
        with _pytensor_lock:
            compiled = _compiled.get(problem.structure)
            if compiled is None:
                model = problem.to_pymc(_neutral_names(problem))
                compiled = _compiled[problem.structure] = _compile(model, freeze_model=False)
            if len(_compiled) > _COMPILED_KEPT:
                del _compiled[next(iter(_compiled))]
    return compiled


def _compile(model: Any, **options: Any) -> Any:
    if model.discrete_value_vars:
        raise SamplingFailed("NUTS cannot move discrete variables: marginalise them out of the model.")
    try:
        return nutpie.compile_pymc_model(model, **options)
    except Exception as error:  # PyTensor and Numba have many ways to say that they lack an operation
        cause = f"{type(error).__name__}: {str(error).strip()[:200]}"
        raise SamplingFailed(f"nutpie could not compile the model ({cause}): try the sampler pymc.") from error


def _neutral_names(problem: Problem) -> list[str]:
    return [f"parameter_{index}" for index in range(len(problem.parameters))]


def _stack(chains: Any, name: str, draws: int) -> Any:
    return np.array([chain.column(name).to_numpy()[-draws:] for chain in chains])  # tuning comes first
