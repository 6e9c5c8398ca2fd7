import pytest

from analytic import InvalidInput
from validation.reading.printed.schemes import removals

NINE = [
    "0*9",
    "0^9",
    "0^{9}",
    "0^(9)",
    "0^{(9)}",
    "0^{*9}",
    "0×9",
    "0⁹",
    "9*0",
    "0 * 9",
    "0, …, 0",
    "0,0,...",
    r"0,\ldots,0",
]


@pytest.mark.parametrize("nine", NINE)
@pytest.mark.parametrize("sizes", [(20, 10), (20, None), (None, 10)])
def test_shorthand(nine, sizes):
    assert removals(f"({nine}, 10)", *sizes) == (0,) * 9 + (10,)
    assert removals(f"$R = (10,{nine})$", *sizes) == (10,) + (0,) * 9


@pytest.mark.parametrize("cell", ["(0,0,3)", "0 0 3", "[0;0;3]", "R=(2*0,3)"])
def test_without_sizes(cell):
    assert removals(cell, None, None) == (0, 0, 3)


def test_the_count_comes_first_only_if_it_must():
    assert removals("(2*3)", None, None) == (2, 2, 2)
    assert removals("(2*3)", 8, 2) == (3, 3)
    assert len(removals("(0*19998, 1)", 20_000, None)) == 19_999


@pytest.mark.parametrize(
    ("cell", "units", "failures", "cause"),
    [
        ("(0*9, 9)", 20, 10, "length 10 and sum 9"),
        ("2^3", 8, 2, "length 3 and sum 6"),
        ("(0,...,0,3)", None, None, "how many"),
        ("(0,...,0,3,0,...,0)", 13, 10, "how many"),
        ("(1,2,...,5)", None, 5, "which number"),
        ("0*999999", None, None, "20,000"),
        ("0*0", None, None, "0 times"),
        *[(cell, None, None, "cannot be read") for cell in ("", "II", "(0,-1)", "1.5", "(0,,3)", "(0,3")],
    ],
)
def test_refusals(cell, units, failures, cause):
    with pytest.raises(InvalidInput, match=cause):
        removals(cell, units, failures)
