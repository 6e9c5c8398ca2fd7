"""Conditions after a formula, such as ", x > 0, c ≠ 0". Those that are met anyway may be dropped."""

import operator
import re
from dataclasses import replace

from validation.expressions.latex import supports
from validation.expressions.latex.pieces import FAR, WIDE, Piece, Pieces, spelled, split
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

    def is_met(left: Pieces, sign: Piece, right: Pieces) -> bool:
        found = _BOUNDS.fullmatch(_text([*left, sign, *right]))
        is_known = found and found[3] in values and _is_met(values[found[3]], found)
        return bool(is_known) or supports.is_an_end(left, sign.text, right, vocabulary)

    if _opens_with_a_stray_name(remarks):
        return False
    left_over: list[str] = []
    for pieces in supports.without_its_counts(_clauses(remarks), vocabulary):
        members, signs = split(pieces, *_COMPARED), [one for one in pieces if one.is_sign(*_COMPARED)]
        is_shared = bool(left_over) and left_over[-1].isidentifier()
        if is_shared or not signs or not all(map(is_met, members, signs, members[1:])):
            left_over.append(_text(pieces))
    waiting: list[str] = []  # the a of "a, b > 0"
    for clause in filter(None, _COUNTING.sub(settled, ";".join(left_over)).split(";")):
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


def _text(clause: Pieces) -> str:
    return spelled([one for one in clause if not one.is_sign("_")])


def _clauses(remarks: Pieces) -> list[list[Piece]]:
    """Split them at marks and wide gaps. A clause gets a far gap if more than a comma stands before it."""
    clauses: list[list[Piece]] = [[]]
    is_parted = False
    for piece in remarks:
        is_apart = piece.gap >= WIDE and piece.kind != "sign" and clauses[-1] and clauses[-1][-1].kind != "sign"
        is_mark = piece.is_sign(",", ";", "\\\\") or piece.is_command("forall")
        is_mark |= piece.kind == "prose" and piece.text.strip(" ,;").lower() in _LINKS
        if is_apart or is_mark:
            clauses.append([])
        if not is_mark:
            clauses[-1].append(replace(piece, gap=FAR) if is_parted else piece)
        is_parted = is_mark and (is_parted or not piece.is_sign(","))
    return [clause for clause in clauses if clause]
