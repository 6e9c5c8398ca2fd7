import mpmath
import numpy as np
import pytest
from scipy import special

from validation.expressions.log_floats import LogFloats
from validation.expressions.parser import parse

mp = mpmath.mp.clone()
mp.dps = 1200


@pytest.mark.parametrize(("log_k", "log_s"), [(0.5, 1.0), (-6.0, 900.0), (-6.0, -900.0), (4.0, 9.0)])
@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("k/3 * (3/s)^k * exp(-(3/s)^k)", lambda k, s: k / 3 * (3 / s) ** k * mp.exp(-((3 / s) ** k))),
        ("1 - exp(-(3/s)^k)", lambda k, s: 1 - mp.exp(-((3 / s) ** k))),
        ("1/(1 + (3/s)^k)", lambda k, s: 1 / (1 + (3 / s) ** k)),
        ("1 - normal_cdf((3 - log(s))*k)", lambda k, s: mp.ncdf((mp.log(s) - 3) * k)),
        ("sqrt(s)/gamma(k)", lambda k, s: mp.sqrt(s) / mp.gamma(k)),
    ],
)
def test_a_logarithm_keeps_its_digits_where_a_parameter_overflows(text, right, log_k, log_s):
    logs = {"k": np.float64(log_k), "s": np.float64(log_s)}
    with np.errstate(all="ignore"):
        found = LogFloats(np, special, {name: np.exp(one) for name, one in logs.items()}, logs).log(parse(text))
    assert found == pytest.approx(float(mp.log(right(mp.exp(log_k), mp.exp(log_s)))), rel=1e-11)
