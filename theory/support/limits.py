"""Refusing a job that cannot fit in memory, before anything is allocated."""

import os
import sys
from pathlib import Path

from .errors import InputError

MEMORY_VARIABLE = "FAIRK_MEMORY_GB"
_SHARE = 0.75
_ALWAYS_FITS = 1_000_000
_CGROUP_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_budget() -> float:
    """Bytes that one job may take: 3/4 of what the machine, container or ulimit allows."""
    if stated := os.environ.get(MEMORY_VARIABLE):
        try:
            return float(stated) * 1e9
        except ValueError:
            raise InputError(f"{MEMORY_VARIABLE} must be a number, not {stated!r}.") from None
    import psutil

    caps = [psutil.virtual_memory().total]
    for file in map(Path, _CGROUP_FILES):
        if os.access(file, os.R_OK) and (text := file.read_text("ascii").strip()).isdigit():
            caps.append(int(text))
    if sys.platform != "win32":
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            caps.append(max(0, address_space - psutil.Process().memory_info().vms))
    return _SHARE * float(min(caps))


def require_memory(n_bytes: float, job: str, remedy: str) -> None:
    """Raise an InputError with the estimate and the ``remedy`` unless ``job`` fits."""
    if n_bytes > _ALWAYS_FITS and n_bytes > (budget := memory_budget()):
        raise InputError(
            f"{job} needs about {n_bytes / 1e9:,.2f} GB of memory, and the limit here is "
            f"{budget / 1e9:,.2f} GB. {remedy}"
        )
