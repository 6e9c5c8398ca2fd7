"""The files that a claim file names, which a stranger may have chosen."""

import os

import pytest

from validation import verify

MODEL = '[model]\nparameter = "theta"\npdf = "theta*exp(-theta*x)"\ncdf = "1 - exp(-theta*x)"\n'
NUMBER = '[[claim]]\nlabel = "least"\nequals = "x[1]"\nprinted = "1.00000"\n'
TABLE = '[[table]]\nfile = "{}"\ncolumns.S = {{ equals = "survival(1)" }}\n'
LIVES, SHEET = "time,secret\n7.31942,u\n8.5,v\n9.25,w\n", "theta,S,secret\n1.73219,0.98765,u\n"
SECRETS = ("7.319", "9.25", "1.73219", "0.98765", "secret")


@pytest.fixture
def claims(tmp_path):
    """Writes a claim file in a folder of its own."""
    (folder := tmp_path / "paper").mkdir()

    def to_file(text):
        (folder / "claims.toml").write_text(MODEL + text)
        return folder / "claims.toml"

    return to_file


def on(data, table):
    return f'[data]\nfile = "{data}"\n{NUMBER}{TABLE.format(table)}'


def test_files_in_the_folder_are_named_and_shown(cli, claims, write, tmp_path):
    path = claims(on("lives.csv", "sheet.csv"))
    write(LIVES, "paper/lives.csv"), write(SHEET, "paper/sheet.csv")
    ran = cli("verify", path, "--no-mcmc", "--json", "--html", report := tmp_path / "report.html")
    assert ran.json["files_read"] == [
        {"path": str(path.with_name(name)), "named_by": section, "is_outside": False, "warning": None}
        for name, section in (("lives.csv", "[data]"), ("sheet.csv", "Table 1"))
    ]
    assert all(one in report.read_text("utf-8") for one in SECRETS[:4])
    out = cli("verify", path, "--no-mcmc").out
    assert ("lives.csv" in out, "sheet.csv" in out, "lies outside" in out) == (True, True, False)


@pytest.mark.parametrize("way", ["relative", "absolute", "link"])
def test_an_outside_file_opens_with_a_warning_and_stays_out_of_the_html(cli, claims, write, tmp_path, way):
    files = write(LIVES, "lives.csv"), write(SHEET, "sheet.csv")
    for file in files:
        (tmp_path / "paper" / file.name).symlink_to(file)
    path = claims(on(*({"relative": f"../{one.name}", "absolute": one, "link": one.name}[way] for one in files)))
    ran = cli("verify", path, "--no-mcmc", "--json", "--html", report := tmp_path / "report.html")
    assert (ran.status, ran.json["claims"][0]["counterexample"]["reference"]) == (1, pytest.approx(7.31942))
    assert ["outside" in one["warning"] for one in ran.json["files_read"]] == [True, True]
    assert "secret" not in ran.out
    assert cli("verify", path, "--no-mcmc").out.count("Warning:") >= 2
    found = verify(path, mcmc=False)
    for page in (report.read_text("utf-8"), *(one._repr_html_() for one in (found, found.claims[0], found.tables[0]))):
        assert [one for one in SECRETS if one in page] == []
        assert "left out" in page
        assert "refuted" in page


@pytest.mark.parametrize(
    ("content", "model"),
    [("secret line\nsecret\n", ""), ("theta,S\nsecret,1\n", ""), (LIVES, "x_range = [7.5, inf]\n")],
    ids=["neither", "a bad label", "impossible data"],
)
def test_a_refusal_never_quotes_an_outside_file(cli, claims, write, content, model):
    write(content, "other.csv")
    path = claims(model + on("../other.csv", "../other.csv"))
    if model:
        path.write_text(path.read_text().replace("theta*x", "theta*(x - 7.5)"))
    ran = cli("verify", path, "--no-mcmc", "--json")
    assert (ran.status, ran.json["tables"][0]["verdict"]) == (2, "unreadable")
    assert [one for one in SECRETS if one in ran.out + ran.err] == []
    assert "copy it into that folder" in ran.err


@pytest.mark.parametrize("name", ["pipe", os.devnull, ".", "a\\u0000b"])
def test_only_a_regular_file_is_read(cli, claims, tmp_path, name):
    os.mkfifo(tmp_path / "paper" / "pipe")
    ran = cli("verify", claims(on(name, name)), "--no-mcmc", "--json")
    assert (ran.status, ran.json["claims"][0]["verdict"], ran.json["tables"][0]["verdict"]) == (2, *["unreadable"] * 2)
    assert ran.err.count("no file's can have" if "u0000" in name else "not a regular file") == 2


def test_a_named_file_is_never_standard_input(cli, claims, monkeypatch):
    monkeypatch.chdir(claims(f'[data]\nfile = "-"\n{NUMBER}').parent)
    assert "No such file" in cli("verify", "claims.toml", "--no-mcmc", stdin="1\n2\n").err
