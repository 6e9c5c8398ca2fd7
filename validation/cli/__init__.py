"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import atexit
import gc
import logging
import os
import signal
import sys
import warnings
from types import FrameType

from validation.cli.commands import app


def main() -> None:
    signal.signal(signal.SIGINT, _interrupted)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console cannot show θ
    if not sys.warnoptions:
        # The libraries' remarks are not the user's concern, and what matters in them becomes a verdict.
        warnings.simplefilter("ignore")
        warnings.showwarning = lambda *_, **__: None
        logging.disable(logging.ERROR)
    # A thread that compiles would otherwise hold up the others for 5 ms at each of their NumPy calls.
    sys.setswitchinterval(2e-4)
    # Collecting among the libraries' many lasting objects, as they load and at exit, is a fifth of a short run.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    app(prog_name="bayescheck")


def _interrupted(_signal: int, _frame: FrameType | None) -> None:
    # Leave at once: a compilation in another thread cannot be stopped, and would be waited for.
    multiprocessing = sys.modules.get("multiprocessing")
    for child in multiprocessing.active_children() if multiprocessing else ():
        child.terminate()
    os.write(2, b"\x1b[?25h\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
    os._exit(130)
