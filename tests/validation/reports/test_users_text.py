"""Users' text cannot forge a line or steer the screen, and JSON keeps it as given."""

import json
import re

import pytest

FILE = """title = {text}
[model]
parameter = "theta"
pdf = "theta*exp(-theta*x)"
survival = "exp(-theta*x)"
prior = "1/theta"
[[claim]]
label = {text}
quantity = "estimate"
of = "theta\\u2028*\\u00851"
loss = "(estimate\\n-\\u001ctheta)^2"
formula = "1 + n"
"""
FORGED = "holds      a line of its own"
TEXTS = {
    "escape": f"wrong \x1b[31m \u202e \n{FORGED}",
    "separators": f"a\u2028{FORGED}\u2029{FORGED}\x85{FORGED}\r{FORGED}\x0b\x9b2J\u2067\u200f",
    "padded": "wrong" + " " * 84 + FORGED,
    "filled": "".join(f"{'x' * width} {FORGED} " for width in range(80, 101, 3)),
    "plain": FORGED,
}
ACTIVE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def forged(output):
    return ACTIVE.findall(output) + re.findall(r"(?m)^\s*holds.*", output)


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_label_a_title_and_a_quantity_are_inert(cli, write, tmp_path, text):
    path, report = write(FILE.format(text=json.dumps(text))), tmp_path / "report.html"
    ran = cli("verify", path, "--no-mcmc", "--html", report)
    assert (ran.status, forged(ran.out), forged(report.read_text("utf-8"))) == (1, [], [])
    assert max(map(len, ran.out.splitlines())) <= 100
    given = cli("verify", path, "--no-mcmc", "--json").json
    assert (given["title"], given["claims"][0]["label"]) == (text, text)


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_note_a_correction_and_a_files_name_are_inert(cli, write, tmp_path, text):
    model, quoted = FILE.format(text='""').partition("[[claim]]")[0], json.dumps(text)
    claim = f'[[claim]]\nformula = "2*n"\nbelow = "n"\nabout = {quoted}\nnote = {quoted}\n'
    path = write(f"{model}{claim}[claim.correction]\nlabel = {quoted}", f"{'x' * 80} {FORGED}.toml")
    ran = cli("verify", path, path, "--no-mcmc", "--html", tmp_path / "report.html")
    assert (ran.status, forged(ran.out), forged((tmp_path / "report.html").read_text("utf-8"))) == (1, [], [])
    assert max(map(len, ran.out.splitlines())) <= 100


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_refusal_that_quotes_the_user_is_one_line(cli, write, text):
    constant = FILE.format(text='""') + f"[constants]\n{json.dumps(text)} = 1"
    for arguments in (
        ["verify", text],
        ["verify", write(constant, "claims.toml")],
        ["fit", write("time\n1\n2\n"), "--time-column", text],
        ["new", f"missing/{text}"],
    ):
        message = cli(*arguments).refusal()
        assert (message.count("\n"), forged(message)) == (1, [])


@pytest.mark.parametrize("arguments", [["new", "a.toml", TEXTS["escape"]], ["verify", "--" + TEXTS["separators"]]])
def test_a_usage_error_is_inert(cli, arguments):
    assert forged(cli(*arguments).refusal()) == []


def test_a_heading_in_a_data_file_is_inert(cli, write, tmp_path):
    report = tmp_path / "report.html"
    data = write(f'"time\u2028{FORGED}\u202e",id\n1,7\n2,8\n3,9\n')
    ran = cli("fit", data, "--time-column", 1, "--no-mcmc", "--html", report)
    assert (ran.status, forged(ran.out), forged(report.read_text("utf-8"))) == (0, [], [])


def test_the_caret_still_points_at_the_slip(cli, write):
    path = write(FILE.format(text='""').replace("1 + n", "1    +\\t\\t n +   q"))
    *_, excerpt, caret = cli("verify", path).complaint().splitlines()
    assert excerpt[caret.index("^")] == "q"


def test_a_crash_that_quotes_the_user_is_inert(cli, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError(TEXTS["escape"])

    monkeypatch.setattr("validation.fit", fail, raising=False)
    message = cli("fit", "-").err
    assert not ACTIVE.search(message)
    assert "\nholds" not in message
