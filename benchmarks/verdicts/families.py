"""Lifetime distributions whose density is rate^weight * factor(x) * exp(-rate * exposure(x)).

The rate is a power of the parameter, which gives one family its rate, scale and mean-power forms. `s` is a known time
and `c` a known shape.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Range = tuple[str | float, str | float]


@dataclass(frozen=True)
class Support:
    ends: Range
    place: Callable[[float], float]  # increasing, from the positive numbers onto the support, in time units
    has_unit: bool = True


POSITIVE = Support((0, math.inf), lambda position: position)
REAL = Support((-math.inf, math.inf), lambda position: position - 1 / position)
ABOVE_S = Support(("s", math.inf), lambda position: 1 + position)
BELOW_S = Support((0, "s"), lambda position: position / (1 + position))
BELOW_ONE = Support((0, 1), BELOW_S.place, has_unit=False)


@dataclass(frozen=True)
class Family:
    name: str
    exposure: str
    factor: str
    rate_powers: tuple[str, ...] = ("1", "-1")
    support: Support = POSITIVE
    # Which of the two is exp(-rate * exposure), if either. Only with the survival are censored data conjugate.
    tail: Literal["survival", "cdf"] | None = None
    time_at: str | None = None  # the x at which the exposure is z
    cdf: str | None = None
    weight: str = "1"
    life_power: str | None = None  # if there is one, every quantile is proportional to this power of the rate


FAMILIES = (
    Family("exponential", "x", "1", tail="survival", time_at="z", life_power="-1"),
    Family("Rayleigh", "x^2/2", "x", ("1", "-1", "-2"), tail="survival", time_at="sqrt(2*z)", life_power="-1/2"),
    Family(
        "Weibull", "x^c", "c*x^(c-1)", ("1", "-1", "-c", "c"), tail="survival", time_at="z^(1/c)", life_power="-1/c"
    ),
    Family("Lomax", "log(1 + x/s)", "1/(s + x)", tail="survival", time_at="s*(exp(z) - 1)"),
    Family("Pareto", "log(x/s)", "1/x", support=ABOVE_S, tail="survival", time_at="s*exp(z)"),
    Family("Burr XII", "log(1 + (x/s)^c)", "c*x^(c-1)/(s^c + x^c)", tail="survival", time_at="s*(exp(z) - 1)^(1/c)"),
    Family("Gompertz", "s*(exp(x/s) - 1)", "exp(x/s)", ("1",), tail="survival", time_at="s*log(1 + z/s)"),
    Family(
        "Kumaraswamy",
        "-log(1 - x^c)",
        "c*x^(c-1)/(1 - x^c)",
        ("1",),
        BELOW_ONE,
        tail="survival",
        time_at="(1 - exp(-z))^(1/c)",
    ),
    Family(
        "Burr X",
        "-log(1 - exp(-(x/s)^2))",
        "2*x/s^2*exp(-(x/s)^2)/(1 - exp(-(x/s)^2))",
        ("1",),
        tail="cdf",
        time_at="s*sqrt(-log(1 - exp(-z)))",
    ),
    Family("power function", "log(s/x)", "1/x", support=BELOW_S, tail="cdf", time_at="s*exp(-z)"),
    Family("inverse Rayleigh", "1/x^2", "2/x^3", ("1", "2"), tail="cdf", time_at="1/sqrt(z)", life_power="1/2"),
    Family("inverse Weibull", "x^(-c)", "c*x^(-c-1)", ("1", "c"), tail="cdf", time_at="z^(-1/c)", life_power="1/c"),
    Family("gamma", "x", "x^(c-1)/gamma(c)", cdf="gammainc(c, rate*x)", weight="c"),
    Family("Maxwell", "x^2/2", "sqrt(2/pi)*x^2", ("1", "-1", "-2"), cdf="gammainc(3/2, rate*x^2/2)", weight="3/2"),
    Family("half-normal", "x^2/2", "sqrt(2/pi)", ("-1", "-2"), cdf="erf(x*sqrt(rate/2))", weight="1/2"),
    Family("Laplace scale", "abs(x)", "1/2", support=REAL, cdf="(1 + sign(x)*(1 - exp(-rate*abs(x))))/2"),
    Family(
        "normal variance",
        "(x - s)^2/2",
        "1/sqrt(2*pi)",
        ("1", "-1", "-2"),
        REAL,
        cdf="normal_cdf((x - s)*sqrt(rate))",
        weight="1/2",
    ),
    Family(
        "lognormal variance",
        "log(x/s)^2/2",
        "1/(x*sqrt(2*pi))",
        ("1", "-1", "-2"),
        cdf="normal_cdf(log(x/s)*sqrt(rate))",
        weight="1/2",
    ),
)
