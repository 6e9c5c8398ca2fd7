"""Plotting helpers. Each draws on the Matplotlib axes given, or on new ones, and returns them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analytic import LifeData, Posterior

# Okabe and Ito's palette, with a line style each so that colour is never the only cue.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000")
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_GREY = "#b8bec6"
_MOST_POINTS = 400

__all__ = ["curves", "densities", "draws", "intervals", "probability", "survival"]


def curves(x: Any, lines: Mapping[str, Any], *, xlabel: str, ylabel: str, ax: Any = None) -> Any:
    """One labelled line for each entry of `lines`."""
    ax = _axes(ax)
    for index, (label, y) in enumerate(lines.items(), len(ax.lines)):
        ax.plot(x, y, label=label, **_style(index))
    return _finish(ax, xlabel, ylabel)


def densities(distributions: Mapping[str, Any], *, xlabel: str, ax: Any = None) -> Any:
    """Posteriors, predictives or frozen SciPy distributions, over the range that holds them all."""
    ends = np.array([one.ppf(np.array([0.001, 0.997])) for one in distributions.values()])
    x = np.linspace(ends.min(), ends.max(), 300)
    ax = curves(x, {label: one.pdf(x) for label, one in distributions.items()}, xlabel=xlabel, ylabel="density", ax=ax)
    ax.set_ylim(bottom=0)
    return ax


def intervals(posterior: Posterior, *, xlabel: str, level: float = 0.95, ax: Any = None) -> Any:
    """The density, with its HPD interval shaded and its equal-tailed interval marked."""
    ax = densities({"posterior": posterior}, xlabel=xlabel, ax=ax)
    inside = np.linspace(*posterior.hpd(level), 200)
    ax.fill_between(inside, posterior.pdf(inside), color=_COLOURS[0], alpha=0.2, label=f"{level:.0%} HPD")
    for index, end in enumerate(posterior.equal_tailed(level)):
        ax.axvline(end, label=None if index else f"{level:.0%} equal-tailed", **_style(1))
    return _finish(ax, xlabel, "density")


def draws(samples: Any, exact: Any, *, xlabel: str, ax: Any = None) -> Any:
    """The exact density over a histogram of draws."""
    from validation.comparing.runs import overlay
    from validation.comparing.statistics import Sample

    return overlaid(overlay(xlabel, Sample(np.asarray(samples), exact)), ax)


def overlaid(overlay: Any, ax: Any = None) -> Any:
    ax = _axes(ax)
    ax.stairs(overlay.heights, overlay.edges, fill=True, color=_GREY, label="NUTS draws")
    ax.plot(overlay.grid, overlay.density, label="exact", **_style(0))
    ax.set_ylim(0, 1.3 * overlay.heights.max() or None)
    ax.locator_params(nbins=5)
    return _finish(ax, overlay.parameter, "density")


def survival(data: LifeData, posterior: Posterior, *, xlabel: str = "time", level: float = 0.95, ax: Any = None) -> Any:
    """The posterior's band for the reliability, over the Kaplan-Meier curve."""
    ax = _axes(ax)
    end = data.times.max() or posterior.predictive().median()
    grid = np.linspace(end / 200, 1.05 * end, 80)
    band = np.transpose([posterior.reliability(time).equal_tailed(level) for time in grid])
    ax.fill_between(grid, *band, color=_COLOURS[0], alpha=0.2, linewidth=0, label=f"{level:.0%} band")
    ax.plot(grid, posterior.predictive().sf(grid), label="posterior mean", **_style(0))
    times, _, after = _kaplan_meier(data)
    last = after[-1] if len(after) else 1.0
    ax.step([0, *times, end], [1, *after, last], where="post", color=_COLOURS[1], label="Kaplan–Meier")
    return _finish(ax, xlabel, "reliability")


def probability(data: LifeData, posterior: Posterior, *, xlabel: str = "time", ax: Any = None) -> Any:
    """Weibull paper: failures that follow the family lie along its line."""
    ax = _axes(ax)
    times, before, after = _kaplan_meier(data)
    span = times if len(times) > 1 else posterior.predictive().ppf(np.array([0.02, 0.5]))
    grid = np.geomspace(span.min() / 1.2, span.max() * 1.2, 60)
    fitted = -np.log([posterior.reliability(time).median() for time in grid])
    ax.loglog(grid, fitted, label="posterior median", **_style(0))
    ax.loglog(times, -np.log((before + after) / 2), "o", color=_COLOURS[1], markersize=4, label="failures")
    if grid[-1] < 30 * grid[0]:
        from matplotlib import ticker

        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    return _finish(ax, xlabel, "cumulative hazard")


def _kaplan_meier(data: LifeData) -> tuple[Any, Any, Any]:
    """Failure times, with the estimate just before and after each. SciPy's takes no counts."""
    merged = data.merged()
    at_risk = merged.counts.sum() - np.cumsum(merged.counts) + merged.counts
    after = np.cumprod(1 - merged.counts[merged.failed] / at_risk[merged.failed])
    kept = np.unique(np.linspace(0, len(after) - 1, min(len(after), _MOST_POINTS)).round().astype(int))
    return merged.times[merged.failed][kept], np.append(1.0, after)[kept], after[kept]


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
