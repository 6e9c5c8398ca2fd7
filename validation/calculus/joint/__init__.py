"""Densities of two or three parameters: their expectations, marginals and peaks.

A posterior in raw units is a curved ridge, and a rule that is centred once fails on it without a sign. So the
integrals are nested, and each inner rule is centred and scaled on its own conditional peak. `kernel.py` computes the
log-density, `space.py` finds those peaks, `grid.py` lays the nodes, and `tails.py` looks far beyond them for what is
infinite. `distribution.py` puts these together, and `summit.py` finds the highest point.
"""
