import numpy as np
import pytest

from validation.quadrature.peak import find_tops
from validation.quadrature.ranges import Range

LINE = Range(-np.inf, np.inf)


def tops(function, support=LINE):
    return find_tops(lambda theta: function(theta.value), support)


@pytest.mark.parametrize(
    ("function", "support", "place", "sharpness"),
    [
        (lambda t: 3 * np.log(t) - 2e-9 * t, Range(), 1.5e9, 1),
        (lambda t: -np.abs(t - 0.3) - t**2, LINE, 0.3, 1e-11),
        (lambda t: -((t - 2) ** 4), LINE, 2, 2e-3),
        (lambda t: -5 * t, Range(1, 2), 1, 1e-10),
        (lambda t: -5 * t, Range(), 0, 1e-12),
    ],
    ids=["smooth", "kink", "flat", "on a bound", "at zero"],
)
def test_the_error_bar_holds_the_peak(function, support, place, sharpness):
    (top,) = tops(function, support)
    assert (top.attained, top.low) == (True, top.high)
    assert abs(top.low - place) <= top.error < sharpness


def test_a_plateau_and_equal_peaks_are_found_whole():
    (top,) = tops(lambda t: -np.abs(t - 1) - np.abs(t - 4))
    assert (top.low, top.high) == pytest.approx((1, 4), abs=1e-10)
    assert sorted(top.low for top in tops(lambda t: -((t**2 - 4) ** 2))) == pytest.approx([-2, 2])


@pytest.mark.parametrize("function", [lambda t: -0.5 * np.log(t) - t, lambda t: -1 / t], ids=["pole", "at infinity"])
def test_a_supremum_that_is_not_attained(function):
    assert not tops(function, Range())[0].attained
