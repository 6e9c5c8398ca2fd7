"""Single, double and triple priors for the Rayleigh rate."""
