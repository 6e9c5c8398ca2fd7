"""Plotting helpers. Each draws on the Matplotlib axes given, or on new ones, and returns them."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from analytic import DoesNotExist, LifeData, Posterior
from analytic.caller_state import shielded
from analytic.special import Floats
from validation.fitting.kaplan_meier import Stretch, kaplan_meier
from validation.quadrature.ranges import Range

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

    from validation.fitting.stated.posterior import StatedPosterior
    from validation.fitting.stated.quantity import Quantity

Fitted: TypeAlias = "Posterior | StatedPosterior"

# Okabe and Ito's palette, with a line style each so that colour is never the only cue.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000")
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_GREY = "#b8bec6"
_MOST_POINTS = 400

__all__ = ["curves", "densities", "draws", "intervals", "joint", "probability", "survival"]


def curves(x: Any, lines: Mapping[str, Any], *, xlabel: str, ylabel: str, ax: Any = None) -> Any:
    """Draw labelled lines, each in its own colour and style.

    Parameters
    ----------
    x, lines
        The x values, and for each label an array of y values.
    xlabel, ylabel
        The labels of the axes.
    ax
        The Matplotlib axes to draw on; by default new ones.

    Returns
    -------
    Axes
    """
    ax = _axes(ax)
    for index, (label, y) in enumerate(lines.items(), len(ax.lines)):
        ax.plot(x, y, label=label, **_style(index))
    return _finish(ax, xlabel, ylabel)


@shielded
def densities(distributions: Mapping[str, Any], *, xlabel: str, ax: Any = None) -> Any:
    """Draw several densities, over the range that holds them all.

    Parameters
    ----------
    distributions
        For each label, a posterior, a predictive or a frozen SciPy distribution.
    xlabel, ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    ends = np.array([one.ppf(np.array([0.001, 0.997])) for one in distributions.values()])
    x = np.linspace(ends.min(), ends.max(), 300)
    ax = curves(x, {label: one.pdf(x) for label, one in distributions.items()}, xlabel=xlabel, ylabel="density", ax=ax)
    ax.set_ylim(bottom=0)
    return ax


@shielded
def intervals(posterior: "Posterior | Quantity", *, xlabel: str, level: float = 0.95, ax: Any = None) -> Any:
    """Draw a posterior density, with its HPD interval shaded and its equal-tailed interval marked.

    Parameters
    ----------
    posterior
        A closed-form posterior, or one of the `parameters` of a fit's `posterior`.
    level
        The probability of the intervals.
    xlabel, ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    first, third, *ends = posterior.ppf(np.array([0.25, 0.75, 0.001, 0.997]))
    reach = 12 * (third - first)  # a heavy tail would leave the peak no room
    x = np.linspace(max(ends[0], first - reach), min(ends[1], third + reach), 300)
    ax = curves(x, {"posterior": posterior.pdf(x)}, xlabel=xlabel, ylabel="density", ax=ax)
    ax.set_ylim(bottom=0)
    if not np.isfinite(_or_nan(lambda: [posterior.hpd(level), posterior.equal_tailed(level)])).all():
        return ax
    if (x[[0, -1]] != ends).any():
        ax.set_xlim(*x[[0, -1]])
    lower, upper = np.clip(posterior.hpd(level), first - reach, third + reach)
    inside = np.linspace(lower, upper, 200)
    ax.fill_between(inside, posterior.pdf(inside), color=_COLOURS[0], alpha=0.2, label=f"{level:.0%} HPD")
    ax.set_ylim(top=1.3 * ax.get_ylim()[1])  # room for the legend
    for index, end in enumerate(posterior.equal_tailed(level)):
        ax.axvline(end, ymax=0.72, label=None if index else f"{level:.0%} equal-tailed", **_style(1))
    return _finish(ax, xlabel, "density")


@shielded
def draws(samples: Any, exact: Any, *, xlabel: str, ax: Any = None) -> Any:
    """Draw the exact density over a histogram of draws.

    Parameters
    ----------
    samples
        An array (chain, draw).
    exact
        A posterior or a frozen SciPy distribution.
    xlabel, ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    from validation.comparing.runs import overlay
    from validation.comparing.statistics import Sample

    return overlaid(overlay(xlabel, Sample(np.asarray(samples), exact)), ax)


def overlaid(overlay: Any, ax: Any = None, label: str = "exact") -> Any:
    ax = _axes(ax)
    ax.stairs(overlay.heights, overlay.edges, fill=True, color=_GREY, label="NUTS draws")
    ax.plot(overlay.grid, overlay.density, label=label, **_style(0))
    ax.set_ylim(0, 1.3 * overlay.heights.max() or None)
    ax.locator_params(nbins=5)
    return _finish(ax, overlay.parameter, "density")


@shielded
def joint(
    posterior: "StatedPosterior",
    draws: Mapping[str, Floats] | None = None,
    *,
    level: float = 0.95,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the highest-density regions of two parameters. A third is integrated out.

    Parameters
    ----------
    posterior
        That of a fit with several parameters.
    draws
        Points to show beneath, such as the fit's `some_draws`.
    level
        The probability of the outer region. The inner one holds half.
    ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    axes, surface = _axes(ax), posterior.surface()
    (x_label, x), (y_label, y) = ((label, one.clip(-1e150, 1e150)) for label, one in surface.values.items())
    if draws:
        axes.plot(draws[x_label], draws[y_label], ".", color=_GREY, markersize=3, label="NUTS draws", zorder=1)
    heights = np.nan_to_num(surface.log_density, nan=-np.inf).clip(min=np.nanmax(surface.log_density) - 50)
    order = np.argsort(-heights, axis=None)
    outlines = []
    for index, share in enumerate((0.5, level)):
        height = np.interp(share, np.cumsum(surface.weights.ravel()[order]), heights.ravel()[order])
        style = _style(index)
        contour = axes.contour(x, y, heights, [height], colors=style["color"], linestyles=style["linestyle"])
        outlines += [np.asarray(path.vertices) for path in contour.get_paths()]
        axes.plot([], [], label=f"{100 * share:g}% region", **style)
    ranges = dict(zip(posterior.parameters, posterior.statement.ranges.values(), strict=True))
    for label, name, outline in zip((x_label, y_label), "xy", np.vstack(outlines).T, strict=True):
        is_positive = ranges[label] == Range()
        shown = np.append(outline, posterior.parameters[label].ppf(np.array([0.003, 0.997])))
        ends = _around(shown.clip(1e-100 if is_positive else -1e100, 1e100), in_logarithms=is_positive)
        axes.set(**{f"{name}scale": "log" if is_positive else "linear", f"{name}lim": ends})
        if is_positive:
            _with_plain_ticks(getattr(axes, f"{name}axis"), *ends)
    return _finish(axes, x_label, y_label)


def _around(values: Floats, *, in_logarithms: bool) -> Floats:
    if in_logarithms:
        return np.exp(_around(np.log(values), in_logarithms=False))
    return np.array([values.min(), values.max()]) + np.ptp(values) * np.array([-0.06, 0.06])


@shielded
def survival(data: LifeData, posterior: Fitted, *, xlabel: str = "time", level: float = 0.95, ax: Any = None) -> Any:
    """The posterior's band for the reliability, over the Kaplan-Meier curve, or Turnbull's for inspection data.

    Data say nothing of ages at which no unit was observed. After those, the curve starts from the posterior mean.

    Parameters
    ----------
    data, posterior
        The life test, and a closed-form posterior or that of a fit.
    level
        The probability of the band.
    xlabel, ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    ax = _axes(ax)
    end = data.times.max() or posterior.predictive().median()
    grid = np.linspace(end / 200, 1.05 * end, 80)
    band = np.transpose([_reliability_at(posterior, time, level) for time in grid])
    ax.fill_between(grid, *band, color=_COLOURS[0], alpha=0.2, linewidth=0, label=f"{level:.0%} band")
    ax.plot(grid, posterior.predictive().sf(grid), label="posterior mean", **_style(0))
    stretches = kaplan_meier(data, _MOST_POINTS)
    ages: list[float] = []
    heights: list[float] = []
    for one in stretches:
        steps = np.append(1.0, one.after) * (posterior.predictive().sf(one.start) if one.start else 1.0)
        ages += [one.start, *one.times, one.end, np.nan]  # NaN breaks the line
        heights += [*steps, steps[-1], np.nan]
    name = "Turnbull" if data.inexact else "Kaplan–Meier"
    ax.step(ages[:-1], heights[:-1], where="post", color=_COLOURS[1], label=name + _borrowed(stretches))
    return _finish(ax, xlabel, "reliability")


@shielded
def probability(data: LifeData, posterior: Fitted, *, xlabel: str = "time", ax: Any = None) -> Any:
    """Weibull paper: failures that follow the family lie along its line.

    The hazard at ages before a stretch of observation is the posterior median's, as data say nothing of it.

    Parameters
    ----------
    data, posterior
        The life test, and a closed-form posterior or that of a fit.
    xlabel, ax
        As for `curves`.

    Returns
    -------
    Axes
    """
    ax = _axes(ax)
    stretches = kaplan_meier(data, _MOST_POINTS)
    times = np.array([time for one in stretches for time in one.times])

    def lasting(one: Stretch) -> Floats:
        """An exact failure stands halfway down its step. By an inspection, the whole step has been taken."""
        return np.where((data.inexact > 0) & (one.after > 0), one.after, (one.before + one.after) / 2)

    hazards = [
        hazard for one in stretches for hazard in _cumulative_hazard(posterior, one.start) - np.log(lasting(one))
    ]
    span = times if len(times) > 1 else posterior.predictive().ppf(np.array([0.02, 0.5]))
    grid = np.geomspace(span.min() / 1.2, span.max() * 1.2, 60)
    fitted = [_cumulative_hazard(posterior, time) for time in grid]
    ax.loglog(grid, fitted, label="posterior median", **_style(0))
    ax.loglog(times, hazards, "o", color=_COLOURS[1], markersize=4, label="failures" + _borrowed(stretches))
    _with_plain_ticks(ax.xaxis, grid[0], grid[-1])
    return _finish(ax, xlabel, "cumulative hazard")


def _with_plain_ticks(axis: "Axis", lowest: float, highest: float) -> None:
    """For a logarithmic axis that spans too little for powers of ten."""
    if highest < 30 * lowest:
        from matplotlib import ticker

        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if highest > 4 * lowest else ticker.MaxNLocator(4))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


def _or_nan(compute: Callable[[], ArrayLike]) -> Floats:
    try:
        return np.asarray(compute(), dtype=float)
    except DoesNotExist:
        return np.array(np.nan)


def _reliability_at(posterior: Fitted, time: float, level: float) -> Floats:
    if isinstance(posterior, Posterior):
        return np.array(posterior.reliability(time).equal_tailed(level))
    return np.exp(-posterior.cumulative_hazard(time, np.array([1 + level, 1 - level]) / 2))


def _cumulative_hazard(posterior: Fitted, time: float) -> float:
    """Its posterior median."""
    if not time:
        return 0.0
    if not isinstance(posterior, Posterior):
        return float(posterior.cumulative_hazard(time, np.array([0.5]))[0])
    family = posterior.family
    if family.proportional_hazards:  # not by way of the reliability, which can underflow before units enter
        return float(family.rate_of(posterior.median()) * family.exposure(time))
    return float(-np.log(posterior.reliability(time).median()))


def _borrowed(stretches: Sequence[Stretch]) -> str:
    """For the legend: where the estimate starts from the fit, so that agreement there is no evidence."""
    late = [one.start for one in stretches if one.start]
    if not late:
        return ""
    return f",\nset to the fit at {late[0]:.4g}" if len(late) == 1 else ",\nset to the fit after each gap"


def _style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _LINES[index % len(_LINES)]}


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(6.4, 3.6), dpi=90, layout="constrained")[1]


def _finish(ax: Any, xlabel: str, ylabel: str) -> Any:
    ax.set_xlabel(xlabel, parse_math=False)
    ax.set_ylabel(ylabel, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    for text in ax.legend(frameon=False, fontsize="small").get_texts():
        text.set_parse_math(False)
    return ax
