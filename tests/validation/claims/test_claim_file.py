"""Reading a claim file, however it was saved or mistyped."""

import pytest

from analytic import InvalidInput
from validation.claims.claim_file import LARGEST_FILE, load_claims, read_claims

FILE = """title = "Lifetimes"
[model]
parameter = "theta"
pdf = "theta*exp(-theta*x)"
survival = "exp(-theta*x)"
prior = "theta^(a-1)"
[constants]
a = [0.5, 3]
[[claim]]
label = "Mean"
quantity = "mean"
formula = "(n + a)/sum(x)"
"""
GREEK = FILE.replace("theta", "θ").replace("-", "−")
WESTERN = (
    FILE.replace("Mean", "Müller’s équation à 2 – µ²")
    .replace("theta*exp(-", "theta×exp(–")
    .replace("[0.5, 3]", "[–0.5,\xa03]  # è ©")
)


def refusal(path):
    with pytest.raises(InvalidInput) as caught:
        load_claims(path)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_unicode_is_read_with_or_without_a_mark(write, encoding, line_end):
    claims, notes = read_claims(write(GREEK.replace("\n", line_end).encode(encoding)))
    assert (claims, notes) == (load_claims(write(GREEK)), ())
    assert claims.model.pdf == "θ*exp(-θ*x)"


def test_windows_1252_is_read_and_the_report_says_so(cli, write):
    claims = load_claims(write(WESTERN.encode("cp1252")))
    assert (claims, claims.constants) == (load_claims(write(WESTERN)), {"a": [-0.5, 3]})
    ran = cli("verify", write(WESTERN.encode("cp1252")), "--no-mcmc", "--json")
    assert (ran.status, "Windows-1252" in ran.json["reading"][0]) == (0, True)


@pytest.mark.parametrize(
    "content",
    [
        FILE.replace("theta", "θ").encode("cp1253"),
        FILE.replace("Mean", "Mean of θ").encode("cp1253"),
        FILE.replace("a = [", "α = [").encode("cp1253"),
        FILE.replace("Mean", "Среднее").encode("cp1251"),
        FILE.replace("-", "–").encode("mac-roman"),
        GREEK.encode("shift-jis"),
        GREEK.encode() + b"# caf\xe9",
        FILE.encode("utf-8-sig") + b"# caf\xe9",
        GREEK.encode("utf-16")[:-1],
        b"PK\x03\x04\x14\x00\x06\x00\xff\xfe",
    ],
    ids=range(10),
)
def test_a_doubtful_letter_or_sign_is_never_guessed(write, content):
    assert refusal(write(content)).endswith("with the encoding UTF-8.")


def test_prose_is_kept_as_given(write):
    prose = "a − b\xa0# c\nλ = " + "9" * 99 + ".a" * 20
    claims = load_claims(write(FILE.replace('"Mean"', f'"""{prose}"""').replace('"Lifetimes"', f"'''{prose}'''")))
    assert (claims.title, claims.claims[0].label) == (prose, prose)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("a = [.5, 3]", "write 0.5."),
        ("a = -.5", "write -0.5."),
        ("a = [2, 5.]", "write 5.0."),
        ("a = 05", "write 5.0."),
        ("a = [1/2, 3]", 'write "1/2".'),
        ('a = ["1/2", 3, sqrt(2)]  # it’s \\fine', 'write "sqrt(2)".'),
        ("a = 1 / 2", 'write "1 / 2".'),
        ("a = d / sum(x)", 'write "d / sum(x)".'),
        ("a = 0,5", "with a point"),
        ("a = 0.5, 3", "square brackets"),
        ("a = (0.5, 3)", "square brackets"),
        ("a = [0.5 3]", "one comma"),
        ("a = [0.5; 3]", "one comma"),
        ("a = [0.5, 3", "Close the list"),
        ("a = [0.5, 3,\nb = 2", "Close the list"),
        ("a = [0, ∞]", "as inf"),
        ("a = [?0.5, 3]", "lost in saving"),
        ("a =", "Give a value"),
        ("```toml", "Delete the ```"),
        ("a: 3", "key = value"),
        ("a = “1/2”", "straight quotes"),
        ('a = "\\sqrt 2"', "LaTeX"),
        ('a = "1/2', "Close the quotes"),
        ("a = '1/2", "Close the quotes"),
        ('a = "1" / 2', "one pair of quotes"),
        ('a = "1\x1b"', "control character"),
        ("[model]", "each section once"),
    ],
)
def test_a_slip_in_toml_gets_its_own_remedy_and_line(write, line, remedy):
    message = refusal(write(FILE.replace("a = [0.5, 3]", line)))
    assert remedy in message
    assert "at line 8." in message


def test_a_forgotten_heading_is_named(write):
    assert "put [[claim]] above" in refusal(write(FILE + 'label = "Next"\n'))


@pytest.mark.parametrize(
    "number", ["0x" + "f" * 5000, "0o" + "7" * 5000, "0b" + "1" * 20000, "-" + "9" * 5000], ids=len
)
@pytest.mark.parametrize("old", ['"Lifetimes"', '"theta"', "0.5", '"Mean"', '"mean"', '"(n + a)/sum(x)"'])
def test_a_huge_integer_anywhere_gets_one_message(cli, write, old, number):
    message = cli("verify", write(FILE.replace(old, number)), "--no-mcmc").refusal()
    assert "Keep to 60 digits" in message
    assert len(message) < 300


def filled(unit):
    return unit * ((LARGEST_FILE - 1000) // len(unit.encode()))


# At this size a quadratic step takes hours, so these need no clock.
@pytest.mark.parametrize("unit", ["\n", " ", " \n", "\xa0", "#", "# '\"\n"])
def test_a_megabyte_of_padding_is_read(write, unit):
    assert load_claims(write(filled(unit) + "\n" + FILE)) == load_claims(write(FILE))


@pytest.mark.parametrize("unit", ["a", "λ", "a.", '"a" . ', "[", "{a=", "9", ".", '"', '\\"', "'", "label ", "1,"])
@pytest.mark.parametrize("before", ["", "b = ", "["])
def test_a_megabyte_of_nonsense_is_refused_briefly(write, before, unit):
    assert len(refusal(write(FILE + before + filled(unit) + "b = 1"))) < 600


def test_deep_tables_are_refused_before_anything_prints_them(write):
    deep = "{a.a.a.a.a.a.a.a = " * 200 + "1" + "}" * 200
    assert "nested too deeply" in refusal(write(FILE.replace('"Mean"', deep)))
