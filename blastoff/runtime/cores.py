"""How many cores this process may keep busy."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """A scheduler or a container may grant fewer cores than the process can see."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        limits.append(int(granted))
    limits += map(_quota_cores, _own_cgroups())
    return min(filter(None, limits), default=1)


def _own_cgroups() -> Iterator[Path]:
    """The folders of this process's CPU group and of those above it, whose quotas also bind."""
    with contextlib.suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = PurePosixPath(name.lstrip("/"))
                yield from (_CGROUPS / controllers / place for place in (group, *group.parents))


def _quota_cores(group: Path) -> int | None:
    """Version 2 writes "max" for no quota, and version 1 writes -1."""
    for names in ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"):
        with contextlib.suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / n).read_text() for n in names).split())
            return math.ceil(quota / period) if quota > 0 else None
    return None
