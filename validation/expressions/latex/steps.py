r"""The middle members of a chain that define a quantity in the paper's own notation, such as `1 - F(t)`.

One may be dropped only if it is surely a single expression. If an equation ended within it and another began, the last
member would belong to some other left-hand side.
"""

from validation.expressions.latex import titles
from validation.expressions.latex.pieces import ACCENTS, WIDE, Piece, Pieces, unbroken
from validation.expressions.tree import FUNCTIONS
from validation.expressions.vocabulary import Vocabulary

_COMMANDS = (*FUNCTIONS, *ACCENTS, "ln", "frac", "int", "partial", "infty", "Pr", "arg", "lim", "limits", "underline")
_SIGNS = ("+", "-", "*", "/", "^", "_", "'", "!")
_JOINING = ("+", "-", "*", "/")


def is_definition(step: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether it is one expression, with a function of the paper's own in it."""
    return _is_one_expression(step) and titles.has_a_function(step, vocabulary)


def _is_one_expression(pieces: Pieces) -> bool:
    before = Piece("sign", "+", 0)
    for piece in unbroken(pieces):
        if piece.gap >= WIDE and not before.is_sign(*_JOINING) and not piece.is_sign("+", "*", "/"):
            return False
        is_known = piece.kind in ("letter", "number", "group") or piece.is_sign(*_SIGNS) or piece.is_command(*_COMMANDS)
        is_bare = piece.is_braces and not before.is_sign("^", "_") and before.kind != "command" and not before.is_braces
        if not (is_known or titles.is_known_word(piece)) or (is_bare and not _is_one_expression(piece.inside)):
            return False
        before = piece
    return True
