"""Maximum likelihood."""

from analytic.data import LifeData
from analytic.errors import DoesNotExist
from analytic.families import Family


def mle(data: LifeData, family: Family) -> float:
    """The maximum-likelihood estimate of `family.parameter`."""
    if not data.failures:
        raise DoesNotExist("the likelihood has no maximum: that needs at least one failure.")
    return float(family.value_of(data.failures / family.total_exposure(data)))


def mle_variance(data: LifeData, family: Family) -> float:
    """The estimate's large-sample variance: the inverse of the observed information."""
    return inverse_information(family, mle(data, family), data.failures)


def inverse_information(family: Family, value: float, failures: float) -> float:
    return (family.power * value) ** 2 / failures
