"""Whether draws are fit to judge anything by."""

from typing import Any

import numpy as np

from validation.comparing.mixing import effective_size, normal_scores, r_hat

LEAST_EFFECTIVE_SIZE = 400
LEAST_SINGLE_CHAIN = 4000
HIGHEST_R_HAT = 1.01


def diagnose(draws: Any, divergences: int = 0) -> str | None:
    """What is wrong with an array (chain, draw) and what to do about it, or None."""
    chains, length = draws.shape
    if not np.isfinite(draws).all():
        return "Some draws are NaN or infinite: check that the posterior is proper, and rescale the model."
    if divergences:
        return f"NUTS diverged {divergences} times: reparameterise the model or raise target_accept."
    if length < 50:
        return f"Each chain has only {length} draws: run 1,000 or more, and pass them as (chain, draw)."
    if chains == 1 and length < LEAST_SINGLE_CHAIN:
        return f"One chain of {length} draws cannot show that it has mixed: run four chains, or a longer one."
    if (np.ptp(draws, axis=1) == 0).any():
        return "A chain never moved: start it nearer the posterior, or check the model's gradient."
    scores = normal_scores(draws)
    if (ratio := r_hat(scores)) > HIGHEST_R_HAT:
        return f"The chains have not mixed (R-hat {ratio:.3f}): tune and run them longer, or reparameterise."
    if (size := effective_size(scores)) < LEAST_EFFECTIVE_SIZE:
        return f"The effective sample size is {size:.0f}, below {LEAST_EFFECTIVE_SIZE}: run longer chains."
    return None
