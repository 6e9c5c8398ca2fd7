import pytest

from analytic import InvalidInput
from validation.reading.printed.numbers import Printed, printed_numbers

READ = {
    "": ["", " ", "—", "--", "NA", "n/a", "…", "...", "(–)", "$-$"],
    "0.1335690": ["0.1335690", "0,1335690", "\xa00.1335690\u202f"],
    "-0.51": ["−0.51", "– 0,51", "$-0.51$", "$-$0.51", r"\textbf{-0.51}", r"$-\mathbf{0.51}$", "-0{,}51"],
    "0.51": ["0.51*", "**0.51**", r"\textbf{0.51}", r"{\bf 0.51}", "0.51†", "$0.51^{a}$", "0.51^{**}", "(0,51)"],
    ".512": [".512", "．５１２"],
    "1.2E-03": ["1.2E−03", "1,2E-03", "1.2 E − 03"],
    "1.2e-3": ["1.2×10^-3", "1.2 x 10^{-3}", "1.2×10⁻³", r"$1.2\times10^{-3}$", "1.2*10^(-3)", "1.2 × 10−3"],
    "0.512 0.031": ["0.512 (0.031)", "0,512(0,031)", "0.512 [0.031]", "0.512 ± 0.031", "0.512\n0.031"],
    "1.2 3.4": [
        "(1.2, 3.4)",
        "(1.2,3.4)",
        "[1,2; 3,4]",
        "1.2 to 3.4",
        "1.2–3.4",
        "1.2--3.4",
        "(1.2 - 3.4)",
        "(1,2, 3,4)",
    ],
    "-1.2 -0.4": ["(-1.2,-0.4)", "(− 1.2, − 0.4)", "-1.2 to -0.4"],
    "2.1 1.2 3.4": ["2.1 (1.2, 3.4)", "2.1 (1.2) [3.4]"],
    "2.1 1.2e-3": ["2.1 (1.2×10^-3)", "2.1(1.2×10⁻³)"],
    "1234.5": ["1,234.5", "1.234,5", "1\u202f234,5"],
    "1.234": ["1,234"],
}


@pytest.mark.parametrize(("cell", "texts"), [(cell, texts) for texts, cells in READ.items() for cell in cells])
def test_cells_are_read_with_their_digits(cell, texts):
    assert [one.text for one in printed_numbers(cell)] == texts.split()


def test_thousands_percent_and_last_digit():
    assert printed_numbers("1,234 (0,512)", thousands=True) == (Printed("1234"), Printed("0.512"))
    assert printed_numbers(r"95.3\%") == printed_numbers("95,3 %") == (Printed("95.3", True),)
    assert [Printed(text).last_digit for text in ("5.326", "1.2e-3", "120")] == [0.001, 1e-4, 1]


WORDS = ["abc", "<0.001", "inf", "NaN", "1e999", "1e-999", "0e99999999999999999999", "1" * 61, "0.5 (0.1", "1/2", "٣"]
TWO_READINGS = ["2*3", "1 234", "12 (10,14)", "(1,234.5)", "(1,2,3,4)", "1.2-03", "1.2×103", "0.5²", "1.2 - 3.4"]


@pytest.mark.parametrize("cell", [*WORDS, *TWO_READINGS, "1.2.3", "0.5 (NA)", "(1.2--0.4)"])
def test_the_rest_is_refused(cell):
    with pytest.raises(InvalidInput):
        printed_numbers(cell)


@pytest.mark.parametrize("piece", ["1", "1,", "(", "1 ", "1\xa0111", "^{"])
def test_a_long_cell_gets_a_short_refusal(piece):
    with pytest.raises(InvalidInput, match=r"^.{,200}$"):
        printed_numbers(piece * 20_000)
