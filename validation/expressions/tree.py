"""The nodes that an expression can be made of."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

REDUCTIONS = ("sum", "prod", "min", "max")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
CONNECTIVES = ("and", "or", "not")
KINKS = ("abs", "sign", "min", "max")
TRIGONOMETRIC = ("sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh")
FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "sqrt", "abs", "gamma", "lgamma", "digamma", "factorial"), (1, 1)),
    **dict.fromkeys(("sign", "trigamma", "erf", "erfc", "normal_cdf", "normal_ppf", *TRIGONOMETRIC), (1, 1)),
    **dict.fromkeys(("beta", "gammainc", "chi2_ppf", "gamma_ppf", "besselk"), (2, 2)),
    **dict.fromkeys(("binom", "gammaincc", "t_ppf"), (2, 2)),
    **dict.fromkeys(("betainc", "hyp1f1", "beta_ppf", "f_ppf"), (3, 3)),
    "hyp2f1": (4, 4),
    "lambertw": (1, 2),
    **dict.fromkeys(("sum", "prod"), (1, 1)),
    **dict.fromkeys(("min", "max"), (1, 10)),
}
"""The least and most arguments of each."""


@dataclass(frozen=True)
class Number:
    text: str
    """As typed, so that 0.1 is exact at any precision."""


@dataclass(frozen=True)
class Name:
    name: str
    position: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Apply:
    """An operator, `neg`, or a function."""

    head: str
    arguments: tuple["Node", ...]
    position: int = field(default=0, compare=False)

    @property
    def reduces(self) -> bool:
        return self.head in REDUCTIONS and len(self.arguments) == 1

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(step.name for step, _, _ in self.steps if isinstance(step, Name))

    @cached_property
    def steps(self) -> list["Step"]:
        """The tree as a list to compute in order. A part that recurs, as in a derivative, is there once."""
        numbered: dict[Step, int] = {}
        place: dict[int, int] = {}
        pending: list[Node] = [self]
        while pending:
            node = pending[-1]
            if not isinstance(node, Apply):
                step: Step = (node, (), False)
            elif waiting := [one for one in node.arguments if id(one) not in place]:
                pending += waiting
                continue
            else:
                step = (node.head, tuple(place[id(one)] for one in node.arguments), node.reduces)
            place[id(pending.pop())] = numbered.setdefault(step, len(numbered))
        return list(numbered)


Node = Number | Name | Apply
Step = tuple[Number | Name | str, tuple[int, ...], bool]
"""A leaf or an operation's name, the earlier steps that it takes, and whether it reduces a vector."""

ZERO, ONE, TWO = Number("0"), Number("1"), Number("2")
PI = Number("3.141592653589793238462643383279502884197")


def apply(head: str, *arguments: Node) -> Apply:
    return Apply(head, arguments)


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (current := pending.pop())
        if isinstance(current, Apply):
            pending.extend(reversed(current.arguments))


def names_in(node: Node) -> frozenset[str]:
    if isinstance(node, Apply):
        return node.names
    return frozenset([node.name] if isinstance(node, Name) else [])


def literals_in(node: Node) -> list[str]:
    return list(dict.fromkeys(one.text for one in walk(node) if isinstance(one, Number)))


def is_condition(node: Node) -> bool:
    return isinstance(node, Apply) and node.head in COMPARISONS + CONNECTIVES


def has_kink(node: Node) -> bool:
    return isinstance(node, Apply) and any(step in KINKS and not reduces for step, _, reduces in node.steps)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    if isinstance(node, Apply):
        return replace(node, arguments=tuple(substitute(one, values) for one in node.arguments))
    return values.get(node.name, node) if isinstance(node, Name) else node


def replace_subtree(node: Node, old: Node, new: Node) -> Node:
    if isinstance(node, Apply) and node != old:
        return replace(node, arguments=tuple(replace_subtree(one, old, new) for one in node.arguments))
    return new if node == old else node


def one_minus(node: Node) -> Node:
    """1 - node. Undoing a `1 - …` keeps a far tail that subtracting twice would round away."""
    if isinstance(node, Apply) and node.head == "-" and _is_one(node.arguments[0]):
        return node.arguments[1]
    return apply("-", ONE, node)


def _is_one(node: Node) -> bool:
    return isinstance(node, Number) and float(node.text) == 1
