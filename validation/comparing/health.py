"""Whether draws are fit to judge anything by."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from validation.comparing.dependence import chains_move_together, interleaved_chains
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
        return f"NUTS diverged {divergences} times: reparameterise the model; in your own runs, raise target_accept."
    if length < 50:
        return f"Each chain has only {length} draws: run 1,000 or more, and pass them as (chain, draw)."
    if chains == 1 and length < LEAST_SINGLE_CHAIN:
        return f"One chain of {length} draws cannot show that it has mixed: run four chains, or a longer one."
    if (np.ptp(draws, axis=1) == 0).any():
        return "A chain never moved: start it nearer the posterior, or check the model's gradient."
    scores = normal_scores(draws)
    if chains_move_together(scores):
        return (
            f"The {chains:,} chains of {length:,} draws move together: pass the draws as (chain, draw), "
            "not (draw, chain), and give each chain its own seed."
        )
    if count := interleaved_chains(scores):
        return f"Draws {count} apart are alike, as if {count} chains took turns: pass them as (chain, draw)."
    if (ratio := r_hat(scores)) > HIGHEST_R_HAT:
        if apart := _chains_apart(draws):
            return (
                f"The chains have not mixed: one stays near {apart[0]:.3g} and another near {apart[1]:.3g}. If these "
                "are separate modes, NUTS cannot weigh them: restrict the model to one, or reparameterise."
            )
        return f"The chains have not mixed (R-hat {ratio:.3f}): tune and run them longer, or reparameterise."
    if (size := effective_size(scores)) < LEAST_EFFECTIVE_SIZE:
        return f"The effective sample size is {size:.0f}, below {LEAST_EFFECTIVE_SIZE}: run longer chains."
    return None


def _chains_apart(draws: NDArray[np.float64]) -> tuple[float, float] | None:
    """The medians of two chains that do not overlap."""
    low, high = draws[draws.max(axis=1).argmin()], draws[draws.min(axis=1).argmax()]
    return (float(np.median(low)), float(np.median(high))) if low.max() < high.min() else None
