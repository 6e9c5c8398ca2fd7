"""Measures `verify` on correct simulation tables: its false alarms, the smallest errors it catches, and its speed."""

import argparse

from . import false_alarms, speed
from .designs import DESIGNS


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tables", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    alarms = commands.add_parser("false-alarms", help="count the correct tables that are refuted")
    usual = [name for name, design in DESIGNS.items() if design.tables]
    alarms.add_argument("--designs", nargs="+", choices=DESIGNS, default=usual, metavar="NAME", help="%(choices)s")
    alarms.add_argument("--tables", type=int, metavar="N", help="for each design, in place of its own number")
    alarms.add_argument("--seeds", type=int, default=2, metavar="K", help="how many runs of verify share the tables")
    alarms.add_argument("--seed", type=int, default=1, help="the first seed; another gives other tables too")
    alarms.add_argument("--workers", type=int, default=2)
    alarms.add_argument("--verbose", action="store_true", help="list each cell that is outside its range")
    timing = commands.add_parser("speed", help="time the command against a SciPy loop")
    timing.add_argument("--designs", nargs="+", choices=speed.LOOPS, default=list(speed.LOOPS))
    options = parser.parse_args()
    if options.command == "speed":
        for line in speed.timings(options.designs):
            print(line, flush=True)
        return
    if min(options.seeds, options.workers, 1 if options.tables is None else options.tables) < 1 or options.seed < 0:
        parser.error("--tables, --seeds and --workers must be at least 1, and --seed at least 0")
    seeds = range(options.seed, options.seed + options.seeds)
    outcomes = false_alarms.measure(options.designs, options.tables, seeds, options.workers)
    print(false_alarms.report(outcomes, options.verbose))


if __name__ == "__main__":
    main()
