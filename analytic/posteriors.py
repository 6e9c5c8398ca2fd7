"""From data, a family and a prior to the posterior."""

from collections.abc import Callable
from dataclasses import dataclass

from analytic import life_quantities, priors
from analytic.caller_state import shielded
from analytic.data import LifeData
from analytic.errors import BeyondFloatingPoint, DoesNotExist, ImproperPosterior, InvalidInput
from analytic.families import Family
from analytic.gamma_power import SHAPE_ROUNDING, GammaPower
from analytic.html_tables import Grid, Text, render
from analytic.life_quantities import FunctionOfRate
from analytic.predictive import Predictive


@dataclass(frozen=True, kw_only=True)
@shielded
class Posterior(GammaPower):
    """What is known of a family's parameter θ after a life test. `posterior` makes one.

    Its methods are named as those of a frozen SciPy distribution. A notebook shows it as a table.

    Parameters
    ----------
    family
        The lifetime distribution, which names the parameter.
    shape, exposure
        The family's rate has a gamma posterior, with this shape and with `exposure` as its rate.
    scale, power
        θ is scale · G^power, where G is Gamma(shape) with rate 1.
    """

    family: Family
    exposure: float

    def reliability(self, time: float) -> FunctionOfRate:
        """The posterior of the probability that a unit outlives `time`.

        Parameters
        ----------
        time
            A positive age.
        """
        return life_quantities.reliability(self.predictive(), time)

    def hazard(self, time: float) -> GammaPower | FunctionOfRate:
        """The posterior of the failure rate at age `time`.

        Parameters
        ----------
        time
            A positive age.
        """
        return life_quantities.hazard(self.predictive(), time)

    def b_life(self, fraction: float = 0.1) -> GammaPower | FunctionOfRate:
        """The posterior of the age by which a given share of all units fail.

        Parameters
        ----------
        fraction
            That share: 0.1 gives the B10 life.
        """
        return life_quantities.b_life(self.predictive(), fraction)

    def predictive(self) -> Predictive:
        """The distribution of a new unit's lifetime."""
        return Predictive(self.family, self.shape, self.exposure)

    def _repr_html_(self) -> str:
        summaries: dict[str, Callable[[], float | tuple[float, float]]] = {
            "mean": self.mean,
            "sd": self.std,
            "median": self.median,
            "mode": self.mode,
            "95% equal-tailed": self.equal_tailed,
            "95% HPD": self.hpd,
        }
        rows = [[name, _in_figures(summary)] for name, summary in summaries.items()]
        return render([Text(f"Posterior for {self.family}", "title"), Grid(["", self.family.parameter], rows, [1])])


def _in_figures(summary: Callable[[], float | tuple[float, float]]) -> str:
    try:
        value = summary()
    except (BeyondFloatingPoint, OverflowError):
        return "beyond floating point"
    except DoesNotExist:
        return "does not exist"
    return " to ".join(f"{end:.5g}" for end in (value if isinstance(value, tuple) else [value]))


@shielded
def posterior(data: LifeData, family: Family, prior: priors.Prior | None = None) -> Posterior:
    """The exact posterior of a family's parameter, given life data and a prior.

    Parameters
    ----------
    data
        The life test.
    family
        The lifetime distribution, such as `Rayleigh("sigma")`, which names the parameter.
    prior
        A density of that parameter, from `analytic.priors`. Jeffreys's unless given.

    Returns
    -------
    Posterior

    Raises
    ------
    NoClosedForm
        If the prior is not conjugate, or the family has no closed form for such data. `validation.fit` takes those.
    ImproperPosterior
        If an improper prior meets too few failures.

    Examples
    --------
    Three failures in 6 hours turn a Gamma(2, rate 4) prior into Gamma(5, rate 10):

    >>> from analytic import Entropy, Exponential, LifeData, posterior, priors
    >>> rate = posterior(LifeData([1, 2, 3]), Exponential("rate"), priors.gamma(shape=2, rate=4))
    >>> round(rate.mean(), 6), round(rate.estimate(Entropy(1)), 6)  # 5/10 and 4/10
    (0.5, 0.4)
    >>> [round(end, 4) for end in rate.equal_tailed(0.95)]  # chi-square quantiles with 10 df, over 20
    [0.1623, 1.0242]
    >>> round(rate.reliability(10).mean(), 6)  # (10/20)^5
    0.03125
    """
    return update(family, prior or priors.jeffreys(), data.failures, family.total_exposure(data))


def update(family: Family, prior: priors.Prior, failures: int, exposure: float) -> Posterior:
    prior_shape, prior_exposure = prior.in_rate(family)
    shape, exposure = prior_shape + failures, prior_exposure + exposure
    if exposure <= 0:
        raise ImproperPosterior(
            "The posterior is improper: no unit ran for any time while it was observed. Use a proper prior."
        )
    if shape <= SHAPE_ROUNDING:
        raise ImproperPosterior(
            f"The posterior is improper: this prior needs more than {abs(prior_shape):g} failures, and the "
            f"data have {failures}. Use a proper prior, or test until more units fail."
        )
    try:
        scale = family.value_of(1 / exposure)
    except OverflowError:
        raise InvalidInput("The parameter is beyond floating point: use another time unit.") from None
    return Posterior(shape=shape, scale=scale, power=family.power, family=family, exposure=exposure)
