"""What goes wrong in printed formulas, as the edits that undo it, each with a cost.

An edit is a template in which `@` is the part to be edited, and `@0` and `@1` are its arguments.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product

from validation import time_limit
from validation.claims.repairs.sites import HERE, Edit, Site, Sites
from validation.expressions.parser import parse
from validation.expressions.tree import (
    ONE,
    PI,
    TWO,
    ZERO,
    Apply,
    Name,
    Node,
    Number,
    apply,
    names_in,
    substitute,
    vector_in,
)
from validation.models.scope import Scope

Slip = tuple[Node, float]

_OF_ANY_PART = {"2*@": 1.1, "@/2": 1.1, "-@": 0.96, "@^2": 1.2, "sqrt(@)": 1.3, "1/@": 1.35, "1 - @": 1.4}
_OF_A_WHOLE = {"gamma(@)": 1.6, "log(@)": 1.6, "exp(@)": 1.7, "2/@": 1.9}
_SHIFTS = {"@ + 1": 1.0, "@ - 1": 1.0, "@ + 1/2": 1.15, "@ - 1/2": 1.15, "@ + 2": 1.2, "@ - 2": 1.2}
_BY_HEAD: dict[str, dict[str, float]] = {
    "+": {"@0": 0.9, "@1": 0.9, "@0 - @1": 0.9},
    "-": {"@0": 0.9, "@0 + @1": 0.9, "@1 - @0": 0.95, "@1": 1.0, "-@1": 1.0},
    "*": {"@0": 0.9, "@1": 0.9, "@0/@1": 1.0, "@0 + @1": 1.4, "@0^@1": 1.5},
    "/": {"@0": 0.9, "@0*@1": 1.0, "@1/@0": 1.0, "1/@1": 1.0},
    "^": {"@0": 0.9, "@0*@1": 1.5, "@1^@0": 1.5},
    **{head: {"@0": 0.9} for head in ("neg", "sqrt", "abs")},
    **{head: {"@0": 1.3} for head in ("log", "exp")},
    "gamma": {"@0": 1.3, "lgamma(@0)": 1.5},
    "factorial": {"gamma(@0)": 0.95, "@0": 1.3},
    "digamma": {"trigamma(@0)": 1.2, "log(@0)": 1.5},
    "trigamma": {"digamma(@0)": 1.2},
    "gammainc": {"gammaincc(@0, @1)": 1.0, "gammainc(@1, @0)": 1.2},
    "lower_gamma": {"upper_gamma(@0, @1)": 1.0, "gammainc(@0, @1)": 1.0, "lower_gamma(@1, @0)": 1.2},
    "upper_gamma": {"lower_gamma(@0, @1)": 1.0, "gammaincc(@0, @1)": 1.0, "upper_gamma(@1, @0)": 1.2},
    "gammaincc": {"gammainc(@0, @1)": 1.0, "gammaincc(@1, @0)": 1.2},
    "chi2_ppf": {"chi2_ppf(@1, @0)": 1.2},
}
_OF_A_REDUCTION = {"sum": ("mean", "prod"), "mean": ("sum",), "prod": ("sum",), "min": ("max",), "max": ("min",)}
_CALLS = ("exp", "log", "sqrt", "gamma")
# Brackets that were lost or misplaced: by the head, and by the place and the head of one argument.
_REGROUPED = {
    ("+", 0, "*"): "@00*(@01 + @1)",
    ("-", 0, "*"): "@00*(@01 - @1)",
    ("+", 0, "/"): "@00/(@01 + @1)",
    ("-", 0, "/"): "@00/(@01 - @1)",
    ("+", 0, "^"): "@00^(@01 + @1)",
    ("-", 0, "^"): "@00^(@01 - @1)",
    ("+", 1, "*"): "(@0 + @10)*@11",
    ("+", 1, "/"): "(@0 + @10)/@11",
    ("-", 1, "*"): "(@0 - @10)*@11",
    ("-", 1, "/"): "(@0 - @10)/@11",
    ("*", 1, "^"): "(@0*@10)^@11",
    ("/", 1, "^"): "(@0/@10)^@11",
    ("^", 0, "*"): "@00*@01^@1",
    ("^", 0, "/"): "@00/@01^@1",
    **{("^", 1, sign): f"@0^@10 {sign} @11" for sign in "+-"},
    **{("*", 1, sign): f"@0*@10 {sign} @11" for sign in "+-"},
    **{("/", 1, sign): f"@0/@10 {sign} @11" for sign in "+-"},
    **{("/", 0, sign): f"@00 {sign} @01/@1" for sign in "+-"},
    **{(call, 0, sign): f"{call}(@00) {sign} @01" for call in _CALLS for sign in "+-"},
    **{(sign, 0, call): f"{call}(@00 {sign} @1)" for call in _CALLS for sign in "+-"},
}
_LOST_NUMBERS = ("3", "4", "pi", "sqrt(2)", "sqrt(pi)", "sqrt(pi)/2", "sqrt(pi/2)", "sqrt(2*pi)", "log(2)")
_NORMAL_POINTS = ("0.9", "0.95", "0.975", "0.99", "0.995")
_MOST_NAMES, _MOST_PARTS = 14, 12
_MOST_SITES_IN_FULL, _MOST_EDITS = 200, 12_000
PLAIN_COST = 1.25
ALONE_COST = 2.0
"""An edit that costs this much is not tried together with another."""
_REPEATED = 0.1


def edits(sites: Sites, names: Sequence[str], failures: str | None, scope: Scope) -> list[Edit]:
    """The cheapest first. `names` are those that the formula might have had.

    `failures` is the file's own name for their number, if that can differ from n.
    """
    names, found = names[:_MOST_NAMES], []
    alike: dict[tuple[Node, Node], list[Edit]] = defaultdict(list)
    is_long = len(sites.every) > _MOST_SITES_IN_FULL
    for site in sites.every:
        time_limit.check()
        usable = [name for name in names if site.within not in scope.needs(frozenset([name]))]  # none is circular
        for template, cost in _slips(site, [*site.bound, *usable], failures):
            if cost < PLAIN_COST or not is_long:
                # Of equal edits, the one that touches the least is the plainest, and one in the formula itself.
                size = site.node.size if isinstance(site.node, Apply) else 1
                found.append(Edit((site,), template, cost + min(size, 40) / 1000 + 0.04 * bool(site.within)))
                alike[site.node, template].append(found[-1])
    for group in alike.values():
        if len(group) > 1:
            found.append(Edit(tuple(one.sites[0] for one in group), group[0].template, group[0].cost + _REPEATED))
    found += _lost_factors(sites, names)
    return sorted(found, key=lambda edit: edit.cost)[:_MOST_EDITS]


def scaled(sites: Sites, factor: Node, cost: float) -> list[Edit]:
    """The whole formula times that, and over it."""
    roots, here = tuple(sites.roots.values()), Name(HERE)
    return [Edit(roots, template, cost) for template in (apply("*", factor, here), apply("/", here, factor))]


@cache
def template(text: str) -> Node:
    node = parse(text.replace(HERE, "here_"))
    renamed = {name: Name(name.replace("here_", HERE)) for name in names_in(node)}
    return substitute(node, renamed | {"pi": PI})


def _slips(site: Site, names: Sequence[str], failures: str | None) -> Iterator[Slip]:
    node, head, around = site.node, _head(site.node), _head(site.parent)
    if around == "index" and isinstance(site.parent, Apply) and site.parent.arguments[0] is node:
        return
    is_whole = around not in ("+", "-", "*", "/", "neg") or (head in ("+", "-") and around not in ("+", "-"))
    texts = dict(_OF_ANY_PART) | (_BY_HEAD.get(head, {}) if not site.is_opaque else {})
    if isinstance(node, Number):
        yield from (one for one in _other_numbers(node) if one[0] != ONE or around not in ("^", "*"))
        yield from [(ZERO, 0.9)] * (isinstance(site.parent, Apply) and site.parent.is_binder)
        texts = {"-@": 1.1, "1/@": 1.35}
    elif is_whole or isinstance(node, Name) or head in ("sum", "index"):
        texts |= _SHIFTS | _OF_A_WHOLE
        for name in names:
            yield from ((apply(sign, Name(HERE), Name(name)), 1.3) for sign in "+-")
    if isinstance(node, Name | Number):
        yield from _other_names(node, names, failures)
    if is_whole or isinstance(node, Name) or around in ("+", "-"):
        for name in names:
            yield from ((apply("*", Name(name), Name(HERE)), 1.4), (apply("/", Name(HERE), Name(name)), 1.4))
            yield from [(apply("^", Name(HERE), Name(name)), 1.5)] * isinstance(node, Name)
    if isinstance(node, Apply) and head == "/" and node.arguments[0] == ONE and "@0*@1" in texts:
        texts["@1"] = texts.pop("@0*@1")
    if not _has_a_sign_of_its_own(site):
        del texts["-@"]
    if isinstance(site.parent, Apply) and site.parent.head == "sum" and site.parent.arguments[0] is node:
        lost, cost = (f"(-1)^{site.bound[-1]}", 0.9) if site.parent.is_binder else ("log(x)", 1.2)
        yield apply("*", template(lost), Name(HERE)), cost
    if isinstance(node, Apply):
        yield from _of_an_application(site, node, failures is not None)
    yield from ((template(text), cost) for text, cost in texts.items())


def _has_a_sign_of_its_own(site: Site) -> bool:
    """A factor's sign is that of its product, and a later term's is changed with the operator before it."""
    parent = site.parent
    if isinstance(parent, Apply) and parent.head in ("+", "-"):
        return parent.arguments[0] is site.node and _head(site.node) not in ("+", "-")
    return _head(parent) not in ("*", "/", "neg")


def _other_numbers(node: Number) -> Iterator[Slip]:
    value = float(node.text)
    if node == PI or value > 1e5:
        return
    near = {value + 1: 0.95, value - 1: 0.95, 2 * value: 1.05, value / 2: 1.05}
    near = dict.fromkeys(map(float, range(1, 7)), 1.2) | {value + 0.5: 1.2, value - 0.5: 1.2} | near
    for one, cost in near.items():
        if 0 < one != value:  # a whole number gives way to a fraction, and a decimal to a decimal
            yield template(str(Fraction(one))) if node.text.isdigit() else Number(f"{one:.12g}"), cost
    if 0.5 < value < 1:  # one tail for two
        yield from ((Number(f"{one:.12g}"), 1.05) for one in ((1 + value) / 2, 2 * value - 1))
    if 1 < value < 4 and not (2 * value).is_integer():
        yield from ((template(f"normal_ppf({p})"), 1.2) for p in _NORMAL_POINTS)


def _other_names(node: Name | Number, names: Sequence[str], failures: str | None) -> Iterator[Slip]:
    own = node.name if isinstance(node, Name) else ""
    for name in names:
        is_near = {own, name} == {"n", failures} or own[:1] == name[:1]
        yield from [(Name(name), 0.8 if is_near else 1.1 if own else 1.3)] * (name != own)
    if own:
        yield from ((Number(text), 1.35) for text in "12")
    if failures and own in ("n", failures):
        yield apply("-", Name("n"), Name(failures)), 0.95


def _of_an_application(site: Site, node: Apply, has_survivors: bool) -> Iterator[Slip]:
    if node.reduces and not site.is_opaque:
        yield from ((template(f"{other}(@0)"), 1.1) for other in _OF_A_REDUCTION.get(node.head, ()))
        if has_survivors and node.head == "sum" and "x" in node.names:
            yield apply("+", Name(HERE), substitute(node, {"x": Name("xc")})), 1.1
        if node.head == "sum" and isinstance(inner := node.arguments[0], Apply) and inner.head == "^":
            yield template("sum(@00)^@01"), 1.2
    if node.head in ("min", "max") and not node.reduces:
        yield from ((template(f"@{place}"), 1.0) for place in range(len(node.arguments)))
        yield from [(template(f"{'max' if node.head == 'min' else 'min'}(@0, @1)"), 1.0)] * (len(node.arguments) == 2)
    for place, argument in enumerate(node.arguments):
        if isinstance(argument, Apply) and (text := _REGROUPED.get((node.head, place, argument.head))):
            yield template(text), 1.3
    if node.head == "^" and isinstance(base := node.arguments[0], Apply) and base.head == "sum" and base.reduces:
        yield from [(template("sum(@00^@1)"), 1.2)] * (not site.children[0].is_opaque)
    yield from _after_a_minus(node)


def _after_a_minus(node: Apply) -> Iterator[Slip]:
    """a - b + c, where a - (b + c) was meant."""
    later: list[tuple[str, str]] = []
    path: str = HERE
    part: Node = node
    while isinstance(part, Apply) and part.head in ("+", "-") and len(later) < 5:
        if part.head == "-" and later:
            rest = "".join(f" {sign} {term}" for sign, term in reversed(later))
            yield template(f"{path}0 - ({path}1{rest})"), 1.2
        later.append((part.head, f"{path}1"))
        path, part = f"{path}0", part.arguments[0]


def _lost_factors(sites: Sites, names: Sequence[str]) -> Iterator[Edit]:
    """Numbers, and the powers and gamma functions that a normalising constant is made of."""
    yield from scaled(sites, TWO, 1.08)
    for text in _LOST_NUMBERS:
        yield from scaled(sites, template(text), 1.5)
    plain = [one for one in sites.every if not one.is_hidden and not one.within and one.is_plain]
    sums = _scalars(one.node for one in plain if _head(one.node) in ("+", "-"))
    orders = _scalars(one.children[-1].node for one in plain if _head(one.node) in ("^", "gamma"))
    shapes = [
        one.arguments[0] for one in orders if isinstance(one, Apply) and one.head in "+-" and ONE in one.arguments[1:]
    ]
    for rate, shape in product(sums, [*shapes, *(apply("+", one, ONE) for one in orders)]):
        yield from scaled(sites, apply("/", apply("^", rate, shape), apply("gamma", shape)), 1.9)
    orders = list(dict.fromkeys([*orders, *shapes, *map(Name, names)]))
    for part in sums:
        yield from scaled(sites, part, 1.6)
    for order in orders:
        yield from scaled(sites, apply("gamma", order), 1.7)
    bases: list[Node] = [TWO, *sums, *map(Name, names)]
    for base, order in product(bases, orders):
        yield from scaled(sites, apply("^", base, order), 1.8) if base != order else ()


def _head(node: Node | None) -> str:
    return node.head if isinstance(node, Apply) else ""


def _scalars(parts: Iterable[Node]) -> list[Node]:
    return [one for one in dict.fromkeys(parts) if not vector_in(one)][-_MOST_PARTS:]


def exchanged_ends(sites: Sites) -> Iterator[tuple[Edit, ...]]:
    """As two edits, each of which puts the other end in."""
    if len(ends := list(sites.roots.values())) == 2:
        yield tuple(Edit((one,), other.node, 0.5) for one, other in (ends, ends[::-1]))
