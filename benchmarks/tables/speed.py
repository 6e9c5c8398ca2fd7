"""Times the whole `verify` command against the loop of `minimize` and `quad` that would redo a paper's study.

The loop is timed on a few replications of every row and scaled up. It integrates over a finite range around the MLE,
which is quicker than an infinite one and so kinder to the loop.
"""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy import integrate, optimize

from . import simulators
from .designs import DESIGNS
from .studies import Design, Row, write

BAYESCHECK = [sys.executable, "-c", "from validation.cli import main; main()"]
REACH = 6  # integrals end at this multiple of the MLE


def _fit(loglik: Callable[..., float], prior: Callable[..., float], size: int, means: Sequence[Callable]) -> list:
    """The MLE of `size` positive parameters, and then the posterior means of those functions."""
    best = optimize.minimize(lambda u: -loglik(*np.exp(u)), np.zeros(size))
    mle = np.exp(best.x)

    def integral(f: Callable[..., float]) -> float:
        def integrand(*point: float) -> float:
            return f(*point) * prior(*point) * math.exp(loglik(*point) + best.fun)

        if size == 1:
            return integrate.quad(integrand, 0, REACH * mle[0])[0]
        return integrate.dblquad(integrand, 0, REACH * mle[1], 0, REACH * mle[0])[0]

    mass = integral(lambda *_: 1)
    return [*mle, *(integral(f) / mass for f in means)]


def _gamma(shape: float, rate: float) -> Callable[[float], float]:
    return lambda t: t ** (shape - 1) * math.exp(-rate * t)


def _conjugate(row: Row, rng: np.random.Generator) -> list:
    x = rng.exponential(1 / row["theta"], row["n"])
    means = [lambda t: t, lambda t: math.exp(-row["k"] * t)]
    return _fit(lambda t: (math.log(t) - t * x).sum(), _gamma(row["a"], row["b"]), 1, means)


def _half_logistic(row: Row, rng: np.random.Generator) -> list:
    (x,) = simulators.half_logistic_lives(row, rng, 1)

    def loglik(t: float) -> float:
        return (math.log(2 * t) - t * x - 2 * np.log1p(np.exp(-t * x))).sum()

    return _fit(loglik, _gamma(row["a"], row["b"]), 1, [lambda t: t])


def _generalized_exponential(row: Row, rng: np.random.Generator) -> list:
    (x,) = simulators.generalized_exponential_lives(row, rng, 1)
    first, second = _gamma(row["a1"], row["b1"]), _gamma(row["a2"], row["b2"])

    def loglik(alpha: float, rate: float) -> float:
        return (math.log(alpha * rate) - rate * x + (alpha - 1) * np.log(-np.expm1(-rate * x))).sum()

    return _fit(loglik, lambda alpha, rate: first(alpha) * second(rate), 2, [lambda a, _: a, lambda _, rate: rate])


LOOPS = {  # one replication, and how many of them are timed in each row
    "conjugate": (_conjugate, 25),
    "half-logistic": (_half_logistic, 25),
    "generalized-exponential": (_generalized_exponential, 3),
}


def loop_seconds(design: Design, rng: np.random.Generator) -> float:
    replicate, sample = LOOPS[design.name]
    start = time.perf_counter()
    for row in design.rows:
        for _ in range(sample):
            replicate({**design.constants, **row}, rng)
    return (time.perf_counter() - start) * design.replications / sample


def command_seconds(design: Design, rng: np.random.Generator) -> float:
    """The better of two runs, of which the first fills any caches on disk."""
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        command = [*BAYESCHECK, "verify", str(write(design, Path(folder), rng)), "--no-mcmc"]
        for _ in range(2):
            start = time.perf_counter()
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            runs.append(time.perf_counter() - start)
            if done.returncode:  # the time of a run that gave up would mean nothing
                raise SystemExit(f"{design.name}: status {done.returncode}\n{done.stdout}{done.stderr}")
    return min(runs)


def timings(names: Sequence[str]) -> Iterator[str]:
    yield "| design | cells | `verify`, s | SciPy loop, s | ratio |\n|---|---|---|---|---|"
    for name in names:
        design, rng = DESIGNS[name], np.random.default_rng(1)
        command, loop = command_seconds(design, rng), loop_seconds(design, rng)
        yield f"| {name} | {len(design.cells)} | {command:.1f} | {loop:,.0f} | {loop / command:,.1f} |"
