"""How often `verify` refutes a right formula or passes a wrong one: `python -m benchmarks.verdicts --help`.

Right claims are assembled from closed forms, and wrong ones are small edits of them. The labels are model-labelled, and
owe nothing to the product: formulas are parsed with Python's `ast` and evaluated with mpmath.

    trees, arithmetic, closed    formula text, its value, and the conditions under which it means something
    numerics                     quadrature and peaks
    families, laws, targets      lifetime distributions, posteriors, and functions of the parameter
    problems, quantities         a model with all that is known of it, and the right claims that follow
    probes, edits                possible data, and the wrong claims that such data expose
    files, judging, audit        numbered claim files, their verdicts, and quadrature's check of the labels
    derivations                  a second series of files: identities, inequalities, sums, integrals and risks
    several                      a third: several parameters, further test plans, counts and approximations
"""
