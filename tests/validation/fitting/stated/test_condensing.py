import numpy as np
import pytest

from validation.fitting.stated.condensing import condensed

pytestmark = pytest.mark.no_pymc


@pytest.mark.parametrize("clusters", [None, 3])
def test_a_smooth_sum_over_many_times_is_kept_by_a_few(clusters):
    rng = np.random.default_rng(0)
    times = rng.weibull(1.5, 50_000) if clusters is None else rng.integers(1, 4, 50_000) + 1e-11 * rng.random(50_000)
    times = np.unique(times)
    counts = rng.integers(1, 9, len(times)).astype(float)
    nodes, weights = condensed(times, counts, 8)
    assert len(nodes) <= 72
    assert (nodes[0], nodes[-1]) == (times[0], times[-1])
    for function in (np.ones_like, np.log, lambda t: t**3.5):
        assert weights @ function(nodes) == pytest.approx(counts @ function(times), rel=1e-10)
