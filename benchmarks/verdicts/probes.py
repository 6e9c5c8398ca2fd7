"""Possible settings of a problem: listed constants, data that its test allows, and a claim's free variables."""

import itertools
import math
from dataclasses import dataclass
from random import Random

from .arithmetic import NoValue, Scope, Value
from .problems import Problem
from .quantities import Statement
from .trees import names_in

SIZES = (5, 3, 8, 1, 2, 12, 30)
DISTANCES = (1, 0.2, 5, 0.01, 100)  # from the typical lifetime; nearest first, as those expose most edits


@dataclass(frozen=True)
class Probe:
    values: dict[str, Value]
    distance: float


def _times(random: Random, problem: Problem, units: int, failures: int, distance: float) -> dict[str, Value]:
    def draw() -> float:
        return problem.time(distance * math.exp(random.uniform(-1.2, 0.8)))

    if problem.model.censoring == "type-I":
        start, stop = problem.time(1e-12), problem.constants["t0"][0]
        failed = [start + (stop - start) * min(distance, 1) * random.uniform(0.05, 0.98) for _ in range(failures)]
        return {"x": failed, "xc": [stop] * (units - failures)}
    failed = [draw() for _ in range(failures)]
    at_last_failure = problem.model.censoring == "type-II"
    return {"x": failed, "xc": [max(failed) if at_last_failure else draw() for _ in range(units - failures)]}


def draw_probes(random: Random, problem: Problem) -> list[Probe]:
    fewest = {"type-I": 0, "random": 0, "type-II": 1}.get(problem.model.censoring)
    probes = []
    for distance, units in itertools.product(DISTANCES, SIZES):
        counts = (units,) if fewest is None else dict.fromkeys((max(1, 2 * units // 3), units, fewest))
        for failures in counts:
            values: dict[str, Value] = {name: random.choice(listed) for name, listed in problem.constants.items()}
            values |= {"n": units, "d": failures, **_times(random, problem, units, failures, distance)}
            values |= {"p": random.uniform(0.03, 0.97), "y": problem.time(distance * math.exp(random.uniform(-2.5, 2)))}
            for name, typical in problem.typical.items():
                factor = random.uniform(0.4, 2.5)
                values[name] = typical + factor * problem.spread if problem.spread else typical * factor
            probes.append(Probe(values, distance))
    return probes


def exists_at(probe: Probe, problem: Problem, statement: Statement) -> bool:
    scope = Scope(probe.values, problem.definitions)
    try:
        # The margin keeps a shape that is 0 but for rounding, as 1 - 0.7/0.7 may be, from counting as positive.
        return all(
            scope(condition) > (0 if names_in(condition) & {"B", "B2", "theta"} else 1e-9)
            for condition in statement.conditions.exists_if
        )
    except NoValue:
        return False


def is_usable(problem: Problem, statement: Statement, probes: list[Probe]) -> bool:
    """Whether the formula is right wherever its quantity exists, and it exists often enough to be judged."""
    for condition in statement.conditions.usable_if:
        names = sorted(names_in(condition) & problem.constants.keys())
        for values in itertools.product(*(problem.constants[name] for name in names)):
            if Scope(dict(zip(names, values, strict=True)) | {"theta": 1})(condition) <= 0:
                return False
    typical = [probe for probe in probes if probe.distance == 1]
    return 3 * sum(exists_at(probe, problem, statement) for probe in typical) >= len(typical)
