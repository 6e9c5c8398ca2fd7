"""The places in a formula where it can be edited, and the formula after some edits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from validation import time_limit
from validation.expressions.calls import named_by
from validation.expressions.tree import (
    ONE,
    SHORTHANDS,
    Apply,
    Name,
    Node,
    Number,
    is_infinite,
    names_in,
    unreduced,
)
from validation.models.scope import Scope

HERE = "@"
"""In a template, the part that is edited. "@1" is its second argument, "@10" that one's first, and so on."""
_MOST_SITES = 1000
"""Beyond so many, further definitions are taken as they are."""


@dataclass(eq=False)
class Site:
    node: Node
    children: list["Site"] = field(default_factory=list)
    """Its arguments. A defined name has one child, its definition, which all its uses share."""
    parent: Node | None = None
    within: str | None = None
    """The definition that it is part of."""
    is_opaque: bool = False
    """Whether plain floats cannot compute it from its children, as with an integral."""
    is_hidden: bool = False
    """Whether it lies inside such a one."""
    bound: tuple[str, ...] = ()
    is_plain: bool = True
    """Whether nothing in it is opaque."""

    def at(self, placeholder: str) -> "Site":
        site = self
        for step in placeholder[1:]:
            site = site.children[int(step)]
        return site


@dataclass(frozen=True)
class Edit:
    """One slip undone, at one site or at several alike."""

    sites: tuple[Site, ...]
    template: Node
    cost: float
    """About 1 for the commonest slips."""


class Sites:
    """Of all of a claim's formulas. In `every`, a site comes after its children."""

    def __init__(self, formulas: Mapping[str, Node], scope: Scope) -> None:
        self._scope = scope
        self._definitions: dict[tuple[str, bool], Site] = {}
        self.every: list[Site] = []
        self.roots = {part: self._add(Site(node)) for part, node in formulas.items()}

    def edited(self, edits: Sequence[Edit]) -> dict[str, Node]:
        """With what is new `marked`. A definition that was changed is written out."""
        return self.changes(edits)[0]

    def changes(self, edits: Sequence[Edit]) -> tuple[dict[str, Node], list[tuple[Node, Node]]]:
        """The formulas, and for each edit a part before and after it."""
        pairs: dict[int, tuple[Node, Node]] = {}

        @cache
        def rebuilt(site: Site) -> Node:
            node, children = site.node, [rebuilt(child) for child in site.children]
            if any(new is not child.node for new, child in zip(children, site.children, strict=True)):
                node = replace(node, arguments=tuple(children)) if isinstance(node, Apply) else children[0]
            for number, edit in enumerate(edits):
                if site in edit.sites:
                    parts = {
                        name: node if name == HERE else rebuilt(site.at(name)) for name in placeholders(edit.template)
                    }
                    before, node = node, _filled(edit.template, parts)
                    pairs.setdefault(number, (before, node))
            return node

        return {part: rebuilt(site) for part, site in self.roots.items()}, [pairs[one] for one in sorted(pairs)]

    def _add(self, site: Site) -> Site:
        time_limit.check()
        node = site.node
        if isinstance(node, Apply):
            site.is_opaque = self._is_opaque(node)
            for index, argument in enumerate(node.arguments):
                bound = (*site.bound, node.variable) if node.is_binder and index == 0 else site.bound
                child = Site(argument, [], node, site.within, is_hidden=site.is_hidden or site.is_opaque, bound=bound)
                is_fixed = any(argument is name for name in named_by(node)) or is_infinite(argument)
                site.children.append(child if is_fixed else self._add(child))
        elif isinstance(node, Name) and self._is_defined(node.name) and len(self.every) < _MOST_SITES:
            if (key := (node.name, site.is_hidden)) not in self._definitions:
                source = self._scope.defined[node.name].source
                assert not callable(source)
                self._definitions[key] = self._add(Site(source, within=node.name, is_hidden=site.is_hidden))
            site.children = [self._definitions[key]]
        site.is_plain = not site.is_opaque and all(child.is_plain for child in site.children)
        self.every.append(site)
        return site

    def _is_defined(self, name: str) -> bool:
        return name in self._scope.defined and name not in self._scope.model.plan.vectors

    def _is_opaque(self, node: Apply) -> bool:
        if node.reduces:  # an opaque part has one value, and this needs one for each unit
            return self._has_opaque_vector(self._scope.inlined(node.arguments[0]))
        return is_operator(node)

    def _has_opaque_vector(self, node: Node) -> bool:
        vectors = self._scope.data - {"n", "d"}

        @cache
        def has_one(part: Node) -> bool:
            if is_operator(part):
                return any(one.name in vectors for one in unreduced(part))
            return isinstance(part, Apply) and not part.reduces and any(map(has_one, part.arguments))

        return has_one(node)


def is_operator(node: Node) -> bool:
    """Tell whether it is an integral, a call of the model or the like, and not arithmetic on its arguments."""
    return isinstance(node, Apply) and not node.reduces and (node.is_form or node.head in SHORTHANDS)


def placeholders(template: Node) -> list[str]:
    return [name for name in names_in(template) if name.startswith(HERE)]


def _filled(template: Node, parts: Mapping[str, Node]) -> Node:
    """The template's own numbers and names are marked, or else the whole."""
    leaves = [one for one in _leaves(template) if not (isinstance(one, Name) and one.name in parts)]

    def fill(node: Node) -> Node:
        if isinstance(node, Name) and node.name in parts:
            return parts[node.name]
        is_new = not names_in(node) & parts.keys()
        if isinstance(node, Apply):
            return replace(node, arguments=tuple(map(fill, node.arguments)), marked=is_new)
        return replace(node, marked=True)

    whole = fill(template)
    if isinstance(whole, Apply) and whole.head == "*" and _is_a_factor_in_front(template):
        return _in_front(*whole.arguments)
    return whole if leaves else replace(whole, marked=True)


def _is_a_factor_in_front(template: Node) -> bool:
    return isinstance(template, Apply) and template.arguments[1:] == (Name(HERE),)


def _in_front(factor: Node, product: Node) -> Node:
    """2*a/b, rather than 2*(a/b)."""
    if isinstance(product, Apply) and product.head in ("*", "/") and not product.marked:
        first, second = product.arguments
        return replace(product, arguments=(factor if first == ONE else _in_front(factor, first), second))
    return Apply("*", (factor, product))


def _leaves(node: Node) -> list[Name | Number]:
    return [leaf for one in node.arguments for leaf in _leaves(one)] if isinstance(node, Apply) else [node]
