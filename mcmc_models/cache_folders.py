"""Somewhere for the libraries to write when the home folder is read-only, as in many containers and clusters."""

import atexit
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def writable_caches() -> Iterator[None]:
    """PyTensor and ArviZ 0.23 fail on import if they cannot write. Both read the environment only then."""
    before = {name: os.environ.get(name) for name in ("PYTENSOR_FLAGS", "XDG_CACHE_HOME")}
    if not _compiledir_is_chosen() and not _is_writable(_default_compiledir()):
        flag = f'base_compiledir="{(_private_folder() / "pytensor").as_posix()}"'
        os.environ["PYTENSOR_FLAGS"] = ",".join(filter(None, [flag, before["PYTENSOR_FLAGS"]]))
    if not _is_writable(Path(os.path.expanduser(before["XDG_CACHE_HOME"] or "~/.cache"), "arviz")):
        os.environ["XDG_CACHE_HOME"] = str(_private_folder())
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _default_compiledir() -> Path:
    if os.name == "nt" and (local := os.environ.get("LOCALAPPDATA")):
        return Path(local, "PyTensor")
    return Path(os.path.expanduser("~/.pytensor"))


def _compiledir_is_chosen() -> bool:
    settings = [os.environ.get("PYTENSOR_FLAGS", "")]
    for name in os.environ.get("PYTENSORRC", "~/.pytensorrc").split(os.pathsep):
        with suppress(OSError):
            settings.append(Path(os.path.expanduser(name)).read_text(errors="replace"))
    return any("compiledir=" in text.replace(" ", "").replace(":", "=") for text in settings)


def _is_writable(folder: Path) -> bool:
    """Or could be made, without making it."""
    nearest = next((one for one in (folder, *folder.parents) if os.path.exists(one)), folder)
    try:
        with tempfile.TemporaryFile(dir=nearest):
            return True
    except OSError:
        return False


def _private_folder() -> Path:
    """The same on each run if that is safe. Compiled code is loaded from it, so nobody else may write there."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"bayescheck-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="bayescheck-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
