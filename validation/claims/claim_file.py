"""Read a TOML claim file."""

import os
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from analytic import InvalidInput
from validation.claims import claim_encoding, toml_text
from validation.files import read_bytes
from validation.inert import shortened
from validation.models.spec import Claim, ClaimSet, Model
from validation.run_defaults import FORMAT
from validation.spelling import suggest

LARGEST_FILE = 1_000_000
_GOES_WITH = {
    **dict.fromkeys(("cdf", "survival"), ("cdf", "survival")),
    **dict.fromkeys(("pdf", "pmf"), ("pdf", "pmf", "cdf", "survival")),
    **dict.fromkeys(("parameter", "parameters"), ("parameter", "parameters")),
    "censoring": ("stop_time", "stop_failures", "censoring_pdf", "censoring_survival"),
    "censoring_pdf": ("censoring_survival",),
}


def load_claims(path: str | os.PathLike[str]) -> ClaimSet:
    return read_claims(path)[0]


def read_claims(path: str | os.PathLike[str]) -> tuple[ClaimSet, tuple[str, ...]]:
    """The claims, and notes on anything that was assumed in reading them."""
    text, notes = claim_encoding.to_text(read_bytes(path, LARGEST_FILE))
    return _claim_set(_plain(toml_text.parse(text))), notes


def _claim_set(document: dict[str, Any]) -> ClaimSet:
    _table(
        document, "The file", ("format", "title", "model", "constants", "define", "claim", "models"), ("model", "claim")
    )
    if document.get("format", FORMAT) != FORMAT:
        raise InvalidInput(
            f"The file has format {document['format']!r}; this release reads {FORMAT}. Upgrade bayescheck."
        )
    if not isinstance(document["claim"], list):
        raise InvalidInput("Start each claim with [[claim]], in double brackets.")
    claims = []
    for number, stated in enumerate(document["claim"], 1):
        label = str(stated.get("label", f"Claim {number}")) if isinstance(stated, dict) else f"Claim {number}"
        keys: dict[str, Any] = {**_table(stated, f"Claim {label!r}", _keys(Claim)), "label": label}
        claims.append(Claim(**keys))
    model = _table(document["model"], "[model]", _keys(Model))
    for either in (("parameter", "parameters"), ("pdf", "pmf")):
        if not model.keys() & set(either):
            raise InvalidInput(f"[model] has no {either[0]}: add it. `bayescheck new` writes an example.")
    return ClaimSet(
        title=str(document.get("title", "")),
        model=Model(**model),
        models={
            name: _variant(model, one, name) for name, one in _table(document.get("models", {}), "[models]").items()
        },
        constants=_table(document.get("constants", {}), "[constants]"),
        define=_table(document.get("define", {}), "[define]"),
        claims=claims,
    )


def _variant(model: dict[str, Any], stated: object, name: str) -> Model:
    """[model], with the keys that are given again replaced. What went with a replaced key goes too."""
    changes = _table(stated, f"[models.{shortened(name, 80)}]", _keys(Model))
    dropped = {key for changed in changes for key in _GOES_WITH.get(changed, ())}
    if "parameters" in changes or ("parameter" in changes and "parameters" in model):
        dropped |= {"parameter_range", "censoring_pdf", "censoring_survival"}
    return Model(**{key: value for key, value in model.items() if key not in dropped} | changes)


def _plain(value: Any, key: str = "", depth: int = 0) -> Any:
    """With pasted minus signs and hard spaces as typed ones, except in prose, which is kept as given."""
    if depth > toml_text.DEEPEST:
        raise InvalidInput(toml_text.TOO_DEEP)
    if isinstance(value, dict):
        return {_plain(name): _plain(item, name, depth + 1) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, key, depth + 1) for item in value]
    if isinstance(value, str) and key not in ("title", "label", "note", "about"):
        return value.replace("−", "-").replace("\xa0", " ")
    return value


def _keys(stated: Any) -> list[str]:
    return [field.name for field in fields(stated)]


def _table(
    value: Any, where: str, known: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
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
    return value
