r"""Names as they are printed: `c_1`, `\hat\theta`, `x_{(i)}`, `\bar x`. The declared names say what each is."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from validation.expressions import calls
from validation.expressions.function_advice import advice
from validation.expressions.latex.cursor import Context, Cursor
from validation.expressions.latex.pieces import ACCENTS, THIN, Piece, Pieces, braces, contents, spelled, split
from validation.expressions.printing import as_text
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import ONE, Apply, Name, Node, Number, apply
from validation.expressions.vocabulary import spelled_as

if TYPE_CHECKING:
    from validation.expressions.latex.grammar import Reader

COUNTED_FROM_THE_FIRST_SEEN = (
    "papers count the unseen first failures in the index, and x holds only those that were seen. Write x_1 for the "
    "first one seen, x_d for the last, and \\sum without limits for all of them."
)
_USUALLY_FUNCTIONS = {*"fFgGhHSRLlpPEV", "pi"}
_RENAME = "Give one of the declared names another spelling."


def read(reader: "Reader") -> Node:
    at, marks = reader.peek().position, []
    while reader.peek().is_command(*ACCENTS):
        marks.append(reader.take().text)
        under = contents(reader.argument())
        if marks == ["bar"] and not _is_one_symbol(under):
            return calls.call("mean", [over_the_data(reader.read(under, at), reader.context)], at)
        if not _is_one_symbol(under) or len(marks) > 2:
            raise ExpressionError("an accent can stand on one name only: give the whole a name in [define].", at)
        is_word = len(under) > 1 and all(one.kind == "letter" for one in under)  # the accent covers all of it
        reader.put_back([Piece("word", spelled(under), at)] if is_word else under)
    _refuse_differential(reader)
    stem = _stem(reader)
    marks += _raised_marks(reader)
    upper = reader.script("^") if reader.peek(2).is_sign("_") else None
    lower = reader.script("_")
    marks += _raised_marks(reader)
    if label := _raised_label(reader, [stem, *marks, *([spelled([lower])] if lower else [])]):
        return Name(label, at)
    if upper:
        reader.put_back([Piece("sign", "^", upper.position), braces(contents(upper), upper.position)])
    node = _meant(reader, stem, marks, lower, at)
    is_starred = reader.peek().is_sign("*") and reader.peek(1).is_sign("-")
    if is_starred and _declared_as([stem, "star"], reader.context):
        raise TwoReadings(f"{stem}*(-…)", f"{stem}_star - …", "Write ^* for a star, or brackets for a product.", at)
    if isinstance(node, Name) and reader.peek().is_bracket:
        _require_product(reader, node)
    return node


def variable(reader: Cursor) -> Name:
    """The name that a sum, an integral or a derivative runs over, which need not be declared."""
    piece = reader.take()
    if piece.kind not in ("letter", "word"):
        raise ExpressionError("expected the name of a variable here.", piece.position)
    lower = reader.script("_")
    name = piece.text + (spelled(contents(lower)) if lower else "")
    if not name.replace("_", "").isalnum():
        raise ExpressionError("a variable's subscript can hold only letters and digits.", piece.position)
    return Name(next(iter(_declared_as([name], reader.context)), name), piece.position)


def words_ahead(reader: Cursor) -> Iterator[tuple[str, int]]:
    """What the next letters spell when they stand close together, and how many pieces that takes."""
    word, count = reader.peek().text, 1
    yield word, count
    while reader.peek().kind == "letter" and count < 30:
        following = reader.peek(count)
        is_latin = following.kind == "letter" and len(following.text) == 1 and not following.braced
        if following.gap or not (following.kind == "number" or (is_latin and len(reader.peek().text) == 1)):
            return
        word, count = word + following.text, count + 1
        yield word, count


def over_the_data(node: Node, context: Context, running: str = "") -> Node:
    """Return it with x for `x_i`, where i is no declared name, or is the one that is said to be `running`."""
    if not isinstance(node, Apply) or node.reduces:
        return node
    index = node.arguments[1] if node.head == "index" else None
    if isinstance(index, Name) and (index.name == running or not context.knows(index.name)):
        return node.arguments[0]
    with context.binding(*[node.variable] if node.is_binder else []):
        return Apply(node.head, tuple(over_the_data(one, context, running) for one in node.arguments), node.position)


def refuse_integer_part(index: Pieces) -> None:
    """In an index or a limit, [np] is often the integer part."""
    for piece in index:
        if piece.kind == "group" and piece.text == "[":
            remedy = "There is no rounding: use round brackets, or a constant for the whole number."
            raise TwoReadings("plain brackets", "the integer part", remedy, piece.position)


def _is_one_symbol(pieces: Pieces) -> bool:
    rest = [one for one in pieces if not one.is_command(*ACCENTS)]
    is_named = bool(rest) and rest[0].kind in ("letter", "word")
    is_word = all(one.kind == "letter" and len(one.text) == 1 and not one.gap for one in rest[1:])
    return is_named and (is_word or (len(rest) == 3 and rest[1].is_sign("_")))


def _refuse_differential(reader: Cursor) -> None:
    d, name = reader.peek(), reader.peek(1)
    if d.text == "d" and d.upright and name.kind == "letter" and name.gap < THIN:
        raise ExpressionError("this differential has no integral: delete it, or write d in italics.", d.position)


def _stem(reader: Cursor) -> str:
    context, first = reader.context, reader.peek()
    single, *longer = words_ahead(reader)
    ways = [*(one for one in reversed(longer) if _starts_a_name(one[0], reader.peek(one[1]), context)), single]
    remedy = "Put \\mathrm{…} around a name of several letters, or a space between the factors."
    word, count = ways[context.choose(first.position, remedy, len(ways)) if len(ways) > 1 else 0]
    reader.take_many(count)
    return word


def _starts_a_name(word: str, following: Piece, context: Context) -> bool:
    names = context.vocabulary.names
    return context.knows(word) or (following.is_sign("_") and any(name.startswith(f"{word}_") for name in names))


def _raised_marks(reader: Cursor) -> list[str]:
    """Stars and primes, which belong to the name."""
    marks = []
    while True:
        raised = contents(reader.peek(1)) if reader.peek().is_sign("^") else ()
        if reader.peek().is_sign("'"):
            marks.append(spelled([reader.take()]))
        elif raised and all(one.is_sign("*", "'") for one in raised):
            marks.append(spelled(reader.take_many(2)[1:]))
        else:
            return ["".join(marks)] if marks else []


def _raised_label(reader: Cursor, parts: list[str]) -> str | None:
    r"""The name, if a superscript is part of it: `a^{(0)}` for a0, or `\sigma^2` where only sigma2 is declared."""
    context, at = reader.context, reader.peek().position
    raised = contents(reader.peek(1)) if reader.peek().is_sign("^") else ()
    is_bracketed = len(raised) == 1 and raised[0].is_bracket and len(raised[0].inside) == 1
    label = spelled(raised[0].inside if is_bracketed else raised)
    has_subscript = len(parts) > 1 and parts[-1] not in ACCENTS
    if parts == ["e"] or not (is_bracketed or (label.isdigit() and not has_subscript)):
        return None
    named = _declared_as([*parts, label], context)
    may_be_power = bool(_declared_as(parts, context)) and not is_bracketed
    if named and (not may_be_power or (len(label) > 1 and context.choose(at, _RENAME))):
        reader.take_many(2)
        return named[0]
    if is_bracketed:
        remedy = f"For the power remove the brackets; for the name declare {parts[0]}{label}."
        raise TwoReadings(f"{parts[0]}^{label}", f"a name with the label ({label})", remedy, at)
    return None


def _declared_as(parts: list[str], context: Context) -> list[str]:
    return spelled_as(parts, {*context.vocabulary.names, *context.bound})


def _meant(reader: "Reader", stem: str, marks: list[str], lower: Piece | None, at: int) -> Node:
    context, script = reader.context, spelled(contents(lower)) if lower else ""
    if not (marks or lower):
        is_eulers = stem == "e" and not context.knows("e") and not reader.peek().is_sign("^")
        if is_eulers and reader.peek().is_bracket:
            raise TwoReadings("exp(1)*(…)", "exp(…)", "Write e^{…}, or put \\times before the bracket.", at)
        if is_eulers and reader.peek().is_sign("-") and reader.peek(1).kind != "number":
            raise TwoReadings("exp(1) - …", "exp(-…)", "Write e^{-…}, or e^1 for the number.", at)
        if is_eulers:
            return Apply("exp", (ONE,), at)
        return Name(_vector(stem, context) or stem, at)
    ways: list[Node] = [Name(name, at) for name in _declared_as([stem, *marks, *[script] * bool(script)], context)]
    if vector := _vector(stem, context):
        if marks == ["bar"] and (not script or (vector, script) in context.vocabulary.lengths) and not ways:
            return Apply("mean", (Name(vector, at),), at)
        if lower and not marks and script in ("min", "max") and not ways:
            return Apply(script, (Name(vector, at),), at)
        if lower and not marks and (not ways or context.knows(script) or (script.isdigit() and int(script) > 0)):
            ways.append(calls.indexed(Name(vector, at), _index(reader, vector, lower), at))
    if ways:
        return ways[context.choose(at, _RENAME, len(ways)) if len(ways) > 1 else 0]
    if marks == ["hat"] and context.knows("estimate") and context.knows(stem):  # in a loss
        if context.estimated not in ("", stem + script):
            raise ExpressionError("a loss has one estimate, and this is a second: define it in [define].", at)
        context.estimated = stem + script
        return Name("estimate", at)
    if script in context.bound or script in ("i", "j", "(i)", "(j)"):
        known = ", ".join(sorted(name for name in context.vocabulary.vectors if "′" not in name))
        remedy = f'Only the data take an index ({known}); if {stem} is the failure times, add {stem} = "x" to [define].'
        raise ExpressionError(f"{stem}_{script} has no values here. {remedy if known else 'Write it for one x.'}", at)
    if lower and not script.isalnum():
        raise ExpressionError(f"no declared name is {stem} with this subscript: give it a plain name.", at)
    plain = stem + (script if script.isdigit() else f"_{script}" * bool(script))
    return Name("_".join([plain, *marks]), at)


def _vector(stem: str, context: Context) -> str | None:
    """Papers write X for the times as random variables."""
    name = "x" if stem == "X" and not context.knows("X") else stem
    return name if context.is_vector(name) else None


def _index(reader: "Reader", vector: str, lower: Piece) -> Node:
    """The i of `x_i`, `x_{(i)}`, `x_{i:n}`, `x_{i:m:n}` and a record's `x_{U(i)}`."""
    context, pieces = reader.context, contents(lower)
    pieces = pieces[1:] if len(pieces) == 2 and pieces[0].text in ("U", "L") and pieces[1].is_bracket else pieces
    is_bracketed = len(pieces) == 1 and pieces[0].is_bracket
    first, *sizes = split(pieces[0].inside if is_bracketed else pieces, ":")
    if len(first) > 1 and first[0].kind == "letter" and first[1].kind in ("letter", "number"):
        raise ExpressionError("the times have one index, such as i or n - 1.", lower.position)
    refuse_integer_part(first)
    other_sizes = context.vocabulary.names - {"n", *(length for _, length in context.vocabulary.lengths)}
    if any([one.kind for one in size] != ["letter"] or size[0].text in other_sizes for size in sizes):
        raise ExpressionError("only the order statistics of the whole sample are known.", lower.position)
    is_ranked = is_bracketed or bool(sizes)
    if is_ranked and vector not in context.vocabulary.ordered:
        problem = f"{vector} may not rise with the times. Write {vector}_i for its value at the i-th smallest time."
        raise ExpressionError(problem, lower.position)
    index = reader.read(first, lower.position)
    runs = isinstance(index, Name) and index.name not in context.vocabulary.names
    if context.vocabulary.misses_the_first and not runs and (is_ranked or index not in (ONE, Name("d"))):
        raise ExpressionError(COUNTED_FROM_THE_FIRST_SEEN, lower.position)
    return index


def _require_product(reader: "Reader", name: Name) -> None:
    """Before a bracket. Nobody puts brackets around one factor, so `S(t)` may well be a function."""
    context, bracket = reader.context, reader.peek()
    is_list = (
        any(one.is_sign(",", ";") for one in bracket.inside) or sum(one.is_sign("|") for one in bracket.inside) == 1
    )
    is_lone = _is_one_symbol(bracket.inside) or (len(bracket.inside) == 1 and bracket.inside[0].kind == "number")
    is_known = context.knows(name.name) or name.name == "pi"
    if is_list or (not is_known and (is_lone or name.name in _USUALLY_FUNCTIONS)):
        help_ = "For the prior write prior()." if name.name == "pi" else advice(name.name).split(" For a product")[0]
        declare = "If it is a number, add it to [constants]." * (not is_list)
        help_ = "" if help_.startswith(("For a product", "Did you mean")) else help_
        remedy = " ".join(filter(None, [help_ or "Write out what it stands for.", declare]))
        raise ExpressionError(f"{name.name}(…) is no function that is known. {remedy}", name.position)
    if is_lone and (name.name in _USUALLY_FUNCTIONS or name.name in context.vocabulary.defined):
        inner = reader.read(bracket.inside, bracket.position)
        if isinstance(inner, Name | Number) or inner.head == "index":
            remedy = "For the product remove the brackets; for a definition write its name alone."
            function = f"a function {name.name} at {as_text(inner)}"
            raise TwoReadings(as_text(apply("*", name, inner)), function, remedy, name.position)
