"""Noticing when a solver makes numba compile, or load compiled code, so that no clock counts it."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache


@cache
def announce_compiling() -> None:
    logging.getLogger(__name__).info("compiling the built-in solvers; this takes up to a minute, once after an install")


@contextmanager
def watching_numba(notify: Callable[[], None], kind: str = "numba:compiler_lock") -> Iterator[None]:
    """Call `notify` when this process first enters numba's compiler. Without numba in use, this costs nothing.

    The default kind of event includes loading from its cache; `numba:compile` does not.
    """
    if "numba" not in sys.modules:
        yield
        return
    from numba.core import event

    class Listener(event.Listener):
        process: int | None = os.getpid()

        def on_start(self, _: event.Event) -> None:
            if self.process == os.getpid():  # not again, and not in a forked child
                self.process = None
                notify()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener(kind, Listener()):
        yield
