"""Reading and writing files, with failures turned into messages."""

import os
from pathlib import Path

from analytic import InvalidInput


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InvalidInput(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    if len(raw) > limit:
        raise InvalidInput(
            f"{path} is larger than the limit of {limit // 1_000_000} MB: check that it is the right file."
        )
    return raw


def write_new(path: Path, text: str) -> None:
    try:
        with open(path, "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InvalidInput(f"{path} exists already and was left as it is: choose another name.") from None
    except OSError as error:
        raise InvalidInput(f"Cannot write {path}: {error.strerror}. Check its folder.") from None


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption leaves the old one."""
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_text(text, encoding="utf-8", errors="replace")
        partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InvalidInput(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
