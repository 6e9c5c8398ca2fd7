"""What a user states: a model, and claims about it. A claim file holds exactly these fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from analytic import InvalidInput, LifeData

MOST_PARAMETERS = 3

Formula = str | float | Callable[..., Any]
"""An expression, or a Python function whose arguments are named after what it needs."""
Listed = Mapping[str, float | str | Sequence[float | str]]
"""For each name, a number or the values to try."""

Impact = Literal["changes-numbers", "harmless", "conversion"]
IMPACTS: dict[Impact, str] = {
    "changes-numbers": "changes a user's numbers",
    "harmless": "changes no estimate or interval",
    "conversion": "may be damage from the conversion to text",
}


@dataclass(frozen=True, kw_only=True)
class Model:
    """A lifetime distribution with up to three parameters, their prior and the kind of test: what claims are about.

    Expressions are text in the lifetime `x`, the parameters and the set's constants, such as "r*exp(-r*x)". Any of them
    may be LaTeX between dollar signs instead, such as r"$r e^{-r x}$".

    Parameters
    ----------
    parameter, parameters
        The name of the unknown, or a list of up to three names. Give one of the two.
    pdf, pmf
        The density of a lifetime, or the probability of a count. Give one of the two.
    cdf, survival
        Either saves integrating the density, which is slow under censoring.
    prior
        A density of the parameters, up to a constant. It may be improper. Only claims about the posterior need one.
    censoring
        The test plan: "none", "type-I", "type-II", "random", "progressive", "hybrid", "doubly", "upper-records" or
        "lower-records".
    stop_time, stop_failures
        When a type-I or hybrid test stops, and at how many failures a hybrid one does, if the formulas name them:
        usually constants.
    parameter_range
        Its two ends, which may be expressions in the constants. With several parameters, a dict by name.
    x_range
        The two ends of a lifetime's range, which may use the parameter too.
    describes
        "lifetimes"; or "censoring-times" if, under random censoring, `pdf` is theirs.
    censoring_pdf, censoring_survival
        Of random censoring times, if the likelihood is to include them.
    """

    parameter: str | None = None
    parameters: Sequence[str] | None = None
    pdf: str | None = None
    pmf: str | None = None
    cdf: str | None = None
    survival: str | None = None
    prior: str | float | None = None
    censoring: str = "none"
    stop_time: str | float | None = None
    stop_failures: str | float | None = None
    parameter_range: Sequence[str | float] | Mapping[str, Sequence[str | float]] = (0.0, math.inf)
    x_range: Sequence[str | float] = (0.0, math.inf)
    describes: str = "lifetimes"
    censoring_pdf: str | None = None
    censoring_survival: str | None = None

    @property
    def names(self) -> Sequence[object]:
        """The names of the parameters, as stated."""
        stated = self.parameter if self.parameters is None else self.parameters
        if stated is None or (self.parameter is not None and self.parameters is not None):
            raise InvalidInput('give either parameter = "theta", or parameters = ["alpha", "beta"].')
        names = stated if isinstance(stated, Sequence) and not isinstance(stated, str) else [stated]
        if isinstance(stated, str) and "," in stated:
            raise InvalidInput('list each name on its own, as in parameters = ["alpha", "beta"].')
        if not 0 < len(names) <= MOST_PARAMETERS:
            raise InvalidInput(
                f"there may be 1 to {MOST_PARAMETERS} parameters: give any other a value in [constants]."
            )
        return names


@dataclass(frozen=True, kw_only=True)
class Claim:
    r"""One thing that a paper asserts, for `verify` to judge: that a formula or a printed number is right.

    Give a `label`; a `formula`, `lower` and `upper`, or `printed`; and one of `quantity`, `equals` and `below`.

    Expressions are text in the failure times `x`, the censoring times `xc`, the numbers of units `n` and of failures
    `d`, and the set's constants and definitions. Any of them may be LaTeX between dollar signs instead, such as
    r"$\frac{n+a}{b+\sum_{i=1}^n x_i}$".

    Parameters
    ----------
    label
        What reports call it, such as "Eq. 7".
    quantity
        What the formula should give, such as "mean", "variance", "mle", "estimate", "posterior-pdf", "hpd" or "mse".
        docs/claim-files.md lists them all.
    formula
        An expression, or a Python function whose arguments are named after what it needs.
    lower, upper
        In place of `formula`, the ends of an interval.
    level
        The probability of an interval (0.95 unless given), or of a quantile.
    loss
        For an estimate or a risk: a name such as "linex:k", or an expression in `estimate` and the parameter.
    estimator
        For a bias, an MSE or a risk: the formula of the estimator.
    of
        A function of the parameter, such as "exp(-theta*t)", if the claim is about that.
    when
        A condition, such as "y > max(x) and d >= 2". The claim is judged only where it is true.
    equals, below
        An expression that the formula should equal, or should not exceed.
    strictly
        With `below`: a tie is a failure.
    up_to
        "factor" or "constant", if the formula may leave one out.
    about, note
        Words for what it is about, and a remark. Both are for the report.
    model, prior
        The name of one of the set's `models`, and a prior, in place of the set's own.
    at
        Its own values of constants, `n`, `d` or the parameter, as a dict. Several dicts give all of their settings.
    correction
        Judged if the claim is refuted: a formula, an interval's ends, or fields in place of the claim's own.
    impact
        What an error in it would mean: "changes-numbers" (the default), "harmless" or "conversion".
    approximation
        "lindley", "tierney-kadane" or "large-n": what the formula is held to, in place of the exact quantity.
    printed
        In place of `formula`: a number from the set's `data`, with its digits as printed, or an interval's two ends.
    mc_error, draws
        For a number that came from MCMC: its Monte Carlo error, or else how many draws it came from.
    everywhere
        If true, a finite number is wrong wherever the quantity is infinite or undefined. Otherwise it gets a remark.
    rtol
        The relative error allowed to a formula that is computed numerically, in place of 1e-7.
    arguments
        What each argument of a Python function receives, if it is not named after that: {"x": "y", "scale": "1/r"}.
    """

    label: str
    quantity: str | None = None
    formula: Formula | None = None
    lower: Formula | None = None
    upper: Formula | None = None
    level: str | float | None = None
    loss: str | None = None
    estimator: Formula | None = None
    of: str | None = None
    when: Formula | None = None
    equals: str | float | None = None
    below: str | float | None = None
    strictly: bool | None = None
    up_to: str | None = None
    about: str | None = None
    model: str | None = None
    prior: str | float | None = None
    at: Listed | Sequence[Listed] | None = None
    correction: Formula | Sequence[Formula] | Mapping[str, object] | None = None
    note: str | None = None
    impact: Impact | None = None
    approximation: str | None = None
    printed: str | float | Sequence[str | float] | None = None
    mc_error: float | str | None = None
    draws: int | None = None
    everywhere: bool | None = None
    rtol: float | None = None
    arguments: Mapping[str, str | float] | None = None


@dataclass(frozen=True, kw_only=True)
class ClaimSet:
    """A model and the claims about it, for `verify`: what a claim file holds.

    Parameters
    ----------
    model
        The lifetime distribution, its prior and the kind of test.
    claims
        The formulas and numbers to judge.
    title
        For the report.
    constants
        For each name, a number or a list of values to try.
    define
        Names for expressions that formulas share. Later ones may use earlier ones.
    models
        Other models by name, for the claims that name them.
    data
        What the `printed` numbers were computed from: a `LifeData`, or a dict of the keys of a claim file's [data].
    tables
        Printed tables, each a dict of the keys of a claim file's [[table]].

    Examples
    --------
    >>> from validation import Claim, ClaimSet, Model, verify
    >>> claims = ClaimSet(
    ...     model=Model(parameter="r", pdf="r*exp(-r*x)", prior="r^(a - 1)*exp(-b*r)"),
    ...     constants={"a": [0.5, 3], "b": [2, 7]},
    ...     define={"T": "sum(x)"},
    ...     claims=[Claim(label="Eq. 7", quantity="mean", formula="(n + a)/(T + b)")],
    ... )
    >>> verify(claims, mcmc=False).verdict
    'holds'
    """

    model: Model
    claims: Sequence[Claim] = ()
    title: str = ""
    constants: Listed = field(default_factory=dict)
    define: Mapping[str, Formula] = field(default_factory=dict)
    models: Mapping[str, Model] = field(default_factory=dict)
    data: Mapping[str, object] | LifeData | None = None
    tables: Sequence[Mapping[str, object]] = ()
