import math

import pytest
from flint import arb

from validation.quadrature.ball_search import hidden_spikes
from validation.quadrature.lobatto import BallIntegrals, Line
from validation.quadrature.panels import Divergent


def gamma(shape):
    return BallIntegrals(lambda t: t ** (arb(shape) - 1) * (-t).exp(), Line(0, math.inf), [9.0], 0.01)


@pytest.mark.parametrize("shape", [0.02, 1.5, 400])
def test_a_poor_start_does_not_make_it_wrong(shape):
    integrals = gamma(shape)
    for found, exact in ((integrals.total, arb(shape).gamma()), (integrals.expect(lambda t: t), arb(shape))):
        assert found.overlaps(exact)
        assert found.rad() < 1e-10 * exact


def test_a_jump_is_found_without_being_named():
    assert float(gamma(1).expect(lambda t: arb(int(t > 1.2345)))) == pytest.approx(math.exp(-1.2345), rel=1e-10)


@pytest.mark.parametrize("function", [lambda t: t**-2, lambda t: (2 * t).exp()])
def test_an_infinite_expectation_is_recognised(function):
    with pytest.raises(Divergent):
        gamma(2).expect(function)


def test_no_spike_is_too_narrow():
    def density(t):
        offset = (t - 0.123) * 1e7
        return 1 + 1e7 * (-offset * offset).exp()

    line = Line(0, 1)
    integrals = BallIntegrals(density, line, [0.0, *hidden_spikes(density, line, [-9.0, 9.0])], 1.0)
    assert float(integrals.total) == pytest.approx(1 + math.sqrt(math.pi), rel=1e-7)
