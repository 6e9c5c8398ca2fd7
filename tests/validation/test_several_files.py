"""`verify` with several claim files, and the papers' files as examples."""

from importlib import resources

import pytest

from validation.claims.verification import Verifier
from validation.papers import claim_file
from validation.run_defaults import PAPERS

HOLDS = """
[model]
parameter = "theta"
pdf = "theta*exp(-theta*x)"
survival = "exp(-theta*x)"
[[claim]]
label = "MLE"
quantity = "mle"
formula = "n/sum(x)"
"""
FILES = {"holds": HOLDS, "refuted": HOLDS.replace("n/sum", "2/sum"), "undecided": HOLDS + 'when = "n < 0"'}


@pytest.mark.parametrize(
    ("verdicts", "worst", "status"),
    [("holds holds", "holds", 0), ("undecided holds", "undecided", 3), ("undecided refuted holds", "refuted", 1)],
)
def test_the_worst_verdict_is_the_status(cli, write, verdicts, worst, status):
    paths = [write(FILES[verdict], f"{verdict}.toml") for verdict in verdicts.split()]
    ran = cli("verify", *paths, "--no-mcmc", "--json")
    assert (ran.status, ran.json["verdict"]) == (status, worst)
    assert [(one["file"], one["verdict"]) for one in ran.json["files"]] == [(str(path), path.stem) for path in paths]


def test_each_file_is_reported_as_it_is_alone(cli, write, tmp_path):
    paths, report = [write(FILES[name], f"{name}.toml") for name in ("refuted", "holds")], tmp_path / "report.html"
    alone = cli("verify", paths[0], "--no-mcmc", "--json").json
    body = {key: value for key, value in alone.items() if key not in ("format", "seed", "versions")}
    assert cli("verify", *paths, "--no-mcmc", "--json").json["files"][0] == {"file": str(paths[0]), **body}
    assert not {"file", "files"} & set(alone)
    out = cli("verify", *paths, "--no-mcmc", "--html", report).out
    first, second = (out.index(cli("verify", path, "--no-mcmc").out) for path in paths)
    assert first < second
    assert out.endswith("2 files, 2 claims: 1 hold, 1 refuted, 0 undecided.\n")
    assert [report.read_text("utf-8").count(str(path)) for path in paths] == [2, 2]


@pytest.mark.parametrize(
    "text", [None, "[model", HOLDS.replace("*x)", "*q)", 1)], ids=["missing", "not TOML", "no model"]
)
def test_bad_input_is_named_before_anything_is_judged(cli, write, tmp_path, monkeypatch, text):
    monkeypatch.setattr(Verifier, "findings", lambda *_: pytest.fail("a claim was judged"))
    bad = write(text, "bad.toml") if text else tmp_path / "bad.toml"
    message = cli("verify", write(HOLDS, "good.toml"), bad, "--no-mcmc").refusal()
    assert (message.count("bad.toml"), "good.toml" in message) == (1, False)


@pytest.mark.parametrize(
    ("example", "source"),
    [("salman", resources.files("validation") / "examples" / "salman.toml")]
    + [(f"paper-{paper}", claim_file(paper)) for paper in PAPERS],
)
def test_new_writes_a_papers_claim_file(cli, tmp_path, example, source):
    assert cli("new", tmp_path / "claims.toml", "--example", example).status == 0
    assert (tmp_path / "claims.toml").read_text("utf-8") == source.read_text("utf-8")
