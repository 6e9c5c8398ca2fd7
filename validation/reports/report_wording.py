"""The prose of `verify`'s HTML report, which is read by authors and editors who have never seen the program."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from validation.expressions.tree import Apply, Name, Node, size, walk
from validation.reports import prose, table_wording, wording
from validation.reports.subjects import trees_in_subject

if TYPE_CHECKING:
    from validation.claims.findings import Counterexample, Finding, ModelFault, Repair, Verification

SECTIONS = {"refuted": "Refuted", "undecided": "Not decided", "holds": "What holds"}
MODEL_PARTS = {
    "pdf": "density",
    "pmf": "probability of x",
    "cdf": "distribution function",
    "survival": "reliability",
    "prior": "prior, up to a factor",
    "stop_time": "the test stops at",
    "stop_failures": "or at failure number",
    "censoring_pdf": "density of censoring",
    "censoring_survival": "its survival function",
}
CROSS_CHECK = (
    "The tables below test our own numerical integration (quadrature). They are computed on data that we simulated "
    "from the model, and not on the paper's data, so their numbers are not to be compared with the paper's. The "
    "tolerance is how far NUTS may differ from quadrature by chance. The detectable error is the smallest error in "
    "quadrature that the comparison would reveal 99 times in 100."
)
_FITS_HALF_A_PAGE = 30
_SYMBOLS = {
    "chi2_ppf": "χ²(p, m) is the chi-square quantile with probability p below it.",
    **dict.fromkeys(
        ("gamma_ppf", "beta_ppf", "t_ppf", "f_ppf"),
        "q(p, …) is the quantile, with probability p below it, of the distribution that its subscript names.",
    ),
    **dict.fromkeys(("normal_cdf", "normal_ppf"), "Φ is the standard normal distribution function."),
    "gammainc": "P(a, z) is the regularised lower incomplete gamma function.",
    "gammaincc": "Q(a, z) is the regularised upper incomplete gamma function.",
    "lower_gamma": "γ(a, z) is the lower incomplete gamma function.",
    "upper_gamma": "Γ(a, z) is the upper incomplete gamma function.",
    "betainc": "I(a, b, z) is the regularised incomplete beta function.",
    "digamma": "ψ is the digamma function.",
    "besselk": "K(ν, z) is the modified Bessel function of the second kind.",
    "lambertw": "W is Lambert's function.",
    "index": "A subscript in brackets gives a value's place in order.",
    "mean": "⟨…⟩ is the average over the observations.",
    "count": "#(…) is the number of values.",
    "pdf": "f(·) is the model's density.",
    "pmf": "Pr(·) is the model's probability of a count.",
    "cdf": "F(·) is the model's distribution function.",
    "survival": "S(·) is the model's reliability.",
    "censoring_pdf": "g(·) is the density of the censoring times.",
    "censoring_survival": "Ḡ(·) is the survival function of the censoring times.",
    "loglik": "ℓ is the log-likelihood, with no combinatorial constant.",
    "posterior_mean": "E[… ∣ data] is the posterior expectation.",
    "lindley": "E with the subscript Lindley is Lindley's approximation of a posterior expectation.",
    "tierney_kadane": "E with the subscript TK is Tierney and Kadane's approximation of a posterior expectation.",
    "sampling_mean": "E[…] is the expectation over repeated tests.",
    "mle": "The subscript MLE marks a value at the maximum-likelihood estimate.",
    "at_max": "The subscript argmax marks a value at the parameters that maximise its argument.",
    "standard_error": "SE is the standard error of the maximum-likelihood estimate.",
}
_PLANS = {"none": "a complete sample", "doubly": "double censoring"}
_SOURCES = {"typical": "typical data", "your own": "the data supplied"}


def summary(result: "Verification") -> str:
    sentences = [f"The {faulty_part(one)} cannot be right as it is stated." for one in result.model_faults]
    for noun, listed in (("claim", result.claims), ("table", result.tables)):
        counts = Counter(one.verdict for one in listed)
        verbs = {"holds": ("holds", "hold"), "refuted": ("is refuted", "are refuted")}
        parts = [
            f"{count} {verbs.get(verdict, ('could not be decided',) * 2)[count > 1]}"
            for verdict in ("holds", "refuted", "undecided")
            if (count := counts[verdict])
        ]
        unread = counts["unreadable"]
        if checked := len(listed) - unread:
            outcomes = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
            sentences.append(f"Of {checked} {noun}{'s' * (checked > 1)} checked, {outcomes}.")
        if unread:
            sentences.append(
                f"{unread} {'more ' * bool(checked)}{noun}{'s were' if unread > 1 else ' was'} not checked."
            )
    if repaired := sum(one.repair is not None for one in result.claims):
        sentences.append(f"A small change repairs {repaired} of the formulas.")
    return " ".join(sentences)


def faulty_part(fault: "ModelFault") -> str:
    part = "probability function" if fault.is_discrete and fault.part == "pdf" else None
    part = part or MODEL_PARTS[fault.part]
    return f"{part} of the model {fault.model}" if fault.model else f"model's {part}"


def as_stated(fault: "ModelFault", result: "Verification") -> Node | None:
    """Return the faulty part, unless the report has only its repaired form."""
    parts = next((one.parts for one in result.models if one.name == fault.model), {})
    node = parts.get("pmf" if fault.part == "pdf" and "pmf" in parts else fault.part)
    return None if fault.repair and node in fault.repair.formulas.values() else node


def in_short(finding: "Finding") -> str:
    if finding.verdict == "unreadable":
        return ""
    if finding.repair:
        return f"To repair it, {changes(finding.repair)}."
    if finding.counterexample:
        text = table_wording.difference(finding) if finding.printed else difference(finding)
        text = text.format(*values(finding.counterexample))
        both_ends = " The upper end is wrong too." * (sum(one.verdict == "refuted" for one in finding.printed) > 1)
        return f"{text[0].upper()}{text[1:]}.{both_ends}"
    if finding.verdict != "holds":
        return remarks(finding)
    return "With a remark." if prose.for_authors(finding.reason) and not finding.printed else ""


def remarks(finding: "Finding") -> str:
    """Return what the authors should know of the reason and the hint. An undecided claim always gets a sentence."""
    said = prose.for_authors(" ".join(filter(None, [finding.reason, finding.hint])))
    is_silent = finding.verdict == "undecided" and said in ("", prose.LEFT_OUT)
    return "The check could not settle it, for a technical reason." if is_silent else said


def changes(repair: "Repair") -> str:
    words = wording.changes(repair)
    return words if words and prose.is_plain(words) else "make the change that is highlighted"


def setting(inputs: Mapping[str, object]) -> str:
    """Return a counter-example's inputs, with each name marked as mathematics."""
    named = {f"`{name}`" if prose.tree_of(name) == Name(name) else name: value for name, value in inputs.items()}
    source = _SOURCES.get(str(inputs.get("data")))
    values = wording.setting({name: value for name, value in named.items() if not (source and name == "`data`")})
    return ", on ".join(filter(None, [values, source])) or "any setting"


def values(example: "Counterexample") -> tuple[str | None, str | None]:
    """Return the claimed and the right value as text, with None for one that does not exist."""
    first, second = wording.pair(example)
    if example.as_text:
        return first, second
    return None if example.claimed is None else first, None if example.reference is None else second


def difference(finding: "Finding") -> str:
    """Return a clause that compares the counter-example's values, which stand in it as {0} and {1}."""
    example = finding.counterexample
    assert example is not None
    claimed, right = values(example)
    what = "the formula" if example.part == "formula" else f"the {example.part} end"
    gives = f"{what} has no finite value" if claimed is None else f"{what} gives {{0}}"
    if right is None:
        return f"{gives}, {'and' if claimed is None else 'but'} the quantity is infinite or does not exist"
    if finding.is_inequality and claimed is not None and wording.about(finding):
        return "the two sides are {0} and {1}, but the first should be the smaller"
    is_expansion = finding.approximation is not None and finding.approximation.method != "large-n"
    other = "its upper bound" if finding.is_inequality else "the approximation" if is_expansion else "the right value"
    return f"{gives}; {other} is {{1}}"


def is_long(finding: "Finding") -> bool:
    """Too wide to stand beside another."""
    return any(size(node) > _FITS_HALF_A_PAGE for node in finding.formulas.values())


def data_from(name: str) -> str:
    return _PLANS.get(name) or (name.replace("-", " ") if "records" in name else f"{name} censoring")


def notation(result: "Verification") -> str:
    if not result.models:
        return ""
    trees = [node for one in result.models for node in (*one.parts.values(), *one.definitions.values())]
    plans = {one.censoring for one in result.models}
    data = "`x` is the failure times, `xc` the censoring times, `n` the units and `d` the failures"
    return " ".join(
        [
            f"In the formulas, {data if plans - {'none'} else '`x` is the observations and `n` their number'}.",
            *["`xl` is the left-censoring times."] * ("doubly" in plans),
            *["`R` is the numbers removed at each failure."] * ("progressive" in plans),
            "A ∑ or ∏ without limits runs over all of them, and `y` is a single lifetime.",
            symbols(result.claims, trees),
        ]
    )


def symbols(findings: Iterable["Finding"], others: Iterable[Node] = ()) -> str:
    """Return a sentence on each symbol that these findings, or the other formulas, are drawn with."""
    trees = [*others, *(node for finding in findings for node in _formulas(finding))]
    heads = {one.head for tree in trees for one in walk(tree) if isinstance(one, Apply)}
    return " ".join(dict.fromkeys(sentence for head, sentence in _SYMBOLS.items() if head in heads))


def _formulas(finding: "Finding") -> Iterator[Node]:
    yield from (*finding.formulas.values(), *finding.definitions.values(), *trees_in_subject(finding))
    yield from filter(None, [finding.definition, finding.prior, finding.estimator])
    yield from finding.repair.formulas.values() if finding.repair else ()
    yield from _formulas(finding.correction) if finding.correction else ()


def method(result: "Verification") -> str:
    formulas = (
        "Each formula was evaluated as it is shown here, with error bounds, on simulated data of many sizes and "
        "scales. It was compared with a value computed from the model alone, by numerical integration. It is refuted "
        "only if a second, independent computation agrees, and the setting given can be repeated by hand. That a "
        "formula holds is numerical evidence, not a proof."
    )
    repairs = "A repair is the smallest change found that holds on fresh data; the authors may have meant another."
    numbers = "Each printed number was computed again from the data, allowing for its rounding."
    tables = "A table's number is refuted only if neither rounding nor the luck of its simulation could explain it."
    claims = [one for one in result.claims if one.verdict != "unreadable"]
    wanted = (
        any(not one.printed for one in claims),
        any(one.repair for one in claims) or any(one.repair for one in result.model_faults),
        any(one.printed for one in claims),
        any(one.verdict != "unreadable" for one in result.tables),
    )
    return " ".join(
        text for text, is_wanted in zip((formulas, repairs, numbers, tables), wanted, strict=True) if is_wanted
    )
