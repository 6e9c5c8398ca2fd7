"""Test the trials: could they have failed?

Each small edit of a formula that holds should be caught by some trial. One that is not shows a blind spot. If the
edit changes the value only where the reference was too unsure to tell, the formula itself is not known to be right.
If it changes nothing anywhere, it may take other data or other constants to bring that part into play.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from analytic import InvalidInput
from validation.claims.assertions import Assertion
from validation.claims.confirming import second_look
from validation.claims.outcomes import Outcome, Status, claimed_value, compare, try_claim
from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Ball, relative_error
from validation.expressions.edits import Edit, edits
from validation.expressions.tree import JOINT_FORMS, Apply, Node, applications, names_in, substitute, walk
from validation.models.scope import Compiled, Scope
from validation.models.values import Unresolved
from validation.references.probes import Probe
from validation.trials.data_sets import MOST_OWN_UNITS
from validation.trials.design import LARGE, Design
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

_MOST_EDITS = 300
_MOST_SLOW_EDITS, _MOST_SLOW_MATCHES = 80, 16
_SLOW_PARTS = 6000  # in all the edited formulas together
_MOST_SIZES_IF_JOINT, _STRIDE_IF_JOINT = 15, 7
_MOST_SWAPPED = 6
_REAL_CHANGE = 6e-7
_MOST_SOUGHT = 4


@dataclass(frozen=True, eq=False)
class Variant:
    """A claim's formulas after one edit, to them or to a definition that they use."""

    edit: Edit
    formulas: dict[str, Compiled]


def unnoticed(claim: Assertion, design: Design, outcomes: Sequence[Outcome]) -> list[Variant]:
    matches = sorted(
        (one for one in outcomes if one.status is Status.MATCHES), key=lambda one: one.trial.data.units > 30
    )
    variants: Iterator[Variant] = islice(_variants(claim, design), _MOST_EDITS)
    if any(one.written_out for one in claim.formulas.values()):  # sums and integrals are slow to repeat
        small = [one for one in matches if one.trial.data.units <= 12] or matches
        variants = (one for one in variants if _densities(one.formulas) <= _densities(claim.formulas))
        parts = max(len(set(walk(one.written_out))) for one in claim.formulas.values() if one.written_out)
        most = min(_MOST_SLOW_EDITS, max(_SLOW_PARTS // parts, 10))
        matches, variants = small[:: len(small) // _MOST_SLOW_MATCHES + 1], islice(variants, most)
    return [variant for variant in variants if not is_noticed(variant, matches)]


def _densities(formulas: Mapping[str, Compiled]) -> set[Node]:
    """Of several parameters, that it integrates or climbs. A new one would cost as much as the claim."""
    trees = (one.written_out for one in formulas.values() if one.written_out)
    return {form.arguments[1] for tree in trees for form in applications(tree, *JOINT_FORMS)}


def is_noticed(variant: Variant, matches: Sequence[Outcome]) -> bool:
    """Whether the edited formula differs, or has no value, somewhere that the formula itself matches."""
    edited = (
        compare(replace(variant.formulas[one.probe.part], rtol=one.formula.rtol), one.trial, one.probe, one.answer)
        for one in matches
        if one.status is Status.MATCHES
        and one.formula
        and one.probe
        and one.answer
        and one.probe.part in variant.formulas
    )
    return any(
        one.status is Status.DIFFERS or (one.claimed is None and one.status is not Status.NO_QUANTITY) for one in edited
    )


def slips_through(claim: Assertion, variant: Variant, outcomes: Sequence[Outcome]) -> Outcome | None:
    """A setting at which the edit matters, but the reference could not tell."""
    open_ones = (one for one in outcomes if one.status is Status.OUT_OF_REACH or _is_coarse(one))
    open_ones = (one for one in open_ones if not (one.answer and relative_error(one.answer.value) < _REAL_CHANGE / 100))
    # At other scales, cancellation can magnify an edit that is negligible wherever the formula would be used.
    open_ones = (one for one in open_ones if variant.edit.drops_a_part or one.trial.purpose is Purpose.ORDINARY)
    return next((one for one in open_ones if changes(claim, variant, one.trial, one.probe)), None)


def telling_trials(claim: Assertion, variants: Sequence[Variant], design: Design, like: Probe) -> Iterator[Trial]:
    """Further trials at which a part that has not mattered yet does."""
    wanted = [variant for variant in variants if is_dead(variant, design)]
    found = dict.fromkeys(range(len(wanted)), 0)
    with_scales = not claim.reference.from_data or any(turns_on_times(one.edit, design) for one in wanted)
    most, stride = (_MOST_SIZES_IF_JOINT, _STRIDE_IF_JOINT) if design.trees.is_joint else (None, 1)
    scales = design.of_every_scale(claim.uses, stride) if with_scales or most else ()
    small = islice(design.of_every_size(claim.uses, claim.numbers, units=range(LARGE)), most)
    # A test of thousands of units is dear, so it is kept for what nothing else brings into play.
    large = () if most else design.of_every_size(claim.uses, claim.numbers, units=range(LARGE, 2 * MOST_OWN_UNITS))
    for trial in chain(small, scales, large) if wanted else ():
        told = [index for index in found if changes(claim, wanted[index], trial, like)]
        if told:
            yield trial
        found = {index: count + (index in told) for index, count in found.items() if count < _MOST_SOUGHT}
        if not found:
            return


def hidden_by_constants(
    claim: Assertion, variant: Variant, matches: Sequence[Outcome], other: dict[str, float]
) -> bool:
    """Whether the edit would matter at these `other` values of the constants."""
    some = [one for one in matches if one.probe and one.probe.part in variant.formulas][:6]
    moved = [(replace(one.trial, constants={**one.trial.constants, **other}), one.probe) for one in some]
    if isinstance(variant.edit.old, Apply) and variant.edit.old.head == "abs":
        return False  # it may only guard values at which the quantity does not exist
    is_tie = any(changes(claim, variant, one.trial, one.probe) for one in some)
    return not is_tie and any(changes(claim, variant, trial, probe) for trial, probe in moved)


def other_constants(claim: Assertion, design: Design) -> dict[str, float]:
    """A little smaller than the first value of each, and all unlike. One that counts terms or times stays whole."""
    trees = design.trees
    whole = [*trees.x_range * trees.is_discrete, *filter(None, [trees.stop_failures])]
    counts = _counting_names(claim).union(*map(names_in, whole))
    return {
        name: max(values) + 1
        if name in counts
        else float(f"{(values[0] or 0.1) * (0.93 - 0.07 * (turn % 7) - 0.002 * (turn // 7)):.3g}")
        for turn, (name, values) in enumerate(design.scope.constants.items())
        if name not in design.fixed
    }


def _counting_names(claim: Assertion) -> frozenset[str]:
    trees = [one.written_out for one in (*claim.formulas.values(), claim.definition) if one and one.written_out]
    calls = (call for tree in trees for call in applications(tree, "sum", "prod", "index"))
    counts = (one for call in calls for one in call.arguments[1 if call.head == "index" else 2 :])
    return frozenset().union(*map(names_in, counts))


def wrong_at(claim: Assertion, design: Design, other: dict[str, float]) -> dict[str, float]:
    """Those of the `other` constants that the quantity depends on, if the formula is wrong there."""
    in_model = design.trees.names(with_prior=claim.reference.from_posterior)
    bound = claim.definition.needs if claim.definition else claim.reference.uses | in_model
    single = {name: value for name, value in other.items() if name in bound and len(design.scope.constants[name]) < 2}
    try:
        trials = [one for one in design.ordinary(claim.uses, single) if one.data.units < 20][-2:] if single else []
        differing = [one for trial in trials for one in try_claim(claim, trial) if one.status is Status.DIFFERS]
        confirmed = differing and second_look(differing[0]).status is Status.DIFFERS
    except InvalidInput:  # the model or the loss allows no other value
        return {}
    return single if confirmed else {}


def is_dead(variant: Variant, design: Design) -> bool:
    """Whether the edit drops a term or a branch that data might have brought into play."""
    edit = variant.edit
    return edit.drops_a_part and not _is_idle(edit, design)


def turns_on_times(edit: Edit, design: Design) -> bool:
    """Or on a point, and not on the test's size alone."""
    return bool(_variables(edit, design) - {"n", "d"})


def _variables(edit: Edit, design: Design) -> frozenset[str]:
    scope = design.scope
    return scope.needs(names_in(edit.old)) - {*scope.constants, *scope.defined, "level"}


def changes(claim: Assertion, variant: Variant, trial: Trial, probe: Probe | None) -> bool:
    if probe is None:
        if claim.reference.variables not in ((), ("level",)):
            return False
        probe = Probe(NotImplemented, {"level": 0.95} if claim.reference.variables else {})
    if claim.when and not trial.values.satisfies(claim.when, probe.point):
        return False
    if not claim.reference.from_data:
        probe = replace(probe, point={name: trial.truths.get(name, value) for name, value in probe.point.items()})
    for part, edited in variant.formulas.items():
        before, after = (_value(formula, trial, probe) for formula in (claim.formulas[part], edited))
        if before is not None and after is not None and abs(after - before) > _REAL_CHANGE * abs(before):
            return True
    return False


def _value(formula: Compiled, trial: Trial, probe: Probe) -> Ball | None:
    try:
        return claimed_value(formula, trial, probe, 1e-300)
    except (NoValue, Unresolved):
        return None


def _is_coarse(outcome: Outcome) -> bool:
    return outcome.status is Status.MATCHES and outcome.error > _REAL_CHANGE / 4


def _is_idle(edit: Edit, design: Design) -> bool:
    """A part that no data could bring into play, or that only guards a sign."""
    assert isinstance(edit.old, Apply)
    needs = design.scope.needs(names_in(edit.old))
    if not design.trees.plan.censors and ("xc" in needs or {"n", "d"} <= needs) and edit.old.head in "+-":
        return True
    return edit.old.head not in ("+", "-", "min", "max", "abs") or not _variables(edit, design)


def _variants(claim: Assertion, design: Design) -> Iterator[Variant]:
    scope = design.scope
    stated = {part: one.source for part, one in claim.formulas.items() if not callable(one.source)}
    needed = frozenset().union(*map(scope.definitions, claim.formulas.values()))
    defined = {name: one.source for name, one in scope.defined.items() if name in needed and not callable(one.source)}
    in_play = claim.names_in_play(design.trees)
    alike = [[name for name in scope.constants if name in in_play][:_MOST_SWAPPED]]
    alike += [["n", "d"]] * (
        design.trees.plan.sets_failures or (design.trees.plan.censors and claim.reference.from_data)
    )
    for part, tree in stated.items():
        yield from filter(None, (_variant(edit, {part: edit.tree}, scope) for edit in edits(tree, alike)))
    for name, tree in defined.items():
        for edit in edits(tree, alike):
            written_out = {name: edit.tree}
            for later, source in defined.items():
                if names_in(source) & written_out.keys():
                    written_out[later] = substitute(source, written_out)
            users = {
                part: substitute(node, written_out)
                for part, node in stated.items()
                if names_in(node) & written_out.keys()
            }
            yield from filter(None, [users and _variant(edit, users, scope)])


def _variant(edit: Edit, trees: dict[str, Node], scope: Scope) -> Variant | None:
    """None if the edit leaves no formula, as dropping the x from a sum over x does."""
    try:
        formulas = {part: scope.compiled(tree) for part, tree in trees.items()}
    except InvalidInput:
        return None
    return None if any(one.vector for one in formulas.values()) else Variant(edit, formulas)
