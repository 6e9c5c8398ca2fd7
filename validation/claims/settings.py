"""A claim's `at`: its own values of the constants, the test's size or the parameter."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from analytic import InvalidInput
from validation.models.plans import Plan
from validation.models.scope import Scope, as_name
from validation.trials.combinations import Constants
from validation.trials.data_sets import MOST_OWN_UNITS

MOST_SETTINGS = 500
_MOST_VALUES = 100


def listed_settings(stated: object, scope: Scope) -> list[Constants]:
    """Every combination within each table. A constant that one table leaves out keeps the file's values there."""
    listed = stated if isinstance(stated, Sequence) and not isinstance(stated, str) else [stated]
    tables = [one for one in listed if isinstance(one, Mapping)]
    if not 0 < len(tables) == len(listed):
        raise InvalidInput("write it as at = { a = 2, b = [1, 4] }, or as a list of such tables.")
    grids = [{as_name(name): scope.values(values, _MOST_VALUES) for name, values in one.items()} for one in tables]
    names = dict.fromkeys(name for grid in grids for name in grid)
    if taken := [name for name in names if name in (*scope.defined, "x", "xc", "estimate")]:
        raise InvalidInput(f"{taken[0]} cannot be set: at takes constants, n, d and {', '.join(scope.parameters)}.")
    for grid in grids:
        grid |= {name: scope.constants[name] for name in names if name in scope.constants and name not in grid}
        if lacking := [name for name in names if name not in (*grid, "n", "d", *scope.parameters)]:
            raise InvalidInput(f"{lacking[0]} is in one table and not in another: add it there, or to [constants].")
    if sum(math.prod(map(len, grid.values())) for grid in grids) > MOST_SETTINGS:
        raise InvalidInput(f"it lists over {MOST_SETTINGS} settings: give fewer values.")
    rows = (dict(zip(grid, row, strict=True)) for grid in grids for row in product(*grid.values()))
    return [_with_sizes(row, scope.model.plan) for row in rows]


def _with_sizes(setting: dict[str, float], plan: Plan) -> Constants:
    sizes = {name: setting[name] for name in ("n", "d") if name in setting}
    least = {"n": 1, "d": int(plan.fixes_failures)}
    for name, value in sizes.items():
        if value % 1 or not least[name] <= value <= MOST_OWN_UNITS:
            raise InvalidInput(
                f"{name} must be a whole number from {least[name]} to {MOST_OWN_UNITS:,}, not {value:g}."
            )
    if len(sizes) == 2 and (sizes["d"] > sizes["n"] or (not plan.censors and sizes["d"] != sizes["n"])):
        raise InvalidInput(f'no test with censoring = "{plan.name}" has n = {sizes["n"]:g} and d = {sizes["d"]:g}.')
    return setting | {name: int(value) for name, value in sizes.items()}
