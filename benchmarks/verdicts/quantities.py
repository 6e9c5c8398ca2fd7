"""Right claims: every quantity and loss of the manual, written in terms of a target's moments and quantiles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random

from validation import Claim

from .arithmetic import Scope, Value
from .closed import Closed, NoClosedForm, build
from .problems import Constants, Estimator, Problem, rounded
from .targets import Power, Target
from .trees import fill

QUANTITY_WEIGHTS = {
    "mean": 2,
    "variance": 2,
    "median": 1,
    "mode": 2,
    "mle": 1,
    "estimate": 7,
    "posterior-risk": 5,
    "posterior-pdf": 2,
    "predictive-pdf": 1,
    "predictive-quantile": 2,
    "equal-tailed": 2,
    "hpd": 6,  # seldom closed, so drawn more often
    "mse": 2,
    "bias": 2,
}


@dataclass(frozen=True)
class Statement:
    """A claim, with what it takes to evaluate it and to check it."""

    name: str
    quantity: str
    formulas: Mapping[str, Closed]  # "formula", or "lower" and "upper"
    target: Target | None = None
    loss: str | None = None
    loss_written_out: str | None = None
    estimate: Closed | None = None  # the Bayes estimate, at which a posterior risk is taken
    level: float | None = None
    estimator: Estimator | None = None
    constants: Constants = field(default_factory=dict)

    @property
    def of(self) -> str | None:
        about = self.estimator or self.target
        return about.of if about else None

    @property
    def conditions(self) -> Closed:
        return Closed("0").given(*self.formulas.values())

    @property
    def texts(self) -> list[str | None]:
        """Every expression whose names the file must declare."""
        about = [self.of, self.loss_written_out, self.estimator and self.estimator.text]
        return [*about, *(closed.text for closed in self.formulas.values())]

    @property
    def is_simulated(self) -> bool:
        return bool(self.estimator and not self.estimator.integrated_exactly)

    def variables(self, problem: Problem) -> list[str]:
        """What a setting must give besides the constants and the data."""
        points = {"predictive-pdf": ["y"], "predictive-quantile": ["p"]}.get(self.quantity, [])
        return points + (list(problem.typical) if self.estimator else [])

    def scope(self, problem: Problem, values: dict[str, Value]) -> Scope:
        scope = Scope(values | {"level": self.level or 0.95}, problem.definitions)
        if self.quantity == "posterior-pdf":
            scope.values["theta"] = scope(self.target.value, z=scope(self.target.law.inner_point()))
        return scope

    def compared(self, text: str) -> str:
        """What an edit of the text must change for the claim to become wrong."""
        return text

    def claim(self, label: str) -> Claim:
        return Claim(
            label=label,
            quantity=self.quantity,
            **{part: closed.text for part, closed in self.formulas.items()},
            level=self.level,
            loss=self.loss,
            estimator=self.estimator.text if self.estimator else None,
            of=self.of,
        )


Solution = tuple[Closed, Closed | None]  # the Bayes estimate and, if closed, its posterior risk


def _squared(target: Target, _: str) -> Solution:
    return target.moment("1"), target.variance()


def _weighted(weight: str) -> Callable[[Target, str], Solution]:
    def solve(target: Target, _: str) -> Solution:
        low, middle, high = (
            Closed("1") if (power := fill(f"{weight} + {step}")) == "0" else target.moment(power) for step in range(3)
        )
        parts = {"low": low, "middle": middle, "high": high}
        return build("middle/low", **parts), build("high - middle^2/low", **parts)

    return solve


def _entropy(exponent: str) -> Callable[[Target, str], Solution]:
    def solve(target: Target, _: str) -> Solution:
        moment = target.moment(fill("-j", j=exponent))
        estimate = build("moment^(-1/j)", moment=moment, j=exponent)
        try:
            return estimate, build("j*mean + log(moment)", j=exponent, mean=target.log_mean(), moment=moment)
        except NoClosedForm:
            return estimate, None

    return solve


def _of_moments(estimate: str, risk: str, **powers: str) -> Callable[[Target, str], Solution]:
    def solve(target: Target, _: str) -> Solution:
        moments = {name: target.moment(power) for name, power in powers.items()}
        return build(estimate, **moments), build(risk, **moments)

    return solve


def _linex(target: Target, constant: str) -> Solution:
    parts = {"k": constant, "transform": target.laplace(constant), "mean": target.moment("1")}
    return build("-log(transform)/k", **parts), build("k*mean + log(transform)", **parts)


def _squared_log(target: Target, _: str) -> Solution:
    return build("exp(mean)", mean=target.log_mean()), target.log_variance()


def _quantile(share: str) -> Callable[[Target, str], Solution]:
    return lambda target, _: (target.quantile(share).given(target.moment("1")), None)


@dataclass(frozen=True)
class Loss:
    """In the texts, `k` is a constant in the reciprocal of the target's unit, and `j` and `u` are pure numbers."""

    name: str
    spelling: str | None  # as the manual names it
    written_out: str | None
    solve: Callable[[Target, str], Solution]
    needs_positive: bool = True


LOSSES = (
    Loss("squared", "squared", "(estimate - theta)^2", _squared, needs_positive=False),
    Loss("quadratic", "quadratic", "(estimate/theta - 1)^2", _weighted("-2")),
    Loss("Al-Bayyati", "al-bayyati:j", "theta^j*(estimate - theta)^2", _weighted("j")),
    Loss("weighted", None, "(estimate - theta)^2/theta", _weighted("-1")),
    Loss("entropy", "entropy:j", "(estimate/theta)^j - j*log(estimate/theta) - 1", _entropy("j")),
    Loss("Stein", "entropy:1", "estimate/theta - log(estimate/theta) - 1", _entropy("1")),
    Loss(
        "precautionary",
        "precautionary",
        "(estimate - theta)^2/estimate",
        _of_moments("sqrt(second)", "2*(sqrt(second) - first)", first="1", second="2"),
    ),
    Loss(
        "DeGroot",
        None,
        "((theta - estimate)/estimate)^2",
        _of_moments("second/first", "1 - first^2/second", first="1", second="2"),
    ),
    Loss(
        "K",
        None,
        "(sqrt(estimate/theta) - sqrt(theta/estimate))^2",
        _of_moments("sqrt(first/inverse)", "2*(sqrt(first*inverse) - 1)", first="1", inverse="-1"),
    ),
    Loss("squared log", None, "(log(estimate) - log(theta))^2", _squared_log),
    *2
    * [Loss("LINEX", "linex:k", "exp(k*(estimate - theta)) - k*(estimate - theta) - 1", _linex, needs_positive=False)],
    Loss("absolute", "absolute", "abs(estimate - theta)", _quantile("1/2"), needs_positive=False),
    Loss(
        "pinball", None, "max(u*(theta - estimate), (1 - u)*(estimate - theta))", _quantile("u"), needs_positive=False
    ),
    Loss("zero-one", "zero-one", None, lambda target, _: (target.mode(), None), needs_positive=False),
)


def shared_constants(random: Random) -> Constants:
    """Those that losses and quantile lives use, whatever the model."""
    return {"j": sorted(random.sample((-1.5, -0.5, 0.5, 2), 2)), "u": [random.choice((0.01, 0.1, 0.75))]}


def _linex_values(random: Random, problem: Problem, target: Target) -> list[float]:
    size = problem.spread or 1.0
    if isinstance(target, Power) and not problem.spread:
        first_values = {name: values[0] for name, values in problem.constants.items()}
        size = float(Scope(first_values | dict(problem.typical))(target.of or "theta"))
    return [rounded(value / size) for value in random.choice(((0.4,), (0.1, 1.7), (-0.15, 0.4)))]


def _decision(random: Random, problem: Problem, target: Target, quantity: str, constant: str) -> Statement:
    loss = random.choice(LOSSES)
    if loss.needs_positive and not target.positive:
        raise NoClosedForm
    estimate, risk = loss.solve(target, constant)
    # An estimate whose risk is infinite may or may not be said to exist, so no edit is exposed there.
    formula = risk if quantity == "posterior-risk" else estimate.given(risk or estimate)
    if formula is None:
        raise NoClosedForm
    written_out = loss.written_out and fill(loss.written_out, k=constant)
    named = loss.spelling is not None and (written_out is None or random.random() < 0.7)
    return Statement(
        f"{quantity} of {target.name}, {'named' if named else 'typed'} {loss.name} loss",
        quantity,
        {"formula": formula},
        target,
        loss=loss.spelling.replace(":k", f":{constant}") if named else written_out,
        loss_written_out=written_out,
        estimate=estimate,
        constants={constant: _linex_values(random, problem, target)} if loss.solve is _linex else {},
    )


def draw_statement(random: Random, problem: Problem, spare_name: str) -> Statement:
    """Raises NoClosedForm for many draws. `spare_name` is free for a constant of this claim's own."""
    quantity = random.choices(list(QUANTITY_WEIGHTS), weights=list(QUANTITY_WEIGHTS.values()))[0]
    target = problem.targets[0] if random.random() < 0.35 else random.choice(problem.targets)
    name = f"{quantity} of {target.name}"
    match quantity:
        case "estimate" | "posterior-risk":
            return _decision(random, problem, target, quantity, spare_name)
        case "equal-tailed" | "hpd":
            tails = ("(1 - level)/2", "(1 + level)/2")
            lower, upper = target.shortest() if quantity == "hpd" else map(target.quantile, tails)
            level = random.choice((0.8, 0.9, 0.95, 0.99))
            return Statement(name, quantity, {"lower": lower, "upper": upper}, target, level=level)
        case "predictive-pdf" | "predictive-quantile":
            formula = problem.predictive_pdf if quantity == "predictive-pdf" else problem.predictive_quantile
            if formula is None:
                raise NoClosedForm
            return Statement(quantity, quantity, {"formula": formula})
        case "mse" | "bias":
            if not problem.estimators:
                raise NoClosedForm
            estimator = random.choice(problem.estimators)
            formula = estimator.mse if quantity == "mse" else estimator.bias
            return Statement(f"{quantity} of {estimator.text}", quantity, {"formula": formula}, estimator=estimator)
    summaries: dict[str, Callable[[], Closed]] = {
        "mean": lambda: target.moment("1"),
        "variance": target.variance,
        "median": lambda: target.quantile("1/2"),
        "mode": target.mode,
        "mle": lambda: target.at(problem.mle),
        "posterior-pdf": lambda: target.density("theta"),
    }
    return Statement(name, quantity, {"formula": summaries[quantity]()}, target)
