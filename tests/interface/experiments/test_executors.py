"""The local pool of workers, which sweeps and `fairk verify` share."""

import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor

import psutil
import pytest

from fairk.experiments.executors import open_executor

# Python raises KeyboardInterrupt as a function starts, or as a built-in one returns. The children
# are stand-ins that answer at once, so that there is time to interrupt at every such moment.
EVERY_MOMENT = """
import itertools, queue, sys, types
from fairk.experiments import dispatch, supervising

class Child:
    def __init__(self, task):
        self.batch, self.messages = task.batch, queue.SimpleQueue()
        self.process = types.SimpleNamespace(poll=lambda: None)
    def send(self, task):
        self.messages.put({"status": "ok"})
    def end(self):
        pass

def planned(key):
    return types.SimpleNamespace(
        key=key, after=None, job=bytes, kill_after_seconds=9, settings=dict.fromkeys(PLACE),
        record=lambda outcome: outcome | {"key": key},
    )

def interrupt(frame, event, _):
    if event in ("call", "c_return") and next(moments) == moment:
        raise KeyboardInterrupt

def run():
    assert len(dispatch.execute([planned("a"), planned("b")], None, workers=2)) == 2

PLACE, supervising._Child = ("dataset", "size", "k", "method", "seed"), Child
run()
sys.unraisablehook = lambda _: ignored.add(moment)  # Python itself drops it in a finaliser
moment, ignored = -1, set()
while True:
    moment, moments = moment + 1, itertools.count()
    try:
        sys.setprofile(interrupt)
        run()
        sys.setprofile(None)
    except KeyboardInterrupt:
        run()
    else:
        if next(moments) <= moment:
            break
        assert moment in ignored, "the sweep went on"
assert moment > 100, moment
"""


def test_calls_return_raise_and_crash():
    with open_executor(1) as pool:
        assert pool.submit(lambda a, b: a - b, 3, b=1).result() == 2
        with pytest.raises(ZeroDivisionError) as caught:
            pool.submit(divmod, 1, 0).result()
        assert "In the worker" in caught.value.__notes__[0]
        with pytest.raises(BrokenExecutor, match="exited with code 3"):
            pool.submit(os._exit, 3).result()


def test_leaving_the_block_ends_the_work():
    with open_executor(1) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        futures = [pool.submit(time.sleep, 600) for _ in range(2)]
    assert not worker.is_running()
    assert all(isinstance(future.exception(60), InterruptedError) for future in futures)


@pytest.mark.slow
def test_one_interrupt_at_any_moment_ends_a_sweep():
    subprocess.run([sys.executable, "-W", "ignore", "-c", EVERY_MOMENT], check=True, timeout=120)
