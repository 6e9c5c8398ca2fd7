"""Whole tables: correct ones from the benchmark's independent simulators, and each kind of mistake."""

from dataclasses import replace

import numpy as np
import pytest

from analytic import InvalidInput
from benchmarks.tables.designs import DESIGNS
from benchmarks.tables.studies import simulate_tables, write
from tests.validation.claims.tables.studies import OF_THE_MLE, RATE, as_text, judged, of_the_mle
from validation import claim_tests, verify

pytestmark = pytest.mark.no_pymc


def exact_rows(**changes):
    rows = [{"n": n, "theta": theta, **of_the_mle(n, theta)} for n in (6, 10, 30) for theta in (0.5, 2)]
    changed = [row | {name: change(row) for name, change in changes.items()} for row in rows]
    return [row | {name: f"{row[name]:.4f}" for name in OF_THE_MLE} for row in changed]


@pytest.mark.parametrize("name", ["heavy-tails-100", "hybrid", "uniform", "weibull", "generalized-exponential"])
def test_correct_tables_stay_inside_ranges_that_are_not_much_too_wide(name, tmp_path):
    design, rng = replace(DESIGNS[name], rows=DESIGNS[name].rows[-1:]), np.random.default_rng(7)
    (table,) = verify(write(design, tmp_path, rng), mcmc=False).tables
    others = simulate_tables(design, 30, rng)[:, 0]
    low, high = np.array([(one.low, one.high) for one in table.cells]).T
    assert table.verdict == "holds"
    assert ((low <= others) & (others <= high)).all()
    assert (np.median(others, axis=0) - low < 10 * others.std(axis=0)).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mse": lambda row: 100 * row["mse"]}, "'mse' is off by a constant factor: it is 100 times"),
        ({"average": lambda row: 1.37 * row["average"]}, "about 1.37 times"),
        ({"mse": lambda row: row["mse"] ** 0.5}, "square roots"),
        ({"bias": lambda row: -row["bias"]}, "wrong sign"),
        ({"average": lambda row: row["mse"], "mse": lambda row: row["average"]}, "'average' and 'mse' are swapped"),
    ],
)
def test_a_column_that_is_wrong_in_one_way(changes, words):
    table = judged(as_text(exact_rows(**changes)), OF_THE_MLE)
    (explanation,) = table.explanations
    assert (table.verdict, all(explanation.accounts_for)) == ("refuted", True)
    assert words in explanation.text


def test_a_single_misprint_and_an_mse_below_the_squared_bias():
    rows = exact_rows()
    rows[1]["mse"] = "0.1200"
    table = judged(as_text(rows), OF_THE_MLE)
    (misprint,) = table.misprints
    assert (misprint.row, misprint.misprint_of, table.consistent) == ({"n": "6", "theta": "2"}, pytest.approx(1.6), 17)
    assert "below the squared bias" in misprint.reason


def test_a_pasted_table_with_labels_brackets_and_schemes():
    text = """(n, m)\tscheme\tmethod\tBias (MSE)\tCP
        (10, 6)\t(4, 0*5)\tMLE\t0,400 (1,600)\t95,1
        \t\tunbiased\t−0,004 (1,000)\t
        (20, 10)\t(0, …, 0, n - m)\tMLE\t0,222\t94,6
        \t\t\t(0,667)\t"""
    columns = {
        "Bias (MSE)": {"quantity": "bias", "brackets": {"quantity": "mse"}},
        "CP": {"quantity": "coverage", "interval": "equal-tailed", "prior": "1/theta"},
    }
    given = replace(RATE, define={**RATE.define, "m": "d"})
    rows = {"MLE": {"estimator": "d/T"}, "unbiased": {"estimator": "(d - 1)/T"}}
    table = judged(text, columns, {"censoring": "progressive"}, given, rows=rows, at={"theta": 2})
    assert table.verdict == "holds"
    assert [one.exact for one in table.cells] == pytest.approx([0.4, 1.6, 95, 0, 1, 2 / 9, 2 / 3, 95], abs=0.01)


def test_tests_without_a_failure_may_have_been_drawn_again():
    plan, columns = {"censoring": "type-I", "stop_time": 0.1}, {"d̄": {"quantity": "average", "estimator": "d"}}
    failing = 1 - np.exp(-0.1)
    kept, redrawn = 5 * failing, 5 * failing / (1 - (1 - failing) ** 5)
    tables = [judged(f"n;theta;d̄\n5;1;{one:.3f}", columns, plan) for one in (kept, redrawn, 2)]
    assert [(one.verdict, len(one.remarks)) for one in tables] == [("holds", 0), ("holds", 1), ("refuted", 0)]


def test_a_missing_estimate_excuses_only_what_it_could_explain():
    plan, columns = {"censoring": "type-I", "stop_time": 1}, {"m": {"quantity": "average", "estimator": "T/d"}}
    assert [judged(f"n;theta;m\n7;1;{one}", columns, plan).verdict for one in ("1.31", "11.9")] == [
        "undecided",
        "refuted",
    ]


def test_a_column_that_may_be_a_setting_keeps_a_table_from_being_refuted():
    text, columns = "n;theta;prior;mse\n10;1;I;0.167\n10;1;II;0.05", {"mse": OF_THE_MLE["mse"]}
    assert [judged(text, columns, ignore=one).verdict for one in (None, ["prior"])] == ["undecided", "refuted"]


def test_a_table_of_numbers_on_given_data():
    given = replace(RATE, constants={"a": [1, 2], "b": 1}, data={"x": [1, 2, 4]})
    columns = {"mean": {"quantity": "mean", "mc_error": "MC"}, "CI": {"quantity": "equal-tailed"}}
    text = "a;mean;MC;CI\n1;0.52;0.01;(0.136, 1.096)\n2;0.52;0.01;(0.203, 1.280)"
    table = judged(text, columns, given=given, replications=None)
    assert [one.verdict for one in table.cells] == ["holds"] * 3 + ["refuted"] + ["holds"] * 2


def test_claim_tests_has_one_for_each_table():
    table = {
        "label": "Table 9",
        "text": "n;theta;mse\n10;1;3",
        "replications": 100,
        "columns": {"mse": OF_THE_MLE["mse"]},
    }
    (test,) = claim_tests(replace(RATE, tables=[table]))
    with pytest.raises(AssertionError, match="Table 9: refuted"):
        test.assert_holds()


MSE = OF_THE_MLE["mse"]


@pytest.mark.parametrize(
    ("text", "keys", "more", "words"),
    [
        ("n;theta;it\n5;1;1", MSE, {"replications": None}, "needs replications"),
        ("n;theta;it\n5;1;1", MSE, {"replications": 0.5}, "positive whole"),
        ("n;it\n5;1", MSE, {}, "needs a value of theta"),
        ("theta;it\n5;1", MSE, {}, "needs n"),
        ("n;theta;it\n5.5;1;1", MSE, {}, "row 2.*whole number"),
        ("n;theta;it\n5;-1;1", MSE, {}, "parameter_range"),
        ("n;theta;that\n5;1;1", MSE, {}, "no column 'it'"),
        ("n;theta;it\n5;1;1", {**MSE, "estimator": "theta"}, {}, "does not use the data"),
        ("n;theta;it\n5;1;1", {**MSE, "quantity": "MSE"}, {}, "unknown quantity"),
        ("n;theta;it\n5;1;1", {**MSE, "estimater": "n"}, {}, "unknown key"),
        ("n;theta;it\n5;1;1", {"quantity": "coverage"}, {}, "needs interval"),
        ("n;theta;it\n5;1;1", {**MSE, "at": {"c": 1}}, {}, "cannot set c"),
        ("n;theta;it\n5;1;1", MSE, {"plan": {"censoring": "type-I"}}, "stop_time"),
        ("n;theta;it\n5;1;1", MSE, {"plan": {"censoring": "progressive"}}, "removal scheme"),
        ("n;d;R;theta;it\n5;2;(1, 1);1;1", MSE, {"plan": {"censoring": "progressive"}}, "row 2"),
        ("n;theta;it\n5;1;1", MSE, {"rows": {"MLE": {}}}, "no row has the label"),
    ],
)
def test_bad_input_names_its_remedy(text, keys, more, words):
    with pytest.raises(InvalidInput, match=words):
        judged(text, {"it": keys}, **more)
