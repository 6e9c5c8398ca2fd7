"""The forms that bind a name or refer to the model, evaluated from their definitions with mpmath."""

import ast
import itertools
from collections.abc import Mapping
from typing import Any

from mpmath import mp, mpf

from ..arithmetic import NoValue, Scope, Value
from ..numerics import Function, highest, or_zero, panel_nodes
from ..trees import names_in
from .models import Subject

MOST_TERMS = 400
NEGLIGIBLE = 1e-30


def _series(term: Function, first: mpf) -> mpf:
    """Levin's u-transform. It would sum a divergent series too, so the terms must fall faster than 1/j."""
    with mp.extradps(60):
        terms = [term(first + index) for index in range(60)]
        sums = list(itertools.accumulate(terms))
        if abs(terms[-1]) <= mp.eps * abs(sums[-1]):
            return sums[-1]
        if abs(term(first + 800)) > 0.45 * abs(term(first + 400)):
            raise NoValue

        def limit(order: int) -> mpf:
            weights = [
                (-1) ** j * mp.binomial(order, j) * mpf(j + 21) ** (order - 2) / terms[j + 20] for j in range(order + 1)
            ]
            return mp.fdot(weights, sums[20 : 21 + order]) / mp.fsum(weights)

        if abs(limit(30) / limit(39) - 1) > 1e-12:
            raise NoValue
        return limit(39)


def _nodes(start: mpf, end: mpf, cuts: list[mpf], spread: float | None = None) -> list[tuple[mpf, mpf]]:
    ends = sorted({start, end, *(mpf(cut) for cut in cuts if start < cut < end)})
    return [node for low, high in itertools.pairwise(ends) for node in panel_nodes(low, high, spread or low)]


class Calculus(Scope):
    def __init__(self, subject: Subject, values: Mapping[str, Value], prior: str, kept: dict | None = None) -> None:
        super().__init__({"inf": mp.inf, **values}, subject.definitions)
        self.subject, self.model, self.prior = subject, subject.model, prior
        self.kept = {} if kept is None else kept  # likelihoods, which an integral over a prior's constant repeats

    def bound(self, **values: Any) -> "Calculus":
        """The definitions are worked out afresh, so that they follow the new values."""
        given = {name: value for name, value in self.values.items() if name not in self.definitions}
        return Calculus(self.subject, given | values, self.prior, self.kept)

    def _value(self, node: ast.expr, local: Mapping[str, float | mpf]) -> mpf:
        def value(part: ast.expr) -> mpf:
            return self._value(part, local)

        def function(body: ast.expr, name: str) -> Function:
            return lambda point: self.bound(**{name: point})._value(body, local)

        match node:
            case ast.Subscript(slice=index):
                if value(index) not in range(len(self.values["x"]) + 1):
                    raise NoValue
                return mpf([0, *sorted(self.values["x"])][int(value(index))])
            case ast.Call(func=ast.Name(id="sum" | "prod" as head), args=[body, ast.Name(id=name), first, last]):
                if value(last) == mp.inf:
                    return _series(function(body, name), value(first))
                if (count := int(mp.floor(value(last) - value(first))) + 1) > MOST_TERMS:
                    raise NoValue
                terms = [function(body, name)(value(first) + index) for index in range(count)]
                return mp.fsum(terms) if head == "sum" else mp.fprod(terms)
            case ast.Call(func=ast.Name(id="integral"), args=[body, ast.Name(id=name), start, end]):
                return self._integral(function(body, name), name, value(start), value(end))
            case ast.Call(func=ast.Name(id="diff"), args=[body, ast.Name(id=name), *others]):
                step = (self.subject.spread or abs(self._named(name))) * mp.sqrt(mp.eps)
                return mp.diff(function(body, name), self._named(name), 1 + len(others), h=step)
            case ast.Call(func=ast.Name(id="at"), args=[body, *pairs]):
                moved = {name.id: value(one) for name, one in zip(pairs[::2], pairs[1::2], strict=True)}
                return self.bound(**moved)._value(body, local)
            case ast.Call(func=ast.Name(id="pdf" | "cdf" | "survival" as head), args=[time]):
                return self._law(head, value(time))
            case ast.Call(func=ast.Name(id="prior")):
                return self(self.prior)
            case ast.Call(func=ast.Name(id="loglik")):
                return self("log(z)", z=self._likelihood())
            case ast.Call(func=ast.Name(id="posterior_mean" | "mle" | "sampling_mean" as head), args=[body]):
                return getattr(self, f"_{head}")(body)
        return super()._value(node, local)

    def _ends(self, ends: Any) -> list[mpf]:
        return [self(end) if isinstance(end, str) else mpf(end) for end in ends]

    def _cuts(self, name: str) -> list[mpf]:
        """By the templates' convention `u` is a lifetime, `z` an exposure, and any other name but `theta` is plain."""
        typical, spread = self.subject.typical["theta"], self.subject.spread
        if name == "u":
            return [self.subject.time(position) for position in (0.01, 0.1, 0.5, 1.5, 4, 15, 100)]
        if name != "theta":
            return [self("T") * 1000**step for step in range(5)] if name == "z" else []
        if spread:
            return [typical + step * spread for step in (-8, -4, -2, 0, 2, 4, 8)]
        if "kernel" not in self.subject.traits:
            return [typical * factor for factor in (0.02, 0.1, 0.6, 2.5, 8, 25, 80)] + self.values["x"]
        # From the prior's scale to the data's, which may be far apart.
        low, high = sorted((typical ** self(power := self.subject.parts["q"]), 1 / self("T")))
        return [(low / 4 * 4**step) ** (1 / self(power)) for step in range(int(mp.log(high / low, 4)) + 6)]

    def _integral(self, integrand: Function, name: str, start: mpf, end: mpf) -> mpf:
        if not start < end:
            raise NoValue
        steep = [start * factor for factor in (1.01, 1.1, 2)] if end == mp.inf else []  # for a start far in the tail
        nodes = _nodes(start, end, self._cuts(name) + steep, self.subject.spread)
        terms = [weight * or_zero(integrand)(point) for point, weight in nodes]
        # A fixed rule gives a number for an integral that diverges, which an edit may.
        if not any(terms) or max(abs(terms[0]), abs(terms[-1])) > 1e-12 * mp.fsum(terms, absolute=True):
            raise NoValue
        return mp.fsum(terms)

    def _law(self, head: str, time: mpf) -> mpf:
        low, high = self._ends(self.model.x_range)
        if not low <= time <= high:
            return mpf({"pdf": 0, "cdf": time > high, "survival": time < low}[head])
        if text := getattr(self.model, head):
            return self(text, x=time)
        if text := self.model.cdf or self.model.survival:
            return 1 - self(text, x=time)
        ends = (low, time) if head == "cdf" else (time, high)
        return self._integral(lambda point: self._law("pdf", point), "u", *ends)

    def _likelihood(self) -> mpf:
        failed, censored = self.values["x"], self.values["xc"]
        key = (
            mp.prec,
            *(self.values[name] for name in names_in(self.model.pdf) - {"x", "pi"}),
            *failed,
            None,
            *censored,
        )
        if key not in self.kept:
            terms = [self._law("pdf", time) for time in failed] + [self._law("survival", time) for time in censored]
            self.kept[key] = mp.fprod(terms)
        return self.kept[key]

    def _posterior_mean(self, body: ast.expr) -> mpf:
        def mass(theta: mpf) -> mpf:
            scope = self.bound(theta=theta)
            return scope._likelihood() * scope(self.prior)

        nodes = _nodes(*self._ends(self.model.parameter_range), self._cuts("theta"), self.subject.spread)
        masses = [(theta, weight * or_zero(mass)(theta)) for theta, weight in nodes]
        return self._average(body, [({"theta": theta}, mass) for theta, mass in masses])

    def _mle(self, body: ast.expr) -> mpf:
        key = ("mle", *self.values["x"], None, *self.values["xc"])
        if key not in self.kept:
            cuts = [mpf(cut) for cut in sorted(self._cuts("theta"))]
            grid = cuts if self.subject.spread else [cuts[0] / 1000, *cuts, cuts[-1] * 1000]
            self.kept[key] = highest(or_zero(lambda theta: self.bound(theta=theta)._likelihood()), grid)
        return self.bound(theta=self.kept[key])._value(body, {})

    def _sampling_mean(self, body: ast.expr) -> mpf:
        """Tests whose failures all come at once suffice, as each template's statistic is of one of these kinds."""
        units, censoring, tests = int(self.values["n"]), self.model.censoring, []
        failures = units if censoring == "none" else int(self.values["d"])
        low, high = self._ends(self.model.x_range)

        def add(failures: int, time: mpf, stop: mpf, mass: mpf, **known: mpf) -> None:
            tests.append(({"d": failures, "x": [time] * failures, "xc": [stop] * (units - failures)} | known, mass))

        if "pivot" in self.subject.traits:  # a function of rate*T, which is gamma
            for total, weight in _nodes(mpf(0), mp.inf, [failures, 2 * failures + 8, 4 * failures + 40]):
                if total < 1000 and (mass := weight * total ** (failures - 1) * mp.exp(-total)) > NEGLIGIBLE:
                    exposure = total / self(self.subject.parts["rate"])
                    time = or_zero(lambda z: self(self.subject.parts["life"], x=z))(exposure / units)
                    add(failures, time, time, mass, T=exposure)  # far out, T worked back from the time would cancel
            return self._average(body, tests)
        stop = self("t0") if censoring == "type-I" else high
        for time, weight in _nodes(low, stop, self._cuts("u"), self.subject.spread):
            mass = weight * or_zero(lambda point: self._law("pdf", point))(time)
            if "uniform" in self.subject.traits:  # a function of the last failure
                add(units, time, time, mass * self._law("cdf", time) ** (units - 1))
            elif "normal" in self.subject.traits:  # a function of the mean
                add(units, self("theta + (u - theta)/sqrt(n)", u=time), time, mass)
            elif censoring == "none":  # given d, a sum over the units
                add(units, time, time, mass)
            else:
                share = self._law("cdf", stop)
                for count in range(units + 1):
                    add(
                        count,
                        time,
                        stop,
                        mass * mp.binomial(units, count) * share**count * (1 - share) ** (units - count),
                    )
        return self._average(body, tests)

    def _average(self, body: ast.expr, cases: list[tuple[dict[str, Any], mpf]]) -> mpf:
        total = mp.fsum(mass for _, mass in cases)
        value = or_zero(lambda values: self.bound(**values)._value(body, {}))
        return mp.fsum(mass * value(values) for values, mass in cases if mass > NEGLIGIBLE**2 * total) / total
