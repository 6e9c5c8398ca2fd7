"""How often correct cases are flagged, with real NUTS draws: the whole suite, on many seeds."""

import sys
from collections import Counter, defaultdict

import numpy as np

from validation import check, suite


def main(runs: int = 18, first_seed: int = 1000) -> None:
    cases = suite()
    verdicts: Counter[str] = Counter()
    screened, confirmed, condemned = defaultdict(list), defaultdict(list), Counter()
    for seed in range(first_seed, first_seed + runs):
        for result in check(cases, seed=seed):
            verdicts[result.verdict] += 1
            if result.verdict != "agree":
                print(f"seed {seed}, {result.name}\n{result}", file=sys.stderr)
            for one in result.comparisons:
                screened[one.kind] += one.scores[:1]
                confirmed[one.kind] += one.scores[1:]
                condemned[one.kind] += one.verdict == "disagree"
    print(f"{verdicts.total()} case runs: {dict(verdicts)}\n")
    print(
        "| kind | comparisons | mean score | sd of scores | flagged at screening | "
        "largest confirming score | condemned |"
    )
    print("|---|---|---|---|---|---|---|")
    for kind, scores in screened.items():
        flagged = len(confirmed[kind]) / len(scores)
        largest = np.abs(confirmed[kind]).max(initial=0)
        spread = f"{np.mean(scores):+.2f} | {np.std(scores):.2f}"
        print(f"| {kind} | {len(scores):,} | {spread} | {flagged:.2%} | {largest:.1f} | {condemned[kind]} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
