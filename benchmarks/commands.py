"""How long each command takes from a cold start, beside a bare import of PyMC, and the most memory that it holds."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from validation import datasets

ROOT = Path(__file__).parent.parent
BAYESCHECK = [sys.executable, "-c", "from validation.cli import main; main()"]
FILES = {
    "ten.toml": "validation/examples/weibull.toml",
    "two.toml": "validation/examples/lognormal.toml",
    "burr-x.toml": "validation/examples/burr-x.toml",
    "three.toml": "tests/validation/claims/right/three-parameters.toml",
}
COMMANDS = (
    "fit lives.txt --no-mcmc",
    "fit lives.txt",
    "verify ten.toml --no-mcmc",
    "verify ten.toml",
    "verify two.toml --no-mcmc",
    "verify two.toml",
    "verify burr-x.toml --no-mcmc",
    "verify three.toml --no-mcmc",
    "check",
    "audit",
)


def measured(command: list[str], folder: str) -> tuple[float, float]:
    """The seconds and megabytes of the best of three runs, of which the first fills the compilers' disk caches."""
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
        runs.append((time.perf_counter() - start, usage.ru_maxrss / 1024))
    return min(runs)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lives.txt").write_text("\n".join(map(str, datasets.ball_bearings().times)))
        for name, source in FILES.items():
            shutil.copy(ROOT / source, Path(folder, name))
        unit, _ = measured([sys.executable, "-c", "import pymc"], folder)
        print(f"| command | seconds | imports of PyMC ({unit:.1f} s) | peak MB of one process |\n|---|---|---|---|")
        for command in sys.argv[1:] or COMMANDS:
            taken, memory = measured([*BAYESCHECK, *command.split()], folder)
            print(f"| `{command}` | {taken:.1f} | {taken / unit:.1f} | {memory:.0f} |", flush=True)


if __name__ == "__main__":
    main()
