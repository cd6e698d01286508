"""Work saved as JSON, and given back only to the study that made it."""

import contextlib
import hashlib
import json
import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from blastoff.core.atomic import write_files
from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.core.stored import plain, read_stored, stamp
from blastoff.runtime.claims import is_superseded
from blastoff.runtime.ranks import gathered, is_root

_KIND = "blastoff-checkpoint"


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    """The checkpoint of one run. `identity` holds whatever decides its numbers.

    With no `path`, nothing is written unless the run is stopped. The file then goes to the
    working directory, under a name made from `identity`, where `resume` finds it.
    """

    def __init__(self, path: Path | str | None, identity: Mapping[str, Any], resume: bool) -> None:
        self._identity = plain(identity)
        self._routine = path is not None
        self._resume = resume
        self.failing = False  # whether the last write failed
        self.path = Path(path or f"blastoff-{_digest(self._identity)[:8]}.checkpoint.json")

    def load(self) -> dict[str, Any] | None:
        """The saved state, or None for a fresh start. Every rank must call it, before the work.

        A path that could not be written is refused here, on every rank.
        """
        root = is_root()
        return gathered(lambda: self._read() if root else None)[0]

    def save(self, state: Mapping[str, Any], *, stopping: bool = False) -> None:
        """Store `state`, in which arrays become lists and NaN and infinity become null.

        A failure only warns, since the work in hand is still good.
        """
        if not (is_root() and (self._routine or stopping)):
            return
        try:
            state = plain(state)
            content = {"identity": self._identity, "sha256": _digest(state), "state": state}
            write_files({self.path: json.dumps(stamp(_KIND, content))}, force=True)
        except (InputError, TypeError) as error:  # the latter is a value that JSON cannot hold
            if not self.failing:
                message = f"the checkpoint was not saved: {str(error).rstrip('.')}."
                warnings.warn(message, BlastoffWarning, stacklevel=2)
            self.failing = True
        else:
            self.failing = False

    def _read(self) -> dict[str, Any] | None:
        if self._routine:
            _check_writable(self.path)
        elif self._resume and not self.path.exists():
            self.path = self._of_earlier_release() or self.path
        if not self.path.exists():
            if self._resume:
                message = f"there is no checkpoint at {self.path}; starting afresh."
                warnings.warn(message, BlastoffWarning, stacklevel=2)
            return None
        if not self._resume:
            if self._routine and not is_superseded(self.path):
                raise InputError(
                    f"{self.path} holds earlier work. Go on from it with --resume, or delete it."
                )
            return None
        document = read_stored(self.path, _KIND)
        saved, state = document.get("identity"), document.get("state")
        if not isinstance(saved, dict) or document.get("sha256") != _digest(state):
            raise InputError(f"{self.path} is damaged. Delete it to start afresh.")
        if key := self._first_difference(saved):
            raise InputError(
                f"{self.path} is the checkpoint of another study: its {key} is {saved[key]!r}, "
                f"not {self._identity.get(key)!r}. Restore that, or choose another place."
            )
        return state

    def _first_difference(self, saved: Mapping[str, Any]) -> str | None:
        """Keys that a later release adds are absent from old checkpoints, and are not compared."""
        return next((key for key in saved if self._identity.get(key) != saved[key]), None)

    def _of_earlier_release(self) -> Path | None:
        """This study's file in the working directory, named before the study gained a key."""
        for path in sorted(Path().glob("blastoff-????????.checkpoint.json")):
            with contextlib.suppress(InputError):
                saved = read_stored(path, _KIND).get("identity")
                if saved and isinstance(saved, dict) and not self._first_difference(saved):
                    return path
        return None


def _check_writable(path: Path) -> None:
    """Try a write, since permissions do not tell of a full disk or too long a name.

    It is made in the nearest folder that exists, so that a refused run leaves nothing behind.
    """
    refusal = f"cannot write the checkpoint {path}"
    if os.path.lexists(path) and not os.path.isfile(path):
        raise InputError(f"{refusal}: it is not a regular file. Give a file's name.")
    folder = next(place for place in path.absolute().parents if os.path.lexists(place))
    try:
        with tempfile.NamedTemporaryFile(dir=folder, prefix=f".{path.name}.", suffix=".tmp") as f:
            os.write(f.fileno(), b"{}")
    except OSError as error:
        raise InputError(f"{refusal}: {error.strerror}. Choose another place.") from error
