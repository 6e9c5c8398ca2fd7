"""Which posteriors of a claim file NUTS checks, and what its doubts do to a finding."""

from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import replace

from validation.claims import kept
from validation.claims.findings import Finding
from validation.claims.nuts import Nuts
from validation.claims.readings import Case, Reading
from validation.comparing.plan import Plan
from validation.comparing.results import Result
from validation.models.observations import Observations
from validation.models.sampleable import obstacle
from validation.models.spec import ClaimSet
from validation.models.trees import ModelTrees


class ReferenceChecks:
    """Of each model and prior that a claim about the posterior uses. With a worker, they all start at once."""

    def __init__(self, reading: Reading, nuts: Nuts, earlier: dict[Hashable, Future[list[Result]]]) -> None:
        self._reading, self._nuts, self._futures = reading, nuts, earlier
        self._first: dict[ModelTrees, int] = {}
        for index, case in enumerate(reading.cases):
            if _is_checked(case):
                self._first.setdefault(case.design.trees, index)
        for key in [key for key, future in earlier.items() if future.done() and future.exception()]:
            del earlier[key]  # a check that failed is tried again at the next save
        for trees in self._first if nuts.worker else ():
            self._future(trees)

    @property
    def results(self) -> tuple[Result, ...]:
        """Those of the checks that ran to their end. The claims that rest on any other say so."""
        futures = map(self._future, self._first)
        return tuple(result for future in futures if not future.exception() for result in future.result())

    def applied_to(self, finding: Finding, case: Case) -> Finding:
        trees = case.design.trees
        # On a ridge NUTS itself may fail, which says nothing against quadrature. The report counts such settings.
        doubtful = ("disagree",) if trees.is_joint else ("disagree", "inconclusive")
        results = self._future(trees).result() if _is_checked(case) else []
        if not (doubts := [one for one in results if one.verdict in doubtful]):
            return finding
        doubt = f"NUTS did not confirm the posterior at {doubts[0].name}. {doubts[0].note or 'The two differ.'}"
        return unconfirmed(finding, doubt)

    def _future(self, trees: ModelTrees) -> Future[list[Result]]:
        index, nuts = self._first[trees], self._nuts
        case = self._reading.cases[index]
        if (key := kept.of_the_model(case)) not in self._futures:
            future: Future[list[Result]] = Future()
            try:
                if nuts.worker:
                    future = nuts.worker.submit(_check_anew, self._reading.arguments, index, nuts.plan)
                else:
                    future.set_result(nuts.check_reference(case.design))
            except Exception as error:  # it is raised for each claim that asks for the result
                future.set_exception(error)
            self._futures[key] = future
        return self._futures[key]


def unconfirmed(finding: Finding, doubt: str) -> Finding:
    """Make a finding undecided, because NUTS did not bear it out."""
    found = {"holds": "Quadrature alone finds that it holds.", "refuted": "Quadrature alone finds that it is wrong."}
    reason = f"{found.get(finding.verdict, finding.reason)} {doubt} Use --no-mcmc to rest on quadrature."
    refutation = dict.fromkeys(("counterexample", "hint", "impact", "correction", "repair"))
    return replace(finding, verdict="undecided", reason=reason, **refutation)  # type: ignore[arg-type]


def _is_checked(case: Case) -> bool:
    return case.claim.reference.rests_on_total and not obstacle(case.design.trees)


def _check_anew(
    arguments: tuple[ClaimSet, int, Observations | None, frozenset[str]], index: int, plan: Plan
) -> list[Result]:
    """In the worker, which reads the file for itself: a design cannot be sent."""
    return Nuts(plan).check_reference(Reading(*arguments).cases[index].design)
