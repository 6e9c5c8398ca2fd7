"""The incomplete gamma functions for NUTS, in operations that PyTensor can differentiate. NumPy has them too.

The libraries have only the regularised functions, whose shape must be positive. Each branch here sees only numbers at
which its gradient is finite, since both are computed.
"""

from types import ModuleType

from scipy import special

from validation.expressions.log_numbers import Floats

_NODES, _WEIGHTS = special.roots_sh_legendre(64)
_NEGLIGIBLE = 40.0  # in the logarithm


def log_upper_gamma(xp: ModuleType, xspecial: ModuleType, a: Floats, z: Floats) -> Floats:
    """Return log Γ(a, z). For a ≤ 0 it is a Gauss rule for z^a ∫ exp(a·u - z·e^u) du, over u > 0."""
    is_regular = a > 0
    shape, power, start = xp.where(is_regular, a, 1.0), xp.where(is_regular, 0.0, a), xp.where(is_regular, 1.0, z)
    regular = xspecial.gammaln(shape) + xp.log(xspecial.gammaincc(shape, xp.where(is_regular, z, 1.0)))
    reach = xp.minimum(xp.log1p(_NEGLIGIBLE / start), _NEGLIGIBLE / (1e-9 - power))
    u = reach[..., None] * _NODES
    total = (_WEIGHTS * xp.exp(power[..., None] * u - start[..., None] * xp.expm1(u))).sum(axis=-1)
    return xp.where(is_regular, regular, power * xp.log(start) - start + xp.log(reach * total))


def upper_gamma(xp: ModuleType, xspecial: ModuleType, a: Floats, z: Floats) -> Floats:
    return xp.exp(log_upper_gamma(xp, xspecial, a, z))


def log_lower_gamma(xp: ModuleType, xspecial: ModuleType, a: Floats, z: Floats) -> Floats:
    """Return log |γ(a, z)|."""
    shape = xp.where(a > 0, a, 1.0)
    regular = xspecial.gammaln(shape) + xp.log(xspecial.gammainc(shape, z))
    return xp.where(a > 0, regular, xp.log(xp.abs(_continued(xp, xspecial, a, z))))


def lower_gamma(xp: ModuleType, xspecial: ModuleType, a: Floats, z: Floats) -> Floats:
    shape = xp.where(a > 0, a, 1.0)
    return xp.where(a > 0, xspecial.gamma(shape) * xspecial.gammainc(shape, z), _continued(xp, xspecial, a, z))


def _continued(xp: ModuleType, xspecial: ModuleType, a: Floats, z: Floats) -> Floats:
    """Return γ(a, z) where a is negative."""
    power = xp.where(a > 0, -0.5, a)
    return xspecial.gamma(power) - upper_gamma(xp, xspecial, power, xp.where(a > 0, 1.0, z))
