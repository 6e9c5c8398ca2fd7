import signal
import subprocess
import sys

import pytest


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(command, option):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *command[1:], option], capture_output=True, text=True, check=True
    )
    assert "bayescheck" in done.stdout
    assert not {"pymc", "scipy"} & {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_a_sampled_run_prints_json_alone_and_no_warnings(shell, write):
    ran = shell("fit", write("1\n2\n3\n"), "--json")
    assert (ran.status, ran.err, ran.json["verdict"]) == (0, "", "agree")
    assert {"pymc", "nutpie", "arviz"} <= set(ran.json["versions"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "salem"], "Did you mean 'saleem'"),
        (["audit", "nobody"], "Choose from"),
        (["check", "--sampler", "gibbs"], "nutpie"),
        (["verify", "missing.toml"], "Cannot read"),
        (["fit", "."], "Cannot read"),
        (["new", "--example", "x"], "starter"),
    ],
)
def test_bad_arguments_are_refused(cli, arguments, message):
    assert message in cli(*arguments).refusal()


def test_a_crash_does_not_exit_as_a_disagreement(cli, monkeypatch):
    monkeypatch.setattr("validation.fit", lambda *_, **__: 1 / 0, raising=False)
    ran = cli("fit", "-")
    assert (ran.status, "ZeroDivisionError" in ran.err) == (3, True)


@pytest.mark.no_pymc
def test_papers_audited_side_by_side_come_back_in_order(shell):
    ran = shell("audit", "ahmed", "abd-elfattah", "--no-mcmc", "--json")
    assert (ran.status, ran.err, [paper["id"] for paper in ran.json["papers"]]) == (0, "", ["ahmed", "abd-elfattah"])


def test_ctrl_c_exits_cleanly():
    announce = (
        "import validation; run = validation.check; validation.check = lambda *a, **k: "
        "(print(flush=True), run(*a, **k))"
    )
    script = f"{announce}; from validation.cli import main; main()"
    with subprocess.Popen(
        [sys.executable, "-c", script, "check"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"Interrupted.\n", 130)
