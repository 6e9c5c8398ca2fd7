"""The model's operators, written out as sums, integrals and peaks of the stated expressions.

`posterior_mean(e)` becomes one integral over another, `loglik()` a sum over the data, and so on. Nothing below this
knows of a model, and a constant that an integral runs over is followed by the density and the prior for free.
"""

from functools import cached_property, partial, reduce

from analytic import InvalidInput
from validation.expressions.derivative import derivative
from validation.expressions.parser import parse
from validation.expressions.tree import (
    JOINT_FORMS,
    OF_A_TIME,
    ONE,
    REMOVALS,
    VECTORS,
    ZERO,
    Apply,
    Name,
    Node,
    applications,
    apply,
    assign,
    is_infinite,
    names_in,
    renamed,
    rewritten,
    vector_in,
)
from validation.models import approximations
from validation.models.approximations import Slopes, slopes_of
from validation.models.stated import Stated

OVER_THE_PARAMETERS = ("posterior_mean", "lindley", "tierney_kadane", "mle", "at_max", "standard_error")
OF_THE_MODEL = (*OF_A_TIME, *OVER_THE_PARAMETERS, "prior", "loglik", "sampling_mean")
LINDLEY_VARIANTS = {
    "lindley_informed": "with the expected information",
    "lindley_expected": "with expected second and third derivatives",
    "lindley_at_mode": "about the posterior mode",
}
"""Operators that cannot be typed, and how they differ from `lindley`."""

_SEEN_BY_TYPE_II = parse("1 - betainc(d, n - d + 1e-200, F)")  # that at most d - 1 of the other units fail earlier


class Operators:
    def __init__(self, model: Stated, *, jointly: bool = False) -> None:
        """`jointly` writes the means and peaks of a single parameter as those of several are written."""
        self._model, self._jointly = model, jointly or len(model.parameters) > 1

    def written_out(self, node: Node) -> Node:
        return rewritten(node, self._without_shorthand)

    @cached_property
    def log_posterior(self) -> Node:
        return apply("+", self._log_likelihood, apply("log", self._model.prior))

    @cached_property
    def kernel(self) -> Node:
        return apply("*", self._likelihood, self._model.prior)

    @cached_property
    def total(self) -> Apply:
        """The integral of prior times likelihood over several parameters."""
        return self.over_parameters("total", ONE, self.log_posterior)

    def over_parameters(self, head: str, body: Node, log_density: Node) -> Apply:
        ranges = zip(map(Name, self._model.parameters), self._model.ranges, strict=True)
        return apply(head, body, log_density, *(one for name, ends in ranges for one in (name, *ends)))

    def at_time(self, kind: str, time: Node, *, is_possible: bool = False) -> Node:
        inside = assign(self._model.function(kind), {"x": time})
        if is_possible or all(map(is_infinite, ends := self._model.range_of(kind))):
            return inside
        below, above = ONE if kind.endswith("survival") else ZERO, ONE if kind == "cdf" else ZERO
        return apply("piece", time, *ends, below, inside, above)

    def _without_shorthand(self, node: Node) -> Node:
        if not isinstance(node, Apply):
            return node
        model, arguments = self._model, node.arguments
        match node.head:
            case kind if kind in OF_A_TIME:
                return self.at_time(kind, arguments[0])
            case "prior":
                return model.prior
            case "loglik":
                return self._log_likelihood
            case "exp" if arguments[0] is self.__dict__.get("_log_likelihood"):
                return self._likelihood  # which may be zero, where its logarithm has no value
            case "posterior_mean":
                return self._posterior_mean(arguments[0])
            case "mle":
                return self._at_peak(arguments[0], self._log_likelihood)
            case "at_max" | "at_smooth_max":
                return self._at_peak(*arguments, smooth=node.head == "at_smooth_max")
            case head if head == "lindley" or head in LINDLEY_VARIANTS:
                return self._lindley(head, arguments[0])
            case "tierney_kadane":
                at_peak = partial(self._at_peak, smooth=True)
                return approximations.tierney_kadane(arguments[0], self.log_posterior, at_peak, model.parameters)
            case "standard_error" | "expected_standard_error":  # the second cannot be typed
                slopes = slopes_of(self._log_likelihood) if node.head == "standard_error" else self._expected
                error = approximations.standard_error(arguments[0], slopes, model.parameters)
                return self._at_peak(error, self._log_likelihood, smooth=True)
            case "sampling_mean":
                return self._sampling_mean(node)
            case "mean" | "count":
                each = apply("+", ONE, apply("*", ZERO, Name(vector_in(arguments[0]) or "x")))
                total, count = (Apply("sum", (one,), node.position) for one in (arguments[0], each))
                return apply("/", total, count) if node.head == "mean" or not vector_in(arguments[0]) else count
            case "diff":
                return reduce(derivative, (min(names_in(name)) for name in arguments[1:]), arguments[0])
            case "at":
                pairs = zip(arguments[1::2], arguments[2::2], strict=True)
                return self._with_values(arguments[0], {min(names_in(name)): value for name, value in pairs})
        return renamed(node) if node.is_binder and node.variable in VECTORS else node

    def _with_values(self, body: Node, values: dict[str, Node]) -> Node:
        moving = {name for name, value in values.items() if names_in(value) & set(self._model.parameters)}
        if caught := moving & frozenset().union(*map(names_in, applications(body, *JOINT_FORMS))):
            raise InvalidInput(
                f"inside a mean or peak over the parameters, {min(caught)} cannot be set to one of them."
            )
        return assign(body, values)

    def _posterior_mean(self, body: Node) -> Node:
        (theta, *_), (ends, *_) = self._model.parameters, self._model.ranges
        if self._jointly:
            return self.over_parameters("expectation", body, self.log_posterior)
        both = apply("*", body, self.kernel), self.kernel
        return apply("/", *(apply("integral", one, Name(theta), *ends) for one in both))

    def _at_peak(self, body: Node, height: Node, *, smooth: bool = False) -> Node:
        names, head = self._model.parameters, "smooth_summit" if smooth else "summit"
        if not (self._jointly or smooth):
            return assign(body, {names[0]: apply("argmax", height, Name(names[0]), *self._model.ranges[0])})
        return assign(body, {name: self.over_parameters(head, Name(name), height) for name in names})

    def _sampling_mean(self, call: Apply) -> Node:
        plan = self._model.plan
        failures: Node = Name("d" if plan.sets_failures else "n")
        if REMOVALS in plan.vectors.values():  # so that the form has the scheme at hand
            failures = apply("sum", apply("+", ONE, apply("*", ZERO, Name(REMOVALS))))
        model = map(Name, self._model.sampling_names)
        return Apply(call.head, (call.arguments[0], Name("n"), failures, *model), call.position)

    def _lindley(self, variant: str, body: Node) -> Node:
        is_at_mode = variant == "lindley_at_mode"
        height = self.log_posterior if is_at_mode else self._log_likelihood
        second = self._expected if variant in ("lindley_informed", "lindley_expected") else slopes_of(height)
        third = self._expected if variant == "lindley_expected" else slopes_of(height)
        log_prior = ZERO if is_at_mode else apply("log", self._model.prior)
        expansion = approximations.lindley(body, log_prior, second, third, self._model.parameters)
        return self._at_peak(expansion, height, smooth=True)

    @cached_property
    def _expected(self) -> Slopes:
        """The log-likelihood's derivatives over repeated tests: those of a complete one, or by its hazard h.

        They are the integral of ∂ log h - ∂h/h against the rate at which failures are seen.
        """
        model, x = self._model, Name("x")
        pdf, (cdf, survival), (lower, upper) = model.pdf, model.tails, model.x_range
        stop_time, _ = model.stop
        if model.plan.name == "none":
            of_one, seen = slopes_of(apply("log", pdf)), pdf
        elif not model.is_discrete and (model.plan.name == "type-II" or (model.plan.name == "type-I" and stop_time)):
            hazard, upper = apply("/", pdf, survival), stop_time or upper
            logs, plain = slopes_of(apply("log", hazard)), slopes_of(hazard)
            seen = pdf if stop_time else apply("*", pdf, assign(_SEEN_BY_TYPE_II, {"F": cdf}))

            def of_one(*names: str) -> Node:
                return apply("-", logs(*names), apply("/", plain(*names), hazard))

        else:
            raise InvalidInput("the expected information is not known for this kind of test.")
        head = "sum" if model.is_discrete else "integral"
        return lambda *names: apply(
            "*", Name("n"), renamed(apply(head, apply("*", of_one(*names), seen), x, lower, upper))
        )

    @cached_property
    def _factors(self) -> list[tuple[Node, bool]]:
        """Of the likelihood, and whether each divides it."""
        factors = []
        for kind, times, divides in self._model.plan.factors:
            is_fixed = not any(names_in(end) & set(self._model.parameters) for end in self._model.range_of(kind))
            factor = self.at_time(kind, Name(times), is_possible=is_fixed)
            factors.append(
                (factor if vector_in(factor) else apply("+", factor, apply("*", ZERO, Name(times))), divides)
            )
        return factors

    @cached_property
    def _likelihood(self) -> Node:
        return self._combined([apply("prod", one) for one, _ in self._factors], "*/")

    @cached_property
    def _log_likelihood(self) -> Node:
        return self._combined([apply("sum", apply("log", one)) for one, _ in self._factors], "+-")

    def _combined(self, parts: list[Node], operators: str) -> Node:
        total = parts[0]
        for part, (_, divides) in zip(parts[1:], self._factors[1:], strict=True):
            total = apply(operators[divides], total, part)
        return total
