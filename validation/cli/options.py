"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from validation.run_defaults import PAPERS

Papers = Annotated[
    list[str] | None,
    Argument(metavar="[PAPER]...", help=f"{', '.join(PAPERS)}. All five unless given.", show_default=False),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Html = Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained report.")]
Seed = Annotated[int, Option(metavar="N", help="Fixes the draws.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Show every detail.")]
NoMcmc = Annotated[bool, Option("--no-mcmc", help="Skip NUTS, for a quick answer.")]
Sampler = Annotated[str, Option(metavar="NAME", help="nutpie, or pymc for PyMC's own, slower NUTS.")]
Resolution = Annotated[float, Option(metavar="SD", help="Draw enough to catch a mean off by this many posterior sd.")]
