"""Judge quantities on NUTS draws from a model."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from validation.comparing.judge import Item, Run, judge_in_stages
from validation.comparing.plan import Plan, derive_seed
from validation.comparing.results import Result

Summarise = Callable[[Mapping[str, Any], int, int], Run]
"""Takes the draws by name, the number of divergences, and a seed for anything simulated from them."""


def sample_and_judge(model: Any, items: Sequence[Item], summarise: Summarise, plan: Plan, label: str) -> Result:
    """A model that cannot be compiled or started is `inconclusive`, with the sampler's reason."""
    from mcmc_models.sampling import Sampler, SamplingFailed

    sampler = cache(lambda: Sampler(model, sampler=plan.sampler, cores=plan.cores))

    def sample(stage: str, draws: int, accept: float) -> Run:
        try:
            batch = sampler().draw(draws, seed=derive_seed(plan.seed, label, stage), target_accept=accept)
        except SamplingFailed as error:
            return Run(problem=str(error))
        return summarise(batch.values, int(batch.diverging.sum()), derive_seed(plan.seed, label, stage, "new"))

    return judge_in_stages(items, sample, plan)
