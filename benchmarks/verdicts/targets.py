"""What a claim is about: the parameter, or a monotone function of it, as a function of its law's variable z."""

from dataclasses import dataclass

from .closed import Closed, NoClosedForm, build
from .laws import Law
from .trees import fill, whole_number


@dataclass(frozen=True, kw_only=True)
class Target:
    """Any monotone function keeps its quantiles and its MLE. The subclasses know more."""

    name: str
    law: Law
    of: str | None  # in the parameter, as the claim states it
    value: str  # in z
    increasing: bool

    @property
    def positive(self) -> bool:
        return False

    def at(self, point: str | Closed) -> Closed:
        return build(self.value, z=point)

    def quantile(self, share: str) -> Closed:
        return self.at(self.law.quantile(share if self.increasing else f"1 - ({share})"))

    def moment(self, power: str) -> Closed:
        raise NoClosedForm

    def variance(self) -> Closed:
        return build("second - first^2", first=self.moment("1"), second=self.moment("2"))

    def laplace(self, decay: str) -> Closed:
        raise NoClosedForm

    def log_mean(self) -> Closed:
        raise NoClosedForm

    def log_variance(self) -> Closed:
        raise NoClosedForm

    def mode(self) -> Closed:
        raise NoClosedForm

    def density(self, point: str) -> Closed:
        raise NoClosedForm

    def shortest(self) -> tuple[Closed, Closed]:
        raise NoClosedForm


@dataclass(frozen=True, kw_only=True)
class Power(Target):
    """factor * z^power, with a positive factor."""

    factor: str
    power: str

    @property
    def positive(self) -> bool:
        return self.law.positive

    def _build(self, template: str, **parts: str | Closed) -> Closed:
        return build(template, K=self.factor, r=self.power, **parts)

    def moment(self, power: str) -> Closed:
        return self._build("K^j*moment", j=power, moment=self.law.moment(fill("j*r", j=power, r=self.power)))

    def variance(self) -> Closed:
        if whole_number(self.power) != 1:
            return super().variance()
        return self._build("K^2*variance", variance=self.law.variance())

    def laplace(self, decay: str) -> Closed:
        transform = {1: self.law.laplace, -1: self.law.laplace_of_reciprocal}.get(whole_number(self.power))
        if transform is None:
            raise NoClosedForm
        return transform(self._build("k*K", k=decay).text)

    def log_mean(self) -> Closed:
        return self._build("r*mean" if self.factor == "1" else "log(K) + r*mean", mean=self.law.log_mean())

    def log_variance(self) -> Closed:
        return self._build("r^2*variance", variance=self.law.log_variance())

    def mode(self) -> Closed:
        return self.at(self.law.peak(self.power))

    def density(self, point: str) -> Closed:
        return self._build(
            "density*(v/K)^(1/r - 1)/(K*size)",
            density=self.law.density(self._build("(v/K)^(1/r)", v=point).text),
            v=point,
            size=self.power if self.increasing else f"-({self.power})",
        )

    def shortest(self) -> tuple[Closed, Closed]:
        if whole_number(self.power) != 1:
            raise NoClosedForm
        lower, upper = self.law.shortest()
        return self.at(lower), self.at(upper)


@dataclass(frozen=True, kw_only=True)
class Decay(Target):
    """exp(-decay * z), such as a reliability."""

    decay: str

    @property
    def positive(self) -> bool:
        return True

    def moment(self, power: str) -> Closed:
        return self.law.laplace(fill("j*k", j=power, k=self.decay))

    def log_mean(self) -> Closed:
        return build("-k*mean", k=self.decay, mean=self.law.moment("1"))

    def log_variance(self) -> Closed:
        return build("k^2*variance", k=self.decay, variance=self.law.variance())

    def mode(self) -> Closed:
        return self.at(self.law.decay_peak(self.decay))

    def density(self, point: str) -> Closed:
        density = self.law.density(fill("-log(v)/k", v=point, k=self.decay))
        size = f"-({self.decay})" if self.increasing else self.decay
        return build("density/(size*v)", density=density, size=size, v=point)


@dataclass(frozen=True, kw_only=True)
class Complement(Target):
    """One minus another target."""

    other: Target

    def moment(self, power: str) -> Closed:
        if whole_number(power) != 1:
            raise NoClosedForm
        return build("1 - mean", mean=self.other.moment("1"))

    def variance(self) -> Closed:
        return self.other.variance()

    def mode(self) -> Closed:
        return build("1 - mode", mode=self.other.mode())

    def density(self, point: str) -> Closed:
        return self.other.density(f"1 - ({point})")


@dataclass(frozen=True, kw_only=True)
class Logarithm(Target):
    """The logarithm of a power."""

    other: Power

    def moment(self, power: str) -> Closed:
        if whole_number(power) != 1:
            raise NoClosedForm
        return self.other.log_mean()

    def variance(self) -> Closed:
        return self.other.log_variance()

    def laplace(self, decay: str) -> Closed:
        return self.other.moment(f"-({decay})")

    def mode(self) -> Closed:
        return self.at(self.law.peak("0"))

    def density(self, point: str) -> Closed:
        return build("density*exp(v)", density=self.other.density(f"exp({point})"), v=point)


def is_negative(power: str) -> bool:
    """Powers are products and ratios of numbers and positive constants, so the minus signs decide."""
    return power.count("-") % 2 == 1


def power_target(name: str, law: Law, of: str | None, power: str, factor: str = "1") -> Power:
    value = fill("K*z^r", K=factor, r=power)
    return Power(
        name=name, law=law, of=of, value=value, increasing=not is_negative(power), factor=factor, power=fill(power)
    )


def decay_target(name: str, law: Law, of: str, decay: str, *, increasing: bool = False) -> Decay:
    return Decay(name=name, law=law, of=of, value=fill("exp(-k*z)", k=decay), increasing=increasing, decay=decay)


def complement_target(name: str, other: Target) -> Complement:
    of, value = f"1 - {other.of}", f"1 - {other.value}"
    return Complement(name=name, law=other.law, of=of, value=value, increasing=not other.increasing, other=other)


def powers_and_logarithm(law: Law, power: str) -> list[Target]:
    """The parameter, which is z^power, and then its plain functions."""
    parameter = power_target("parameter", law, None, power)
    value = fill("r*log(z)", r=power)
    return [
        parameter,
        power_target("reciprocal", law, "1/theta", fill("-r", r=power)),
        power_target("square", law, "theta^2", fill("2*r", r=power)),
        power_target("root", law, "sqrt(theta)", fill("r/2", r=power)),
        Logarithm(name="log", law=law, of="log(theta)", value=value, increasing=parameter.increasing, other=parameter),
    ]
