"""Time and peak memory at ten times the work, each size in a process of its own."""

import resource
import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np

SIZES = {"cases": 20, "sampled rows": 2000, "file rows": 100_000}


def measure(work: str, size: int) -> float:
    from validation import check, fit, suite

    rng = np.random.default_rng(0)
    if work == "file rows":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "lives.csv"
            rows = np.column_stack([rng.rayleigh(100, size), rng.random(size) < 0.7])
            np.savetxt(path, rows, fmt="%.5f,%d", header="time,event", comments="")
            return median(timeit.repeat(lambda: fit(path, mcmc=False), "gc.enable()", repeat=5, number=1))
    case = suite("ahmed")[0]
    check([case])  # compiles
    if work == "cases":
        start = time.perf_counter()
        # Both sizes run the same cases, so that both meet the same occasional confirming runs.
        cases = [replace(case, name=str(number)) for number in range(10 * SIZES[work])]
        for first in range(0, len(cases), size):
            check(cases[first : first + size])
        return (time.perf_counter() - start) * size / len(cases)
    return median(timeit.repeat(lambda: fit(rng.rayleigh(100, size)), "gc.enable()", repeat=5, number=1))


def main() -> None:
    print("| work | sizes | seconds | time ratio | peak MB | memory ratio |\n|---|---|---|---|---|---|")
    for work, size in SIZES.items():
        outputs = [
            subprocess.check_output([sys.executable, "-W", "ignore", __file__, work, str(n)]) for n in (size, 10 * size)
        ]
        (small, low), (large, high) = (map(float, output.split()) for output in outputs)
        times, memory = f"{small:.1f}, {large:.1f} | {large / small:.1f}", f"{low:.0f}, {high:.0f} | {high / low:.1f}"
        print(f"| {work} | {size:,}, {10 * size:,} | {times} | {memory} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(measure(sys.argv[1], int(sys.argv[2])), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)
    else:
        main()
