import numpy as np
import pytest

from mcmc_models.libraries import pm
from mcmc_models.model_space import ModelSpace


def test_the_prior_leads_to_a_needle_though_other_variables_cannot_be_drawn():
    with pm.Model() as model:
        pm.Potential("shape", -(pm.Flat("flat") ** 2))
        pm.CustomDist("custom", logp=lambda value: -(value**2))
        pm.Gamma("positive", 3, 1)
        pm.NormalMixture("x", w=[0.7, 0.3], mu=[0, 30], sigma=[1, 1e-5])
    space = ModelSpace(model)
    slope = model.logp_dlogp_function(ravel_inputs=True, mode="FAST_COMPILE")
    slope.set_extra_values({})
    found = [space.variables_at(peak.centre) for peak in space.peaks(slope)]
    # NUTS moves the logarithm of the gamma variable, whose density peaks at the shape.
    assert np.array(sorted([one["x"], one["positive"]] for one in found)) == pytest.approx(
        np.array([[0, 3], [30, 3]]), abs=0.2
    )
