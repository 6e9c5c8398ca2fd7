"""Where a condition turns true, for many brackets at once."""

from collections.abc import Callable

import numpy as np

from validation.expressions.log_numbers import Flags, Floats

_SHARES = np.linspace(0, 1, 65)


@np.errstate(all="ignore")
def crossing(
    is_past: Callable[[Floats], Flags], before: Floats, after: Floats, rounds: int = 10
) -> tuple[Floats, Floats]:
    """Each bracket narrowed to neighbouring floats. `is_past` gets a row of points for each bracket."""
    rows = np.arange(len(before))
    for _ in range(rounds):
        grid = before[:, None] + (after - before)[:, None] * _SHARES
        grid[:, -1] = after
        past = np.array(np.broadcast_to(is_past(grid), grid.shape))
        past[:, 0], past[:, -1] = False, True
        first = past.argmax(axis=1)
        before, after = grid[rows, first - 1], grid[rows, first]
        if np.all(np.nextafter(before, after) == after):
            break
    return before, after
