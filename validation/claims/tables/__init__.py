"""A paper's table, from its [[table]] section to its verdict.

Each cell is asked for by the keys of its column and of its row's labels (`layout.py`). A cell about an estimator
becomes a measure of a simulation study (`measures.py`, `rerunning.py`); any other is a printed number on the file's
data. `patterns.py` then looks for what the cells that fail have in common.
"""
