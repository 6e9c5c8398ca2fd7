"""A limit on processor time, so that no claim file can keep its user waiting.

Long loops call `check`. Only the calling thread's own time counts, so a busy machine changes no verdict.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """The work was cut short. Unlike a numerical failure, this says nothing about what was being computed."""


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    """An outer limit still holds inside."""
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def left() -> float:
    return _deadline.get() - time.thread_time()


def check() -> None:
    if _deadline.get() < math.inf and left() < 0:
        raise OutOfTime
