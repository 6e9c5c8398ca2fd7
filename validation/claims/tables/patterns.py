"""What the failing cells of a table have in common. None of this changes the verdict, but for an impossible pair."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from validation.claims.cells import Cell, Explanation
from validation.claims.tables.tasks import Task

Column = dict[int, int]
"""For each row, the place of its cell among all."""
Pattern = tuple[str, list[int]]
"""Words, and the cells that they account for."""

_ROUND_FACTORS = (-1, 2, 0.5, 4, 0.25, *(10.0**power for power in (1, -1, 2, -2, 3, -3, 4, -4)))


def with_patterns(cells: Sequence[Cell], lines: Sequence[int]) -> tuple[list[Cell], list[Explanation]]:
    """`lines` tell the rows apart. A failing cell among sound ones is marked as a misprint."""
    columns: dict[str, Column] = {}
    for index, (cell, line) in enumerate(zip(cells, lines, strict=True)):
        if not math.isnan(cell.low):
            columns.setdefault(cell.column, {})[line] = index
    failing = {index for index, cell in enumerate(cells) if cell.verdict == "refuted"}
    explanations, marked = [], list(cells)
    sound = {index for index, cell in enumerate(cells) if cell.verdict == "holds"}
    explained = set(sound)
    for words, indices in _patterns(cells, columns, failing):
        failing -= set(indices)
        explained |= set(indices)
        explanations.append(Explanation(words, [index in explained for index in range(len(cells))]))
    for column in columns.values():
        bad, good = failing & set(column.values()), len(sound & set(column.values()))
        if len(bad) <= max(good // 5, good >= 2) or (len(bad) == len(failing) == 1 and len(cells) >= 4):
            for index in bad:
                marked[index] = (
                    cells[index]
                    if math.isnan(cells[index].exact)
                    else replace(cells[index], misprint_of=cells[index].exact)
                )
    return marked, explanations


def _patterns(cells: Sequence[Cell], columns: Mapping[str, Column], failing: set[int]) -> Iterator[Pattern]:
    """`failing` shrinks as they are taken."""
    for (name, one), (other_name, other) in combinations(columns.items(), 2):
        pairs = [(one[line], other[line]) for line in one if line in other]
        if failing.isdisjoint(one.values()) or failing.isdisjoint(other.values()):
            continue
        crossed = [
            (i, j)
            for i, j in pairs
            if cells[i].lies_in(cells[j].low, cells[j].high) and cells[j].lies_in(cells[i].low, cells[i].high)
        ]
        mended = [index for pair in crossed for index in pair if index in failing]
        if len(mended) >= 2 and _nearly_all(len(crossed), len(pairs)):
            yield f"The columns {name!r} and {other_name!r} are swapped: each holds what the other should.", mended
    for name, column in columns.items():
        if len(bad := failing & set(column.values())) >= 2:
            for words, fits in _changes([cells[index] for index in column.values()]):
                fitted = [index for index, fit in zip(column.values(), fits, strict=True) if fit]
                if len(bad.intersection(fitted)) >= max(2, len(bad) / 2) and _nearly_all(len(fitted), len(fits)):
                    yield f"The column {name!r} {words}.", fitted
                    break


def _nearly_all(count: int, of: int) -> bool:
    return count >= of - of // 8


def _changes(cells: Sequence[Cell]) -> Iterator[tuple[str, list[bool]]]:
    """Ways in which a whole column may be off, the plainest first, each with the cells that it fits."""

    def times(factor: float) -> list[bool]:
        return [one.lies_in(*sorted((factor * one.low, factor * one.high))) for one in cells]

    if all(one.value >= 0 for one in cells):
        sizes = [one.lies_in(max(one.low, -one.high, 0), max(-one.low, one.high)) for one in cells]
        yield "holds its values without their signs", sizes
    for factor in _ROUND_FACTORS:
        yield (
            "has the wrong sign" if factor == -1 else _off_by(f"{factor:g}"),
            times(factor),
        )
    if all(one.low >= 0 for one in cells):
        yield (
            "holds the square roots of what it should",
            [one.lies_in(math.sqrt(one.low), math.sqrt(one.high)) for one in cells],
        )
        yield "holds the squares of what it should", [one.lies_in(one.low**2, one.high**2) for one in cells]
    if all(one.low > 0 for one in cells):
        yield "holds the reciprocals of what it should", [one.lies_in(1 / one.high, 1 / one.low) for one in cells]
    ratios = sorted(one.value / one.exact for one in cells if one.low * one.high > 0 and math.isfinite(one.exact))
    if len(ratios) >= 2 and abs((middle := statistics.median(ratios)) - 1) > 0.005:
        factor = max([middle, *sorted(ratios, key=lambda one: abs(one - middle))[:50]], key=lambda one: sum(times(one)))
        yield _off_by(f"about {factor:.3g}"), times(factor)


def _off_by(factor: str) -> str:
    return f"is off by a constant factor: it is {factor} times what it should be"


def with_impossible_errors(cells: Sequence[Cell], tasks: Sequence[Task]) -> list[Cell]:
    """One set of estimates cannot have an MSE below its squared bias, so that needs no value of ours."""
    floors: dict[object, tuple[float, Cell]] = {}
    ceilings, found = [], list(cells)
    for index, (cell, task) in enumerate(zip(cells, tasks, strict=True)):
        if len(task.asked) != 1 or (one := task.asked[0]).truth is None:
            continue
        key = one.setting, one.measure.estimators, one.truth
        least, most = sorted(end / task.times for end in cell.unrounded)
        if one.quantity in ("average", "bias", "absolute-bias"):
            centre = one.truth * (one.quantity == "average")
            floors[key, task.entry.line] = floors[key] = max(least - centre, centre - most, 0) ** 2, cell
        elif one.quantity in ("mse", "rmse"):
            ceilings.append((index, key, most ** (2 if one.quantity == "rmse" else 1)))
    for index, key, ceiling in ceilings:
        own_row = floors.get((key, tasks[index].entry.line))
        floor, other = own_row or floors.get(key) or (-math.inf, cells[index])
        if ceiling < floor:
            # Two rows may come from different samples, and a wrong bias is no fault of the MSE.
            is_blamed = bool(own_row) and other.verdict != "refuted"
            reason = f"The MSE is below the squared bias that {other.column!r} gives. No set of estimates has both."
            found[index] = replace(cells[index], is_impossible=is_blamed, reason=reason)
    return found
