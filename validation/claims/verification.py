"""Judge a set of claims.

Each claim gets its verdict from quadrature first. What time is left goes to the claims that needed more, and then to
repairs. NUTS comes last, so that it can work in another process meanwhile: it checks the posteriors that the verdicts
rest on, and gives its view of each counter-example.
"""

import math
import os
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from analytic import InvalidInput, LifeData
from analytic.caller_state import shielded
from validation import time_limit
from validation.claims import as_read
from validation.claims import kept as keys
from validation.claims.cells import Table
from validation.claims.claim_file import load_claims
from validation.claims.findings import Finding, Verification
from validation.claims.kept import Kept
from validation.claims.nuts import Nuts
from validation.claims.outcomes import Outcome
from validation.claims.printed.claim import PrintedClaim
from validation.claims.printed.data import stated_data
from validation.claims.readings import Readings
from validation.claims.reference_checks import ReferenceChecks
from validation.claims.remarks import OUT_OF_TIME
from validation.claims.repairs.search import repair
from validation.claims.tables.judging import StatedTable
from validation.comparing.plan import Plan
from validation.models.observations import Observations
from validation.models.sampleable import obstacle
from validation.models.spec import ClaimSet
from validation.run_defaults import SEED

MOST_CLAIMS, MOST_TABLES = 200, 30
_SECONDS_A_CLAIM, _SECONDS_A_FILE = 15.0, 52.0
_SECONDS_WITH_THREE_PARAMETERS = 35.0  # the first claim integrates the posteriors for all
_SECONDS_A_REPAIR = 8.0

Claims = ClaimSet | str | os.PathLike[str]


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
    ) -> None:
        """Without `check_posteriors`, NUTS only gives its view of counter-examples."""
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
        stated = claims if isinstance(claims, ClaimSet) else load_claims(claims)
        if not (stated.claims or stated.tables) or len(stated.claims) > MOST_CLAIMS:
            raise InvalidInput(f"Give between 1 and {MOST_CLAIMS} claims, each under its own [[claim]] heading.")
        if len(stated.tables) > MOST_TABLES:
            raise InvalidInput(f"There may be {MOST_TABLES} tables: split the file.")
        self._tables, self._seed = stated.tables, seed
        has_numbers = bool(stated.tables) or any(claim.printed is not None for claim in stated.claims)
        self._stated_data = stated_data(data if stated.data is None and has_numbers else stated.data)
        self._data_notes = self._stated_data.notes if self._stated_data and stated.data is not None else ()
        self.title, self._data = str(stated.title), data
        self._stated, self._kept, self._repairs = stated, kept, repairs
        workings = kept.workings(stated) if kept else None
        self._readings = Readings(stated, seed, Observations.of(data) if data else None, workings)
        self._claims, self.labels = stated.claims, [str(claim.label) for claim in stated.claims]
        self._nuts, self._checks_posteriors = Nuts(plan, nuts_worker) if mcmc else None, check_posteriors
        self._refutations: dict[int, Outcome] = {}

    def require_sound(self) -> None:
        """The models' own check, which otherwise comes before the first claim."""
        _ = self._readings.sound, self._printed, self.tables

    @cached_property
    def _printed(self) -> dict[int, PrintedClaim]:
        numbers = ((index, claim) for index, claim in enumerate(self._claims) if claim.printed is not None)
        return {index: PrintedClaim(claim, self._readings.sound, self._stated_data) for index, claim in numbers}

    @cached_property
    def tables(self) -> list[StatedTable]:
        return [
            StatedTable(one, number, self._readings.sound, self._stated_data, self._seed)
            for number, one in enumerate(self._tables, 1)
        ]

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
        finding = self._repaired(index, finding, math.inf if seconds == math.inf else _SECONDS_A_REPAIR)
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
            found[index] = self._repaired(index, found[index], min(_SECONDS_A_REPAIR, end - time.thread_time()))
        for index in wanted:
            done[index] = self._with_nuts(index, found[index])
            was_hurried = OUT_OF_TIME in (done[index].reason or "") and spent[index] < self._seconds_for(index)
            if self._kept and not was_hurried:
                self._kept.keep(self._key(index), self._readings.sound.cases[index].design.scope, done[index])
        return tuple(done[index] for index in sorted(done))

    def _seconds_for(self, index: int) -> float:
        count = len(self._readings.as_typed.cases[index].design.trees.parameters)
        return _SECONDS_WITH_THREE_PARAMETERS if count == 3 else _SECONDS_A_CLAIM

    def _by_quadrature(self, index: int, seconds: float) -> Finding:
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
                self._nuts.prepare(refutation)

        with time_limit.allowing(seconds):
            finding = self._printed[index].finding() if index in self._printed else self._readings.judge(index, note)
        return as_read.with_terms(finding, self._readings.as_typed.cases[index])

    def _repaired(self, index: int, finding: Finding, seconds: float) -> Finding:
        if not self._repairs or finding.verdict != "refuted" or index in self._printed:
            return finding
        case = self._readings.sound.cases[index]
        with time_limit.allowing(seconds):
            return replace(finding, repair=repair(case.claim, case.design))

    def _with_nuts(self, index: int, finding: Finding) -> Finding:
        reading, example = self._readings.sound, finding.counterexample
        if self._nuts and example and index in self._refutations:
            with suppress(time_limit.OutOfTime), time_limit.allowing(self._seconds_for(index) * 4):
                view = self._nuts.second_opinion(self._refutations[index])
                finding = replace(finding, counterexample=replace(example, nuts=view))
        if finding.correction:
            finding = replace(finding, correction=self._with_nuts(reading.corrections[index], finding.correction))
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
        if self._kept is None:
            return self.tables[number].judged(on_step)
        key = keys.of_the_data(self._stated, self._tables[number], self.tables[number].label)
        if key not in self._kept.tables:
            self._kept.tables[key] = self.tables[number].judged(on_step)
        return self._kept.tables[key]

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
        tables = tuple(self._table(number, on_step) for number in range(len(self.tables)))
        return Verification(
            title=self.title,
            claims=claims,
            reference_checks=self._checks.results if self._checks else (),
            reading=(*reading, *self._data_notes),
            tables=tables,
            data=as_read.listed(self._stated_data),
            models=as_read.models(self._readings.as_typed),
            nuts_note=self.nuts_note,
        )


def verify(
    claims: Claims,
    *,
    seed: int = SEED,
    mcmc: bool = True,
    data: LifeData | None = None,
    sampler: str = "nutpie",
    repairs: bool = True,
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

    Returns
    -------
    Verification

    Raises
    ------
    InvalidInput
        If an expression cannot be read, or the model is unsound, as when its density does not integrate to 1.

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
    return Verifier(claims, seed, mcmc, data, sampler, repairs=repairs).verification()
