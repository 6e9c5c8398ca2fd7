"""From a flat list of pieces to nested groups. What is stacked in print is read only in the forms listed here."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from validation.expressions.calls import DEEPEST_NESTING, TOO_DEEP
from validation.expressions.characters import GREEK
from validation.expressions.latex.pieces import (
    ACCENTS,
    EQUALITIES,
    EVALUATION_BAR,
    Piece,
    Pieces,
    braces,
    contents,
    spelled,
    split,
)
from validation.expressions.latex.scanning import scanned
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import FUNCTIONS

_OUR_COMMANDS = {*FUNCTIONS, *ACCENTS, "ln", "frac", "int", "infty", "partial", "over", "choose", "limits"}
_VARIANTS = {f"up{word}": word for word in GREEK.values()} | {"ell": "l"}
_VARIANTS |= {f"var{word}": word for word in GREEK.values() if word not in ("pi", "sigma")}  # ϖ and ς are no π and σ
_TAKE_LIMITS = ("sum", "prod", "int", "min", "max", "Sigma", "Pi")
_SET_ABOVE = {"wedge": "hat", "frown": "hat", "^": "hat", "sim": "tilde", "-": "bar"}
_REASONS = ("def", "Delta", "triangle", "eqref")
_LONGEST_ROW = 12
"""Of a binomial coefficient, in pieces. A longer one is more likely a formula that was broken to fit the page."""


def pieces_of(text: str, start: int, end: int, names: Collection[str]) -> list[Piece]:
    """Return the nested pieces of that stretch of the text. `names` are the declared ones."""
    levels: list[list[Piece]] = [[]]
    opened: list[Piece] = []
    for piece in _with_letters(list(scanned(text, start, end)), names):
        if piece.kind == "open":
            if len(opened) >= DEEPEST_NESTING:
                raise ExpressionError(TOO_DEEP, piece.position)
            opened.append(piece)
            levels.append([])
        elif piece.kind != "close":
            levels[-1].append(piece)
        elif not opened or opened[-1].text != piece.text:
            still_open = (
                f"; the {_shown(opened[-1])} at character {opened[-1].position + 1} is still open" if opened else ""
            )
            problem = f"this bracket closes nothing{still_open}. Remove it, or add its partner."
            raise ExpressionError(EVALUATION_BAR if piece.text == "|" else problem, piece.position)
        else:
            inside = levels.pop()
            levels[-1] += _group(opened.pop(), inside)
    if opened:
        raise ExpressionError(f"this {_shown(opened[-1])} is never closed.", opened[-1].position)
    return _in_plain_order(levels[0])


def _shown(opening: Piece) -> str:
    return "\\begin" if opening.text == "rows" else opening.text


def _with_letters(pieces: list[Piece], names: Collection[str]) -> Iterator[Piece]:
    r"""A macro is a name if it is declared as one. `\varphi` is phi, unless the formula has both."""
    letters = {one.text for one in pieces if one.kind == "letter"}
    stems = {name.split("_")[0].rstrip("0123456789") for name in names}
    for piece in pieces:
        if piece.kind != "command":
            yield piece
        elif piece.text in _VARIANTS:
            is_own = piece.text in stems or _VARIANTS[piece.text] in letters
            yield replace(piece, kind="letter", text=piece.text if is_own else _VARIANTS[piece.text])
        else:
            yield replace(piece, kind="word") if piece.text in names and piece.text not in _OUR_COMMANDS else piece


def _group(opening: Piece, inside: list[Piece]) -> list[Piece]:
    if opening.text == "{" and len(inside) == 1 and inside[0].kind in ("letter", "word", "group"):
        return [replace(inside[0], gap=max(opening.gap, 1), braced=True, tabbed=opening.tabbed)]
    is_stack = opening.text != "{" and len(inside) == 1 and inside[0].kind == "group" and inside[0].text == "rows"
    if is_stack and (binomial := _binomial(opening, inside[0])):
        return binomial
    inside = _in_plain_order(inside)
    is_script = len(inside) == 2 and inside[0].is_sign("^", "_")  # as in e{^{-x}}
    if opening.text == "{" and (is_script or (len(inside) == 1 and inside[0].is_sign("*", *EQUALITIES))):
        return inside
    return [replace(opening, kind="group", inside=tuple(inside))]


def _binomial(opening: Piece, stack: Piece) -> list[Piece]:
    """Return the pieces of a binomial coefficient, or none if these rows in brackets are one broken formula."""
    rows = [row for row in split(stack.inside, "\\\\") if row]
    has_columns = any(one.tabbed for row in rows for one in row[1:])
    is_short_pair = opening.text == "(" and len(rows) == 2 and max(map(len, rows)) <= _LONGEST_ROW
    counts = rows[1:] if stack.style == "matrix" else rows  # other environments also hold broken formulas
    if is_short_pair and not has_columns and rows[0][-1].kind != "sign" and all(map(_is_a_count, counts)):
        if rows[1][0].is_sign("-") or (rows[0][0].is_sign("-") and stack.style != "matrix"):
            remedy = "Write \\binom, or put it on one line."
            raise TwoReadings("one formula in two rows", "a binomial coefficient", remedy, rows[1][0].position)
        command = Piece("command", "binom", opening.position, gap=opening.gap)
        return [command, *(braces(row, opening.position) for row in rows)]
    if has_columns or (stack.style == "matrix" and len(rows) > 1):
        problem = "a matrix cannot be read. Make a claim of each entry, write \\binom, or put it on one line."
        raise ExpressionError(problem, stack.position)
    return []


def _is_a_count(row: Pieces) -> bool:
    """Tell whether it is as plain as the lower row of a binomial coefficient, such as k or n - 1."""
    is_plain = all(one.kind in ("letter", "number") or one.is_sign("+", "-", "_") or one.is_braces for one in row)
    return is_plain and not row[0].is_sign("+")


def _in_plain_order(pieces: list[Piece]) -> list[Piece]:
    r"""Return them with `a \over b` as `\frac{a}{b}`, `\choose` likewise, and nothing stacked that can be read."""
    pieces = [replace(one, text="{") if one.kind == "group" and one.text == "rows" else one for one in pieces]
    for index in reversed(range(len(pieces))):
        piece, following = pieces[index], pieces[index + 1 : index + 4]
        if piece.is_command("underset", "overset", "stackrel") and len(following) > 1:
            if plain := _unstacked("_" if piece.text == "underset" else "^", following[0], contents(following[1])):
                pieces[index : index + 3] = [replace(plain[0], gap=piece.gap), *plain[1:]]
        elif following and following[0].is_command("limits"):
            if spelled([piece]).endswith(_TAKE_LIMITS):
                del pieces[index + 1]
            elif len(following) == 3 and (plain := _unstacked(following[1].text, following[2], [piece])):
                pieces[index : index + 4] = plain
        elif piece.is_command("sqrt", "√") and following:
            pieces[index : index + 2] = _root(piece, following)
    for index, piece in enumerate(pieces):
        if piece.is_command("over", "choose"):
            halves = (braces(half, piece.position) for half in (pieces[:index], pieces[index + 1 :]))
            return [replace(piece, text="frac" if piece.text == "over" else "binom"), *halves]
    return pieces


def _unstacked(sign: str, script: Piece, base: Pieces) -> list[Piece]:
    """Return the usual form of a script that is set above or below: a limit, an accent, or the reason for an =."""
    if not base or sign not in ("^", "_"):
        return []
    mark = spelled(contents(script))
    if base[0].text in _TAKE_LIMITS:
        return [*base, Piece("sign", sign, script.position), script]
    if sign == "^" and mark in _SET_ABOVE:
        return [Piece("command", _SET_ABOVE[mark], script.position), braces(base, script.position)]
    is_reason = mark.startswith(_REASONS) or mark.strip("()").replace(".", "").isdigit()
    return list(base) if is_reason and len(base) == 1 and base[0].is_sign(*EQUALITIES) else []


def _root(sign: Piece, following: Pieces) -> list[Piece]:
    r"""Return `\sqrt` and its argument. A pasted √ has lost its bar, so nothing but brackets says where it ends."""
    first, *rest = following
    is_number = first.kind == "number"
    if sign.text == "sqrt":
        is_clear = not is_number or len(first.text) == 1
    else:
        is_alone = not rest or rest[0].is_sign(*EQUALITIES, ",", ".")
        is_clear = first.kind == "group" or (is_alone and (is_number or first.kind == "letter"))
    if not is_clear:
        raise ExpressionError("it is not clear where this root ends: write \\sqrt{…}.", sign.position)
    is_held = sign.text == "√" and not first.is_braces
    return [replace(sign, text="sqrt"), braces([first], first.position) if is_held else first]
