"""One self-contained HTML file: no script, no network."""

import base64
import io
import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence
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
from validation.reports import prose, report_wording, table_wording, wording
from validation.reports.mathml import LETTERS, typeset
from validation.reports.subjects import subject

if TYPE_CHECKING:
    from validation.papers.figures import Panel

_PICTURES: dict[Hashable, Markup] = {}


def render(command: str, result: Any, seed: int) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        finalize=_inert,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": wording.number, "typeset": typeset, "subject": subject}
    environment.filters |= {"in_print": prose.in_print, "for_authors": prose.for_authors, "in_bold": _in_bold}
    environment.globals |= {
        "wording": wording,
        "report_wording": report_wording,
        "prose": prose,
        "plots": plots,
        "picture": _picture,
        "panel": _panel,
    }
    environment.globals |= {"table_wording": table_wording, "worst": worst, "impacts": IMPACTS, "Name": Name}
    return environment.get_template(f"{command}.html").render(result=result, seed=seed)


def _inert(value: object) -> str:
    """Every value that a template prints passes here. Escaping alone would let control characters through."""
    return value if isinstance(value, Markup) else one_line(value)


def _in_bold(value: str | None) -> Markup:
    return Markup("<b>{}</b>").format(prose.in_print(value))


def _picture(
    description: str, draw: Callable[..., Any], *arguments: Any, small: bool = False, **options: Any
) -> Markup:
    """Under `--watch`, what was kept from the last run is not drawn again."""
    key = description, draw, *map(id, arguments), small, *options.items()
    if draw is not plots.overlaid:
        return _drawn(description, draw, arguments, small, options)
    if key not in _PICTURES:
        _PICTURES[key] = _drawn(description, draw, arguments, small, options)
        for argument in arguments:  # an id is only unique while its object lives
            weakref.finalize(argument, _PICTURES.pop, key, None)
    return _PICTURES[key]


def _drawn(
    description: str,
    draw: Callable[..., object],
    arguments: Sequence[object],
    small: bool,
    options: Mapping[str, object],
) -> Markup:
    figure = Figure(figsize=(3.6, 2.4) if small else (4.4, 3.1), layout="constrained")
    try:
        draw(*arguments, ax=(axes := figure.subplots()), **options)
    except (DoesNotExist, Unsure) as reason:
        return Markup('<p class="quiet">{}: not drawn ({})</p>').format(one_line(description), one_line(reason))
    axes.set_xlabel(LETTERS.get(axes.get_xlabel(), axes.get_xlabel()))
    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bayescheck"}):
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(svg.getvalue()).decode()
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(one_line(description), encoded)


def _panel(panel: "Panel") -> Markup:
    def draw(ax: Any) -> None:
        plots.curves(panel.x, panel.curves, xlabel=panel.x_label, ylabel=panel.y_label, ax=ax).set_title(panel.title)

    return _picture(f"{panel.title}: {panel.y_label} against {panel.x_label}", draw)
