"""From the text of LaTeX to a flat list of pieces. Only the layout that is listed here is dropped."""

import re
from collections.abc import Iterator
from dataclasses import replace

from validation.expressions import characters
from validation.expressions.characters import FRACTION, GREEK, LOWERED, RAISED, SPACE
from validation.expressions.latex.pieces import FAR, QUAD, THIN, WIDE, Piece
from validation.expressions.tokens import ExpressionError, TwoReadings
from validation.expressions.tree import FUNCTIONS

_SIGNS = {
    **{sign: sign for sign in "+-*/^_,;:!|=<>.'"},
    **characters.OPERATORS,
    **{rf"\{name}": "*" for name in ("cdot", "times", "ast", "star", "centerdot", "bullet", "cdotp")},
    **dict.fromkeys((r"\div", r"\slash", r"\diagup"), "/"),
    **dict.fromkeys((r"\mid", r"\vert", "∣"), "|"),
    **dict.fromkeys((r"\equiv", r"\coloneqq", r"\triangleq", ":=", "≡"), "="),
    **dict.fromkeys((r"\propto", r"\varpropto", "∝"), "∝"),
    **dict.fromkeys((r"\approx", r"\simeq", r"\cong", r"\doteq", "≈", "≃"), "≈"),
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant", r"\leqq", "≤", "⩽", "<="), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant", r"\geqq", "≥", "⩾", ">="), ">="),
    **dict.fromkeys((r"\ne", r"\neq", "≠"), "!="),
    **dict.fromkeys((r"\dots", r"\ldots", r"\cdots", r"\dotsc", r"\dotsb", "…"), "…"),
    **dict.fromkeys((r"\prime", "′", "’"), "'"),
}
_SIGNS |= {r"\lt": "<", r"\gt": ">", r"\colon": ":", r"\pm": "±", r"\mp": "±", "±": "±", r"\cr": "\\\\"}
_DOTS = (*"·⋅∙•", r"\cdot", r"\cdotp", r"\centerdot", r"\bullet")
_COMMANDS = {"∑": "sum", "∏": "prod", "∫": "int", "√": "√", "ℓ": "ell", "∞": "infty", "∂": "partial"}
_SYNONYMS = {"dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "nicefrac": "frac", "sfrac": "frac"}
_SYNONYMS |= {"dbinom": "binom", "tbinom": "binom", "widehat": "hat", "widetilde": "tilde", "overline": "bar"}
_SYNONYMS |= {"dsum": "sum", "tsum": "sum", "dprod": "prod", "tprod": "prod", "dint": "int", "intop": "int"}
_OPENING = {"(": "(", "[": "[", "{": "{", r"\{": r"\{", r"\lbrace": r"\{", r"\lbrack": "[", r"\lvert": "|"}
_CLOSING = {")": "(", "]": "[", "}": "{", r"\}": r"\{", r"\rbrace": r"\{", r"\rbrack": "[", r"\rvert": "|"}
_GAPS = {r"\quad": QUAD, "\u2003": QUAD, "&&": QUAD, "&": THIN, r"\!": 1}
_GAPS |= dict.fromkeys((r"\qquad", r"\hfill", r"\eqno", r"\#", "#"), FAR)
_GAPS |= dict.fromkeys((r"\,", r"\;", r"\:", r"\>", "\\ ", "\\\n", "~", r"\enspace", r"\thinspace", r"\space"), THIN)
_POINTS = {"pt": 1, "mu": 0.55, "mm": 2.85, "ex": 4.3, "em": 10, "cm": 28.5, "in": 72}
_LENGTH = rf"(-?(?:[0-9]{{1,4}}\.?[0-9]*|\.[0-9]+))\s*({'|'.join(_POINTS)})"
_IDLE = "displaystyle textstyle scriptstyle nolimits nonumber notag allowbreak mathop mathbin mathstrut boxed"
_IDLE += " ensuremath small footnotesize scriptsize normalsize large Large it bf sf mathit mathbf boldsymbol bm pmb"
_IDLE += " mathsf mathnormal lefteqn mathopen mathclose"
_STYLES = {"mathcal": "SCRIPT", "mathscr": "SCRIPT", "cal": "SCRIPT", "mathbb": "DOUBLE-STRUCK"}
_MATH_FONTS = ("mathrm", "mathtt")
_SIZE = r"\\(?:left|right|middle|[bB]igg?[lrm]?)(?![a-zA-Z])"
_PLAIN_ARGUMENT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_STACK = "p?matrix|smallmatrix|aligned|gathered"
_TOKEN = re.compile(
    rf"(?P<space>(?:(?!\u2003){SPACE})+|%[^\n]*\n)"
    rf"|(?P<idle>\\(?:{_IDLE.replace(' ', '|')})(?![a-zA-Z])"
    rf"|\\(?:label|tag\*?|vphantom|vspace\*?|color|textcolor)\s*{_PLAIN_ARGUMENT}"
    r"|\\(?:begin|end)\s*\{(?:equation|align|eqnarray|gather|multline|multlined|split|displaymath"
    r"|math|flalign|dmath)\*?\}|(?<=\\cfrac)\[[lr]\])"
    rf"|(?P<begin>\\begin\s*\{{(?:(?:{_STACK})\}}|array\}}\s*\{{(?:[lcr @*]|\{{[0-9lcr]*\}})*\}}))"
    rf"|(?P<end>\\end\s*\{{(?:{_STACK}|array)\}})"
    r"|(?P<slash>\\mathord\s*\{\s*\\left/.*?\\kern-\\nulldelimiterspace\s*\})"  # MathType's
    rf"|(?P<wide>\\(?:hspace\*?|h?phantom)\s*{_PLAIN_ARGUMENT}|\{{\\kern\s*{_LENGTH}\}})"
    rf"|(?P<newline>\\\\\*?(?:\[\s*{_LENGTH}\s*\])?)"
    rf"|(?P<size>{_SIZE})\s*(?:\{{\s*(?P<braced>[][()|/]|\\[{{}}])\s*\}}|(?P<nothing>\.)|(?P<bar>\||\\vert(?![a-zA-Z])))?"
    rf"|\\(?P<style>{'|'.join(_STYLES)})(?![a-zA-Z])\s*(?P<styled>\{{\s*[a-zA-Z]\s*\}}|[a-zA-Z])"
    r"|\\(?P<font>mathrm|text|textrm|textnormal|textit|textbf|emph|mbox|hbox|operatorname\*?|texttt|mathtt|func|limfunc)(?![a-zA-Z])\s*"
    r"(?:\{(?P<words>(?:[^{}\\]|\\[_ ,;a-zA-Z])*)\})?"
    r"|\\rm(?![a-zA-Z])\s*(?P<roman>[a-zA-Z]*)"
    rf"|(?P<fraction>{FRACTION}|[0-9]{{2,}}⁄(?=[0-9]))"
    r"|(?P<dots>\.(?:\s*\.)+)"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)"
    rf"|(?P<script>[{RAISED}]+|[{LOWERED}]+)"
    rf"|(?P<other>\\[a-zA-Z]+|\\.|[:<>]=|&&|[^\W\d_][{''.join(characters.ACCENTS)}]*|.)",
    re.DOTALL,
)
_LINKS = re.compile(r"\b(for|if|where|when|with|and|or|otherwise|provided|all)\b", re.IGNORECASE)


def scanned(text: str, start: int, end: int) -> Iterator[Piece]:
    """Yield the pieces of that stretch of the text, each with the gap before it. Brackets are not yet matched."""
    gap, tabbed = 0, False
    for match in _TOKEN.finditer(text, start, end):
        if match["space"] or match["idle"] or match["nothing"]:
            gap = max(gap, 1)
        elif match["wide"] or match[0] in _GAPS:
            gap += _GAPS.get(match[0]) or _width(match[0])
            tabbed |= match[0].startswith("&")
        else:
            for piece in _meant_by(match):
                yield replace(piece, gap=gap + piece.gap, tabbed=tabbed)
                gap, tabbed = 0, False


def _width(space: str) -> int:
    r"""Return the gap that an `\hspace` or the like leaves. A quad is ten points."""
    length = re.search(_LENGTH, space)
    return max(round(float(length[1]) * _POINTS[length[2]] * QUAD / 10), 1) if length else WIDE


def _meant_by(match: re.Match[str]) -> Iterator[Piece]:
    at = match.start()
    if match["size"]:
        side = (
            "open" if re.search("left|gl$", match["size"]) else "close" if re.search("right|gr$", match["size"]) else ""
        )
        if match["bar"] and side:
            yield Piece("open" if side == "open" else "close", "|", at)
        elif delimiter := match["bar"] or match["braced"]:
            yield from _single(delimiter, at)
    elif match["style"]:
        yield Piece("letter", match["styled"].strip("{}").strip(), at, gap=1, style=_STYLES[match["style"]])
    elif match["font"] or match["roman"] is not None:
        is_text = bool(match["font"]) and match["font"] not in _MATH_FONTS
        words = match["words"] or match["roman"] or ""
        yield from _upright(words, match.start("words") if match["words"] else at, is_text)
    elif match["begin"]:
        is_matrix = re.search(r"matrix|\{[^lr{]*c[^lr]*\}$", match[0])  # a broken formula is not centred
        yield from [Piece("open", "(", at)] * ("pmatrix" in match[0])
        yield Piece("open", "rows", at, style="matrix" if is_matrix else "")
    elif match["end"]:
        yield Piece("close", "rows", at)
        yield from [Piece("close", "(", at)] * ("pmatrix" in match[0])
    elif match["slash"]:
        yield Piece("command", "over", at)
    elif match["newline"]:
        yield Piece("sign", "\\\\", at)
    elif match["dots"]:
        yield Piece("sign", "…", at, gap=WIDE if match[0].count(".") > 3 else 0)  # more than three are a leader
    elif match["number"]:
        yield Piece("number", match[0], at)
    elif match["fraction"]:
        yield from _fraction(match[0], at)
    elif match["script"]:
        if match[0] in tuple("³⁴ⁿ") and match.string.startswith("√", match.end()):
            raise TwoReadings("a power", "the degree of the root", "Write ^{…}, or \\sqrt[…]{…}.", at)
        flat = " " * at + characters.on_the_line(match[0])
        yield from (Piece("sign", "^" if match[0][0] in RAISED else "_", at), Piece("open", "{", at))
        yield from (*scanned(flat, at, len(flat)), Piece("close", "{", at))
    else:
        yield from _single(match[0], at)


def _fraction(typed: str, at: int) -> Iterator[Piece]:
    if typed.endswith("⁄"):  # a PDF gives 11⁄2 for 1½
        raise TwoReadings("a fraction", "a mixed number", "Write it with \\frac.", at)
    whole, above, below = characters.fraction_parts(typed)
    latex = rf"\frac{{{above}}}{{{below}}}"
    latex = f"({whole}+{latex})" if whole else latex
    return (replace(one, position=at, style="vulgar") for one in scanned(latex, 0, len(latex)))


def _upright(words: str, at: int, is_text: bool) -> Iterator[Piece]:
    """Yield what upright letters stand for: a name, symbols that only happen to be upright, or else prose."""
    bare = re.sub(r"\\[ ,;]|~", " ", words).replace(r"\_", "_").strip()
    runs = re.findall(r"[^\W\d_]+(?:[ .]+[^\W\d_]+)*", re.sub(r"\\[a-zA-Z]+", ",", bare))
    are_symbols = all(len(run) == 1 or run in (*FUNCTIONS, "ln") or re.fullmatch("d[a-z]", run) for run in runs)
    are_symbols &= bare != "x" or words == "x"  # between spaces it is typed for ×
    is_name = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]+", bare) and not re.fullmatch("d[a-z]", bare)
    if _LINKS.search(bare) or (is_text and not (is_name or are_symbols)):
        yield Piece("prose", bare, at)
    elif is_name:
        yield Piece("word", bare, at)
    else:
        yield from (replace(one, upright=True) for one in scanned(" " * at + words, at, at + len(words)))


def _single(typed: str, at: int) -> Iterator[Piece]:
    if typed in _SIGNS:
        yield Piece("sign", _SIGNS[typed], at, style="dot" if typed in _DOTS else "")
    elif typed in _OPENING or typed in _CLOSING:
        yield Piece("open", _OPENING[typed], at) if typed in _OPENING else Piece("close", _CLOSING[typed], at)
    elif typed in _COMMANDS or typed.startswith("\\"):
        name = _COMMANDS.get(typed, typed[1:])
        yield Piece("letter", name, at) if name in GREEK.values() else Piece("command", _SYNONYMS.get(name, name), at)
    elif characters.is_letter(typed[0]):
        letter, accents, _ = characters.name_parts(typed)
        yield from (Piece("command", accent, at) for accent in reversed(accents))
        yield Piece("letter", letter, at, style=characters.style_of(typed[0]))
    else:
        raise ExpressionError(f"{characters.described(typed[0])} is not understood: write it in LaTeX's commands.", at)
