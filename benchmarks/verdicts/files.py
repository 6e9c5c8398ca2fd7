"""Numbered claim files, each with five right and five wrong claims about one model.

A file depends only on the seed and its number, so that any one can be made again alone.
"""

import dataclasses
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from validation import Claim, ClaimSet

from .closed import NoClosedForm
from .edits import Mistake, draw_mistake
from .probes import Probe, draw_probes, is_usable
from .problems import Problem, draw_problem
from .quantities import Statement, draw_statement, shared_constants
from .trees import names_reached

CLAIMS_OF_EACH_KIND = 5


@dataclass(frozen=True)
class ClaimFile:
    seed: int
    number: int
    problem: Problem
    probes: list[Probe]
    right: list[Statement]
    wrong: list[Mistake]

    def claim_set(self) -> ClaimSet:
        claims = [one.claim(f"right {index}: {one.name}") for index, one in enumerate(self.right, 1)]
        claims += [
            one.statement.claim(f"wrong {index}: {one.statement.name}; {one.kind}")
            for index, one in enumerate(self.wrong, 1)
        ]
        model = self.problem.model
        texts = [model.pdf, model.cdf, model.survival, model.prior, model.stop_time]
        texts += [*model.parameter_range, *model.x_range]
        for one in (*self.right, *(mistake.statement for mistake in self.wrong)):
            texts += one.texts
        used = names_reached([text for text in texts if isinstance(text, str)], self.problem.definitions)
        return ClaimSet(
            title=f"File {self.number} of seed {self.seed}: {self.problem.title}",
            model=model,
            constants={name: values for name, values in self.problem.constants.items() if name in used},
            define={name: text for name, text in self.problem.definitions.items() if name in used},
            claims=claims,
        )

    def as_toml(self) -> str:
        claims = self.claim_set()
        lines = ["# The labels are model-labelled.", f"title = {toml_value(claims.title)}"]
        lines += toml_table("[model]", dataclasses.asdict(claims.model) | {"describes": None})
        lines += toml_table("[constants]", claims.constants)
        lines += toml_table("[define]", claims.define)
        mistakes = [None] * len(self.right) + self.wrong
        for claim, mistake in zip(claims.claims, mistakes, strict=True):
            lines += toml_table("[[claim]]", _stated(claim))
            if mistake:
                shown = [*claims.constants, "n", "d", "x", "xc", *mistake.statement.variables(self.problem)]
                lines.append("# differs at " + ", ".join(f"{name} = {mistake.witness.values[name]}" for name in shown))
        return "\n".join(lines) + "\n"


def _stated(claim: Claim) -> dict[str, Any]:
    values = ((field, getattr(claim, field.name)) for field in dataclasses.fields(claim))
    return {field.name: value for field, value in values if value != field.default}


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml_value(one)}' for key, one in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value) if isinstance(value, str | bool) else repr(value)


def toml_table(heading: str, entries: Any) -> list[str]:
    return ["", heading, *(f"{key} = {toml_value(value)}" for key, value in entries.items() if value is not None)]


def make_file(seed: int, number: int) -> ClaimFile:
    random = Random(f"{seed}/{number}")
    problem = draw_problem(random)
    problem = replace(problem, constants=problem.constants | shared_constants(random))
    right: dict[str, Statement] = {}
    probe_seed = random.random()
    probes = draw_probes(Random(probe_seed), problem)
    while len(right) < CLAIMS_OF_EACH_KIND:
        try:
            statement = draw_statement(random, problem, spare_name=f"k{len(right) + 1}")
        except NoClosedForm:
            continue
        extended = replace(problem, constants=problem.constants | statement.constants)
        extended_probes = draw_probes(Random(probe_seed), extended) if statement.constants else probes
        if statement.name not in right and is_usable(extended, statement, extended_probes):
            right[statement.name], problem, probes = statement, extended, extended_probes

    statements = list(right.values())
    wrong = draw_mistakes(statements, lambda statement: draw_mistake(random, problem, statement, probes))
    return ClaimFile(seed, number, problem, probes, statements, wrong)


def draw_mistakes(statements: Sequence[Statement], attempt: Callable[[Any], Mistake | None]) -> list[Mistake]:
    wrong: dict[tuple[str, ...], Mistake] = {}
    attempts = 0
    while len(wrong) < CLAIMS_OF_EACH_KIND:
        # Each right claim gets an edit in turn, unless none can be found, as for a formula that is just 0.
        statement = statements[(len(wrong) + attempts // 40) % len(statements)]
        attempts += 1
        if mistake := attempt(statement):
            key = (statement.name, *(closed.text for closed in mistake.statement.formulas.values()))
            if key not in wrong:
                wrong[key], attempts = mistake, 0
    return list(wrong.values())
