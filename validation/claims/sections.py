"""Check that a part of a claim file is a section with known keys."""

from collections.abc import Collection, Mapping
from typing import Any

from analytic import InvalidInput
from validation.inert import shortened
from validation.spelling import suggest


def section(
    value: object, where: str, known: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InvalidInput(f"{where} must be a section of key = value lines; `bayescheck new` shows the layout.")
    for key in value:
        if key == "above" and known and "below" in known:
            raise InvalidInput(f"{where} has no key above: exchange the two sides, and write below.")
        if known is not None and key not in known:
            raise InvalidInput(
                f"{where} has an unknown key {shortened(key, 80)!r}.{suggest(key, known)} "
                f"Its keys are {', '.join(known)}."
            )
    for key in needed:
        if key not in value:
            raise InvalidInput(f"{where} has no {key}: add it. `bayescheck new` writes an example.")
    return dict(value)
