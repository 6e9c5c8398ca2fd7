"""How often `verify` refutes a correct simulation table, and how fast it is: `python -m benchmarks.tables --help`.

The tables are simulated as a paper's authors would, from textbook formulas with NumPy and SciPy, and owe nothing to the
product.

    studies         a design, the tables that it gives, and its claim file
    plans           life tests, run on drawn lifetimes
    simulators      each replication's estimates and intervals
    designs         the models, rows and columns
    false_alarms    correct tables held to the cells' ranges, and the smallest errors that those catch
    speed           the command against a loop of `quad` and `minimize`
"""
