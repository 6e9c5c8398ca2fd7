"""Each design's estimates and 95% intervals, for many replications at once, from textbook formulas."""

from collections.abc import Callable
from functools import cache
from math import comb

import numpy as np
from numpy.random import Generator
from scipy import optimize, special

from . import plans
from .studies import Row, Values

Z = special.ndtri(0.975)


def _peak(height: Callable[[np.ndarray], np.ndarray], start: np.ndarray) -> np.ndarray:
    """Each replication's maximiser, by Newton's method on the logarithm with steps kept short and uphill."""
    u, h = np.log(start), 1e-4
    for _ in range(100):
        below, here, above = (height(np.exp(u + shift)) for shift in (-h, 0, h))
        step = np.clip(h * (above - below) / 2 / np.maximum(2 * here - above - below, 1e-14), -0.5, 0.5)
        u = u + step
        if np.abs(step).max() < 1e-4:  # the next would be about its square
            return np.exp(u)
    raise ArithmeticError("a likelihood's peak was not found")


def _wald(estimate: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return estimate - Z * error, estimate + Z * error


def _equal_tailed(shape: np.ndarray | float, rate: np.ndarray | float) -> tuple[np.ndarray, ...]:
    shapes, which = np.unique(shape, return_inverse=True)  # gamma quantiles are dear, and the shapes few
    return tuple(special.gammaincinv(shapes, p)[which] / rate for p in (0.025, 0.975))


@cache
def _unit_hpd(shape: float) -> np.ndarray:
    def ends(p: float) -> np.ndarray:
        return special.gammaincinv(shape, [p, p + 0.95])

    return ends(optimize.brentq(lambda p: np.diff((shape - 1) * np.log(ends(p)) - ends(p))[0], 1e-12, 0.04))


def _rate(row: Row, d: np.ndarray | int, total: np.ndarray | int) -> Values:
    """For the likelihood theta^d exp(-theta total) under a gamma prior."""
    shape, rate = d + row["a"], total + row["b"]
    return {"MLE": d / total, "Bayes": shape / rate, "equal-tailed": _equal_tailed(shape, rate)}


def _exponential(row: Row, rng: Generator, size: int) -> np.ndarray:
    return rng.exponential(1 / row["theta"], (size, row["n"]))


def conjugate(row: Row, rng: Generator, size: int) -> Values:
    n, k = row["n"], row["k"]
    total = rng.gamma(n, 1 / row["theta"], size)  # the sum of the lifetimes, drawn at once for speed
    return _rate(row, n, total) | {"LINEX": (n + row["a"]) / k * np.log1p(k / (total + row["b"]))}


def reciprocal_mean(row: Row, rng: Generator, size: int) -> Values:
    return {"MLE": row["n"] / _exponential(row, rng, size).sum(axis=1)}


def progressive_rayleigh(row: Row, rng: Generator, size: int) -> Values:
    d, removed = row["d"], plans.removals(row["R"])
    total = plans.progressive(np.sqrt(_exponential(row, rng, size)), removed) ** 2 @ np.add(removed, 1.0)
    hpd = np.outer(_unit_hpd(d + row["a"]), 1 / (total + row["b"]))
    return _rate(row, d, total) | {"HPD": hpd, "Wald": _wald(d / total, np.sqrt(d) / total)}


def type_one(row: Row, rng: Generator, size: int) -> Values:
    return _rate(row, *plans.stopped(_exponential(row, rng, size), row["t0"]))


def hybrid_mean_life(row: Row, rng: Generator, size: int) -> Values:
    def test(count: int) -> plans.Totals:
        return plans.hybrid(rng.exponential(row["theta"], (count, row["n"])), row["r"], row["t0"])

    d, total = plans.redrawn(test, size, least=2)
    return {
        "MLE": total / d,
        "Bayes": (total + row["b"]) / (d + row["a"] - 1),
        "Wald": _wald(total / d, total / d**1.5),
    }


def random_censoring(row: Row, rng: Generator, size: int) -> Values:
    def test(count: int) -> plans.Totals:
        return plans.stopped(_exponential(row, rng, count), rng.rayleigh(row["c"], (count, row["n"])))

    return _rate(row, *plans.redrawn(test, size, least=1))


def doubly(row: Row, rng: Generator, size: int) -> Values:
    d, left = row["d"], row["left"]
    x = np.sort(_exponential(row, rng, size), axis=1)[:, left : left + d]
    first, total = x[:, 0], x.sum(axis=1) + (row["n"] - left - d) * x[:, -1]

    def moment(power: float) -> np.ndarray:  # by the binomial expansion of cdf(first)^left
        return sum((-1) ** j * comb(left, j) / (total + row["b"] + j * first) ** power for j in range(left + 1))

    shape = d + row["a"]
    mle = _peak(lambda t: left * np.log(-np.expm1(-t * first)) + d * np.log(t) - t * total, (d + left) / total)
    return {"MLE": mle, "Bayes": shape * moment(shape + 1) / moment(shape)}


def lomax_records(row: Row, rng: Generator, size: int) -> Values:
    # The wait for a record has no mean, so each is drawn from the law beyond the last: log(1 + x) has no memory.
    return _rate(row, row["n"], _exponential(row, rng, size).sum(axis=1))


def uniform(row: Row, rng: Generator, size: int) -> Values:
    n = row["n"]
    x = np.sort(rng.uniform(0, row["theta"], (size, n)), axis=1)
    top = x[:, -1]
    return {"MLE": top, "Bayes": n / (n - 1) * top, "median": 2 * x[:, n // 2], "pivot": (top, top * 20 ** (1 / n))}


def poisson(row: Row, rng: Generator, size: int) -> Values:
    return _rate(row, rng.poisson(row["theta"], (size, row["n"])).sum(axis=1), row["n"])


def weibull(row: Row, rng: Generator, size: int) -> Values:
    d = row["d"]
    logs = np.log(np.sort(row["sigma"] * rng.weibull(row["alpha"], (size, row["n"])), axis=1)[:, :d])
    y, units = logs - logs[:, -1:], np.append(np.ones(d - 1), row["n"] - d + 1)  # from the last, lest powers overflow
    alpha = _peak(lambda s: d * np.log(s / (np.exp(s[:, None] * y) @ units)) + s * y.sum(axis=1), 1 / y.std(axis=1))
    s0, s1, s2 = ((np.exp(alpha[:, None] * y) * y**power) @ units for power in range(3))
    information = d * (1 / alpha**2 + s2 / s0 - (s1 / s0) ** 2)  # the profile's, which allows for the unknown scale
    sigma = np.exp(logs[:, -1]) * (s0 / d) ** (1 / alpha)
    return {"MLE alpha": alpha, "MLE sigma": sigma, "Wald alpha": _wald(alpha, information**-0.5)}


def lognormal(row: Row, rng: Generator, size: int) -> Values:
    logs = rng.normal(row["mu"], row["sigma"], (size, row["n"]))
    mu, sigma = logs.mean(axis=1), logs.std(axis=1)
    return {"MLE mu": mu, "MLE sigma": sigma, "Wald mu": _wald(mu, sigma / np.sqrt(row["n"]))}


def generalized_exponential_lives(row: Row, rng: Generator, size: int) -> np.ndarray:
    return -np.log1p(-(rng.random((size, row["n"])) ** (1 / row["alpha"]))) / row["lambda"]


def generalized_exponential(row: Row, rng: Generator, size: int) -> Values:
    n, x = row["n"], generalized_exponential_lives(row, rng, size)
    total = x.sum(axis=1)

    def s(rate: np.ndarray) -> np.ndarray:  # the likelihood is (alpha rate)^n exp(-rate total - (alpha - 1) s)
        return -np.log(-np.expm1(-rate[..., None] * x)).sum(axis=1)

    mle = _peak(lambda rate: (sums := s(rate)) + n * np.log(rate / sums) - rate * total, n / total)
    # Given the rate, alpha is gamma. The rest is the trapezoid rule in log(rate), in steps below its posterior sd.
    grid = row["lambda"] * np.exp(np.arange(-4.5, 2.5, 0.1))[:, None]
    sums, shape = np.array([s(rate) for rate in grid]), n + row["a1"]
    heights = (n + row["a2"]) * np.log(grid) - grid * (total + row["b2"]) + sums - shape * np.log(sums + row["b1"])
    weights = special.softmax(heights, axis=0)
    return {
        "MLE alpha": n / s(mle),
        "MLE lambda": mle,
        "Bayes alpha": (weights * shape / (sums + row["b1"])).sum(axis=0),
        "Bayes lambda": (weights * grid).sum(axis=0),
    }


def half_logistic_lives(row: Row, rng: Generator, size: int) -> np.ndarray:
    return np.abs(rng.logistic(0, 1 / row["theta"], (size, row["n"])))


def half_logistic(row: Row, rng: Generator, size: int) -> Values:
    n, x = row["n"], half_logistic_lives(row, rng, size)

    def loglik(theta: np.ndarray) -> np.ndarray:
        return n * np.log(theta) - theta * x.sum(axis=1) - 2 * np.log1p(np.exp(-theta[:, None] * x)).sum(axis=1)

    mle = _peak(loglik, np.log(4) / x.mean(axis=1))
    grid = mle * np.exp(np.arange(-11, 6, 0.6) / np.sqrt(n))[:, None]  # log(theta) has an sd near 0.84/sqrt(n)
    weights = special.softmax([loglik(t) + row["a"] * np.log(t) - row["b"] * t for t in grid], axis=0)
    return {"MLE": mle, "Bayes": (weights * grid).sum(axis=0)}
