import pytest

from analytic import InvalidInput, LifeData
from validation.claims.printed.data import stated_data
from validation.claims.verification import Verifier

INSPECTED = LifeData([5, 20], last_ok=[0, 10])


def test_claims_are_not_tried_on_failures_without_a_time():
    with pytest.raises(InvalidInput, match=r"interval-censored.*bayescheck fit"):
        Verifier("claims.toml", seed=0, mcmc=False, data=INSPECTED)


def test_printed_numbers_are_not_either():
    with pytest.raises(InvalidInput, match=r"interval-censored.*bayescheck fit"):
        stated_data(INSPECTED)
