"""The series `--forms derivations`: the steps that papers print on the way to an estimator, and after it.

models, templates.toml    random models, and the right claims that each admits
calculus                  sums, integrals, derivatives and the model's own functions, in mpmath
files, audit              numbered claim files, and the check of their labels
"""
