"""Running a command with limits on its processor time, waiting and memory, on any system."""

from __future__ import annotations

import contextlib
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from threading import Event

import psutil

_LOOK_EVERY, _LONGEST_LOOK = 0.05, 1.0
_WAITS_PER_LIMIT = 3


def run_limited(
    command: Sequence[str],
    folder: Path,
    environment: Mapping[str, str],
    seconds: float,
    megabytes: float,
    stop: Event,
) -> str:
    """Why it ended early, or nothing. The process and those it started are ended.

    `seconds` counts processor time, so a busy machine changes nothing. Since a process that sleeps
    uses none, its waiting is limited too.
    """
    quiet = subprocess.DEVNULL
    process = psutil.Popen(
        command, cwd=folder, env=environment, stdin=quiet, stdout=quiet, stderr=quiet
    )
    family, waited, looked = _Family(process), 0.0, time.monotonic()
    try:
        while process.poll() is None and not stop.wait(_LOOK_EVERY):
            family.look()
            before, looked = looked, time.monotonic()
            # A long gap means that the whole machine slept.
            waited += min(looked - before, _LONGEST_LOOK) * family.is_waiting
            if family.resident > megabytes * 1e6:
                return f"It was stopped at the limit of {megabytes:g} MB (--memory-limit)."
            if family.seconds > seconds:
                return (
                    f"It was stopped at the limit of {seconds:g} s of processor time "
                    "(--time-limit)."
                )
            if waited > _WAITS_PER_LIMIT * seconds:
                return (
                    f"It was stopped after waiting for {_WAITS_PER_LIMIT} times the limit of "
                    f"{seconds:g} s (--time-limit)."
                )
        status = process.returncode
        return f"It ended before its last cell, with the exit status {status}." if status else ""
    finally:
        for each in family.members:
            with contextlib.suppress(psutil.Error):
                each.kill()
        process.wait()


class _Family:
    """A process and all that it has started, each with the processor time last seen of it."""

    def __init__(self, head: psutil.Process) -> None:
        self._head, self.members = head, {head: 0.0}
        self.seconds, self.resident, self.is_waiting = 0.0, 0, False

    def look(self) -> None:
        with contextlib.suppress(psutil.Error):
            for child in self._head.children(recursive=True):
                self.members.setdefault(child, 0.0)
        before, is_ready, self.resident = self.seconds, False, 0
        for each in self.members:
            with contextlib.suppress(psutil.Error), each.oneshot():
                used = each.cpu_times()
                self.members[each] = used.user + used.system
                # This catches the children that came and went between two looks.
                with_children = self.members[each] + used.children_user + used.children_system
                self.seconds = max(self.seconds, with_children)
                self.resident += each.memory_info().rss
                # Only Linux tells a process that queues for a processor from one that sleeps.
                is_ready |= psutil.LINUX and each.status() == psutil.STATUS_RUNNING
        self.seconds = max(self.seconds, sum(self.members.values()))
        self.is_waiting = self.seconds == before and not is_ready
