"""How long each command takes from a cold start, beside a bare import of PyMC."""

import subprocess
import sys
import tempfile
import time
from importlib import resources
from pathlib import Path

from validation import datasets

BAYESCHECK = [sys.executable, "-c", "from validation.cli import main; main()"]
COMMANDS = (
    "fit lives.txt --no-mcmc",
    "fit lives.txt",
    "verify ten.toml --no-mcmc",
    "verify ten.toml",
    "check",
    "audit",
)


def seconds(command: list[str], folder: str) -> float:
    """The best of three runs, of which the first fills the compilers' disk caches."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "lives.txt").write_text("\n".join(map(str, datasets.ball_bearings().times)))
        Path(folder, "ten.toml").write_bytes((resources.files("validation") / "examples" / "weibull.toml").read_bytes())
        unit = seconds([sys.executable, "-c", "import pymc"], folder)
        print(f"| command | seconds | imports of PyMC ({unit:.1f} s) |\n|---|---|---|")
        for command in COMMANDS:
            taken = seconds([*BAYESCHECK, *command.split()], folder)
            print(f"| `{command}` | {taken:.1f} | {taken / unit:.1f} |", flush=True)


if __name__ == "__main__":
    main()
