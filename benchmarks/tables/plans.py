"""Life tests run literally: each takes drawn lifetimes, with one replication a row, and censors them."""

from collections.abc import Callable

import numpy as np

Totals = tuple[np.ndarray, np.ndarray]  # each replication's failures and total time on test


def removals(scheme: str) -> list[int]:
    """The numbers of a scheme such as "(0*9, 10)"."""
    terms = (term.partition("*") for term in scheme.strip("()").split(","))
    return [int(value) for value, _, times in terms for _ in range(int(times or 1))]


def progressive(lives: np.ndarray, removed: list[int]) -> np.ndarray:
    """The failure times. The units are in random order, so to remove the first that still run is a random choice."""
    running, failures = lives.copy(), np.empty((len(lives), len(removed)))
    tests = np.arange(len(lives))
    for j, count in enumerate(removed):
        unit = running.argmin(axis=1)
        failures[:, j] = running[tests, unit]
        running[tests, unit] = np.inf
        if count:
            running[np.isfinite(running).cumsum(axis=1) <= count] = np.inf
    return failures


def stopped(lives: np.ndarray, ends: np.ndarray | float) -> Totals:
    """Each unit is watched until its end, which may be common to a test or its own."""
    return (lives <= ends).sum(axis=1), np.minimum(lives, ends).sum(axis=1)


def hybrid(lives: np.ndarray, failures: int, time: float) -> Totals:
    return stopped(lives, np.minimum(np.sort(lives, axis=1)[:, [failures - 1]], time))


def redrawn(test: Callable[[int], Totals], size: int, least: int) -> Totals:
    """Runs a test again wherever it had too few failures."""
    d, total = test(size)
    while (short := d < least).any():
        d[short], total[short] = test(short.sum())
    return d, total
