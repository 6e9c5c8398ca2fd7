"""Conditions after a formula, such as ", x > 0, c ≠ 0". Those that are met anyway may be dropped."""

import operator
import re

from validation.expressions.latex.pieces import WIDE, Piece, Pieces, spelled
from validation.expressions.vocabulary import Values, Vocabulary

_LINKS = ("for", "and", "for all", "where", "with")
_COMPARED = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "!=": operator.ne}
_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]+)?|infty)"
_SIGN = "<=|>=|!=|<|>"
_BOUNDS = re.compile(rf"(?:({_NUMBER})({_SIGN}))?([^\W\d]\w*)(?:({_SIGN})({_NUMBER}))?")
_COUNTING = re.compile(r"([^\W\d]\w*)=([0-9]+);(?:[0-9]+;)+…")


def are_met(remarks: Pieces, vocabulary: Vocabulary) -> bool:
    values = {name.replace("_", ""): one for name, one in vocabulary.values}
    values |= {f"{name}i": values[name] for name in vocabulary.ordered | {"x"} if name in values}

    def settled(found: re.Match[str]) -> str:
        one = values.get(found[1])
        is_met = one and one.are_listed and all(value >= int(found[2]) and value % 1 == 0 for value in one.extremes)
        return "" if is_met else found[0]

    if _opens_with_a_stray_name(remarks):
        return False
    waiting: list[str] = []  # the a of "a, b > 0"
    for clause in filter(None, _COUNTING.sub(settled, ";".join(_clauses(remarks))).split(";")):
        if not (found := _BOUNDS.fullmatch(clause)) or found[3] not in values:
            return False
        waiting.append(found[3])
        if found[2] or found[4]:
            if not all(_is_met(values[name], found) for name in waiting):
                return False
            waiting = []
    return not waiting


def _opens_with_a_stray_name(remarks: Pieces) -> bool:
    r"""Tell whether a first name is set apart from the list after it. In `a, \quad x > 0` it may be the last factor."""
    apart = next((place for place, one in enumerate(remarks) if place and one.gap >= WIDE), len(remarks))
    return remarks[0].kind == "letter" and not any(one.is_sign(*_COMPARED, "=") for one in remarks[:apart])


def _is_met(values: Values, bounds: re.Match[str]) -> bool:
    low, before, _, after, high = (part and part.replace("infty", "inf") for part in bounds.groups())
    return (values.are_listed or "!=" not in (before, after)) and all(
        (not before or _COMPARED[before](float(low), one)) and (not after or _COMPARED[after](one, float(high)))
        for one in values.extremes
    )


def _clauses(remarks: Pieces) -> list[str]:
    clauses: list[list[Piece]] = [[]]
    for piece in remarks:
        is_apart = piece.gap >= WIDE and piece.kind != "sign" and clauses[-1] and clauses[-1][-1].kind != "sign"
        is_mark = piece.is_sign(",", ";", "\\\\") or piece.is_command("forall")
        is_mark |= piece.kind == "prose" and piece.text.strip(" ,;").lower() in _LINKS
        if is_apart or is_mark:
            clauses.append([])
        if not (is_mark or piece.is_sign("_")):
            clauses[-1].append(piece)
    return [spelled(clause) for clause in clauses if clause]
