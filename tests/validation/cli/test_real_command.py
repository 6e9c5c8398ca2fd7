"""`bayescheck verify FILE` as users run it: in its own process, with NUTS in a worker and repairs on.

Each model has a textbook formula, and the same with a slip. The labels are model-labelled.
"""

import json
from importlib import resources
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "claims" / "cases"
EXAMPLES = Path(str(resources.files("validation") / "examples"))
GAMMA = "r^(a - 1)*exp(-b*r)"
RATE = {"parameter": "r", "pdf": "r*exp(-r*x)", "survival": "exp(-r*x)", "prior": GAMMA}
TOTAL = "(d + a)/(sum(x) + sum(xc) + b)"
WITHDRAWALS = {"censoring": "random", "censoring_pdf": "c*exp(-c*x)", "censoring_survival": "exp(-c*x)"}

# The keys of [model], and the posterior mean of r.
MODELS = {
    "complete": (RATE, "(n + a)/(sum(x) + b)"),
    "type-I": (RATE | {"censoring": "type-I", "stop_time": 1.2}, TOTAL),
    "type-II": (RATE | {"censoring": "type-II"}, TOTAL),
    "random": (RATE | {"censoring": "random"}, TOTAL),
    "progressive": (RATE | {"censoring": "progressive"}, "(d + a)/(sum((1 + R)*x) + b)"),
    "hybrid": (RATE | {"censoring": "hybrid", "stop_time": 1.2, "stop_failures": 4}, TOTAL),
    "doubly": (
        RATE | {"censoring": "doubly"},
        "(d + a)*sum((-1)^j*binom(count(xl), j)/(b + sum(x) + sum(xc) + j*x[1])^(d + a + 1), j, 0, count(xl))"
        "/sum((-1)^j*binom(count(xl), j)/(b + sum(x) + sum(xc) + j*x[1])^(d + a), j, 0, count(xl))",
    ),
    "upper-records": (RATE | {"censoring": "upper-records"}, "(n + a)/(x[n] + b)"),
    "lower-records": (
        {"parameter": "r", "pdf": "r/x^2*exp(-r/x)", "cdf": "exp(-r/x)", "prior": GAMMA, "censoring": "lower-records"},
        "(n + a)/(1/x[n] + b)",
    ),
    "counts": ({"parameter": "r", "pmf": "r^x*exp(-r)/factorial(x)", "prior": GAMMA}, "(sum(x) + a)/(n + b)"),
    "two-parameters": (
        {"parameters": ["r", "c"], "pdf": RATE["pdf"], "survival": RATE["survival"], "prior": f"{GAMMA}*c*exp(-c)"}
        | WITHDRAWALS,
        TOTAL,
    ),
    "three-parameters": (
        {
            "parameters": ["r", "c", "k"],
            "pdf": RATE["pdf"],
            "survival": RATE["survival"],
            "prior": f"{GAMMA}*c*exp(-c)*k^3*exp(-3*k)",
            "censoring": "random",
            "censoring_pdf": "c*k*x^(k - 1)*exp(-c*x^k)",
            "censoring_survival": "exp(-c*x^k)",
        },
        TOTAL,
    ),
}


def claim_file(model, right):
    lines = ["[model]", *(f"{key} = {json.dumps(value)}" for key, value in model.items())]
    lines += ["[constants]", "a = [1.5, 3]", "b = [2, 4.5]"]
    for label, formula in {"right": right, "wrong": right.replace(" + a)", " + a + 1)", 1)}.items():
        lines += ["[[claim]]", f'label = "{label}"', 'quantity = "mean"', 'of = "r"', f'formula = "{formula}"']
    return "\n".join(lines)


def verdicts(report):
    return [one["verdict"] for one in report["claims"]]


@pytest.mark.parametrize("kind", MODELS)
def test_every_kind_of_model_is_judged_sampled_and_repaired(kind, shell, write):
    ran = shell("verify", write(claim_file(*MODELS[kind]), "claims.toml"), "--json")
    assert (ran.status, ran.err, verdicts(ran.json)) == (1, "", ["holds", "refuted"])
    assert {one["verdict"] for one in ran.json["reference_checks"]} == {"agree"}
    wrong = ran.json["claims"][1]
    assert wrong["counterexample"]["nuts"]["resolves"]
    assert wrong["repair_changes"]


def test_with_no_options_nuts_confirms_a_model_of_two_parameters(shell):
    ran = shell("verify", CASES / "nuts-two-parameters.toml")
    assert (ran.status, ran.err) == (0, "")
    assert "holds      right marginal posterior of the shape" in ran.out
    assert "NUTS confirmed" in ran.out


def test_printed_numbers(shell):
    ran = shell("verify", EXAMPLES / "numbers.toml", "--json")
    assert (ran.status, verdicts(ran.json)) == (1, ["holds", "holds", "refuted", "holds"])
    assert {one["verdict"] for one in ran.json["reference_checks"]} == {"agree"}


def test_a_simulation_table(shell):
    ran = shell("verify", EXAMPLES / "simulation.toml")
    assert (ran.status, ran.err) == (1, "")
    assert "refuted    Table 1" in ran.out
    assert "0.0261" in ran.out
