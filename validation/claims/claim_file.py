"""Read a TOML claim file."""

import codecs
import os
import re
import tomllib
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from analytic import InvalidInput
from validation.files import read_bytes
from validation.models.spec import Claim, ClaimSet, Model
from validation.run_defaults import FORMAT
from validation.spelling import suggest

LARGEST_FILE = 1_000_000

# TOML wants quotes around a key such as λ, which nobody would think to type.
_BARE_GREEK_KEY = re.compile(r"^(\s*)((?=\w*[^\x00-\x7f])\w+)(\s*=)", re.MULTILINE)


def load_claims(path: str | os.PathLike[str]) -> ClaimSet:
    document = _parse(read_bytes(path, LARGEST_FILE))
    _table(document, "The file", ("format", "title", "model", "constants", "define", "claim"), ("model", "claim"))
    if document.get("format", FORMAT) != FORMAT:
        raise InvalidInput(
            f"The file has format {document['format']!r}; this release reads {FORMAT}. Upgrade bayescheck."
        )
    if not isinstance(document["claim"], list):
        raise InvalidInput("Start each claim with [[claim]], in double brackets.")
    claims = []
    for number, stated in enumerate(document["claim"], 1):
        label = str(stated.get("label", f"Claim {number}")) if isinstance(stated, dict) else f"Claim {number}"
        claims.append(Claim(**_table(stated, f"Claim {label!r}", _keys(Claim), ("quantity",)) | {"label": label}))
    return ClaimSet(
        title=str(document.get("title", "")),
        model=Model(**_table(document["model"], "[model]", _keys(Model), ("parameter", "pdf"))),
        constants=_table(document.get("constants", {}), "[constants]"),
        define=_table(document.get("define", {}), "[define]"),
        claims=claims,
    )


def _parse(raw: bytes) -> dict[str, Any]:
    try:
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        raise InvalidInput("The claim file is not UTF-8 text: save it again with the encoding UTF-8.") from None
    text = _BARE_GREEK_KEY.sub(r'\1"\2"\3', re.sub("\r\n?", "\n", text).replace("−", "-").replace("\xa0", " "))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip()[:100] if number else ""
        if re.search("[“”‘’]", line):
            advice = 'Use straight quotes ("), not typographic ones.'
        elif "\\" in line:
            advice = "Write plain text, not LaTeX."
        else:
            advice = 'Each line is key = value, once, and a formula goes in quotes: formula = "d / sum(x)".'
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InvalidInput(f"The claim file is not valid TOML: {cause}. {advice}\n  {line}".rstrip()) from None


def _keys(stated: Any) -> list[str]:
    return [field.name for field in fields(stated)]


def _table(
    value: Any, where: str, known: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InvalidInput(f"{where} must be a section of key = value lines; `bayescheck new` shows the layout.")
    for key in value:
        if known is not None and key not in known:
            raise InvalidInput(
                f"{where} has an unknown key {key!r}.{suggest(key, known)} Its keys are {', '.join(known)}."
            )
    for key in needed:
        if key not in value:
            raise InvalidInput(f"{where} has no {key}: add it. `bayescheck new` writes an example.")
    return value
