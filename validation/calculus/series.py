"""The sum of an infinite series, in balls.

Terms are added until they no longer matter. If they fall too slowly for that, the rest is summed by the method of
Cohen, Rodriguez Villegas and Zagier (2000), which needs alternating signs; van Wijngaarden's transformation gives
them to a rest of one sign. The error bar is an estimate, checked against a few far terms.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise

from flint import arb, ctx

from validation.expressions.ball_functions import NoValue
from validation.expressions.balls import precision, within
from validation.quadrature.panels import Divergent, Unsure

Term = Callable[[int], arb]

_CHECKED_AT = (24, 48, 96, 192, 384, 768, 1536, 3072)
_SAMPLED = (1, 2, 3, 4, 6, 9, 14, 22, 34, 50, 220)
_ORDERS, _LEVIN_ORDERS = (18, 24), (10, 13)
_FARTHEST = 200  # doublings of the index


def series(term: Term, marks: Sequence[int] = (), second: bool = False, sample: Term | None = None) -> arb:
    """Return term(0) + term(1) + …. At `marks` the terms may come back. The `second` way splits it elsewhere.

    `sample` gives the same terms, for a look ahead that does not count as work on the sum.
    """
    term = cache(term)
    try:
        return _summed(term, marks, second, cache(sample or term))
    except Divergent:
        if _dies_away_at_last(term):
            raise Unsure("its series converges, but only after more terms than can be summed") from None
        raise


def _dies_away_at_last(term: Term) -> bool:
    """Look as far as a float can set a scale: exp(-j·y²) is 1 for 1e260 terms if y is 1e-130."""
    with suppress(Unsure, NoValue):
        sizes = (_far(term, 1 << bits).abs_upper() * 2**bits for bits in (200, 1000, 1900))
        near = next(sizes)
        return near.is_finite() and any(size < near / 1e6 for size in sizes)
    return False


def _summed(term: Term, marks: Sequence[int], second: bool, sample: Term) -> arb:
    total, taken = arb(0), 0
    for count in _CHECKED_AT:
        count += 7 * second
        total, taken = sum(map(term, range(taken, count)), total), count
        if not total.is_finite():
            return total
        last = [abs(term(index)).mid() for index in range(count - 12, count)]
        earlier, later = sum(last[:6], arb(0)), sum(last[6:], arb(0))
        enough = (abs(total) * arb(2) ** -min(ctx.prec // 2 + 10, 400)).max(total.rad()).mid()
        ahead = [mark for mark in marks if mark >= count]
        if later <= earlier and count * count * later <= enough:
            beyond = [*_sizes(term, ahead), *_sizes(term, [count << doubling for doubling in _SAMPLED])]
            if all(size <= later for size in beyond):
                return within(total, count * count * later)
            _refuse_if_endless(term)
        elif later >= earlier:
            if not _refuse_if_endless(term) and not ahead and _grows_for_ever(sample, 6 if second else 8):
                raise Divergent
            if sum(_sizes(term, _CHECKED_AT[-1:]), arb(0)) > later > 0:
                break  # its largest term is out of reach
        elif not ahead and (rest := _power_tail(term, count)) is not None and rest.rad() <= 1e-12 * abs(total + rest):
            return total + rest
        elif count > _CHECKED_AT[1] and (later > earlier / 4 or count > _CHECKED_AT[3]) and not ahead:
            for group in (1, 4):  # in fours, signs and zeros that alternate in some other way cancel out
                rest = _rest(partial(_grouped, term, count, group), count // group)
                if rest is not None and rest.rad() <= (1e-12 * abs(rest)).max(enough) + 100 * count * term(count).rad():
                    _refuse_if_endless(term)
                    return total + rest
    raise Unsure("its series converges too slowly, or too irregularly")


def turns(part: Term) -> list[int]:
    """The steps around which a part of the terms changes its sign or its direction."""
    steps = [4 << doubling for doubling in range(40)]
    found: list[int] = []
    with suppress(Unsure, NoValue):
        values = [_far(part, step) for step in steps]
        for index in range(1, len(steps) - 1):
            (low, middle, high), (before, here, after) = steps[index - 1 : index + 2], values[index - 1 : index + 2]
            if before * here <= 0 and not before == here == 0:
                found += _last_alike(partial(_far, part), before, low, middle)
            if (here - before) * (after - here) < 0:
                found += _last_alike(lambda step: _far(part, step + 1) - _far(part, step), here - before, low, high)
    return found


def _last_alike(function: Term, sign: arb, low: int, high: int) -> range:
    """The steps around where it stops having that sign."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if function(middle) * sign > 0 else (low, middle)
    return range(low, high + 2)


def _grouped(term: Term, start: int, size: int, index: int) -> arb:
    """Numbered so that the group at `start` is number start // size."""
    first = start + size * (index - start // size)
    return sum(map(term, range(first, first + size)), arb(0))


def _sizes(term: Term, steps: Sequence[int]) -> list[arb]:
    """As far as they can be had: a term may hold a sum that grows with the index."""
    found = []
    for step in steps:
        try:
            value = _far(term, step)
        except (Unsure, NoValue):
            break
        found += [abs(value).mid()] * (value.rel_accuracy_bits() > 4)
    return found


def _far(term: Term, index: int) -> arb:
    with precision(max(ctx.prec, 128 + 2 * index.bit_length())):
        return term(index)


def _grows_for_ever(term: Term, start: int) -> bool:
    """Apply the ratio test to early terms, for a series whose far ones cannot be had.

    The growth per step is taken between doublings of the index. It must be rising, or settling on a positive limit as
    that of r^k times a power of k does: each change half the last. A factorial below would keep the changes large.
    """
    steps = [start << doubling for doubling in range(5)]
    sizes = _sizes(term, steps)
    if len(sizes) < len(steps) or not all(size > 0 for size in sizes):
        return False
    growth = [float((later / size).log()) / step for step, size, later in zip(steps, sizes, sizes[1:], strict=False)]
    changes = [later - earlier for earlier, later in pairwise(growth)]
    settles = all(later > min(0.7 * earlier, 0) - 1e-9 for earlier, later in pairwise(changes))
    return settles and growth[-1] > max(-10 * changes[-1], 1e-3)


def _refuse_if_endless(term: Term) -> bool:
    """Raise `Divergent` if far terms do not fall. Return whether enough of them could be had to tell."""
    sizes = _sizes(term, [1 << doubling for doubling in (*range(24, 80, 11), 180, 240, 300)])[-3:]
    if len(sizes) > 2 and all(later > 0.999 * earlier > 0 for earlier, later in pairwise(sizes)):
        raise Divergent
    return len(sizes) > 2


def _rest(term: Term, start: int) -> arb | None:
    """From `start` on, if the signs there alternate or stay."""
    signs = [term(index) * term(index + 1) for index in range(start, start + _ORDERS[-1])]
    if all(one < 0 for one in signs):
        sizes = [term(start + step) * (-1) ** step for step in range(_ORDERS[-1])]
    elif all(one > 0 for one in signs):
        sizes = []
        for step in range(_ORDERS[-1]):
            if step % 2:  # the sum for an odd step is in that for half of it
                sizes.append((sizes[step // 2] - term(start + step // 2)) / 2)
            else:
                sizes.append(_condensed(term, start, step))
    else:
        return None
    coarse, fine = (_alternating(sizes[:order]) for order in _ORDERS)
    return within(fine, 10 * abs(fine - coarse).mid()) if fine.is_finite() else None


def _power_tail(term: Term, start: int) -> arb | None:
    """Levin's u-transform, which needs a fiftieth of the terms. It is sound only if they fall as a power for ever."""
    near = [term(start + step) for step in range(_LEVIN_ORDERS[-1] + 1)]
    if not (all(one * near[0] > 0 for one in near) and 1.01 * abs(near[-1]) < abs(near[0]) < 1e4 * abs(near[-1])):
        return None
    far = _sizes(term, [1 << doubling for doubling in (40, 110, 180)])
    if len(far) < 3 or not (far[2] * 2**71 < far[1] and abs(far[0] * far[2] / far[1] ** 2 - 1) < 1e-7):
        return None

    def transform(order: int) -> arb:
        top = bottom = partial_sum = arb(0)
        for step, value in enumerate(near[: order + 1]):
            partial_sum += value
            weight = (-1) ** step * math.comb(order, step) * (start + step + 1) ** (order - 2) / value
            top, bottom = top + weight * partial_sum, bottom + weight
        return top / bottom

    coarse, fine = map(transform, _LEVIN_ORDERS)
    return within(fine, 10 * abs(fine - coarse).mid()) if fine.is_finite() else None


def _condensed(term: Term, start: int, step: int) -> arb:
    """The sum over i of 2^i times term number 2^i · (step + 1) of the rest. A power law makes it geometric."""
    total, parts = arb(0), []
    for doubling in range(_FARTHEST):
        parts.append(_far(term, start - 1 + ((step + 1) << doubling)) * 2**doubling)
        total += parts[-1]
        if not total.is_finite() or (len(parts) > 1 and abs(parts[-1]) <= (1e-17 * abs(total)).min(abs(parts[-2]))):
            return within(total, 100 * abs(parts[-1]))
    earlier, ratio = (parts[index] / parts[index - 1] for index in (-20, -1))
    if ratio.mid() > 1 - 1e-12 and earlier.mid() > 1 - 1e-12:
        raise Divergent
    return total + parts[-1] * within(ratio, 30 * abs(ratio - earlier)) / (1 - within(ratio, 30 * abs(ratio - earlier)))


def _alternating(sizes: list[arb]) -> arb:
    """sizes[0] - sizes[1] + …, continued for ever: their Algorithm 1."""
    order = len(sizes)
    growth = (3 + arb(8).sqrt()) ** order
    scale = (growth + 1 / growth) / 2
    b, c, total = arb(-1), -scale, arb(0)
    for index, size in enumerate(sizes):
        c = b - c
        total += c * size
        b = b * (2 * (index + order) * (index - order)) / ((2 * index + 1) * (index + 1))
    return total / scale
