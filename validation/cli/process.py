"""The command's own process, and the workers that it starts."""

import atexit
import gc
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from types import FrameType
from typing import TYPE_CHECKING, Any

from validation.run_defaults import available_cores

if TYPE_CHECKING:
    from concurrent.futures import Executor


def prepare() -> None:
    signal.signal(signal.SIGINT, _interrupted)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # or `| head` would end in status 1, a disagreement
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console cannot show θ
    if not sys.warnoptions:
        os.environ["PYTHONWARNINGS"] = "ignore"  # for the processes that multiprocessing starts
        _quieten()
    # A thread that compiles would otherwise hold up the others for 5 ms at each of their NumPy calls.
    sys.setswitchinterval(2e-4)
    _collect_seldom()


def in_workers(work: Callable[[Any], Any], jobs: Sequence[Any], on_done: Callable[..., None]) -> dict[Any, Any]:
    """Each job's result, with a process to a core. For work that holds the GIL."""
    from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
    from multiprocessing import get_context

    workers = min(available_cores(), len(jobs))
    if workers == 1:
        pool: Executor = ThreadPoolExecutor(1)
    else:
        pool = ProcessPoolExecutor(workers, get_context("spawn"), _prepare_worker)
    with pool:
        futures = [pool.submit(work, job) for job in jobs]
        for future in futures:
            future.add_done_callback(on_done)
        return {job: future.result() for job, future in zip(jobs, futures, strict=True)}


@contextmanager
def nuts_worker(*, wanted: bool) -> Iterator["Executor | None"]:
    """A process that starts to load PyMC at once. There is none if this one has loaded it, or there is one core."""
    if not wanted or available_cores() < 2 or "pymc" in sys.modules:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children, get_context

    pool = ProcessPoolExecutor(1, get_context("spawn"), _prepare_worker)
    with _without_sigpipe():  # its threads start now, and must outlive a worker that dies as they write to it
        pool.submit(_load_pymc)
    try:
        yield pool
    finally:
        if hasattr(signal, "SIGPIPE") and threading.current_thread() is threading.main_thread():
            sys.stdout.flush()
            signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # a job may still be on its way to the worker
        for child in active_children():  # a refusal should not wait for PyMC
            child.terminate()
        pool.shutdown(cancel_futures=True)


def if_alive(worker: "Executor | None") -> "Executor | None":
    """Return the worker, or None if it has died: NUTS then runs in this process."""
    from concurrent.futures import BrokenExecutor

    try:
        return worker if worker and worker.submit(int) else None
    except BrokenExecutor:
        return None


@contextmanager
def _without_sigpipe() -> Iterator[None]:
    """Threads that start inside get an exception from a broken pipe, and not the signal that ends the process."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _load_pymc() -> None:
    import_module("mcmc_models.sampling")


def _prepare_worker() -> None:
    from multiprocessing import parent_process

    def end_with_parent(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=end_with_parent, args=[parent_process()], daemon=True).start()
    _quieten()
    _collect_seldom()


def _quieten() -> None:
    """The libraries' remarks are not the user's concern, and what matters in them becomes a verdict."""
    warnings.simplefilter("ignore")
    warnings.showwarning = lambda *_, **__: None
    logging.disable(logging.ERROR)


def _collect_seldom() -> None:
    """Scanning the libraries' many lasting objects, as they load and at exit, is a fifth of a short run."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


def _interrupted(_signal: int, _frame: FrameType | None) -> None:
    # Leave at once: a compilation in another thread cannot be stopped, and would be waited for.
    multiprocessing = sys.modules.get("multiprocessing")
    for child in multiprocessing.active_children() if multiprocessing else ():
        child.terminate()
    os.write(2, b"\x1b[?25h\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
    os._exit(130)
