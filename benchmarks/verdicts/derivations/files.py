"""Numbered claim files of derivations: five templates filled in for one model, and five mistakes made in them."""

import ast
import copy
import tomllib
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any

from mpmath import mp

from validation import Claim

from ..arithmetic import Value
from ..closed import Closed
from ..edits import SMALLEST_GAP, Mistake, draw_mistake
from ..files import CLAIMS_OF_EACH_KIND, ClaimFile, draw_mistakes
from ..probes import Probe, draw_probes, exists_at
from ..quantities import Statement
from ..trees import fill, names_in, parse, written
from .calculus import Calculus
from .models import Subject, draw_subject

TEMPLATES: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("templates.toml").read_text("utf-8"))
EXPRESSIONS = ("formula", "equals", "below", "estimator", "of", "prior", "loss", "definition", "bound", "exists_if")
PRIVATE = ("formula", "needs", "weight", "definition", "bound", "exists_if")
NAMED_LOSSES = {
    "squared": "(estimate - theta)^2",
    "quadratic": "(estimate/theta - 1)^2",
    "precautionary": "(estimate - theta)^2/estimate",
    "entropy:v": "(estimate/theta)^v - v*log(estimate/theta) - 1",
    "linex:k": "exp(k*(estimate - theta)) - k*(estimate - theta) - 1",
}


@dataclass(frozen=True, kw_only=True)
class Derivation(Statement):
    keys: dict[str, Any]  # the template's, filled in
    simulated: bool

    @property
    def formula(self) -> str:
        return self.formulas["formula"].text

    @property
    def texts(self) -> list[str | None]:
        stated = (self.keys.get(key) for key in ("equals", "below", "estimator", "of", "prior"))
        return [self.formula, self.loss_written_out, *stated]

    @property
    def is_simulated(self) -> bool:
        return self.simulated

    def variables(self, problem: Subject) -> list[str]:
        return ["theta", "y", "p"]

    def scope(self, problem: Subject, values: dict[str, Value]) -> Calculus:
        own = {name: listed[values["n"] % len(listed)] for name, listed in self.keys.get("at", {}).items()}
        return Calculus(problem, values | own, self.keys.get("prior", problem.model.prior))

    def compared(self, text: str) -> str:
        if "below" in self.keys:  # the bound itself, unless the text exceeds it
            return f"max({text}, {self.keys['bound']})"
        if "up_to" not in self.keys:
            return text
        name = "y" if any("y" in names_in(one) for one in self.texts if one) else "theta"
        return f"at({text}, {name}, 1.5*{name}) {'/' if self.keys['up_to'] == 'factor' else '-'} ({text})"

    def claim(self, label: str) -> Claim:
        return Claim(
            label=label, formula=self.formula, **{key: one for key, one in self.keys.items() if key not in PRIVATE}
        )


def _expanded(text: str, parts: dict[str, str]) -> str:
    class Expander(ast.NodeTransformer):
        def visit_Call(self, node: ast.Call) -> ast.expr:
            self.generic_visit(node)
            return parse(fill(parts[node.func.id], x=written(node.args[0]))) if node.func.id in parts else node

    return fill(written(Expander().visit(copy.deepcopy(parse(text)))), **parts)


def filled(name: str, subject: Subject) -> Derivation | None:
    """The template for this model, if it has one."""

    def met(traits: str) -> bool:
        return subject.traits.issuperset(filter(None, traits.split(", ")))

    keys = dict(TEMPLATES[name])
    for key in keys.keys() & EXPRESSIONS:
        if isinstance(keys[key], dict):
            keys[key] = next((text for traits, text in keys[key].items() if met(traits)), None)
    if not met(keys.get("needs", "")) or not keys["formula"]:
        return None
    for key in keys.keys() & EXPRESSIONS:
        if keys[key] and keys[key] not in NAMED_LOSSES:
            keys[key] = _expanded(keys[key], subject.parts)
    conditions = [keys.get("exists_if")]
    if "uniform" in subject.traits:
        conditions += ["theta - y", "theta - max(x)"]
    sampled = keys.get("quantity") == "risk" or "sampling_mean" in keys.get("equals", "")
    return Derivation(
        name=name,
        quantity=keys.get("quantity", ""),
        formulas={"formula": Closed(keys["formula"], tuple(filter(None, conditions)))},
        loss_written_out=NAMED_LOSSES.get(keys.get("loss"), keys.get("loss")),
        keys=keys,
        simulated=sampled and not subject.traits & {"pivot", "by survival"},
    )


def _draw_mistake(random: Random, subject: Subject, right: Derivation, probes: list[Probe]) -> Mistake | None:
    # Only closed forms are edited at random: nothing here could tell that an edited sampling_mean exists.
    if "below" not in right.keys or ("sampling_mean" not in right.formula and random.random() < 0.9):
        return draw_mistake(random, subject, right, probes)
    kind, formula, below = random.choice(
        (
            ("reversed", right.keys["below"], right.formula),
            ("too tight", fill("1.15*z", z=right.formula), right.keys["below"]),
        )
    )
    for probe in probes:
        if probe.distance != 1 or not exists_at(probe, subject, right):
            continue
        with mp.workdps(30):
            excess = right.scope(subject, probe.values)(f"({formula})/({below}) - 1")
        if excess > SMALLEST_GAP:
            wrong = replace(right, formulas={"formula": Closed(formula)}, keys=right.keys | {"below": below})
            return Mistake(kind, right, wrong, probe)
    return None


def _draw_right(random: Random, subject: Subject, probes: list[Probe]) -> list[Derivation]:
    ordinary = [probe for probe in probes if probe.distance == 1]
    # Sorting by exponential draws is a weighted shuffle.
    names = sorted(TEMPLATES, key=lambda name: random.expovariate(TEMPLATES[name].get("weight", 1)))
    admitted = (one for name in names if (one := filled(name, subject)))
    usable = (one for one in admitted if 3 * sum(exists_at(probe, subject, one) for probe in ordinary) >= len(ordinary))
    return list(islice(usable, CLAIMS_OF_EACH_KIND))


def make_derivations(seed: int, number: int) -> ClaimFile:
    random = Random(f"derivations/{seed}/{number}")
    right: list[Derivation] = []
    while len(right) < CLAIMS_OF_EACH_KIND:  # a model may admit too few of the templates
        subject = draw_subject(random)
        probes = draw_probes(random, subject)
        right = _draw_right(random, subject, probes)
    wrong = draw_mistakes(right, lambda one: _draw_mistake(random, subject, one, probes))
    return ClaimFile(seed, number, subject, probes, right, wrong)
