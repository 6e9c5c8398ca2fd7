"""The numbers behind a figure that a paper describes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    x: Any
    curves: Mapping[str, Any]


@dataclass(frozen=True)
class Figure:
    caption: str
    panels: Sequence[Panel]
