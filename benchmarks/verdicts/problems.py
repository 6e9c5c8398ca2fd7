"""Random models, each with its constants, its definitions and the closed forms that are known for it.

There is one builder for each shape of likelihood. A new shape needs a builder here and perhaps a law.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Literal

from validation import Model

from . import laws
from .arithmetic import Scope
from .closed import Closed, build
from .families import FAMILIES, Family, Range
from .targets import Target, complement_target, decay_target, is_negative, power_target, powers_and_logarithm
from .trees import fill

UNITS = [10.0**exponent for exponent in range(-6, 10)]
Constants = dict[str, list[float]]


@dataclass(frozen=True)
class Estimator:
    """An estimator with its sampling error. `statistic` says what it depends on."""

    text: str
    of: str | None
    bias: Closed
    mse: Closed
    statistic: Literal["survival", "cdf", "maximum", "minimum"]

    @property
    def integrated_exactly(self) -> bool:
        return self.statistic in ("survival", "cdf")


@dataclass(frozen=True)
class Problem:
    title: str
    model: Model
    constants: Constants
    definitions: dict[str, str]
    targets: list[Target]  # the parameter comes first
    mle: Closed  # of the law's variable
    time: Callable[[float], float]  # a lifetime, from a position near 1 for a typical one
    typical: Mapping[str, float]  # a typical value of each parameter
    spread: float | None = None  # of a location; other parameters vary by factors
    predictive_pdf: Closed | None = None
    predictive_quantile: Closed | None = None
    estimators: list[Estimator] = field(default_factory=list)


def rounded(value: float) -> float:
    return float(f"{float(value):.3g}")


def some(random: Random, choices: tuple[float, ...], scale: float = 1) -> list[float]:
    return sorted(rounded(scale * choice) for choice in random.sample(choices, random.choice((1, 2))))


def draw_problem(random: Random) -> Problem:
    builders = (_rate_problem, _location_problem, _edge_problem, _guarantee_problem)
    return random.choices(builders, weights=(74, 10, 10, 6))[0](random, random.choice(UNITS))


def _draw_bounds(random: Random, lower: float, upper: float) -> tuple[str | None, str | None, Constants]:
    low, high = random.choice((("lo", None), (None, "hi"), ("lo", "hi")))
    return low, high, {"lo": [rounded(lower)], "hi": [rounded(upper)]}


# Likelihoods that are a gamma kernel in the rate

STOP_POSITIONS = (0.3, 1.0, 2.5)


@dataclass(frozen=True)
class _Prior:
    name: str
    text: str
    shape: str  # what it adds to A
    rate: str  # what it adds to B


def _rate_prior(random: Random, power: str, *, truncated: bool) -> _Prior:
    """Gamma in the rate is gamma, inverse gamma or a root of one in the parameter, according to the power."""
    conjugate = fill("theta^(q*a - 1)*exp(-b*theta^q)", q=power)
    normalised = fill("b^a/gamma(a)*kernel", kernel=conjugate)
    mixture = fill("w*first + (1 - w)*second", first=normalised, second=fill(normalised, a="a2", b="b2"))
    priors = [
        *3 * [_Prior("conjugate", conjugate, "a", "b")],
        _Prior("Jeffreys", "1/theta", "0", "0"),
        _Prior("flat", "1", fill("1/q", q=power), "0"),
        _Prior("power", "theta^(-h)", fill("(1 - h)/q", q=power), "0"),
    ]
    if not truncated:
        priors += 2 * [_Prior("mixture", mixture, "a", "b")]
        priors += [_Prior("reciprocal gamma", fill("theta^(-q*a - 1)*exp(-b*theta^(-q))", q=power), "-a", "0")]
    return random.choice(priors)


def _total_exposure(random: Random, family: Family, censoring: str) -> str:
    total = f"sum({family.exposure})"
    if censoring == "none":
        return total
    if censoring == "random" or random.random() < 0.5:
        return f"{total} + sum({fill(family.exposure, x='xc')})"
    return fill(f"{total} + (n - d)*last", last=fill(family.exposure, x="t0" if censoring == "type-I" else "max(x)"))


def _rate_targets(family: Family, law: laws.Law, power: str) -> list[Target]:
    targets = powers_and_logarithm(law, fill("1/q", q=power))
    if family.tail is None or family.time_at is None:
        return targets
    rate, by_survival = fill("theta^q", q=power), family.tail == "survival"
    exposure = fill(family.exposure, x="t")
    names = ("reliability", "unreliability") if by_survival else ("unreliability", "reliability")
    tail = decay_target(names[0], law, fill("exp(-rate*g)", rate=rate, g=exposure), exposure)
    targets += [tail, tail, complement_target(names[1], tail)]
    if by_survival:
        factor = fill(family.factor, x="t")
        targets.append(power_target("hazard", law, fill("rate*h", rate=rate, h=factor), "1", factor))
    reached = "-log(1 - u)" if by_survival else "-log(u)"
    life = fill(family.time_at, z=f"{reached}/z")
    if family.life_power:
        factor = fill(family.time_at, z=reached)
        targets.append(power_target("quantile life", law, fill(life, z=rate), family.life_power, factor))
    elif family.support.has_unit:
        # Left out on (0, 1), where with no failures its MLE is a limit that the formula cannot reach.
        of = fill(life, z=rate)
        targets.append(Target(name="quantile life", law=law, of=of, value=life, increasing=not by_survival))
    return targets


def _rate_estimators(family: Family, power: str, count: str, *, conjugate: bool) -> list[Estimator]:
    """The total exposure is gamma, with shape `count`, so each estimator's moments are those of a gamma law."""
    if family.tail is None:
        return []
    rate = fill("theta^q", q=power)
    found = []
    for divisor in (count, f"{count} + 1"):
        exponent = fill("1/q", q=power)
        first, second = (laws.gamma_moment(count, divisor, fill("-j*r", j=j, r=exponent)) for j in "12")
        unbiased = exponent == "-1" and divisor == count
        bias = Closed("0") if unbiased else build("theta*(first - 1)", first=first)
        mse = build("theta^2*(second - 2*first + 1)", first=first, second=second)
        found.append(Estimator(fill("(m/T)^r", m=divisor, r=exponent), None, bias, mse, family.tail))
    exposure = fill(family.exposure, x="t")
    tail = fill("exp(-rate*g)", rate=rate, g=exposure)
    sampled = laws.Gamma(count, fill("m*rate", m=count, rate=rate))
    first, second = (sampled.laplace_of_reciprocal(fill("j*g", j=j, g=exposure)) for j in "12")
    bias = build("first - tail", first=first, tail=tail)
    mse = build("second - 2*first*tail + tail^2", first=first, second=second, tail=tail)
    found.append(Estimator(fill("exp(-m*g/T)", m=count, g=exposure), tail, bias, mse, family.tail))
    if conjugate and power == "-1":
        bias = build("(b + (1 - a)*theta)/(m + a - 1)", m=count)
        mse = build("(m*theta^2 + (b + (1 - a)*theta)^2)/(m + a - 1)^2", m=count)
        found.append(Estimator(f"(b + T)/({count} + a - 1)", None, bias, mse, family.tail))
    return found


def _rate_problem(random: Random, unit: float) -> Problem:
    family = random.choices(
        FAMILIES, weights=[3 if one.life_power and one.tail == "survival" else 1 for one in FAMILIES]
    )[0]
    unit = unit if family.support.has_unit else 1.0
    power = random.choice(family.rate_powers)
    censoring = random.choice(("none", "type-I", "type-II", "random")) if family.tail == "survival" else "none"
    truncated = random.random() < 0.2
    prior = _rate_prior(random, power, truncated=truncated)

    def time(position: float) -> float:
        return unit * family.support.place(position)

    known = {"s": unit, "c": random.choice((0.7, 1.5, 2.5, 3))}
    exposure = Scope(known)(family.exposure, x=time(0.7))
    typical = float(Scope(known)(fill("rate^(1/q)", q=power), rate=1 / exposure))
    prior_scale = 1 / exposure if prior.name == "reciprocal gamma" else exposure
    constants: Constants = {name: [value] for name, value in known.items()} | {
        "a": some(random, (0.5, 1, 2, 3.5, 6)),
        "b": some(random, (0.2, 0.7, 2, 5), prior_scale),
        "a2": [random.choice((1.5, 8, 40))],
        "b2": [rounded(exposure * random.choice((0.1, 3, 60)))],
        "w": [random.choice((0.1, 0.3, 0.8))],
        "h": some(random, (0.5, 1.5, 2, 3)),
        "t": some(random, tuple(time(position) for position in (0.1, 0.6, 1.5, 3))),
        "t0": [rounded(time(random.choice(STOP_POSITIONS)))],
    }
    count = fill("m*weight", m="n" if censoring == "none" else "d", weight=family.weight)
    definitions = {
        "T": _total_exposure(random, family, censoring),
        "A": fill("m + shape", m=count, shape=prior.shape),
        "B": fill("T + rate", rate=prior.rate),
    }

    low = high = lowest_rate = highest_rate = None
    law: laws.Law = laws.Gamma(by_chi_square=random.random() < 0.3)
    if truncated:
        low, high, bounds = _draw_bounds(random, typical * random.choice((0.2, 0.7)), typical * random.choice((1.5, 4)))
        constants |= bounds
        ends = [end and fill("z^q", z=end, q=power) for end in (low, high)]
        lowest_rate, highest_rate = reversed(ends) if is_negative(power) else ends
        least_shape = fill(definitions["A"], n="1", d="1" if censoring == "type-II" else "0")
        law = laws.TruncatedGamma(lowest_rate, highest_rate, least_shape, prior.rate)
    elif prior.name == "reciprocal gamma":
        law = laws.InverseGaussian()
    elif prior.name == "mixture":
        weight = "w*b^a/gamma(a)*gamma(A)/B^A"
        definitions |= {"A2": f"{count} + a2", "B2": "T + b2", "W1": weight}
        definitions["W2"] = fill(weight, w="1 - w", a="a2", b="b2", A="A2", B="B2")
        law = laws.Mixture(law, laws.Gamma("A2", "B2"))

    rate = fill("theta^q", q=power)
    kernel = fill("exp(-rate*g)", rate=rate, g=family.exposure)
    model = Model(
        parameter="theta",
        pdf=fill("rate^m*h*kernel", rate=rate, m=family.weight, h=family.factor, kernel=kernel),
        **({family.tail: kernel} if family.tail else {"cdf": fill(family.cdf, rate=rate)}),
        prior=prior.text,
        censoring=censoring,
        stop_time="t0" if censoring == "type-I" else None,
        parameter_range=(low or 0, high or math.inf),
        x_range=family.support.ends,
    )
    predictive_quantile = None
    if isinstance(law, laws.Gamma) and family.time_at:
        reached = fill("B*(tail^(-1/A) - 1)", tail="1 - p" if family.tail == "survival" else "p")
        predictive_quantile = build(family.time_at, exists_if=("A",), z=reached)
    # With no failures the likelihood peaks at a rate of 0, which is a value of the parameter only if it is a rate too.
    mle_exists_if = (count,) if is_negative(power) and not lowest_rate else ()
    fixed_count = censoring in ("none", "type-II") and not truncated
    return Problem(
        title=f"{family.name}, rate {rate}, {prior.name} prior, censoring {censoring}, unit {unit:g}"
        + (", truncated" if truncated else ""),
        model=model,
        constants=constants,
        definitions=definitions,
        targets=_rate_targets(family, law, power),
        mle=build(laws.clipped("m/T", lowest_rate, highest_rate), exists_if=mle_exists_if, m=count),
        time=time,
        typical={"theta": typical},
        predictive_pdf=build(
            "h*mean", h=fill(family.factor, x="y"), mean=law.tilted(family.weight, fill(family.exposure, x="y"))
        ),
        predictive_quantile=predictive_quantile,
        estimators=_rate_estimators(family, power, count, conjugate=prior.name == "conjugate") if fixed_count else [],
    )


# The location of a normal or lognormal law


def _location_problem(random: Random, unit: float) -> Problem:
    logarithmic = random.random() < 0.5
    centre, spread = (math.log(unit), 0.6) if logarithmic else (random.choice((0, 5, 40)) * unit, unit)
    observed = "log(x)" if logarithmic else "x"
    prior_name = random.choice(("flat", "normal", "normal", "mixture"))
    constants: Constants = {
        "s": some(random, (0.5, 1.3), spread),
        "m1": [rounded(centre + spread * random.choice((-1, 0.4, 2)))],
        "s1": some(random, (0.3, 2, 10), spread),
        "m2": [rounded(centre + spread * random.choice((-4, 0.5)))],
        "s2": [rounded(spread * random.choice((0.01, 0.5)))],
        "w": [random.choice((0.2, 0.6))],
    }
    definitions = {"m": f"sum({observed})/n"}
    bell = "exp(-(z - M)^2/(2*S^2))/S"
    for index in "12":
        parts = {"M": f"m{index}", "S": f"s{index}"}
        definitions[f"S{index}"] = fill("1/sqrt(n/s^2 + 1/S^2)", **parts)
        definitions[f"M{index}"] = fill(f"(n*m/s^2 + M/S^2)*S{index}^2", **parts)
        evidence = fill(bell, z="m", M=f"m{index}", S=f"sqrt(s^2/n + s{index}^2)")
        definitions[f"W{index}"] = fill("w*evidence", w="w" if index == "1" else "1 - w", evidence=evidence)
    first, second = (fill(bell, z="theta", M=f"m{index}", S=f"s{index}") for index in "12")
    prior = {"flat": "1", "normal": first, "mixture": f"w*{first} + (1 - w)*{second}"}[prior_name]
    if prior_name == "flat":
        definitions |= {"S1": "s/sqrt(n)", "M1": "m"}

    low = high = None
    if prior_name != "mixture" and random.random() < 0.35:
        low, high, bounds = _draw_bounds(random, centre - spread, centre + 2 * spread)
        constants |= bounds
    law: laws.Law = laws.Normal("M1", "S1", low, high)
    new_unit: laws.Law = laws.Normal("M1", "sqrt(S1^2 + s^2)")
    if prior_name == "mixture":
        law = laws.Mixture(law, laws.Normal("M2", "S2"))
        new_unit = laws.Mixture(new_unit, laws.Normal("M2", "sqrt(S2^2 + s^2)"))

    def time(position: float) -> float:
        value = centre + 2 * spread * math.log(position)
        return math.exp(value) if logarithmic else value

    constants["t"] = [rounded(time(random.choice((0.5, 1.4))))]
    reliability = fill("normal_cdf((z - mission)/s)", mission=fill(observed, x="t"))
    targets = [
        power_target("parameter", law, None, "1"),
        Target(name="reliability", law=law, of=fill(reliability, z="theta"), value=reliability, increasing=True),
    ]
    if logarithmic:
        targets += 2 * [decay_target("median life", law, "exp(theta)", "-1", increasing=True)]
    predictive_pdf = predictive_quantile = None
    if not (low or high):
        predictive_pdf = build("f/y" if logarithmic else "f", f=new_unit.density(fill(observed, x="y")))
        if prior_name != "mixture":
            predictive_quantile = build("exp(z)" if logarithmic else "z", z=new_unit.quantile("p"))
    return Problem(
        title=f"{'lognormal' if logarithmic else 'normal'} location, {prior_name} prior, unit {unit:g}"
        + (", truncated" if low or high else ""),
        model=Model(
            parameter="theta",
            pdf=fill(bell, z=observed, M="theta", S="s") + ("/(x*sqrt(2*pi))" if logarithmic else "/sqrt(2*pi)"),
            cdf=f"normal_cdf(({observed} - theta)/s)",
            prior=prior,
            parameter_range=(low or -math.inf, high or math.inf),
            x_range=(0 if logarithmic else -math.inf, math.inf),
        ),
        constants=constants,
        definitions=definitions,
        targets=targets,
        mle=Closed(laws.clipped("m", low, high)),
        time=time,
        typical={"theta": centre},
        spread=spread,
        predictive_pdf=predictive_pdf,
        predictive_quantile=predictive_quantile,
    )


# Parameters that bound the data


def _edge_problem(random: Random, unit: float) -> Problem:
    """The top of a uniform or power-function law, or its mirror image, the bottom of a Pareto law."""
    name = random.choice(("uniform", "uniform", "power-function scale", "Pareto scale"))
    rising, shape = name == "Pareto scale", "1" if name == "uniform" else "c"
    prior_name = random.choice(("bounded power", "bounded power", "power", "Jeffreys", "flat"))
    bound = "b" if prior_name == "bounded power" else None
    prior, added = {"Jeffreys": ("1/theta", "0"), "flat": ("1", "1" if rising else "-1")}.get(
        prior_name, ("theta^(a - 1)" if rising else "theta^(-a - 1)", "a")
    )
    definitions = {
        "A": fill("n*c + added", c=shape, added=added),
        "E": laws.clipped("min(x)", None, bound) if rising else laws.clipped("max(x)", bound, None),
    }
    law = laws.PowerLaw(rising, fill(definitions["A"], n="1"))
    parameter_range: Range = (0, bound or math.inf) if rising else (bound or 0, math.inf)
    censoring = random.choice(("none", "type-II")) if rising else "none"
    if rising:
        sampling = {"pdf": "c*theta^c/x^(c + 1)", "survival": "(theta/x)^c", "x_range": ("theta", math.inf)}
        pdf = "c*A/(A + c)*min(E, y)^(A + c)/(E^A*y^(c + 1))"
        quantile = "E*min(1, p*(A + c)/c)^(1/A)*max(1, A/((A + c)*(1 - p)))^(1/c)"
        estimators = []
    else:
        sampling = {
            "pdf": fill("c*x^(c - 1)/theta^c", c=shape),
            "cdf": fill("(x/theta)^c", c=shape),
            "x_range": (0, "theta"),
        }
        pdf = "c*y^(c - 1)*A*E^A/((A + c)*max(E, y)^(A + c))"
        quantile = "E*min(1, p*(A + c)/A)^(1/c)*max(1, c/((A + c)*(1 - p)))^(1/A)"
        bias, mse = build("-theta/(n*c + 1)", c=shape), build("2*theta^2/((n*c + 1)*(n*c + 2))", c=shape)
        estimators = [] if bound else [Estimator("max(x)", None, bias, mse, "maximum")]
    return Problem(
        title=f"{name}, {prior_name} prior, censoring {censoring}, unit {unit:g}",
        model=Model(parameter="theta", prior=prior, censoring=censoring, parameter_range=parameter_range, **sampling),
        constants={
            "a": some(random, (0.5, 2, 3.5)),
            "b": some(random, (0.5, 2, 8), unit),
            "c": some(random, (1.5, 2, 4)),
        },
        definitions=definitions,
        targets=powers_and_logarithm(law, "1"),
        mle=Closed("E"),
        time=lambda position: unit * position,
        typical={"theta": unit},
        predictive_pdf=build(pdf, exists_if=("A",), c=shape),
        predictive_quantile=build(quantile, exists_if=("A",), c=shape),
        estimators=estimators,
    )


def _guarantee_problem(random: Random, unit: float) -> Problem:
    """The shift of an exponential law with known mean excess `s`."""
    prior_name = random.choice(("flat", "flat on the line", "exponential", "uniform"))
    from_zero, bound = prior_name != "flat on the line", "b" if prior_name == "uniform" else None
    censoring = random.choice(("none", "type-II"))
    # The prior's mean `v` is above every `s`, so the posterior rises even for one unit.
    definitions = {
        "A": "n/s - 1/v" if prior_name == "exponential" else "n/s",
        "E": laws.clipped("min(x)", None, bound),
    }
    law = laws.RisingExponential(from_zero, fill(definitions["A"], n="1"))
    reach = "max(0, min(E, y))" if from_zero else "min(E, y)"
    estimator = Estimator("min(x)", None, Closed("s/n"), Closed("2*s^2/n^2"), "minimum")
    return Problem(
        title=f"guarantee time, {prior_name} prior, censoring {censoring}, unit {unit:g}",
        model=Model(
            parameter="theta",
            pdf="exp(-(x - theta)/s)/s",
            survival="exp(-(x - theta)/s)",
            prior="exp(-theta/v)" if prior_name == "exponential" else "1",
            censoring=censoring,
            parameter_range=(0 if from_zero else -math.inf, bound or math.inf),
            x_range=("theta", math.inf),
        ),
        constants={
            "s": some(random, (0.3, 0.8, 2), unit),
            "v": some(random, (3, 10), unit),
            "b": some(random, (0.5, 4), unit),
        },
        definitions=definitions,
        targets=[power_target("parameter", law, None, "1")],
        mle=Closed("E"),
        time=lambda position: unit * position,
        typical={"theta": unit},
        spread=unit,
        predictive_pdf=build(
            "A/(A*s + 1)*exp(A*(z - E) + (z - y)/s)*kept/mass",
            z=reach,
            kept=law.mass("A + 1/s", reach),
            mass=law.mass(),
        ),
        estimators=[] if bound else [estimator],
    )
