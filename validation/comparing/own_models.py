"""The harness for users' own PyMC models, draws and distributions."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from analytic import BayescheckError, InvalidInput
from analytic.caller_state import shielded
from validation.comparing.judge import Item, Run, judge_once
from validation.comparing.layout import as_chains
from validation.comparing.nuts_runs import sample_and_judge
from validation.comparing.plan import Plan
from validation.comparing.results import Result
from validation.comparing.runs import summarise
from validation.comparing.statistics import Sample, Statistic, has_honest_average, probit_nodes, tail_index
from validation.comparing.support import outside_support
from validation.decisions.intervals import shortest_interval
from validation.run_defaults import RESOLUTION, SEED

_LEVEL = 0.95
_QUANTILES = {
    "95% equal-tailed, lower": ("equal-tailed", 0.025),
    "lower quartile": ("quantile", 0.25),
    "median": ("quantile", 0.5),
    "upper quartile": ("quantile", 0.75),
    "95% equal-tailed, upper": ("equal-tailed", 0.975),
}


@shielded
def compare_draws(draws: Any, exact: Any, *, divergences: int = 0, moments: bool = True) -> Result:
    """Say whether draws from any sampler follow an exact distribution, within their Monte Carlo error.

    It compares the mean, the variance, five quantiles and the 95% HPD interval. A moment that sampling cannot judge is
    left out.

    Parameters
    ----------
    draws
        An array (chain, draw) of one scalar variable. An xarray's dimensions `chain` and `draw` may come in any order.
    exact
        A continuous SciPy distribution with its parameters set, or a posterior from `analytic`.
    divergences
        How many the sampler reported.
    moments
        False compares quantiles and intervals only. Otherwise a distribution with no variance is "inconclusive" at
        best.

    Returns
    -------
    Result

    Raises
    ------
    InvalidInput
        If `exact` is not one continuous distribution.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy import stats
    >>> from validation import compare_draws
    >>> draws = np.random.default_rng(1).gamma(5, size=(4, 5000))
    >>> compare_draws(draws, stats.gamma(5)).verdict
    'agree'
    >>> compare_draws(draws, stats.gamma(6)).verdict
    'disagree'
    """
    laws = Laws({"draws": exact}, moments)
    return laws.qualify(judge_once(laws.items, laws.summarise({"draws": draws}, divergences)))


@shielded
def crosscheck(
    model: Any,
    exact: Mapping[str, Any],
    *,
    seed: int = SEED,
    resolution: float = RESOLUTION,
    sampler: str = "nutpie",
    moments: bool = True,
) -> Result:
    """Sample a model by NUTS, and say whether its variables follow their exact distributions.

    It compares what `compare_draws` does. A model that cannot be sampled is "inconclusive".

    Parameters
    ----------
    model
        A `LifeModel`, or any `pm.Model`, which takes several seconds to compile at each call.
    exact
        For the name of each scalar variable to compare, a continuous SciPy distribution or a posterior from `analytic`.
    seed
        The same seed gives the same result.
    resolution
        The error in a posterior mean that should be caught, in posterior standard deviations, from 0.005 to 1. Half of
        it takes four times the draws.
    sampler
        "nutpie" or "pymc".
    moments
        False compares quantiles and intervals only, which suits a distribution with no variance.

    Returns
    -------
    Result

    Raises
    ------
    InvalidInput
        If the model has no variable of a name given, or a distribution is not continuous.

    Examples
    --------
    >>> from scipy import stats
    >>> from mcmc_models import LifeModel
    >>> from validation import crosscheck
    >>> model = LifeModel([1, 2, 3], family="exponential", parameter="rate", prior="gamma:2,4")
    >>> crosscheck(model, {"rate": stats.gamma(2 + 3, scale=1 / (4 + 6))}).verdict
    'agree'
    """
    plan = Plan(seed=seed, resolution=resolution, sampler=sampler)
    if not isinstance(exact, Mapping) or not exact:
        raise InvalidInput('Name each variable with its exact distribution, as in {"theta": gamma(3)}.')
    laws = Laws(exact, moments)
    from mcmc_models.sampling import variables

    known = variables(model)
    if unknown := [name for name in exact if name not in known]:
        raise InvalidInput(f"The model has no variable {unknown[0]!r}: it has {', '.join(known) or 'none'}.")
    return laws.qualify(sample_and_judge(model, laws.items, laws.summarise, plan, "crosscheck"))


def assert_agrees(model: Any, exact: Mapping[str, Any], **options: Any) -> Result:
    """`crosscheck` for a test suite: it fails unless the model agrees with the exact distributions.

    Parameters
    ----------
    model, exact, **options
        As for `crosscheck`.

    Returns
    -------
    Result

    Raises
    ------
    AssertionError
        With the table of what differs, if the verdict is "disagree" or "inconclusive".
    """
    __tracebackhide__ = True
    result = crosscheck(model, exact, **options)
    if result.verdict != "agree":
        raise AssertionError(f"The model and the exact distribution do not agree.\n{result}")
    return result


class Laws:
    """The distributions that named variables should follow, and the quantities to compare them by."""

    def __init__(self, laws: Mapping[str, Any], moments: bool = True) -> None:
        self._laws = {name: _as_law(name, law) for name, law in laws.items()}
        self._moments = moments
        self._intervals = {name: _hpd(law) for name, law in self._laws.items()}
        self.items = [item for name in laws for item in self._items(name)]

    def summarise(self, draws: Mapping[str, Any], divergences: int, _seed: int = 0) -> Run:
        samples = {name: Sample(as_chains(name, draws[name]), law) for name, law in self._laws.items()}
        questions: dict[str, Callable[[], Statistic]] = {}
        for name, sample in samples.items():
            ends = cache(partial(sample.hpd, _LEVEL, self._intervals[name]))
            asked = {"mean": sample.mean, "variance": sample.variance}
            asked |= {label: partial(sample.quantile, p) for label, (_, p) in _QUANTILES.items()}
            asked |= {f"95% HPD, {end}": partial(_pick, ends, i) for i, end in enumerate(("lower", "upper"))}
            questions |= {f"{name}: {label}": question for label, question in asked.items()}
        wanted = {item.name: questions[item.name] for item in self.items}
        run = summarise(samples, wanted, divergences)
        if run.problem:
            return run
        outside = [outside_support(name, sample.draws, sample.law) for name, sample in samples.items()]
        return replace(run, impossible=tuple(filter(None, outside)))

    def qualify(self, result: Result) -> Result:
        """With no variance there is no Monte Carlo error to state, and no third route here to step in."""
        heavy = [name for name, law in self._laws.items() if tail_index(probit_nodes(law)) < 2.05]
        if not (heavy and self._moments and result.verdict == "agree"):
            return result
        note = (
            f"{heavy[0]}: the quantiles agree, but the tail is too heavy for sampling to judge a mean. "
            "Compare its logarithm or reciprocal, or pass moments=False to rest on the quantiles."
        )
        return replace(result, verdict="inconclusive", note=note)

    def _items(self, name: str) -> list[Item]:
        law, items = self._laws[name], []
        nodes = probit_nodes(law)
        # SciPy returns numbers for some moments that do not exist, so the tails are asked first.
        if self._moments and has_honest_average(nodes):
            items.append(Item(f"{name}: mean", "mean", mean := float(law.mean())))
            if has_honest_average((nodes - mean) ** 2):
                items.append(Item(f"{name}: variance", "variance", float(law.var())))
        items += [Item(f"{name}: {label}", kind, float(law.ppf(p))) for label, (kind, p) in _QUANTILES.items()]
        ends = zip(("lower", "upper"), self._intervals[name], strict=True)
        return items + [Item(f"{name}: 95% HPD, {end}", "hpd", value) for end, value in ends]


class _ClassicNames:
    """SciPy's newer distribution classes, under the older method names."""

    def __init__(self, law: Any) -> None:
        self.ppf, self.isf, self.cdf, self.logpdf = law.icdf, law.iccdf, law.cdf, law.logpdf
        self.mean, self.var = law.mean, law.variance


def _pick(pair: Callable[[], tuple[Statistic, Statistic]], index: int) -> Statistic:
    return pair()[index]


def _hpd(law: Any) -> tuple[float, float]:
    return law.hpd(_LEVEL) if hasattr(law, "hpd") else shortest_interval(law, _LEVEL)


def _as_law(name: str, law: Any) -> Any:
    try:
        mass = getattr(law, "pmf", lambda _: 0)  # SciPy's newer classes all have both a pmf and a pdf
        law = _ClassicNames(law) if hasattr(law, "icdf") else law
        median = law.ppf(0.5)
        usable = np.ndim(median) == 0 and math.isfinite(median) and not math.isnan(law.logpdf(median))
        usable = usable and not mass(median) > 0
    except (AttributeError, TypeError, BayescheckError):
        usable = False
    if not usable:
        raise InvalidInput(
            f"{name}: the exact answer must be one continuous distribution with valid parameters, such as "
            "scipy.stats.gamma(12, scale=1/7) or a posterior from analytic."
        )
    return law
