"""The series `--forms several`: up to three parameters, further test plans, counts, and approximations.

pieces.toml, subjects    random models, and data that their tests can give
claims.toml, files       the right claims that a model admits, mistakes in them, and numbered claim files
grids, operators         quadrature in NumPy; formulas, peaks and approximations in mpmath
audit                    the check of the labels
"""
