r"""The left-hand sides that only name a formula, and so may be dropped.

A *title* is one symbol with its accents, labels and arguments (`\hat\theta_{BS}`, `f(x; \alpha)`), an expectation or
the like (`E(\theta \mid x)`), a log-likelihood, or a derivative of one of these. Nothing else is: `2\hat\theta` and
`\ln\hat\theta` say something about the formula that would be lost with them.
"""

import re
from collections.abc import Collection

from validation.expressions.latex.pieces import ACCENTS, Piece, Pieces, contents, in_print, spelled, split, walk
from validation.expressions.tree import FUNCTIONS
from validation.expressions.vocabulary import Vocabulary

_OPERATORS = {"E", "P", "V", "var", "variance", "cov", "corr", "mse", "rmse", "bias", "se", "sd", "cv", "risk"}
_OPERATORS |= {"mean", "median", "mode", "prob", "mle", "eff", "pr", "br"}
"""These name a quantity whatever stands in their brackets. Words are in lower case here."""
_WORDS = {*_OPERATORS, "pdf", "cdf", "pmf", "mgf", "mttf", "mtbf", "mrl", "aic", "bic", "dic", "ll", "logl", "loglik"}
_WORDS |= {"prior", "posterior", "predictive", "density", "distribution", "function", "survival", "reliability"}
_WORDS |= {"hazard", "rate", "bayes", "estimate", "estimator", "loss", "error", "standard", "likelihood"}
_WORDS |= {"deviation", "skewness", "kurtosis", "entropy", "quantile", "lower", "upper", "probability"}
_OPENINGS = {"hence", "thus", "therefore", "so", "then", "where", "and", "with", "let", "rightarrow", "implies"}
_OF_AN_ESTIMATE = {*"RrLlIJB", "ell", "rho"}
"""The usual letters for the risk, loss, likelihood, information and bias, which may take an estimate as argument."""
_ALSO_FUNCTIONS = {*"fFgGhHSRLlpPmrqQ", "pi", "lambda", "mu"}
"""Where one of these is declared as a number, λ(t) is still a function and no product."""
_USUALLY_SQUARED = ("sigma", "tau", "chi", "s", "S", "R")
_NO_SYMBOLS = ("e", "Sigma")
"""With a script or a bracket, these are an exponential and a sum."""
_ANY_ACCENT = (*ACCENTS, "check", "breve", "dot", "ddot", "vec", "underline")


def is_title(side: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether a side of an equation is a title. It may open with a word such as "hence"."""
    side = in_print([one for one in side if not one.is_break])
    word, rest = _stem(side)
    if rest and word.lower().strip(" ,:") in _OPENINGS:
        side = in_print(rest)
    return _is_named(side, vocabulary) or is_log_likelihood(side, vocabulary) or _is_derivative(side, vocabulary)


def is_log_likelihood(side: Pieces, vocabulary: Vocabulary) -> bool:
    inner = _under_a_log(in_print(side))
    return bool(inner) and inner[0].text == "L" and _stem(inner)[0] == "L" and _is_named(inner, vocabulary)


def has_a_function(pieces: Pieces, vocabulary: Vocabulary) -> bool:
    """Tell whether a title with arguments, such as F(t), stands anywhere among them."""
    for end, piece in enumerate(pieces):
        if piece.is_bracket and end and pieces[end - 1].kind == "word":
            return True
        starts = range(max(end - 6, 0), end) if piece.is_bracket else ()  # a letter, two scripts and an accent
        if any(_is_named(pieces[start : end + 1], vocabulary) for start in starts):
            return True
    return any(has_a_function(one.inside, vocabulary) for one in pieces)


def is_known_word(piece: Piece) -> bool:
    """Tell whether it is an upright word that names a quantity or a function, and so is no prose."""
    return piece.kind == "word" and piece.text.lower() in (*_WORDS, *FUNCTIONS, "ln", "argmax", "argmin")


def _stem(pieces: Pieces) -> tuple[str, list[Piece]]:
    """Return the letter or the words that they start with, and the pieces after it."""
    count = next((place for place, one in enumerate(pieces) if one.kind != "letter" or len(one.text) > 1), len(pieces))
    if count:
        text = "".join(" " * (one.gap > 1) + one.text for one in pieces[:count]).strip()
        return text, list(pieces[count:])
    is_named = bool(pieces) and pieces[0].kind in ("letter", "word", "prose", "command")
    return (pieces[0].text, list(pieces[1:])) if is_named else ("", list(pieces))


def _symbol(pieces: Pieces, names: Collection[str]) -> tuple[str, str, list[Piece]]:
    """Return the stem of the symbol that they start with, its power, and what follows. With no symbol, no stem."""
    pieces = in_print(pieces)
    while len(pieces) > 1 and pieces[0].is_command(*_ANY_ACCENT):
        pieces = in_print(pieces[1:])
    stem, rest = _stem(pieces)
    is_letter = bool(pieces) and pieces[0].kind == "letter" and stem == pieces[0].text
    is_letter &= stem not in _NO_SYMBOLS or not rest or stem in names
    is_acronym = stem.isupper() and stem.isalpha() and (pieces[0].kind == "word" or not set(stem) & set(names))
    is_acronym &= not any(one.is_bracket for one in rest)  # LOG(p) is a function
    is_words = all(word in _WORDS for word in re.sub("squared? error", "error", stem.lower()).split())
    if not stem or not (is_letter or is_acronym or is_words or stem in names):
        return "", "", rest
    power = ""
    while rest and rest[0].is_sign("'", "^", "_"):
        count = 1 if rest[0].is_sign("'") else 2
        if len(rest) < count:
            return "", "", rest
        if rest[0].is_sign("^") and not _is_label(contents(rest[1]), names):
            power += spelled(rest[1:2])
        rest = rest[count:]
    return stem, power, rest


def _is_label(raised: Pieces, names: Collection[str]) -> bool:
    """Tell whether a superscript is no power: stars and primes, a step such as (k + 1), or a tag such as EB."""
    if all(one.is_sign("*", "'") for one in raised):
        return True
    if len(raised) == 1 and raised[0].is_bracket:
        return bool(re.fullmatch(r"\w+(\+1)?", spelled(raised[0].inside)))
    tag = spelled(raised)
    is_word = len(raised) == 1 and raised[0].kind == "word"
    return tag.isalpha() and (is_word or tag.isupper()) and tag not in names and not set(tag) <= set(names)


def _is_named(side: Pieces, vocabulary: Vocabulary) -> bool:
    names = vocabulary.names
    stem, power, rest = _symbol(side, names)
    is_square = power == "2" and stem not in names and (stem in _USUALLY_SQUARED or f"{stem}2" in names)
    is_quantile = power == "-1" and stem in ("F", "G")
    rest = in_print(rest)
    if not stem or (power and not (is_quantile if rest else is_square)):
        return False
    if len(rest) != 1 or not rest[0].is_bracket:
        return not rest
    is_number = stem in names and stem not in vocabulary.vectors
    if (stem in _OPERATORS or stem.lower() in _OPERATORS) and not is_number:
        return True
    before_the_bar = split(in_print(rest[0].inside), "|", ";")[0]
    arguments = [one for one in split(before_the_bar, ",") if one]
    is_product = is_number and len(side) == 2 and len(rest[0].inside) == 1 and stem not in vocabulary.defined
    if is_product and stem not in _ALSO_FUNCTIONS:
        return False
    is_of_an_estimate = bool(arguments) and any(one.is_command("hat", "tilde") for one in walk(arguments[0]))
    may_multiply = is_number and not (stem == "R" and stem in vocabulary.defined)  # a progressive test's removals
    if is_of_an_estimate and (may_multiply or stem not in _OF_AN_ESTIMATE):
        return False
    return all(_is_argument(one, names) for one in arguments)


def _is_argument(pieces: Pieces, names: Collection[str]) -> bool:
    """Tell whether it is a symbol, a number or dots, so that the function is not taken at some other point."""
    pieces = in_print(split(pieces, "=")[0])
    stem, power, rest = _symbol(pieces, names)
    if stem:
        return not rest and (not power or (power == "2" and stem in _USUALLY_SQUARED))
    if len(pieces) == 3 and pieces[0].is_command("underset"):  # a tilde below marks a vector
        return _is_argument(pieces[2:], names)
    return len(pieces) == 1 and (pieces[0].kind in ("number", "command") or pieces[0].is_sign("…"))


def _under_a_log(pieces: Pieces) -> list[Piece]:
    """Return what a natural logarithm at their start is taken of, or nothing."""
    for count in (1, 2, 3):  # a command, or its letters
        if spelled(pieces[:count]).lower() in ("ln", "log"):
            rest = in_print(pieces[count:])
            rest = in_print(rest[2:]) if spelled(rest[:2]) == "_e" else rest
            return in_print(rest[0].inside) if len(rest) == 1 and rest[0].is_bracket else rest
    return []


def _is_derivative(side: Pieces, vocabulary: Vocabulary) -> bool:
    halves = split(side, "/")
    if len(side) > 2 and side[0].is_command("frac"):
        above, below, after = in_print(contents(side[1])), in_print(contents(side[2])), side[3:]
    elif len(halves) == 2:
        above, below, after = in_print(halves[0]), in_print(halves[1]), []
    else:
        return False
    if not above or above[0].text not in ("partial", "d") or not _are_differentials(below, above[0].text, vocabulary):
        return False
    inside = above[3:] if above[1:2] and above[1].is_sign("^") else above[1:]
    if inside and after:
        return False
    subject = in_print(inside or after)
    subject = in_print(subject[0].inside) if len(subject) == 1 and subject[0].is_bracket else subject
    return _is_named(subject, vocabulary) or _is_named(_under_a_log(subject), vocabulary)


def _are_differentials(pieces: Pieces, mark: str, vocabulary: Vocabulary) -> bool:
    """Tell whether they are such as ∂α ∂β², where the mark is ∂ or d."""
    first, *variables = split([Piece("sign", ",", 0) if one.text == mark else one for one in pieces], ",")
    symbols = [_symbol(one, vocabulary.names) for one in variables]
    are_plain = all(stem and power in ("", "2", "3", "4") and not rest for stem, power, rest in symbols)
    return not first and bool(symbols) and are_plain
