"""What an estimator is, how its peaks and grids are arranged, and what they cost."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from validation.calculus.batch.floats import separated, without_overflow
from validation.calculus.batch.grid import NODES
from validation.calculus.in_arrays import InArrays
from validation.expressions.steady import Steadier
from validation.expressions.tree import JOINT_FORMS, KINKS, Apply, Node, applications, names_in

OVER_PARAMETERS = (*JOINT_FORMS, "argmax")
_AN_INTEGRAL = 8000.0


class Estimator(NamedTuple):
    """A written-out tree; or with `share`, that quantile of what an `expectation` averages."""

    tree: Node
    share: float | None = None
    end: int | None = None
    """In place of the quantile: this end, 0 or 1, of the shortest interval that holds the share."""

    @property
    def is_numerical(self) -> bool:
        return any(applications(self.tree, *OVER_PARAMETERS))

    @property
    def seeks_a_peak(self) -> bool:
        return any(applications(self.tree, "argmax", "summit", "smooth_summit"))


@dataclass(frozen=True, eq=False)
class Setup:
    """What all batches of one study have in common."""

    start: Mapping[str, float]
    """Where each search for a peak starts."""
    steadier: Steadier
    careful: InArrays
    floats_will_do: dict[Node, bool]

    def log_density(self, tree: Node) -> Node:
        return _prepared(self.steadier.value(tree))

    def order(self, form: Apply, first: str | None = None) -> tuple[str, ...]:
        """A parameter that the sums over the data do not need goes innermost, where there are most nodes."""
        summed = self._summed(form)
        return tuple(sorted(form.variables, key=lambda name: (name != first, name not in summed)))

    def work(self, estimator: Estimator, units: int, censored: int) -> dict[Hashable, float]:
        """Roughly what each of its peaks and grids takes for one test, in ten nanoseconds.

        `censored` counts the distinct censoring times. Each takes an integral if the model states no cdf.
        """
        found: dict[Hashable, float] = {}
        for form in applications(estimator.tree, *JOINT_FORMS):
            order = self.order(form, only_parameter(form) if estimator.share else None)
            nodes = float(NODES[0] ** len(order) * 2 if form.head == "expectation" else 100 * len(order))
            each = 6 + units / (2 if order[-1] in self._summed(form) else NODES[0])
            each += _AN_INTEGRAL * max(censored, 1) * _has_an_integral(form)
            if has_corners(form) and not estimator.share:
                found[form] = _AN_INTEGRAL * (12 + units) * 4
            else:
                found[form.head, form.arguments[1], order] = nodes * each
        return found

    def _summed(self, form: Apply) -> frozenset[str]:
        return _in_sums(self.log_density(form.arguments[1]))


@lru_cache(maxsize=1024)
def has_corners(form: Apply) -> bool:
    """Whether it is a mean or a peak over one parameter, with a kink or a jump in it."""
    if form.head not in ("expectation", "summit") or len(form.variables) > 1:
        return False
    return any(not one.reduces and form.variables[0] in one.names for one in applications(form, *KINKS))


def _has_an_integral(form: Apply) -> bool:
    inner = applications(form.arguments[1], "integral", "sum")
    return any(one.is_binder and one.names & set(form.variables) for one in inner)


@lru_cache(maxsize=256)
def _prepared(steadied: Node) -> Node:
    return separated(without_overflow(steadied))


@lru_cache(maxsize=256)
def _in_sums(tree: Node) -> frozenset[str]:
    return frozenset[str]().union(*(one.names for one in applications(tree, "sum") if one.reduces))


def only_parameter(form: Apply) -> str | None:
    used = names_in(form.arguments[0]) & set(form.variables)
    return min(used) if len(used) == 1 else None
