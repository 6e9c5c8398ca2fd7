"""Which keys of a claim go together, and the claim that its `correction` makes."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from analytic import InvalidInput
from validation.claims.definitions import CRITERIA
from validation.expressions.latex.readings import relations_in
from validation.expressions.tokens import is_latex
from validation.models.functions import Function, accepted
from validation.models.spec import IMPACTS, Claim
from validation.spelling import suggest

KEYS = [field.name for field in fields(Claim)]
_KINDS = ("quantity", "equals", "below")
_ANYWHERE = (*_KINDS, "label", "when", "about", "model", "prior", "at", "correction", "note", "impact", "approximation")
_FOR_TESTS = ("everywhere", "rtol", "arguments")
_INTERVAL = ("lower", "upper"), ("level", "of")
# For each quantity, the keys that it needs and those that it may have.
QUANTITIES = {
    **dict.fromkeys(("mean", "variance", "sd", "median", "mode", "joint-mode", "mle"), (("formula",), ("of",))),
    "standard-error": (("formula",), ("of",)),
    **dict.fromkeys(CRITERIA, (("formula",), ())),
    "quantile": (("formula",), ("level", "of")),
    **dict.fromkeys(("posterior-pdf", "conditional-pdf"), (("formula",), ("of", "up_to"))),
    **dict.fromkeys(("estimate", "posterior-risk"), (("formula", "loss"), ("of",))),
    "predictive-pdf": (("formula",), ("up_to",)),
    "predictive-quantile": (("formula",), ("level",)),
    **dict.fromkeys(("equal-tailed", "hpd"), _INTERVAL),
    **dict.fromkeys(("mse", "bias"), (("formula", "estimator"), ("of",))),
    "risk": (("formula", "estimator", "loss"), ("of",)),
}
_RELATIONS = {"equals": (("formula",), ("up_to", "of")), "below": (("formula",), ("strictly",))}
_CHOICES = {
    "up_to": ("factor", "constant"),
    "impact": tuple(IMPACTS),
    "approximation": ("lindley", "tierney-kadane", "large-n"),
}


def require_keys(claim: Claim) -> None:
    given = [key for key in KEYS if getattr(claim, key) is not None]
    if of_numbers := [key for key in ("mc_error", "draws") if key in given]:
        raise InvalidInput(f"{of_numbers[0]} goes with a printed number: add printed, or remove it.")
    if len(kinds := [key for key in _KINDS if key in given]) != 1:
        raise InvalidInput(
            f"it has both {kinds[0]} and {kinds[1]}: keep one."
            if kinds
            else "it has no quantity: add one, or say what the formula equals or is below."
        )
    quantity = str(claim.quantity)
    if quantity == "wald":
        raise InvalidInput('wald is for printed numbers. For a formula, write equals = "mle(…) - z*standard_error(…)".')
    if quantity in ("marginal-pdf", "joint-pdf", "marginal", "joint"):
        raise InvalidInput('write quantity = "posterior-pdf": it is joint without `of`, and marginal with it.')
    if kinds == ["quantity"] and quantity not in QUANTITIES:
        raise InvalidInput(
            f"unknown quantity {quantity!r}.{suggest(quantity, QUANTITIES)} Choose from {', '.join(QUANTITIES)}; "
            "or define it, with equals in place of quantity."
        )
    what, (needed, optional) = (
        (f"quantity {quantity}", QUANTITIES[quantity]) if claim.quantity else (kinds[0], _RELATIONS[kinds[0]])
    )
    if missing := [key for key in needed if key not in given]:
        is_one_end = missing in (["lower"], ["upper"])
        one_sided = ' For a one-sided bound use quantity = "quantile", with level.' * is_one_end
        raise InvalidInput(f"{what} needs {' and '.join(missing)}: add it.{one_sided}")
    if extra := [key for key in given if key not in (*needed, *optional, *_ANYWHERE, *_FOR_TESTS)]:
        raise InvalidInput(f"{what} takes no {extra[0]}: remove it, or change the quantity.")
    if claim.equals is not None and claim.of is not None and claim.up_to is None:
        raise InvalidInput(
            "equals takes no of, unless it names the variable of up_to: remove it, or change the quantity."
        )
    if claim.approximation is not None and (claim.below is not None or claim.up_to):
        raise InvalidInput(f"{'up_to' if claim.up_to else 'below'} takes no approximation: remove one of them.")
    for key, choices in _CHOICES.items():
        if key in given and getattr(claim, key) not in choices:
            raise InvalidInput(f"{key} cannot be {str(getattr(claim, key))[:40]!r}: choose from {', '.join(choices)}.")
    _require_relation(claim)
    _require_test_keys(claim)
    if flags := [key for key in ("strictly", "everywhere") if not isinstance(getattr(claim, key), bool | None)]:
        raise InvalidInput(f"{flags[0]} is true or false, without quotes.")
    if texts := [key for key in ("about", "note", "model") if not isinstance(getattr(claim, key), str | None)]:
        raise InvalidInput(f"{texts[0]} is text: put it in quotes.")


def _require_test_keys(claim: Claim) -> None:
    if claim.rtol is not None and not (isinstance(claim.rtol, float) and 0 < claim.rtol < 1):
        raise InvalidInput("rtol is a relative error between 0 and 1, without quotes, such as 1e-5.")
    if claim.approximation == "large-n" and (claim.rtol is not None or claim.everywhere):
        raise InvalidInput("large-n is judged by how its error falls, so it takes neither rtol nor everywhere.")
    if claim.arguments is None:
        return
    if not (functions := _functions(claim)):
        raise InvalidInput("arguments goes with a Python function, and this claim has none: remove it.")
    if not isinstance(claim.arguments, Mapping):
        raise InvalidInput('arguments says what each argument receives, as in {"x": "y", "shape": "alpha"}.')
    taken = {name for function in functions for name in accepted(function, claim.arguments)}
    if idle := [name for name in claim.arguments if name not in taken]:
        raise InvalidInput(f"arguments names {str(idle[0])[:40]!r}, but the function has no such argument.")


def _require_relation(claim: Claim) -> None:
    """A pasted ∝ or ≈ is dropped with the left-hand side, so the claim must say what it said."""
    pasted = {
        sign for one in (claim.formula, claim.lower, claim.upper) if is_latex(one) for sign in relations_in(str(one))
    }
    if "∝" in pasted and claim.up_to is None:
        raise InvalidInput('its formula has ∝, so add up_to = "factor"; or "constant", if it is a log-likelihood.')
    if "≈" in pasted and claim.approximation is None:
        raise InvalidInput(
            f"its formula has ≈, so add an approximation from {', '.join(_CHOICES['approximation'])}; "
            "or write = to have it judged as exact."
        )


def corrected(claim: Claim) -> Claim | None:
    """Return the claim that its correction makes. Text in place of a Python function leaves `arguments` behind."""
    mended = _with_correction(claim)
    return replace(mended, arguments=None) if mended and not _functions(mended) else mended


def _functions(claim: Claim) -> list[Function]:
    return list(filter(callable, (claim.formula, claim.lower, claim.upper, claim.estimator)))


def _with_correction(claim: Claim) -> Claim | None:
    stated, plain = claim.correction, replace(claim, correction=None, note=None, impact=None)
    if stated is None:
        return None
    if isinstance(stated, Mapping):
        if "printed" in stated:
            raise InvalidInput("a printed number cannot be a correction: make it a claim.")
        if "correction" in stated:
            raise InvalidInput("a correction cannot have one of its own: make it a claim.")
        if unknown := [str(key) for key in stated if key not in KEYS]:
            raise InvalidInput(f"its correction cannot have the key {unknown[0][:40]!r}.{suggest(unknown[0], KEYS)}")
        others = dict.fromkeys(_KINDS) if stated.keys() & set(_KINDS) else {}
        return replace(plain, **{**others, **stated})  # type: ignore[arg-type]
    is_pair = isinstance(stated, Sequence) and not isinstance(stated, str)
    if is_pair != (claim.formula is None) or (is_pair and len(stated) != 2):  # type: ignore[arg-type]
        raise InvalidInput('a correction is one formula, or for an interval its two ends: ["lower", "upper"].')
    return replace(plain, lower=stated[0], upper=stated[1]) if is_pair else replace(plain, formula=stated)  # type: ignore[index, arg-type]
