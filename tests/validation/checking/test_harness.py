"""`check` on the textbook models. The two cases of a paper share a structure, as each costs a compilation."""

import pytest

import validation
from mcmc_models import textbook
from mcmc_models.libraries import pm, pytensor
from validation import check, suite
from validation.checking.by_sampling import life_model, textbook_model

NAMES = [
    "abd-elfattah: 12 of 25, mean-square 2, inverse-gamma:1,1",
    "abd-elfattah: first 12 bearings, inverse-gamma:3,9000",
    "ahmed: times near 1e+09, hartigan",
    "ahmed: ball bearings, jeffreys",
    "saleem: equal hyper-parameters, srig:2,4",
    "saleem: leukaemia, srig:3,2000",
    "salman: 15 of 25, rate 2.5, exponential:4 × gamma:4,4 × chi-square:4",
    "salman: leukaemia, gamma:4,4",
    "yakubu: all of 15, shape 0.25, power:1",
    "yakubu: ball bearings, jeffreys",
]
CASES = [case for case in suite() if case.name in NAMES]
COARSE = 0.2

pytestmark = pytest.mark.xdist_group("textbook")


def test_cases_of_every_paper_agree_and_the_reports_say_what_was_sampled(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(validation, "suite", lambda papers: CASES)
    report = cli("check", "--textbook", "--resolution", COARSE, "--json").json
    assert {case["name"]: case["verdict"] for case in report["cases"]} == dict.fromkeys(NAMES, "agree")
    assert report["textbook"] is True
    predicted = [one for case in report["cases"] for one in case["comparisons"] if one["kind"] == "predictive-quantile"]
    assert len(predicted) == 36
    assert all(one["mcmc"] is not None for one in predicted)

    monkeypatch.setattr(validation, "suite", lambda papers: CASES[-1:])
    ran = cli("check", "--textbook", "--resolution", COARSE, "--html", tmp_path / "report.html")
    assert (ran.status, ran.err) == (0, "")
    assert "sampled the textbook models" in ran.out
    assert "sampled the textbook models" in (tmp_path / "report.html").read_text("utf-8")


def test_the_new_units_come_from_pymc(monkeypatch):
    right = pm.sample_posterior_predictive

    def longer_lives(*given, **options):
        return {name: 1.5 * values for name, values in right(*given, **options).items()}

    monkeypatch.setattr(pm, "sample_posterior_predictive", longer_lives)
    (result,) = check(CASES[-1:], textbook=True, resolution=COARSE)
    assert (result.verdict, result.blame) == ("disagree", "mcmc")
    assert {one.kind for one in result.comparisons if one.verdict != "agree"} == {"predictive-quantile"}


def test_the_density_that_is_sampled_is_the_textbook_models(monkeypatch):
    problem = textbook_model(life_model(CASES[-1]))

    def log_density():
        model = problem.to_pymc()
        return model.compile_logp(mode=pytensor.compile.Mode("py", None))({"shape_standardised": 0.0})

    before = log_density()
    monkeypatch.setattr(textbook, "burr_x", lambda theta, lam: (pm.Exponential, {"lam": theta}))
    assert log_density() != pytest.approx(before)
