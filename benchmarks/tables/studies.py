"""The design of a simulation study, the correct tables that it gives, and the claim file that states one of them."""

import csv
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

Row = Mapping[str, Any]
Values = dict[str, Any]  # by rule: each replication's estimate, or a pair of lower and upper ends
LINEX = 0.5
BATCH = 4000  # replications at a time: more would leave the processor's cache


class Column(NamedTuple):
    quantity: str
    rule: str  # the name of the simulator's values
    keys: Row  # what the claim file says of the rule

    @property
    def heading(self) -> str:
        return f"{self.quantity} of {self.rule}"

    def summary(self, values: Any, row: Row, replications: int) -> np.ndarray:
        """The cell of each table, which takes its own run of consecutive replications."""
        truth = row[self.keys.get("of", "theta")]
        if self.quantity in ("coverage", "length"):
            lower, upper = values
            terms = upper - lower if self.quantity == "length" else (lower <= truth) & (truth <= upper)
        elif self.quantity in ("average", "variance"):
            terms = values
        elif self.quantity == "risk":
            terms = np.expm1(LINEX * (values - truth)) - LINEX * (values - truth)
        else:
            terms = (values - truth) ** {"bias": 1, "mse": 2, "rmse": 2}[self.quantity]
        terms = terms.reshape(-1, replications)
        cells = terms.var(axis=1, ddof=1) if self.quantity == "variance" else terms.mean(axis=1)
        return np.sqrt(cells) if self.quantity == "rmse" else cells


@dataclass(frozen=True)
class Design:
    name: str
    model: Row
    constants: Row
    rows: Sequence[Row]
    columns: Sequence[Column]
    simulate: Callable[[Row, Generator, int], Values]
    tables: int  # how many the benchmark simulates by default
    replications: int = 1000
    when: str | None = None

    @property
    def cells(self) -> list[tuple[Row, Column]]:
        return [(row, column) for row in self.rows for column in self.columns]


def simulate_tables(design: Design, count: int, rng: Generator) -> np.ndarray:
    """Correct tables, by table, row and column. A row's columns share their samples; nothing else does."""
    tables = np.empty((count, len(design.rows), len(design.columns)))
    step = max(1, BATCH // design.replications)
    for start in range(0, count, step):
        batch = tables[start : start + step]
        for i, row in enumerate(design.rows):
            values = design.simulate({**design.constants, **row}, rng, len(batch) * design.replications)
            for j, column in enumerate(design.columns):
                batch[:, i, j] = column.summary(values[column.rule], row, design.replications)
    return tables


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value).replace("Infinity", "inf")


def claim_text(design: Design) -> str:
    table = {"label": design.name, "file": f"{design.name}.csv", "replications": design.replications}
    sections = {
        "[model]": design.model,
        "[constants]": design.constants,
        "[[table]]": table | ({"when": design.when} if design.when else {}),
        "[table.columns]": {
            f'"{column.heading}"': {"quantity": column.quantity, **column.keys}
            | ({"loss": f"linex:{LINEX}"} if column.quantity == "risk" else {})
            for column in design.columns
        },
    }
    return "\n".join(
        f"{header}\n" + "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())
        for header, keys in sections.items()
        if keys
    )


def write(design: Design, folder: Path, rng: Generator) -> Path:
    """Saves a correct table to five digits as NAME.csv, and returns the claim file NAME.toml beside it."""
    path = folder / f"{design.name}.toml"
    path.write_text(claim_text(design), encoding="utf-8")
    with path.with_suffix(".csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow([*design.rows[0], *(column.heading for column in design.columns)])
        for row, cells in zip(design.rows, simulate_tables(design, 1, rng)[0], strict=True):
            writer.writerow([*row.values(), *(f"{cell:#.5g}" for cell in cells)])
    return path
