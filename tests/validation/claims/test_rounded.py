import pytest

from tests.validation.claims.exponential import judged

pytestmark = pytest.mark.no_pymc

HALF_LIFE = {"of": "log(2)/theta"}


@pytest.mark.parametrize("typed", ["0.693", "0.6931", "0.69315", "0.693147"])
def test_a_familiar_constant_holds_to_any_number_of_digits(typed):
    finding = judged("mle", f"{typed}*T/d", **HALF_LIFE)
    assert (finding.verdict, f"{typed} as log(2)" in finding.reason) == ("holds", True)


@pytest.mark.parametrize(
    "typed", ["0.69", "0.6941", "0.693148", "0.6931*1.000001", "log(2)*1.000001", "0.999999*log(2)"]
)
def test_anything_else_is_refuted(typed):
    assert judged("mle", f"{typed}*T/d", **HALF_LIFE).verdict == "refuted"


def test_it_may_stand_among_the_constants_or_in_the_function():
    assert judged("mle", "c*T/d", constants={"c": 0.6931}, **HALF_LIFE).verdict == "holds"
    assert judged("mle", "log(2)*T/d", of="0.6931/theta").verdict == "holds"


def test_a_decimal_that_only_looks_familiar_stays_as_typed():
    assert judged("mle", "0.6931*1.25*T/d", of="5/4*log(2)/theta").verdict == "holds"


def test_an_unfamiliar_rounding_is_not_accused():
    finding = judged("mle", "1.9459*T/d", of="log(7)/theta")
    assert (finding.verdict, "1.94591" in finding.reason) == ("undecided", True)
