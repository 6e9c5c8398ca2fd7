"""How much is drawn depends on the draws alone."""

import numpy as np
import pytest
from scipy import signal, stats

from validation.comparing.judge import judge_in_stages
from validation.comparing.own_models import Laws
from validation.comparing.plan import Plan, derive_seed

LAWS = [stats.norm(), stats.norm(0, 0.3), stats.norm(0, 3), stats.norm(5), stats.cauchy(), stats.t(3)]


def screening_runs(law, memory):
    """Of a sampler of N(0, 1) whose effective size is (1 - memory) / (1 + memory) of its draws."""
    laws, runs = Laws({"x": law}), []

    def sample(stage, draws, accept):
        runs.append((stage, draws, accept))
        noise = np.random.default_rng(derive_seed(0, stage)).normal(size=(4, draws + 500))
        return laws.summarise({"x": signal.lfilter([(1 - memory**2) ** 0.5], [1, -memory], noise)[:, 500:]}, 0)

    judge_in_stages(laws.items, sample, Plan())
    return tuple(run for run in runs if run[0].startswith("screen"))


@pytest.mark.parametrize(("memory", "stages"), [(0.2, ["screen"]), (0.75, ["screen", "screen longer"])])
def test_the_law_under_test_has_no_say_in_redrawing(memory, stages):
    # A resolution of 0.07 needs (5.4 / 0.07)² = 5,951 effective draws. The screen has 13,333 or 2,857.
    (runs,) = {screening_runs(law, memory) for law in LAWS}
    assert [stage for stage, *_ in runs] == stages
