"""Turn a message that was written for the referee into words and mathematics for a paper's authors.

Messages are plain strings, and follow two conventions. An expression stands in backticks, and is typeset by parsing it.
Advice is a sentence, or a clause after a colon or semicolon, that starts with "if", "to" or a command. This fails
closed: a clause is kept only if it starts as a statement does, and shows none of our syntax. What stands in single
quotes is the paper's own text, such as a column's heading.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from functools import partial
from itertools import pairwise

from markupsafe import Markup, escape

from validation.expressions.parser import parse, parse_condition
from validation.expressions.tokens import ExpressionError
from validation.expressions.tree import Name, Node
from validation.inert import one_line
from validation.models.spec import Claim, Model
from validation.reports.mathml import LETTERS, typeset

LEFT_OUT = "A technical remark is left out here."

_KEYS = {one.name for one in (*fields(Claim), *fields(Model))} - {"level"}  # a formula may use the level
_SHORTENED = r"`[^`]{27,28} … [^`]{27,28}`"  # as `edits.quoted` gives a long expression
_IN_WORDS = {
    r"(?<=condition) `when`": "",
    r"`when`": "its stated condition",
    r"\bIf (the paper states) that condition, it (is too wide)": r"That condition \2, if \1 it",
    rf"\bthe (\w+) {_SHORTENED}(?= left out)": r"a long \1",
    _SHORTENED: "a long expression",
    r"^\[data\]": "The data",
    r"\bare not in \[table\.rows\]": "were not described",
    r"(?<=rounding): read": ", we read",
    r"(\d\.\d+ as )([^`]+?)(?= and \d|\.(?: |$))": r"\1`\2`",  # what a rounded constant was read as
    r"\byour (own )?data": "the data supplied",
    r"\bposterior_mean\b(?!\()": "posterior mean",
    r"\bsampling_mean\b(?!\()": "mean over repeated tests",
    r"\bx_range\b": "the range of x",
    r"\bmc_error\b": "the stated error",
    r"\bstop_failures\b": "a stop at a fixed failure",
}
_COMPOUND_NAME = r"\b[A-Za-z]\w*_\w+"
# Clauses that give the model's own names without backticks, and which of their words are such names.
_NAMES_WITHIN = {
    r"(?<=\d parameters: )[\w, ]+": r"\b(?!(?:and|the|of)\b|(?<=the )constants?\b)[A-Za-z]\w*",
    r"(?<=a distribution for x from )[^`]+?(?=\.(?: |$))": _COMPOUND_NAME,
    r"(?<=no MLE: the log-likelihood )[^`]+?(?=\.(?: |$))": _COMPOUND_NAME,
}
_VERBATIM = re.compile(r"`[^`]*`|(?<!\w)'[^']*'(?!\w)")
_ASIDE = re.compile(r" \([^()]*\)")
_CODE = re.compile(
    r"""[`*^"{] | [<>=!]= | --\w | \w\[ | \[[A-Za-z[] | [a-z]{2}\( | [a-z]:\w | \b[Yy]our?\b
    | \b[a-z]\w*_[a-z]\w{2,}\b (?!\ [=≤≥]\ )  # a key or a function, unless it is a constant with its value""",
    re.VERBOSE,
)
_ADVICE = re.compile(
    r""" .*(--\w|\ =\ ") | ( if | add | check | choose | compare | correct | do | draw | give | head | leave | list
    | look | move | pass | put | remove | return | run | say | set | split | state | take | to | try | use | write
    ) \s""",
    re.VERBOSE | re.IGNORECASE,
)
_STATEMENT = re.compile(
    r""" [^a-z] | (?-i:[A-Z]{2}) | (\w+\ ){1,2} (is|are|has|have|was|were|does|may|can|could|=)\s
    | ( [a-z]\d* | \w+(ed|ing|ly|[^s\W]s)  # a symbol; or a word with an ending, which a command never has
      | an | the | it | they | we | our | their | that | these | there | what | where | when | whether | which | so
      | at | in | on | of | for | with | without | by | from | under | over | inside | outside | between | about
      | no | not | none | neither | each | every | all | both | some | most | many | few | one | two | too | even
      | but | also | here | less | more | such | off | right | wrong | exact | rare | part | quadrature ) \b""",
    re.VERBOSE | re.IGNORECASE,
)
_SYMBOL = rf"\b(?:(?:{'|'.join(LETTERS)})(?:\d*|_\w+)|[A-Za-z]\d+|xc|xl)\b(?!-[a-z]| (?:function|distribution|prior)\b)"
_TYPESET = re.compile(
    rf"`(?P<tree>[^`]*)`|(?P<symbol>{_SYMBOL})|(?<![\w.])(?P<digits>\d+(?:\.\d+)?)e(?P<power>[-+]\d+)\b"
    r"|\[(?P<list>-?\d[^\]]*)\]|(?<![\w)])-(?=\d|inf\b)|\binf\b"
)


def for_authors(message: str | None) -> str:
    """Return the message without its advice, and without any clause that shows our syntax."""
    text = one_line(message or "")
    for ours, words in _IN_WORDS.items():
        text = re.sub(ours, words, text)
    for clause, name in _NAMES_WITHIN.items():
        text = re.sub(clause, partial(_with_names_marked, name), text)
    sentences = [_statement_of(one.strip()) for one in _split(text, r"(?<=[.!?])(?= )")]
    return " ".join(dict.fromkeys(filter(None, sentences)))


def _with_names_marked(name: str, clause: re.Match[str]) -> str:
    return re.sub(name, r"`\g<0>`", clause[0])


def _statement_of(sentence: str) -> str:
    sentence = _ASIDE.sub(lambda aside: aside[0] if _is_plain_aside(aside, sentence) else "", sentence)
    kept = ""
    for clause in _split(sentence, r"(?=[:;] )"):
        words = clause.lstrip(":; ")
        if not words or _ADVICE.match(_masked(words)):
            return kept and f"{kept}."
        if not (_STATEMENT.match(words) and is_plain(words)):
            return f"{kept}." if kept else LEFT_OUT  # a caveat must not vanish without a trace
        kept += clause
    return kept


def _is_plain_aside(aside: re.Match[str], sentence: str) -> bool:
    return _masked(sentence)[aside.start()] != " " or is_plain(aside[0])


def _masked(text: str) -> str:
    """Return the text with a filler of equal length for each expression and quotation."""
    return _VERBATIM.sub(lambda found: "0" * len(found[0]), text)


def _split(text: str, boundary: str) -> Iterator[str]:
    cuts = [0, *(found.start() for found in re.finditer(boundary, _masked(text))), len(text)]
    return (text[start:end] for start, end in pairwise(cuts))


def is_plain(text: str) -> bool:
    """Tell whether the text has only words, and expressions that can be typeset."""
    words = _masked(text)
    quoted = [one[1:-1] for one in _VERBATIM.findall(text) if one.startswith("`")]
    has_key = any("_" in word and word in _KEYS for word in re.findall(r"\w+", words))
    return not (has_key or _CODE.search(words)) and all(map(tree_of, quoted))


def tree_of(text: str) -> Node | None:
    """Return the expression or condition that the text spells, or None if it is neither."""
    for read in () if text in _KEYS else (parse, parse_condition):
        with suppress(ExpressionError):
            return read(text)
    return None


def in_print(text: object) -> Markup:
    """Return the text as HTML, with its expressions, symbols and numbers typeset. Nothing is left out."""
    line, pieces, done = one_line(text), [], 0
    for found in _TYPESET.finditer(line):
        pieces += [escape(line[done : found.start()]), _typeset(found)]
        done = found.end()
    return Markup("").join([*pieces, line[done:]])


def _typeset(found: re.Match[str]) -> Markup:
    if found["tree"] is not None:
        tree = tree_of(found["tree"])
        return Markup('<span class="expression">{}</span>').format(typeset(tree)) if tree else escape(found[0])
    if found["symbol"]:
        return typeset(Name(found["symbol"]))
    if found["digits"] and 0 < int(found["power"]) < 6:
        return escape(f"{float(found[0]):.12g}")
    if found["digits"]:
        factor = "" if found["digits"] == "1" else f"{found['digits']}×"
        return Markup("{}10<sup>{}</sup>").format(factor, str(int(found["power"])).replace("-", "−"))
    if found["list"]:
        return Markup("({})").format(in_print(found["list"]))
    return escape("∞" if found[0] == "inf" else "−")
