"""Holds freshly simulated correct tables to the ranges that `verify` gives their cells, and counts those refuted.

The ranges do not depend on the printed numbers, so one call of `verify` serves any number of tables. The same tables
show how large an error in one cell must be to leave its range.
"""

import multiprocessing
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import stats

import validation

from .designs import DESIGNS
from .studies import Design, simulate_tables, write

KINDS = ("average", "mse", "coverage", "length")


@dataclass(frozen=True)
class Outcome:
    """One design's correct tables beside what `verify` said of their cells. Each array is by table and cell."""

    design: Design
    values: np.ndarray
    exact: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @property
    def ranged(self) -> np.ndarray:
        return ~(np.isnan(self.low) | np.isnan(self.high))

    @property
    def outside(self) -> np.ndarray:
        return (self.values < self.low) | (self.values > self.high)


def _trial(name: str, seed: int, count: int) -> np.ndarray:
    design, rng = DESIGNS[name], np.random.default_rng([zlib.crc32(name.encode()), seed])
    with tempfile.TemporaryDirectory() as folder:
        path = write(design, Path(folder), rng)
        start = time.perf_counter()
        table = validation.verify(path, mcmc=False, seed=seed).tables[0]
    print(f"{name}, seed {seed}: {table.verdict} in {time.perf_counter() - start:.1f} s", flush=True)
    said = np.array([(cell.exact, cell.low, cell.high) for cell in table.cells], dtype=float).T
    values = simulate_tables(design, count, rng).reshape(count, len(design.cells))
    if np.isnan(values).any():  # NaN is outside no range, so it would pass unseen
        raise ArithmeticError(f"the simulator of {name} left a cell without a value")
    return np.array(np.broadcast_arrays(values, *said))


def measure(names: Sequence[str], tables: int | None, seeds: Sequence[int], workers: int) -> list[Outcome]:
    # A design that is meant for timing has no tables by default, and gets a few if it is asked for.
    counts = {name: tables or DESIGNS[name].tables or 20 for name in names}
    jobs = [(name, seed, len(range(i, counts[name], len(seeds)))) for name in names for i, seed in enumerate(seeds)]
    if workers == 1:
        trials = [_trial(*job) for job in jobs]
    else:
        with ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn")) as pool:
            trials = list(pool.map(_trial, *zip(*jobs, strict=True)))
    k = len(seeds)
    return [Outcome(DESIGNS[name], *np.hstack(trials[i * k : (i + 1) * k])) for i, name in enumerate(names)]


def _place(design: Design, cell: int) -> str:
    row, column = design.cells[cell]
    return f"{column.heading} at " + ", ".join(f"{name} = {value}" for name, value in row.items())


def _counts(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "\n| design | cells | cells without a range | tables | refuted |\n|---|---|---|---|---|"
    total = np.zeros(4, dtype=int)
    for one in outcomes:
        # A table without any range could not have been refuted, and would flatter the bound.
        tables, refuted = one.ranged.any(axis=1).sum(), one.outside.any(axis=1).sum()
        counts = (len(one.design.cells), (~one.ranged).any(axis=0).sum(), tables, refuted)
        total += counts
        yield f"| {one.design.name} | " + " | ".join(f"{count:,}" for count in counts) + " |"
    yield "| total | " + " | ".join(f"{count:,}" for count in total) + " |"
    tables, refuted = total[2:]
    if tables:
        bound = stats.binomtest(refuted, tables, alternative="less").proportion_ci(0.95).high
        yield f"\nRefuted: {refuted / tables:.4%} of correct tables; the exact 95% upper bound is {bound:.4%}."


def _refutations(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield ""
    for one in outcomes:
        for table, cell in np.argwhere(one.outside):
            value, low, high = (array[table, cell] for array in (one.values, one.low, one.high))
            with np.errstate(divide="ignore"):
                beyond = max(low - value, value - high) / (high - low)
            yield (
                f"- {one.design.name}, table {table}: {_place(one.design, cell)} is {value:.6g}, "
                f"outside [{low:.6g}, {high:.6g}] by {beyond:.2g} of that width"
            )


def _smallest_errors(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "\nThe smallest error in one cell that is caught in 90% of tables, as the median (and range) over the cells."
    yield "It is relative, but absolute for coverage.\n\n| design | kind | too high | too low |\n|---|---|---|---|"
    for one in outcomes:
        for kind in KINDS:
            cells = np.array([column.quantity == kind for _, column in one.design.cells]) & one.ranged.all(axis=0)
            if not cells.any():
                continue
            values, texts = one.values[:, cells], []
            unit, form = (1, ".3f") if kind == "coverage" else (values, ",.1%")
            for room in (one.high[:, cells] - values, values - one.low[:, cells]):
                errors = np.quantile(room / unit, 0.9, axis=0, method="higher")
                texts.append(f"{np.median(errors):{form}} ({errors.min():{form}} to {errors.max():{form}})")
            yield f"| {one.design.name} | {kind} | {' | '.join(texts)} |"


def _gaps(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield "\nThe largest gap between a cell's exact value and its mean over the tables, in its standard deviations."
    yield "Chance gives up to about 3/sqrt(tables). An rmse is biased low, most where the tails are heavy."
    yield "\n| design | gap | 3/sqrt(tables) | cell |\n|---|---|---|---|"
    for one in outcomes:
        with np.errstate(all="ignore"):
            gaps = (np.abs(one.exact - one.values.mean(axis=0)) / one.values.std(axis=0)).max(axis=0)
        gaps[~np.isfinite(one.exact).all(axis=0)] = np.nan  # an infinite moment has no mean to match
        if not np.isnan(gaps).all():
            cell, chance = int(np.nanargmax(gaps)), 3 / np.sqrt(len(one.values))
            yield f"| {one.design.name} | {gaps[cell]:.3f} | {chance:.3f} | {_place(one.design, cell)} |"


def report(outcomes: Sequence[Outcome], verbose: bool) -> str:
    parts = (_counts, *([_refutations] if verbose else []), _smallest_errors, _gaps)
    return "\n".join(line for part in parts for line in part(outcomes))
