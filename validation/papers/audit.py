"""Judge the papers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from validation import papers as shelf
from validation.claims.assertions import assertion
from validation.claims.findings import Counterexample, Finding
from validation.claims.judging import SecondOpinion, judge
from validation.claims.nuts import Nuts
from validation.comparing.plan import Plan
from validation.models.scope import Scope
from validation.models.trees import ModelTrees
from validation.papers.auditing.figures import Figure
from validation.papers.auditing.printed import Conclusion, Impact, Printed, Section
from validation.papers.auditing.tables import Table
from validation.run_defaults import SEED
from validation.trials.design import Design, Trial

# Names that a paper's definitions may use besides the data: points at which formulas are tried.
_POINTS = ("theta_hat", "lambda", "theta1", "theta2", "lambda1", "lambda2", "L", "U")


@dataclass(frozen=True)
class Entry:
    """A finding, and for a refuted one the kind of error and the correction, itself judged."""

    finding: Finding
    note: str | None = None
    impact: Impact | None = None
    correction: Finding | None = None


@dataclass(frozen=True, kw_only=True)
class PaperAudit:
    id: str
    citation: str
    entries: Sequence[Entry]
    tables: Sequence[Table]
    figures: Callable[[], Sequence[Figure]]

    def having(self, verdict: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.finding.verdict == verdict]


def audit(
    papers: Sequence[str] | str = (), *, seed: int = SEED, mcmc: bool = True, sampler: str = "nutpie"
) -> list[PaperAudit]:
    """Every formula, conclusion and table of the papers named, or of all five."""
    plan = Plan(seed=seed, sampler=sampler)
    return [_audit_paper(paper, plan, mcmc) for paper in shelf.select(papers)]


def _audit_paper(paper: str, plan: Plan, mcmc: bool) -> PaperAudit:
    claims, conclusions = shelf.part(paper, "claims"), shelf.part(paper, "conclusions")
    entries = [entry for section in claims.SECTIONS for entry in _judge_section(section, plan, mcmc)]
    return PaperAudit(
        id=paper,
        citation=claims.CITATION,
        entries=entries + [_judge_conclusion(conclusion) for conclusion in conclusions.CONCLUSIONS],
        tables=shelf.part(paper, "tables").tables(plan.seed),
        figures=getattr(conclusions, "figures", list),
    )


def _judge_section(section: Section, plan: Plan, mcmc: bool) -> Iterator[Entry]:
    scope = Scope(section.model.parameter, section.constants, section.define, _POINTS)
    trees = ModelTrees.of(section.model, scope)
    design = Design(trees, scope, plan.seed, of_censoring=section.of_censoring)
    opinion: SecondOpinion | None = None
    if mcmc and section.sampled_as:
        opinion = Nuts(plan, partial(_life_model, section.sampled_as)).second_opinion

    def judged(printed: Printed, text: Any, second_opinion: SecondOpinion | None = None) -> Finding:
        claim, reference = printed.claim(text)
        return judge(assertion(claim, scope, trees, reference), design, second_opinion)

    for printed in section.printed:
        entry = Entry(judged(printed, printed.formula, opinion), printed.note)
        if entry.finding.verdict == "refuted":
            entry = replace(
                entry, impact=printed.impact, correction=judged(printed, printed.fix) if printed.fix else None
            )
        yield entry


def _life_model(options: Callable[[Trial], Any], trial: Trial) -> Any:
    from mcmc_models import LifeModel

    data = trial.events
    return LifeModel(data.times, data.failed, data.counts, **options(trial))


def _judge_conclusion(conclusion: Conclusion) -> Entry:
    orderings = list(conclusion.orderings())
    margin = 1e-9 if conclusion.ties else -1e-9
    broken = [(at, low, high) for at, low, high in orderings if not low - high < margin * max(abs(high), 1e-9)]
    finding = Finding(label=conclusion.label, quantity=conclusion.compares, verdict="holds", checks=len(orderings))
    if not broken:
        return Entry(finding)
    inputs, low, high = max(broken, key=lambda one: one[1] > one[2] * (1 + 1e-6))  # a reversal says more than a tie
    reason = f"Fails at {len(broken)} of {len(orderings)} settings: the first value should be the smaller."
    finding = replace(finding, verdict="refuted", reason=reason, counterexample=Counterexample(low, high, inputs))
    correction = _judge_conclusion(conclusion.fix).finding if conclusion.fix else None
    return Entry(finding, impact=conclusion.impact, correction=correction)
