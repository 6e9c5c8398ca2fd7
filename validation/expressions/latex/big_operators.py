r"""`\sum`, `\prod`, `\int` and derivatives, and how far each reaches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from validation.expressions import calls
from validation.expressions.latex import symbols
from validation.expressions.latex.cursor import Context, Cursor
from validation.expressions.latex.factors import Factor, multiplied
from validation.expressions.latex.pieces import Piece, Pieces, braces, contents, spelled, split
from validation.expressions.tokens import ExpressionError
from validation.expressions.tree import (
    ONE,
    SHORTHANDS,
    Apply,
    Name,
    Node,
    applications,
    names_in,
    replace_subtree,
    unreduced,
)

if TYPE_CHECKING:
    from validation.expressions.latex.grammar import Reader

_USUAL_INDICES = {"i", "j", "k"}
_REACH = "Put brackets around what the {} takes in, or put the other factors before it."


def read(reader: "Reader") -> list[Factor]:
    """Nothing, if none of them comes next."""
    piece = reader.peek()
    is_letter = piece.kind == "letter" and piece.text in ("Sigma", "Pi") and not reader.context.knows(piece.text)
    if piece.is_command("sum", "prod") or is_letter:
        return _series(reader, calls.ALIASES.get(reader.take().text, piece.text), piece.position)
    if piece.is_command("int"):
        return _integral(reader, reader.take().position)
    if piece.is_command("frac") and _is_derivative(contents(reader.peek(1)), contents(reader.peek(2))):
        return _derivative(reader, reader.take().position)
    return []


def _series(reader: "Reader", head: str, at: int) -> list[Factor]:
    """It reaches to the last factor of its term that uses the index."""
    context = reader.context
    index, ends = _limits(reader, *_one_index_at_a_time(reader, head, *reader.scripts()))
    is_declared = index is not None and context.knows(index.name)
    with context.binding(*[index.name] if index else []):
        factors = reader.factors()
    index = index or _implied_index(factors, context, at)
    used = [place for place, one in enumerate(factors) if _uses(one.node, index, is_declared, context)]
    reach = max(used, default=0) + 1
    # A factor with a sum of its own over the data is never meant to be repeated for each unit.
    others = (place for place, one in enumerate(factors[reach:], reach) if any(applications(one.node, "sum", "prod")))
    farthest = next(others, len(factors))
    if farthest > reach and context.choose(factors[reach].position, _REACH.format(f"\\{head}")):
        reach = farthest
    body = multiplied(factors[:reach], context)
    return [Factor(_summed(head, body, index, ends, context, at), at), *factors[reach:]]


def _one_index_at_a_time(
    reader: Cursor, head: str, lower: Piece | None, upper: Piece | None
) -> tuple[Piece | None, Piece | None]:
    r"""`\sum_{i,j=0}^n` is a sum over i of a sum over j."""
    if not (lower and upper and len(lower.inside) > 4 and lower.inside[1].is_sign(",")):
        return lower, upper
    first, _, *others = lower.inside
    start = next((others[place:] for place, one in enumerate(others) if one.is_sign("=")), [])
    below, above = Piece("sign", "_", lower.position), Piece("sign", "^", lower.position)
    reader.put_back([Piece("command", head, lower.position), below, replace(lower, inside=tuple(others)), above, upper])
    return replace(lower, inside=(first, *start)), upper


def _limits(reader: "Reader", lower: Piece | None, upper: Piece | None) -> tuple[Name | None, list[Node]]:
    if lower is None:
        if upper:
            raise ExpressionError("the lower limit is missing: write it as in _{i=1}.", upper.position)
        return None, []
    for limit in filter(None, (lower, upper)):
        symbols.refuse_integer_part(contents(limit))
    parts = split(contents(lower), "=")
    if len(between := split(contents(lower), "<=")) == 3 and upper is None:
        parts, upper = [between[1], between[0]], braces(between[2], lower.position)
    if len(parts) == 1 and upper and parts[0][:1] and parts[0][0].kind == "number":
        return None, [reader.read_argument(lower), reader.read_argument(upper)]
    named = Cursor(parts[0], reader.context, lower.position)
    index = symbols.variable(named)
    if named.peek().kind != "end" or len(parts) > 2:
        raise ExpressionError("write the limits as in _{i=1}^{n}.", lower.position)
    start = reader.read(parts[1], lower.position) if len(parts) == 2 else None
    if upper is None and start in (None, ONE):
        return index, []
    if upper is None or (start is None and spelled(contents(upper)) == "infty"):
        raise ExpressionError("a limit is missing: write both, as in _{j=0}^{n}.", lower.position)
    if start is None and not any(one.is_sign("_") for one in reader.rest):
        raise ExpressionError("the start is missing: write it, as in _{j=0}^{n}.", lower.position)
    return index, [start or ONE, reader.read_argument(upper)]


def _implied_index(factors: list[Factor], context: Context, at: int) -> Name | None:
    """The i of a bare sum over `x_i`."""
    entries = (entry for one in factors for entry in applications(one.node, "index"))
    free = frozenset().union(*(names_in(one.node) for one in factors))
    indices = {name for entry in entries for name in names_in(entry.arguments[1]) & free}
    found = indices - context.vocabulary.names
    if not found and not any(_has_bare_vector(one.node, context) for one in factors):
        found = indices & _USUAL_INDICES  # the sum must run over something, so here it is not the constant
    found = found - set(context.bound) or found
    if len(found) > 1:
        raise ExpressionError(f"it might run over {' or '.join(sorted(found))}: give it limits.", at)
    return Name(found.pop(), at) if found else None


def _uses(node: Node, index: Name | None, is_declared: bool, context: Context) -> bool:
    if index is None:
        return _has_bare_vector(node, context)
    # Definitions and the model follow a constant that a sum runs over.
    may_follow = bool(names_in(node) & context.vocabulary.defined) or any(applications(node, *SHORTHANDS))
    return index.name in names_in(node) or (is_declared and may_follow)


def _has_bare_vector(node: Node, context: Context) -> bool:
    return any(context.is_vector(one.name) for one in unreduced(node))


def _summed(head: str, body: Node, index: Name | None, ends: list[Node], context: Context, at: int) -> Node:
    """Over the whole of the data if it is that, which is quicker to compute."""
    if index is None and not ends and _has_bare_vector(body, context):
        return Apply(head, (body,), at)
    entries = [one for one in applications(body, "index") if one.arguments[1] == index]
    if index is None or not (entries or ends):
        raise ExpressionError(f"this \\{head} does not run over the data, so give it limits, as in _{{j=0}}^{{n}}.", at)
    if _has_bare_vector(body, context) and ends and not entries and index.name not in names_in(body):
        problem = f"x has no subscript here. Write x_{index.name} for each time, or y for a single lifetime."
        raise ExpressionError(problem, at)
    vectors, lengths = [min(names_in(one.arguments[0])) for one in entries], context.vocabulary.lengths
    end = ends[1].name if ends and isinstance(ends[1], Name) and ends[1].name not in context.bound else None
    if end == "n" and any((vector, "d") in lengths and (vector, "n") not in lengths for vector in vectors):
        problem = (
            "under censoring there are only d failure times, so sum them to d, or leave the limits out. "
            "The censoring times are xc."
        )
        raise ExpressionError(problem, at)
    is_whole = not ends or (ends[0] == ONE and all((vector, end) in lengths for vector in vectors))
    if entries and not is_whole and context.vocabulary.misses_the_first:
        raise ExpressionError(symbols.COUNTED_FROM_THE_FIRST_SEEN, at)
    if entries and is_whole and not _has_bare_vector(body, context) and not _is_nested(body, index):
        each = body
        for entry in entries:
            each = replace_subtree(each, entry, entry.arguments[0])
        if index.name not in names_in(each):
            return Apply(head, (each,), at)
    return Apply(head, (body, index, *(ends or (ONE, Apply("count", entries[0].arguments[:1], at)))), at)


def _is_nested(body: Node, index: Name) -> bool:
    """Whether the index is used within a further sum, integral or operator, where x would mean something else."""
    inner = applications(body, "sum", "prod", "integral", "min", "max", *SHORTHANDS.keys() - {"pdf", "cdf", "survival"})
    return any(index.name in one.names or (one.is_binder and one.variable == index.name) for one in inner)


def _integral(reader: "Reader", at: int) -> list[Factor]:
    lower, upper = reader.scripts()
    if lower is None or upper is None:
        raise ExpressionError("an integral needs both its limits, as in \\int_0^\\infty.", at)
    ends = reader.read_argument(lower), reader.read_argument(upper)
    reader.put_back(list(_with_differentials_in_sight(reader.take_many(len(reader.rest)))))
    places = _differentials(reader.rest)
    if not places:
        raise ExpressionError("this integral has no differential: end it with dx, or the like.", at)
    remedy = "Write the differential as \\mathrm{d}x."
    body = reader.take_many(places[reader.context.choose(at, remedy, len(places)) if len(places) > 1 else 0])
    reader.take()
    name = symbols.variable(reader)
    if reader.peek().is_bracket and len(reader.peek().inside) == 1:
        raise ExpressionError(f"d{name.name}(…) cannot be read: write the density, as in pdf(x)\\,dx.", name.position)
    body = body[:-1] if body and body[-1].is_sign("*", ".") else body
    inside, outside = _integrand(reader, body, name, at)
    return [Factor(Apply("integral", (multiplied(inside, reader.context), name, *ends), at), at), *outside]


def _integrand(reader: "Reader", body: Pieces, name: Name, at: int) -> tuple[list[Factor], list[Factor]]:
    """The term's factors inside the integral and outside it. `body` is what stands before the differential."""
    with reader.context.binding(name.name):
        if not body:  # the differential comes first, and the integrand follows it
            one, *later = reader.more_factors([Factor(ONE, at)])
            return later if later and not later[0].sign else [one, *later], []
        first = Factor(reader.read(body, at), at)
    later = reader.more_factors([first])[1:]
    reach = max((place + 1 for place, one in enumerate(later) if name.name in names_in(one.node)), default=0)
    if reach and reader.context.choose(later[0].position, "Put the differential last."):
        reach = 0
    return [first, *later[:reach]], later[reach:]


def _with_differentials_in_sight(pieces: Pieces) -> Iterator[Piece]:
    r"""Out of the braces or the numerator that they end, as in `\int {f dx}` and `\int \frac{dx}{1 + x}`."""
    held: list[Piece] = []
    for index, piece in enumerate(pieces):
        before = pieces[max(index - 2, 0) : index][::-1]
        is_argument = any(one.kind == "command" or one.is_sign("^", "_") for one in before[:1])
        is_argument |= any(one.is_command("frac", "binom") for one in before[1:])
        ends_in_one = (
            piece.is_braces and len(piece.inside) > 1 and _is_differential(piece.inside, len(piece.inside) - 2)
        )
        has_own = bool(_differentials(pieces[index + 2 :])) if ends_in_one else False
        if ends_in_one and not is_argument:
            yield from _with_differentials_in_sight(piece.inside)
        elif ends_in_one and before[0].is_command("frac") and not has_own:
            yield replace(piece, inside=piece.inside[:-2] or (Piece("number", "1", piece.position),))
            held = list(piece.inside[-2:])
        else:
            yield from (piece, *held)
            held = []


def _is_differential(pieces: Pieces, index: int) -> bool:
    d, name, *following = [*pieces[index : index + 3], Piece("end", "", 0)]
    is_script = index > 0 and (pieces[index - 1].is_sign("^", "_") or pieces[index - 1].is_command("frac", "sqrt"))
    is_factor = bool(following) and following[0].is_sign("^", "!")
    is_factor |= spelled(pieces[max(index - 1, 0) : index + 2]) in ("pdf", "cdf")
    return d.kind == name.kind == "letter" and d.text == "d" != name.text and not is_script and not is_factor


def _differentials(pieces: Pieces) -> list[int]:
    """Where this integral's differential may be, the likeliest first. The number of failures is d as well."""
    places = [index for index in range(len(pieces)) if _is_differential(pieces, index)]
    places = [index for index in places if pieces[index].upright] or places
    found: list[int] = []
    inner = 0
    for index, piece in enumerate(pieces):
        if piece.is_command("int"):
            if found:
                break
            inner += 1
        elif index in places:
            found += [index] * (not inner)
            inner = max(inner - 1, 0)
    return sorted(found, key=lambda index: index + 2 < len(pieces) and pieces[index + 2].kind != "sign")


def _is_derivative(above: Pieces, below: Pieces) -> bool:
    """With a plain d, only where nobody would mean the number of failures, since it would cancel."""
    if not above or len(below) < 2:
        return False
    if above[0].is_command("partial"):
        return below[0].is_command("partial")
    is_d = all(one.kind == "letter" and one.text == "d" for one in (above[0], below[0]))
    is_one_term = not any(one.is_sign("+", "-") for one in (*above, *below))
    return is_d and is_one_term and below[1].kind == "letter"


def _derivative(reader: "Reader", at: int) -> list[Factor]:
    context = reader.context
    above, below = (Cursor(contents(reader.argument()), context, at) for _ in range(2))
    mark, order = above.take().text, above.script("^")
    names: list[Node] = []
    while below.peek().kind != "end":
        if below.take().text != mark:
            raise ExpressionError("write a derivative as in \\frac{\\partial^2}{\\partial a \\partial b}.", at)
        name, times = symbols.variable(below), below.script("^")
        names += [name] * (int(text) if (text := spelled([times]) if times else "1") in ("1", "2", "3", "4") else 5)
    if str(len(names)) != (spelled([order]) if order else "1"):
        raise ExpressionError("the orders above and below the bar differ, or are over four.", at)
    if above.rest:
        return [Factor(reader.raised(calls.call("diff", [reader.read(above.rest, at), *names], at)), at)]
    factors = reader.factors()
    reach = 1 if len(factors) > 1 and context.choose(factors[1].position, _REACH.format("derivative")) else len(factors)
    return [Factor(calls.call("diff", [multiplied(factors[:reach], context), *names], at), at), *factors[reach:]]
