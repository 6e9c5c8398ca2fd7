"""A bug in any step between the rows as read and a reported figure must not end in `agree`."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import analytic
from analytic import LifeData, life_quantities
from analytic.distribution import Distribution
from analytic.gamma_power import GammaPower
from mcmc_models import observations
from validation import Case, catalogue, check, fit
from validation.checking import by_quadrature, from_draws, quadrature_inputs
from validation.checking.by_closed_form import ClosedForm
from validation.checking.by_quadrature import Quadrature
from validation.checking.by_sampling import life_model
from validation.checking.quantities import further_quantities, quantities
from validation.decisions import losses
from validation.fitting import conjugate
from validation.quadrature import life_models

ROOT = Path(analytic.__file__).parent.parent
ROWS = LifeData([720, 410, 655, 410, 300, 980, 655, 300, 410], [1, 1, 1, 1, 0, 1, 0, 0, 1])
# Rows that tie in time only, rows that tie in entry too, and a survivor that was never at risk.
LATE_ROWS = LifeData(ROWS.times, ROWS.failed, entries=[600, 300, 500, 300, 0, 900, 500, 300, 0])
STATED = {"prior": "srig:2,2e6", "censor_prior": "jeffreys", "units": 14, "level": 0.9, "at": [500]}
LOSSES = ["squared", "entropy:8"]
CASE = Case(name="planted", data=ROWS, losses=LOSSES, **STATED)


def ties_lost(right):
    return lambda data: LifeData((merged := right(data)).times, merged.failed)


def entries_lost(right):
    return lambda *given: LifeData((data := right(*given)).times, data.failed, data.counts)


def one_survivor_short(right):
    return lambda data, units, stop_time=None: right(data, units - 1, stop_time)


def constants_halved(what):
    def bug(right):
        def split(text, table, kind):
            name, constants = right(text, table, kind)
            return name, tuple(one / 2 for one in constants) if kind == what else constants

        return split

    return bug


def one_tail_for_two(right):
    return lambda self, level=0.95: right(self, 2 * level - 1)


def result_times(factor):
    return lambda right: lambda *given: factor * right(*given)


def not_finite(right):
    def b_life(*_):
        raise analytic.DoesNotExist("planted.")

    return b_life


# The step, its bug, and the route that must then stand alone.
IN_BOTH = {
    "merging rows": (LifeData, "merged", ties_lost, "closed form"),
    "adding survivors": (LifeData, "with_survivors", one_survivor_short, "closed form"),
    "flipping": (LifeData, "flipped", lambda right: lambda data: data, "closed form"),
    "counting failures": (LifeData, "failures", lambda right: property(lambda data: 9), "closed form"),
    "splitting a prior": (catalogue, "split", constants_halved("prior"), "closed form"),
    "splitting a loss": (catalogue, "split", constants_halved("loss"), "closed form"),
    "tails of a level": (Distribution, "equal_tailed", one_tail_for_two, "closed form"),
    "quadrature's rows": (
        quadrature_inputs,
        "_totals",
        lambda right: lambda t, n: right(t, 2 * n),
        "quadrature",
    ),
    "quadrature's names": (
        by_quadrature,
        "named",
        lambda right: lambda text: right(text.replace("2e6", "4e6")),
        "quadrature",
    ),
    "shortest interval": (by_quadrature, "shortest_interval", one_tail_for_two, "quadrature"),
    "sampling's rows": (observations, "_pool_ties", lambda right: lambda *rows: right(*rows)[:, :-1], "mcmc"),
    # Quadrature and sampling look losses up in one table, so here the blame means nothing.
    "a loss's rule": (losses.Entropy, "estimate", result_times(1.1), None),
    "a loss's name": (from_draws.DECISIONS, "entropy", lambda right: lambda k: right(-k), None),
}
IN_TRUNCATED = {
    "flipping": (LifeData, "flipped", entries_lost, "closed form"),
    "the exposure": (
        analytic.Weibull,
        "exposure_between",
        lambda right: lambda self, e, t: right(self, 0 * e, t),
        "closed form",
    ),
    "quadrature's likelihood": (life_models.Lifetime, "_log_part_since", lambda right: lambda *_: 0, "quadrature"),
    "sampling's rows": (observations, "_pool_ties", lambda right: lambda t, f, n, e: right(t, f, n, 0 * e), "mcmc"),
}
IN_FIT = {
    "the sd reported": (GammaPower, "std", result_times(1.01)),
    "the median reported": (Distribution, "median", result_times(1.01)),
    "the level reported": (conjugate, "summarise_life", lambda right: lambda posterior, level: right(posterior, 0.95)),
    "a finite B10 life called infinite": (life_quantities, "b_life", not_finite),
}


def plant(monkeypatch, owner, name, bug):
    if isinstance(owner, dict):
        monkeypatch.setitem(owner, name, bug(owner[name]))
    else:
        monkeypatch.setattr(owner, name, bug(getattr(owner, name)))


def by_fit():
    return fit(ROWS, loss=LOSSES, **STATED).check


def by_check():
    return check([replace(CASE)])[0]


@pytest.mark.parametrize("run", [by_fit, by_check])
def test_without_a_bug_all_agrees(run):
    assert run().verdict == "agree"


@pytest.mark.parametrize("run", [by_fit, by_check])
@pytest.mark.parametrize("step", IN_BOTH)
def test_a_planted_bug_is_caught_and_its_route_named(monkeypatch, step, run):
    *where, route = IN_BOTH[step]
    plant(monkeypatch, *where)
    result = run()
    assert result.verdict == "disagree"
    assert route is None or result.blame == route


def test_without_a_bug_all_agrees_on_late_entries():
    result = fit(LATE_ROWS, loss=LOSSES, **STATED).check
    assert result.verdict == "agree"
    assert all(one.quadrature is not None for one in result.comparisons)


@pytest.mark.parametrize("step", IN_TRUNCATED)
def test_a_route_that_ignores_entries_is_caught_and_named(monkeypatch, step):
    *where, route = IN_TRUNCATED[step]
    plant(monkeypatch, *where)
    result = fit(LATE_ROWS, **STATED).check
    assert (result.verdict, result.blame) == ("disagree", route)


@pytest.mark.parametrize("step", IN_FIT)
def test_fit_tests_the_very_figures_that_it_reports(monkeypatch, step):
    plant(monkeypatch, *IN_FIT[step])
    assert by_fit().verdict == "disagree"


def test_a_bug_in_splitting_a_family_is_caught_even_below_what_sampling_resolves(monkeypatch):
    right = catalogue.split
    monkeypatch.setattr(catalogue, "split", lambda text, *rest: right(text.replace("1.5001", "1.5"), *rest))
    assert fit(ROWS, family="weibull:1.5001").verdict == "disagree"


@pytest.mark.parametrize("rows", [[], [410, 655]])
def test_a_bug_in_adding_survivors_at_a_stop_time_is_caught_or_has_no_effect(monkeypatch, rows):
    right = LifeData.with_survivors
    monkeypatch.setattr(LifeData, "with_survivors", lambda data, units, stop_time: right(data, units, 2 * stop_time))
    result = fit(rows, units=10, stop_time=1000, family="exponential", parameter="rate", prior="gamma:3,4000")
    by_hand = (3 + len(rows)) / (4000 + sum(rows) + 1000 * (10 - len(rows)))
    assert (result.verdict == "agree") == (result.parameters["rate"].mean == pytest.approx(by_hand))


def test_a_cases_unlisted_units_are_the_survivors_of_a_type_i_test():
    listed = LifeData([410, 655, 1000], [1, 1, 0], [1, 1, 8])
    short, whole = check(
        [Case(name="same", data=LifeData([655, 410]), units=10, stop_time=1000), Case(name="same", data=listed)]
    )
    assert short == whole
    with pytest.raises(analytic.InvalidInput, match="give units"):
        Case(name="no units", data=listed, stop_time=1000)
    with pytest.raises(analytic.InvalidInput, match="before the last failure"):
        Case(name="too early", data=listed, units=12, stop_time=500)


def functions_run_by(work):
    seen = set()

    def note(frame, event, _):
        if event == "call":
            seen.add((frame.f_code.co_filename, frame.f_code.co_qualname))

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    ours = [str(ROOT / package) for package in ("analytic", "mcmc_models", "validation")]
    return {(Path(file).relative_to(ROOT).as_posix(), name) for file, name in seen if file.startswith(tuple(ours))}


@pytest.mark.parametrize("case", [CASE, replace(CASE, data=LATE_ROWS)], ids=["from new", "entered late"])
def test_the_routes_run_no_function_in_common_but_those_that_the_manual_lists(case):
    asked = [*quantities(case), *further_quantities(case)]

    def ask_all(route):
        return [quantity.ask(route) for quantity in asked]

    def model():
        stated = life_model(case)
        stated.inputs_with_start()
        draws = dict.fromkeys(case.parameters, np.ones(3))
        return stated.simulate(draws, np.random.default_rng(0)), stated.life_quantity("hazard", draws, 1.0)

    exact = functions_run_by(lambda: ask_all(ClosedForm(case)))
    integrated = functions_run_by(lambda: ask_all(Quadrature(case)))
    modelled = functions_run_by(model)
    assert exact & integrated == {("validation/checking/quantities.py", "Quantity.ask")}
    assert not modelled & (exact | integrated)
