"""Where a table's header is, and so which delimiter the table has, found from the headings that are wanted."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from analytic import InvalidInput
from validation.inert import shortened
from validation.reading.printed.numbers import plain
from validation.reading.printed.shapes import is_rule, shape
from validation.reading.printed.sources import Line, Split, words
from validation.spelling import suggest

_DEEPEST = 100
_CAPTION = re.compile(r"\W{,3}(?:caption|tab(?:le|\.) ?[A-Z]?\.?\d)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    split: Split
    start: int
    end: int
    """It takes up split.lines[start:end]."""
    headings: list[str]

    def places(self, name: str) -> list[int]:
        exact = [index for index, heading in enumerate(self.headings) if heading == name]
        alike = [index for index, heading in enumerate(self.headings) if loose(heading) == loose(name)]
        return exact or alike or [index for index, one in self.repeated.items() if loose(one) == loose(name)]

    @cached_property
    def repeated(self) -> dict[int, str]:
        """A heading that stands more than once goes by the last single one before it, as "Bayes MSE" does."""
        found, single, counts = {}, "", Counter(self.headings)
        for index, heading in enumerate(self.headings):
            if counts[heading] == 1:
                single = heading
            elif single and heading:
                found[index] = f"{single} {heading}"
        return found


def loose(heading: str) -> str:
    return re.sub(r"[\s{}]", "", plain(heading)).removeprefix("**").removesuffix("**").casefold()


def find_header(splits: Iterable[Split], wanted: Sequence[str]) -> tuple[Header, dict[int, str]]:
    """The header, and the wanted heading at each column of results."""
    seen: list[Header] = []
    best: Header | None = None
    for split in splits:
        found: Header | None = None
        for header in _candidates(split, wanted):
            between = split.lines[found.end : header.start] if found else []
            if any(_has_numbers(line) for line in between):
                break
            seen.append(header)
            # A title may hold the headings too, so the last such line above the numbers is taken.
            if all(map(header.places, wanted)) and not (found and header.start < found.end):
                found = found if found and found.headings == header.headings else header
        if found and len(found.headings) > 1 and any(map(_has_numbers, split.lines[found.end :])):
            best = found
            break
        best = best or found
    if best is None:
        raise _missing(seen, wanted)
    return best, _columns(best, wanted)


def _has_numbers(line: Line) -> bool:
    cells = [cell for cell in line.cells if cell]
    return len(line.cells) > 1 and 2 * sum(shape(cell) != "word" for cell in cells) >= len(cells) and not is_rule(line)


def _candidates(split: Split, wanted: Sequence[str]) -> Iterator[Header]:
    lines = [
        (at, one) for at, one in enumerate(split.lines[:_DEEPEST]) if not (is_rule(one) or _CAPTION.match(one.text))
    ]
    for (above, upper), (at, line) in zip([(0, None), *lines], lines, strict=False):
        if split.delimiter == " ":
            singles = [words(line.text, wide=True), _phrases(line.cells, wanted)]
            yield from (Header(split, at, at + 1, cells) for cells in singles)
            if upper and (headings := _spanned_words(upper, line, wanted)):
                yield Header(split, above, at + 1, headings)
            continue
        pairs = list(zip_longest(upper.cells if upper else [], line.cells, fillvalue=""))
        if upper and len(set(upper.cells) - {""}) > 1 and any(top and not low for top, low in pairs):
            yield Header(split, above, at + 1, [low or top for top, low in pairs])
        else:
            yield Header(split, at, at + 1, line.cells)
        if upper and len(upper.cells) > 1 and (headings := _spanned(pairs)):
            yield Header(split, above, at + 1, headings)


def _spanned(pairs: Sequence[tuple[str, str]]) -> list[str]:
    """An upper heading reaches to the right, as far as the next."""
    spans, span = [], ""
    for top, low in pairs:
        span = top or span
        spans.append((span if low and low != top else "", low or top))
        span = spans[-1][0]
    if {low for top, low in spans if top} & {low for top, low in spans if not top}:
        return []  # the upper headings are centred or shifted, so their columns are not known
    return [f"{top} {low}".strip() for top, low in spans]


def _spanned_words(upper: Line, lower: Line, wanted: Sequence[str]) -> list[str]:
    """Spaces do not show what a heading spans, but the lower headings repeat once for each."""
    parts = [name.split() for name in wanted]
    tops = _phrases(upper.cells, [" ".join(part[:-1]) for part in parts])
    lows = _phrases(lower.cells, [" ".join(part[1:]) for part in parts])
    for count in range(min(len(tops), len(lows), 50), 1, -1):
        for size in range(min(len(lows) // count, 50), 0, -1):
            labels = tops[:-count], lows[: -count * size]
            if lows[-count * size :] == lows[-size:] * count and not all(labels):
                return [*labels[0], *labels[1], *(f"{top} {low}" for top in tops[-count:] for low in lows[-size:])]
    return []


def _phrases(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    """The words, with those joined that make up one of the names."""
    known, keys = set(map(loose, names)), list(map(loose, cells))
    found, at = [], 0
    while at < len(cells):
        size = next((size for size in range(8, 1, -1) if "".join(keys[at : at + size]) in known), 1)
        found.append(" ".join(cells[at : at + size]))
        at += size
    return found


def _columns(header: Header, wanted: Sequence[str]) -> dict[int, str]:
    columns: dict[int, str] = {}
    row = header.split.lines[header.end - 1].number
    for name in dict.fromkeys(wanted):
        first, *others = header.places(name)
        if others:
            raise InvalidInput(
                f"The heading {shortened(name, 60)!r} stands twice in row {row} (columns {first + 1} and "
                f'{others[0] + 1}). Rename one, or put the heading above or before it in front, like "MLE Bias".'
            )
        if columns.setdefault(first, name) != name:
            raise InvalidInput(f"{columns[first]!r} and {name!r} both name column {first + 1}: remove one of them.")
    return dict(sorted(columns.items()))


def _missing(seen: Sequence[Header], wanted: Sequence[str]) -> InvalidInput:
    def likeness(header: Header) -> tuple[int, bool, bool, int]:
        below = header.split.lines[header.end : header.end + 3]
        is_over_numbers = any(_has_numbers(one) and len(one.cells) == len(header.headings) for one in below)
        names = {heading for heading in header.headings if shape(heading) == "word"}
        is_words = not _has_numbers(header.split.lines[header.end - 1])
        return sum(bool(header.places(name)) for name in wanted), is_words, is_over_numbers, len(names)

    if not seen:
        return InvalidInput("The table is empty: give its header and its rows.")
    nearest = max(seen, key=likeness)
    name = shortened(next(name for name in wanted if not nearest.places(name)), 60)
    found = [shortened(heading, 40) for heading in nearest.headings if heading]
    return InvalidInput(
        f"The table has no column {name!r}.{suggest(name, set(found) - set(wanted))} Row "
        f"{nearest.split.lines[nearest.end - 1].number} has: {shortened(', '.join(map(repr, found)), 400)}. "
        "In [table.columns], write each heading as the table does."
    )
