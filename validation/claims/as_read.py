"""What the file's expressions were read as, for the reports."""

from collections.abc import Iterable
from dataclasses import replace

from validation.claims.definitions import is_written_out
from validation.claims.findings import Finding, StatedModel
from validation.claims.printed.data import StatedData
from validation.claims.readings import Case, Reading
from validation.expressions.printing import as_text
from validation.expressions.tree import Node, Number, names_in
from validation.models.scope import Scope
from validation.models.spec import Claim
from validation.trials.design import Design

_MOST_LISTED = 200


def with_terms(finding: Finding, case: Case) -> Finding:
    stated = case.claim.stated
    read = {one.where.rpartition(", ")[2]: one for one in case.read}
    read = {key: one for key, one in read.items() if getattr(stated, key, None) is not None}
    if stated.prior is not None:
        read["prior"] = next(one for one in case.design.scope.read if one.where == "[model] prior")
    pasted = {key: one.node for key, one in read.items() if one.is_latex}
    scope, quantity = case.design.scope, finding.quantity
    used = {**_definitions(scope, (one.node for one in read.values())), **finding.definitions}
    for key, node in pasted.items():
        typed = getattr(stated, key)
        if key == "loss" and not is_written_out(typed):
            typed = typed.partition(":")[2]
        quantity = quantity.replace(typed, as_text(node))
    return replace(
        finding,
        quantity=quantity,
        pasted=pasted,
        prior=read["prior"].node if "prior" in read else None,
        estimator=read["estimator"].node if "estimator" in read else None,
        definitions={name: used[name] for name in scope.defined if name in used},
        model=stated.model,
    )


def _definitions(scope: Scope, nodes: Iterable[Node]) -> dict[str, Node]:
    """Those that the nodes mention, directly or through others."""
    sources = (scope.definitions_among(names_in(node)) for node in nodes)
    return {name: source for found in sources for name, source in found.items() if not callable(source)}


def listed(data: StatedData | None) -> dict[str, list[float]]:
    if data is None or data.listed.units > _MOST_LISTED:
        return {}
    seen = data.listed
    times = {"x": seen.each(seen.failed), "xc": seen.each(~seen.failed & ~seen.before), "xl": seen.each(seen.before)}
    return {name: values.tolist() for name, values in times.items() if len(values)}


def models(reading: Reading) -> tuple[StatedModel, ...]:
    """The main one, and those of the others that a claim uses."""
    designs: dict[str | None, Design] = {None: reading.main}
    for case in reading.cases:
        if (name := case.claim.stated.model) not in designs:
            designs[name] = reading.design(Claim(label="", model=name))
    return tuple(_model(name, design) for name, design in designs.items())


def _without_point(end: Node) -> Node:
    return Number(end.text.removesuffix(".0")) if isinstance(end, Number) else end


def _model(name: str | None, design: Design) -> StatedModel:
    scope = design.scope
    parts = {one.where: one for one in scope.read if one.where.startswith(("[model] ", "[define] "))}
    of_model = {where.split()[1]: one for where, one in parts.items() if where.startswith("[model]")}
    of_model = {key: one for key, one in of_model.items() if not key.endswith("_range")}
    ranges = dict(zip(scope.parameters, design.trees.ranges, strict=True)) | {"x": design.trees.x_range}
    return StatedModel(
        name=name,
        parts={key: one.node for key, one in of_model.items()},
        definitions=_definitions(scope, (one.node for one in of_model.values())),
        ranges={name: tuple(map(_without_point, ends)) for name, ends in ranges.items()},
        censoring=design.trees.plan.name,
        constants=scope.constants,
        pasted={
            where.split()[1]: one.node
            for where, one in parts.items()
            if one.is_latex and (name is None or where.startswith("[model]"))
        },
    )
