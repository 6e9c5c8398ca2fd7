"""The nodes that an expression can be made of.

An expression is a tree of numbers, names and applications. Most applications take their arguments' values and give a
value. A few are *forms*, which decide for themselves how their arguments are computed: an integral computes its first
argument many times, with a name of its own. Shorthands such as `loglik()` and `diff` stand only in trees as typed;
`models/operators.py` writes them out before anything is computed.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from validation import time_limit

REDUCTIONS = ("sum", "prod", "min", "max")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
CONNECTIVES = ("and", "or", "not")
KINKS = ("abs", "sign", "min", "max")
TRIGONOMETRIC = ("sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh")
REMOVALS, LEFT_CENSORED = "R′", "xl′"
"""What R and xl stand for under the test plans that have them. Under any other, those names are free."""
BEATEN = "records′"
"""All records but the last."""
ENTRIES, LAST_OK, FOUND_FAILED = "entries′", "last ok′", "found failed′"
"""Of a user's own data: the ages at entry, and the two ends of the intervals in which units failed."""
VECTORS = ("x", "xc", REMOVALS, LEFT_CENSORED, BEATEN, ENTRIES, LAST_OK, FOUND_FAILED)
REDRAWN = frozenset({*VECTORS, "n", "d"} - {REMOVALS})
"""What a `sampling_mean` gives values of its own."""
BINDERS = ("sum", "prod", "integral", "argmax", "let")
"""With four arguments: a body, the name that runs in it, and that name's two ends."""
JOINT_FORMS = ("expectation", "total", "summit", "smooth_summit")
"""With a body and a log-density, and then each name that runs in them with its two ends."""
OF_A_TIME = ("pdf", "pmf", "cdf", "survival", "censoring_pdf", "censoring_survival")
SHORTHANDS = {
    **dict.fromkeys((*OF_A_TIME, "posterior_mean", "mle", "sampling_mean", "mean", "count"), (1,)),
    **dict.fromkeys(("lindley", "tierney_kadane", "standard_error"), (1,)),
    "at_max": (2,),
    **dict.fromkeys(("prior", "loglik"), (0,)),
    "diff": (2, 3, 4, 5),
    "at": (3, 5, 7, 9, 11),
}
FUNCTIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("exp", "log", "sqrt", "abs", "gamma", "lgamma", "digamma", "factorial"), (1,)),
    **dict.fromkeys(("sign", "trigamma", "erf", "erfc", "normal_cdf", "normal_ppf", *TRIGONOMETRIC), (1,)),
    **dict.fromkeys(("beta", "binom", "gammainc", "gammaincc", "chi2_ppf", "gamma_ppf", "t_ppf", "besselk"), (2,)),
    **dict.fromkeys(("upper_gamma", "lower_gamma"), (2,)),
    **dict.fromkeys(("betainc", "hyp1f1", "beta_ppf", "f_ppf"), (3,)),
    **dict.fromkeys(("hyp2f1", "integral"), (4,)),
    "lambertw": (1, 2),
    **dict.fromkeys(("sum", "prod"), (1, 4)),
    **dict.fromkeys(("min", "max"), tuple(range(1, 11))),
    **SHORTHANDS,
}
"""What can be typed, with the numbers of arguments that each takes."""


@dataclass(frozen=True)
class Number:
    text: str
    """As typed, so that 0.1 is exact at any precision."""
    marked: bool = field(default=False, compare=False)
    """Of any node: whether a report should highlight it, as new in a repair."""


@dataclass(frozen=True)
class Name:
    name: str
    position: int = field(default=0, compare=False)
    marked: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Apply:
    """An operator, `neg`, `index`, or a function. Trees that are written out may also hold these:

    - `argmax(e, name, from, to)`: where e is highest;
    - `expectation(e, log-density, name, from, to, …)`: over all parameters at once. `total` is its integral;
    - `summit(name, e, name, from, to, …)`: that name's value where e is highest. A `smooth_summit` is on no edge;
    - `let(e, name, value, value)`: e with the name at that value, where it cannot simply be put in;
    - `piece(t, from, to, below, between, above)`: one of the last three, by where t lies;
    - `give_or_take(value, error)`;
    - `sampling_mean(e, n, d, *model)`: with the test's size, and the values of the model's own names.
    """

    head: str
    arguments: tuple["Node", ...]
    position: int = field(default=0, compare=False)
    marked: bool = field(default=False, compare=False)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, Apply) and self._hash == other._hash):
            return False
        # Part by part, a large tree would be compared once for each use of a shared part.
        return (
            self.digest == other.digest
            if self.size > 50
            else (self.head, self.arguments) == (other.head, other.arguments)
        )

    @cached_property
    def digest(self) -> bytes:
        parts = (
            one.digest if isinstance(one, Apply) else one.name if isinstance(one, Name) else (one.text,)
            for one in self.arguments
        )
        return hashlib.blake2b(repr((self.head, *parts)).encode(), digest_size=20).digest()

    def __reduce__(self) -> tuple[type["Apply"], tuple[object, ...]]:
        return Apply, (
            self.head,
            self.arguments,
            self.position,
            self.marked,
        )  # a string's hash differs between processes

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.arguments))

    @property
    def reduces(self) -> bool:
        return self.head in (*REDUCTIONS, "mean", "count") and len(self.arguments) == 1

    @property
    def is_binder(self) -> bool:
        return self.head in BINDERS and len(self.arguments) == 4

    @property
    def is_form(self) -> bool:
        return self.is_binder or self.head in ("piece", "index", "sampling_mean", *JOINT_FORMS)

    @property
    def variable(self) -> str:
        """Of a binder."""
        return min(names_in(self.arguments[1]))

    @property
    def variables(self) -> tuple[str, ...]:
        """Of a joint form."""
        return tuple(min(names_in(one)) for one in self.arguments[2::3])

    def bound_in(self, index: int) -> frozenset[str]:
        """The names that it gives values to within that argument."""
        if self.is_binder and index < 2:
            return frozenset([self.variable])
        if self.head in JOINT_FORMS and (index < 2 or index % 3 == 2):
            return frozenset(self.variables)
        return REDRAWN if self.head == "sampling_mean" and index == 0 else frozenset()

    def takes_whole(self, index: int) -> bool:
        """Whether that argument is used as a whole vector, and not unit by unit."""
        return index == 0 and (self.reduces or self.head in ("index", "sampling_mean"))

    @cached_property
    def names(self) -> frozenset[str]:
        """The free ones."""
        return frozenset().union(*(names_in(one) - self.bound_in(index) for index, one in enumerate(self.arguments)))

    @cached_property
    def size(self) -> int:
        """How many parts it would have if none were shared."""
        return 1 + sum(map(size, self.arguments))

    @cached_property
    def has_form(self) -> bool:
        return self.is_form or any(map(has_form, self.arguments))

    @cached_property
    def steps(self) -> list["Step"]:
        """The tree as a list to compute in order. A part that recurs, as in a derivative, is there once."""
        numbered: dict[Step, int] = {}
        place: dict[int, int] = {}
        pending: list[Node] = [self]
        while pending:
            node = pending[-1]
            if not isinstance(node, Apply) or node.is_form:
                step: Step = (node, (), False)
            elif waiting := [one for one in node.arguments if id(one) not in place]:
                pending += waiting
                continue
            else:
                step = (node.head, tuple(place[id(one)] for one in node.arguments), node.reduces)
            place[id(pending.pop())] = numbered.setdefault(step, len(numbered))
        return list(numbered)


Node = Number | Name | Apply
Step = tuple[Node | str, tuple[int, ...], bool]
"""A leaf, a form or an operation's name; the earlier steps that it takes; and whether it reduces a vector."""

ZERO, ONE, TWO, INFINITY = Number("0"), Number("1"), Number("2"), Number("inf")
PI = Number("3.141592653589793238462643383279502884197")


def apply(head: str, *arguments: Node) -> Apply:
    return Apply(head, arguments)


def walk(node: Node) -> Iterator[Node]:
    """Every part, outermost first. One that is shared, as in a derivative, comes once."""
    pending, seen = [node], set()
    while pending:
        if id(current := pending.pop()) not in seen:
            seen.add(id(current))
            yield current
            if isinstance(current, Apply):
                pending.extend(reversed(current.arguments))


def applications(node: Node, *heads: str) -> Iterator[Apply]:
    return (one for one in walk(node) if isinstance(one, Apply) and one.head in heads)


def names_in(node: Node) -> frozenset[str]:
    if isinstance(node, Apply):
        return node.names
    return frozenset([node.name] if isinstance(node, Name) else [])


def unreduced(node: Node) -> Iterator[Name]:
    """The names that are used unit by unit, if they are vectors."""
    pending, seen = [node], set()
    while pending:
        if isinstance(current := pending.pop(), Name):
            yield current
        elif isinstance(current, Apply) and id(current) not in seen:
            seen.add(id(current))
            pending += reversed([one for index, one in enumerate(current.arguments) if not current.takes_whole(index)])


def vector_in(node: Node) -> str | None:
    """Which vector a written-out tree has one value for each of, if any."""
    return next((one.name for one in unreduced(node) if one.name in VECTORS), None)


def literals_in(node: Node) -> list[str]:
    return list(dict.fromkeys(one.text for one in walk(node) if isinstance(one, Number) and one != INFINITY))


def is_condition(node: Node) -> bool:
    return isinstance(node, Apply) and node.head in COMPARISONS + CONNECTIVES


def is_infinite(node: Node) -> bool:
    return node in (INFINITY, Number("-inf"), apply("neg", INFINITY))


def size(node: Node) -> int:
    return node.size if isinstance(node, Apply) else 1


def has_form(node: Node) -> bool:
    return isinstance(node, Apply) and node.has_form


def has_kink(node: Node) -> bool:
    return any(not one.reduces for one in applications(node, *KINKS))


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """`change` applied to every part, innermost first. Shared parts stay shared."""
    done: dict[int, Node] = {}

    def visit(part: Node) -> Node:
        if id(part) not in done:
            inner = replace(part, arguments=tuple(map(visit, part.arguments))) if isinstance(part, Apply) else part
            done[id(part)] = change(inner)
        return done[id(part)]

    return visit(node)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """As a definition is written out: inside an integral, its names follow the integral's."""
    return rewritten(node, lambda part: values.get(part.name, part) if isinstance(part, Name) else part)


def assign(node: Node, values: Mapping[str, Node]) -> Node:
    """With free names set to values whose own names keep their meaning. `x` is one lifetime here, not the data."""
    done: dict[tuple[int, frozenset[str]], Node] = {}

    def visit(part: Node, open_names: frozenset[str]) -> Node:
        open_names &= names_in(part)
        if not open_names or not isinstance(part, Apply):
            return values[min(open_names)] if open_names else part
        if (key := (id(part), open_names)) not in done:
            time_limit.check()
            if part.head == "sampling_mean" and (name := _redrawn_if_put_in(part, open_names, values)):
                held = renamed(
                    apply("let", part, Name(name), values[name], values[name]),
                    part.names.union(*map(names_in, values.values())),
                )
                kept.append(held)
                return replace(held, arguments=(visit(held.arguments[0], open_names - {name}), *held.arguments[1:]))
            taken = part.names.union(*(names_in(values[name]) for name in open_names))
            clean = renamed(part, taken) if part.is_binder and part.variable in taken else part
            kept.append(clean)  # an id is only unique while its object lives
            hidden = [clean.bound_in(i).union(VECTORS * clean.takes_whole(i)) for i in range(len(clean.arguments))]
            inner = (visit(one, open_names - names) for one, names in zip(clean.arguments, hidden, strict=True))
            done[key] = replace(clean, arguments=tuple(inner))
        return done[key]

    kept: list[Node] = []
    return visit(node, frozenset(values))


def _redrawn_if_put_in(mean: Apply, names: frozenset[str], values: Mapping[str, Node]) -> str | None:
    """A name whose value is of this test's data, and must not become that of the repeated ones."""
    inside = (names & names_in(mean.arguments[0])) - REDRAWN
    return min((name for name in inside if names_in(values[name]) & REDRAWN), default=None)


def renamed(binder: Apply, taken: frozenset[str] = frozenset()) -> Apply:
    """The same binder, running over a name that nobody can type."""
    body, _, *ends = binder.arguments
    name = binder.variable + "′"
    while name in taken | names_in(body):
        name += "′"
    return replace(binder, arguments=(assign(body, {binder.variable: Name(name)}), Name(name), *ends))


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
