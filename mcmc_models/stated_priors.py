"""Priors as their authors state them: densities of the author's own parameter θ."""

from collections.abc import Callable, Sequence
from typing import Any

# Each density is θ^power · exp(-decay · θ^decay_power), up to a constant.
_DENSITIES: dict[str, Callable[..., tuple[float, float, float]]] = {
    "uniform": lambda: (0, 0, 0),
    "jeffreys": lambda: (-1, 0, 0),
    "hartigan": lambda: (-3, 0, 0),
    "extended-jeffreys": lambda c: (-2 * c, 0, 0),
    "power": lambda r: (-r, 0, 0),
    "gamma": lambda shape, rate: (shape - 1, rate, 1),
    "exponential": lambda rate: (0, rate, 1),
    "chi-square": lambda df: (df / 2 - 1, 0.5, 1),
    "inverse-gamma": lambda shape, scale: (-shape - 1, scale, -1),
    "srig": lambda a, b: (-2 * a - 1, b, -2),
}


def density_row(prior: str) -> tuple[float, float, float]:
    name, _, constants = prior.partition(":")
    if name not in _DENSITIES:
        raise ValueError(f"Unknown prior {prior!r}: choose from {', '.join(_DENSITIES)}.")
    try:
        return _DENSITIES[name](*(float(number) for number in constants.split(",") if number))
    except (TypeError, ValueError):
        raise ValueError(f"The prior {prior!r} has the wrong constants: write it like gamma:2,0.5.") from None


def log_density(xp: Any, theta: Any, rows: Sequence[Any]) -> Any:
    """One log-density for each stated prior."""
    power, decay, decay_power = rows[0], rows[1], rows[2]
    return power * xp.log(theta) - decay * xp.exp(decay_power * xp.log(theta))
