"""The values of the constants at which a claim is tried."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from validation.comparing.plan import derive_seed

Constants = Mapping[str, float]
"""A value for each constant. A claim's `at` may add n, d and the parameter."""

MOST_COMBINATIONS = 32


def combinations(
    stated: Mapping[str, Sequence[float]],
    used: frozenset[str],
    in_model: frozenset[str],
    settings: Sequence[Constants],
    pinned: Constants,
    seed: int,
    most: int = MOST_COMBINATIONS,
) -> list[Constants]:
    """Each of the listed `settings`, with every combination of the other constants that matter, or a seeded few."""
    fixed = {name for setting in settings for name in setting}
    lists = {
        name: values if name in used | in_model else values[:1] for name, values in stated.items() if name not in fixed
    }
    others = _all_or_some(lists | {name: (value,) for name, value in pinned.items()}, in_model, seed, most)
    return [{**setting, **other} for setting in settings or [{}] for other in others]


def _all_or_some(
    lists: Mapping[str, Sequence[float]], in_model: frozenset[str], seed: int, most: int
) -> list[Constants]:
    most = max([most, *map(len, lists.values())])
    if math.prod(len(values) for values in lists.values()) <= most:
        slowest_first = sorted(lists, key=lambda name: name in in_model)
        rows = [dict(zip(slowest_first, row, strict=True)) for row in product(*(lists[k] for k in slowest_first))]
        return [{name: row[name] for name in lists} for row in rows]
    columns = [
        np.random.default_rng(derive_seed(seed, name)).permutation(np.resize(values, most))
        for name, values in lists.items()
    ]
    if most < MOST_COMBINATIONS:  # among so few, the first values should meet: they are often the paper's own
        for column, values in zip(columns, lists.values(), strict=True):
            column[:] = np.roll(column, -column.tolist().index(values[0]))
    return [dict(zip(lists, row, strict=True)) for row in dict.fromkeys(map(tuple, np.array(columns).T.tolist()))]
