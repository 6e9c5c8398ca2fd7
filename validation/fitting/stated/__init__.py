"""`fit` where there is no closed form: quadrature gives the answer, and NUTS checks it.

The family or the user's file becomes a `Statement`, which is a model of the claims engine. `likelihood.py` writes out
its likelihood on the data, and `posterior.py` integrates that. Every reported quantity is a function of the parameters
(`life_functions.py`) with a distribution of its own (`quantity.py`). `by_sampling.py` puts the same questions to NUTS.
"""
