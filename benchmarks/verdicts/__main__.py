"""Counts the false and undecided verdicts of `verify` on generated claims. Exits with 1 if the promise is broken."""

import argparse
import math
import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

from .audit import Check, audit_file
from .derivations.audit import audit_derivations
from .derivations.files import make_derivations
from .files import CLAIMS_OF_EACH_KIND, make_file
from .judging import Tally, judge_file
from .several.audit import audit_several
from .several.files import make_several

Result = TypeVar("Result")
SERIES = {
    "quantities": (make_file, audit_file),
    "derivations": (make_derivations, audit_derivations),
    "several": (make_several, audit_several),
}


def _for_each(job: Callable[[int], Result], numbers: Sequence[int], workers: int) -> list[Result]:
    if workers == 1 or len(numbers) == 1:
        return [job(number) for number in numbers]
    with ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn")) as pool:
        results = []
        for result in pool.map(job, numbers):
            results.append(result)
            print(f"\r{len(results)} of {len(numbers)} files", end="", file=sys.stderr, flush=True)
        print(file=sys.stderr)
        return results


def _check_labels(audit: Callable[[int], list[Check]], numbers: Sequence[int], workers: int) -> bool:
    checks = [check for found in _for_each(audit, numbers, workers) for check in found]
    failed = [check for check in checks if not check.passed]
    print(f"{len(checks) - len(failed):,} of {len(checks):,} checks of right claims agree with quadrature")
    for check in failed:
        print(check)
    return all(check.gap is None for check in failed)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.verdicts", description=__doc__)
    parser.add_argument("--forms", choices=SERIES, default="quantities", help="which series of files")
    parser.add_argument("--claims", type=int, default=3000, help="how many right claims, and as many wrong")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save each file with a false or undecided verdict")
    parser.add_argument("--only", type=int, metavar="N", help="run file number N alone, and list its verdicts")
    parser.add_argument("--check-labels", action="store_true", help="check the right claims by quadrature instead")
    parser.add_argument("--write", type=Path, metavar="DIR", help="save the files as TOML instead of judging them")
    options = parser.parse_args()
    if options.claims < 1 or options.workers < 1:
        parser.error("--claims and --workers must be at least 1")
    numbers = range(math.ceil(options.claims / CLAIMS_OF_EACH_KIND)) if options.only is None else [options.only]
    make, audit = SERIES[options.forms]
    if options.write:
        options.write.mkdir(parents=True, exist_ok=True)
        for number in numbers:
            path = options.write / f"seed-{options.seed}-file-{number}.toml"
            path.write_text(make(options.seed, number).as_toml(), encoding="utf-8")
        return 0
    if options.check_labels:
        return 0 if _check_labels(partial(audit, options.seed), numbers, options.workers) else 1
    tally = Tally(_for_each(partial(judge_file, options.seed, keep=options.keep, make=make), numbers, options.workers))
    if options.only is not None:
        print(*tally.verdicts, sep="\n", end="\n\n")
    print(tally)
    return 0 if tally.passed else 1


if __name__ == "__main__":
    sys.exit(main())
