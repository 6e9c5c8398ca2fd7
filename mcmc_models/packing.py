"""A model's inputs as one matrix, which is all that the lean wrapper can hand to the log-density.

The first row holds the width of each input. Their rows follow, padded with zeros.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def pack(inputs: Mapping[str, Any]) -> Any:
    blocks = [np.atleast_2d(array) for array in inputs.values()]
    blocks.insert(0, np.array([[block.shape[1] for block in blocks]], dtype=float))
    width = max(block.shape[1] for block in blocks)
    return np.concatenate([np.pad(block, ((0, 0), (0, width - block.shape[1]))) for block in blocks], dtype=float)


def unpack(matrix: Any, like: Mapping[str, Any]) -> dict[str, Any]:
    """Slices of a symbolic matrix. An input has as many rows as in `like`, and any width."""
    inputs, row = {}, 1
    for index, (name, array) in enumerate(like.items()):
        width = matrix[0, index].astype("int64")
        rows = [matrix[row + offset, :width] for offset in range(len(np.atleast_2d(array)))]
        inputs[name] = rows[0] if np.ndim(array) == 1 else rows
        row += len(rows)
    return inputs
