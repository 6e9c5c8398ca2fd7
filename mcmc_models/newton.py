"""Newton's method in floats, on axes that adapt to the peak, so that no unit of time is too large or too small."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from mcmc_models.peaks import Vector

Heights = Callable[[Vector], Vector]
"""Takes a row for each point."""

_STEP = 0.01  # of the difference quotients, in standard deviations
_STRIDES = np.array([16, 4, 1, 0.4, 0.1, 0.01])


class Top(NamedTuple):
    centre: Vector
    factor: Vector
    """The Cholesky factor of the covariance that its curvature stands for."""
    height: float

    @property
    def log_mass(self) -> float:
        return self.height + float(np.log(np.diag(self.factor)).sum())


def climb(heights: Heights, start: Vector, factor: Vector, most_steps: int, accuracy: float) -> Top | None:
    """None unless it settles to within `accuracy` standard deviations."""
    offsets = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(start))))
    squares = np.einsum("pi,pj->pij", offsets, offsets).reshape(len(offsets), -1)
    fit = np.linalg.pinv(np.hstack([offsets, squares / 2]))
    centre, axes = start, factor.T
    for _ in range(most_steps):
        found = heights(centre + _STEP * offsets @ axes)
        if not np.isfinite(here := found[len(found) // 2]):
            return None
        if not np.isfinite(found).all():
            axes = axes / 30
            continue
        slope, bend = np.split(fit @ (found - here), [len(start)])
        curvatures, directions = np.linalg.eigh(-bend.reshape(len(start), -1) / _STEP**2)
        step = directions @ (directions.T @ slope / _STEP / np.maximum(np.abs(curvatures), 1e-3))
        move = step @ axes
        axes = np.clip(np.abs(curvatures) ** -0.5, 0.1, 5)[:, None] * directions.T @ axes
        if curvatures.min() > 0.1 and curvatures.max() < 10 and np.linalg.norm(step) < accuracy:
            return Top(centre + move, triangular(axes), float(here + step @ slope / _STEP / 2))
        tried = heights(centre + _STRIDES[:, None] * move)
        centre = centre + _STRIDES[tried.argmax()] * move * (tried.max() > here)
    return None


def triangular(axes: Vector) -> Vector:
    """The Cholesky factor of axes.T @ axes, without that product's loss of digits."""
    upper = np.linalg.qr(axes).R
    return upper.T * np.sign(np.diag(upper))
