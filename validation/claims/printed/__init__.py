"""Numbers that a paper prints for one set of data.

The references are those of formulas, asked at one trial: the paper's own data. What differs is the comparison, which
allows for the printed digits and for the authors' Monte Carlo error.
"""
