"""Phrases that the terminal, HTML and Markdown reports share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import metadata
from itertools import groupby
from typing import TYPE_CHECKING, Any

from validation.expressions.printing import as_text
from validation.expressions.tree import Node, Number, names_in

if TYPE_CHECKING:
    from validation.claims.findings import Counterexample, Finding, Repair, Verification
    from validation.comparing.results import Result
    from validation.fitting.analysis import Fit

Files = Sequence[tuple[str, "Verification"]]
"""Several claim files' names, each with what was found."""

_ABSENT = {"mle": "MLE", "equal_tailed": "equal-tailed interval", "hpd": "HPD interval"}


def versions() -> dict[str, str]:
    import platform

    libraries = ("bayescheck", "numpy", "scipy", "mpmath", "python-flint", "pymc", "pytensor", "nutpie", "arviz")
    return {"python": platform.python_version(), **{name: _version(name) for name in libraries}}


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def number(value: Any, digits: int = 5) -> str:
    if value is None:
        return "–"
    if isinstance(value, tuple):
        return " to ".join(number(end, digits) for end in value)
    if isinstance(value, list):
        return f"[{', '.join(number(one, digits) for one in value)}]"
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"


def pair(example: "Counterexample") -> tuple[str, str]:
    """The claimed and the right value, with enough digits to tell them apart."""
    claimed, right = example.claimed, example.reference
    if example.as_text:
        return example.as_text
    if claimed is None or right is None:
        return number(claimed, 4) if claimed is not None else "no value", number(
            right, 4
        ) if right is not None else "undefined"
    digits = next((d for d in range(4, 11) if abs(claimed - right) > 10 ** (2 - d) * abs(right)), 4)
    return number(claimed, digits), number(right, digits)


def setting(inputs: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_exactly(value)}" for name, value in inputs.items())


def _exactly(value: object) -> str:
    """A counter-example must reproduce, so its data keep all their digits."""
    if isinstance(value, list):
        runs = [(_exactly(one), len(list(alike))) for one, alike in groupby(value)]
        shown = (f"{text} ({count} times)" if count > 3 else ", ".join([text] * count) for text, count in runs)
        return f"[{', '.join(shown)}]"
    if not isinstance(value, float):
        return str(value)
    return number(value, next((digits for digits in range(6, 15) if float(f"{value:.{digits}g}") == value), 6))


def formula(finding: "Finding") -> str:
    return " to ".join(map(as_text, finding.formulas.values()))


def definitions(findings: "list[Finding]") -> list[str]:
    """Those needed to read the printed formulas. The audit gives an inequality in words, so it needs none."""
    used: dict[str, Node] = {}
    for finding in findings:
        needed = set[str]().union(*map(names_in, () if finding.is_inequality else finding.formulas.values()))
        for name, node in reversed(list(finding.definitions.items())):  # each uses only earlier ones
            if name in needed:
                needed |= names_in(node)
        used |= {name: node for name, node in finding.definitions.items() if name in needed}
    return [f"{name} = {as_text(node)}" for name, node in used.items()]


def correction(finding: "Finding") -> str:
    text = finding.label if finding.is_inequality else formula(finding)
    return text if finding.verdict == "holds" else f"{text} (this correction is itself {finding.verdict})"


def stated_correction(finding: "Finding") -> str:
    """A correction with a label of its own is named by it. An inequality's label says more than its two sides."""
    mended = finding.correction
    assert mended is not None
    stated = formula(mended)
    if mended.is_inequality and mended.definition is not None:
        stated = f"{stated or 'the formula'} below {as_text(mended.definition)}"
    if mended.label == finding.label:
        return stated or mended.label
    return mended.label if mended.is_inequality or not stated else f"{mended.label}: {stated}"


def confirmation(verification: "Verification") -> str:
    checks = verification.reference_checks
    agreeing = sum(result.verdict == "agree" for result in checks)
    confirmed = f"NUTS confirmed the quadrature posterior at {agreeing} of {len(checks)} settings."
    return confirmed if checks else "NUTS was not run."


def against_quadrature(check: "Result") -> "Result":
    """Return a reference check with its values under `quadrature`. It was judged with them in the place of `exact`."""
    moved = (replace(one, exact=None, quadrature=one.exact) for one in check.comparisons)
    return replace(check, comparisons=tuple(moved))


def pasted(verification: "Verification") -> dict[str, Node]:
    """The parts of the models, and the definitions, that were read from LaTeX."""
    return {
        f"{key} of {model.name}" if model.name else key: node
        for model in verification.models
        for key, node in model.pasted.items()
    }


def as_read(pasted: Mapping[str, Node]) -> list[str]:
    return [f"Read {'' if key == 'formula' else f'`{key}` '}as: {as_text(node)}" for key, node in pasted.items()]


def changes(repair: "Repair") -> str:
    return ", and ".join(repair.changes)


def which(finding: "Finding") -> str:
    return "which holds" if finding.verdict == "holds" else f"which is {finding.verdict}"


def about(finding: "Finding") -> str | None:
    """The author's words for the quantity, unless it only repeats the text of `equals` or `below`."""
    unnamed = finding.definition is not None and finding.quantity.startswith(("below ", "equal to "))
    return None if unnamed else finding.quantity


def difference(finding: "Finding") -> str:
    """The two values of the counter-example, as the start of a sentence."""
    example = finding.counterexample
    assert example is not None
    first, second = pair(example)
    if not finding.is_inequality:
        what = "The formula" if example.part == "formula" else f"The {example.part} end"
        is_expansion = finding.approximation is not None and finding.approximation.method != "large-n"
        return f"{what} gives {first}; the {'approximation' if is_expansion else 'right value'} is {second}"
    if about(finding):
        return f"The two sides ({finding.quantity}) are {first} and {second}, but the first should be the smaller"
    return f"The formula gives {first}; its upper bound is {second}"


def failed_conclusion(finding: "Finding") -> str:
    """Of one of the five papers, whose `about` names both sides, or the one that is not a plain number."""
    assert finding.counterexample is not None
    first, second = pair(finding.counterexample)
    smaller, _, larger = finding.quantity.rpartition(", and ")
    if smaller:
        return f"{smaller} is {first}, and {larger} is {'also' if first == second else 'only'} {second}"
    if isinstance(finding.formulas.get("formula"), Number):
        return f"{finding.quantity} is {second}, where it should be at least {first}"
    return f"{finding.quantity} is {first}, where it should be below {second}"


def overall(files: Files) -> str:
    from validation.claims.cells import worst  # `fit` uses this module too, and needs none of the claims

    return worst(verification.verdict for _, verification in files)


def nuts(example: "Counterexample") -> str | None:
    view = example.nuts
    if view is None:
        return None
    if view.value is None:
        return f"NUTS gives no value. {view.note}"
    outcome = "which rules the claimed value out" if view.resolves else "too coarse to tell the two apart"
    return f"NUTS gives {number(view.value, 4)} ± {number(view.tolerance, 2)}, {outcome}."


def counts(fit: "Fit") -> str:
    data = fit.data
    whole = f"{data.units:,} unit{'s' * (data.units != 1)}: {data.failures:,} failed, {data.censored:,} still running"
    inexact = f"; {data.inexact:,} of the failures left- or interval-censored" * bool(data.inexact)
    return whole + inexact + f"; {data.entered_late:,} entered late" * data.truncated


def model(fit: "Fit") -> str:
    case = fit.case
    censoring = f"; censor-scale {' × '.join(case.censor_prior)}" if case.censor_prior else ""
    return f"Survival {fit.survival}, prior {' × '.join(case.prior)}{censoring}"


def routes(fit: "Fit") -> str | None:
    if fit.has_closed_form:
        return None
    if len(fit.routes) == 1:
        return "There is no closed form, so these figures come from quadrature alone."
    if fit.verdict == "inconclusive":
        return "There is no closed form, and NUTS could not check these figures, so they rest on quadrature alone."
    return "There is no closed form, so two routes stand behind these figures: quadrature gave them, and NUTS checked."


def resolution(results: "list[Result]") -> str | None:
    known = [result.resolution for result in results if result.resolution]
    if not known:
        return None
    return f"Sampling alone would catch a posterior mean off by {max(known):.2g} sd, 99 times in 100."


def parameter_rows(fit: "Fit") -> list[list[str]]:
    """A row for each summary, with a column for each parameter."""
    level = f"{100 * fit.case.level:g}%"
    labels = {"mle": "MLE", "mean": "posterior mean", "sd": "posterior sd", "median": "posterior median"}
    labels |= {"equal_tailed": f"{level} equal-tailed", "hpd": f"{level} HPD"}
    summaries = fit.parameters.values()
    rows = [
        [label, *(_existing(getattr(one, name), one.reasons.get(name)) for one in summaries)]
        for name, label in labels.items()
    ]
    return rows + [
        [f"estimate, {loss} loss", *(_existing(one.estimates[loss], one.reasons.get(loss)) for one in summaries)]
        for loss in dict.fromkeys(fit.case.losses)
    ]


def life_rows(fit: "Fit") -> list[list[str]]:
    """Rows of mean, median and interval."""
    return [
        [label, *(_existing(getattr(one, name), one.reasons.get(name)) for name in ("mean", "median", "equal_tailed"))]
        for label, one in _lives(fit).items()
    ]


def prediction_lines(fit: "Fit") -> Iterator[str]:
    for label, one in (("Lifetime of a new unit", fit.predictive), ("Next observed time", fit.next_observation)):
        if one:
            yield f"{label}: " + ", ".join(
                f"{100 * p:g}% {'quantile' if time is None else 'by'} {_existing(time, one.reasons.get(str(p)))}"
                for p, time in one.quantiles.items()
            )


def absences(fit: "Fit") -> Iterator[str]:
    for label, one in {**fit.parameters, **_lives(fit), "new unit": fit.predictive}.items():
        shown = {name: reason for name, reason in one.reasons.items() if not name.endswith(" risk")}
        for reason in dict.fromkeys(shown.values()):
            names = [_absent(name, fit) for name in shown if shown[name] == reason]
            listed = " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
            yield f"No {listed} for {label}: {reason}"


def _absent(name: str, fit: "Fit") -> str:
    if name in fit.case.losses:
        return f"{name}-loss estimate"
    return f"{100 * float(name):g}% quantile" if name[0].isdigit() else _ABSENT.get(name, name)


def _lives(fit: "Fit") -> dict[str, Any]:
    rows: dict[str, Any] = {}
    for time in fit.reliability:
        rows |= {f"reliability at {time:g}": fit.reliability[time], f"hazard at {time:g}": fit.hazard[time]}
    return rows | {"B10 life": fit.b10}


def _existing(value: float | tuple[float, float] | None, reason: str | None) -> str:
    from validation.fitting.summaries import NOT_COMPUTED, TOO_LARGE

    if value is not None:
        return number(value)
    if reason == TOO_LARGE:
        return "too large"
    return "not computed" if reason and reason.startswith(NOT_COMPUTED) else "does not exist"
