"""The real command, with its defaults, on files of which only a part can be judged."""

import subprocess
import sys

import pytest

from tests.validation.claims.test_sifting import MEAN, MODEL, RIGHT, TABLE
from validation.run_defaults import available_cores

WRONG_PDF = """
[model]
parameter = "theta"
pdf = "theta^2*x"
cdf = "1 - (1 + theta*x)*exp(-theta*x)"
prior = "1/theta"
"""
UNREADABLE = MEAN.replace("n/", "q/").replace('"mean"\nq', '"slip"\nq')
# The command, but for a worker that ends as it is given its first posterior.
WITH_A_DYING_WORKER = """
import os, concurrent.futures as futures
submit = futures.ProcessPoolExecutor.submit
futures.ProcessPoolExecutor.submit = lambda pool, job, *given: submit(pool, *((os._exit, 1) if given else (int,)))
from validation.cli import main
main()
"""


def test_nuts_in_the_worker_checks_the_repaired_model_of_the_right_claim(shell, write, tmp_path):
    path = write(WRONG_PDF + UNREADABLE + RIGHT.replace('"1/', '"2/') + MEAN.replace("n/", "2*n/"), "claims.toml")
    ran = shell("verify", path, "--json", "--html", report := tmp_path / "report.html")
    (fault,) = ran.json["model_faults"]
    assert (ran.status, fault["part"], fault["repair"]) == (2, "pdf", "theta^2*x*exp(-theta*x)")
    assert [one["verdict"] for one in ran.json["claims"]] == ["unreadable", "holds", "holds"]
    assert {one["verdict"] for one in ran.json["reference_checks"]} == {"agree"}
    assert ["density" in ran.err, "Claim 'slip', formula, at character 1" in ran.err] == [True, True]
    assert "slip" in report.read_text("utf-8")


@pytest.mark.skipif(available_cores() < 2, reason="one core gets no worker")
def test_a_dead_worker_does_not_lose_the_report(write):
    path = write(MODEL + MEAN + MEAN.replace("n/", "2/") + RIGHT, "claims.toml")
    done = subprocess.run(
        [sys.executable, "-c", WITH_A_DYING_WORKER, "verify", path], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (3, "")
    assert " ".join(done.stdout.split()).count("The process that runs NUTS ended unexpectedly") == 2
    assert done.stdout.endswith("3 claims: 1 hold, 0 refuted, 2 undecided.\n")


def test_the_terminal_report_starts_with_the_fault_and_counts_it_at_the_end(cli, write):
    ran = cli("verify", write(WRONG_PDF + UNREADABLE + RIGHT, "claims.toml"), "--no-mcmc")
    lines = ran.out.splitlines()
    assert (ran.status, lines[0]) == (2, "wrong      The density of the model")
    assert "pdf = theta^2*x*exp(-theta*x)" in ran.out
    assert lines[-1] == "2 claims: 0 hold, 1 refuted, 0 undecided, 1 unreadable. 1 fault of the model."


def test_several_files_each_go_on_and_their_refusals_name_them(cli, write, tmp_path):
    paths = write(MODEL + UNREADABLE + TABLE.replace("text", "txt"), "a.toml"), write(MODEL + RIGHT, "b.toml")
    ran = cli("verify", *paths, "--no-mcmc", "--json", "--html", tmp_path / "report.html")
    assert (ran.status, [one["verdict"] for one in ran.json["files"]]) == (2, ["unreadable", "holds"])
    assert (ran.err.count("a.toml: "), "b.toml" in ran.err) == (2, False)
    refused = cli(
        "verify", write("[model", "c.toml"), paths[1], write(MODEL + "pmf = 1\n" + RIGHT, "d.toml"), "--no-mcmc"
    )
    assert ["c.toml" in refused.refusal(), "d.toml" in refused.err] == [True, True]
