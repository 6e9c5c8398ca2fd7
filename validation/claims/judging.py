"""From a claim to its verdict.

The claim is tried on the ordinary trials, then on the wide ones. Wherever it seems to differ, the second reference
is asked: one confirmed difference refutes it, and so does a setting at which only the quantity has a value. If neither
is found, the trials themselves are tested with small edits of the formula, and searched further where those go
unnoticed. It holds only if enough settings matched, and nothing is left in doubt.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from validation.claims import blind_spots, conditions, domains, margins, python_advice, remarks
from validation.claims.assertions import Assertion
from validation.claims.cells import ClaimVerdict
from validation.claims.confirming import contradicts, is_printable, second_look, settled
from validation.claims.convergence import convergence
from validation.claims.counterexamples import counterexample
from validation.claims.economy import affordable, is_dear
from validation.claims.evidence import FEWEST_TRIALS, Refuted, Undecided, require_enough, require_evidence
from validation.claims.findings import Approximation, Finding
from validation.claims.hints import hint, mistaken_constant
from validation.claims.outcomes import SHARP, Outcome, Status, try_claim
from validation.claims.rounded import unfamiliar_decimal
from validation.expressions.tree import REMOVALS
from validation.time_limit import OutOfTime
from validation.trials.design import LARGE, Design
from validation.trials.scales import Purpose
from validation.trials.trial import Trial

OnRefutation = Callable[[Outcome], None]
"""Is told of a counter-example at which the two values differ."""

_STRIDE_IF_SIMULATED = 5
_FEW_TRIALS = 6


@np.errstate(all="ignore")
def judge(
    claim: Assertion, design: Design, on_refutation: OnRefutation | None = None, *, hints: bool = True
) -> Finding:
    inquiry = _Inquiry(claim, design)
    try:
        return inquiry.finding("holds", inquiry.run())
    except Undecided as reason:
        return inquiry.finding("undecided", str(reason))
    except OutOfTime:
        return inquiry.finding("undecided", remarks.out_of_time(claim))
    except Refuted as refutation:
        outcome, differs = refutation.outcome, refutation.outcome.status is Status.DIFFERS
        finding = replace(inquiry.finding("refuted", refutation.reason), counterexample=counterexample(claim, outcome))
    if not differs or claim.is_inequality or claim.stated.approximation == "large-n":
        return finding
    if on_refutation:
        on_refutation(outcome)
    if not hints:
        return finding
    compared = [one for one in inquiry.outcomes if one.status in (Status.MATCHES, Status.DIFFERS)]
    try:
        if advice := mistaken_constant(claim, compared) or unfamiliar_decimal(claim, compared):
            return inquiry.finding("undecided", advice)
        if inquiry.is_python and (advice := python_advice.rtol_hint(claim, compared)):
            return replace(finding, hint=advice)
    except OutOfTime:
        return inquiry.finding("undecided", remarks.OUT_OF_TIME)
    return replace(finding, hint=hint(claim, compared))


class _Inquiry:
    def __init__(self, claim: Assertion, design: Design) -> None:
        self._claim, self._design = claim, design
        self.outcomes: list[Outcome] = []
        self.is_python = python_advice.is_python(claim, design)
        self._order: float | None = None

    def run(self) -> str | None:
        """The remarks on a claim that holds."""
        claim, design = self._claim, self._design
        if claim.stated.approximation == "large-n":
            self._order, remark = convergence(claim, design, self.outcomes)
            return remark
        if is_listed := self._is_listed():
            self._try_each(design.listed(claim.names_in_play(design.trees)))
        else:
            self._try_widely()
        self._weigh()
        if not is_listed:
            require_enough(claim, self.outcomes)
        sharp = (one for one in self._having(Status.MATCHES) if one.error < SHARP and one.trial.data.units > 1)
        # A fault of the first reference might mirror the formula's. A model with an integral is too slow to ask.
        if not design.trees.nesting and any(map(contradicts, islice(sharp, 1))):
            raise Undecided("It matches the first reference, but the second does not agree.")
        notes = [] if is_listed or claim.is_inequality or claim.up_to else self._test_the_trials()
        notes += remarks.about_the_claim(claim, self.outcomes)
        if (
            design.has_own_data
            and claim.reference.from_data
            and not any(one.trial.purpose is Purpose.OWN for one in self.outcomes)
        ):
            notes.append("It does not apply to your own data: they fail its condition, or leave no proper posterior.")
        return " ".join([*remarks.caveats(claim, self.outcomes, self.is_python), *notes]) or None

    def finding(self, verdict: ClaimVerdict, reason: str | None) -> Finding:
        claim, compared = self._claim, self._having(Status.MATCHES, Status.DIFFERS)
        scope, typed = self._design.scope, claim.definition.source if claim.definition else None
        is_shown = claim.stated.quantity in (None, "risk") and claim.exact is None
        is_large_n = claim.stated.approximation == "large-n"
        stated = [*claim.formulas.values(), *filter(None, [claim.when, claim.definition])]
        mentioned = claim.uses.union(*map(scope.definitions, stated))
        sources = {
            name: one.source
            for name, one in scope.defined.items()
            if name in mentioned - scope.model.plan.vectors.keys()
        }
        return Finding(
            label=str(claim.stated.label),
            quantity=claim.title,
            verdict=verdict,
            checks=len(compared),
            reason=reason,
            tried=remarks.coverage(claim, compared),
            formulas={part: one.source for part, one in claim.formulas.items() if not callable(one.source)},
            definitions={name: source for name, source in sources.items() if not callable(source)},
            definition=typed if is_shown and not callable(typed) else None,
            is_inequality=claim.is_inequality,
            up_to=claim.up_to,
            approximation=Approximation(method="large-n", order=self._order) if is_large_n else None,
        )

    def _is_listed(self) -> bool:
        """Whether its `at` and the constants leave nothing open, so that there is a definite list of settings."""
        claim, design = self._claim, self._design
        fixed = design.fixed | ({"n", "d"} if not design.trees.plan.censors and design.fixed & {"n", "d"} else set())
        open_names = {
            *claim.reference.variables,
            *(claim.uses & {"n", "d"} if claim.definition else {"n", "d"}),
            *claim.uses & {REMOVALS},
        }
        return not claim.reference.from_data and not claim.up_to and open_names <= fixed

    def _try_widely(self) -> None:
        claim, design = self._claim, self._design
        ordinary = design.ordinary(claim.uses)
        small = [trial for trial in ordinary if trial.data.units < LARGE]
        wide = design.wide(claim.uses, claim.numbers)
        together = design.together(claim.uses, is_dear=is_dear(claim))
        self._try(small, chain(ordinary[len(small) :], wide, together), design.own(claim.uses))
        self._try(conditions.trials(claim, design))
        if design.trees.is_joint and len(self._matched()) < _FEW_TRIALS:
            self._try(design.larger(claim.uses) if claim.definition and claim.reference.from_data else ())
        if claim.stated.everywhere:
            self._try(design.corners(claim.uses))
        if self.is_python or claim.stated.everywhere:
            self._try(list(domains.trials_at_guards(claim, self.outcomes)))
        if claim.is_inequality:
            self._seek_a_window()
        self.outcomes = domains.reconciled(self.outcomes)
        for trial in (near for like in self._matched() for near in design.around(like)):
            if len(self._matched()) >= FEWEST_TRIALS:
                break
            self._try([trial])

    def _weigh(self) -> None:
        """Raise `Refuted` or `Undecided`, unless the outcomes so far support the claim."""
        self.outcomes = domains.reconciled(self.outcomes)
        require_evidence(self._claim, self.outcomes)
        domains.require_settled(self._claim, self.outcomes)

    def _matched(self) -> list[Trial]:
        return list(dict.fromkeys(one.trial for one in self._having(Status.MATCHES)))

    def _try_each(self, trials: Sequence[Trial]) -> None:
        """The first that fails is the counter-example, but a reversal says more than a tie."""
        outcomes = [outcome for trial in trials for outcome in try_claim(self._claim, trial)]
        python_advice.require_fitting_arguments(self._claim, outcomes)
        differing = [one for one in outcomes if one.status is Status.DIFFERS]
        self.outcomes += [one for one in outcomes if one.status is not Status.DIFFERS]
        try:
            self._settle(differing, map(second_look, sorted(differing, key=lambda one: one.gap < 1e-6)))
        except Refuted as refutation:
            if self._claim.is_inequality:
                least = "at least " * bool(self._having(Status.OUT_OF_REACH))
                count = f"{least}{len(differing)} of {remarks.settings(len(outcomes))}"
                refutation.reason = f"Fails at {count}."
            raise
        domains.refute_one_sided(self._claim, outcomes)
        if unsure := self._having(Status.OUT_OF_REACH):
            raise Undecided(
                f"It could not be judged at {len(unsure)} of {remarks.settings(len(outcomes))}: {unsure[0].reason}."
            )

    def _seek_a_window(self) -> None:
        """In which an inequality fails. Simulation is slow, and too coarse to show a narrow one."""
        claim, design = self._claim, self._design
        is_simulated = any(one.answer and one.answer.simulated for one in self.outcomes)
        scales = design.of_every_scale(claim.uses, _STRIDE_IF_SIMULATED if is_simulated else 1)
        self._try(design.of_every_size(claim.uses, claim.numbers), scales)
        for trials in islice(margins.closing_in(lambda: self.outcomes), 1 if is_simulated else None):
            self._try(trials)

    def _having(self, *statuses: Status) -> list[Outcome]:
        return [one for one in self.outcomes if one.status in statuses]

    def _try(self, *batches: Iterable[Trial]) -> None:
        """A later batch is not needed once an earlier one gives a counter-example that can be printed."""
        differing: list[Outcome] = []
        for batch in batches:
            outcomes = [one for trial in affordable(self._claim, batch) for one in try_claim(self._claim, trial)]
            python_advice.require_fitting_arguments(self._claim, outcomes)
            for outcome in outcomes:
                (differing if outcome.status is Status.DIFFERS else self.outcomes).append(outcome)
            if any(map(is_printable, differing)):
                self._settle(differing, settled(self._claim, differing))
                differing = []
            domains.refute_one_sided(self._claim, outcomes)
        self._settle(differing, settled(self._claim, differing) if differing else ())

    def _settle(self, differing: Sequence[Outcome], after_second_look: Iterable[Outcome]) -> None:
        for outcome in after_second_look:
            if outcome.status is Status.DIFFERS:
                self.outcomes += differing
                raise Refuted(outcome, remarks.about_the_values(outcome))
            self.outcomes.append(outcome)

    def _test_the_trials(self) -> list[str]:
        claim, design = self._claim, self._design
        if any(one.cost > 1 for one in claim.formulas.values()):  # each edit would cost as much as the claim
            return []
        missed = blind_spots.unnoticed(claim, design, self.outcomes)
        other, matches = blind_spots.other_constants(claim, design), self._having(Status.MATCHES)
        hidden = [one for one in missed if blind_spots.hidden_by_constants(claim, one, matches, other)]
        like, before = matches[0].probe, len(self.outcomes)
        assert like is not None
        self._try(blind_spots.telling_trials(claim, [one for one in missed if one not in hidden], design, like))
        if len(self.outcomes) > before:
            self._weigh()
            missed = [one for one in missed if not blind_spots.is_noticed(one, self.outcomes[before:])]
        for variant in missed:
            if outcome := blind_spots.slips_through(claim, variant, self.outcomes):
                raise Undecided(remarks.cannot_tell_from(variant.edit, outcome))
        dead = [one.edit for one in missed if one not in hidden and blind_spots.is_dead(one, design)]
        dead = [edit for edit in dead if blind_spots.turns_on_times(edit, design)]  # all sizes that matter were tried
        return [
            *remarks.hiding_constants([one.edit for one in hidden], blind_spots.wrong_at(claim, design, other), design),
            *remarks.untested_parts(dead),
        ]
