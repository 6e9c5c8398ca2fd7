"""From a refuted claim to its repair, if a small one exists."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from analytic import InvalidInput
from validation import time_limit
from validation.claims.assertions import Assertion, assertion
from validation.claims.economy import is_dear
from validation.claims.findings import Repair
from validation.claims.judging import judge
from validation.claims.outcomes import Outcome, Status, compare
from validation.claims.repairs import borrowing, slips
from validation.claims.repairs.describing import described
from validation.claims.repairs.earning import Earning, subjects
from validation.claims.repairs.screening import Choices, Screen
from validation.claims.repairs.sites import HERE, Edit, Sites
from validation.claims.repairs.witnesses import Witness, refutations, witnesses
from validation.expressions.calls import LONGEST
from validation.expressions.fingerprints import fingerprint
from validation.expressions.printing import as_text
from validation.expressions.tidying import tidied
from validation.expressions.tree import ZERO, Name, Node, apply, names_in, size
from validation.trials.design import Design

Candidate = tuple[Edit, ...]

_MOST_JUDGED, _FEW_VALUES, _FEW_CHECKS = 4, 4, 6
_MOST_PAIRS, _MOST_VALUES_IN_PAIRS = 600_000, 40_000_000
_MOST_INSIDE_FORMS, _DEARER_INSIDE_FORMS = 300, 0.15
_MOST_RANKED = 200
_NOT_AGAINST = (Status.MATCHES, Status.OUT_OF_REACH)
_SECONDS_RESERVED = 3.0


@np.errstate(all="ignore")
def repair(claim: Assertion, design: Design) -> Repair | None:
    """Find the smallest change that makes a refuted formula hold, or None if the time limit comes first."""
    scope = design.scope
    formulas = {part: one.source for part, one in claim.formulas.items() if not callable(one.source)}
    is_loose = claim.is_inequality or claim.stated.approximation == "large-n"  # too many formulas would do
    if is_loose or any(map(scope.calls_python, claim.formulas.values())):
        return None
    # Definitions that build on one another may be too deep to write out.
    with suppress(time_limit.OutOfTime, RecursionError, InvalidInput):
        found = witnesses(claim, design)
        # At a few listed settings, some edit or other would fit by chance.
        if found and not (design.fixed and len({one.right for one in found}) < _FEW_VALUES):
            search = _Search(claim, design, Sites(formulas, scope), found)
            return next(filter(None, map(search.judged, islice(search.candidates(), _MOST_JUDGED))), None)
    return None


class _Search:
    def __init__(self, claim: Assertion, design: Design, sites: Sites, found: Sequence[Witness]) -> None:
        self._claim, self._design, self._sites, self._witnesses = claim, design, sites, found
        self._typed_names = frozenset().union(*(names_in(site.node) for site in sites.roots.values()))
        self._earning = Earning(claim, design.scope, sites, found)
        names = self._names()
        aliases = (name for name, one in design.scope.defined.items() if one.source == Name("d"))
        failures = next(aliases, "d") if "d" in names else None
        with_values = {*names, *(design.scope.data if claim.reference.from_data else ())}
        names = [name for name in names if name != "d" or failures == "d"]
        every = slips.edits(sites, names, failures, design.scope) + self._constants_off()
        every += borrowing.edits(sites, design.trees, subjects(claim, design.scope), with_values)
        every.sort(key=lambda edit: edit.cost)
        self._edits = [one for one in every if not any(site.is_hidden for site in one.sites)]
        self._inside_forms = [one for one in every if any(site.is_hidden for site in one.sites)]
        self._outcomes = [one.outcome for one in found]
        self._refutations: list[Outcome] = []
        """Of the candidates so far, which the next ones must pass."""
        self._screen = Screen(sites, self._edits, design.scope, claim.up_to)

    def candidates(self) -> Iterator[Candidate]:
        """Those that match at all witnesses, the simplest first, and no two of them the same formula."""
        seen = set()
        for stage in (self._with_one_edit, self._with_two_edits):
            for candidate in stage():
                formulas = self._sites.edited(candidate)
                key = tuple(map(fingerprint, formulas.values()))
                if key in seen:
                    continue
                if not self._matches(formulas, [*self._outcomes, *self._refutations]):
                    seen.add(key)
                elif self._earning.is_the_question(formulas):
                    return  # any longer one would be the question in disguise
                elif self._earning.is_earned(formulas):  # if not, a plainer one may have the same value
                    seen.add(key)
                    if self._has_a_value_where_refuted(formulas):
                        yield candidate

    def judged(self, candidate: Candidate) -> Repair | None:
        """As the user would type it in, on trials that the search has not seen."""
        formulas = {part: tidied(node) for part, node in self._sites.edited(candidate).items()}
        # A joint posterior is dear. The file's own trials are shared by its claims, and few of them are witnesses.
        fresh = self._design if self._design.trees.is_joint and is_dear(self._claim) else self._design.fresh
        stated = replace(self._claim.stated, **{part: as_text(node) for part, node in formulas.items()})  # type: ignore[arg-type]
        try:
            finding = judge(
                assertion(stated, "", fresh.scope, fresh.trees, {}), fresh, self._refutations.append, hints=False
            )
        except InvalidInput:  # it uses a name that has no value in this claim, or is too long
            return None
        reference = self._claim.reference
        is_open = not fresh.fixed and (reference.from_data or reference.variables)  # if not, its settings are all tried
        if finding.verdict != "holds" or (is_open and finding.checks < _FEW_CHECKS):
            return None
        return Repair(formulas, described(self._sites, candidate), finding.definitions)

    def _names(self) -> list[str]:
        """Of single numbers that have a value at the witnesses, the formula's own first."""
        claim, scope, trees = self._claim, self._design.scope, self._design.trees
        from_data = claim.reference.from_data
        given = {*claim.names_in_play(trees) & scope.constants.keys(), *self._witnesses[0].points[0], "n"}
        given |= {"d"} if trees.plan.censors and (from_data or trees.plan.fixes_failures) else set()
        usable = {*given, *scope.defined, *(scope.data if from_data else ())}
        defined = [
            name
            for name, one in scope.defined.items()
            if one.needs <= usable and not (one.vector or one.nesting or scope.calls_python(one))
        ]
        return sorted([*sorted(given), *defined], key=lambda name: name not in self._typed_names)

    def _constants_off(self) -> list[Edit]:
        """Any simple fraction that the first witness suggests as a lost factor or term; and 0 for the whole."""
        first, found = self._witnesses[0], [Edit(tuple(self._sites.roots.values()), ZERO, 2 * slips.ALONE_COST)]
        if first.outcome.status is not Status.DIFFERS or first.outcome.claimed is None or self._design.fixed:
            return found
        claimed = float(first.outcome.claimed.real)
        for head, value in (("*", first.right / claimed if claimed else 0.0), ("+", first.right - claimed)):
            if 0.01 <= abs(value) <= 1e4:
                near = abs(Fraction(value).limit_denominator(100))
                number = slips.template(str(near))
                parts = (number, Name(HERE)) if head == "*" else (Name(HERE), number)
                edited = apply("-" if head == "+" and value < 0 else head, *parts)
                found.append(Edit(tuple(self._sites.roots.values()), edited, 1.6))
        return found

    def _with_one_edit(self) -> Iterator[Candidate]:
        """Inside a sum or an integral each must be computed anew, so only the cheapest are tried there."""
        screened = self._ranked(self._screen.survivors(np.arange(len(self._edits))[:, None], self._witnesses))
        inside = self._inside_forms[: _MOST_INSIDE_FORMS // (1 + 4 * (self._claim.cost > 1))]
        reserve = min(time_limit.left() / 3, _SECONDS_RESERVED)  # to judge what comes after them
        in_time = takewhile(lambda _: time_limit.left() > reserve, ((one,) for one in inside if self._length((one,))))
        yield from slips.exchanged_ends(self._sites)
        yield from heapq.merge(
            screened, in_time, key=lambda one: _cost(one) + _DEARER_INSIDE_FORMS * one[0].sites[0].is_hidden
        )

    def _with_two_edits(self) -> list[Candidate]:
        """Any two of the cheap edits, and each of the dear ones with the cheapest, as far as the work allows."""
        width = len(self._sites.every) + 5 * self._witnesses[0].outcome.trial.data.units
        most_pairs = min(_MOST_PAIRS, _MOST_VALUES_IN_PAIRS // width)
        cheap, dear = np.split(self._distinct_edits(), [int(most_pairs**0.5)])
        among_cheap = cheap[np.stack(np.triu_indices(len(cheap), 1), axis=1)]
        cheapest = cheap[: (most_pairs - len(among_cheap)) // max(len(dear), 1)]
        mixed = np.stack(np.meshgrid(cheapest, dear), axis=-1).reshape(-1, 2)
        return self._ranked(np.vstack([self._screen.survivors(one, self._witnesses) for one in (among_cheap, mixed)]))

    def _distinct_edits(self) -> Choices:
        """Of those that alone give the same values, the cheapest. A plain one is kept at each of its sites."""
        edits = [one for one in self._edits if one.cost < slips.ALONE_COST]  # the first so many
        singles = np.arange(len(edits))[:, None]
        values = np.stack([self._screen.claimed(singles, one) for one in self._telling()], axis=1)
        digits = np.round(np.arcsinh(values * 1e100), 9)
        places = {sites: place for place, sites in enumerate(dict.fromkeys(one.sites for one in edits), 1)}
        apart = [[places[one.sites] * (one.cost < slips.PLAIN_COST)] for one in edits]
        return np.sort(np.unique(np.hstack([digits, apart]), axis=0, return_index=True)[1])

    def _telling(self) -> list[Witness]:
        """The first and the last for each part."""
        parts = [one.outcome.probe.part if one.outcome.probe else "" for one in self._witnesses]
        places = {*(parts.index(part) for part in parts), *(len(parts) - 1 - parts[::-1].index(part) for part in parts)}
        return [self._witnesses[place] for place in sorted(places)]

    def _matches(self, formulas: Mapping[str, Node], outcomes: Sequence[Outcome]) -> bool:
        """Tell whether it matches at the first, and at all others that its arithmetic can reach."""
        statuses = self._statuses(formulas, outcomes)
        return next(statuses) is Status.MATCHES and all(one in _NOT_AGAINST for one in statuses)

    def _has_a_value_where_refuted(self, formulas: Mapping[str, Node]) -> bool:
        return all(one in _NOT_AGAINST for one in self._statuses(formulas, self._refuted_at))

    @cached_property
    def _refuted_at(self) -> list[Outcome]:
        return refutations(self._claim, self._design)

    def _statuses(self, formulas: Mapping[str, Node], outcomes: Sequence[Outcome]) -> Iterator[Status]:
        try:
            compiled = {part: self._design.scope.compiled(node) for part, node in formulas.items()}
        except InvalidInput:
            compiled = {}
        if not compiled or any(one.vector for one in compiled.values()):
            yield Status.NO_FORMULA
            return
        for one in outcomes:
            assert one.probe and one.answer
            yield compare(compiled[one.probe.part], one.trial, one.probe, one.answer).status

    def _ranked(self, choices: Choices) -> list[Candidate]:
        costs = np.array([one.cost for one in self._edits])[choices].sum(axis=1)
        cheapest = choices[np.argsort(costs, kind="stable")[:_MOST_RANKED]]
        lengths = {one: self._length(one) for one in (tuple(self._edits[edit] for edit in row) for row in cheapest)}
        return sorted(filter(lengths.get, lengths), key=lambda one: _cost(one) + lengths[one] / 50)

    def _length(self, candidate: Candidate) -> int:
        """Count its parts, or give 0 if it could not be typed: a changed definition is written out at every use."""
        time_limit.check()
        sizes = [size(node) for node in self._sites.edited(candidate).values()]
        return sum(sizes) if max(sizes) <= LONGEST else 0


def _cost(candidate: Candidate) -> float:
    return sum(edit.cost for edit in candidate)
