"""Ctrl-C ends a command soon, even inside a long call of compiled code, where Python would not notice it."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from nwfsp_bench.formats.atomic import discard_unfinished

MESSAGE, EXIT_CODE = "interrupted; what was stored is kept, and the same command resumes", 130
_ORDERLY_SECONDS = 1.2  # for the command to end by itself


@contextmanager
def prompt_interrupts() -> Iterator[None]:
    """A batch system's SIGTERM stops us as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    ended, before = threading.Event(), signal.set_wakeup_fd(theirs.fileno())
    watch = threading.Thread(target=_watch, args=(ours, ended), daemon=True)
    watch.start()
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        theirs.close()


def _watch(signals: socket.socket, ended: threading.Event) -> None:
    with signals:
        while number := signals.recv(1):
            if number[0] in (signal.SIGINT, signal.SIGTERM) and not ended.wait(_ORDERLY_SECONDS):
                discard_unfinished()
                os.write(2, f"Error: {MESSAGE}\n".encode())
                os._exit(EXIT_CODE)  # each worker's guard then kills it
