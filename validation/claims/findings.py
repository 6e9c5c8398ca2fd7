"""What was found of a claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from validation.claims.cells import Cell, ClaimVerdict, Table, worst
from validation.comparing.results import Overlay, Result
from validation.displayed import Displayed
from validation.expressions.printing import as_text
from validation.expressions.tree import Node
from validation.inert import one_line
from validation.models.spec import Impact


def percent(share: float, *, signed: bool = False) -> str:
    rounded = float(f"{100 * share:.2g}")
    return f"{rounded:+g}%" if signed and rounded else f"{abs(rounded):g}%"


@dataclass(frozen=True)
class SampledView:
    """What NUTS says of a counter-example."""

    value: float | None
    tolerance: float | None
    resolves: bool
    """Whether the claimed value is outside the tolerance and the reference inside it."""
    note: str | None = None
    overlay: Overlay | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Counterexample:
    """The `inputs` at which a claim fails, with the `claimed` and the `reference` value there."""

    claimed: float | None
    reference: float | None
    inputs: Mapping[str, Any]
    part: str = "formula"
    nuts: SampledView | None = None
    as_text: tuple[str, str] | None = None
    """The claimed and the right value, if either is too large or too small for a float, and so is None."""


@dataclass(frozen=True)
class Repair:
    """The refuted formula after the smallest change found that makes it hold. `str` gives it in the plain syntax."""

    formulas: Mapping[str, Node]
    """By part: `formula`, or `lower` and `upper`. What is new in them is `marked`."""
    changes: tuple[str, ...]
    """In words."""
    definitions: Mapping[str, Node]
    """Those that it uses."""

    def __str__(self) -> str:
        return " to ".join(map(as_text, self.formulas.values()))


@dataclass(frozen=True)
class Distance:
    """An approximation and the exact value, in a typical test of `units` units."""

    units: int
    approximate: float | None
    exact: float | None
    note: str | None = None
    """Why one of them is None."""

    @property
    def relative_error(self) -> float | None:
        return None if self.approximate is None or not self.exact else (self.approximate - self.exact) / abs(self.exact)


@dataclass(frozen=True, kw_only=True)
class Approximation:
    method: str
    variant: str | None = None
    setting: Mapping[str, float] = field(default_factory=dict)
    """The parameters and constants of the `distances`."""
    distances: tuple[Distance, ...] = ()
    order: float | None = None
    """For `large-n`: the error falls as n to minus this."""

    def in_words(self) -> str | None:
        if not self.distances:
            return None
        found = [(one.units, one.relative_error) for one in self.distances]
        errors = [f"{percent(error, signed=True)} at n = {units}" for units, error in found if error is not None]
        where = ", ".join(f"{name} = {value:g}" for name, value in self.setting.items())
        sentences = [f"The approximation itself is off by {', '.join(errors)}, on typical data at {where}."] * bool(
            errors
        )
        for note in dict.fromkeys(one.note for one in self.distances if one.note):
            sizes = ", ".join(str(one.units) for one in self.distances if one.note == note)
            sentences.append(f"At n = {sizes} {note}{f', on typical data at {where}' * (not errors)}.")
        return " ".join(sentences)


@dataclass(frozen=True, kw_only=True)
class Finding(Displayed):
    """What `verify` found of one claim. It prints as a few lines, and a notebook shows it as a table.

    Attributes
    ----------
    label, quantity, note
        The claim's label, what it is about, and its author's remark.
    verdict
        "holds", "refuted" or "undecided"; with `keep_going`, also "unreadable". "holds" is numerical evidence at the
        settings tried, not a proof.
    reason
        Why it is undecided or unreadable, or what stayed untested.
    counterexample
        If it is refuted: the `inputs` at which it fails, with the `claimed` and the `reference` value there.
    hint
        What kind of mistake the errors suggest.
    correction
        If it is refuted and states a correction, the `Finding` of that.
    repair
        If it is refuted and a small change makes it hold: the changed formula, which `str` gives in the plain syntax.
        Its `changes` say what was done.
    """

    label: str
    quantity: str
    verdict: ClaimVerdict
    checks: int = 0
    """How many values were compared."""
    reason: str | None = None
    hint: str | None = None
    tried: str | None = None
    """How far the settings reached."""
    counterexample: Counterexample | None = None
    formulas: Mapping[str, Node] = field(default_factory=dict, repr=False)
    definitions: Mapping[str, Node] = field(default_factory=dict, repr=False)
    definition: Node | None = field(default=None, repr=False)
    """What the formula `equals` or is `below`."""
    is_inequality: bool = False
    up_to: str | None = None
    note: str | None = None
    impact: Impact | None = None
    """Of a refuted claim: as it states it, or else the worst."""
    correction: "Finding | None" = None
    """Of a refuted claim that states one."""
    repair: Repair | None = None
    pasted: Mapping[str, Node] = field(default_factory=dict, repr=False)
    """What its keys that hold LaTeX were read as."""
    prior: Node | None = field(default=None, repr=False)
    """Its own, if it has one."""
    estimator: Node | None = field(default=None, repr=False)
    """Whose bias or risk it is about."""
    model: str | None = None
    """The name of its model, unless that is the main one."""
    approximation: Approximation | None = None
    printed: tuple[Cell, ...] = ()
    """Of a claim about a number, or an interval's two."""
    rests_on_outside_file: bool = field(default=False, repr=False)
    """Whether its data are in a file outside the claim file's folder."""
    parameters: tuple[str, ...] = field(default=(), repr=False)
    """The names of its model's parameters."""

    def __str__(self) -> str:
        lines = [f"{self.label}: {self.verdict}"]
        if example := self.counterexample:
            inputs = ", ".join(f"{name} = {value}" for name, value in example.inputs.items())
            claimed, right = (
                "no value" if one is None else f"{one:.8g}" for one in (example.claimed, example.reference)
            )
            claimed, right = example.as_text or (claimed, right)
            lines.append(f"claimed {claimed}, reference {right}" + f", at {inputs}" * bool(inputs))
        mended = self.correction and f"Its correction: {self.correction.verdict}."
        return "\n  ".join(
            map(
                one_line,
                filter(
                    None,
                    [
                        *lines,
                        self.reason,
                        self.hint,
                        self.approximation and self.approximation.in_words(),
                        self.note,
                        mended,
                        self.repair and f"Repair: {self.repair}",
                    ],
                ),
            )
        )


@dataclass(frozen=True, kw_only=True)
class StatedModel:
    name: str | None
    parts: Mapping[str, Node]
    """Its density, prior and so on, by their keys."""
    definitions: Mapping[str, Node]
    """Those that the parts use."""
    ranges: Mapping[str, tuple[Node, ...]]
    censoring: str
    constants: Mapping[str, tuple[float, ...]]
    pasted: Mapping[str, Node]
    """What those of its parts and of the definitions that hold LaTeX were read as."""


@dataclass(frozen=True, kw_only=True)
class ModelFault:
    """A density, cdf or survival function that cannot be right as it is stated."""

    part: str
    """One of pdf, cdf and survival."""
    reason: str
    """What is wrong, with the values that show it. It holds no advice, so that it can go to a paper's authors."""
    model: str | None = None
    """The name of its model, unless that is the main one."""
    counterexample: Counterexample | None = None
    repair: Repair | None = None
    """The part after the one small change that makes the model sound. Its claims were then judged against that."""
    rivals: tuple[Repair, ...] = ()
    """If there is no `repair`: changes that would make the model sound, of which none can be told to be meant."""
    is_discrete: bool = False

    def __str__(self) -> str:
        lines = [f"{self.title}: wrong", self.reason, *[f"Repair: {self.repair}"] * bool(self.repair)]
        return "\n  ".join(map(one_line, lines))

    @property
    def noun(self) -> str:
        """The part, in words."""
        return {"pdf": "pmf" if self.is_discrete else "density", "survival": "survival function"}.get(self.part, "cdf")

    @property
    def title(self) -> str:
        return f"The {self.noun} of the model{f' {self.model}' if self.model else ''}"


@dataclass(frozen=True, kw_only=True)
class FileRead:
    """A file that the claim file names."""

    path: str
    named_by: str
    """The section that names it: [data], or a table's label."""
    is_outside: bool
    """Whether it lies outside the claim file's folder, once all links are followed."""

    @property
    def warning(self) -> str | None:
        if not self.is_outside:
            return None
        return (
            f"{self.path} lies outside the claim file's folder. Check that you meant to open it. "
            "Its values are left out of the HTML report."
        )


@dataclass(frozen=True, kw_only=True)
class Verification(Displayed):
    """What `verify` found of a set of claims. A notebook shows it as tables.

    Attributes
    ----------
    title
        That of the set.
    claims, tables
        A `Finding` for each claim and a `Table` for each table, in the order given.
    reference_checks
        A `Result` for each setting at which NUTS checked the quadrature posterior.
    reading, nuts_note
        How your own data were read; and why NUTS could not check some posterior.
    model_faults
        With `keep_going`: each wrong density, cdf or survival function, with its `part`, `reason`, `counterexample`
        and `repair`.
    unreadable_sections
        With `keep_going`: what is wrong with each definition, constant, further model or [data] that cannot be read.
    files_read
        Each file that the claim file names, with its `path`, and a `warning` if it lies outside that file's folder.
    """

    title: str
    claims: tuple[Finding, ...]
    reference_checks: tuple[Result, ...] = ()
    """NUTS against the quadrature posterior, at a few settings."""
    reading: tuple[str, ...] = ()
    """What the user's own data hold, and how they were read."""
    nuts_note: str | None = None
    """Why NUTS could not check some posterior."""
    tables: tuple[Table, ...] = ()
    model_faults: tuple[ModelFault, ...] = ()
    unreadable_sections: tuple[str, ...] = ()
    files_read: tuple[FileRead, ...] = ()
    refusals: tuple[str, ...] = field(default=(), repr=False)
    """All that is unreadable or at fault, worded as for a file that is refused. With any, the command's status is 2."""
    models: tuple[StatedModel, ...] = field(default=(), repr=False)
    data: Mapping[str, list[float]] = field(default_factory=dict, repr=False)
    """The file's own `x` and `xc`, which its printed numbers come from, unless they are too many to list."""

    def __str__(self) -> str:
        return "\n".join(map(str, (*self.model_faults, *self.unreadable_sections, *self.claims, *self.tables)))

    @property
    def verdict(self) -> ClaimVerdict:
        """The worst of all verdicts: "unreadable", else "refuted", "undecided" or "holds". A wrong model is refuted."""
        verdicts = [*(one.verdict for one in self.claims), *(one.verdict for one in self.tables)]
        verdicts += ["refuted"] if self.model_faults else []
        return "unreadable" if self.unreadable_sections else worst(verdicts)
