"""The forms that refer to the model, and the approximations of a posterior mean, from their definitions in mpmath."""

import ast
import itertools
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from mpmath import mp, mpf

from ..arithmetic import NoValue, Scope, Value
from ..trees import fill, written
from .grids import Grid
from .subjects import Subject

DIGITS, STEP = 70, "1e-14"
# Bayes rules, by quantity or named loss, for the target u.
RULES = {
    "mean": "posterior_mean(u)",
    "variance": "posterior_mean(u^2) - posterior_mean(u)^2",
    "sd": "sqrt(posterior_mean(u^2) - posterior_mean(u)^2)",
    "estimate linex:k": "-log(posterior_mean(exp(-k*u)))/k",
    "estimate entropy:v": "posterior_mean(u^(-v))^(-1/v)",
    "estimate precautionary": "sqrt(posterior_mean(u^2))",
    "estimate quadratic": "posterior_mean(1/u)/posterior_mean(u^(-2))",
    "posterior-risk precautionary": "2*(sqrt(posterior_mean(u^2)) - posterior_mean(u))",
    "mle": "mle(u)",
    "joint-mode": "joint_mode(u)",
    "predictive-pdf": "posterior_mean(exp(log(u)))",  # by its logarithm, as a threshold may underflow
}
Point = dict[str, mpf]


class Operators(Scope):
    """`method` says how posterior_mean is taken. The data count `copies` times."""

    def __init__(self, subject: Subject, values: Mapping[str, Value], method: str = "exact", copies: int = 1) -> None:
        super().__init__({**values, "n": copies * values["n"], "d": copies * values["d"]}, subject.definitions)
        self.subject, self.given, self.method, self.copies = subject, dict(values), method, copies

    def bound(self, **values: Any) -> "Operators":
        """The definitions are worked out afresh, so that they follow the new values."""
        return Operators(self.subject, self.given | values, self.method, self.copies)

    def grid(self, names: list[str] | None = None, below: tuple[str, float] | None = None) -> Grid:
        return Grid(self.subject, self).spanning(list(self.subject.chart) if names is None else names, below)

    def part(self, node: ast.expr, local: Mapping[str, float]) -> mpf:
        return self(written(node), **local)

    def _value(self, node: ast.expr, local: Mapping[str, float | mpf]) -> mpf:
        match node:
            case ast.Call(func=ast.Name(id="sum"), args=[_]):
                return self.copies * super()._value(node, local)
            case ast.Call(func=ast.Name(id="sum"), args=[body, ast.Name(id=name), first, last]):
                indices = range(int(self._value(first, local)), int(self._value(last, local)) + 1)
                return mp.fsum(self._value(body, {**local, name: index}) for index in indices)
            case ast.Call(func=ast.Name(id="integral"), args=[body, ast.Name(id=name), *_]):  # over its whole range
                return self.grid([name]).integral(f"log({written(body)})", must_converge=True)
            case ast.Call(func=ast.Name(id="moved"), args=[body, *names]):
                return self.bound(**{one.id: self.given[f"other {one.id}"] for one in names})._value(body, local)
            case ast.Call(func=ast.Name(id="loglik")):
                return self(self.subject.log_likelihood)
            case ast.Call(func=ast.Name(id="diff"), args=[body, ast.Name(id=name)]):
                with mp.workdps(DIGITS):
                    return self._slopes(written(body), {name: self(name)})(0) / abs(self(name))
            case ast.Call(func=ast.Name(id="mle" | "joint_mode" as head), args=[body]):
                height = self.subject.log_likelihood if head == "mle" else self.subject.log_kernel
                return self.bound(**self.peak(height))._value(body, local)
            case ast.Call(func=ast.Name(id="posterior_mean"), args=[body]):
                return self._expectation(written(body))
        return super()._value(node, local)

    def _slopes(self, text: str, point: Point) -> Callable[..., mpf]:
        """Central differences, by the indices of the parameters, each measured in units of its own size."""

        @cache
        def slope(indices: tuple[int, ...], steps: tuple[int, ...]) -> mpf:
            if not indices:
                moved = zip(point.items(), steps, strict=True)
                return self.bound(**{name: one + abs(one) * step * mpf(STEP) for (name, one), step in moved})(text)
            ends = (tuple(step + side * (at == indices[0]) for at, step in enumerate(steps)) for side in (1, -1))
            above, below = (slope(indices[1:], end) for end in ends)
            return (above - below) / (2 * mpf(STEP))

        return lambda *indices: slope(tuple(sorted(indices)), (0,) * len(point))

    def _curvature(self, slope: Callable[..., mpf], size: int) -> mp.matrix:
        return -mp.matrix([[slope(row, column) for column in range(size)] for row in range(size)])

    @mp.workdps(DIGITS)
    def peak(self, height: str) -> Point:
        """Newton's method from the highest node. A threshold is put at the first failure."""
        kept = self.given.setdefault("peaks", {})
        if height in kept:
            return kept[height]
        grid = self.grid()
        heights = grid(height) + 0 * grid.log_weight
        best = np.argmax(np.where(np.isfinite(heights), heights, -np.inf))
        point = {name: mpf(np.broadcast_to(one, heights.shape).flat[best]) for name, one in grid.points.items()}
        edge = {name: self("min(x)") for name in point if name == self.subject.pieces.get("edge")}
        point, scope = {name: one for name, one in point.items() if name not in edge}, self.bound(**edge)
        for _ in range(20):
            slope = scope._slopes(height, point)
            steps = mp.lu_solve(self._curvature(slope, len(point)), [slope(index) for index in range(len(point))])
            point = {name: one + abs(one) * step for (name, one), step in zip(point.items(), steps, strict=True)}
            if mp.norm(steps) < 1e-12:
                return kept.setdefault(height, point | edge)
        raise NoValue

    @mp.workdps(DIGITS)
    def _expectation(self, target: str) -> mpf:
        kernel = self.subject.log_kernel
        if self.method == "tierney-kadane":
            return self._laplace(f"{kernel} + log({target})") / self._laplace(kernel)
        if self.method == "lindley":
            return self._lindley(target, self.subject.log_likelihood, fill("log(z)", z=self.subject.model.prior))
        if self.method == "lindley at the mode":
            return self._lindley(target, kernel, "0")
        grid = self.grid()
        return grid.integral(kernel, target) / grid.integral(kernel)

    def _laplace(self, height: str) -> mpf:
        point = self.peak(height)
        slope = self._slopes(height, point)
        return mp.exp(slope()) * abs(mp.fprod(point.values())) / mp.sqrt(mp.det(self._curvature(slope, len(point))))

    def _lindley(self, target: str, height: str, log_prior: str) -> mpf:
        point = self.peak(height)
        u, log, rho = (self._slopes(text, point) for text in (target, height, log_prior))
        s, axes = self._curvature(log, len(point)) ** -1, range(len(point))
        second = sum((u(i, j) + 2 * u(i) * rho(j)) * s[i, j] for i, j in itertools.product(axes, repeat=2))
        third = sum(log(i, j, k) * s[i, j] * s[k, m] * u(m) for i, j, k, m in itertools.product(axes, repeat=4))
        return u() + (second + third) / 2
