"""The shape of the generalized Rayleigh distribution."""
