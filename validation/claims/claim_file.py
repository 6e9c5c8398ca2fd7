"""Read a TOML claim file."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from analytic import InvalidInput
from validation.claims import claim_encoding, toml_text
from validation.claims.refusals import Refusals, RefusedClaim, RefusedModel
from validation.claims.sections import section
from validation.files import NamedFile, read_bytes
from validation.inert import shortened
from validation.models.spec import Claim, ClaimSet, Model
from validation.run_defaults import FORMAT

LARGEST_FILE = 1_000_000
_GOES_WITH = {
    **dict.fromkeys(("cdf", "survival"), ("cdf", "survival")),
    **dict.fromkeys(("pdf", "pmf"), ("pdf", "pmf", "cdf", "survival")),
    **dict.fromkeys(("parameter", "parameters"), ("parameter", "parameters")),
    "censoring": ("stop_time", "stop_failures", "censoring_pdf", "censoring_survival"),
    "censoring_pdf": ("censoring_survival",),
}


def load_claims(path: str | os.PathLike[str], *, keep_going: bool = False) -> ClaimSet:
    return read_claims(path, keep_going=keep_going)[0]


def read_claims(path: str | os.PathLike[str], *, keep_going: bool = False) -> tuple[ClaimSet, tuple[str, ...]]:
    """Return the claims, and notes on anything that was assumed in reading them.

    With `keep_going`, a claim or a further model whose keys cannot be read keeps its place, with its refusal.
    """
    document, notes = _document(path)
    return _claim_set(document, Path(path).parent, keep_going), notes


def read_model(path: str | os.PathLike[str]) -> ClaimSet:
    """The model with its constants and definitions. The file need hold no claim."""
    return _claim_set(_document(path)[0] | {"claim": []}, Path(path).parent)


def _document(path: str | os.PathLike[str]) -> tuple[dict[str, Any], tuple[str, ...]]:
    text, notes = claim_encoding.to_text(read_bytes(path, LARGEST_FILE))
    return _plain(toml_text.parse(text)), notes


def _claim_set(document: dict[str, Any], folder: Path, keep_going: bool = False) -> ClaimSet:
    sections = ("format", "title", "model", "constants", "define", "claim", "models", "data", "table")
    section(document, "The file", sections, ("model",) if "table" in document else ("model", "claim"))
    if document.get("format", FORMAT) != FORMAT:
        raise InvalidInput(
            f"The file has format {document['format']!r}; this release reads {FORMAT}. Upgrade bayescheck."
        )
    for kind in ("claim", "table"):
        if not isinstance(document.setdefault(kind, []), list):
            raise InvalidInput(f"Start each {kind} with [[{kind}]], in double brackets.")
    claims = [_claim(one, number, keep_going) for number, one in enumerate(document["claim"], 1)]
    try:
        model = _main_model(document["model"])
        variants, constants, define = (
            section(document.get(name, {}), f"[{name}]") for name in ("models", "constants", "define")
        )
    except InvalidInput as error:
        raise Refusals([str(error), *(one.refusal for one in claims if isinstance(one, RefusedClaim))]) from None
    return ClaimSet(
        title=str(document.get("title", "")),
        model=Model(**model),
        models={name: _variant(model, one, name, keep_going) for name, one in variants.items()},
        constants=constants,
        define=define,
        claims=claims,
        data=_beside(document.get("data"), folder),
        tables=[_beside(one, folder) for one in document["table"]],
    )


def _claim(stated: object, number: int, keep_going: bool) -> Claim:
    label = str(stated.get("label", f"Claim {number}")) if isinstance(stated, dict) else f"Claim {number}"
    try:
        keys: dict[str, Any] = {**section(stated, f"Claim {label!r}", _keys(Claim)), "label": label}
        return Claim(**keys)
    except InvalidInput as error:
        if not keep_going:
            raise
        return RefusedClaim(label=label, refusal=str(error))


def _main_model(stated: object) -> dict[str, Any]:
    model = section(stated, "[model]", _keys(Model))
    for either in (("parameter", "parameters"), ("pdf", "pmf")):
        if not model.keys() & set(either):
            raise InvalidInput(f"[model] has no {either[0]}: add it. `bayescheck new` writes an example.")
    return model


def _beside(stated: Any, folder: Path) -> Any:
    """Its file is sought beside the claim file, wherever the command is run. Its keys are checked when it is read."""
    if isinstance(stated, dict) and isinstance(stated.get("file"), str):
        return stated | {"file": NamedFile.beside(folder, stated["file"])}
    return stated


def _variant(model: dict[str, Any], stated: object, name: str, keep_going: bool) -> Model:
    """[model], with the keys that are given again replaced. What went with a replaced key goes too."""
    try:
        changes = section(stated, f"[models.{shortened(name, 80)}]", _keys(Model))
    except InvalidInput as error:
        if not keep_going:
            raise
        return RefusedModel(refusal=str(error))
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
    if isinstance(value, toml_text.Typed):
        return value.text if key == "printed" else float(value)
    if isinstance(value, str) and key not in ("title", "label", "note", "about", "file", "sheet"):
        return value.replace("−", "-").replace("\xa0", " ")
    return value


def _keys(stated: Any) -> list[str]:
    return [field.name for field in fields(stated)]
