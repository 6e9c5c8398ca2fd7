"""`sampling_mean(e)`: the expectation of an expression over repeated tests.

In a complete or type-II test, most expressions depend on the times only through their total exposure, which is
Gamma(d) for any continuous model. Then every test may as well have all its times equal, and the mean is an ordinary
integral over that one time, which can lie inside others. So it is with the other gamma totals of `totals.py`. Any
other is averaged as an estimator's error is.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from validation.calculus.in_arrays import InArrays, Rows
from validation.expressions.hoisting import hoisted
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import Measured
from validation.expressions.parser import parse
from validation.expressions.tree import (
    REMOVALS,
    Apply,
    Name,
    Node,
    Number,
    apply,
    assign,
    names_in,
    vector_in,
)
from validation.models.lifetime import Lifetime
from validation.models.trees import ModelTrees
from validation.models.values import Given, on_rows
from validation.quadrature.panels import NotTried, Unsure
from validation.repeating.averages import average, expectation, is_flat, total_of, without_total
from validation.repeating.repetitions import Repetitions, Setting, turning_points
from validation.repeating.ties import with_equal_times
from validation.repeating.totals import Exposures, GammaTerms, Total

_DENSITY_OF_THE_TIME = parse("n*f*S^(n - 1) * (-n*log(S))^(d - 1)/gamma(d)")
_DENSITY_BY_TERMS = parse("f*n^(n*k)*gamma(k)/gamma(n*k) * g^(k*(n - 1))*exp(-(n - 1)*g)")  # g is the time's term
_MOST_ROWS_ONE_BY_ONE = 8
_ROWS_SAMPLED = 8
_MOST_UNITS = 20_000


class SamplingMeans:
    """For one model. `names` are those whose values a `sampling_mean` carries, the parameter first."""

    def __init__(self, trees: ModelTrees, names: tuple[str, ...], seed: int) -> None:
        self._trees, self._names, self._seed = trees, names, seed
        self._lifetimes: dict[tuple[float, ...], Lifetime] = {}
        self._settings: dict[Hashable, Setting] = {}
        self._simulated: set[float] = set()

    def setting(
        self, constants: Mapping[str, float], truth: float, units: int, failures: int, removals: Floats | tuple[()] = ()
    ) -> Setting:
        own = {name: constants[name] for name in self._names[1:]}
        if (values := tuple(own.values())) not in self._lifetimes:
            self._lifetimes[values] = Lifetime(self._trees, own)
        key = self._lifetimes[values], truth, units, failures, self._seed, tuple(removals)
        return self._settings.setdefault(key, Setting(*key))

    def has_simulated(self, truth: float) -> bool:
        return float(f"{truth:.12g}") in self._simulated

    def __call__(self, form: Apply, values: Rows, evaluate: InArrays) -> Node | Measured:
        body, kinds = hoisted(form)
        parts = {name: evaluate(part.node, values) for name, part in kinds.items()}
        given = [evaluate(one, values) for one in form.arguments[1:]]
        shape = np.broadcast_shapes(
            (1, 1),
            *(np.shape(one.log) for one in (*given, *(parts[name] for name in parts if not kinds[name].is_whole))),
        )
        if shape[1] > 1:
            raise Unsure("a sampling_mean cannot be taken for each unit")
        columns = np.hstack([np.broadcast_to(one.value, shape) for one in given])

        removals: Floats | tuple[()] = ()
        if REMOVALS in self._trees.plan.vectors.values():
            if REMOVALS not in values:
                raise Unsure("under progressive censoring, a sampling_mean cannot lie inside an integral")
            removals = np.round(values[REMOVALS].value).ravel()

        key = form, np.round(columns[:, 1]).max()
        if len(columns) > 1 and key in evaluate.integrals_for:
            return evaluate.integrals_for[key]

        def tests(row: int, node: Node = body, *, rescaled: bool = False) -> Repetitions:
            own = {name: one.rows(np.array([row])) for name, one in parts.items()}

            def estimates(data: Given) -> Floats:
                rows = {
                    name: Measured.of(np.atleast_2d(data[name])) for name in data.keys() & names_in(node) - own.keys()
                }
                return on_rows(node, own | rows, len(np.asarray(data["x"])), evaluate, rescaled=rescaled)

            setting = self._at(columns[row], removals)
            return Repetitions(setting, estimates, names_in(node), lambda found: found, evaluate.second, not turns)

        turns = turning_points(body)
        # A kink may lie where no test that is tried reaches, so its place must depend on the total too.
        can_tie = self._trees.plan.name in ("none", "type-II") and not self._trees.is_discrete
        watched = () if any(map(vector_in, turns)) or not can_tie else (body, *turns)
        sampled = [[tests(row, node, rescaled=True) for node in watched] for row in _some_rows(columns) if watched]
        # Where a prior or a constant swamps the data, a row tells nothing about the others.
        telling = sampled if len(columns) == 1 else [one for one in sampled if not is_flat(one[0])]
        totals = []
        for checked in telling or sampled[:1]:
            if isinstance(total := total_of(*checked), Exposures):
                integral = _as_integral(form, self._trees, self._names, total)
                evaluate.integrals_for |= {key: integral} if telling and len(columns) > 1 else {}
                return integral
            totals.append(total)
        terms = _common(totals) if np.allclose(columns[:, 0], columns[:, 1]) else None
        # A gamma total of a smooth expression is quicker to integrate row by row.
        if terms and (turns or len(columns) > _MOST_ROWS_ONE_BY_ONE):
            return _as_integral(form, self._trees, self._names, terms)
        if len(columns) > _MOST_ROWS_ONE_BY_ONE:
            need = (
                "depend on the times through one total alone"
                if can_tie
                else "be of a complete or type-II test of times"
            )
            raise Unsure(f"inside an integral, a sampling_mean must {need}")
        if terms:
            found = [average(tests(row), terms) for row in range(len(columns))]
        else:
            found = [(without_total if can_tie or turns else expectation)(tests(row)) for row in range(len(columns))]
        self._simulated |= {
            float(f"{truth:.12g}") for truth, one in zip(columns[:, 2], found, strict=True) if one.simulated
        }
        if not all(1e-280 < one.size < np.inf for one in found):
            raise Unsure("rare tests decide the average, or it is beyond floating point")
        value, error = np.array([[one.value or one.error, one.error] for one in found]).T[:, :, None]
        return Measured.of(value, np.log1p(error / np.abs(value)))

    def _at(self, row: Floats, removals: Floats | tuple[()]) -> Setting:
        units, failures, truth, *constants = (float(f"{value:.15g}") for value in row)
        if not (
            1 <= round(failures, 9) <= round(units, 9) <= _MOST_UNITS
            and round(units, 9) % 1 == round(failures, 9) % 1 == 0
        ):
            raise NotTried
        named = dict(zip(self._names[1:], constants, strict=True))
        return self.setting(named, truth, round(units), round(failures), removals)


def _some_rows(columns: Floats) -> list[int]:
    """A few to stand for all: of those with the most failures, from the most ordinary values outwards."""
    oddness = np.nan_to_num(np.abs(np.log(np.abs(columns[:, 2:]) + (columns[:, 2:] == 0))).sum(axis=1), nan=np.inf)
    (largest,) = np.nonzero(np.round(columns[:, 1]) == np.round(columns[:, 1]).max())
    ranked = largest[oddness[largest].argsort()].tolist() or [0]
    return ranked[:: len(ranked) // _ROWS_SAMPLED + 1]


def _common(totals: Sequence[Total | None]) -> GammaTerms | None:
    """Return the gamma terms of most rows, if no row has others. At an extreme row, rounding may hide them."""
    found = [one for one in totals if isinstance(one, GammaTerms)]
    if 2 * len(found) <= len(totals):
        return None
    is_same = (one.course == found[0].course and math.isclose(one.shape, found[0].shape) for one in found)
    return found[0] if all(is_same) else None


@lru_cache(maxsize=512)
def _as_integral(form: Apply, trees: ModelTrees, names: tuple[str, ...], total: Total) -> Node:
    """Return the mean as an integral over the one time of a test whose times are all equal."""
    body, units, failures, *model = form.arguments
    time = Name("time" + "′" * (1 + max((name.count("′") for name in form.names), default=0)))
    values = {**dict(zip(names, model, strict=True)), "x": time}
    pdf, cdf, survival = (assign(one, values) for one in (trees.pdf, trees.cdf, trees.survival))
    sizes = {"n": units, "d": failures}
    if isinstance(total, Exposures):
        density = assign(_DENSITY_OF_THE_TIME, {"f": pdf, "S": cdf if total.reverse else survival, **sizes})
    else:
        below = {"rising": cdf, "falling": survival, "folded": apply("abs", apply("-", cdf, survival))}[total.course]
        shape = Number(f"{total.shape:.12g}")
        density = assign(_DENSITY_BY_TERMS, {"f": pdf, "g": apply("gamma_ppf", below, shape), "k": shape, **sizes})
    tied = assign(with_equal_times(body, trees.plan, time), sizes)
    return apply("integral", apply("*", tied, density), time, *(assign(end, values) for end in trees.x_range))
