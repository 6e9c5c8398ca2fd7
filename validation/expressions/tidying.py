"""An edited formula as its author would write it: `n + a - 2` for `n - 1 + a - 1`.

Only the sums, products and powers that hold a `marked` part are touched, and within them the order and the brackets
stay wherever they can. Whatever is merged is marked in turn, so that a report still shows where the change was.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from validation.expressions.chains import PRODUCT, SUM, Chain, Operand, is_chain, operands, product_of
from validation.expressions.tree import ONE, TWO, ZERO, Apply, Node, Number, applications, apply, rewritten, walk

_INVERSES = {("log", "exp"), ("exp", "log")}
_MOST_DIGITS, _HIGHEST_POWER = 6, 4


def tidied(node: Node, *, everywhere: bool = False) -> Node:
    """Return a tree of the same value, with numbers folded, like parts merged, and no `1*`, `+ 0` or `--`.

    With `everywhere`, all of it is tidied and nothing in the result is marked.
    """
    if everywhere:
        return rewritten(tidied(rewritten(node, _marked)), lambda part: replace(part, marked=False))
    return rewritten(node, _tidied_on_top)


def _tidied_on_top(node: Node) -> Node:
    """Tidy the outermost operation, given that its arguments are tidy."""
    if not isinstance(node, Apply) or not _is_edited(node):
        return node
    first = node.arguments[0]
    if node.head in SUM:
        found = _sum(node)
    elif node.head in PRODUCT:
        found = _product(node)
    elif node.head == "neg":
        found = _negated(first)
    elif node.head == "^":
        found = _power(*node.arguments)
    elif isinstance(first, Apply) and (node.head, first.head) in _INVERSES:
        found = first.arguments[0]
    elif node.head == "sqrt" and isinstance(first, Apply) and (first.head, first.arguments[1:]) == ("^", (TWO,)):
        found = _marked(apply("abs", first.arguments[0]))
    else:
        return node
    return _marked(found) if node.marked or not _has_mark(found) else found


def _is_edited(node: Node) -> bool:
    """Tell whether a mark is on it or on one of the numbers, names and calls that its arithmetic joins."""
    if node.marked or not isinstance(node, Apply):
        return node.marked
    if node.head in SUM:
        return any(map(_is_edited, node.arguments))
    inner = (*PRODUCT, "neg", "^")
    return any(
        one.marked or (isinstance(one, Apply) and one.head in inner and _is_edited(one)) for one in node.arguments
    )


def _sum(node: Apply) -> Node:
    """Merge the numbers into the last of them, and an edited term with those like it."""
    terms = list(operands(node, SUM))
    split = [_coefficient(term.node) for term in terms]
    kept: list[Node] = [term.node for term in terms]
    # In 1 - (n - 1/2), the bracket is likely to be a quantity of its own.
    is_flat = not any(is_chain(one.arguments[1], SUM) for one in applications(node, "-"))
    for rest in dict.fromkeys(rest for _, rest in split):
        alike = [place for place, (_, other) in enumerate(split) if other == rest]
        if len(alike) > 1 and ((rest == ONE and is_flat) or any(_has_mark(kept[place]) for place in alike)):
            total = sum((split[place][0] * terms[place].way for place in alike), Fraction())
            home = alike[-1] if rest == ONE and is_flat else alike[0]
            kept = [ZERO if place in alike else one for place, one in enumerate(kept)]
            kept[home] = _marked(_scaled(rest, total * terms[home].way)) if total else ZERO
    return _refilled(node, SUM, iter(kept))


def _product(node: Apply) -> Node:
    """Gather the signs in front, reduce the numbers to one fraction, and merge an edited factor with its like."""
    factors = list(operands(node, PRODUCT))
    unsigned = [_unsigned(factor.node) for factor in factors]
    negative = [factor.node for factor, (sign, _) in zip(factors, unsigned, strict=True) if sign < 0]
    if len(negative) == 1 and not _has_mark(negative[0]):  # the author put it there
        unsigned = [(1, factor.node) for factor in factors]
    ways = [factor.way for factor in factors]
    kept = _with_powers_merged([factor for _, factor in unsigned], ways)
    numbers = {place: value for place, one in enumerate(kept) if (value := _value(one)) and value != 1}
    above, below = ([place for place in numbers if ways[place] == way] for way in (1, -1))
    ratio = Fraction(1)
    for place, value in numbers.items():
        ratio *= value ** ways[place]
    front: Node = ONE
    if len(numbers) > 1 and sorted(numbers.values()) != sorted({ratio.numerator, ratio.denominator} - {1}):
        kept = [ONE if place in numbers else one for place, one in enumerate(kept)]
        top, bottom = (_marked(Number(str(part))) for part in (ratio.numerator, ratio.denominator))
        front = top
        if below:
            kept[min(below, key=lambda place: factors[place].node.marked)] = bottom  # in the author's own place
        elif bottom != ONE:  # only decimals leave a denominator here
            front = _marked(Number(f"{float(ratio):.15g}"))
    elif above and above[0] and kept[above[0]].marked:
        front, kept[above[0]] = kept[above[0]], ONE
    whole = _joined("*", front, _refilled(node, PRODUCT, iter(_under_one_bar(kept, ways))), rebracket=True)
    return _negated(whole) if sum(sign < 0 for sign, _ in unsigned) % 2 else whole


def _under_one_bar(factors: list[Node], ways: list[int]) -> list[Node]:
    """Move a new number that divides to the front of the denominator, if there is one: 3*n/(2*a) for 3/2*n/a."""
    below = [place for place, one in enumerate(factors) if ways[place] < 0 and one != ONE]
    number = next((place for place in below if factors[place].marked and _value(factors[place])), None)
    home = next((place for place in below if _value(factors[place]) is None), None)
    if number is None or home is None:
        return factors
    moved: dict[int, Node] = {number: ONE, home: apply("*", factors[number], factors[home])}
    return [moved.get(place, one) for place, one in enumerate(factors)]


def _with_powers_merged(factors: list[Node], ways: list[int]) -> list[Node]:
    powers = [one.arguments if isinstance(one, Apply) and one.head == "^" else (one, ONE) for one in factors]
    for base in dict.fromkeys(base for base, _ in powers):
        alike = [place for place, (other, _) in enumerate(powers) if other == base]
        if len(alike) > 1 and _value(base) is None and any(_has_mark(factors[place]) for place in alike):
            home = max(alike, key=lambda place: (powers[place][1] != ONE, ways[place]))
            order = powers[home][1]
            for place in alike:
                if place != home:
                    order = _sum(apply(SUM[ways[place] != ways[home]], order, _marked(powers[place][1])))
            factors = [ONE if place in alike else one for place, one in enumerate(factors)]
            factors[home] = _marked(_power(base, order))
    return factors


def _power(base: Node, order: Node) -> Node:
    value, count = _value(base), _value(order)
    if count in (0, 1):
        return base if count else ONE
    if count is not None and count.denominator == 1:
        if value is not None and value.denominator == 1 and count <= _HIGHEST_POWER:
            return Number(str(value**count))
        match base:
            case Apply("^", (inner, earlier)) if _value(earlier):
                return _power(inner, _marked(_product(apply("*", earlier, order))))
            case Apply("sqrt", (inner,)) if order == TWO:
                return inner
    return apply("^", base, order)


def _refilled(node: Node, chain: Chain, parts: Iterator[Node]) -> Node:
    """Put these in place of the chain's operands."""
    if not (isinstance(node, Apply) and node.head in chain):
        return next(parts)
    left, right = (_refilled(one, chain, parts) for one in node.arguments)
    whole = _joined(node.head, left, right, rebracket=_has_mark(right) or (left == ONE and left.marked))
    return _marked(whole) if node.marked else whole


def _joined(head: str, left: Node, right: Node, *, rebracket: bool) -> Node:
    """Apply an operator, unless that changes nothing. With `rebracket`, a + (b - c) becomes a + b - c."""
    chain, neutral = (SUM, ZERO) if head in SUM else (PRODUCT, ONE)
    if right == neutral:
        return left
    if left == neutral and head != "/":
        return _negated(right) if head == "-" else right
    if chain == SUM and (unsigned := _unsigned(right))[0] < 0:
        return _joined(SUM[head == "+"], left, unsigned[1], rebracket=rebracket)
    turns_over = head == "/" and isinstance(right, Apply) and right.head == "/" and (left == ONE or right.marked)
    if rebracket and isinstance(right, Apply) and right.head in chain and (head == chain[0] or turns_over):
        first, second = (_marked(one) if right.marked else one for one in right.arguments)
        if head == "/":
            return _joined("/", _joined("*", left, second, rebracket=True), first, rebracket=False)
        return _joined(right.head, _joined(head, left, first, rebracket=True), second, rebracket=False)
    return apply(head, left, right)


def _negated(node: Node) -> Node:
    """Change the sign of the first factor, so that no brackets are needed."""
    if isinstance(node, Apply) and node.head in PRODUCT:
        return replace(node, arguments=(_negated(node.arguments[0]), node.arguments[1]))
    sign, unsigned = _unsigned(node)
    return unsigned if sign < 0 or node == ZERO else apply("neg", node)


def _unsigned(node: Node) -> tuple[int, Node]:
    """Split off the minus that it starts with, unless it is a sum."""
    if isinstance(node, Apply) and node.head in ("neg", *PRODUCT):
        sign, first = _unsigned(node.arguments[0])
        if node.head == "neg":
            return -sign, _marked(first) if node.marked else first
        return sign, replace(node, arguments=(first, node.arguments[1]))
    return 1, node


def _coefficient(term: Node) -> tuple[Fraction, Node]:
    """Split a term into its number and the rest."""
    sign, unsigned = _unsigned(term)
    number, rest = Fraction(sign), list[Operand]()
    for factor in operands(unsigned, PRODUCT):
        if value := _value(factor.node):
            number *= value**factor.way
        else:
            rest.append(factor)
    return number, product_of(rest)


def _scaled(node: Node, by: Fraction) -> Node:
    above = _joined("*", Number(str(abs(by.numerator))), node, rebracket=True)
    whole = _joined("/", above, Number(str(by.denominator)), rebracket=False)
    return _negated(whole) if by < 0 else whole


def _value(node: Node) -> Fraction | None:
    """Read a short number. A long one, such as a rounded constant, is left as it is."""
    is_short = isinstance(node, Number) and len(node.text) <= _MOST_DIGITS and node.text.replace(".", "").isdigit()
    return Fraction(node.text) if is_short and isinstance(node, Number) else None


def _marked(node: Node) -> Node:
    return replace(node, marked=True)


def _has_mark(node: Node) -> bool:
    return any(part.marked for part in walk(node))
