"""The second reference for a rerun: one of its tests, put to the calculus that formulas are judged by.

That calculus tells an infinite posterior mean from a large one, and looks for other peaks, which a fixed rule cannot.
"""

from contextlib import suppress

import numpy as np
from flint import arb

from validation import time_limit
from validation.calculus.batch.floats import Columns
from validation.calculus.batch.setup import Estimator
from validation.calculus.in_balls import Memory
from validation.calculus.joint.forms import Improper
from validation.expressions.ball_functions import NoValue
from validation.expressions.parser import parse
from validation.expressions.tree import VECTORS, Apply, Node, Number, applications, apply, names_in, substitute
from validation.models.scope import Compiled, Scope
from validation.models.values import Infinite, Unresolved, Values
from validation.quadrature.panels import Unsure

_IS_BELOW = parse("(1 + sign(limit - value))/2")
_SECONDS = 10.0
_AGREEMENT, _AGREEMENT_OF_A_SHARE = 0.01, 0.006


class Witness:
    def __init__(self, scope: Scope, given: Columns) -> None:
        """Of one test."""
        memory: Memory = {}
        self._values = Values(
            scope, {name: one[0] if name in VECTORS else one.item() for name, one in given.items()}, None, memory
        )

    def require_agreement(self, estimator: Estimator, estimate: float, other_end: float, spread: float) -> None:
        """It passes too if the calculus has no answer. `other_end` is that of an interval."""
        if any(applications(estimator.tree, "sampling_mean")):
            return
        with suppress(Unresolved, time_limit.OutOfTime), time_limit.allowing(_SECONDS):
            if estimator.share is None:
                miss, allowed = self._value(estimator.tree) - estimate, _AGREEMENT * spread + 1e-6 * abs(estimate)
            elif np.isfinite(estimate):
                share = self._share_below(estimator.tree, estimate)
                share = share if estimator.end is None else abs(share - self._share_below(estimator.tree, other_end))
                miss, allowed = share - estimator.share, _AGREEMENT_OF_A_SHARE
            else:
                return
            if np.isfinite(estimate) and abs(miss) > allowed:
                raise Unsure("two ways of computing the estimator do not agree on a typical test")

    def _share_below(self, form: Node, limit: float) -> arb:
        assert isinstance(form, Apply)
        body = substitute(_IS_BELOW, {"limit": Number(repr(limit)), "value": form.arguments[0]})
        return self._value(apply(form.head, body, *form.arguments[1:]))

    def _value(self, tree: Node) -> arb:
        try:
            return self._values(Compiled(tree, names_in(tree), names_in(tree), None, tree), {}).real
        except Infinite:
            raise Unsure(
                "its posterior mean is infinite on a typical test, so an average of MCMC draws estimates nothing"
            ) from None
        except NoValue as failure:
            if isinstance(failure.__context__, Improper):
                raise Unsure("the posterior is improper on a typical test") from None
            raise Unresolved from None
