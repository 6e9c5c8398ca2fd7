"""What the report says beside a verdict: what was tried, and what stayed untested or unsure."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from flint import acb

from validation.claims.assertions import Assertion
from validation.claims.outcomes import AS_A_LIMIT, SHARP, TOLERANCE, Outcome, Status
from validation.expressions.balls import as_digits
from validation.expressions.edits import Edit
from validation.expressions.tree import VECTORS, names_in
from validation.models.soundness import describe
from validation.references.probes import OFF_SUPPORT
from validation.trials.design import LARGE, Design
from validation.trials.scales import Purpose

OUT_OF_TIME = (
    "It could not be judged in the time allowed: do an inner integral in closed form, or run fewer claims at once."
)

_MOST_LISTED = 4
_FEW = 4


def out_of_time(claim: Assertion) -> str:
    is_named = claim.reference.from_posterior and claim.definition is None and claim.reference.cost > 2
    return OUT_OF_TIME + ' With such a model, equals = "posterior_mean(…)" is quicker than a quantity.' * is_named


def coverage(claim: Assertion, compared: Sequence[Outcome]) -> str | None:
    trials = {one.trial for one in compared}
    if not trials:
        return None
    trees, from_data = compared[0].trial.design.trees, claim.reference.from_data
    units, parts = [trial.data.units for trial in trials], []
    if from_data or not claim.definition or claim.uses & {"n", "d"}:
        parts.append(f"n {_span(units, 'd')}")
    if from_data:
        sizes = [float(np.abs(trial.data.times).max()) for trial in trials]
        parts.append(f"{'largest counts' if trees.is_discrete else 'longest times'} {_span(sizes, '.1g')}")
    for name in trees.parameters:
        if name in claim.reference.variables and not from_data:
            parts.append(f"{name} {_span([trial.truths[name] for trial in trials], '.1g')}")
    if from_data and trees.plan.censors:
        edges = ["d = 0"] * any(not trial.data.failures for trial in trials)
        edges += ["d = n"] * any(not trial.data.censored for trial in trials)
        parts += [f"including {' and '.join(edges)}"] * bool(edges)
    return f"{settings(len(trials))}{': ' * bool(parts)}{', '.join(parts)}"


def _span(values: Sequence[float], style: str) -> str:
    least, most = min(values), max(values)
    return f"= {least:g}" if least == most else f"from {least:{style}} to {most:{style}}"


def about_the_values(outcome: Outcome) -> str | None:
    """What a reader must know of a counter-example's two values."""
    if isinstance(outcome.claimed, acb):
        return f"The formula is not real here: {as_digits(outcome.claimed, 4)}."
    if outcome.relation == "less" and outcome.gap < SHARP:
        return "The two are equal here, as far as can be computed, and the claim is strict."
    return outcome.probe.remark if outcome.probe else None


def about_the_claim(claim: Assertion, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """What `holds` does not mean for this kind of claim."""
    right = [one for one in outcomes if one.status is Status.MATCHES]
    if claim.is_inequality and all(one.gap < SHARP for one in right):
        yield "The two sides are equal at every setting."
    if claim.cost > 2:
        yield f"It is slow to compute, so it was compared at only {_count(right)}, in small tests."


def caveats(claim: Assertion, outcomes: Sequence[Outcome], is_python: bool) -> Iterator[str]:
    def having(status: Status) -> list[Outcome]:
        return [one for one in outcomes if one.status is status]

    right = having(Status.MATCHES)
    simulated = [one for one in right if one.answer and one.answer.simulated]
    if simulated or min(one.error for one in right) > SHARP:
        best = min(simulated or right, key=lambda one: one.error)
        exact, sizes = (
            [one.trial.data.units for one in right if bool(one.answer and one.answer.simulated) == kind]
            for kind in (False, True)
        )
        how = "Checked"
        if exact and sizes:
            how = (
                "Exact in the smallest tests. Larger ones were checked"
                if max(exact) < min(sizes)
                else "In part checked"
            )
        largest = f", and up to n = {max(sizes)}" if sizes and max(exact + sizes) < LARGE else ""
        yield f"{how} {'by simulation ' * bool(simulated)}only: at best to ±{100 * best.error:.2g}%{largest}."
    if len({one.trial for one in right}) < min(_FEW, len({one.trial for one in outcomes})):
        yield f"It could be compared at only {_count(right)}."
    if rtol := claim.stated.rtol:
        yield f"It was allowed a relative error of {max(rtol, TOLERANCE):g}."
    if limits := [one for one in right if one.reason == AS_A_LIMIT]:
        others = [one for one in right if one.reason != AS_A_LIMIT]
        place = f"At {_count(limits)} ({where(claim, limits, others)})" if others else "At every setting"
        yield f"{place} {AS_A_LIMIT}, which is right."
    numbers = [one for one in having(Status.NO_QUANTITY) if one.claimed is not None]
    if any(one.reason == OFF_SUPPORT for one in numbers):
        yield f"It is not judged {OFF_SUPPORT}, and does not give 0 there."
    if numbers := [one for one in numbers if one.reason != OFF_SUPPORT]:
        yield f"It still gives a number where the quantity does not exist ({where(claim, numbers, right)})."
        if is_python and not claim.stated.everywhere:
            yield "To count that as a failure, add `everywhere`."
    if undefined := having(Status.NO_FORMULA):
        cause = f": {undefined[0].reason}" if is_python and undefined[0].reason else ""
        yield f"It has no value at {_count(undefined)} ({where(claim, undefined, right)}){cause}."
    if unreached := [one for one in having(Status.OUT_OF_REACH) if one.trial.purpose is not Purpose.FAR]:
        reason = Counter(one.reason for one in unreached).most_common(1)[0][0]
        yield f"Untested at {_count(unreached)} ({where(claim, unreached, right)}): {reason}."


def cannot_tell_from(edit: Edit, outcome: Outcome) -> str:
    simulated = outcome.answer is not None and outcome.answer.simulated
    cause = "simulation is too coarse" if simulated else outcome.reason or "the reference is too coarse"
    return f"It matches, but would also match with {_listed([edit])}. Where the two differ, {cause}."


def hiding_constants(hidden: Sequence[Edit], wrong_at: Mapping[str, float], design: Design) -> Iterator[str]:
    constants = design.scope.constants
    involved = design.scope.needs(frozenset(wrong_at).union(*map(_names_touched, hidden)))
    listed = ", ".join(
        f"{name} = {values[0]:.12g}" if len(values) == 1 else f"{name} = {list(values)}"
        for name, values in constants.items()
        if name in involved
    )
    if hidden:
        yield f"The listed constants{f' ({listed})' * bool(listed)} hide mistakes: it would also hold with {_listed(hidden)}."
    if wrong_at:
        yield f"It is wrong at {describe(wrong_at)}{'' if hidden else f', and was judged only at {listed}'}."
    if hidden or wrong_at:
        yield "If it is meant for any values, list a few unlike ones."


def untested_parts(dead: Sequence[Edit]) -> Iterator[str]:
    if dead:
        yield f"Part of it stayed untested: on all data that were found, it is the same with {_listed(dead)}."


def _names_touched(edit: Edit) -> frozenset[str]:
    return names_in(edit.old) ^ names_in(edit.new) or names_in(edit.old)


def _listed(edits: Sequence[Edit]) -> str:
    """The briefest first, as they are the easiest to read."""
    texts = sorted(dict.fromkeys(str(one) for one in edits if names_in(one.old)) or map(str, edits), key=len)
    shown = texts[:_MOST_LISTED]
    more = f", or {len(texts) - len(shown)} more" if len(texts) > len(shown) else ""
    return ", or ".join(shown) + more


def _count(outcomes: Sequence[Outcome]) -> str:
    return settings(len({one.trial for one in outcomes}))


def settings(count: int) -> str:
    return f"{count} setting{'s' * (count > 1)}"


def _apart(name: str, these: Sequence[float], others: Sequence[float]) -> str | None:
    """If these values lie beyond all but a few of the others."""
    for sign, edge, way in (("≤", max(these), 1), ("≥", min(these), -1)):
        if 3 * sum(way * other <= way * edge for other in others) < len(others) and len(set(these)) > 2:
            return f"only at {name} {sign} {edge:.6g}"
    return None


def where(claim: Assertion, outcomes: Sequence[Outcome], matches: Sequence[Outcome]) -> str:
    """What sets these settings apart from those that matched."""
    trials = list(dict.fromkeys(one.trial for one in outcomes))
    matched = {item for one in matches for item in one.trial.constants.items()}
    never: dict[str, list[str]] = {}
    for name, value in dict.fromkeys(
        item for trial in trials for item in trial.constants.items() if item not in matched
    ):
        never.setdefault(name, []).append(f"{value:.6g}")
    if never and matches:
        return f"always at {', and at '.join(f'{name} = ' + ' or '.join(values) for name, values in never.items())}"
    for name in trials[0].truths:
        is_free = claim.exact is None and all(one.probe and name in one.probe.point for one in (*outcomes, *matches))
        if is_free and (
            span := _apart(name, *([one.trial.truths[name] for one in some] for some in (outcomes, matches)))
        ):
            return span
    if claim.definition and not claim.uses & {*VECTORS, "n", "d"}:  # the size of the test plays no part
        if len(used := [name for name in trials[0].truths if name in claim.uses]) != 1:
            return f"such as {describe(trials[0].truths)}" if used else "some points"
        values = dict.fromkeys(f"{trial.truths[used[0]]:.6g}" for trial in trials)
        return f"such as {used[0]} = {', '.join(islice(values, _MOST_LISTED))}"
    most, censored = max(trial.data.failures for trial in trials), trials[0].design.trees.plan.censors
    if most <= 1 or (most <= 3 and len(trials) > 3):
        return f"{'d' if censored else 'n'} {'≤' if most > 1 or (most and censored) else '='} {most}"
    if censored and not any(trial.data.censored for trial in trials):
        return "d = n"
    return ", ".join(dict.fromkeys(trial.purpose.value for trial in trials))
