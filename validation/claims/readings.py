"""A claim file as typed, and with its rounded decimals read as the familiar constants that they stand for.

What holds as typed is left at that. Otherwise each other reading is tried, for the model and for each claim.
"""

import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from analytic import InvalidInput
from validation import time_limit
from validation.claims import distances, rounded
from validation.claims.assertions import Assertion, assertion
from validation.claims.claim_keys import corrected, require_keys
from validation.claims.findings import Finding
from validation.claims.judging import OnRefutation, judge
from validation.claims.likenesses import reconsidered
from validation.claims.printed.keys import stand_in
from validation.claims.refusals import RefusedEntry, RefusedModel
from validation.claims.remarks import OUT_OF_TIME
from validation.claims.settings import listed_settings
from validation.models.observations import Observations
from validation.models.scope import Read, Scope, as_name, located
from validation.models.soundness import InvalidModel
from validation.models.spec import Claim, ClaimSet, Model
from validation.models.trees import ModelTrees
from validation.references.probes import Reference
from validation.spelling import suggest
from validation.trials.design import Design

SECONDS_TO_READ, _SECONDS_FOR_THE_MODEL = 6.0, 6.0
TOO_LONG_TO_READ = "The expressions are too many and too long to read: split the file, or nest fewer derivatives."


class Case(NamedTuple):
    """A claim, and the design of its own model, prior and settings."""

    claim: Assertion
    design: Design
    read: tuple[Read, ...] = ()
    """Its own expressions."""


class Problem(NamedTuple):
    """A failure of a model's own check."""

    claim: int | None
    """The index of the claim that it keeps from being judged; None for the tables."""
    model: str | None
    design: Design
    error: Exception


@dataclass
class _Worked:
    designs: dict[str, Design] = field(default_factory=dict)
    memories: dict[ModelTrees, dict[Hashable, Any]] = field(default_factory=dict)
    references: dict[Design, dict[object, Reference]] = field(default_factory=dict)


Workings = dict[frozenset[str], _Worked]
"""All that was computed for one model with its constants and definitions, by the decimals that are read as exact."""


class Reading:
    """`cases` are the claims in order, and then their corrections. Claims on like terms share one design."""

    def __init__(
        self,
        stated: ClaimSet,
        seed: int,
        data: Observations | None,
        unrounded: frozenset[str],
        workings: Workings | None = None,
    ) -> None:
        self.arguments = stated, seed, data, unrounded
        self._stated, self._seed, self._data, self.unrounded = self.arguments
        self._worked = ({} if workings is None else workings).setdefault(unrounded, _Worked())
        self._designs: dict[str, Design] = {}
        self.main = self.design(Claim(label=""))
        self.cases = [
            self.case(claim if claim.printed is None else stand_in(claim), f"Claim {claim.label!r}")
            for claim in stated.claims
        ]
        self.corrections: dict[int, int] = {}
        for index, claim in enumerate(stated.claims):
            with located(f"Claim {claim.label!r}"):
                correction = corrected(claim)
            if correction:
                self.corrections[index] = len(self.cases)
                self.cases.append(self.case(correction, f"Claim {claim.label!r}, its correction"))

    def problems(self) -> Iterator[Problem]:
        """Check the model of each claim and correction, and the main one for the tables. Yield each failure."""
        owners = [*range(len(self._stated.claims)), *self.corrections]
        wanted: dict[tuple[Design, bool], list[tuple[int | None, str | None]]] = defaultdict(list)
        for owner, (claim, design, _) in zip(owners, self.cases, strict=True):
            # Under a double integral, one posterior would take the whole time of the check.
            with_posterior = design.trees.nesting < 2 and claim.reference.rests_on_total
            wanted[design, with_posterior].append((owner, claim.stated.model))
        if any(None in models_of(table) for table in self._stated.tables):
            wanted[self.main, False].append((None, None))
        for (design, with_posterior), users in wanted.items():
            try:
                design.require_sound(with_posterior)
            except time_limit.OutOfTime:
                raise
            except Exception as error:
                yield from (Problem(owner, model, design, error) for owner, model in users)

    def decimals(self, case: Case | None = None) -> list[str]:
        """Those typed in the claim, or else in the models, and in the constants that it uses."""
        if case:
            return _decimals(case.claim.literals, case.claim.uses, case.design)
        designs = self._designs.values()
        return [
            text for one in designs for text in _decimals(one.trees.literals, one.trees.names(with_prior=False), one)
        ]

    def case(self, claim: Claim, where: str) -> Case:
        with located(where):
            require_keys(claim)
        with located(where, always=True):
            design = self.design(claim)
        earlier = len(design.scope.read)
        found = assertion(claim, where, design.scope, design.trees, self._worked.references.setdefault(design, {}))
        known = {*self.main.scope.constants, "n", "d", *design.trees.parameters, *found.names_in_play(design.trees)}
        if idle := [name for name in design.fixed if name not in known]:
            hint = suggest(idle[0], self.main.scope.constants)
            raise InvalidInput(f"{where}, at: {idle[0]} is no constant, and the claim does not use it.{hint}")
        return Case(found, design, tuple(design.scope.read[earlier:]))

    def design(self, claim: Claim) -> Design:
        if (key := repr((claim.model, claim.prior, claim.at))) not in self._worked.designs:
            model = self._model(claim)
            scope, settings = self._scope(model, {}), []
            if claim.at is not None:
                with located("at"):
                    settings = listed_settings(claim.at, scope)
                names = [name for name in settings[0] if name not in ("n", "d", *scope.parameters)]
                scope = self._scope(model, {name: [one[name] for one in settings] for name in names})
            trees = ModelTrees.of(scope)
            memory = self._worked.memories.setdefault(trees, {})
            self._worked.designs[key] = Design(trees, scope, self._seed, self._data, settings, memory)
        return self._designs.setdefault(key, self._worked.designs[key])

    def _model(self, claim: Claim) -> Model:
        models = self._stated.models
        if claim.model is not None and claim.model not in models:
            raise InvalidInput(f"there is no section [models.{claim.model}].{suggest(claim.model, models)} Add it.")
        model = self._stated.model if claim.model is None else models[claim.model]
        if isinstance(model, RefusedModel):
            raise InvalidInput(f"its model, [models.{claim.model}], cannot be read.")
        return model if claim.prior is None else replace(model, prior=claim.prior)

    def _scope(self, model: Model, own: dict[str, list[float]]) -> Scope:
        with located("[model] parameter"):
            main, names = ({as_name(name) for name in one.names} for one in (self._stated.model, model))
        constants, absent = dict(self._stated.constants), main - names
        absent |= {one for one in self._stated.define.values() if isinstance(one, RefusedEntry)}
        if names - main:
            constants = {name: one for name, one in constants.items() if as_name(name) not in names - main}
        return Scope(model, constants, self._stated.define, absent, self.unrounded, own)


def models_of(table: object) -> set[str | None]:
    """Find the names of the models that a table's keys ask for. None stands for the main one."""

    def named(keys: object) -> Iterator[str]:
        if isinstance(keys, Mapping) and isinstance(keys.get("model"), str):
            yield keys["model"]
        for inner in keys.values() if isinstance(keys, Mapping) else keys if isinstance(keys, list) else ():
            yield from named(inner)

    return {*named(table), *[None] * (not isinstance(table, Mapping) or "model" not in table)}


def _decimals(literals: Sequence[str], uses: frozenset[str], design: Design) -> list[str]:
    listed = [values[0] for name, values in design.scope.constants.items() if name in uses and len(values) == 1]
    return [*literals, *(repr(abs(value)) for value in listed)]


class Readings:
    def __init__(
        self, stated: ClaimSet, seed: int, data: Observations | None, workings: Workings | None = None
    ) -> None:
        self._read = cache(partial(Reading, stated, seed, data, workings=workings))
        self.seconds_spent = 0.0
        """On reading, and on the models' own check."""
        try:
            with self._allowing(SECONDS_TO_READ):
                self.as_typed = self._read(frozenset())
        except time_limit.OutOfTime:
            raise InvalidInput(TOO_LONG_TO_READ) from None

    @contextmanager
    def _allowing(self, seconds: float) -> Iterator[None]:
        start = time.thread_time()
        try:
            with time_limit.allowing(seconds):
                yield
        finally:
            self.seconds_spent += time.thread_time() - start

    @cached_property
    def checked(self) -> tuple[Reading, list[Problem]]:
        """The reading with the fewest problems, and those: as typed, unless exact constants mend the model."""
        found: list[tuple[Reading, list[Problem]]] = []
        with suppress(time_limit.OutOfTime), self._allowing(_SECONDS_FOR_THE_MODEL):
            for decimals in (frozenset[str](), *rounded.choices(self.as_typed.decimals())):
                problems: list[Problem] = []
                if not found:  # if time runs out, each claim goes on with the check in its own time
                    found.append((self.as_typed, problems))
                for problem in self._read(decimals).problems():
                    problems.append(problem)
                found.append((self._read(decimals), problems))
                if not problems:
                    break
        return min(found, key=lambda one: len(one[1]), default=(self.as_typed, []))

    @property
    def sound(self) -> Reading:
        """That reading, if it has no problem. Otherwise the first is raised."""
        reading, problems = self.checked
        for index, _, design, error in problems[:1]:
            if isinstance(error, InvalidModel) and index is not None and design is not reading.main:
                label = reading.cases[index].claim.stated.label
                raise InvalidModel(f"{error.problem} This is with the model and values of claim {label!r}.")
            raise error
        return reading

    def judge(self, index: int, on_refutation: OnRefutation | None = None) -> Finding:
        reading = self.sound
        case, unrounded = reading.cases[index], reading.unrounded
        finding = judge(case.claim, case.design, on_refutation)
        if finding.verdict == "holds":
            unrounded |= rounded.within_tolerance(reading.decimals(case))
        for decimals in rounded.choices(reading.decimals(case)) if finding.verdict != "holds" else ():
            try:
                other = self._read(reading.unrounded | decimals)
                retried = judge(other.cases[index].claim, other.cases[index].design, hints=False)
            except InvalidInput:  # the model needs the decimal as it is
                continue
            except time_limit.OutOfTime:
                return replace(finding, verdict="undecided", reason=OUT_OF_TIME, counterexample=None, hint=None)
            if retried.verdict != "refuted":
                as_typed = {name: getattr(finding, name) for name in ("formulas", "definitions", "definition")}
                finding, unrounded = replace(retried, **as_typed), other.unrounded
            if retried.verdict == "holds":
                break
        claim = case.claim
        if finding.verdict == "refuted":
            claim, finding = reconsidered(claim, case.design, finding)
        if claim.exact is not None:
            finding = replace(finding, approximation=distances.approximation(claim, case.design))
        if not unrounded:
            return finding
        return replace(finding, reason=" ".join(filter(None, [rounded.note(unrounded), finding.reason])))
