"""Noticing when a user's solver makes numba compile, or load compiled code, so that no clock counts it."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def watching_numba(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` when this process first enters numba's compiler. Without numba in use, this costs nothing."""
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

    with event.install_listener("numba:compiler_lock", Listener()):
        yield
