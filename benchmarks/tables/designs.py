"""The benchmark's simulation studies, by name: each one's model, rows and columns, and the simulator that fills it."""

from dataclasses import replace
from itertools import product
from math import inf
from typing import Any

from . import simulators
from .studies import LINEX, Column, Design, Row

GAMMA = {"a": 2, "b": 1.5}
PRIOR = {"parameter": "theta", "prior": "theta^(a - 1)*exp(-b*theta)"}
EXPONENTIAL = {"parameter": "theta", "pdf": "theta*exp(-theta*x)", "survival": "exp(-theta*x)"}
SIZES = (10, 20, 30, 50, 100)


def _crossed(**values: tuple) -> list[Row]:
    return _listed(" ".join(values), *product(*values.values()))


def _listed(names: str, *rows: tuple) -> list[Row]:
    return [dict(zip(names.split(), row, strict=True)) for row in rows]


def _columns(rule: str, quantities: str, **keys: Any) -> list[Column]:
    rule = f"{rule} {keys['of']}" if "of" in keys else rule
    return [Column(quantity, rule, keys) for quantity in quantities.split()]


def _mle(quantities: str, **of: str) -> list[Column]:
    return _columns("MLE", quantities, estimator=f"mle({of.get('of', 'theta')})", **of)


def _bayes(quantities: str, **of: str) -> list[Column]:
    return _columns("Bayes", quantities, estimator=f"posterior_mean({of.get('of', 'theta')})", **of)


def _interval(rule: str, **of: str) -> list[Column]:
    return _columns(rule, "coverage length", interval=rule.lower(), level=0.95, **of)


# Packed, since an argument a line would spread each design over a page.
# fmt: off
_HEAVY = Design(
    "heavy-tails", EXPONENTIAL, {}, _crossed(n=(3, 4, 5, 6), theta=(1.5,)),
    _columns("MLE", "average bias mse rmse variance", estimator="n/sum(x)"),
    simulators.reciprocal_mean, tables=50000,
)
_ALL = [
    Design(
        "conjugate", EXPONENTIAL | PRIOR, GAMMA | {"k": LINEX}, _crossed(n=SIZES, theta=(0.5, 1, 2, 3)),
        _mle("average bias mse") + _bayes("average bias mse risk")
        + _columns("LINEX", "average mse risk", estimator="-log(posterior_mean(exp(-k*theta)))/k"),
        simulators.conjugate, tables=40000,
    ),
    _HEAVY,
    replace(_HEAVY, name="heavy-tails-100", replications=100),
    # This risk is infinite at every n, yet papers print what their replications gave.
    replace(
        _HEAVY, name="infinite-risk", rows=_crossed(n=(10, 20, 50), theta=(1.5,)), tables=20000,
        columns=_columns("MLE", "average risk", estimator="n/sum(x)"),
    ),
    Design(
        "progressive",
        PRIOR | {"pdf": "2*theta*x*exp(-theta*x^2)", "survival": "exp(-theta*x^2)", "censoring": "progressive"}, GAMMA,
        _listed(
            "n d R theta", (8, 3, "(3, 0, 2)", 1), (20, 10, "(0*9, 10)", 1), (20, 10, "(10, 0*9)", 2),
            (20, 10, "(1*10)", 0.5), (30, 20, "(5, 0*18, 5)", 2),
        ),
        _interval("equal-tailed") + _interval("HPD") + _interval("Wald"),
        simulators.progressive_rayleigh, tables=8000,
    ),
    Design(  # Some tests have no failure, and so no MLE: the column states its formula, which is then 0.
        "type-I", EXPONENTIAL | PRIOR | {"censoring": "type-I", "stop_time": "t0"}, GAMMA | {"t0": 1},
        _crossed(n=(10, 30), t0=(0.25, 1.5), theta=(0.8,)),
        _columns("MLE", "average mse", estimator="d/(sum(x) + sum(xc))") + _bayes("average mse")
        + _interval("equal-tailed"),
        simulators.type_one, tables=20000,
    ),
    Design(
        "hybrid",
        {
            "parameter": "theta", "pdf": "exp(-x/theta)/theta", "survival": "exp(-x/theta)",
            "prior": "theta^(-a - 1)*exp(-b/theta)", "censoring": "hybrid", "stop_time": "t0", "stop_failures": "r",
        },
        GAMMA | {"t0": 1, "r": 5},
        _listed("n r t0 theta", (10, 5, 0.5, 2), (10, 5, 1.5, 2), (20, 15, 1, 2), (30, 15, 1.5, 2)),
        _mle("average mse") + _bayes("average mse") + _interval("Wald"),
        simulators.hybrid_mean_life, tables=20000, when="d >= 2",
    ),
    Design(
        "random",
        EXPONENTIAL | PRIOR | {
            "censoring": "random", "censoring_pdf": "x/c^2*exp(-x^2/(2*c^2))",
            "censoring_survival": "exp(-x^2/(2*c^2))",
        },
        GAMMA | {"c": 1}, _crossed(n=(10, 30), c=(0.5, 1.5), theta=(1,)),
        _mle("average mse") + _bayes("average mse") + _interval("equal-tailed"),
        simulators.random_censoring, tables=15000, when="d >= 1",
    ),
    Design(
        "doubly", EXPONENTIAL | PRIOR | {"censoring": "doubly"}, GAMMA,
        _listed("n left d theta", (10, 1, 7, 1), (10, 3, 4, 1), (20, 2, 14, 2), (30, 3, 20, 0.5)),
        _mle("average mse") + _bayes("average mse"),
        simulators.doubly, tables=15000,
    ),
    Design(
        "records",
        PRIOR | {"pdf": "theta*(1 + x)^(-theta - 1)", "survival": "(1 + x)^(-theta)", "censoring": "upper-records"},
        GAMMA, _crossed(n=(5, 8, 12), theta=(1, 3)),
        _mle("average mse") + _bayes("average mse") + _interval("equal-tailed"),
        simulators.lomax_records, tables=20000,
    ),
    Design(
        "uniform",
        {"parameter": "theta", "pdf": "1/theta", "cdf": "x/theta", "x_range": [0, "theta"], "prior": "1/theta"}, {},
        _crossed(n=(5, 11, 25), theta=(2,)),
        _mle("average mse") + _bayes("bias mse") + _columns("median", "average mse", estimator="2*x[(n + 1)/2]")
        + _columns("pivot", "coverage length", lower="max(x)", upper="max(x)*20^(1/n)"),
        simulators.uniform, tables=30000,
    ),
    Design(
        "poisson", PRIOR | {"pmf": "theta^x*exp(-theta)/factorial(x)"}, GAMMA, _crossed(n=(5, 20), theta=(0.4, 3)),
        _columns("MLE", "average mse", estimator="mean(x)") + _bayes("average mse") + _interval("equal-tailed"),
        simulators.poisson, tables=10000,
    ),
    Design(
        "weibull",
        {
            "parameters": ["alpha", "sigma"], "pdf": "alpha/sigma*(x/sigma)^(alpha - 1)*exp(-(x/sigma)^alpha)",
            "survival": "exp(-(x/sigma)^alpha)", "censoring": "type-II",
        },
        {}, _listed("n d alpha sigma", *((n, d, 1.5, 2) for n, d in ((5, 5), (10, 10), (20, 20), (10, 5), (20, 10)))),
        _mle("average mse", of="alpha") + _mle("average mse", of="sigma") + _interval("Wald", of="alpha"),
        simulators.weibull, tables=8000,
    ),
    Design(
        "lognormal",
        {
            "parameters": ["mu", "sigma"], "parameter_range": {"mu": [-inf, inf]},
            "pdf": "exp(-(log(x) - mu)^2/(2*sigma^2))/(x*sigma*sqrt(2*pi))", "cdf": "normal_cdf((log(x) - mu)/sigma)",
        },
        {}, _crossed(n=(5, 10, 20), mu=(1,), sigma=(0.5,)),
        _mle("bias mse", of="mu") + _mle("average mse", of="sigma") + _interval("Wald", of="mu"),
        simulators.lognormal, tables=20000,
    ),
    Design(
        "generalized-exponential",
        {
            "parameters": ["alpha", "lambda"], "pdf": "alpha*lambda*exp(-lambda*x)*(1 - exp(-lambda*x))^(alpha - 1)",
            "cdf": "(1 - exp(-lambda*x))^alpha",
            "prior": "alpha^(a1 - 1)*exp(-b1*alpha)*lambda^(a2 - 1)*exp(-b2*lambda)",
        },
        {"a1": 2, "b1": 1, "a2": 3, "b2": 2},
        _listed("n alpha lambda", *((n, *truth) for truth in ((1.5, 1), (2.5, 2)) for n in (15, 30, 50))),
        _mle("bias mse", of="alpha") + _bayes("average bias mse", of="alpha")
        + _mle("bias mse", of="lambda") + _bayes("average bias mse", of="lambda"),
        simulators.generalized_exponential, tables=1200,
    ),
    Design(  # For timing: its posterior has no sufficient statistic.
        "half-logistic",
        PRIOR | {"pdf": "2*theta*exp(-theta*x)/(1 + exp(-theta*x))^2", "survival": "2/(1 + exp(theta*x))"}, GAMMA,
        _crossed(n=SIZES, theta=(0.5, 1, 1.5, 2, 3)), _mle("average bias mse rmse") + _bayes("average bias mse risk"),
        simulators.half_logistic, tables=0,
    ),
]
# fmt: on
DESIGNS = {design.name: design for design in _ALL}
