"""What in a form's body does not change from one term or node to the next, and so is computed once."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from validation.expressions.tree import (
    JOINT_FORMS,
    Apply,
    Name,
    Node,
    Number,
    applications,
    is_infinite,
    names_in,
    rewritten,
    walk,
)

NUMERICAL = ("integral", "argmax", "sampling_mean", *JOINT_FORMS)


class Part(NamedTuple):
    node: Node
    is_whole: bool
    """Whether the body sums over it. Otherwise, if it is a vector, the form has one value for each unit."""


class Hoisted(NamedTuple):
    body: Node
    """Its only free names are the form's own and those of `parts`."""
    parts: Mapping[str, Part]


@lru_cache(maxsize=4096)
def hoisted(form: Apply) -> Hoisted:
    names: dict[Part, str] = {}
    done: dict[tuple[int, frozenset[str], bool], Node] = {}

    def visit(node: Node, running: frozenset[str], is_whole: bool) -> Node:
        if isinstance(node, Number) or is_infinite(node):
            return node
        if not running & names_in(node):
            return Name(names.setdefault(Part(node, is_whole), f"#{len(names)}"))
        if isinstance(node, Apply) and (key := (id(node), running, is_whole)) not in done:
            inner = (
                visit(one, running | node.bound_in(index), is_whole or node.takes_whole(index))
                for index, one in enumerate(node.arguments)
            )
            done[key] = replace(node, arguments=tuple(inner))
        return done[key] if isinstance(node, Apply) else node

    body = visit(form.arguments[0], form.bound_in(0), False)
    return Hoisted(body, {name: part for part, name in names.items()})


@lru_cache(maxsize=4096)
def shared(body: Node, variable: str, alike: frozenset[str]) -> tuple[Node, Mapping[str, Node]]:
    """A hoisted body, with names for the sums over the data that use only the variable and parts that are `alike`."""
    reductions = (one for one in applications(body, "sum", "prod") if one.reduces and one.names <= {variable, *alike})
    names = {one: f"#shared{index}" for index, one in enumerate(dict.fromkeys(reductions))}
    if any(one.is_form and one.head != "piece" for one in walk(body) if isinstance(one, Apply)):
        return body, {}  # inside a form, the same names may mean something else
    return rewritten(body, lambda part: Name(names[part]) if isinstance(part, Apply) and part in names else part), {
        name: one for one, name in names.items()
    }


def is_numerical(form: Apply) -> bool:
    """Whether its value is an estimate, which more digits of arithmetic do not improve."""
    return form.head in NUMERICAL or (form.is_binder and is_infinite(form.arguments[3]))


@lru_cache(maxsize=4096)
def cost(node: Node) -> int:
    """As `nesting`, but a finite sum inside a sum, or around an integral, counts as a second level."""
    sums = (one for one in applications(node, "sum", "prod") if one.is_binder)
    inner = (part for one in sums for part in walk(hoisted(one).body) if isinstance(part, Apply))
    return max(nesting(node), 2 * any(part.is_binder or part.head in NUMERICAL for part in inner))


def _runs_with(part: Node, form: Apply) -> bool:
    return isinstance(part, Apply) and part.is_form and bool(part.names & set(form.variables))


@lru_cache(maxsize=16384)
def nesting(node: Node) -> int:
    """How many numerical forms lie within one another. Each multiplies the work by some hundreds."""
    if not (isinstance(node, Apply) and node.has_form):
        return 0
    if not (node.is_form and is_numerical(node)):
        return max(map(nesting, node.arguments))
    if node.head in JOINT_FORMS:  # its nodes are kept, so that it costs little
        return 1 + max((nesting(one) for one in walk(node) if one is not node and _runs_with(one, node)), default=0)
    body, parts = hoisted(node)
    return max(1 + nesting(body), *(nesting(one.node) for one in parts.values()), *map(nesting, node.arguments[1:]))
