import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analytic import InvalidInput, LifeData, life_quantities
from validation import datasets, fit


def quick(*data, **options):
    return fit(*data, mcmc=False, **options)


@pytest.mark.parametrize(
    ("parameter", "order", "factor"), [("sigma", 2, 1), ("scale", 2, 0.5), ("mean-square", 1, 0.5), ("rate", -1, 0.5)]
)
def test_jeffreys_gives_the_same_answer_in_every_parameterisation(parameter, order, factor):
    assert factor * quick([1, 2, 3], parameter=parameter).posterior.moment(order) == pytest.approx(3.5)


def test_every_kind_of_input_gives_the_same_fit(write):
    times, failed = [1, 2, 3, 3, 3], [1, 1, 1, 0, 0]
    expected = quick(times, failed).parameters
    assert expected["sigma"].mle == pytest.approx(
        stats.rayleigh.fit(stats.CensoredData([1, 2, 3], right=[3, 3]), floc=0)[1], rel=1e-4
    )
    assert quick([1, 2, 3], units=5).parameters == expected
    assert quick(pd.DataFrame({"Hours": times, "censored": np.logical_not(failed)})).parameters == expected
    assert quick(stats.CensoredData([1, 2, 3], right=[3, 3])).parameters == expected
    assert quick(write("3+\n1\n2\n3\n3+")).parameters == expected


def test_the_ball_bearings_pass_the_cross_check(cli, write):
    ran = cli(
        "fit", write("\n".join(map(str, datasets.ball_bearings().times))), "--json", "--at", 50, "--loss", "entropy:1"
    )
    assert (ran.status, ran.json["verdict"], ran.json["data"]) == (0, "agree", {"failures": 23, "censored": 0})
    assert ran.json["parameters"]["sigma"]["mle"] == pytest.approx(57.27414, abs=1e-5)
    assert set(ran.json["predictive"]["quantiles"]) == {"0.025", "0.5", "0.975"}
    assert ran.json["warnings"] == []


@pytest.mark.parametrize(
    "options",
    [
        {"family": "exponential", "parameter": "rate", "prior": ["gamma:2,30", "exponential:5"]},
        {"family": "weibull:0.6", "prior": "hartigan", "level": 0.999},
        {"family": "weibull:12", "parameter": "rate", "at": [0.001, 20, 90]},
        {"censor_prior": "uniform", "loss": ["linex:40", "linex:1e-9", "linex:-1", "entropy:30"]},
    ],
)
def test_other_families_and_hard_options_pass_the_cross_check(options):
    result = fit(datasets.leukaemia_remissions(), **options)
    assert result.verdict == "agree", str(result.check)


@pytest.mark.parametrize("family", ["rayleigh", "burr-x:0.5"])
@pytest.mark.parametrize(("formula", "kind"), [("hazard", "hazard"), ("b_life", "b-life")])
def test_a_wrong_hazard_or_b10_life_fails_the_cross_check(monkeypatch, family, formula, kind):
    right = getattr(life_quantities, formula)
    monkeypatch.setattr(life_quantities, formula, lambda life, at: right(life, 1.3 * at))
    check = fit([1, 2, 2.5, 3, 3.2, 4], family=family, at=2).check
    assert ({one.kind for one in check.comparisons if one.verdict != "agree"}, check.blame) == ({kind}, "closed form")


def test_extreme_units_and_times_raise_no_false_alarm():
    assert fit([1e-9, 2e-9], parameter="rate", loss=["linex:100", "linex:-0.5"]).verdict == "agree"
    assert fit([0.5, 1, 2], family="burr-x:1", at=[1e-6, 30]).verdict == "agree"


def test_what_does_not_exist_is_null_with_its_reason(cli):
    ran = cli("fit", "-", "--units", 5, "--parameter", "mean-square", "--json", stdin="2\n")
    summary = ran.json["parameters"]["mean-square"]
    assert (ran.status, summary["mean"], summary["median"]) == (0, None, pytest.approx(20 / np.log(2)))
    assert "infinite" in summary["reasons"]["mean"]
    assert "does not exist" in cli("fit", "-", "--units", 5, "--parameter", "mean-square", "--no-mcmc", stdin="2\n").out


def test_a_test_without_failures_needs_only_units_and_a_stop_time():
    result = quick([], units=10, stop_time=2, family="exponential", parameter="rate", prior="gamma:3,4")
    assert (result.parameters["rate"].mle, result.parameters["rate"].mean) == (None, pytest.approx(3 / 24))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--units", 2], "--units is 2"),
        (["--units", 5, "--stop-time", 2.5], "before the last failure"),
        (["--stop-time", 4], "--units"),
        (["--prior", "gamma:2"], "gamma:SHAPE,RATE"),
        (["--prior", "jefreys"], "Did you mean 'jeffreys'"),
        (["--prior", "power:-9"], "improper"),
        (["--family", "weibull:-1"], "positive"),
        (["--parameter", "shape"], "choose from"),
        (["--censor-prior", "uniform"], "censor-scale"),
        (["--loss", "linex:0"], "must not be 0"),
        (["--level", 95], "0.95"),
        (["--at", -1], "positive"),
        (["--seed", -1], "seed"),
        (["--resolution", 0], "resolution"),
        (["--html", "missing/report.html"], "folder"),
    ],
)
def test_bad_options_are_refused(cli, options, message):
    assert message in cli("fit", "-", *options, stdin="1\n2\n3\n").refusal()


def test_a_report_never_replaces_the_data(cli, write):
    path = write("1\n2\n3\n")
    cli("fit", path, "--no-mcmc", "--html", path).refusal()
    assert path.read_text() == "1\n2\n3\n"


def test_too_many_rows_for_sampling_are_refused_with_the_limit():
    with pytest.raises(InvalidInput, match=r"50,000.*--no-mcmc"):
        fit(np.arange(1, 60_000))


def test_closed_forms_alone_do_not_import_pymc():
    script = (
        "import sys, validation; assert validation.fit([1, 2], mcmc=False).verdict is "
        "None; print('pymc' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_warnings_come_for_the_wrong_family_and_seldom_for_the_right_one():
    rng = np.random.default_rng(2)

    def censored(lives):
        withdrawn = rng.uniform(0, 3, len(lives))
        return LifeData(np.minimum(lives, withdrawn), lives <= withdrawn)

    assert sum(bool(quick(censored(rng.rayleigh(size=60))).warnings) for _ in range(200)) <= 8
    assert "Try --family weibull, which frees the shape" in quick(censored(rng.exponential(size=60))).warnings[0]
    assert "Try --family burr-x, which" in quick(datasets.ball_bearings(), family="burr-x:0.05").warnings[0]
    two_batches = np.concatenate([rng.normal(1, 0.05, 60), rng.normal(3, 0.05, 60)])
    assert "bunch" in quick(two_batches, family="weibull:2.2").warnings[0]


def test_a_prior_in_conflict_is_flagged_and_a_vague_one_is_not():
    bearings = datasets.ball_bearings()
    assert "conflicts" in quick(bearings, prior="srig:20,3").warnings[0]
    assert quick(bearings, prior="srig:3,10000").warnings == []
    assert quick(bearings, parameter="rate", prior="gamma:0.001,0.001").warnings == []
