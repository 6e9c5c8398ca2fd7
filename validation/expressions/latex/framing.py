"""What stands after a formula in a manuscript: conditions, a number and a full stop. Only the listed forms are cut."""

import re
from itertools import pairwise

from validation.expressions.latex import side_conditions
from validation.expressions.latex.pieces import (
    COMPARISONS,
    EQUALITIES,
    QUAD,
    THIN,
    WIDE,
    Piece,
    Pieces,
    spelled,
    split,
)
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import FUNCTIONS
from validation.expressions.vocabulary import Vocabulary

_RELATIONS = (*COMPARISONS, *EQUALITIES)
_NUMERAL = re.compile(r"[1-9][0-9]*(\.[0-9]+)*")
_LABEL = re.compile(r"[A-Z]?\.?[0-9][0-9.]*(-[0-9]+)?[a-z]?(prime)?")
_FUNCTION_LETTERS = ("Gamma", "psi", "Psi", "Phi", "W")
_CONDITION = (
    "a condition or a remark follows the formula. Delete it from here on; if it limits where the formula holds, "
    "say so in the claim's `when` or in the model's ranges."
)


def sides(pieces: Pieces, vocabulary: Vocabulary) -> list[list[Piece]]:
    """Return the members of an equation, or the one of a bare formula."""
    pieces = trimmed(pieces)
    if pieces and pieces[0].is_braces and any(one.is_sign(*EQUALITIES) for one in pieces[0].inside):  # \lefteqn
        pieces = [*pieces[0].inside, *pieces[1:]]
    cut = _start_of_remarks(pieces)
    if cut < len(pieces) and not side_conditions.are_met(pieces[cut:], vocabulary):
        raise ExpressionError(_CONDITION, pieces[cut].position)
    if name := _name_before_a_list(pieces, cut):
        remedy = "Delete the conditions."
        raise TwoReadings(f"times {name.text}", f"a condition on {name.text}", remedy, name.position)
    formula = trimmed(pieces[:cut])
    if sign := next((one for one in formula if one.is_sign(*COMPARISONS)), None):
        problem = "this is an inequality. Give its smaller side as formula, and its larger side as below."
        raise ExpressionError(problem, sign.position)
    parts = [trimmed(part) for part in split(formula, *EQUALITIES)]
    if mark := _possible_mark(parts[-1]):
        remedy = "Delete it if it is a number. If it is part of the formula, join it with a sign and no brackets."
        raise TwoReadings(f"times {spelled([mark])}", "the equation's number", remedy, mark.position)
    return [part for part in parts[:-1] if part] + parts[-1:]


def _name_before_a_list(pieces: Pieces, cut: int) -> Piece | None:
    r"""The a of `f \; a, b > 0`, which is not set far enough apart to be sure."""
    if cut + 1 < len(pieces) and pieces[cut].kind == "letter" and not pieces[cut - 1].is_sign(",", ";"):
        is_listed = not any(one.is_sign(*_RELATIONS) for one in split(pieces[cut:], ",")[0])
        return pieces[cut] if is_listed and pieces[cut].gap < QUAD else None
    if cut + 1 >= len(pieces) or not pieces[cut].is_sign(",") or pieces[cut + 1].gap >= WIDE:
        return None
    at = cut - 3 if cut > 2 and pieces[cut - 2].is_sign("_") else cut - 1
    if at < 1 or pieces[at].kind != "letter":
        return None
    is_apart = pieces[at].gap >= THIN and pieces[at - 1].ends_a_factor
    return pieces[at] if is_apart or pieces[at - 1].is_sign("\\\\") else None


def _possible_mark(formula: Pieces) -> Piece | None:
    """Return the last piece if it may be the equation's number, in a form that is not sure enough to be cut."""
    if len(formula) < 2:
        return None
    *_, before, last = formula
    while last.is_braces and len(last.inside) == 1:
        last = last.inside[0]
    gap = max(formula[-1].gap, before.gap if before.is_sign("-") and before.gap >= WIDE else 0)
    if before.is_sign(".") and last.kind == "number":  # a footnote's mark
        return last
    if not last.is_bracket:
        is_lone_number = last.kind == "number" and before.kind != "number"
        is_apart = (is_lone_number and gap >= THIN) or (last.kind == "letter" and gap >= WIDE)
        return last if is_apart and before.ends_a_factor else None
    label = spelled(last.inside)
    if _LABEL.fullmatch(label):
        is_plain = label.replace(".", "").replace("-", "" if gap else "-").isdigit()
        is_argument = gap < THIN and _takes_an_argument(formula[:-1])
        return last if not is_argument and (gap >= THIN or (is_plain and not label.startswith("0"))) else None
    is_apart = (gap >= WIDE or (last.upright and len(label) == 1)) and before.ends_a_factor
    return last if is_apart and label.isalnum() else None


def _takes_an_argument(pieces: Pieces) -> bool:
    r"""Tell whether they end in something that a bracket belongs to: a function's name, `\frac{a}` or a `^`."""
    if len(pieces) > 1 and pieces[-2].is_command("frac", "binom"):
        return True
    while len(pieces) > 2 and (pieces[-1].is_sign("'") or pieces[-2].is_sign("^", "_")):
        pieces = pieces[: -1 if pieces[-1].is_sign("'") else -2]
    last = pieces[-1]
    is_spelled_out = spelled(pieces[-3:]).endswith(("ln", *FUNCTIONS))
    return last.kind == "command" or last.is_sign("^", "_") or last.text in _FUNCTION_LETTERS or is_spelled_out


def trimmed(pieces: Pieces) -> list[Piece]:
    """Return them without final punctuation, line breaks, an equation's number, or braces around it all."""
    left = list(pieces)
    while left:
        if left[-1].is_sign(".", ",", ";", "\\\\"):
            left.pop()
        elif count := _length_of_the_number(left):
            del left[-count:]
        elif len(left) == 1 and left[0].is_braces:
            left = list(left[0].inside)
        else:
            break
    return left


def _length_of_the_number(pieces: Pieces) -> int:
    """Return how many of the last pieces are surely an equation's number, with the dots or dashes that lead to it."""
    *rest, number = pieces
    if not (rest and number.is_bracket and number.text == "(" and _NUMERAL.fullmatch(spelled(number.inside))):
        return 0
    leader: list[Piece] = []
    while len(rest) > 1 and rest[-1].is_sign("…", "-"):
        leader.insert(0, rest.pop())
    before = rest[-1]
    is_punctuated = before.is_sign(",", ";") or (before.is_sign(".") and bool(leader or number.gap))
    if not leader:
        is_apart = number.gap >= QUAD and before.ends_a_factor
    elif leader[0].is_sign("-"):
        is_apart = len(leader) > 2 and before.ends_a_factor
    else:  # n(n - 1)…(1) is a product, and so may be any two factors before the dots
        member = split(rest, *EQUALITIES)[-1]
        is_one_fraction = len(member) == 3 and member[0].is_command("frac")
        is_set_off = leader[0].gap >= WIDE or number.gap >= QUAD or len(leader) > 1 or is_one_fraction
        is_apart = is_set_off and before.ends_a_factor
    return len(leader) + 1 if is_apart or (is_punctuated and spelled(leader) != "-") else 0


def _start_of_remarks(pieces: Pieces) -> int:
    marks = (index for index, one in enumerate(pieces) if (index and one.kind == "prose") or one.is_sign(",", ";"))
    end = next(marks, len(pieces))
    relations = [index for index, one in enumerate(pieces) if one.is_sign(*_RELATIONS) or one.is_command("in")]
    last = max((index for index in relations if index < end), default=0)
    # In "f \quad a, b > 0" the relation comes after the comma.
    last = end if relations and relations[-1] > end and _is_a_name_apart(pieces[:end]) else last
    for index, (before, piece) in enumerate(pairwise(pieces[:last]), 1):
        if before.is_sign("\\\\"):
            before = pieces[max(index - 2, 0)]
        elif piece.gap < WIDE:
            continue
        if before.ends_a_factor and piece.kind != "sign" and _is_short_side(pieces[index:last]):
            return index
    return end


def _is_a_name_apart(pieces: Pieces) -> bool:
    return bool(pieces) and pieces[-1].kind == "letter" and pieces[-1].gap >= WIDE


def _is_short_side(pieces: Pieces) -> bool:
    """Whether it starts as a condition or a further equation does, and not as more terms of the formula."""
    return not any(one.is_sign("+", "*", "/") for one in split(pieces, *_RELATIONS)[0])
