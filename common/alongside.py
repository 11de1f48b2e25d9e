"""Doing part of a command on another core, where that is cheap and safe."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import BinaryIO, NoReturn, TypeVar

from .errors import WalrasError

Found = TypeVar("Found")


def can_fork() -> bool:
    """Only Linux copies a process safely, and only without its threads, of which z3 keeps some."""
    if sys.platform != "linux" or threading.active_count() > 1 or "z3" in sys.modules:
        return False
    return len(os.sched_getaffinity(0)) > 1 and signal.getsignal(signal.SIGCHLD) == signal.SIG_DFL


@contextmanager
def alongside(job: Callable[[], Found]) -> Iterator[Callable[[], Found]]:
    """Run a job in a copy of this process, and give a function that waits for its result.

    The job must change nothing that others need. If there can be no copy it runs first, and if the
    copy fails it runs again here. So results, warnings and errors are the same either way.
    """
    if (started := _started(job)) is None:
        found = job()
        yield lambda: found
        return
    child, pipe = started

    @cache
    def outcome() -> Found | WalrasError:
        try:
            found, said = pickle.load(pipe)  # noqa: S301 - only the copy can write to this pipe
        except (EOFError, pickle.UnpicklingError):
            try:
                return job()
            except WalrasError as error:
                return error
        for each in said:
            warnings.warn(each, stacklevel=2)
        return found

    def result() -> Found:
        if isinstance(found := outcome(), WalrasError):
            raise found
        return found

    try:
        yield result
    except WalrasError:
        result()  # The job's own error comes first.
        raise
    finally:
        pipe.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _started(job: Callable[[], object]) -> tuple[int, BinaryIO] | None:
    if not can_fork():
        return None
    reading, writing = os.pipe()
    try:
        if (child := os.fork()) == 0:
            os.close(reading)
            _serve(job, writing)
    except OSError:
        os.close(reading)
        return None
    finally:
        os.close(writing)
    return child, os.fdopen(reading, "rb")


def _serve(job: Callable[[], object], writing: int) -> NoReturn:
    try:
        with warnings.catch_warnings(record=True) as said:
            found = job()
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(pickle.dumps((found, [each.message for each in said])))
    finally:
        os._exit(0)
