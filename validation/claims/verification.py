"""Judge a set of claims.

Each claim gets its verdict from quadrature first. What time is left goes to the claims that needed more, and then to
repairs. NUTS comes last, so that it can work in another process meanwhile: it checks the posteriors that the verdicts
rest on, and gives its view of each counter-example.
"""

import math
import os
import time
from collections.abc import Callable, Hashable
from concurrent.futures import BrokenExecutor, Executor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from analytic import BayescheckError, InvalidInput, LifeData
from analytic.caller_state import shielded
from validation import time_limit
from validation.claims import as_read, withholding
from validation.claims import kept as keys
from validation.claims.cells import Table
from validation.claims.claim_file import load_claims
from validation.claims.findings import FileRead, Finding, Verification
from validation.claims.kept import Kept
from validation.claims.nuts import Nuts
from validation.claims.outcomes import Outcome
from validation.claims.printed.claim import PrintedClaim
from validation.claims.printed.data import StatedData, stated_data
from validation.claims.readings import Readings
from validation.claims.reference_checks import ReferenceChecks, unconfirmed
from validation.claims.refusals import crash
from validation.claims.remarks import OUT_OF_TIME
from validation.claims.repairs.search import repair
from validation.claims.sifting import Sifting
from validation.claims.tables.judging import StatedTable, label_and_place
from validation.comparing.plan import Plan
from validation.models.observations import Observations
from validation.models.sampleable import obstacle
from validation.models.spec import ClaimSet
from validation.run_defaults import SEED

MOST_CLAIMS, MOST_TABLES = 200, 30
_SECONDS_A_CLAIM, _SECONDS_A_FILE = 15.0, 60.0
_SECONDS_WITH_THREE_PARAMETERS = 35.0  # the first claim integrates the posteriors for all
_SECONDS_A_REPAIR = 8.0

Claims = ClaimSet | str | os.PathLike[str]
Read = TypeVar("Read")


@shielded
class Verifier:
    """Reads every expression at once, and computes nothing until asked."""

    def __init__(
        self,
        claims: Claims,
        seed: int,
        mcmc: bool,
        data: LifeData | None = None,
        sampler: str = "nutpie",
        check_posteriors: bool = True,
        *,
        repairs: bool = True,
        kept: Kept | None = None,
        nuts_worker: Executor | None = None,
        keep_going: bool = False,
    ) -> None:
        """Without `check_posteriors`, NUTS only gives its view of counter-examples.

        With `keep_going` the models are checked at once, and only `verification` reports on all of the claims.
        """
        plan = Plan(seed=seed, sampler=sampler)
        if data is not None and data.truncated:
            raise InvalidInput(
                "Your data have entry times, and a claim's formulas have no name for them. Leave them out with "
                "--entry-column none (in Python, give a LifeData without entries), or analyse these data with "
                "bayescheck fit."
            )
        if data is not None and data.inexact:
            raise InvalidInput(
                "Your data have left- or interval-censored failures, and a claim's formulas need the time of each "
                "failure. Give data with exact times, or analyse these with bayescheck fit."
            )
        stated = claims if isinstance(claims, ClaimSet) else load_claims(claims, keep_going=keep_going)
        if not (stated.claims or stated.tables) or len(stated.claims) > MOST_CLAIMS:
            raise InvalidInput(f"Give between 1 and {MOST_CLAIMS} claims, each under its own [[claim]] heading.")
        if len(stated.tables) > MOST_TABLES:
            raise InvalidInput(f"There may be {MOST_TABLES} tables: split the file.")
        kept_workings, own = kept or Kept(), Observations.of(data) if data else None

        def read(terms: ClaimSet) -> Readings:
            return Readings(terms, seed, own, kept_workings.workings(terms))

        self._sifting = Sifting(stated, read) if keep_going else None
        self._readings = self._sifting.readings if self._sifting else read(stated)
        self._stated_data, self._outside_data = self._data_of(stated, data), withholding.outside_file(stated.data)
        self._data_notes = self._stated_data.notes if self._stated_data and stated.data is not None else ()
        self.title, self._data, self._seed = str(stated.title), data, seed
        self._stated = stated = self._sifting.stated if self._sifting else stated
        self._table_places = self._sifting.table_places if self._sifting else range(len(stated.tables))
        self._kept, self._repairs = kept, repairs
        self._claims, self.labels = stated.claims, [str(claim.label) for claim in stated.claims]
        self._nuts, self._checks_posteriors = Nuts(plan, nuts_worker) if mcmc else None, check_posteriors
        self._refutations: dict[int, Outcome] = {}
        self._failed: set[int] = set()
        """The claims over which something was raised. Their findings are not kept."""

    def _data_of(self, stated: ClaimSet, own: LifeData | None) -> StatedData | None:
        has_numbers = bool(stated.tables) or any(claim.printed is not None for claim in stated.claims)
        try:
            return stated_data(own if stated.data is None and has_numbers else stated.data)
        except Exception as error:
            if self._sifting is None:
                raise
            is_refusal = isinstance(error, BayescheckError)
            self._sifting.sections.append(str(error) if is_refusal else f"[data] cannot be read. {crash(error)}")
            return StatedData.refused()

    def require_sound(self) -> None:
        """The models' own check, which otherwise comes before the first claim."""
        _ = self._readings.sound, self._printed, self._tables

    @cached_property
    def _printed(self) -> dict[int, PrintedClaim | Exception]:
        numbers = ((index, claim) for index, claim in enumerate(self._claims) if claim.printed is not None)
        return {index: self._on_data(partial(PrintedClaim, claim, self._readings.sound)) for index, claim in numbers}

    @cached_property
    def _tables(self) -> list[StatedTable | Exception]:
        return [
            self._on_data(partial(StatedTable, one, place + 1, self._readings.sound, seed=self._seed))
            for place, one in zip(self._table_places, self._stated.tables, strict=True)
        ]

    @property
    def tables(self) -> list[StatedTable]:
        return [one for one in self._tables if isinstance(one, StatedTable)]

    def _on_data(self, read: Callable[[StatedData | None], Read]) -> Read | Exception:
        """Read a printed number or a table. If the report is to go on, return what is raised in its place."""
        try:
            return withholding.read_on(self._stated_data, self._outside_data, read)
        except Exception as error:
            if self._sifting is None:
                raise
            return error

    @cached_property
    def _checks(self) -> ReferenceChecks | None:
        if not (self._nuts and self._checks_posteriors):
            return None
        return ReferenceChecks(self._readings.sound, self._nuts, self._kept.checks if self._kept else {})

    @property
    def nuts_note(self) -> str | None:
        cases = [case for case in self._readings.sound.cases if case.claim.reference.rests_on_total]
        return next(filter(None, (obstacle(case.design.trees) for case in cases)), None) if self._nuts else None

    def finding(self, index: int, seconds: float | None = None) -> Finding:
        """Of one claim alone. With no limit on its `seconds`, its repair has none either."""
        finding = self._by_quadrature(index, self._seconds_for(index) if seconds is None else seconds)
        finding = self._repaired(index, finding, math.inf if seconds == math.inf else self._seconds_to_repair(index))
        return self._with_nuts(index, finding)

    def findings(self, on_claim: Callable[[], None] = lambda: None) -> tuple[Finding, ...]:
        """Each claim may take several times its share of the time. Those that need more get what is left at the end."""
        _ = self._checks
        end = time.thread_time() + _SECONDS_A_FILE - self._readings.seconds_spent
        done = {index: one for index in range(len(self.labels)) if (one := self._earlier(index))}
        wanted = [index for index in range(len(self.labels)) if index not in done]
        found, spent = {}, {}
        for _ in done:
            on_claim()
        for place, index in enumerate(wanted):
            left = end - time.thread_time()
            spent[index] = min(self._seconds_for(index), left, 8 * left / (len(wanted) - place))
            found[index] = self._by_quadrature(index, spent[index])
            on_claim()
        for index in wanted:
            more = min(self._seconds_for(index) - spent[index], end - time.thread_time())
            if OUT_OF_TIME in (found[index].reason or "") and more > 0:
                found[index], spent[index] = self._by_quadrature(index, more), spent[index] + more
        for index in wanted:
            found[index] = self._repaired(
                index, found[index], min(self._seconds_to_repair(index), end - time.thread_time())
            )
        for index in wanted:
            done[index] = self._with_nuts(index, found[index])
            was_hurried = OUT_OF_TIME in (done[index].reason or "") and spent[index] < self._seconds_for(index)
            if self._kept and not was_hurried and index not in self._failed:
                self._kept.keep(self._key(index), self._readings.sound.cases[index].design.scope, done[index])
        return tuple(done[index] for index in sorted(done))

    def _seconds_for(self, index: int) -> float:
        count = len(self._readings.as_typed.cases[index].design.trees.parameters)
        return _SECONDS_WITH_THREE_PARAMETERS if count == 3 else _SECONDS_A_CLAIM

    def _seconds_to_repair(self, index: int) -> float:
        """A repair is judged as a claim is, so it gets the same extra time for three parameters."""
        return _SECONDS_A_REPAIR + self._seconds_for(index) - _SECONDS_A_CLAIM

    def _by_quadrature(self, index: int, seconds: float) -> Finding:
        try:
            return self._with_correction(index, seconds)
        except Exception as error:
            if self._sifting is None:
                raise
            self._failed.add(index)
            return self._sifting.claim_failed(index, error)

    def _with_correction(self, index: int, seconds: float) -> Finding:
        claim, corrections = self._claims[index], self._readings.sound.corrections
        finding = replace(self._judged(index, seconds), note=claim.note)
        if finding.verdict != "refuted":
            return finding
        correction = self._judged(corrections[index], seconds) if index in corrections else None
        return replace(finding, impact=claim.impact or "changes-numbers", correction=correction)

    def _judged(self, index: int, seconds: float) -> Finding:
        def note(refutation: Outcome) -> None:
            if self._nuts:
                self._refutations[index] = refutation
                with suppress(BrokenExecutor):  # that is met again, and reported, when NUTS is asked
                    self._nuts.prepare(refutation)

        with time_limit.allowing(seconds):
            finding = self._of_number(index) if index in self._printed else self._readings.judge(index, note)
        return as_read.with_terms(finding, self._readings.as_typed.cases[index])

    def _of_number(self, index: int) -> Finding:
        if isinstance(claim := self._printed[index], Exception):
            raise claim
        with withholding.quoting_nothing(self._outside_data, withholding.NOT_ON_THESE_DATA):
            return replace(claim.finding(), rests_on_outside_file=bool(self._outside_data))

    def _repaired(self, index: int, finding: Finding, seconds: float) -> Finding:
        if not self._repairs or finding.verdict != "refuted" or index in self._printed:
            return finding
        case = self._readings.sound.cases[index]
        try:
            with time_limit.allowing(seconds):
                return replace(finding, repair=repair(case.claim, case.design))
        except Exception as error:
            if self._sifting is None:
                raise
            failure = f"The search for a repair failed ({type(error).__name__}), which leaves the verdict as it is."
            return replace(finding, reason=" ".join(filter(None, [finding.reason, failure])))

    def _with_nuts(self, index: int, finding: Finding) -> Finding:
        try:
            return finding if index in self._failed else self._sampled(index, finding)
        except Exception as error:
            if self._sifting is None:
                raise
            self._failed.add(index)
            return unconfirmed(finding, crash(error))

    def _sampled(self, index: int, finding: Finding) -> Finding:
        reading, example = self._readings.sound, finding.counterexample
        if self._nuts and example and index in self._refutations:
            with suppress(time_limit.OutOfTime), time_limit.allowing(self._seconds_for(index) * 4):
                view = self._nuts.second_opinion(self._refutations[index])
                finding = replace(finding, counterexample=replace(example, nuts=view))
        if finding.correction:
            finding = replace(finding, correction=self._sampled(reading.corrections[index], finding.correction))
        return self._checks.applied_to(finding, reading.cases[index]) if self._checks else finding

    def _earlier(self, index: int) -> Finding | None:
        scope = self._readings.sound.cases[index].design.scope
        return self._kept.finding(self._key(index), scope) if self._kept else None

    def _key(self, index: int) -> Hashable:
        reading = self._readings.sound
        if index in self._printed:
            return keys.of_the_data(self._stated, self._claims[index])
        cases = [reading.cases[one] for one in (index, reading.corrections.get(index, index))]
        return reading.unrounded, *map(keys.of_a_case, cases)

    def _table(self, number: int, on_step: Callable[[], None]) -> Table:
        try:
            if isinstance(table := self._tables[number], Exception):
                raise table
            key = keys.of_the_data(self._stated, self._stated.tables[number], table.label) if self._kept else None
            known = self._kept.tables if self._kept else {}
            if key not in known:
                outside = table.outside or (self._outside_data if table.uses_data else None)
                with withholding.quoting_nothing(outside, "it cannot be judged."):
                    known[key] = replace(table.judged(on_step), rests_on_outside_file=bool(outside))
            return known[key]
        except Exception as error:
            if self._sifting is None:
                raise
            return self._sifting.table_failed(number, error)

    @property
    def steps(self) -> int:
        """For a progress bar."""
        return len(self.labels) + sum(table.steps for table in self.tables)

    def verification(self, on_step: Callable[[], None] = lambda: None) -> Verification:
        self.require_sound()
        data = self._data
        reading = (
            [f"Also tried on your data: {data.failures:,} failed, {data.censored:,} still running."] if data else []
        )
        claims = self.findings(on_step)
        tables = tuple(self._table(number, on_step) for number in range(len(self._tables)))
        found = Verification(
            title=self.title,
            claims=claims,
            reference_checks=self._checks.results if self._checks else (),
            reading=(*reading, *self._data_notes),
            tables=tables,
            data=as_read.listed(self._stated_data),
            models=as_read.models(self._readings.as_typed),
            nuts_note=self.nuts_note,
            files_read=self._files_read,
        )
        return self._sifting.completed(found) if self._sifting else found

    @property
    def _files_read(self) -> tuple[FileRead, ...]:
        tables = zip(self._table_places, self._stated.tables, strict=True)
        sections = [("[data]", self._stated.data), *((label_and_place(one, at + 1)[0], one) for at, one in tables)]
        files = ((name, withholding.named_file(section)) for name, section in sections)
        return tuple(FileRead(path=str(one), named_by=name, is_outside=one.is_outside) for name, one in files if one)


def verify(
    claims: Claims,
    *,
    seed: int = SEED,
    mcmc: bool = True,
    data: LifeData | None = None,
    sampler: str = "nutpie",
    repairs: bool = True,
    keep_going: bool = False,
) -> Verification:
    """Judge formulas, printed numbers and simulation tables against the model that they are stated for.

    Parameters
    ----------
    claims
        A `ClaimSet`, or the path of a claim file.
    seed
        The same seed gives the same trials.
    mcmc
        Whether NUTS checks the quadrature that the verdicts rest on. False is several seconds faster.
    data
        Your own data, tried besides the simulated data sets. They must have exact times and no delayed entry.
    sampler
        "nutpie" or "pymc".
    repairs
        Whether to seek the smallest change that mends each refuted formula, which takes a second or two for each.
    keep_going
        Whether to report, as the command does, what would otherwise be raised. A claim or table that cannot be read
        then has the verdict "unreadable", a wrong density or cdf is among the `model_faults`, and the rest is judged.

    Returns
    -------
    Verification

    Raises
    ------
    InvalidInput
        If an expression cannot be read, or the model is unsound, as when its density does not integrate to 1.
        With `keep_going`, only if the file or its main model cannot be read.

    Examples
    --------
    Under the prior 1/r, an exponential rate has the posterior Gamma(n, rate sum(x)):

    >>> from validation import Claim, ClaimSet, Model, verify
    >>> model = Model(parameter="r", pdf="r*exp(-r*x)", prior="1/r")
    >>> right = Claim(label="right", quantity="mean", formula="n/sum(x)")
    >>> wrong = Claim(label="wrong", quantity="mean", formula="(n + 1)/sum(x)")
    >>> found = verify(ClaimSet(model=model, claims=[right, wrong]), mcmc=False)
    >>> [finding.verdict for finding in found.claims]
    ['holds', 'refuted']
    >>> print(found.claims[1].repair)
    n/sum(x)
    """
    return Verifier(claims, seed, mcmc, data, sampler, repairs=repairs, keep_going=keep_going).verification()
