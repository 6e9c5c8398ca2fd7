"""The characters beyond ASCII that either syntax reads. Any other is refused.

Unicode's own normalisation is too generous for a formula, as it turns θⁿ into θn and ① into 1. So it is applied
only to characters whose kind is listed here.
"""

import re
import unicodedata
from itertools import chain

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "  # noqa: SIM905
        "phi chi psi omega".split(),
        strict=True,
    )
)
GREEK |= {letter.upper(): word.title() for letter, word in GREEK.items()}

OPERATORS = {**dict.fromkeys("−–—‐‑", "-"), **dict.fromkeys("×·⋅∙∗•", "*"), **dict.fromkeys("÷∕⁄", "/")}
ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
SPACE = r"[\s\u200b\ufeff\u2061\u2062]"
"""The last two are the invisible marks that Word puts after a function's name and between factors."""
FRACTION = r"(?:[0-9]+ ?)?[¼½¾⅐-⅞]"
"""Such as ½, or the mixed number 1½."""
_ACCENTED = re.compile(rf"(.|{'|'.join(GREEK.values())})([{''.join(ACCENTS)}]+)(_.*|[0-9]*)")
_SECOND_SHAPES = "ϑϕϵϱϰ"


def _scripts(kind: str) -> dict[str, str]:
    """Map each raised or lowered letter, digit, sign and bracket to the one on the line."""
    blocks = chain(range(0xB2, 0xBA), range(0x2B0, 0x2E5), range(0x1D2C, 0x1DC0), range(0x2070, 0x20A0), [0x2C7C])
    typed = (chr(code) for code in blocks if unicodedata.decomposition(chr(code)).startswith(kind))
    flat = {one: unicodedata.normalize("NFKC", one).translate(str.maketrans("ɑ−", "α-")) for one in typed}
    return {one: plain for one, plain in flat.items() if plain in GREEK or re.fullmatch(r"[-+()A-Za-z0-9]", plain)}


_RAISED, _LOWERED = _scripts("<super>"), _scripts("<sub>") | {"₌": "="}
RAISED, LOWERED = "".join(_RAISED), "".join(_LOWERED)
NAME = rf"[^\W\d_{RAISED}](?:[^\W{RAISED}]|[{''.join(ACCENTS)}])*"
_ON_THE_LINE = str.maketrans(_RAISED | _LOWERED)


def on_the_line(text: str) -> str:
    """Return the text with its raised and lowered characters as ordinary ones, each in its old place."""
    return text.translate(_ON_THE_LINE)


def is_letter(character: str) -> bool:
    """Tell whether it is a letter on the line: of any alphabet, in a mathematical font, or a second shape of one."""
    kind, *codes = unicodedata.decomposition(character).split() or [""]
    if kind in ("<font>", "<wide>"):
        return is_letter(chr(int(codes[0], 16)))
    is_itself = not kind.startswith("<") and unicodedata.category(character) in ("Lu", "Ll", "Lo")
    return is_itself or character in f"{_SECOND_SHAPES}µ"


def style_of(letter: str) -> str:
    """Return what sets a letter apart from its plain form, as with 𝒯 and ϕ. Bold and italics do not."""
    found = re.search("SCRIPT|DOUBLE-STRUCK|FRAKTUR|BLACK-LETTER|SYMBOL", unicodedata.name(letter, ""))
    return found[0] if found else ""


def name_parts(name: str) -> tuple[str, list[str], str]:
    """Split a name such as θ̂₁ into its stem, its accents and its subscript: theta, [hat] and 1."""
    on_line = name.rstrip(LOWERED)
    subscript = on_the_line(name[len(on_line) :])
    found = _ACCENTED.fullmatch(unicodedata.normalize("NFD", on_line))
    if not found:  # the accents of a word, such as irmã, are its spelling
        return _spelled_out(on_line), [], _spelled_out(subscript)
    stem, accents, ending = found.groups()
    return _spelled_out(stem), [ACCENTS[one] for one in accents], _spelled_out(ending.lstrip("_") + subscript)


def canonical(name: str) -> str:
    """Return the one spelling of a name, so that θ is theta, α₁ is alpha1 and θ̂ is theta_hat."""
    stem, accents, subscript = name_parts(name)
    is_lookalike = subscript and stem + subscript in GREEK.values()  # pᵢ is not π
    return "_".join(filter(None, [stem, *accents, subscript])) if accents or is_lookalike else stem + subscript


def words_in(text: str) -> set[str]:
    """Return all that may be a name in the text, without parsing it. Each raised letter is one."""
    return {canonical(word) for word in re.findall(NAME, text) + [_RAISED[one] for one in text if one in _RAISED]}


def fraction_parts(typed: str) -> tuple[str, str, str]:
    """Split a match of `FRACTION` into its whole number, which may be empty, its numerator and its denominator."""
    above, below = unicodedata.normalize("NFKC", typed[-1]).split("⁄")
    return typed[:-1].strip(), above, below


def described(character: str) -> str:
    """Return the character as a message shows it: with its code and name, if it could be taken for another."""
    if character.isascii():
        return repr(character)
    name = unicodedata.name(character, "unnamed").lower()
    return f"{character!r} (U+{ord(character):04X}, {name})"


def _spelled_out(letters: str) -> str:
    spelled = "".join(GREEK.get(letter, letter) for letter in unicodedata.normalize("NFKC", letters))
    return unicodedata.normalize("NFC", spelled)
