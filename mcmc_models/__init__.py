"""PyMC models built from raw observations and the stated prior, and NUTS to sample them.

Nothing here knows a closed form. `LifeModel(times, failed).to_pymc()` is an ordinary `pm.Model`,
and `to_textbook_pymc()` is the same model as a PyMC user would write it.
"""

from mcmc_models.life_model import LifeModel
from mcmc_models.sampling import Draws, sample

__all__ = ["Draws", "LifeModel", "sample"]
