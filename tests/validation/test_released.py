"""What has been released keeps working: stored claim files open, and no name, argument or JSON key goes away."""

import json
from pathlib import Path

import pytest

from tests.validation.public_names import accepts, broken, interface
from validation import suite, verify

RELEASED = Path(__file__).parent / "released"
CLAIMS = RELEASED / "claims-format-1.toml"
COMMANDS = {
    "check": ["check"],
    "verify": ["verify", CLAIMS],
    "fit": ["fit", "-", "--at", 2, "--censor-prior", "jeffreys"],
}


def keys(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(keys(item, f"{path}/{key}") for key, item in value.items()))
    return {path}.union(*(keys(item, path) for item in value)) if isinstance(value, list) else {path}


def test_a_claim_file_of_format_1_gives_the_same_verdicts():
    assert [one.verdict for one in verify(CLAIMS, mcmc=False).claims] == ["holds", "holds", "holds", "refuted"]


def lost_keys(command, ran):
    released = json.loads((RELEASED / "json-keys-format-1.json").read_text("utf-8"))[command]
    return set(released) - keys(ran.json)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_json_key_of_format_1_is_lost(cli, monkeypatch, command):
    monkeypatch.setattr("validation.suite", lambda papers: suite("ahmed")[:1], raising=False)
    assert lost_keys(command, cli(*COMMANDS[command], "--json", stdin="1\n2\n3+\n4+\n")) == set()


def test_no_json_key_of_an_audit_of_format_1_is_lost(cli, shared_audits):
    assert lost_keys("audit", cli("audit", "ahmed", "--no-mcmc", "--json")) == set()


def test_no_json_key_of_a_fit_with_no_closed_form_is_lost(cli):
    found = cli("fit", "-", "--family", "weibull", "--at", 2, "--no-mcmc", "--json", stdin="1\n2\n3+\n<4\n").json
    assert set(json.loads((RELEASED / "json-keys-of-unknown-shapes-format-1.json").read_text("utf-8"))) <= keys(found)


def test_pasted_latex_of_format_1_is_read_and_repaired_as_it_was(cli):
    found = cli("verify", RELEASED / "latex-format-1.toml", "--no-mcmc", "--json").json
    assert found["as_read"] == {"pdf": "theta*exp(-theta*x)", "prior": "theta^(a - 1)*exp(-b*theta)"}
    assert [[one[key] for key in ("verdict", "as_read", "repair", "repair_changes")] for one in found["claims"]] == [
        ["holds", {"formula": "(n + a)/(b + sum(x))"}, None, None],
        ["refuted", {"formula": "(n - a)/(b + n*mean(x))"}, "(n + a)/(b + n*mean(x))", ["change the sign of `a`"]],
    ]


def test_printed_numbers_and_tables_of_format_1_give_the_same_verdicts_and_keys(cli):
    found = cli("verify", RELEASED / "numbers-and-tables-format-1.toml", "--no-mcmc", "--json").json
    assert [one["verdict"] for one in (*found["claims"], *found["tables"])] == ["holds", "holds", "refuted", "holds"]
    assert set(json.loads((RELEASED / "json-keys-of-tables-format-1.json").read_text("utf-8"))) <= keys(found)


@pytest.mark.parametrize("release", ["dcb8b36", "67490d3"])
def test_no_public_name_or_argument_of_a_release_is_lost(release):
    assert broken((RELEASED / f"names-{release}.txt").read_text("utf-8"), interface()) == []


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ("(a, b=, *, c=)", True),
        ("(a=, b=, d=, *, e=, c=)", True),
        ("(a, b=, c=)", True),
        ("(a, b, *, c=)", False),
        ("(a, d=, b=, *, c=)", False),
        ("(a, *, b=, c=)", False),
        ("(a, /, b=, *, c=)", False),
        ("(z, b=, *, c=)", False),
        ("(a, b=)", False),
        ("(a, b=, *, c=, d)", False),
        ("attribute", False),
        ("gone", False),
    ],
)
def test_a_change_of_arguments_is_a_break_if_some_old_call_would_fail(now, is_kept):
    assert accepts(now, "(a, b=, *, c=)") == is_kept
