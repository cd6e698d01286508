"""A run's hold on the places that it writes to."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from blastoff.core.errors import InputError

_superseded: list[Path] = []


@contextlib.contextmanager
def claimed(place: Path, lock: Path) -> Iterator[None]:
    """Refuse `place` to other runs by locking the file `lock`, and leave nothing behind.

    The lock ends with its process, so a killed run blocks nobody. Where no lock can be made, as on
    some network file systems, the run goes on without one.
    """
    new_folders = [folder for folder in lock.parents if not os.path.lexists(folder)]
    descriptor = _locked(place, lock)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            if descriptor is not None:
                try:
                    lock.unlink()
                finally:
                    os.close(descriptor)
            for folder in new_folders:
                folder.rmdir()  # only if it is still empty


def _locked(place: Path, lock: Path) -> int | None:
    if sys.platform == "win32":
        return None
    while True:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return None
        try:
            os.lockf(descriptor, os.F_TLOCK, 0)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise InputError(
                    f"another run is writing to {place}. Wait for it, or choose another place."
                ) from None
        if os.fstat(descriptor).st_nlink:
            return descriptor
        os.close(descriptor)  # its last holder removed it just as we opened it


@contextlib.contextmanager
def superseding(checkpoint: Path) -> Iterator[None]:
    """Let a fresh run ignore `checkpoint`, which stays until that run saves or finishes."""
    before = _version(checkpoint)
    _superseded.append(checkpoint.absolute())
    try:
        yield
    finally:
        _superseded.pop()
    if before and _version(checkpoint) == before:
        with contextlib.suppress(OSError):
            checkpoint.unlink()


def is_superseded(checkpoint: Path) -> bool:
    return checkpoint.absolute() in _superseded


def _version(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if os.path.isfile(path) else None
