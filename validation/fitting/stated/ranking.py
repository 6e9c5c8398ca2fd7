"""Which of the families with a free shape fits the data best."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from analytic import LifeData
from validation.fitting.stated.families import FREE, with_shape_free
from validation.fitting.stated.likelihood import Likelihood
from validation.fitting.stated.statement import Statement
from validation.quadrature.panels import NotTried, Unsure

_TOO_CLOSE = 1.0  # in log-likelihood


class Ranking:
    def __init__(self, data: LifeData) -> None:
        self._data = data

    @cached_property
    def peaks(self) -> dict[str, tuple[dict[str, float], float]]:
        """The MLE and the log-likelihood there, best first. A family that has none is left out."""
        statements = [Statement.of_family(name) for name in FREE]
        condensed = next(Likelihood.of(statements[0], self._data).ever_finer())  # all have one range of times
        found = {}
        for statement in statements:
            with suppress(NotTried, Unsure):
                found[statement.family] = replace(condensed, statement=statement).peak()
        return dict(sorted(found.items(), key=lambda item: -item[1][1]))

    def advice(self, family: str) -> str:
        """For a family that fits badly."""
        sentences = []
        if free := with_shape_free(family):
            held = "lambda" if free == "burr-x" else "shape"
            estimate = f" (MLE {self.peaks[free][0][held]:.3g})" if free in self.peaks else ""
            sentences.append(f"Try --family {free}, which frees {'the ' * (held == 'shape')}{held}{estimate}.")
        if len(self.peaks) > 1:
            (best, (_, top)), (_, (_, second)), *_ = self.peaks.items()
            heights = ", ".join(f"{name} {height:.1f}" for name, (_, height) in self.peaks.items())
            margin = ", though by little" * (top - second < _TOO_CLOSE)
            sentences.append(
                f"Of the families with two parameters, {best} fits best{margin} (log-likelihood: {heights})."
            )
        return " ".join(sentences)
