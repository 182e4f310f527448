"""Where work runs: in processes on this machine, or on a Dask cluster."""

import pickle
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import Any

from fairk.theory import InputError
from fairk.theory.support.checks import whole_number

from .supervising import Supervisor, Task

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """``workers`` local processes (one per core by default), or the cluster at ``scheduler``.

    Leaving the block abandons the work that has not finished.
    """
    if scheduler is not None and workers is not None:
        raise InputError(
            "Give workers or a scheduler, not both: a cluster has the workers that joined it."
        )
    with WorkerPool(workers) if scheduler is None else _cluster(scheduler) as executor:
        yield executor


class WorkerPool(Executor):
    """Local processes, one per core by default, each with a thread that supervises it.

    The standard pools wait for their threads when they shut down, and a Ctrl-C that leaves one of
    their locks held makes that wait endless. This one waits for none: it kills the processes.
    """

    def __init__(self, workers: int | None = None) -> None:
        from joblib import cpu_count  # unlike os.cpu_count, it knows a container's quota

        self.size = whole_number("workers", cpu_count() if workers is None else workers, least=1)
        self._supervisors: list[Supervisor] = []
        self._jobs: queue.SimpleQueue[tuple[Future[Any], Task] | None] = queue.SimpleQueue()
        self._is_shut_down = False

    def submit(
        self, function: Callable[..., Any], /, *arguments: Any, **options: Any
    ) -> Future[Any]:
        import cloudpickle

        job = cloudpickle.dumps(partial(function, *arguments, **options))
        return self.submit_task(Task("call", job, batch=""))

    def submit_task(self, task: Task) -> Future[Any]:
        if self._is_shut_down:
            raise RuntimeError("The pool has shut down.")
        if len(self._supervisors) < self.size:
            self._supervisors.append(supervisor := Supervisor())
            threading.Thread(target=self._serve, args=(supervisor,), daemon=True).start()
        future: Future[Any] = Future()
        self._jobs.put((future, task))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Abandon the work that has not finished, whatever the arguments."""
        self._is_shut_down = True
        self._jobs.put(None)
        for supervisor in self._supervisors:
            supervisor.stop()

    def _serve(self, supervisor: Supervisor) -> None:
        for future, task in iter(self._jobs.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    outcome = supervisor.run(task)
                    result = outcome if task.kind == "run" else _returned(outcome)
                except BaseException as error:
                    future.set_exception(error)
                else:
                    future.set_result(result)
        self._jobs.put(None)  # for the next thread
        supervisor.stop()


def _returned(outcome: dict[str, Any]) -> Any:
    if outcome["status"] == "crashed":
        raise BrokenExecutor(f"A worker died: {outcome['error']}.")
    value = pickle.loads(outcome["value"])
    if outcome["status"] == "raised":
        value.add_note(f"In the worker:\n{outcome['traceback']}")
        raise value
    return value


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise InputError(f"scheduler must be an address such as tcp://HOST:8786, not {address!r}.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. In a clone of fairk, run: pip install '.[dask]'"
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler` "
            "and pass the address that it prints, or leave the scheduler out to work locally."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start one: dask worker {address}"
            ) from None
        yield client.get_executor(pure=False)
