r"""The middle members of a chain that define a quantity in the paper's own notation, such as `1 - F(t)`.

One may be dropped only if it is surely a single expression. If an equation ended within it and another began, the last
member would belong to some other left-hand side.
"""

from validation.expressions.latex import titles
from validation.expressions.latex.pieces import ACCENTS, THIN, WIDE, Piece, Pieces, unbroken
from validation.expressions.tree import FUNCTIONS
from validation.expressions.vocabulary import Vocabulary

_COMMANDS = (*FUNCTIONS, *ACCENTS, "ln", "frac", "int", "partial", "infty", "Pr", "arg", "lim", "limits", "underline")
_SIGNS = ("+", "-", "*", "/", "^", "_", "'", "!")
_JOINING = ("+", "-", "*", "/")


def is_definition(step: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether it is one expression, with a function of the paper's own in it."""
    return _is_one_expression(unbroken(step)) and titles.has_a_function(step, vocabulary)


def _is_one_expression(pieces: Pieces) -> bool:
    padded = [Piece("sign", "+", 0), *pieces, Piece("end", "", 0)]
    for before, piece, after in zip(padded, pieces, padded[2:], strict=False):
        is_joined = before.is_sign(*_JOINING) or piece.is_sign("+", "*", "/")
        may_end = before.is_bracket and piece.text not in ("d", "-")
        if piece.gap >= (THIN if may_end else WIDE) and not is_joined:
            return False
        is_known = piece.kind in ("letter", "number", "group") or piece.is_sign(*_SIGNS) or piece.is_command(*_COMMANDS)
        is_function = titles.is_known_word(piece) or (piece.kind == "word" and after.is_bracket)
        is_bare = piece.is_braces and not before.is_sign("^", "_") and before.kind != "command" and not before.is_braces
        if not (is_known or is_function) or (is_bare and not _is_one_expression(unbroken(piece.inside))):
            return False
    return True
