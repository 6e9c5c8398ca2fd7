"""Put cases to all three routes."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from analytic import InvalidInput
from analytic.caller_state import shielded
from validation.checking.by_closed_form import ClosedForm
from validation.checking.by_quadrature import Quadrature
from validation.checking.by_sampling import Sampled, life_model, textbook_model
from validation.checking.case import Case
from validation.checking.quantities import Quantity, quantities
from validation.comparing.judge import Item, Run
from validation.comparing.nuts_runs import sample_and_judge
from validation.comparing.plan import FALSE_ALARM_BUDGET, Plan
from validation.comparing.results import Result
from validation.comparing.runs import summarise
from validation.displayed import Displayed
from validation.quadrature.panels import Divergent, Unsure
from validation.run_defaults import RESOLUTION, SEED, available_cores

Formulas = Callable[[Case], Mapping[str, float | None]]


@dataclass(frozen=True)
class Routes:
    formulas: Formulas | None = None
    model: Callable[[Case], Any] = life_model
    quadrature: bool = True
    textbook: bool = False


@dataclass(frozen=True, kw_only=True)
class CaseResult(Result):
    """The `Result` of one case of `check`.

    Attributes
    ----------
    textbook
        Whether the model sampled was the textbook one.
    """

    textbook: bool = False


class CaseResults(list[CaseResult], Displayed):
    """A list with a `CaseResult` for each case, which a notebook shows as a table."""


@shielded
def check(
    cases: Sequence[Case],
    *,
    seed: int = SEED,
    resolution: float = RESOLUTION,
    sampler: str = "nutpie",
    cores: int | None = None,
    quadrature: bool = True,
    formulas: Formulas | None = None,
    model: Callable[[Case], Any] = life_model,
    textbook: bool = False,
    on_result: Callable[[Result], None] | None = None,
) -> list[CaseResult]:
    """Compute each case in closed form, by quadrature and by NUTS, and say whether the three agree.

    The chance that a correct run holds any "disagree" is at most 0.1%.

    Parameters
    ----------
    cases
        Your own, or those of `suite`.
    seed
        The same seed gives the same results.
    resolution
        The error in a posterior mean that sampling alone should catch, in posterior standard deviations, from 0.005 to
        1. Half of it takes four times the draws.
    sampler
        "nutpie" or "pymc".
    cores
        How many to use; by default all.
    quadrature
        False holds the closed forms to sampling alone.
    formulas
        A function of a case that gives values to test in place of `analytic`'s, keyed as in `closed_form(case)`.
    model
        A function of a case that gives the `LifeModel` to sample.
    textbook
        True samples its `to_textbook_pymc()` form, and predicts with `pm.sample_posterior_predictive`.
    on_result
        Called with each result as it is ready, perhaps from another thread.

    Returns
    -------
    list of CaseResult
        One for each case. A case that crashes is "inconclusive", with the error. A notebook shows them as a table.

    Examples
    --------
    The posterior is Gamma(5, rate 10), so a formula that gives 4/10 for its mean is found out:

    >>> from analytic import LifeData
    >>> from validation import Case, check
    >>> case = Case(name="pumps", data=LifeData([1, 2, 3]), family="exponential", parameter="rate", prior="gamma:2,4")
    >>> (result,) = check([case], formulas=lambda case: {"rate: mean": 4 / 10})
    >>> result.verdict, result.blame
    ('disagree', 'closed form')
    """
    plan = Plan(seed=seed, resolution=resolution, sampler=sampler, budget=FALSE_ALARM_BUDGET / max(len(cases), 1))
    routes = Routes(formulas, model, quadrature, textbook)
    cores = cores or available_cores()
    # nutpie releases the GIL, so one thread's comparisons overlap another's sampling.
    workers = max(min(cores, len(cases), 4), 1) if sampler == "nutpie" else 1
    plan = replace(plan, cores=max(cores // workers, 1))

    def guarded(case: Case) -> CaseResult:
        try:
            result = check_case(case, plan, routes)
        except Exception as error:
            note = f"The case crashed with {type(error).__name__}: {error}"
            result = Result(name=case.name, paper=case.paper, verdict="inconclusive", note=note)
        result = CaseResult(**vars(result), textbook=textbook)
        if on_result:
            on_result(result)
        return result

    if workers == 1:
        return CaseResults(guarded(case) for case in cases)
    pool = ThreadPoolExecutor(workers)
    try:
        return CaseResults(pool.map(guarded, cases))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def check_case(case: Case, plan: Plan, routes: Routes | None = None, further: Sequence[Quantity] = ()) -> Result:
    routes = routes or Routes()
    exact = ClosedForm(case)
    asked = [*quantities(case), *(quantity for quantity in further if not exact.is_beyond_floating_point(quantity))]
    # That a further quantity is infinite is the closed form's word, so it is tested wherever quadrature can say.
    optional = {quantity.name for quantity in further}
    items = [
        item
        for item in _items(case, asked, exact, routes)
        if item.name not in optional or item.exact is not None or item.quadrature
    ]
    model = textbook_model(routes.model(case)) if routes.textbook else routes.model(case)
    existing = {item.name for item in items if item.exact is not None}

    def from_draws(draws: Mapping[str, Any], divergences: int, seed: int) -> Run:
        route = Sampled(model, draws, exact, case.level, seed)
        questions = {quantity.name: partial(quantity.ask, route) for quantity in asked if quantity.name in existing}
        return summarise(route.samples, questions, divergences)

    return replace(sample_and_judge(model, items, from_draws, plan, case.name), name=case.name, paper=case.paper)


def _items(case: Case, asked: Sequence[Quantity], exact: ClosedForm, routes: Routes) -> list[Item]:
    replaced = routes.formulas(case) if routes.formulas else {}
    if unknown := set(replaced) - {quantity.name for quantity in asked}:
        raise InvalidInput(f"The case has no quantity {min(unknown)!r}: see closed_form(case) for the names.")
    integrator, trouble = None, None
    try:
        integrator = Quadrature(case) if routes.quadrature else None
    except (Divergent, Unsure):
        trouble = "Quadrature could not integrate this posterior."
    items = []
    for quantity in asked:
        value, reason = (replaced[quantity.name], None) if quantity.name in replaced else exact.answer(quantity)
        integrated, doubt = integrator.answer(quantity) if integrator else (None, trouble)
        if value is not None or routes.quadrature:
            items.append(Item(quantity.name, quantity.kind, value, integrated, reason or doubt))
    return items
