"""Building blocks of the papers' cases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic import LifeData
from analytic.schemes import Scheme
from validation import catalogue
from validation.checking.case import Case
from validation.comparing.plan import derive_seed

# Every case also takes the losses that none of the papers use.
_COMMON_LOSSES = ("squared", "absolute", "zero-one")
FEW_TIMES = np.array([0.62, 1.13, 1.71, 2.05, 2.9])


@dataclass(frozen=True)
class Cases:
    """Makes one paper's cases. Their data depend on the case's name alone, never on the run's seed."""

    paper: str
    family: str
    parameter: str
    losses: Sequence[str] = ()

    def observed(self, name: str, data: LifeData, prior: str | Sequence[str], **changes: Any) -> Case:
        stated = " × ".join([prior] if isinstance(prior, str) else prior)
        family = catalogue.family(changes.get("family", self.family), self.parameter)
        typical = float(np.median(data.times))
        # LINEX's constant has the parameter's inverse unit.
        size = family.value_of(max(data.failures, 1) / family.total_exposure(data))
        settings: dict[str, Any] = {
            "family": self.family,
            "losses": (*_COMMON_LOSSES, *self.losses, f"linex:{1 / size:.1g}"),
            "at": (float(f"{typical:.2g}"),),
        }
        return Case(
            name=f"{self.paper}: {name}, {stated}",
            paper=self.paper,
            data=data,
            parameter=self.parameter,
            prior=prior,
            **settings | changes,
        )

    def simulated(self, name: str, scheme: Scheme, value: float, prior: str | Sequence[str], **changes: Any) -> Case:
        family = catalogue.family(changes.get("family", self.family), self.parameter)
        data = scheme.simulate(family, value, seed=derive_seed(0, self.paper, name, value))
        return self.observed(f"{name}, {self.parameter} {value:g}", data, prior, **changes)

    def corners(self, prior: str | Sequence[str]) -> Iterator[Case]:
        """The hard complete samples."""
        yield self.observed("two failures", LifeData(FEW_TIMES[:2]), prior)
        yield self.observed("three failures", LifeData(FEW_TIMES[:3]), prior)
        yield self.observed("ties", LifeData(FEW_TIMES[:3], counts=[7, 12, 4]), prior)

    def extreme_times(self, prior: str | Sequence[str]) -> Iterator[Case]:
        for unit in (1e-9, 1e9):
            yield self.observed(f"times near {unit:g}", LifeData(FEW_TIMES * unit, counts=3), prior)
