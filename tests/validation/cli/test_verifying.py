"""Pasted LaTeX, from the claim file to each report."""

import re
from importlib import resources

import pytest

EXAMPLES = resources.files("validation") / "examples"
MODEL = r"""
[model]
parameter = "theta"
pdf = '$\theta e^{-\theta t}$'
cdf = '$1 - e^{-\theta x}$'
prior = '$1/\theta$'
censoring = "progressive"
[define]
t = "x"
m = "d"
[[claim]]
"""


def test_the_reports_show_what_was_read_and_mark_the_repairs(cli, tmp_path):
    ran = cli("verify", EXAMPLES / "latex.toml", "--no-mcmc", "--html", report := tmp_path / "report.html")
    lines = ran.out.splitlines()
    assert ran.status == 1
    assert "Read `pdf` as: 2*lambda*x*exp(-lambda*x^2)" in lines
    assert "Read as: (n + a)/c*log(1 + c/(T + b))" in ran.out
    formula, carets = lines[(at := lines.index(" " * 11 + "Repair, which holds: write `r` for `n`.")) + 1 : at + 3]
    assert (formula.strip(), formula[carets.index("^") :][:5]) == ("formula = (r + a)/c*log(1 + c/(T + b))", "r + a")
    page = report.read_text("utf-8")
    assert '<mrow class="changed"><mi>r</mi></mrow>' in page
    assert "$" not in page
    assert set(re.findall('href="#([^"]+)"', page)) == set(re.findall('id="([^"]+)"', page))


def test_a_manuscripts_own_names_for_the_data(cli, write):
    claims = [
        r"""quantity = "mean"
        formula = '$\hat\theta = \frac{m}{\sum_{i=1}^{m} (1+R_i) t_{i:m:n}}$'""",
        r"""equals = "survival(y)"
        formula = '$S(t) = e^{-\theta t}$'""",
        r"""quantity = "mode"
        when = '$m \geq 2$'
        formula = '$\frac{m}{\sum (1+R_i) t_i}$'""",
    ]
    found = cli("verify", write(MODEL + "\n[[claim]]\n".join(claims), "a.toml"), "--no-mcmc", "--json").json
    assert [one["verdict"] for one in found["claims"]] == ["holds", "holds", "refuted"]
    assert [one["repair"] for one in found["claims"]] == [None, None, "(m - 1)/sum((1 + R)*t)"]
    assert found["claims"][1]["as_read"] == {"formula": "exp(-theta*y)"}
    assert found["claims"][2]["as_read"]["when"] == "m >= 2"


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        (r'"$\frac{m}{2}$"', "single quotes"),
        (r'"$\sum x_i$"', "single quotes"),
        (r"'$\psi'(m)$'", "three single quotes"),
        (r"'\frac{m}{2}'", "between dollar signs"),
        (r"'$\frac{m}{2}'", "dollar sign at each end"),
        (r"'$\hat\theta \propto m$'", "up_to"),
        (r"'$\hat\theta \approx m$'", "approximation"),
        (r"'$m/\sum_{i=1}^n x_i$'", "only d failure times"),
        (r"'$r/\sum x_i$'", 'add r = "d"'),
        (r"'$2\hat\theta$'", "theta_hat"),
        (r"'$\sum_{i=1}^m x_i + \ln x_i$'", "brackets around all its terms"),
    ],
)
def test_a_slip_in_pasting_gets_its_remedy(cli, write, formula, said):
    path = write(f'{MODEL}quantity = "mean"\nformula = {formula}', "a.toml")
    assert said in cli("verify", path, "--no-mcmc").complaint()


def test_nuts_in_a_worker_finds_what_nuts_in_the_same_process_does(cli, shell):
    import mcmc_models.sampling  # noqa: F401 - with PyMC loaded, the command starts no worker

    here, apart = (run("verify", EXAMPLES / "salman.toml", "--json", "--no-repairs") for run in (cli, shell))
    assert (apart.status, apart.err) == (1, "")
    assert apart.json["claims"][0]["counterexample"]["nuts"]["resolves"]
    assert apart.json == here.json


def test_under_double_censoring_a_papers_index_is_not_taken_for_ours(cli, write):
    model = MODEL.replace("progressive", "doubly").replace('m = "d"', 'r = "count(xl)"\ns = "count(xc)"')
    pasted = r"'$\frac{n-r-s}{\sum_{i=r+1}^{n-s} x_{i:n} + s x_{n-s:n}}$'"
    typed = '"(n - r - s)/(sum(x[i], i, r + 1, n - s) + s*x[n - s])"'  # the MLE only if r = 0
    runs = [
        cli("verify", write(f'{model}quantity = "mle"\nformula = {one}', "a.toml"), "--no-mcmc")
        for one in (pasted, typed)
    ]
    assert "first one seen" in runs[0].complaint()
    assert runs[1].status == 3 and "no left-censored unit" in " ".join(runs[1].out.split())


def test_a_pasted_loss_has_a_hat_on_its_estimate(cli, write):
    claim = r"""quantity = "estimate"
    loss = '$L(\hat\theta, \theta) = \frac{(\hat\theta - \theta)^2}{\theta}$'
    when = "m > 1"
    formula = '$\frac{m-1}{\sum (1+R_i) t_i}$'"""
    assert cli("verify", write(MODEL + claim, "a.toml"), "--no-mcmc").status == 0
