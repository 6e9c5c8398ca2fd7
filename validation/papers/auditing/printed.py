"""How a paper's formulas and conclusions are written down. Nothing here holds a verdict."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from validation.models.spec import Claim, Model
from validation.references.probes import Reference

Impact = Literal["changes-numbers", "harmless", "conversion"]
IMPACTS: dict[Impact, str] = {
    "changes-numbers": "changes a user's numbers",
    "harmless": "changes no estimate or interval",
    "conversion": "may be damage from the conversion to text",
}

Text = str | tuple[str, str]
"""A formula, or the two ends of an interval."""


@dataclass(frozen=True)
class Printed:
    """A formula as printed. `fix` and `impact` come into play only if the computation refutes it."""

    label: str
    about: str | Mapping[str, str] | Reference
    """A quantity of the claim files, those fields of a claim, or a reference of the paper's own."""
    formula: Text
    fix: Text | None = None
    impact: Impact = "changes-numbers"
    note: str | None = None

    def claim(self, text: Text) -> tuple[Claim, Reference | None]:
        parts = {"formula": text} if isinstance(text, str) else {"lower": text[0], "upper": text[1]}
        if isinstance(self.about, Reference):
            return Claim(label=self.label, quantity=self.about.title, **parts), self.about
        about = {"quantity": self.about} if isinstance(self.about, str) else self.about
        return Claim(label=self.label, **about, **parts), None


@dataclass(frozen=True, kw_only=True)
class Section:
    """The formulas that share one model and prior."""

    model: Model
    printed: Sequence[Printed]
    constants: Mapping[str, Sequence[float]] = field(default_factory=dict)
    define: Mapping[str, str] = field(default_factory=dict)
    of_censoring: bool = False
    sampled_as: Callable[[Any], Mapping[str, Any]] | None = None
    """From a trial, the `LifeModel` options of the same model. Those compile once for all papers."""


Ordering = tuple[Mapping[str, Any], float, float]
"""A setting, the value that the statement makes the smaller, and the one it makes the larger."""


@dataclass(frozen=True)
class Conclusion:
    """A statement that one thing is smaller than another, at every setting that `orderings` yields."""

    label: str
    compares: str
    orderings: Callable[[], Iterable[Ordering]]
    ties: bool = False
    fix: "Conclusion | None" = None
    impact: Impact = "changes-numbers"


def estimate(loss: str) -> dict[str, str]:
    return {"quantity": "estimate", "loss": loss}


def posterior_risk(loss: str) -> dict[str, str]:
    return {"quantity": "posterior-risk", "loss": loss}


def mse(estimator: str) -> dict[str, str]:
    return {"quantity": "mse", "estimator": estimator}
