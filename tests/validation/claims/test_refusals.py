from importlib import resources

import pytest

from analytic import InvalidInput, LifeData
from tests.validation.claims.exponential import EXPONENTIAL
from validation import claim_tests, verify
from validation.claims.findings import Finding
from validation.claims.readings import Readings

STARTER = (resources.files("validation") / "examples" / "starter.toml").read_text("utf-8")
MEAN = '"(d + a) / (T + b)"'


def test_new_writes_a_file_that_runs_and_never_overwrites(cli, tmp_path):
    path = tmp_path / "mine.toml"
    assert cli("new", path).status == 0
    ran = cli("verify", path, "--json")
    assert (ran.status, {claim["verdict"] for claim in ran.json["claims"]}) == (0, {"holds"})
    path.write_text("mine")
    assert "exists" in cli("new", path).refusal()
    assert path.read_text() == "mine"


def test_the_exit_status_follows_the_verdict(cli, write):
    refuted = cli("verify", write(STARTER.replace(MEAN, '"(n + a) / (T + b)"')), "--no-mcmc")
    assert (refuted.status, "only without censoring" in refuted.out) == (1, True)
    unsure = STARTER.replace('"type-II"', '"random"') + '[[claim]]\nquantity = "bias"\nestimator = "d/T"\nformula = "0"'
    assert cli("verify", write(unsure), "--no-mcmc").status == 3


@pytest.mark.parametrize(
    "content",
    [
        STARTER.replace("\n", "\r\n").encode("utf-8-sig"),
        STARTER.encode("utf-16"),
        STARTER.replace("theta", "θ").replace("-θ", "−θ").replace("[-0.5", "[−0.5"),
        STARTER.replace("t = 1.5", "λ = 1.5").replace("*t)", "*lambda)").replace("+ t)", "+ λ)"),
        "format = 1\n" + STARTER,
    ],
    ids=["windows", "utf-16", "pasted", "greek key", "format"],
)
def test_files_as_people_save_them_are_read(cli, write, content):
    assert cli("verify", write(content), "--no-mcmc").status == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            MEAN,
            '"(d + a) / (TT + b)"',
            "Claim 'Posterior mean', formula, at character 12: unknown name 'TT'. Did you mean 'T'?",
        ),
        (MEAN, '"2d / T"', "write 2*d"),
        (MEAN, '"d / x[0]"', "counted from 1"),
        (MEAN, '"d / x"', "inside sum"),
        (MEAN, '"sum(x + xc)"', "differ in length"),
        (MEAN, '"theta"', "no value here"),
        (MEAN, '"9^9^9^9"', "1e10000"),
        (MEAN, '"factorial(10^100)"', "1e10000"),
        (MEAN, "\"__import__('os').getcwd()\"", "no meaning"),
        (MEAN, "[1, 2]", "in quotes"),
        (MEAN, "d / T", "not valid TOML"),
        ("formula = " + MEAN, "fomula = " + MEAN, "Did you mean 'formula'?"),
        ('quantity = "estimate"', 'quantity = "estimator"', "Did you mean 'estimate'?"),
        ('quantity = "estimate"', 'quantity = "mean"', "takes no loss"),
        ('"linex:k"', '"linx:k"', "Did you mean 'linex'?"),
        ('"linex:k"', '"linex"', "linex:K"),
        ("level = 0.9", "level = 90", "between 0 and 1"),
        ('censoring = "type-II"', 'censoring = "type-III"', "Choose from"),
        ("t = 1.5", "d = 1.5", "already stands for"),
        ("t = 1.5", "t = []", "list of 1 to"),
        ("t = 1.5", "t = nan", "finite"),
        ("[model]", "format = 2\n[model]", "Upgrade"),
        ("[model]", "[modell]", "Did you mean 'model'?"),
        ("# x_range = [0, inf]", "x_range = [3, 1]", "lower end first"),
    ],
)
def test_a_slip_gets_one_message_with_the_remedy(cli, write, monkeypatch, old, new, message):
    if "level" not in old:  # that one shows only as it is judged. The other claims' verdicts would only take time
        monkeypatch.setattr(Readings, "judge", lambda *_: Finding(label="", quantity="", verdict="undecided"))
    assert old in STARTER
    assert message in cli("verify", write(STARTER.replace(old, new)), "--no-mcmc").complaint()


def test_a_power_that_explodes_on_the_data_does_not_hang(cli, write):
    assert cli("verify", write(STARTER.replace(MEAN, '"(n + 9)^(n + 9)^(n + 9)^(n + 9)"')), "--no-mcmc").status == 1


def test_own_data_come_from_a_file(cli, write):
    ran = cli("verify", write(STARTER, "claims.toml"), "--no-mcmc", "--json", "--data", write("1\n2\n3\n3+\n"))
    assert (
        ran.json["claims"][0]["checks"]
        > cli("verify", write(STARTER), "--no-mcmc", "--json").json["claims"][0]["checks"]
    )
    assert "3 failed, 1 still running" in ran.json["reading"][0]
    assert "A + marks" in cli("verify", write(STARTER, "claims.toml"), "--no-mcmc", "--data", write("1\n2\n2+\n")).out


def test_users_text_stays_text(cli, write, tmp_path):
    label = "[bold]<script>alert(1)</script>[/x] $x^$ \\u001b[2J"
    ran = cli("verify", write(STARTER.replace("Posterior mean", label)), "--no-mcmc", "--html", tmp_path / "r.html")
    assert "[bold]<script>alert(1)</script>[/x]" in ran.out
    assert "\x1b" not in ran.out
    assert "<script" not in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("judge", [verify, claim_tests])
def test_data_with_entry_times_are_refused(judge):
    with pytest.raises(InvalidInput, match=r"no name for them.*--entry-column none.*bayescheck fit"):
        judge(EXPONENTIAL, data=LifeData([1, 2], entries=[0, 1]))
