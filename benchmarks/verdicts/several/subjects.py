"""Random models merged from pieces.toml, and data that their tests can give."""

import ast
import copy
import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import Any

from ..arithmetic import Scope, Value
from ..problems import UNITS, Constants, rounded
from ..trees import fill, names_in, parse, written

PIECES: dict[str, dict[str, Any]] = tomllib.loads(Path(__file__).with_name("pieces.toml").read_text("utf-8"))
MODEL_TEXTS = ("pdf", "pmf", "cdf", "survival", "prior", "censoring_pdf", "censoring_survival")


def expanded(text: str, parts: Mapping[str, str]) -> str:
    """The text with the parts written out, and the parts in those."""

    class Expander(ast.NodeTransformer):
        def visit_Call(self, node: ast.Call) -> ast.expr:
            node.args = [self.visit(one) for one in node.args]
            if node.func.id not in parts:
                return node
            return copy.deepcopy(parse(fill(expanded(parts[node.func.id], parts), x=written(node.args[0]))))

        def visit_Name(self, node: ast.Name) -> ast.expr:
            return copy.deepcopy(parse(expanded(parts[node.id], parts))) if node.id in parts else node

    return fill(written(Expander().visit(copy.deepcopy(parse(text))))).replace("*exp(0)", "")


@dataclass(frozen=True, eq=False)
class Subject:
    title: str
    keys: dict[str, Any]  # of [model]
    constants: Constants
    definitions: dict[str, str]
    chart: dict[str, list[str]]
    pieces: dict[str, Any]  # merged
    unit: float

    def text(self, template: str) -> str:
        return expanded(template, self.pieces["parts"])

    @cached_property
    def model(self) -> SimpleNamespace:
        """What the edits ask of a model."""
        density, plan = self.keys.get("pdf") or self.keys["pmf"], self.keys.get("censoring", "none")
        return SimpleNamespace(pdf=density, prior=self.keys["prior"], censoring=plan, parameter_range=())

    @cached_property
    def cdf(self) -> str:
        return self.keys.get("cdf") or f"1 - ({self.keys.get('survival')})"

    @cached_property
    def log_likelihood(self) -> str:
        """From the model's text alone. The chart keeps a threshold below the failures."""
        plan, survival = self.model.censoring, self.keys.get("survival") or f"1 - ({self.cdf})"
        terms = [f"sum(log({self.model.pdf}))"]
        if plan.endswith("records"):
            tail = survival if plan == "upper-records" else self.cdf
            terms.append(f"log({fill(tail, x='x[n]')}) - sum(log({tail}))")
        elif plan != "none":
            start = self.keys.get("x_range", [0])[0]
            terms.append(f"sum(log({fill(survival, x=f'max(xc, {start})')}))")
        if plan == "doubly":
            terms.append(f"sum(log({fill(self.cdf, x='xl')}))")
        if density := self.keys.get("censoring_pdf"):
            terms.append(f"sum(log({fill(density, x='xc')})) + sum(log({self.keys['censoring_survival']}))")
        return " + ".join(terms)

    @cached_property
    def log_kernel(self) -> str:
        return f"log({self.model.prior}) + {self.log_likelihood}"


def _merged(names: list[str]) -> dict[str, Any]:
    merged: dict[str, Any] = {"traits": names, "proper": [], "peaked": []}
    for name in names:
        for key, value in PIECES[name].items():
            if key in merged and isinstance(value, dict | list):
                value = merged[key] | value if isinstance(value, dict) else merged[key] + value
            merged[key] = value
    return merged


def _in_order(definitions: dict[str, str]) -> dict[str, str]:
    ordered: dict[str, str] = {}
    while waiting := definitions.keys() - ordered.keys():
        ordered |= {name: text for name, text in definitions.items() if not names_in(text) & waiting}
    return ordered


def draw_subject(random: Random) -> Subject:
    name = random.choices(list(PIECES), [piece.get("weight", 0) for piece in PIECES.values()])[0]
    choices = [(random.choice(listed), len(listed)) for listed in PIECES[name].get("choices", [])]
    pieces = _merged(["common", name, *(choice for choice, _ in choices)])
    parts, unit = pieces["parts"], random.choice(pieces.get("lives", UNITS))
    if "parameters" in pieces["model"]:
        pieces["traits"] = [*pieces["traits"], "several"]
    constants: Constants = {}
    for constant, listed in sorted(pieces["constants"].items(), key=lambda item: item[0] != "s"):  # G may hold s
        known = {"U": unit} | {one: values[0] for one, values in constants.items()}
        size = Scope(known)(expanded(pieces["units"].get(constant, "1"), parts))
        drawn = random.sample(listed, 1 if constant in ("s", "t0", "r0") else random.choice((1, 2)))
        constants[constant] = sorted(one if size == 1 else rounded(size * one) for one in drawn)
    return Subject(
        title=", ".join([name, *(choice for choice, among in choices if among > 1), f"unit {unit:g}"]),
        keys={key: expanded(one, parts) if key in MODEL_TEXTS else one for key, one in pieces["model"].items()},
        constants=constants,
        definitions=_in_order({key: expanded(text, parts) for key, text in pieces["define"].items()}),
        chart={key: [kind, *(expanded(one, parts) for one in rest)] for key, (kind, *rest) in pieces["chart"].items()},
        pieces=pieces,
        unit=unit,
    )


def draw_data(random: Random, subject: Subject, units: int, share: float, distance: float) -> dict[str, Value]:
    """Constants, and a test in which about that share of the units fail, if its plan leaves that open."""
    values: dict[str, Value] = {name: random.choice(listed) for name, listed in subject.constants.items()}
    scope, plan = Scope(values | {"U": subject.unit}), subject.model.censoring

    def draw() -> float:
        if ends := subject.pieces.get("counts"):
            return random.randint(*(int(scope(end)) for end in ends))
        return float(scope(subject.pieces["time"], u=distance * math.exp(random.uniform(-1.4, 0.9))))

    units = max(units, values.get("r0", 1))
    times, failures = sorted(draw() for _ in range(units)), max(1, round(share * units))
    failed, censored, left, removed = times, [], [], []
    if plan == "lower-records":
        failed = times[::-1]
    elif plan == "random":
        random.shuffle(times)
        failed, censored = sorted(times[: round(share * units)]), times[round(share * units) :]
    elif plan == "hybrid":
        stop = min(values["t0"], times[values.get("r0", failures) - 1])
        failed = [time for time in times if time <= stop]
        censored = [stop] * (units - len(failed))
    elif plan == "progressive":
        failed = times[:failures]
        censored = sorted(random.choices(failed, k=units - failures))
        removed = [censored.count(time) for time in failed]
    elif plan in ("type-II", "doubly"):
        early = random.randint(0, units - failures) if plan == "doubly" else 0
        failed = times[early : early + failures]
        left, censored = failed[:1] * early, failed[-1:] * (units - failures - early)
    data = {"n": units, "d": len(failed), "x": failed, "xc": censored, "xl": left, "R": removed}
    return values | data | {"U": subject.unit, "y": draw(), "p": random.uniform(0.05, 0.95)}
