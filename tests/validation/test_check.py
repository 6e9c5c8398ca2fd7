from dataclasses import replace

import pytest

from analytic import LifeData
from benchmarks.mistakes import MISTAKES, RATE, SIGMA
from validation import Case, check, closed_form, suite
from validation.checking.by_quadrature import Quadrature

KINDS = {"mean", "variance", "estimate", "equal-tailed", "hpd", "predictive-quantile", "reliability"}


@pytest.mark.no_pymc
def test_every_case_of_every_paper_agrees(cli, tmp_path):
    ran = cli("check", "--json", "--seed", 11)
    cases = ran.json["cases"]
    assert [case["name"] for case in cases if case["verdict"] != "agree"] == []
    assert (ran.status, ran.json["verdict"], ran.json["format"], ran.json["seed"]) == (0, "agree", 1, 11)
    assert len({case["name"] for case in cases}) >= 100
    assert len({case["paper"] for case in cases}) == 5
    for case in cases:
        assert {one["kind"] for one in case["comparisons"]} == KINDS
        assert (case["resolution"] or 0) <= 0.07
        for one in case["comparisons"]:
            assert one["exact"] is not None or one["note"]
            if one["mcmc"] is None:
                assert one["tolerance"] is None
            else:
                assert abs(one["mcmc"] - one["exact"]) <= one["tolerance"]
                assert one["resolution"] > 0


@pytest.mark.no_pymc
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.name)
def test_every_catalogued_mistake_is_caught_and_no_innocent_route_blamed(mistake):
    result = mistake.run(seed=3, quadrature=True)
    assert result.verdict == "disagree"
    assert result.blame in (("mcmc",) if mistake.model else ("closed form", None))


@pytest.mark.parametrize("name", ["shape off by 1/2", "equal tails for HPD", "plug-in predictive", "survivors dropped"])
def test_sampling_alone_catches_the_mistakes_that_it_can_resolve(name):
    mistake = next(one for one in MISTAKES if one.name == name)
    assert mistake.run(seed=4, quadrature=False).verdict == "disagree"
    assert mistake.run(seed=4, quadrature=True).blame == "closed form"


@pytest.mark.no_pymc
def test_a_mean_off_by_the_stated_resolution_is_caught():
    right = closed_form(SIGMA)
    wrong = {"sigma: mean": right["sigma: mean"] + 0.07 * right["sigma: variance"] ** 0.5}
    cases = [replace(SIGMA, name=str(number)) for number in range(12)]
    assert {result.verdict for result in check(cases, quadrature=False, formulas=lambda case: wrong)} == {"disagree"}


def test_a_finer_resolution_draws_enough_to_reach_it():
    (result,) = check([SIGMA], resolution=0.02)
    assert result.verdict == "agree"
    assert 0.012 < result.resolution <= 0.02


def test_a_wrong_quadrature_is_the_route_blamed(monkeypatch):
    monkeypatch.setattr(Quadrature, "mean", lambda self, parameter: 2.0)
    (result,) = check([SIGMA])
    assert (result.verdict, result.blame) == ("disagree", "quadrature")


def test_a_number_for_a_moment_that_does_not_exist_disagrees():
    case = Case(name="one", data=LifeData([1.0]), parameter="mean-square")
    assert check([case], formulas=lambda case: {"mean-square: mean": 1.0})[0].verdict == "disagree"


def test_a_heavy_tailed_mean_goes_to_quadrature_alone():
    (result,) = check([Case(name="two", data=LifeData([1, 2]), parameter="mean-square")])
    mean = result.comparisons[0]
    assert (mean.exact, mean.quadrature, mean.mcmc, mean.verdict) == (pytest.approx(5), pytest.approx(5), None, "agree")


def test_a_case_gets_the_same_draws_whatever_runs_beside_it():
    cases = suite("ahmed")[:3]
    together, alone = check(cases, cores=2)[2], check(cases[2:], cores=1)[0]
    assert [one.scores for one in together.comparisons] == [one.scores for one in alone.comparisons]


def test_a_crash_is_reported_and_does_not_lose_the_other_cases():
    def formulas(case):
        return {} if case is SIGMA else 1 / 0

    crashed, fine = check([RATE, SIGMA], formulas=formulas)
    assert (crashed.verdict, fine.verdict) == ("inconclusive", "agree")
    assert "ZeroDivisionError" in crashed.note


def test_pymcs_own_sampler_agrees_too():
    assert check([SIGMA], sampler="pymc", resolution=0.2, cores=1)[0].verdict == "agree"


def test_a_disagreement_names_the_values_and_the_route(cli, monkeypatch):
    monkeypatch.setattr("validation.suite", lambda papers: [SIGMA], raising=False)
    monkeypatch.setattr("analytic.gamma_power.GammaPower.var", lambda self: 0.125)
    ran = cli("check")
    assert ran.status == 1
    assert all(
        words in ran.out for words in ("sigma: variance", "0.125", "stands alone: closed form", "Verdict: disagree")
    )
