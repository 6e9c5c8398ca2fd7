"""A Weibull fit with the shape unknown, beside a script with the package `reliability`; and at ten times the rows.

Give CSV files with the columns `time` and `event`. Without any, it generates three of the usual sizes.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from validation import fit

BAYESCHECK = [sys.executable, "-c", "from validation.cli import main; main()"]
BASELINE = """
import json, sys
import pandas
from reliability import Fitters

rows = pandas.read_csv(sys.argv[1])
found = getattr(Fitters, sys.argv[2])(
    rows.time[rows.event == 1].values, rows.time[rows.event == 0].values,
    show_probability_plot=False, print_results=False,
)
print(json.dumps([float(getattr(found, name)) for name in sys.argv[3:]]))
"""
FITTERS = {"weibull": ("Fit_Weibull_2P", "beta", "alpha"), "lognormal": ("Fit_Lognormal_2P", "mu", "sigma")}
RUNS = 7


def write_sample(path: Path, units: int, longest_test: float) -> Path:
    rng = np.random.default_rng(units)
    lives, ends = 1e4 * rng.weibull(2, units), 1e4 * longest_test * rng.random(units)
    rows = np.column_stack([np.minimum(lives, ends), lives <= ends])
    np.savetxt(path, rows, "%.12g", ",", header="time,event", comments="")
    return path


def commands(path: Path, family: str) -> tuple[list[str], list[str]]:
    ours = [*BAYESCHECK, "fit", str(path), "--family", family, "--no-mcmc", "--json"]
    return ours, [sys.executable, "-c", BASELINE, str(path), *FITTERS[family]]


def output(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def median_seconds(*rivals: list[str]) -> list[float]:
    """They take turns, so that a slow spell of the machine falls on all."""
    seconds = np.empty((RUNS, len(rivals)))
    for run, index in np.ndindex(seconds.shape):
        start = time.perf_counter()
        output(rivals[index])
        seconds[run, index] = time.perf_counter() - start
    return np.median(seconds, axis=0).tolist()


def mle_gap(path: Path, family: str) -> float:
    ours, theirs = (output(one) for one in commands(path, family))
    found = [one["mle"] for one in json.loads(ours)["parameters"].values()]
    return float(np.abs(np.divide(json.loads(theirs.splitlines()[-1]), found) - 1).max())


def against_the_package(paths: list[Path]) -> Iterator[str]:
    yield "| file | units, failures | `fit` | `reliability` | ratio | MLE gap: Weibull | lognormal | with NUTS |"
    yield "|---" * 8 + "|"
    for path in paths:
        gaps = " | ".join(f"{mle_gap(path, family):.0e}" for family in FITTERS)
        ours, theirs = median_seconds(*commands(path, "weibull"))
        checked = fit(path, family="weibull")
        sizes = f"{checked.data.units:,}, {checked.data.failures:,}"
        times = f"{ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f}"
        yield f"| {path.stem} | {sizes} | {times} | {gaps} | {checked.verdict} |"


def at_ten_times_the_rows(folder: Path) -> Iterator[str]:
    yield "| distinct rows | whole command | ratio | `fit` of arrays | ratio |\n|---|---|---|---|---|"
    before = None
    for units in 10 ** np.arange(2, 7):
        path = write_sample(folder / "rows.csv", int(units), 2.0)
        columns, inside = np.loadtxt(path, delimiter=",", skiprows=1).T, []
        for _ in range(3):
            start = time.perf_counter()
            fit(*columns, family="weibull", mcmc=False)
            inside.append(time.perf_counter() - start)
        seconds = np.array([*median_seconds(commands(path, "weibull")[0]), np.median(inside)])
        ratios = ["", ""] if before is None else [f"{one:.1f}" for one in seconds / before]
        yield f"| {units:,} | {seconds[0]:.2f} s | {ratios[0]} | {seconds[1]:.2f} s | {ratios[1]} |"
        before = seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = list(map(Path, sys.argv[1:])) or [
            write_sample(folder / f"generated-{units}.csv", units, end)
            for units, end in ((38, 1), (70, 0.7), (1703, 0.1))
        ]
        print(*against_the_package(paths), "", *at_ten_times_the_rows(folder), sep="\n")


if __name__ == "__main__":
    main()
