"""Random models, each with the traits that select its templates and the parts that fill them."""

import math
from dataclasses import dataclass, replace
from random import Random

from validation import Model

from ..arithmetic import Scope
from ..closed import Closed
from ..families import FAMILIES, POSITIVE, Family
from ..problems import STOP_POSITIONS, UNITS, Problem, rounded, some
from ..targets import is_negative
from ..trees import fill

GENERALIZED_EXPONENTIAL = Family(
    "generalized exponential",
    "-log(1 - exp(-x/s))",
    "exp(-x/s)/(s*(1 - exp(-x/s)))",
    ("1",),
    tail="cdf",
    time_at="-s*log(1 - exp(-z))",
)
RATE_FAMILIES = [GENERALIZED_EXPONENTIAL, *(one for one in FAMILIES if one.tail or one.name == "gamma")]
CENSORINGS = ("none", "none", "type-II", "type-II", "type-I", "random")


@dataclass(frozen=True, kw_only=True)
class Subject(Problem):
    """`parts` holds the names and functions that templates.toml explains. A function's text is in `x`."""

    traits: set[str]
    parts: dict[str, str]


def _rate_subject(random: Random, unit: float) -> Subject:
    family = random.choices(
        RATE_FAMILIES, weights=[1 if one.name in ("Gompertz", "Kumaraswamy") else 2 for one in RATE_FAMILIES]
    )[0]
    unit = unit if family.support.has_unit else 1.0
    power = random.choice(family.rate_powers)
    censoring = random.choice(CENSORINGS) if family.tail == "survival" or random.random() < 0.25 else "none"
    known = {"s": unit, "c": random.choice((0.7, 1.5, 2.5, 3))}
    exposure = float(Scope(known)(family.exposure, x=unit * family.support.place(0.7)))
    rate = fill("theta^q", q=power)
    kernel = fill("exp(-rate*g)", rate=rate, g=family.exposure)
    survival = {"survival": kernel, "cdf": f"1 - {kernel}", None: f"gammaincc(c, {rate}*x)"}[family.tail]
    count = fill("m*weight", m="n" if censoring == "none" else "d", weight=family.weight)
    conjugate = family.tail == "survival" or censoring == "none"
    traits = {
        family.name: True,
        "kernel": True,
        "conjugate": conjugate,
        "pivot": family.tail and conjugate and censoring in ("none", "type-II"),
        f"by {family.tail}": family.tail,
        "scale": family.life_power,
        "from zero": family.tail == "survival" and family.support is POSITIVE,
        "falling" if is_negative(power) else "rising": True,
    }
    total = f"sum({family.exposure})" + ("" if censoring == "none" else f" + sum({fill(family.exposure, x='xc')})")
    return Subject(
        title=f"{family.name}, rate {rate}, unit {unit:g}",
        model=Model(
            parameter="theta",
            pdf=fill("rate^m*h*kernel", rate=rate, m=family.weight, h=family.factor, kernel=kernel),
            **({family.tail: kernel} if family.tail else {}),
            prior=fill("theta^(q*a - 1)*exp(-b*theta^q)", q=power),
            censoring=censoring,
            x_range=family.support.ends,
        ),
        constants={name: [value] for name, value in known.items()}
        | {
            "b": some(random, (0.2, 0.7, 2, 5), exposure),
            "H": some(random, (0.5, 4), exposure),
            "k": some(random, (-0.5, 0.4), 1 / exposure),
        },
        definitions={"T": total, "A": f"{count} + a", "B": "T + b"},
        targets=[],
        mle=Closed("0"),
        time=lambda position: unit * family.support.place(position),
        typical={"theta": float(Scope(known)(fill("rate^(1/q)", q=power), rate=1 / exposure))},
        traits={trait for trait, present in traits.items() if present},
        parts={"rate": rate, "q": power, "m": count, "weight": family.weight, "L": family.life_power or "0"}
        | {"g": family.exposure, "h": family.factor, "S": survival, "life": fill(family.time_at or "z", z="x")},
    )


def _other_subject(random: Random, unit: float) -> Subject:
    name = random.choice(("uniform", "Lindley", "normal"))
    centre, spread, line = random.choice((0, 5)) * unit, None, (-math.inf, math.inf)
    if name == "uniform":
        survival, typical = "1 - x/theta", 2 * unit
        model = Model(parameter="theta", pdf="1/theta", cdf="x/theta", prior="theta^(-a - 1)", x_range=(0, "theta"))
    elif name == "Lindley":
        survival, unit, typical = "(1 + theta*x/(1 + theta))*exp(-theta*x)", 1.0, 1.5
        pdf, censoring = "theta^2/(1 + theta)*(1 + x)*exp(-theta*x)", random.choice(CENSORINGS)
        model = Model(
            parameter="theta", pdf=pdf, survival=survival, prior="theta^(a - 1)*exp(-b*theta)", censoring=censoring
        )
    else:
        survival, typical, spread = "normal_cdf((theta - x)/s)", centre, unit
        pdf = "exp(-(x - theta)^2/(2*s^2))/(s*sqrt(2*pi))"
        model = Model(parameter="theta", pdf=pdf, prior="1", parameter_range=line, x_range=line)
    return Subject(
        title=f"{name}, unit {unit:g}",
        model=model,
        constants={"s": [unit], "b": some(random, (0.7, 2))},
        definitions={},
        targets=[],
        mle=Closed("0"),
        time=lambda position: centre + 2 * unit * math.log(position) if spread else unit * position,
        typical={"theta": typical},
        spread=spread,
        traits={name},
        parts={"S": survival},
    )


def draw_subject(random: Random) -> Subject:
    subject = random.choices((_rate_subject, _other_subject), weights=(4, 1))[0](random, random.choice(UNITS))
    model, censoring = subject.model, subject.model.censoring
    constants = {
        "a": some(random, (0.5, 1, 2, 3.5, 6)),
        "r": some(random, (0.5, 1, 2, 3)),
        "v": some(random, (-1, 0.5, 1.5)),
        "w": some(random, (0.1, 0.3, 0.8)),
        "M": some(random, (5, 8, 20)),
        "K": some(random, (1, 2, 4)),
        "t": [rounded(subject.time(random.choice((0.3, 1.5))))],
        "t0": [rounded(subject.time(random.choice(STOP_POSITIONS)))],
    }
    ends = dict(zip(("start", "end"), map(str, model.x_range), strict=True))
    return replace(
        subject,
        title=f"{subject.title}, censoring {censoring}",
        model=replace(model, stop_time="t0" if censoring == "type-I" else None),
        constants=subject.constants | constants,
        traits=subject.traits | {"complete"} if censoring == "none" else subject.traits | {"censored", censoring},
        parts=subject.parts | ends | {"f": model.pdf},
    )
