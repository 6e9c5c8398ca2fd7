"""Read a TOML claim file."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from analytic import InvalidInput
from validation.claims import claim_encoding, toml_text
from validation.claims.sections import section
from validation.files import read_bytes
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


def load_claims(path: str | os.PathLike[str]) -> ClaimSet:
    return read_claims(path)[0]


def read_claims(path: str | os.PathLike[str]) -> tuple[ClaimSet, tuple[str, ...]]:
    """The claims, and notes on anything that was assumed in reading them."""
    document, notes = _document(path)
    return _claim_set(document, Path(path).parent), notes


def read_model(path: str | os.PathLike[str]) -> ClaimSet:
    """The model with its constants and definitions. The file need hold no claim."""
    return _claim_set(_document(path)[0] | {"claim": []}, Path(path).parent)


def _document(path: str | os.PathLike[str]) -> tuple[dict[str, Any], tuple[str, ...]]:
    text, notes = claim_encoding.to_text(read_bytes(path, LARGEST_FILE))
    return _plain(toml_text.parse(text)), notes


def _claim_set(document: dict[str, Any], folder: Path) -> ClaimSet:
    sections = ("format", "title", "model", "constants", "define", "claim", "models", "data", "table")
    section(document, "The file", sections, ("model",) if "table" in document else ("model", "claim"))
    if document.get("format", FORMAT) != FORMAT:
        raise InvalidInput(
            f"The file has format {document['format']!r}; this release reads {FORMAT}. Upgrade bayescheck."
        )
    for kind in ("claim", "table"):
        if not isinstance(document.setdefault(kind, []), list):
            raise InvalidInput(f"Start each {kind} with [[{kind}]], in double brackets.")
    claims = []
    for number, stated in enumerate(document["claim"], 1):
        label = str(stated.get("label", f"Claim {number}")) if isinstance(stated, dict) else f"Claim {number}"
        keys: dict[str, Any] = {**section(stated, f"Claim {label!r}", _keys(Claim)), "label": label}
        claims.append(Claim(**keys))
    model = section(document["model"], "[model]", _keys(Model))
    for either in (("parameter", "parameters"), ("pdf", "pmf")):
        if not model.keys() & set(either):
            raise InvalidInput(f"[model] has no {either[0]}: add it. `bayescheck new` writes an example.")
    return ClaimSet(
        title=str(document.get("title", "")),
        model=Model(**model),
        models={
            name: _variant(model, one, name) for name, one in section(document.get("models", {}), "[models]").items()
        },
        constants=section(document.get("constants", {}), "[constants]"),
        define=section(document.get("define", {}), "[define]"),
        claims=claims,
        data=_beside(section(document["data"], "[data]"), folder) if "data" in document else None,
        tables=[_beside(section(one, "[[table]]"), folder) for one in document["table"]],
    )


def _beside(stated: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Its file is sought beside the claim file, wherever the command is run."""
    return stated | {"file": folder / stated["file"]} if isinstance(stated.get("file"), str) else stated


def _variant(model: dict[str, Any], stated: object, name: str) -> Model:
    """[model], with the keys that are given again replaced. What went with a replaced key goes too."""
    changes = section(stated, f"[models.{shortened(name, 80)}]", _keys(Model))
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
