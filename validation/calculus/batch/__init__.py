"""Estimators on thousands of data sets at once, to four or five digits.

A simulation study needs a peak or a posterior for every replication, but far fewer digits than a formula is held to.
So this works in plain floats. It climbs all likelihoods together (`climbing.py`), and lays a nested rule over each
posterior (`grid.py`). A data set on which that does not settle gives NaN, and never a doubtful number.
"""
