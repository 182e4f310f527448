"""One job in a process of its own, which can crash or be killed at no cost to the executor.

An executor cannot stop a task, and most do not survive one that crashes. So the task only
supervises, and the job is done by a child process (see child.py), which is kept for the next job.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any, Literal

#: The workers share the cores, so each keeps to one thread unless the user has said otherwise.
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
#: The child's messages: the clock runs from RESUME to PAUSE. A dict is the job's outcome.
RESUME, PAUSE = "resume", "pause"
#: The start of a run's error if one of fairk's own methods raised an unexpected exception.
INTERNAL_ERROR = "Internal error"
# Ctrl-Break reaches every group of a Windows console, and ends them with STATUS_CONTROL_C_EXIT.
_INTERRUPTED_CODES = (0xC000013A, -signal.SIGINT)
_POLL_SECONDS = 0.05
_this_thread = threading.local()


@dataclass(frozen=True)
class Task:
    """``job`` is a pickle that only the child opens: a sweep's run, or a function to call."""

    kind: Literal["run", "call"]
    job: bytes
    #: Tasks of one batch may share a child. An older child may hold code that was edited since.
    batch: str
    kill_after_seconds: float = math.inf
    search_path: tuple[str, ...] = field(
        default_factory=lambda: tuple(map(os.path.abspath, sys.path))
    )


class Supervisor:
    """Gives tasks to a child process, one at a time, and replaces the child when it has ended."""

    def __init__(self) -> None:
        self._child: _Child | None = None
        self._is_stopped = False

    def run(self, task: Task) -> dict[str, Any]:
        if self._is_stopped:
            raise InterruptedError("the work was stopped")
        child = self._child
        if child is None or child.batch != task.batch or child.process.poll() is not None:
            child = self._child = _Child(task)
        with suppress(OSError, ValueError):  # a child that died or was stopped is reported below
            child.send(task)
        used, running = 0.0, False
        while not self._is_stopped:
            before = time.monotonic()
            try:
                message = child.messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                message = None if child.process.poll() is not None else RESUME if running else PAUSE
            used += running * (time.monotonic() - before)
            if isinstance(message, dict):
                return message
            if message is None and not self._is_stopped:
                return {"status": "crashed", "seconds": used, "error": child.cause_of_death()}
            if used > task.kill_after_seconds:
                child.end()
                return {"status": "timeout", "seconds": used, "error": "killed at the time limit"}
            running = message == RESUME
        child.end()
        raise InterruptedError("the work was stopped")

    def stop(self) -> None:
        """Kill the child, and take no more tasks. Any thread may call this."""
        self._is_stopped = True
        if child := self._child:
            child.end()


def supervise(task: Task) -> dict[str, Any]:
    """The function that a user's executor is given. Each of its threads keeps a `Supervisor`."""
    if not hasattr(_this_thread, "supervisor"):
        _this_thread.supervisor = Supervisor()
    outcome: dict[str, Any] = _this_thread.supervisor.run(task)
    return outcome


class _Child:
    def __init__(self, task: Task) -> None:
        self.batch = task.batch
        folders = dict.fromkeys(os.path.abspath(f) for f in (*sys.path, *task.search_path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=ONE_THREAD | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(folders)},
            start_new_session=True,  # Ctrl-C is for the sweep, and is no crash of the run
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # so on Windows
        )
        self.end = weakref.finalize(self, _end, self.process, os.getpid())
        self.messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        arguments = (self.process.stdout, self.messages)
        threading.Thread(target=forward, args=arguments, daemon=True).start()

    def send(self, task: Task) -> None:
        assert self.process.stdin is not None
        pickle.dump((task.kind, task.job), self.process.stdin)
        self.process.stdin.flush()

    def cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout=2)
        self.end()
        code = self.process.returncode
        if code in _INTERRUPTED_CODES:
            raise InterruptedError("the run was interrupted")  # so it is not saved
        if code >= 0:
            return f"the process exited with code {code}"
        hint = ", perhaps for lack of memory" * (-code == signal.SIGKILL)
        return f"the process was ended by signal {-code} ({signal.strsignal(-code)}){hint}"


def forward(stream: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    """Put each pickle of ``stream`` in the queue, and ``None`` at its end."""
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(None)


def _end(process: "subprocess.Popen[bytes]", owner: int) -> None:
    """Kill the child, and any solver that it started."""
    if os.getpid() != owner:  # a fork inherits the finalizer, and not the child
        return
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    assert process.stdin is not None
    with suppress(OSError):
        process.stdin.close()
