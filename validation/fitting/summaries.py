"""Posterior summaries in which what does not exist is None, with its reason."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import analytic
from validation import catalogue


@dataclass(frozen=True, kw_only=True)
class ParameterSummary:
    mle: float | None
    mean: float | None
    sd: float | None
    median: float | None
    equal_tailed: tuple[float, float] | None
    hpd: tuple[float, float] | None
    estimates: Mapping[str, float | None]
    risks: Mapping[str, float | None]
    reasons: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class LifeSummary:
    """Of the reliability, the hazard or a B-life."""

    mean: float | None
    median: float | None
    equal_tailed: tuple[float, float] | None
    reasons: Mapping[str, str]


@dataclass(frozen=True)
class Prediction:
    quantiles: Mapping[float, float | None]
    reasons: Mapping[str, str]


class Attempts:
    def __init__(self) -> None:
        self.reasons: dict[str, str] = {}

    def __call__(self, name: str, compute: Callable[[], Any]) -> Any:
        try:
            value = compute()
        except analytic.DoesNotExist as reason:
            self.reasons[name] = str(reason)
            return None
        if not all(map(math.isfinite, value if isinstance(value, tuple) else [value])):
            self.reasons[name] = "it is too large for floating point."
            return None
        return value if isinstance(value, tuple) else float(value)


def summarise_parameter(
    posterior: analytic.Posterior, events: analytic.LifeData, losses: Sequence[str], level: float
) -> ParameterSummary:
    attempt = Attempts()
    return ParameterSummary(
        mle=attempt("mle", partial(analytic.mle, events, posterior.family)),
        mean=attempt("mean", posterior.mean),
        sd=attempt("sd", posterior.std),
        median=attempt("median", posterior.median),
        equal_tailed=attempt("equal_tailed", partial(posterior.equal_tailed, level)),
        hpd=attempt("hpd", partial(posterior.hpd, level)),
        estimates={loss: attempt(loss, partial(posterior.estimate, catalogue.loss(loss))) for loss in losses},
        risks={loss: attempt(f"{loss} risk", partial(posterior.risk, catalogue.loss(loss))) for loss in losses},
        reasons=attempt.reasons,
    )


def summarise_life(posterior: Callable[[], Any], level: float) -> LifeSummary:
    attempt = Attempts()
    return LifeSummary(
        mean=attempt("mean", lambda: posterior().mean()),
        median=attempt("median", lambda: posterior().median()),
        equal_tailed=attempt("equal_tailed", lambda: posterior().equal_tailed(level)),
        reasons=attempt.reasons,
    )
