"""Probes for `up_to`: each side is taken relative to its own value at one point, which removes what was left open."""

from collections.abc import Sequence
from dataclasses import replace

from flint import arb

from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import Ball
from validation.references.probes import Answer, Evaluate, Probe

_REMOVED_BY = {
    "factor": "Each side is divided by its value",
    "constant": "Both numbers are differences, so that the constant drops out: the value here minus the value",
}


def relative(probes: Sequence[Probe], up_to: str) -> list[Probe]:
    """To the first that has a usable answer. Those that have none are left as they are."""
    answers = [(one, one.answer) for one in probes]
    usable = [(one, answer) for one, answer in answers if isinstance(answer, Answer) and not answer.exempt]
    usable = [(one, answer) for one, answer in usable if up_to == "constant" or not answer.value.contains(0)]
    failed = [one for one, answer in answers if not isinstance(answer, Answer)]
    return [_against(*pair, *usable[0], up_to) for pair in usable[1:]] + failed


def _against(probe: Probe, answer: Answer, anchor: Probe, base: Answer, up_to: str) -> Probe:
    def removed(value: Ball, at_anchor: Ball) -> Ball:
        if up_to == "factor" and at_anchor.contains(0):
            raise NoValue
        return value / at_anchor if up_to == "factor" else value - at_anchor

    def compute() -> Answer:
        value, simulated = removed(answer.value, base.value).real, answer.simulated or base.simulated
        return Answer(
            value, abs(base.value).mid() if value.contains(0) else None, value.contains(0), simulated=simulated
        )

    def claimed(evaluate: Evaluate) -> Ball:
        return removed(evaluate(probe.point), evaluate(anchor.point))

    def confirm(*_: arb | None) -> arb:
        assert probe.confirm and anchor.confirm
        return removed(probe.confirm(answer.value, answer.value), anchor.confirm(base.value, base.value)).real

    moved = [name for name, value in anchor.point.items() if value != probe.point[name]] or list(anchor.point)[:1]
    place = ", ".join(f"{name} = {anchor.point[name]:.12g}" for name in moved)
    return replace(
        probe,
        compute=compute,
        claimed=claimed,
        confirm=probe.confirm and confirm,
        sampled=None,
        remark=f"{_REMOVED_BY[up_to]} at {place}.",
    )
