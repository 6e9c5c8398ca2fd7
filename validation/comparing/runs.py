"""From raw draws to the `Run` that the judge reads."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from validation.comparing.health import diagnose
from validation.comparing.judge import Run
from validation.comparing.mixing import effective_size
from validation.comparing.results import Overlay
from validation.comparing.statistics import CannotJudge, Sample, Statistic


def summarise(
    parameters: Mapping[str, Sample], questions: Mapping[str, Callable[[], Statistic]], divergences: int = 0
) -> Run:
    run = Run(draws=next(iter(parameters.values())).draws.size)
    for name, sample in parameters.items():
        if problem := diagnose(sample.draws, divergences):
            return replace(run, problem=f"{name}: {problem}")
    sizes = {name: effective_size(sample.draws) for name, sample in parameters.items()}
    judged = [name for name, sample in parameters.items() if isinstance(_answer(sample.mean), Statistic)]
    return replace(
        run,
        statistics={name: _answer(question) for name, question in questions.items()},
        effective_size=min(sizes.values()),
        judged_size=min((sizes[name] for name in judged), default=0),
        overlays=tuple(overlay(name, sample) for name, sample in parameters.items()),
    )


def _answer(question: Callable[[], Statistic]) -> Any:
    try:
        return question()
    except CannotJudge as reason:
        return str(reason)


def overlay(name: str, sample: Sample) -> Overlay:
    lower, first, third, upper = sample.law.ppf(np.array([0.001, 0.25, 0.75, 0.999]))
    lower, upper = max(lower, first - 5 * (third - first)), min(upper, third + 5 * (third - first))
    counts, edges = np.histogram(sample.draws, 40, (lower, upper))
    grid = np.linspace(lower, upper, 120)
    return Overlay(name, edges, counts / sample.draws.size / np.diff(edges), grid, np.exp(sample.law.logpdf(grid)))
