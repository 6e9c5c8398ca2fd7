"""Whatever the layout, headings and extra columns: the right units, a refusal, or a warning that names the column."""

import random
from collections import Counter

import pytest

from analytic import InvalidInput
from tests.validation.reading.layouts import LAYOUTS, life_test, saved, units_of
from validation.reading.life_data import read_file
from validation.reading.options import ReadOptions

pytestmark = pytest.mark.no_pymc
FILES_A_LAYOUT = 150


def files(layout, write, count=FILES_A_LAYOUT):
    for number in range(count):
        rng = random.Random(f"{layout.__name__} {number}")
        sheet = layout(rng, life_test(rng))
        content, names = saved(rng, sheet)
        yield sheet, names, write(content)


def outcome(sheet, names, path):
    try:
        reading = read_file(path, ReadOptions())
    except InvalidInput:
        return "refused"
    if units_of(reading.data) == Counter(sheet.units):
        return "right"
    notes, warnings = " ".join(reading.notes), " ".join(reading.warnings)
    unused = [name for name in names.values() if repr(name) in notes.partition("not used")[2]]
    is_named = all(repr(name) in warnings for name in unused) and any(repr(name) in warnings for name in names.values())
    return "warned" if is_named else "misread"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_file_is_misread_in_silence(layout, write):
    outcomes = Counter()
    for sheet, names, path in files(layout, write):
        outcomes[found := outcome(sheet, names, path)] += 1
        assert found != "misread", path.read_bytes()
    if layout.__name__ != "clock_readings":  # those can never be read unasked
        assert outcomes["right"] >= FILES_A_LAYOUT / 10


@pytest.mark.parametrize("layout", LAYOUTS)
def test_naming_the_columns_gives_the_right_units(layout, write):
    for sheet, names, path in files(layout, write):
        stated = {
            f"{option.replace('-', '_')}_column": names.get(role, "none") for option, role in sheet.options.items()
        }
        options = ReadOptions(**stated, failure_code=sheet.failure_code)
        assert units_of(read_file(path, options).data) == Counter(sheet.units), path.read_bytes()
