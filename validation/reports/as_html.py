"""One self-contained HTML file: no script, no network."""

import base64
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from analytic import DoesNotExist
from validation import plots
from validation.comparing.results import worst
from validation.expressions.tree import Name
from validation.inert import one_line
from validation.models.spec import IMPACTS
from validation.quadrature.panels import Unsure
from validation.reports import table_wording, wording
from validation.reports.mathml import typeset

if TYPE_CHECKING:
    from validation.papers.figures import Panel


def render(command: str, result: Any, seed: int) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        finalize=_inert,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": wording.number, "typeset": typeset}
    environment.globals |= {"wording": wording, "plots": plots, "picture": _picture, "panel": _panel}
    environment.globals |= {"table_wording": table_wording, "worst": worst, "impacts": IMPACTS, "Name": Name}
    return environment.get_template(f"{command}.html").render(result=result, seed=seed)


def _inert(value: object) -> str:
    """Every value that a template prints passes here. Escaping alone would let control characters through."""
    return value if isinstance(value, Markup) else one_line(value)


def _picture(
    description: str, draw: Callable[..., Any], *arguments: Any, small: bool = False, **options: Any
) -> Markup:
    figure = Figure(figsize=(3.6, 2.4) if small else (4.4, 3.1), layout="constrained")
    try:
        draw(*arguments, ax=figure.subplots(), **options)
    except (DoesNotExist, Unsure) as reason:
        return Markup('<p class="quiet">{}: not drawn ({})</p>').format(one_line(description), one_line(reason))
    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bayescheck"}):
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(svg.getvalue()).decode()
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(one_line(description), encoded)


def _panel(panel: "Panel") -> Markup:
    def draw(ax: Any) -> None:
        plots.curves(panel.x, panel.curves, xlabel=panel.x_label, ylabel=panel.y_label, ax=ax).set_title(panel.title)

    return _picture(f"{panel.title}: {panel.y_label} against {panel.x_label}", draw)
