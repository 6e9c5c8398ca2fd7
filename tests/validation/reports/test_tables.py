"""A judged table in each kind of report."""

import json

import pytest

from tests.validation.reports.test_users_text import FORGED, forged

pytestmark = pytest.mark.no_pymc


def test_the_example_is_refuted_and_shown_as_it_should_read(cli, tmp_path):
    path, report = tmp_path / "study.toml", tmp_path / "report.html"
    cli("new", path, "--example", "simulation")
    ran = cli("verify", path, "--no-mcmc", "--html", report)
    assert (ran.status, "0.2599 [0.0261]" in ran.out, "decimal point has slipped" in ran.out) == (1, True, True)
    assert '<td class="misprint">0.2599<small>‡ 0.0261</small>' in report.read_text("utf-8")
    found = cli("verify", path, "--no-mcmc", "--json").json
    (table,) = found["tables"]
    assert (found["verdict"], found["claims"], table["verdict"], table["consistent"]) == ("refuted", [], "refuted", 35)
    for one in table["entries"]:
        assert one["consistent"] == (abs(float(one["printed"]) - one["exact"]) <= one["tolerance"])


def test_labels_and_headings_are_inert(cli, write, tmp_path):
    heading, label = f"<b>[red]\x1b[31m {FORGED}", f"{FORGED} <i>"
    write(f"method;n;r;{heading}\n{label};10;1;7.0\n", "table.csv")
    text = (
        '[model]\nparameter = "r"\npdf = "r*exp(-r*x)"\n'
        f"[[table]]\nlabel = {json.dumps(heading)}\nnote = {json.dumps(heading)}\n"
        'file = "table.csv"\nreplications = 50\n'
        f'[table.rows]\n"{label}" = {{}}\n'
        f'[table.columns]\n{json.dumps(heading)} = {{ quantity = "average", estimator = "n/sum(x)" }}\n'
    )
    ran = cli("verify", write(text, "claims.toml"), "--no-mcmc", "--html", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (ran.status, forged(ran.out), forged(page), "[red]" in ran.out) == (1, [], [], True)
    assert "<b>[red]" not in page and "<i>" not in page
