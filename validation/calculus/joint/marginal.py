"""The distribution of one parameter, or of one function of several, as a density that quadrature can take.

The other parameters are integrated out at the nodes of Chebyshev panels, and the logarithm of the result is
interpolated. A function of several parameters first takes the place of one of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from validation.calculus.joint.distribution import TOLERANCE, Joint
from validation.calculus.joint.grid import Grid, placed, window
from validation.calculus.joint.kernel import Kernel
from validation.calculus.joint.points import function_of
from validation.calculus.joint.space import Level, Space
from validation.expressions.derivative import derivative
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.solving import solved
from validation.expressions.tree import Name, Node, Number, apply, assign
from validation.quadrature.distribution import NumericDistribution
from validation.quadrature.panels import Ambiguous, Divergent, Unsure
from validation.quadrature.ranges import Range

_DEGREE = 17
_NODES = -np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_TARGET, _WORST_ACCURACY = 3e-10, 1e-5
_MOST_SPLITS = 8
_DEPTH = 32.0  # in the logarithm: below it, tails are continued as straight lines
_VALUE = "value′"


@np.errstate(all="ignore")
def marginal(joint: Joint, of: Node) -> NumericDistribution:
    failure: Unsure = Ambiguous(
        "a quantile or density of a function of several parameters needs one of them to occur in it just once"
    )
    for kernel, name in _with_outermost(joint, of):
        for order in dict.fromkeys([kernel.order(name, second=joint.second), kernel.order(name)]):
            try:
                return _integrated(Space(kernel, order), joint)
            except Divergent:
                failure = Unsure("a marginal density has too long a tail")
            except Unsure as reason:
                failure = reason
    raise failure


def _with_outermost(joint: Joint, of: Node) -> Iterator[tuple[Kernel, str]]:
    kernel = joint.kernel
    if isinstance(of, Name):
        yield kernel, of.name
        return
    # Where the replaced parameter has no bound, the others keep their whole range.
    names = list(kernel.order(second=joint.second)[::-1])
    names.sort(key=lambda name: any(kernel.ranges[name].bounded))
    for name in names:
        if (inverse := solved(of, name, Name(_VALUE))) is None:
            continue
        tree = apply("+", assign(kernel.tree, {name: inverse}), apply("log", apply("abs", derivative(inverse, _VALUE))))
        within, limits = kernel.ranges[name], []
        limits += [apply("-", inverse, Number(repr(within.lower)))] * within.bounded[0]
        limits += [apply("-", Number(repr(within.upper)), inverse)] * within.bounded[1]
        ranges = {_VALUE: _range_of(of, joint)} | {key: one for key, one in kernel.ranges.items() if key != name}
        yield Kernel(tree, ranges, kernel.given, limits), _VALUE


def _range_of(node: Node, joint: Joint) -> Range:
    """A guess. If it is wrong, the density's total shows it."""
    found = list(map(function_of(node, joint.kernel.given), (joint.nodes, joint.far_points)))
    signs = {sign for one in found for sign in np.unique(np.where(one.log > -np.inf, one.sign, 0)).tolist()} - {0}
    most = 1.0 if all(np.nanmax(one.log) <= 1e-12 for one in found) else np.inf
    return Range(-most if -1 in signs else 0.0, most if 1 in signs else 0.0)


def _integrated(space: Space, joint: Joint) -> NumericDistribution:
    level = space.outermost
    pieces = np.flatnonzero(level.worth > joint.log_total - 2 * _DEPTH)
    if not len(pieces) or not level.peaks.is_found[pieces].all():
        raise Unsure("no peak of a marginal density was found")
    curves = [_Curve.of(level, int(piece), joint) for piece in pieces]

    def log_density(values: LogNumber) -> Floats:
        return np.fmax.reduce([curve(values) for curve in curves])

    lower, upper = level.spans.lower, level.spans.upper
    law = NumericDistribution(
        log_density, Range(float(lower[0]), float(upper[-1])), _WORST_ACCURACY, lower[1:].tolist()
    )
    law.error += sum(curve.error for curve in curves) + abs(law.log_total - joint.log_total)
    if not law.error < _WORST_ACCURACY:
        raise Unsure("a marginal density could not be integrated accurately")
    return law


@dataclass(frozen=True)
class _Curve:
    """The marginal log-density on one piece of the range, as polynomials in the steps of that piece's rule."""

    level: Level
    piece: int
    edges: Floats
    coefficients: Floats
    error: float

    @staticmethod
    def of(level: Level, piece: int, joint: Joint) -> "_Curve":
        t, (logs,) = window(level, np.array([piece]), 0.25)
        (inside,) = np.nonzero(logs > np.nanmax(logs) - _DEPTH)
        first, last = t[max(inside[0] - 1, 0)], t[min(inside[-1] + 1, len(t) - 1)]
        edges = np.linspace(first, last, int(np.ceil((last - first) / (1.0 if joint.second else 1.2))) + 1)
        left, right, finished = edges[:-1], edges[1:], []
        for splits_left in reversed(range(1 + _MOST_SPLITS)):
            steps = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES
            shares = np.exp(np.interp(steps, t, np.nan_to_num(logs, nan=-1e9, neginf=-1e9)) - np.nanmax(logs))
            # Tail probabilities down to a millionth are asked for, so the tails count for more than their share.
            weights = np.minimum(1e4 * shares.max(axis=1), 1)
            found, errors = _exactly(level, piece, steps, weights, joint.second)
            coefficients = found @ _TO_COEFFICIENTS
            blur, miss = weights * errors.max(axis=1), weights * np.abs(coefficients[:, -2:]).sum(axis=1)
            is_done = ~(miss > _TARGET + 3 * blur) | (splits_left == 0)
            finished += list(zip(left[is_done], coefficients[is_done], (blur + miss)[is_done], strict=True))
            middle = (left + right)[~is_done] / 2
            left, right = np.append(left[~is_done], middle), np.append(middle, right[~is_done])
            if is_done.all():
                break
        starts, every, misses = zip(*sorted(finished, key=lambda one: one[0]), strict=True)
        return _Curve(level, piece, np.append(starts, last), np.array(every), float(np.max(misses)))

    def __call__(self, values: LogNumber) -> Floats:
        spans, piece = self.level.spans, self.piece
        owner = np.full(np.shape(values.log), piece)
        position = spans.position(values, owner)
        steps = spans.steps((position - self.level.peaks.centre[piece]) / self.level.peaks.width[piece], owner)
        log = self._inside(steps.clip(*self.edges[[0, -1]]))
        for end, way in ((self.edges[0], -1), (self.edges[-1], 1)):
            if (is_beyond := way * steps > way * end).any():
                log = np.where(is_beyond, log + self._continued(end, way, position), log)
        is_inside = (spans.lower[piece] <= values.value) & (values.value <= spans.upper[piece])
        return np.where(is_inside, log, -np.inf)

    def _inside(self, steps: Floats) -> Floats:
        panel = np.clip(np.searchsorted(self.edges, steps) - 1, 0, len(self.coefficients) - 1)
        share = 2 * (steps - self.edges[panel]) / (self.edges[panel + 1] - self.edges[panel]) - 1
        angles = np.arccos(share.clip(-1, 1))[..., None] * np.arange(_DEGREE + 1)
        return (self.coefficients[panel] * np.cos(angles)).sum(axis=-1)

    def _continued(self, end: float, way: int, position: Floats) -> Floats:
        """How much higher it is beyond an end, as a power of the distance."""
        steps = np.array([end, end - way * 0.1])
        places, _ = placed(self.level, steps, np.full(2, self.piece))
        if self.level.spans.is_endless[self.piece]:
            places, position = (np.log(np.abs(one - self.level.peaks.centre[self.piece])) for one in (places, position))
        slope = np.subtract(*self._inside(steps)) / np.subtract(*places)
        return np.zeros(np.shape(position)) if abs(slope) < 1e-4 else slope * (position - places[0])


def _exactly(level: Level, piece: int, steps: Floats, weights: Floats, second: bool) -> tuple[Floats, Floats]:
    """The log-density at these steps, and its errors."""
    owner = np.full(steps.size, piece)
    points, _ = level.points(placed(level, steps.ravel(), owner)[0], owner)
    if len(level.space.order) == 1:
        return level.space.kernel.at(points, steps.size).reshape(steps.shape), np.zeros(steps.shape)
    tolerance = np.minimum(10 * TOLERANCE / weights, 1e-6).repeat(steps.shape[1])
    grid = Grid(level.space.level(points, steps.size), tolerance, second)
    if not np.isfinite(grid.log_totals).all():
        raise Unsure("a marginal density could not be computed everywhere")
    return grid.log_totals.reshape(steps.shape), grid.relative_errors().reshape(steps.shape)
