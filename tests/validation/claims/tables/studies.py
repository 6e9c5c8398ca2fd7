"""Tables for the exponential rate, whose sampling distributions are in every textbook."""

from dataclasses import replace

from tests.validation.claims.exponential import EXPONENTIAL
from validation import verify

RATE = replace(EXPONENTIAL, claims=[], constants={"a": 2, "b": 1}, model=replace(EXPONENTIAL.model, censoring="none"))
OF_THE_MLE = {name: {"quantity": name, "estimator": "mle(theta)"} for name in ("average", "bias", "mse")}


def of_the_mle(n, theta):
    return {"average": n * theta / (n - 1), "bias": theta / (n - 1), "mse": (n + 2) * theta**2 / ((n - 1) * (n - 2))}


def as_text(rows):
    return "\n".join(";".join(map(str, line)) for line in [rows[0], *(row.values() for row in rows)])


def judged(text, columns, plan=None, given=RATE, **keys):
    table = {"text": text, "columns": columns, "replications": 1000, **keys}
    table = {key: value for key, value in table.items() if value is not None}
    return verify(replace(given, model=replace(given.model, **plan or {}), tables=[table]), mcmc=False).tables[0]


def cell(keys, plan=None, printed=1, replications=1000, **setting):
    return judged(as_text([{**setting, "it": printed}]), {"it": keys}, plan, replications=replications).cells[0]
