"""The special functions in each arithmetic, against mpmath."""

import time
from itertools import product

import mpmath
import numpy as np
import pytest
from flint import arb

from validation.calculus.in_arrays import in_logarithms
from validation.expressions.arrays import FLOATS, SAMPLEABLE, floats
from validation.expressions.ball_functions import FUNCTIONS, NoValue
from validation.expressions.balls import precision
from validation.expressions.parser import parse

mp = mpmath.mp.clone()
mp.dps = 120

EXACT = {
    "binom": mp.binomial,
    "gammaincc": lambda a, x: mp.gammainc(a, x, regularized=True),
    "upper_gamma": mp.gammainc,
    "lower_gamma": lambda a, z: mp.gamma(a) - mp.gammainc(a, z) if a < 0 else mp.gammainc(a, 0, z).real,
    "beta": mp.beta,
    "hyp1f1": mp.hyp1f1,
    "hyp2f1": mp.hyp2f1,
    "lambertw": lambda z, branch=0: mp.lambertw(z, int(branch)).real,
}
VALUES = {
    "binom": ["5 2", "-2 3", "-1 0", "0.3 300", "-2.5 301", "7.5 2.25", "2 3.5", "2000 1000", "1e12 -1.5", "3.3 -4.5"],
    "gammaincc": ["3 1e-30", "3.5 2", "0.01 1e-30", "3.5 5000", "1e4 1e4", "1e4 2e4", "2 1e6"],
    "upper_gamma": [
        *("0 1e-30", "0 0.99", "0 700", "-0.5 1", "-2 0.01", "-2.0000001 0.5", "-40.3 30", "-3 1e6", "1e-9 0.5"),
        *("300.5 2", "2.5 0", "3 -0.7"),
    ],
    "lower_gamma": ["3.5 2", "300.5 3000", "60 1e-6", "-0.5 0.3", "-2.5 40", "3 -30"],
    "beta": ["2.5 3", "-0.5 2", "-1.5 -0.25", "3.5 -2.25", "-3 2", "3 -4"],
    "hyp1f1": [
        *("1.3 2.5 -5", "2 3 1e4", "2.5 3 -1e30", "300.5 1000.5 -1e5", "-3 2 40", "-2 -3 1.5", "7.5 0.5 -300"),
        *("-2.5 1e4 300", "2 1e4 -1e4", "1 1e4 3000"),
    ],
    "hyp2f1": [
        *("1 2 3 -1e30", "1.3 2.3 3.3 -1e6", "0.3 0.3 1.3 -1e30", "30.1 31.1 32.1 -1e4", "4.3 5.3 2.1 -1e8"),
        *("-0.3 -1.3 2.1 -1e8", "1.3 2.4 3.7 0.999999", "30 41.7 0.5 -1e4", "12.2 2 41.7 -300", "-3 2 1.5 7"),
        *("1 2 4.5 1", "300.5 1 302.5 -50", "0.5 0.7 1.1 0.3", "-1 2 -3 -5"),
    ],
    "lambertw": ["1", "-0.3", "1e300", "1e-300", "-0.3 -1", "-1e-300 -1", "2 0"],
}


def ball(name, arguments):
    for bits in (128, 512, 2048):
        with precision(bits):
            value = FUNCTIONS[name](*map(arb, arguments))
        if value.rel_accuracy_bits() > 50:
            break
    return value


def logarithm(name, arguments):
    values = {f"a{index}": np.float64(one) for index, one in enumerate(arguments)}
    return in_logarithms(parse(f"{name}({', '.join(values)})"), values)


def exactly(number):
    mantissa, exponent = number.man_exp()
    return mp.ldexp(int(mantissa), int(exponent))


def ends(value):
    return exactly(value.mid()) - exactly(value.rad()), exactly(value.mid()) + exactly(value.rad())


@pytest.mark.parametrize(("name", "text"), [(name, text) for name, texts in VALUES.items() for text in texts])
def test_each_arithmetic_has_the_value(name, text):
    arguments = text.split()
    expected, value, number = EXACT[name](*map(mp.mpf, arguments)), ball(name, arguments), logarithm(name, arguments)
    low, high = ends(value)
    assert value.rel_accuracy_bits() > 50
    assert low - abs(expected) * 1e-100 <= expected <= high + abs(expected) * 1e-100
    assert (number.sign, number.log) == (mp.sign(expected), pytest.approx(float(mp.log(abs(expected))), abs=1e-8))
    assert FLOATS.operations[name](*map(np.float64, arguments)) == pytest.approx(float(expected), rel=1e-8, abs=0)


@pytest.mark.parametrize("text", ["3 5", "3 -1", "-2 -3", "0.3 -2", "0 1", "30 300"])
def test_a_binomial_coefficient_outside_its_range_is_exactly_zero(text):
    assert ball("binom", text.split()) == 0
    assert logarithm("binom", text.split()).value == 0
    assert FLOATS.operations["binom"](*map(np.float64, text.split())) == 0


@pytest.mark.parametrize("n", ["-2", "-2.3", "0.5"])
def test_a_binomial_series_has_terms_however_far_out(n):
    low, high = ends(ball("binom", [n, 2**200]))
    expected = mp.gamma(2**200 - mp.mpf(n)) / mp.gamma(-mp.mpf(n)) / mp.factorial(2**200)
    assert low <= expected <= high < low + abs(low) * 1e-20


def beta_cdf(x, a, b):
    if x > a / (a + b) and x < 1:
        return 1 - beta_cdf(1 - x, b, a)
    series = mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6) if x < 1 else None
    return 1 if series is None else x**a * (1 - x) ** b * series / (a * mp.beta(a, b))


def t_cdf(t, df):
    tail = mp.betainc(df / 2, 0.5, 0, df / (df + t * t), regularized=True) / 2
    return tail if t < 0 else 1 - tail


def f_cdf(f, top, bottom):
    if top * f > bottom:
        return 1 - beta_cdf(bottom / (top * f + bottom), bottom / 2, top / 2)
    return beta_cdf(top * f / (top * f + bottom), top / 2, bottom / 2)


QUANTILES = [
    *(("t_ppf", t_cdf, [df]) for df in (0.01, 1, 7.5, 1e4)),
    *(("beta_ppf", beta_cdf, shapes) for shapes in ([0.01, 3], [2.5, 7], [1e4, 1e4], [0.01, 1e4], [300, 2])),
    *(("f_ppf", f_cdf, shapes) for shapes in ([0.02, 0.02], [4, 9], [3, 1e4])),
]


@pytest.mark.parametrize("probability", [1e-30, 0.025, 0.6, 1 - 1e-12])
@pytest.mark.parametrize(("name", "cdf", "shapes"), QUANTILES)
def test_a_quantiles_ball_holds_the_root(name, cdf, shapes, probability):
    value = ball(name, [probability, *shapes])
    low, high = (cdf(end, *map(mp.mpf, shapes)) for end in ends(value))
    assert value.rel_accuracy_bits() > 50
    assert low < probability < high
    assert logarithm(name, [probability, *shapes]).log == pytest.approx(float(abs(value).log()), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        *("binom -2 0.5", "gammaincc -1 2", "gammaincc 2 -1", "hyp1f1 1 -2 1", "hyp1f1 -3 -2 1", "hyp2f1 1 2 -3 0.5"),
        *("hyp2f1 1 2 3.5 2", "hyp2f1 1 2 3 1", "lambertw -0.4", "lambertw 1 -1", "lambertw 0 -1", "lambertw 1 1"),
        *("upper_gamma -1 0", "upper_gamma 0 0", "lower_gamma -2 1", "lower_gamma 0 1", "beta -2 3", "beta -1 -2"),
        *("t_ppf 0 3", "t_ppf 1 3", "t_ppf 0.3 -1", "beta_ppf 1.5 1 1", "beta_ppf 0.5 0 1", "f_ppf 1 2 3"),
    ],
)
def test_what_has_no_real_value(text):
    name, *arguments = text.split()
    with pytest.raises(NoValue):
        ball(name, arguments)
    assert not np.isfinite(logarithm(name, arguments).log)


@pytest.mark.parametrize(
    ("text", "expected"), [("t_ppf 0.5 3", 0), ("beta_ppf 0 2 3", 0), ("beta_ppf 1 2 3", 1), ("f_ppf 0 2 3", 0)]
)
def test_quantiles_that_are_exact(text, expected):
    name, *arguments = text.split()
    assert ball(name, arguments) == expected == logarithm(name, arguments).value


def test_a_wide_ball_holds_every_value_in_it():
    centre = (1.25, 2.25, 3.25, -1e4)
    with precision(128):
        low, high = ends(FUNCTIONS["hyp2f1"](*(arb(one, 2**-7) for one in centre)))
    for corner in product(*((one - 2**-7, one, one + 2**-7) for one in centre)):
        assert low <= mp.hyp2f1(*corner) <= high


@pytest.mark.parametrize(
    "text",
    ["hyp1f1 1 1e4 3000", "hyp2f1 1 1e4 3.3 0.3", "hyp2f1 1e30 2 3 -1e30", "t_ppf 0.1 1e30", "upper_gamma -1e12 3"],
)
def test_what_arb_would_integrate_is_quick(text):
    name, *arguments = text.split()
    start = time.process_time()
    with precision(32768):
        FUNCTIONS[name](*map(arb, arguments))
    assert time.process_time() - start < 3


@pytest.mark.parametrize("text", ["gamma(a - 10)", "factorial(a - 8)"])
def test_rounding_does_not_move_gamma_off_a_pole(text):
    assert not np.isfinite(in_logarithms(parse(text), {"a": 7.0}).value)


def test_logarithms_reach_beyond_floats_and_take_arrays():
    u = np.array([[-2000.0], [0.5], [2000.0]])
    for text, exact in [
        ("hyp2f1(a, 2, 4, -exp(u))", lambda a, z: mp.hyp2f1(a, 2, 4, -z)),
        ("hyp1f1(a, 4, -exp(u))", lambda a, z: mp.hyp1f1(a, 4, -z)),
        ("lambertw(a*exp(u))", lambda a, z: mp.lambertw(a * z)),
    ]:
        expected = [[float(mp.log(exact(a, mp.exp(one)))) for a in (1, 2.5)] for one in u.ravel()]
        found = in_logarithms(parse(text), {"a": np.array([1, 2.5]), "u": u}).log
        assert found == pytest.approx(np.array(expected), abs=1e-8)


def test_pytensor_has_what_is_called_sampleable():
    tensor = pytest.importorskip("pytensor.tensor")
    arithmetic = floats(tensor, tensor)
    assert {*arithmetic.operations, *arithmetic.reductions} >= SAMPLEABLE
    n, k = tensor.dvectors("n", "k")
    given = {n: np.array([5, -2, 0.5, 2, 3, 3, -2.5]), k: np.array([2, 3, 4, 3.5, 5, -1, 0.25])}
    value = arithmetic.operations["binom"](n, k)
    assert value.eval(given, mode="FAST_COMPILE") == pytest.approx(FLOATS.operations["binom"](*given.values()))
    slope = tensor.grad(value[0], n).eval(given, mode="FAST_COMPILE")
    assert slope[0] == pytest.approx(4.5)


def test_a_shape_that_may_or_may_not_be_whole():
    with precision(128):
        value = FUNCTIONS["upper_gamma"](-20 * arb("0.1"), arb(2))
    low, high = ends(value)
    assert low < mp.gammainc(-2, 2) < high < low + 1e-15


def test_beta_is_zero_where_only_the_sum_is_a_pole():
    assert ball("beta", ["-0.5", "-1.5"]) == 0 == logarithm("beta", ["-0.5", "-1.5"]).value


@pytest.mark.parametrize("name", ["upper_gamma", "lower_gamma"])
def test_pytensor_has_the_incomplete_gammas_at_any_shape(name):
    tensor = pytest.importorskip("pytensor.tensor")
    a, z = tensor.dvectors("a", "z")
    given = {a: np.array([2.5, -0.5, -30.5, -1.25]), z: np.array([1.5, 1e-4, 2, 20])}
    value = floats(tensor, tensor).operations[name](a, z)
    found = tensor.stack([value, tensor.grad(value.sum(), a)]).eval(given, mode="FAST_COMPILE")
    with mp.workdps(30):
        points = list(zip(*given.values(), strict=True))
        values = [float(EXACT[name](*point)) for point in points]
        slopes = [float(mp.diff(EXACT[name], point, (1, 0))) for point in points]
    assert found[0] == pytest.approx(values, rel=1e-9, abs=0)
    assert found[1, 1:] == pytest.approx(slopes[1:], rel=1e-9, abs=0)  # at a positive shape the slope is PyTensor's own
