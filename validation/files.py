"""Reading and writing files, with failures turned into messages."""

import os
import stat
from dataclasses import dataclass
from pathlib import Path

from analytic import InvalidInput
from validation.inert import one_line


class Unquoting(InvalidInput):
    """A refusal of a file that says nothing of what is in it."""


@dataclass(frozen=True)
class NamedFile:
    """A file that a claim file names, and so one that a stranger may have chosen. Only a regular file is read."""

    path: Path
    is_outside: bool
    """Whether it lies outside the claim file's folder, once all links are followed."""

    @staticmethod
    def beside(folder: Path, name: str) -> "NamedFile":
        try:
            is_inside = Path(os.path.realpath(folder / name)).is_relative_to(os.path.realpath(folder))
        except ValueError:  # no file can have that name
            is_inside = True
        return NamedFile(folder / name, not is_inside)

    def __fspath__(self) -> str:
        return os.path.join(os.curdir, self.path)  # so that a file called - is not standard input

    def __str__(self) -> str:
        return one_line(self.path)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    try:
        with open(path, "rb", opener=_if_regular if isinstance(path, NamedFile) else None) as file:
            raw = file.read(limit + 1) or b""
    except OSError as error:
        raise Unquoting(f"Cannot read {path}: {error.strerror}. Check the file's name and folder.") from None
    except ValueError:
        raise Unquoting(f"Cannot read {path}: its name has a character that no file's can have. Remove it.") from None
    if len(raw) > limit:
        raise Unquoting(f"{path} is larger than the limit of {limit // 1_000_000} MB: check that it is the right file.")
    return raw


def _if_regular(path: str, flags: int) -> int:
    """Open a file with no risk of waiting. Merely to open a device can act on it, so its kind is asked first."""
    if stat.S_ISREG(os.stat(path).st_mode):
        descriptor = os.open(path, flags | getattr(os, "O_NONBLOCK", 0))
        if stat.S_ISREG(os.fstat(descriptor).st_mode):  # it may have been exchanged meanwhile
            return descriptor
        os.close(descriptor)
    raise OSError(0, "it is not a regular file, but a folder, a pipe or a device")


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
