"""Time limits, and progress messages for whoever is listening."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .checks import real_number

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
#: Set to end every search as its time limit would, so that it hands in the best that it has.
stop_early = threading.Event()


class Deadline:
    """A moment ``time_limit`` seconds from now; never, for ``None``. See also `stop_early`."""

    def __init__(self, time_limit: float | None = None) -> None:
        seconds = math.inf if time_limit is None else time_limit
        self._end = time.monotonic() + real_number("time_limit", seconds, least=0, infinite=True)

    @property
    def remaining(self) -> float:
        return 0.0 if stop_early.is_set() else max(0.0, self._end - time.monotonic())

    @property
    def passed(self) -> bool:
        return stop_early.is_set() or time.monotonic() >= self._end


class _Never(Deadline):
    remaining, passed = math.inf, False


#: For a short job whose result is of use only if it ends.
NEVER = _Never()


def current_listener() -> Callable[[str], None] | None:
    return _listener.get()


def report(message: str) -> None:
    """Say in one line how far the work has come."""
    if (listener := _listener.get()) is not None:
        listener(message)


@contextmanager
def listening(listener: Callable[[str], None] | None) -> Iterator[None]:
    """Send the progress messages of the enclosed work to ``listener``."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
