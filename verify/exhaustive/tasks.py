"""Cutting the walk over paths into tasks, for this process or an executor, and the verdict."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from fairk.theory.support.progress import Deadline, listening, report

from .result import ProofResult
from .statements import Statement
from .walk import Path, Progress, Steps, Walk

_SECONDS_BETWEEN_LINES, _LEAST_SECONDS_TO_CONFIRM = 5, 2
#: After this many violations that no ordinary run confirms, the search for a witness ends.
_MOST_SUSPECTS = 12


class _Task:
    """A `Walk` that can be sent to a worker, and that ends when its time is up."""

    def __init__(self, statement: Statement | bytes, waiting: list[Steps], seconds: float) -> None:
        self._statement, self._waiting, self._seconds = statement, waiting, seconds

    def __call__(self, stop: threading.Event | None = None) -> Progress:
        import cloudpickle

        packed, stop, done = self._statement, stop or threading.Event(), threading.Event()
        walk = Walk(
            cloudpickle.loads(packed) if isinstance(packed, bytes) else packed, self._waiting, stop
        )
        end = time.monotonic() + self._seconds
        if not self._seconds:
            stop.set()

        def interrupt_in_time() -> None:
            while not done.wait(0.05):
                if stop.is_set() or time.monotonic() > end:
                    stop.set()
                    walk.solver.interrupt()

        (timer := threading.Thread(target=interrupt_in_time, daemon=True)).start()
        try:
            with listening(None):
                return walk.run()
        finally:
            done.set()
            timer.join()


class Prover:
    """Hands out tasks, and reads their results in one order, whichever ends first."""

    def __init__(
        self, statement: Statement, deadline: Deadline, executor: Executor | None, is_shown: bool
    ) -> None:
        self._statement, self._deadline, self._executor = statement, deadline, executor
        self._packed: Statement | bytes = statement
        if executor is not None:
            import cloudpickle  # unlike pickle, it carries the functions of a script or a notebook

            self._packed = cloudpickle.dumps(statement)
        self._paths: list[Path] = []
        self._queue: list[tuple[list[Steps], Future[Progress] | None]] = []
        self._start = time.monotonic()
        self._next_line = self._start + _SECONDS_BETWEEN_LINES if is_shown else math.inf

    def result(self) -> ProofResult:
        obstacles: list[str] = []
        try:
            for found in self._results():
                self._paths += found.paths
                if suspect := found.suspect:
                    for instance in suspect.instances:
                        seconds = max(self._deadline.remaining, _LEAST_SECONDS_TO_CONFIRM)
                        if witness := self._statement.witness(instance, suspect.picks, seconds):
                            return self._ended("refuted", witness=witness)
                    obstacles.append(suspect.words)
                late = "The time limit has passed. Raise time_limit, or take a smaller size."
                if reason := found.obstacle or late * found.timed_out:
                    return self._ended("undecided", reason="\n".join([*obstacles[:1], reason]))
                if len(obstacles) == _MOST_SUSPECTS:
                    break
        finally:
            for _, future in self._queue:
                if future is not None:
                    future.cancel()
        if not (obstacles or any(path.is_tested for path in self._paths)):
            obstacles.append(
                "No instance of this size meets the hypotheses, so nothing was tested."
            )
        if obstacles:
            return self._ended("undecided", reason=obstacles[0])
        return self._ended("proved", _paths=tuple(self._paths))

    def _results(self) -> Iterator[Progress]:
        self._enqueue([()])
        while self._queue:
            waiting, future = self._queue[0]
            found = self._in_a_thread(waiting) if future is None else self._awaited(future)
            if found is None:
                yield Progress([], timed_out=True)
                return
            del self._queue[0]
            for half in filter(None, (found.waiting[::2], found.waiting[1::2])):
                self._enqueue(half, is_wanted=not (found.timed_out or found.obstacle))
            yield found

    def _enqueue(self, waiting: list[Steps], *, is_wanted: bool = True) -> None:
        future = None
        if self._executor is not None and is_wanted:
            future = self._executor.submit(_Task(self._packed, waiting, self._deadline.remaining))
        self._queue.append((waiting, future))

    def _in_a_thread(self, waiting: list[Steps]) -> Progress | None:
        """This thread stays free for Ctrl-C and the time limit, which z3 would not notice."""
        future: Future[Progress] = Future()
        task, stop = _Task(self._packed, waiting, self._deadline.remaining), threading.Event()

        def work() -> None:
            try:
                future.set_result(task(stop))
            except BaseException as error:
                future.set_exception(error)

        (thread := threading.Thread(target=work, daemon=True)).start()
        try:
            return self._awaited(future)
        finally:
            stop.set()
            thread.join(timeout=2)

    def _awaited(self, future: Future[Progress]) -> Progress | None:
        late = 0
        while late < 5:  # a task that has run out of time gets a moment to hand in its paths
            with suppress(TimeoutError):
                return future.result(timeout=0.1)
            late += self._deadline.passed
            now = time.monotonic()
            line = f"prove: {len(self._paths):,} paths done, {self._open:,} branches open"
            report(line)
            if now > self._next_line:
                print(f"{line} after {now - self._start:.0f} s", file=sys.stderr, flush=True)
                self._next_line = now + _SECONDS_BETWEEN_LINES
        return None

    @property
    def _open(self) -> int:
        return sum(len(waiting) for waiting, _ in self._queue)

    def _ended(self, verdict: str, **details: Any) -> ProofResult:
        domain = self._statement.domain
        return ProofResult(
            verdict=verdict,
            statement="; ".join(self._statement.words),
            scope="\n".join(domain.describe()),
            paths=sum(path.is_tested for path in self._paths),
            open_branches=0 if verdict == "proved" else self._open,
            _domain=domain,
            **details,
        )
