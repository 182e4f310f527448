"""A planned run, of one method with one seed on one instance: its key, and its job for a worker."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cloudpickle

from fairk.baselines.methods import find_method
from fairk.theory import InputError, Instance

from ..specs import MethodChoice
from . import first_release
from .fingerprints import fingerprint, is_users_own
from .journal import Record
from .problems import DatasetSample

# A method that takes a time limit gets this much extra time to return its best solution.
_GRACE_SECONDS, _GRACE_FRACTION = 2.0, 0.2
_NO_RESULT = dict.fromkeys(("cost", "fairness", "lower_bound", "optimal", "seconds", "error"))


@dataclass(frozen=True, eq=False)
class SweptMethod:
    """A method with its options, ready to be sent to another process."""

    choice: MethodChoice

    @cached_property
    def settings(self) -> dict[str, Any]:
        method, options = self.choice.method, dict(self.choice.options)
        counted = options
        if isinstance(method, str):
            defaults = find_method(method).defaults
            options = defaults | options
            counted = {
                name: value
                for name, value in options.items()
                if name in first_release.OPTIONS.get(method, ())
                or fingerprint(value) != fingerprint(defaults[name])
            }
        return {
            "method": self.choice.label,
            "options": {name: _shown(value) for name, value in options.items()},
            "method_digest": fingerprint((method, counted)),
        }

    @cached_property
    def takes_time_limit(self) -> bool:
        adapter = self.choice.adapter()
        return adapter is None or adapter.takes_time_limit or "time_limit" in self.choice.options

    def check(self) -> None:
        """Refuse, before any work, a function that no run could call or no worker could get."""
        self.choice.adapter()
        try:
            self.pack(self.choice)
        except Exception as error:
            raise InputError(
                f"{self.choice.label} cannot be sent to a worker ({error}). "
                "Open files, locks and connections inside the function."
            ) from None

    def check_values(self, problem: DatasetSample) -> None:
        """Refuse invalid option values before any run, by asking for the method's guarantee."""
        if isinstance(method := self.choice.method, str) and self.choice.options:
            toy = Instance.from_points([0, 1], 1, power=problem.dataset.whole.power)
            find_method(method).guarantee(toy, **self.choice.options)

    def pack(self, job: Any) -> bytes:
        """Pickle the job with the user's module by value, since another machine may lack it."""
        method = getattr(self.choice.method, "func", self.choice.method)
        name = getattr(method, "__module__", None) or ""
        module = sys.modules.get(name) if is_users_own(name) else None
        if module is None or name in cloudpickle.list_registry_pickle_by_value():
            return bytes(cloudpickle.dumps(job))
        cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(job))
        finally:
            cloudpickle.unregister_pickle_by_value(module)


@dataclass(frozen=True, eq=False)
class PlannedRun:
    """If the easier run ``after`` passes its time limit, this one is not tried."""

    problem: DatasetSample
    swept: SweptMethod
    seed: int
    time_limit: float | None
    after: "PlannedRun | None" = None

    @cached_property
    def settings(self) -> dict[str, Any]:
        return self.problem.settings | self.swept.settings | {"seed": self.seed}

    @cached_property
    def key(self) -> str:
        """A digest of what decides the result. `is_answered_by` compares the time limits."""
        return fingerprint({name: v for name, v in self.settings.items() if name != "options"})

    @property
    def kill_after_seconds(self) -> float:
        if self.time_limit is None:
            return math.inf
        if not self.swept.takes_time_limit:
            return self.time_limit
        return self.time_limit * (1 + _GRACE_FRACTION) + _GRACE_SECONDS

    def job(self) -> bytes:
        parts = (self.problem.instance, self.swept.choice, self.seed, self.time_limit)
        return self.swept.pack(parts)

    def is_answered_by(self, record: Record, *, retry_failed: bool) -> bool:
        """Whether a saved record with this key is what the run would give under its limit."""
        limit, then = (
            math.inf if t is None else t for t in (self.time_limit, record["time_limit"])
        )
        if record["status"] in ("failed", "crashed"):
            return not retry_failed
        if record["status"] == "timeout":
            return bool(limit <= then)
        return bool(limit >= then or (record["seconds"] or 0.0) <= limit)

    def record(self, outcome: Mapping[str, Any]) -> Record:
        head = {"key": self.key, **self.settings, "time_limit": self.time_limit}
        record: Record = head | {"status": outcome["status"]} | _NO_RESULT | dict(outcome)
        if self.problem.is_sample and record.get("center_indices") is not None:
            record["center_indices"] = self.problem.rows[record["center_indices"]].tolist()
        return record


def _shown(value: Any) -> Any:
    """An option as strict JSON, for the reader of the file."""
    value = value.tolist() if hasattr(value, "tolist") else value
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return f"{value!r:.200}"
