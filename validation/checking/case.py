"""A case: raw data and stated priors, which is all that the three routes have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from analytic import InvalidInput, LifeData
from analytic.errors import require_positive, require_probability
from validation import catalogue

CENSOR_PARAMETER = "censor-scale"


@dataclass(frozen=True, kw_only=True)
class Case:
    """Families, priors and losses are named as on the command line. Several priors multiply."""

    name: str
    data: LifeData
    family: str = "rayleigh"
    parameter: str | None = None
    prior: Sequence[str] = ("jeffreys",)
    censor_prior: Sequence[str] = ()
    losses: Sequence[str] = ("squared",)
    level: float = 0.95
    at: Sequence[float] = ()
    paper: str | None = None

    def __post_init__(self) -> None:
        for field in ("prior", "censor_prior", "losses"):
            stated = getattr(self, field)
            object.__setattr__(self, field, (stated,) if isinstance(stated, str) else tuple(stated))
        if not self.prior:
            raise InvalidInput("Name a prior: uniform is the constant one.")
        catalogue.family(self.family, self.parameter)
        catalogue.prior([*self.prior, *self.censor_prior])
        for loss in self.losses:
            catalogue.loss(loss)
        require_probability("The level", self.level)
        for time in self.at:
            require_positive("A time for the reliability", time)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        lifetime = catalogue.family(self.family, self.parameter).parameter
        return (lifetime, CENSOR_PARAMETER) if self.censor_prior else (lifetime,)
