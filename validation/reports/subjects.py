"""Say in words and mathematics what a claim's formula is meant to be.

A finding's `quantity` is either its author's own words or a title in the claim file's terms, such as
"estimate of 1/theta, loss linex:c, when d > 1".
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from markupsafe import Markup, escape

from validation.expressions.printing import as_text
from validation.expressions.tree import Name, Node, names_in, replace_subtree, substitute
from validation.inert import one_line
from validation.reports.prose import in_print, is_plain, tree_of

if TYPE_CHECKING:
    from validation.claims.findings import Finding

QUANTITIES = {
    **{name: f"the posterior {name}" for name in ("mean", "variance", "median", "mode", "quantile")},
    **{name: f"the {name}" for name in ("bias", "risk", "log-likelihood")},
    **{name.lower(): f"the {name}" for name in ("MLE", "AIC", "AICc", "BIC", "HQIC")},
    "sd": "the posterior standard deviation",
    "joint-mode": "the joint posterior's mode",
    "standard-error": "the MLE's standard error",
    "estimate": "the Bayes estimator",
    "posterior-risk": "the posterior risk",
    "posterior-pdf": "the posterior density",
    "conditional-pdf": "the conditional posterior density",
    "predictive-pdf": "the predictive density",
    "predictive-quantile": "the predictive quantile",
    "equal-tailed": "the equal-tailed interval",
    "hpd": "the HPD interval",
    "wald": "the Wald interval",
    "mse": "the mean squared error",
}
_LOSSES = {"squared": "squared-error", "absolute": "absolute-error", "linex": "LINEX", "al-bayyati": "Al-Bayyati's"}
_OTHER_ESTIMATES = ("g_hat", "h_hat", "u_hat", "delta_hat")
_TITLE = re.compile(
    rf"(?:(?P<quantity>{'|'.join(QUANTITIES)})(?: of (?P<of>.+?))?(?:, loss (?P<loss>.+?))?"
    r"|(?P<relation>equal to|below) (?P<other>.+?))"
    r"(?P<manner>(?:, up to a \w+)?(?:, by [^,]+ approximation|, for large n)?)(?:, when (?P<when>.+))?"
)


def subject(finding: "Finding") -> Markup:
    """Return what the formula is said to be. It is empty if the definition beside the formula says it all."""
    title = _title(finding)
    if title is None:
        return escape(one_line(finding.quantity))
    return in_print(", ".join(one for one in _phrases(title, finding) if one and is_plain(one)))


def trees_in_subject(finding: "Finding") -> list[Node]:
    title = _title(finding)
    return [tree for key in ("of", "loss", "when", "other") if title and title[key] and (tree := tree_of(title[key]))]


def _title(finding: "Finding") -> re.Match[str] | None:
    """Return the parts of the quantity's title, or None if it is in the author's own words."""
    title = _TITLE.fullmatch(one_line(finding.quantity))
    about = title and (title["of"] or title["other"])
    return None if about and not tree_of(about) and is_plain(about) else title


def _phrases(title: re.Match[str], finding: "Finding") -> Iterator[str]:
    if title["quantity"]:
        yield QUANTITIES[title["quantity"]] + (f" of `{title['of']}`" if title["of"] else "")
    elif finding.definition is None:
        yield f"{title['relation']} `{title['other']}`"
    if loss := title["loss"]:
        name, _, constant = loss.strip().lower().partition(":")
        if re.fullmatch(r"[a-z-]+", name) and "estimate" not in name:
            yield f"under {_LOSSES.get(name, name)} loss"
            yield f"with the constant `{loss.partition(':')[2]}`" if constant else ""
        else:
            yield _written_loss(loss, title["of"], finding)
    is_beside_definition = finding.definition is not None and finding.up_to
    yield from (one for one in title["manner"].split(", ") if not (is_beside_definition and one.startswith("up to")))
    if title["when"]:
        yield f"provided that `{title['when']}`"


def _written_loss(text: str, of: str | None, finding: "Finding") -> str:
    """Return the phrase for a typed loss, in which the estimate is its parameter with a hat, or else a new letter."""
    loss, target = tree_of(text), tree_of(of or next(iter(finding.parameters), ""))
    if loss is None or "estimate" not in names_in(loss):
        return f"under the loss `{text}`"
    if target and len(finding.parameters) == 1:  # in the loss, the parameter's name stands for what is estimated
        (parameter,) = finding.parameters
        loss = substitute(replace_subtree(loss, target, Name(parameter)), {parameter: target})
    own = [f"{target.name}_hat"] if isinstance(target, Name) else []
    taken = {*names_in(loss), *finding.definitions}
    symbol = next((one for one in (*own, *_OTHER_ESTIMATES) if one not in taken), "estimate")
    meaning = "" if symbol in own else f", where `{symbol}` is the estimate"
    return f"under the loss `{as_text(substitute(loss, {'estimate': Name(symbol)}))}`{meaning}"
