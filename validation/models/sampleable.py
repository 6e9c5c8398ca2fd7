"""Whether NUTS can sample a stated model. Asking does not load PyMC."""

from collections.abc import Iterable

from validation.expressions.arrays import SAMPLEABLE
from validation.expressions.tree import FUNCTIONS, Node, applications, has_form, names_in
from validation.models.trees import ModelTrees


def obstacle(trees: ModelTrees, factors: Iterable[Node] | None = None) -> str | None:
    """Why no PyMC model can be built of it, if none can. `factors` stand in for the plan's and the prior."""
    for node in trees.in_posterior() if factors is None else factors:
        if has_form(node):
            return "NUTS cannot sample a model whose prior or likelihood holds a sum or an integral."
        if lacking := next(applications(node, *FUNCTIONS.keys() - SAMPLEABLE), None):
            return f"NUTS cannot sample a model that uses {lacking.head}."
    if any(len(names_in(end) & set(trees.parameters)) > 1 for end in trees.x_range):
        return "NUTS cannot sample a model in which an end of x_range moves with several parameters."
    return None
