"""What a simulation study should find, and how far chance may move it.

Each number of such a study is an average over its replications. So the work is to find the distribution of what one
replication contributes, as values with their probabilities. `totals.py` gives that exactly if the estimator depends on
one total of the data, and `drawing.py` by simulation if not. From either, `limits.py` finds the range of the average.
"""
