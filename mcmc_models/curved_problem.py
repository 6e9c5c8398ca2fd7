"""A model of several parameters whose posterior may be a curved ridge."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import product
from types import ModuleType

import numpy as np

from mcmc_models import ridge
from mcmc_models.newton import Top, climb
from mcmc_models.peaks import Peak, Vector
from mcmc_models.problem import Problem
from mcmc_models.ridge import Array

_LATTICE = np.sinh(np.linspace(-3.6, 3.6, 17))


class CurvedProblem(Problem):
    """Its parameters are positions on the whole line, so no draw overflows. Its prior holds the Jacobian."""

    @property
    @abstractmethod
    def locations(self) -> Sequence[bool]:
        """Which positions are the asinh of a location. A ridge is straighter in the location itself."""

    def constrain(self, xp: ModuleType, free: Array, inputs: Mapping[str, Vector]) -> tuple[Array, float]:
        return free, 0.0

    def parameters_at(
        self, xp: ModuleType, standardised: Sequence[Array], inputs: Mapping[str, Vector]
    ) -> tuple[list[Array], Array]:
        if len(standardised) == 1:
            return super().parameters_at(xp, standardised, inputs)
        places, log_jacobian = ridge.place_on(xp, inputs["start"], standardised)
        positions, log_slope = self._positions(xp, places)
        return positions, log_jacobian + log_slope

    def inputs_with_start(self) -> dict[str, Vector]:
        return self._by_peak[0]

    def inputs_by_peak(self) -> list[dict[str, Vector]]:
        return self._by_peak

    @np.errstate(all="ignore")
    def likelihood_peak(self) -> tuple[Top, Callable[[Vector], float]] | None:
        """In positions, by climbing from where the chains start; and the log-likelihood at any position."""
        inputs = self._by_peak[0]

        def heights(points: Vector) -> Vector:
            found = self.log_likelihood(np, list(points.T[..., None]), inputs)
            return np.where(found < np.inf, found, -np.inf)

        count = len(self.parameters)
        around = np.array(self.parameters_at(np, list(np.eye(count, count + 1, 1)), inputs)[0])
        top = climb(heights, around[:, 0], around[:, 1:] - around[:, :1], 150, 1e-3)
        return top and (top, lambda point: float(heights(point[None])[0]))

    @cached_property
    def _by_peak(self) -> list[dict[str, Vector]]:
        return super().inputs_by_peak()

    def _first_peak(self, inputs: Mapping[str, Vector]) -> Peak:
        """A search along the axes stalls on a ridge, so Newton's method climbs from there, and from a lattice."""
        peak, log_density, count = super()._first_peak(inputs), self._free_density(inputs), len(self.parameters)
        if count == 1:
            return peak
        lattice = np.array(list(product(_LATTICE[:: count - 1], repeat=count)))
        heights = np.concatenate([log_density(list(part.T)) for part in np.array_split(lattice, 12)])
        starts = [peak.centre, *lattice[np.argsort(-heights)[:2]]]
        tops = [climb(lambda points: log_density(list(points.T)), one, np.eye(count) / 3, 150, 0.01) for one in starts]
        top = max(filter(None, tops), key=lambda one: one.log_mass, default=None)
        return Peak(top.centre, 1 / np.linalg.norm(np.linalg.inv(top.factor), axis=0), top.height) if top else peak

    def _start_at(self, peak: Peak, inputs: Mapping[str, Vector]) -> Vector:
        if len(peak.centre) == 1:
            return super()._start_at(peak, inputs)
        log_density = self._free_density(inputs)

        def heights(places: Vector) -> Vector:
            positions, log_slope = self._positions(np, list(places.T))
            return log_density(positions) + log_slope

        centre = np.where(self.locations, np.sinh(peak.centre), peak.centre)
        return ridge.best_chart(heights, centre, peak.width * np.where(self.locations, np.cosh(peak.centre), 1))

    def _positions(self, xp: ModuleType, places: Sequence[Array]) -> tuple[list[Array], Array | float]:
        pairs = list(zip(places, self.locations, strict=True))
        positions = [xp.arcsinh(place) if is_location else place for place, is_location in pairs]
        return positions, sum(-xp.log1p(place**2) / 2 for place, is_location in pairs if is_location)
