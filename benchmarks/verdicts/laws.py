"""Closed forms for the posterior of one variable z, from which those of its functions follow.

Arguments and results are formula text. Capital letters such as A and B are definitions of the claim file.
"""

from dataclasses import dataclass

from .closed import Closed, NoClosedForm, build
from .trees import fill, whole_number


class Law:
    """A subclass overrides what it has a closed form for."""

    positive = True

    def tilted(self, power: str, decay: str) -> Closed:
        """E[z^power exp(-decay z)], for a decay that cannot be negative."""
        raise NoClosedForm

    def moment(self, power: str) -> Closed:
        return self.tilted(power, "0")

    def laplace(self, decay: str) -> Closed:
        """E[exp(-decay z)], for a decay of either sign that is in the constants alone."""
        return self.tilted("0", decay)

    def laplace_of_reciprocal(self, decay: str) -> Closed:
        raise NoClosedForm

    def variance(self) -> Closed:
        return build("second - first^2", first=self.moment("1"), second=self.moment("2"))

    def log_mean(self) -> Closed:
        raise NoClosedForm

    def log_variance(self) -> Closed:
        raise NoClosedForm

    def quantile(self, share: str) -> Closed:
        raise NoClosedForm

    def density(self, point: str) -> Closed:
        raise NoClosedForm

    def peak(self, power: str) -> Closed:
        """The z at the mode of z^power, or of log z for a power of 0."""
        raise NoClosedForm

    def decay_peak(self, decay: str) -> Closed:
        """The z at the mode of exp(-decay z)."""
        raise NoClosedForm

    def shortest(self) -> tuple[Closed, Closed]:
        raise NoClosedForm

    def inner_point(self) -> str:
        """A z inside the support, for any `p` between 0 and 1."""
        raise NotImplementedError


def clipped(text: str, lower: str | None, upper: str | None) -> str:
    text = f"max({lower}, {text})" if lower else text
    return f"min({upper}, {text})" if upper else text


def gamma_moment(shape: str, rate: str, power: str) -> Closed:
    in_print = {0: "1", 1: "A/B", 2: "A*(A + 1)/B^2", -1: "B/(A - 1)", -2: "B^2/((A - 1)*(A - 2))"}
    template = in_print.get(whole_number(power), "gamma(A + r)/gamma(A)*B^(-r)")
    return build(template, exists_if=("A", "A + r"), A=shape, B=rate, r=power)


@dataclass(frozen=True)
class Gamma(Law):
    shape: str = "A"
    rate: str = "B"
    by_chi_square: bool = False

    def _build(self, template: str, *exists_if: str, **parts: str | Closed) -> Closed:
        return build(template, exists_if=("A", *exists_if), A=self.shape, B=self.rate, **parts)

    def moment(self, power: str) -> Closed:
        return gamma_moment(self.shape, self.rate, power)

    def tilted(self, power: str, decay: str) -> Closed:
        moment = gamma_moment(self.shape, f"{self.rate} + ({decay})", power)
        return self._build("moment*(B/(B + k))^A", "B + k", moment=moment, k=decay)

    def laplace_of_reciprocal(self, decay: str) -> Closed:
        value = self._build("2*(k*B)^(A/2)*besselk(A, 2*sqrt(k*B))/gamma(A)", k=decay)
        return build("value", usable_if=(decay,), value=value)

    def variance(self) -> Closed:
        return self._build("A/B^2")

    def log_mean(self) -> Closed:
        return self._build("digamma(A) - log(B)")

    def log_variance(self) -> Closed:
        return self._build("trigamma(A)")

    def quantile(self, share: str) -> Closed:
        return self._build("chi2_ppf(p, 2*A)/(2*B)" if self.by_chi_square else "gamma_ppf(p, A)/B", p=share)

    def density(self, point: str) -> Closed:
        return self._build("B^A/gamma(A)*z^(A - 1)*exp(-B*z)", z=point)

    def peak(self, power: str) -> Closed:
        return self._build("max(A - r, 0)/B", "A - r", r=power)

    def decay_peak(self, decay: str) -> Closed:
        return self._build("(A - 1)/(B - k)", "A - 1", "B - k", k=decay)

    def inner_point(self) -> str:
        return f"2*p*max({self.shape}, 1)/{self.rate}"


@dataclass(frozen=True)
class TruncatedGamma(Law):
    """A bound makes integrals converge that `gammainc` cannot express, so the least A and B of any data matter."""

    lower: str | None
    upper: str | None
    least_shape: str
    least_rate: str

    def _below(self, shape: str = "A", rate: str = "B") -> str:
        return fill("gammainc(A, B*z)", A=shape, B=rate, z=self.lower) if self.lower else "0"

    def _mass(self, shape: str = "A", rate: str = "B") -> Closed:
        top = fill("gammainc(A, B*z)", A=shape, B=rate, z=self.upper) if self.upper else "1"
        usable_if = (fill(shape, A=self.least_shape),) if self.lower else ()
        return build("top - bottom", exists_if=(shape,), usable_if=usable_if, top=top, bottom=self._below(shape, rate))

    def tilted(self, power: str, decay: str) -> Closed:
        whole = Gamma().moment(power) if decay == "0" else Gamma().tilted(power, decay)
        kept = self._mass(f"A + ({power})", f"B + ({decay})")
        return build("whole*kept/mass", whole=whole, kept=kept, mass=self._mass())

    def laplace(self, decay: str) -> Closed:
        return build("value", usable_if=(f"{self.least_rate} + ({decay})",), value=self.tilted("0", decay))

    def quantile(self, share: str) -> Closed:
        return build("gamma_ppf(below + p*mass, A)/B", below=self._below(), p=share, mass=self._mass())

    def density(self, point: str) -> Closed:
        return build("whole/mass", whole=Gamma().density(point), mass=self._mass())

    def peak(self, power: str) -> Closed:
        exists_if = ("A",) if self.lower else ("A", "A - r")
        return build(clipped("(A - r)/B", self.lower or "0", self.upper), exists_if=exists_if, r=power)

    def inner_point(self) -> str:
        return fill(
            "z + p*width", z=self.lower or "0", width=f"{self.upper} - ({self.lower or 0})" if self.upper else "1/B"
        )


class InverseGaussian(Law):
    """The generalised one, z^(A-1) exp(-B z - b/z), from a gamma prior on the reciprocal of the rate."""

    def _integral(self, power: str, decay: str) -> Closed:
        template = "(b/(B + k))^((A + r)/2)*besselk(abs(A + r), 2*sqrt(b*(B + k)))"
        return build(template, exists_if=("B + k",), r=power, k=decay)

    def tilted(self, power: str, decay: str) -> Closed:
        return build("top/bottom", top=self._integral(power, decay), bottom=self._integral("0", "0"))

    def density(self, point: str) -> Closed:
        return build("z^(A - 1)*exp(-B*z - b/z)/(2*half)", z=point, half=self._integral("0", "0"))

    def peak(self, power: str) -> Closed:
        return build("(A - r + sqrt((A - r)^2 + 4*b*B))/(2*B)", r=power)

    def inner_point(self) -> str:
        return "2*p*sqrt(b/B)"


@dataclass(frozen=True)
class Mixture(Law):
    """Two components, whose weights are in the ratio of the definitions W1 and W2."""

    first: Law
    second: Law

    @property
    def positive(self) -> bool:
        return self.first.positive

    def _mixed(self, method: str, *arguments: str) -> Closed:
        first, second = (getattr(law, method)(*arguments) for law in (self.first, self.second))
        return build("(W1*first + W2*second)/(W1 + W2)", first=first, second=second)

    def tilted(self, power: str, decay: str) -> Closed:
        return self._mixed("tilted", power, decay)

    def moment(self, power: str) -> Closed:
        return self._mixed("moment", power)

    def laplace(self, decay: str) -> Closed:
        return self._mixed("laplace", decay)

    def log_mean(self) -> Closed:
        return self._mixed("log_mean")

    def density(self, point: str) -> Closed:
        return self._mixed("density", point)

    def inner_point(self) -> str:
        return self.first.inner_point()


@dataclass(frozen=True)
class Normal(Law):
    """Between optional bounds. `centre` and `deviation` are those of the law before truncation."""

    centre: str
    deviation: str
    lower: str | None = None
    upper: str | None = None
    positive = False

    def _build(self, template: str, **parts: str | Closed) -> Closed:
        return build(template, M=self.centre, S=self.deviation, **parts)

    def _across(self, template: str, at_infinity: str = "0") -> Closed:
        """The change between the bounds in a function of the standard score z that vanishes far below."""
        top, bottom = (
            fill(template, z=f"({end} - M)/S") if end else limit
            for end, limit in ((self.upper, at_infinity), (self.lower, "0"))
        )
        return self._build(fill("top - bottom", top=top, bottom=bottom))

    def _mass(self, shift: str = "0") -> Closed:
        return self._across(f"normal_cdf(z + ({shift}))", "1")

    def _mean_score(self) -> Closed:
        return build("-change/mass", change=self._across("exp(-z^2/2)/sqrt(2*pi)"), mass=self._mass())

    def moment(self, power: str) -> Closed:
        mean = self._build("M + S*score", score=self._mean_score())
        if whole_number(power) == 1:
            return mean
        if whole_number(power) == 2:
            return build("variance + mean^2", variance=self.variance(), mean=mean)
        raise NoClosedForm

    def variance(self) -> Closed:
        change = self._across("z*exp(-z^2/2)/sqrt(2*pi)")
        squared = self._mean_score() if self.lower or self.upper else None
        template = "S^2*(1 - change/mass - score^2)" if squared else "S^2"
        return self._build(template, change=change, mass=self._mass(), score=squared or "0")

    def laplace(self, decay: str) -> Closed:
        kept = self._mass(f"({decay})*S")
        return self._build("exp(-k*M + k^2*S^2/2)*kept/mass", k=decay, kept=kept, mass=self._mass())

    def quantile(self, share: str) -> Closed:
        below = self._build(f"normal_cdf(({self.lower} - M)/S)") if self.lower else "0"
        return self._build("M + S*normal_ppf(below + p*mass)", below=below, p=share, mass=self._mass())

    def density(self, point: str) -> Closed:
        return self._build("exp(-(z - M)^2/(2*S^2))/(S*sqrt(2*pi)*mass)", z=point, mass=self._mass())

    def peak(self, power: str) -> Closed:
        if whole_number(power) != 1:
            raise NoClosedForm
        return self.decay_peak("0")

    def decay_peak(self, decay: str) -> Closed:
        return self._build(clipped("M + k*S^2", self.lower, self.upper), k=decay)

    def shortest(self) -> tuple[Closed, Closed]:
        if self.lower or self.upper:
            raise NoClosedForm
        return self._build("M - S*normal_ppf((1 + level)/2)"), self._build("M + S*normal_ppf((1 + level)/2)")

    def inner_point(self) -> str:
        if self.lower and self.upper:
            return f"{self.lower} + p*({self.upper} - {self.lower})"
        start, direction = (self.upper, "-") if self.upper else (self.lower or self.centre, "+")
        return f"{start} {direction} p*{self.deviation}"


@dataclass(frozen=True)
class PowerLaw(Law):
    """Proportional to z^(A-1) below the edge E if `rising`, and otherwise to z^(-A-1) above it."""

    rising: bool
    least_shape: str

    def _build(self, template: str, *exists_if: str, **parts: str | Closed) -> Closed:
        return build(template, exists_if=("A", *exists_if), side="1" if self.rising else "-1", **parts)

    def moment(self, power: str) -> Closed:
        return self._build("A/(A + side*r)*E^r", "A + side*r", r=power)

    def log_mean(self) -> Closed:
        return self._build("log(E) - side/A")

    def log_variance(self) -> Closed:
        return self._build("1/A^2")

    def quantile(self, share: str) -> Closed:
        return self._build("E*p^(1/A)" if self.rising else "E*(1 - p)^(-1/A)", p=share)

    def density(self, point: str) -> Closed:
        # The last factor is 0 on the far side of the edge, where the parameter's range may still go on.
        return self._build("A/z*(z/E)^(side*A)*min(1, 1 + sign(side*(E - z)))", z=point)

    def peak(self, power: str) -> Closed:
        steep_enough = f"{self.least_shape} {'-' if self.rising else '+'} ({power})"
        return build("E", exists_if=("A",), usable_if=(steep_enough,))

    def shortest(self) -> tuple[Closed, Closed]:
        edge = self.peak("1")
        return (self.quantile("1 - level"), edge) if self.rising else (edge, self.quantile("level"))

    def inner_point(self) -> str:
        return "E*p" if self.rising else "E/p"


@dataclass(frozen=True)
class RisingExponential(Law):
    """Proportional to exp(A z) below the edge E, from 0 or from minus infinity."""

    from_zero: bool
    least_shape: str
    positive = False

    def mass(self, shape: str = "A", edge: str = "E") -> str:
        return fill("1 - exp(-A*E)", A=shape, E=edge) if self.from_zero else "1"

    def moment(self, power: str) -> Closed:
        if whole_number(power) != 1:
            raise NoClosedForm
        return build("E/mass - 1/A", mass=self.mass())

    def variance(self) -> Closed:
        return build("1/A^2 - E^2*exp(-A*E)/mass^2" if self.from_zero else "1/A^2", mass=self.mass())

    def laplace(self, decay: str) -> Closed:
        return build(
            "A/(A - k)*exp(-k*E)*kept/mass",
            usable_if=(f"{self.least_shape} - k",),
            k=decay,
            kept=self.mass(f"A - ({decay})"),
            mass=self.mass(),
        )

    def quantile(self, share: str) -> Closed:
        template = "E + log(p + (1 - p)*exp(-A*E))/A" if self.from_zero else "E + log(p)/A"
        return build(template, p=share)

    def density(self, point: str) -> Closed:
        return build("A*exp(A*(z - E))/mass*min(1, 1 + sign(E - z))", z=point, mass=self.mass())

    def peak(self, power: str) -> Closed:
        if whole_number(power) != 1:
            raise NoClosedForm
        return Closed("E")

    def shortest(self) -> tuple[Closed, Closed]:
        return self.quantile("1 - level"), Closed("E")

    def inner_point(self) -> str:
        return "E*p"
