"""A job on another core gives what it would give on this one."""

import subprocess
import sys
from pathlib import Path

import pytest

import walras

# A fresh process, since one that has threads or has used z3 makes no copy.
SCRIPT = """
import os, sys, threading, warnings
from walras.common.alongside import alongside, can_fork
from walras.common.errors import InputError, warn

if sys.argv[1] == "threads":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    assert not can_fork()
home = os.getpid()

def doubtful():
    warn("a doubt")
    return os.getpid()

with warnings.catch_warnings(record=True, action="always") as said, alongside(doubtful) as result:
    assert (result() != home) == can_fork() and result() == result()
assert [str(each.message) for each in said] == ["a doubt"]

with alongside(lambda: 7 if os.getpid() == home else os._exit(1)) as result:
    assert result() == 7

def refuse(words):
    raise InputError(words)

try:
    with alongside(lambda: refuse("first")), alongside(lambda: refuse("second")):
        refuse("third")
except InputError as error:
    print(error)
if can_fork():
    try:
        os.wait()
    except ChildProcessError:
        pass
    else:
        sys.exit("a copy was left behind")
"""


@pytest.mark.parametrize("kind", ["plain", "threads"])
def test_results_warnings_and_errors_are_the_same_with_or_without_a_copy(kind):
    call = [sys.executable, "-c", SCRIPT, kind]
    done = subprocess.run(
        call, cwd=Path(walras.__file__).parent, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "first\n", "")
