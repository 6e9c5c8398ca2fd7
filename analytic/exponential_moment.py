"""E[exp(-kθ)], which the LINEX loss needs. Elementary for a gamma posterior, an integral otherwise."""

import math

import numpy as np
from scipy import optimize, special

from analytic import unit_gamma
from analytic.errors import DoesNotExist
from analytic.gamma_power import GammaPower
from analytic.special import Floats, expm1mx, log1pmx, log_moment_excess


def log_raw(posterior: GammaPower, k: float) -> float:
    """log E[exp(-kθ)]."""
    _require_finite(posterior, k)
    if posterior.power == 1:
        return -posterior.shape * math.log1p(k * posterior.scale)
    v, log_weights = _grid_at_saddle(posterior, k)
    exponent = -k * _typical(posterior) * np.exp(posterior.power * v.clip(*_overflow_bounds(posterior)))
    log_moment = float(special.logsumexp(log_weights + exponent))
    if abs(log_moment) > 0.1:
        return log_moment
    kept = log_weights > -700
    return math.log1p(np.exp(log_weights[kept]) @ np.expm1(exponent[kept]))


def log_central(posterior: GammaPower, k: float) -> float:
    """log E[exp(-k(θ - E[θ]))]."""
    _require_finite(posterior, k)
    mean = posterior.mean()
    if posterior.power == 1:
        return -posterior.shape * log1pmx(k * posterior.scale)
    v, log_weights = _grid_at_saddle(posterior, k)
    log_ratio = posterior.power * v - log_moment_excess(posterior.shape, posterior.power)
    held = np.minimum(log_ratio, 300)
    y = -k * mean * np.expm1(held)
    with np.errstate(divide="ignore"):
        # The loss is linear in θ that far out, so what the cap held back is added to its logarithm.
        log_loss = np.where(y > 50, y, np.log(expm1mx(y)) + log_ratio - held)
    return float(np.logaddexp(0, special.logsumexp(log_weights + log_loss)))


def _require_finite(posterior: GammaPower, k: float) -> None:
    if k > 0 or 0 < posterior.power < 1:
        return
    if posterior.power != 1:
        raise DoesNotExist(
            f"E[exp({-k:g}·θ)] is infinite, because the posterior's upper tail falls more slowly than "
            "any exponential: LINEX needs a positive constant here."
        )
    if k * posterior.scale <= -1:
        raise DoesNotExist(f"E[exp({-k:g}·θ)] is infinite: LINEX needs a constant above {-1 / posterior.scale:g} here.")


def _typical(posterior: GammaPower) -> float:
    return posterior.scale * posterior.shape**posterior.power


def _overflow_bounds(posterior: GammaPower) -> tuple[float, float]:
    reach = 400 / abs(posterior.power)
    return -reach, reach


def _grid_at_saddle(posterior: GammaPower, k: float) -> tuple[Floats, Floats]:
    """A large k moves the integrand's peak far into the posterior's tail; the grid follows it."""
    shape, power, pull = posterior.shape, posterior.power, k * _typical(posterior)

    def slope(v: float) -> float:
        return -shape * math.expm1(v) - pull * power * math.exp(power * v)

    reach = 300 / max(1.0, abs(power))
    saddle = optimize.brentq(slope, -reach, reach, xtol=1e-14, maxiter=1000)
    curvature = shape * math.exp(saddle) + pull * power**2 * math.exp(power * saddle)
    width = min(curvature**-0.5, 1 / max(1.0, abs(power)))
    return unit_gamma.grid(shape, step=1 / 128, centre=saddle, width=width)
