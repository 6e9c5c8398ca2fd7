"""Maximum likelihood."""

from analytic.caller_state import shielded
from analytic.data import LifeData
from analytic.errors import DoesNotExist
from analytic.families import Family


@shielded
def mle(data: LifeData, family: Family) -> float:
    """The maximum-likelihood estimate of a family's parameter.

    Parameters
    ----------
    data
        The life test.
    family
        The lifetime distribution, which names the parameter.

    Returns
    -------
    float

    Raises
    ------
    DoesNotExist
        If no unit failed.

    Examples
    --------
    Five units ran for 1 + 2 + 3 + 3 + 3 = 12 hours in all, and three failed:

    >>> from analytic import Exponential, LifeData, mle
    >>> mle(LifeData.type_ii([1, 2, 3], units=5), Exponential("scale"))
    4.0
    """
    if not data.failures:
        raise DoesNotExist("the likelihood has no maximum: that needs at least one failure.")
    return float(family.value_of(data.failures / family.total_exposure(data)))


@shielded
def mle_variance(data: LifeData, family: Family) -> float:
    """The large-sample variance of `mle`: the inverse of the observed information.

    Parameters
    ----------
    data
        The life test.
    family
        The lifetime distribution, which names the parameter.

    Returns
    -------
    float

    Raises
    ------
    DoesNotExist
        If no unit failed.
    """
    return inverse_information(family, mle(data, family), data.failures)


def inverse_information(family: Family, value: float, failures: float) -> float:
    return (family.power * value) ** 2 / failures
