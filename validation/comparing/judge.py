"""From three routes' values to a verdict: screen, confirm, and name the route that stands alone."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from validation.comparing import plan as rules
from validation.comparing.plan import Plan
from validation.comparing.results import CLOSED_FORM, MCMC, QUADRATURE, Comparison, Overlay, Result, Verdict, worst
from validation.comparing.statistics import Statistic


@dataclass(frozen=True)
class Integrated:
    """Quadrature's answer: a value, or None where the integral diverges."""

    value: float | None
    tolerance: float = 0.0


@dataclass(frozen=True)
class Item:
    """A quantity to be judged. `quadrature` is None if that route was not asked, or is unsure."""

    name: str
    kind: str
    exact: float | None
    quadrature: Integrated | None = None
    note: str | None = None


@dataclass(frozen=True)
class Run:
    """One batch of draws: for each quantity a statistic or the reason for none, or else its problem."""

    statistics: Mapping[str, Statistic | str] = field(default_factory=dict)
    problem: str | None = None
    draws: int = 0
    effective_size: float = 0.0
    """The smallest among the parameters' means. It decides on redrawing, so it comes from the draws alone."""
    overlays: tuple[Overlay, ...] = ()
    judged_size: float = 0.0
    """The same among the means that sampling can judge, which the law under test has a say in; 0 if there is none."""
    impossible: tuple[Comparison, ...] = ()
    """Disagreements that no chance can explain."""


Sampling = Callable[[str, int, float], Run]
"""Takes the stage's name, the draws a chain, and NUTS's target acceptance rate."""


def judge_in_stages(items: Sequence[Item], sample: Sampling, plan: Plan) -> Result:
    """Screen, then confirm what is flagged. Only the confirming run can condemn what chance could explain."""
    draws, accept = plan.draws, 0.95
    screen = sample("screen", draws, accept)
    sensitivity = rules.SCREENING_Z + rules.POWER_Z
    # Redraws are decided by the draws' health and number alone, never by whether they agree.
    if screen.problem:
        draws, accept = 2 * draws, 0.99
        screen = sample("screen carefully", draws, accept)
    for stage in ("screen longer", "screen longer still"):
        shortfall = (sensitivity / plan.resolution) ** 2 / (screen.effective_size or math.inf)
        if shortfall > 1:
            draws = math.ceil(draws * min(1.25 * shortfall, 4))
            longer = sample(stage, draws, accept)
            screen = screen if longer.problem else longer
    flagged = {item.name for item in items if _is_flagged(item, screen)}
    confirm = sample("confirm", rules.CONFIRMING_FACTOR * draws, accept) if flagged else None
    if confirm and confirm.problem:
        confirm = sample("confirm again", 2 * rules.CONFIRMING_FACTOR * draws, 0.99)
    limit = rules.threshold(plan.budget / 2, len(items))
    comparisons = [
        _compare(item, [screen, confirm], limit, sensitivity)
        if confirm and item.name in flagged
        else _compare(item, [screen], rules.SCREENING_Z, sensitivity)
        for item in items
    ]
    return _result(comparisons, [screen, confirm] if confirm else [screen], sensitivity)


def judge_once(items: Sequence[Item], run: Run) -> Result:
    """For draws that cannot be repeated. A tenth of the budget is spent, as no second run backs it."""
    limit = rules.threshold(rules.FALSE_ALARM_BUDGET / 10, len(items))
    sensitivity = limit + rules.POWER_Z
    return _result([_compare(item, [run], limit, sensitivity) for item in items], [run], sensitivity)


def _result(comparisons: Sequence[Comparison], runs: Sequence[Run], sensitivity: float) -> Result:
    size = runs[0].judged_size
    problem = runs[-1].problem
    comparisons = [*comparisons, *{one.quantity: one for run in runs for one in run.impossible}.values()]
    return Result(
        verdict=worst([one.verdict for one in comparisons] + (["inconclusive"] if problem else [])),
        comparisons=tuple(comparisons),
        resolution=sensitivity / math.sqrt(size) if size else None,
        draws=sum(run.draws for run in runs),
        note=problem,
        overlays=runs[0].overlays,
    )


def _is_flagged(item: Item, run: Run) -> bool:
    statistic = run.statistics.get(item.name)
    rivals = [item.exact, item.quadrature.value if item.quadrature else None]
    return isinstance(statistic, Statistic) and any(
        rival is not None and not statistic.admits(rival, rules.SCREENING_Z) for rival in rivals
    )


def _score(statistic: Statistic, value: float) -> float:
    error = statistic.tolerance(value, rules.SCREENING_Z) / rules.SCREENING_Z
    return (statistic.value - value) / max(error, 1e-300)


def _compare(item: Item, runs: Sequence[Run], z: float, sensitivity: float) -> Comparison:
    exact, integrated, last = item.exact, item.quadrature, runs[-1]
    answer = last.statistics.get(item.name)
    sampled = answer if isinstance(answer, Statistic) and exact is not None else None
    notes = [item.note, answer if isinstance(answer, str) and exact is not None else None]
    sampling_agrees = sampled and exact is not None and sampled.admits(exact, z)

    verdict: Verdict = "disagree"
    blame = None
    if integrated and not _matches(exact, integrated):
        backs_quadrature = sampled and integrated.value is not None and sampled.admits(integrated.value, z)
        if sampled and bool(backs_quadrature) != bool(sampling_agrees):
            blame = QUADRATURE if sampling_agrees else CLOSED_FORM
        elif sampled and not sampling_agrees:
            notes.append("All three routes differ.")
        else:
            notes.append("The closed form and quadrature differ, and sampling cannot say which is right.")
    elif sampled and not sampling_agrees:
        blame = MCMC if integrated else None
    elif last.problem and exact is not None:
        verdict = "inconclusive"
    else:
        verdict = "agree" if sampled or integrated else "inconclusive"

    statistics = [one for run in runs if isinstance(one := run.statistics.get(item.name), Statistic)]
    judged = sampled is not None and exact is not None
    return Comparison(
        quantity=item.name,
        kind=item.kind,
        exact=exact,
        quadrature=integrated.value if integrated else None,
        mcmc=sampled.value if sampled else None,
        tolerance=sampled.tolerance(exact, z) if sampled and exact is not None else None,
        verdict=verdict,
        resolution=max(map(statistics[0].reach, (sensitivity, -sensitivity))) if judged else None,
        quadrature_tolerance=integrated.tolerance if integrated and integrated.value is not None else None,
        scores=tuple(_score(one, exact) for one in statistics) if exact is not None else (),
        blame=blame,
        note=" ".join(filter(None, notes)) or None,
    )


def _matches(exact: float | None, integrated: Integrated) -> bool:
    if exact is None or integrated.value is None:
        return exact is None and integrated.value is None
    return abs(exact - integrated.value) <= integrated.tolerance
