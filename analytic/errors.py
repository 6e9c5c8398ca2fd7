"""Named errors. Each message says which condition fails."""

import math


class BayescheckError(ValueError):
    """Base of every error that the user's input, and not a bug, gives rise to."""


class InvalidInput(BayescheckError):
    """Data, a constant or an option is outside its range."""


class ImproperPosterior(BayescheckError):
    """Prior times likelihood has no finite integral."""


class NoClosedForm(BayescheckError):
    """The posterior is not a gamma distribution in the rate."""


class DoesNotExist(BayescheckError):
    """The posterior is proper, but this moment, estimator or risk is not finite."""


class BeyondFloatingPoint(DoesNotExist):
    """The quantity is finite, but no float holds it or a step towards it."""


def require_finite(name: str, value: float) -> None:
    if not math.isfinite(value):
        raise InvalidInput(f"{name} must be a finite number, not {value}.")


def require_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    require_finite(name, value)
    if value < 0 or (value == 0 and not or_zero):
        raise InvalidInput(f"{name} must be {'zero or ' if or_zero else ''}positive, not {value:g}.")


def require_count(name: str, value: float, *, least: int = 1) -> None:
    if not (math.isfinite(value) and value == int(value) and value >= least):
        raise InvalidInput(f"{name} must be a whole number of at least {least}, not {value}.")


def require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise InvalidInput(f"{name} must lie strictly between 0 and 1 (0.95 for 95%), not {value:g}.")
