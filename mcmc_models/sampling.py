"""NUTS, through nutpie or PyMC's own sampler."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mcmc_models.compiling import SamplingFailed, compile_model, compile_structure, pytensor_lock
from mcmc_models.libraries import inference_data, nutpie, pm
from mcmc_models.packing import pack
from mcmc_models.problem import Problem

CHAINS = 4
# nutpie keeps some 300 bytes a draw, so a longer run is made of several, as further chains.
_LONGEST_RUN = 100_000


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
        self._names = variables(model)
        # Our models start at their peak and on its scale, so they need little tuning.
        self._settings = {"chains": CHAINS, "cores": cores, "tune": 400 if isinstance(model, Problem) else 1000}
        self._run: Callable[[int, int, float], Draws]
        if sampler == "pymc":
            with pytensor_lock:
                self._run = partial(self._by_pymc, model.to_pymc() if isinstance(model, Problem) else model)
        elif sampler != "nutpie":
            raise ValueError(f"Unknown sampler {sampler!r}: choose nutpie or pymc.")
        elif isinstance(model, Problem):
            inputs = model.inputs_with_start()
            read = partial(_from_raw_trace, model, inputs)
            self._run = partial(self._by_nutpie, compile_structure(model)(pack(inputs)), read)
        else:
            self._run = partial(self._by_nutpie, compile_model(model), None)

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
        values = {name: np.concatenate([run.values[name] for run in runs]) for name in self._names}
        return Draws(values, np.concatenate([run.diverging for run in runs]))

    def _by_nutpie(
        self, compiled: Any, read_raw: Callable[[Any, int], Draws] | None, draws: int, seed: int, target_accept: float
    ) -> Draws:
        running = nutpie.sample(
            compiled,
            draws=draws,
            seed=seed,
            target_accept=target_accept,
            progress_bar=False,
            blocking=False,  # or nutpie would swallow Ctrl-C and return short chains
            return_raw_trace=read_raw is not None,
            **self._settings,
        )
        try:
            trace = running.wait()
        except KeyboardInterrupt:
            running.cancel()
            raise
        return read_raw(trace, draws) if read_raw else self._from_arviz(trace)

    def _by_pymc(self, model: Any, draws: int, seed: int, target_accept: float) -> Draws:
        with pytensor_lock:
            trace = pm.sample(
                draws=draws,
                random_seed=seed,
                target_accept=target_accept,
                nuts_sampler="pymc",
                progressbar=False,
                compute_convergence_checks=False,
                model=model,
                **self._settings,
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


@np.errstate(all="ignore")
def _from_raw_trace(problem: Problem, inputs: Mapping[str, Any], trace: Any, draws: int) -> Draws:
    """The conversion to ArviZ, which this skips, takes half as long as the sampling."""

    def stack(chains: Any, name: str) -> Any:
        return np.array([chain.column(name).to_numpy()[-draws:] for chain in chains])  # tuning comes first

    positions, statistics = trace.get_arrow_trace()
    values = {
        name: problem.parameter_at(np, index, stack(positions, f"parameter_{index}_standardised"), inputs)[0]
        for index, name in enumerate(problem.parameters)
    }
    return Draws(values, stack(statistics, "diverging"))
