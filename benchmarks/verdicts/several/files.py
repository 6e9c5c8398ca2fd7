"""Numbered claim files: five templates of claims.toml filled in for one model, and five mistakes made in them."""

import ast
import itertools
import tomllib
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

from mpmath import mp

from validation import Claim, ClaimSet, Model

from ..arithmetic import FUNCTIONS, OVER_DATA, NoValue, Scope, Value
from ..closed import Closed
from ..edits import SLIGHT_ERROR, SMALLEST_GAP, Mistake, draw_mistake
from ..files import CLAIMS_OF_EACH_KIND, ClaimFile, draw_mistakes, toml_table, toml_value
from ..probes import Probe, exists_at
from ..quantities import Statement
from ..trees import fill, names_reached, parse
from .grids import Grid
from .operators import RULES, Operators
from .subjects import MODEL_TEXTS, Subject, draw_data, draw_subject, expanded

TEMPLATES: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("claims.toml").read_text("utf-8"))
FORMULAS, PRIVATE = ("formula", "lower", "upper"), ("needs", "unless", "exists_if", "only_if", "weight")
LANGUAGE = {*FUNCTIONS, *OVER_DATA, "count", "integral", "mle", "posterior_mean", "loglik", "diff", "inf", "pi"}
LANGUAGE |= {"x", "xc", "xl", "R", "n", "d", "y", "p", "level", "j"}
WITHOUT_TARGET = (None, "predictive-pdf", "predictive-quantile")
PLAIN_GAP, LIMIT_GAP = 1e-4, 0.2
COPIES = 10**6  # of the data, to stand for the limit


@dataclass(frozen=True, kw_only=True)
class Assertion(Statement):
    keys: dict[str, Any]  # the claim's, but for its formulas
    target_text: str
    free: tuple[str, ...]  # the variables of a density or a likelihood
    standardised: str = "z"

    @property
    def approximation(self) -> str | None:
        return self.keys.get("approximation")

    @property
    def texts(self) -> list[str | None]:
        stated = (self.keys.get(key) for key in ("equals", "estimator", "of", "when"))
        return [*(one.text for one in self.formulas.values()), *stated, self.keys.get("loss", "").partition(":")[2]]

    @property
    def rule(self) -> str | None:
        rule = RULES.get(f"{self.quantity} {self.keys.get('loss', '')}".strip())
        return rule and fill(rule, u=self.target_text)

    def scope(self, problem: Subject, values: dict[str, Value]) -> Operators:
        copies = COPIES if self.approximation == "large-n" else 1
        return Operators(problem, values | {"level": self.keys.get("level", 0.95)}, copies=copies)

    def compared(self, text: str) -> str:
        if "up_to" in self.keys:
            return f"moved({text}, {', '.join(self.free)}) {'/' if self.keys['up_to'] == 'factor' else '-'} ({text})"
        return f"mle({text})" if self.approximation == "lindley" else fill(self.standardised, z=text)

    def stated(self, label: str) -> dict[str, Any]:
        return {"label": label} | self.keys | {part: one.text for part, one in self.formulas.items()}


class SeveralFile(ClaimFile):
    def tables(self) -> dict[str, Any]:
        """The file as plain data."""
        labelled = [(f"right {index}: {one.name}", one) for index, one in enumerate(self.right, 1)]
        labelled += [
            (f"wrong {i}: {one.statement.name}; {one.kind}", one.statement) for i, one in enumerate(self.wrong, 1)
        ]
        subject = self.problem
        texts = [subject.keys.get(key) for key in (*MODEL_TEXTS, "stop_time", "stop_failures")]
        texts += [text for _, one in labelled for text in one.texts]
        used = names_reached(filter(None, texts), subject.definitions)
        return {
            "title": f"File {self.number} of seed {self.seed}: {subject.title}",
            "model": subject.keys,
            "constants": {name: values for name, values in subject.constants.items() if name in used},
            "define": {name: text for name, text in subject.definitions.items() if name in used},
            "claims": [one.stated(label) for label, one in labelled],
        }

    def claim_set(self) -> ClaimSet:
        tables = self.tables()
        return ClaimSet(
            **tables | {"model": Model(**tables["model"]), "claims": [Claim(**one) for one in tables["claims"]]}
        )

    def as_toml(self) -> str:
        tables = self.tables()
        lines = ["# The labels are model-labelled.", f"title = {toml_value(tables['title'])}"]
        lines += [line for name in ("model", "constants", "define") for line in toml_table(f"[{name}]", tables[name])]
        shown = [*tables["constants"], "n", "d", "x", "xc", "xl", "R", "y", "p", *self.problem.chart]
        for claim, mistake in zip(tables["claims"], [None] * len(self.right) + self.wrong, strict=True):
            lines += toml_table("[[claim]]", claim)
            if mistake:
                lines.append("# differs at " + ", ".join(f"{name} = {mistake.witness.values[name]}" for name in shown))
        return "\n".join(lines) + "\n"


def filled(name: str, view: dict[str, str], subject: Subject, *, spelt_out: bool = False) -> Assertion | None:
    """The template for one parameter of this model, if it applies. `spelt_out` writes mle() where it is implied."""
    template, law, traits = TEMPLATES["claims"][name], TEMPLATES["laws"][view["law"]], set(subject.pieces["traits"])
    general = not _mentions(template, {*law, "z"})
    listed = {key: template.get(key, []) + ([] if general else law.get(key, [])) for key in PRIVATE[:-1]}
    approximation, quantity = template.get("approximation"), template.get("quantity")
    if not traits >= {*listed["needs"], *["regular"] * bool(approximation)} or traits & {*listed["unless"]}:
        return None
    meanings = {} if general else {"z": "theta", "C": "A - 1/q"} | view

    def text(one: str) -> str:
        return subject.text(fill(expanded(one, law), **meanings))

    formulas = {part: text(template[part]) for part in FORMULAS if part in template}
    keys = {key: one for key, one in template.items() if key not in FORMULAS + PRIVATE}
    if quantity not in WITHOUT_TARGET:
        keys.setdefault("of", "z")
    keys |= {key: text(keys[key]) for key in ("of", "equals", "estimator") if keys.get(key)}
    known = LANGUAGE | {*subject.constants, *subject.definitions, *subject.chart}
    if any(_words(one) - known for one in (*formulas.values(), keys.get("of") or "0", keys.get("equals", "0"))):
        return None
    target = fill(subject.model.pdf, x="y") if quantity == "predictive-pdf" else keys.get("of", "")
    if keys.get("of") in ("", subject.keys.get("parameter")):
        keys.pop("of", None)
    if only_if := [text(one) for one in listed["only_if"]]:
        keys["when"] = " and ".join(f"{one} > 0" for one in only_if)
    conditions = only_if + [text(one) for one in listed["exists_if"]]
    if approximation or quantity in ("mle", "joint-mode") or "mle" in keys.get("equals", ""):
        conditions += map(subject.text, subject.pieces["peaked"])
    if spelt_out and approximation == "lindley":
        formulas = {part: f"mle({one})" for part, one in formulas.items()}
    widths = approximation == "large-n" and "lower" in formulas
    return Assertion(
        name=f"{name} of {keys['of']}" if keys.get("of") and "of" not in template else name,
        quantity=quantity or "",
        formulas={part: Closed(one, tuple(conditions)) for part, one in formulas.items()},
        keys=keys,
        target_text=target,
        free=(target,) if target in subject.chart else tuple(subject.chart),
        standardised=f"(z - ({text('best')}))/({text('spread')})" if widths else "z",
    )


def _words(text: str) -> set[str]:
    return {node.id for node in ast.walk(parse(text)) if isinstance(node, ast.Name)}


def _mentions(template: dict[str, Any], names: set[str]) -> bool:
    return any(_words(template[key]) & names for key in (*FORMULAS, "of", "equals") if template.get(key))


def draw_probes(random: Random, subject: Subject) -> list[Probe]:
    """Data with a proper posterior, and two points in its bulk."""
    probes, proper = [], [subject.text(one) for one in subject.pieces["proper"]]
    for distance, units, share in itertools.product((1, 0.4, 2.5), (5, 3, 8, 1, 2, 12), (0.65, 1, 0)):
        values = draw_data(random, subject, units, share, distance)
        if all(Scope(values, subject.definitions)(one) > 0 for one in proper):
            for prefix in ("other ", ""):
                grid = Grid(subject, Operators(subject, values))
                for name in subject.chart:
                    grid.place(name, random.uniform(-0.8, 0.8))
                values |= {prefix + name: float(point) for name, point in grid.points.items()}
            probes.append(Probe(values | {"peaks": {}}, distance))
    return probes


def _has_value(subject: Subject, claim: Assertion, probe: Probe) -> bool:
    try:
        scope = claim.scope(subject, probe.values)
        return all(scope(claim.compared(one.text)) is not None for one in claim.formulas.values())
    except NoValue:
        return False


@mp.workdps(30)
def _is_plain(subject: Subject, mistake: Mistake) -> bool:
    """Whether the error is large enough, and is no other accepted form of Lindley's approximation.

    Expected information gives the same value as observed in these models, or a formula that no edit can reach.
    """
    right, values = mistake.original, mistake.witness.values
    least = SMALLEST_GAP if mistake.kind == SLIGHT_ERROR else PLAIN_GAP
    least = LIMIT_GAP if right.approximation == "large-n" else least
    scope = right.scope(subject, values)
    try:
        for part, formula in right.formulas.items():
            accepted = [scope(right.compared(formula.text))]
            if right.approximation == "lindley":
                accepted.append(Operators(subject, values, "lindley at the mode")(right.rule))
            edited = scope(right.compared(mistake.statement.formulas[part].text))
            if all(abs(edited - one) > least * abs(one) for one in accepted):
                return True
    except NoValue:
        pass
    return False


def _draw_right(random: Random, subject: Subject, probes: list[Probe]) -> list[Assertion]:
    ordinary, found = [probe for probe in probes if probe.distance == 1], []
    claims, views = TEMPLATES["claims"], subject.pieces["views"]
    # Sorting by exponential draws is a weighted shuffle. A second pass takes other parameters, if there are too few.
    for name in 2 * sorted(claims, key=lambda name: random.expovariate(claims[name].get("weight", 1))):
        options = (
            filled(name, view, subject, spelt_out=random.random() < 0.3) for view in random.sample(views, len(views))
        )
        for claim in filter(None, options):
            where = [probe for probe in ordinary if exists_at(probe, subject, claim)]
            is_new = all(claim.name != one.name for one in found)
            if is_new and 5 * len(where) >= len(ordinary) and _has_value(subject, claim, where[0]):
                found.append(claim)
                break
        if len(found) == CLAIMS_OF_EACH_KIND:
            break
    return found


def make_several(seed: int, number: int) -> SeveralFile:
    random = Random(f"several/{seed}/{number}")
    right: list[Assertion] = []
    while len(right) < CLAIMS_OF_EACH_KIND:
        subject = draw_subject(random)
        probes = draw_probes(random, subject)
        right = _draw_right(random, subject, probes)
    ordinary = [probe for probe in probes if probe.distance == 1]

    def attempt(claim: Assertion) -> Mistake | None:
        mistake = draw_mistake(random, subject, claim, ordinary)
        return mistake if mistake and _is_plain(subject, mistake) else None

    return SeveralFile(seed, number, subject, probes, right, draw_mistakes(right, attempt))
