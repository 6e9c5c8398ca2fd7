"""Lindley's (1980) and Tierney and Kadane's (1986) approximations of a posterior mean, written out as trees."""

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
    information, of_u, rho = _information(second, names), slopes_of(u), slopes_of(log_prior)
    determinant = _determinant(information)
    pairs = list(product(range(len(names)), repeat=2))
    sigma = {(names[i], names[j]): apply("/", _cofactor(information, *sorted((i, j))), determinant) for i, j in pairs}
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
