"""The value of an expression that holds sums, integrals and peaks, with an error bar.

`in_balls.py` computes one value, exactly where it can. It hands each integral to `in_arrays.py`, which computes many
at once, so that one integral can lie inside another. Both can work a second way, to confirm the first.
"""
