"""Expansions about a peak, written out as trees: Lindley's (1980), Tierney and Kadane's (1986) and the delta method."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from itertools import product

from validation.expressions.derivative import derivative
from validation.expressions.tree import ONE, TWO, ZERO, Node, apply

AtPeak = Callable[[Node, Node], Node]
"""The first tree, where the second is highest."""
Slopes = Callable[..., Node]
"""A derivative, given one name for each order."""


def slopes_of(node: Node) -> Slopes:
    # In sorted order, so that mixed derivatives are shared.
    return cache(lambda *names: reduce(derivative, sorted(names), node))


def lindley(u: Node, log_prior: Node, second: Slopes, third: Slopes, names: Sequence[str]) -> Node:
    """u + ½ Σ (u_ij + 2 u_i ρ_j) σ_ij + ½ Σ L_ijk σ_ij σ_kl u_l, where σ is the inverse of -L_ij."""
    sigma, of_u, rho = _covariances(second, names), slopes_of(u), slopes_of(log_prior)
    shifts = {k: _sum(_product(sigma[k, one], of_u(one)) for one in names) for k in names}
    skews = {k: _sum(_product(third(i, j, k), sigma[i, j]) for i, j in sigma) for k in names}
    halved = [_product(of_u(i, j), sigma[i, j]) for i, j in sigma] + [_product(skews[k], shifts[k]) for k in names]
    return _sum([u, *(_product(rho(k), shifts[k]) for k in names), apply("/", _sum(halved), TWO)])


def tierney_kadane(u: Node, log_posterior: Node, at_peak: AtPeak, names: Sequence[str]) -> Node:
    """Laplace's method for the integral of u times the posterior, over the same for the posterior."""

    def laplace(log: Node) -> Node:
        curvature = _determinant(_information(slopes_of(log), names))
        return at_peak(apply("/", apply("exp", log), apply("sqrt", curvature)), log)

    return apply("/", laplace(apply("+", log_posterior, apply("log", u))), laplace(log_posterior))


def standard_error(u: Node, second: Slopes, names: Sequence[str]) -> Node:
    """√(Σ u_i u_j σ_ij), where σ is the inverse of -L_ij."""
    sigma, of_u = _covariances(second, names), slopes_of(u)
    return apply("sqrt", _sum(_product(_product(sigma[i, j], of_u(i)), of_u(j)) for i, j in sigma))


def _covariances(second: Slopes, names: Sequence[str]) -> dict[tuple[str, str], Node]:
    information, pairs = _information(second, names), product(range(len(names)), repeat=2)
    determinant = _determinant(information)
    return {(names[i], names[j]): apply("/", _cofactor(information, *sorted((i, j))), determinant) for i, j in pairs}


def _information(second: Slopes, names: Sequence[str]) -> list[list[Node]]:
    return [[apply("neg", second(row, column)) for column in names] for row in names]


def _determinant(matrix: list[list[Node]]) -> Node:
    return _sum(_product(one, _cofactor(matrix, 0, j)) for j, one in enumerate(matrix[0])) if matrix else ONE


def _cofactor(matrix: list[list[Node]], row: int, column: int) -> Node:
    minor = _determinant([line[:column] + line[column + 1 :] for line in matrix[:row] + matrix[row + 1 :]])
    return apply("neg", minor) if (row + column) % 2 else minor


def _sum(terms: Iterable[Node]) -> Node:
    kept = [one for one in terms if one != ZERO]
    return reduce(lambda *two: apply("+", *two), kept) if kept else ZERO


def _product(left: Node, right: Node) -> Node:
    return ZERO if ZERO in (left, right) else left if right == ONE else apply("*", left, right)
