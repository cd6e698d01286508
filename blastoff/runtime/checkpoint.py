"""Work saved as JSON, and given back only to the study that made it."""

import hashlib
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from blastoff.core.atomic import write_files
from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.core.stored import plain, read_stored, stamp
from blastoff.runtime.ranks import from_root, is_root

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
        self.path = Path(path or f"blastoff-{_digest(self._identity)[:8]}.checkpoint.json")

    def load(self) -> dict[str, Any] | None:
        """The saved state, or None for a fresh start. Every rank must call it."""
        return from_root(self._read() if is_root() else None)

    def save(self, state: Mapping[str, Any], *, stopping: bool = False) -> None:
        """Store `state`, in which arrays become lists and NaN and infinity become null."""
        if is_root() and (self._routine or stopping):
            state = plain(state)
            content = {"identity": self._identity, "sha256": _digest(state), "state": state}
            write_files({self.path: json.dumps(stamp(_KIND, content))}, force=True)

    def _read(self) -> dict[str, Any] | None:
        if not self.path.exists():
            if self._resume:
                message = f"there is no checkpoint at {self.path}; starting afresh."
                warnings.warn(message, BlastoffWarning, stacklevel=2)
            return None
        if not self._resume:
            if self._routine:
                raise InputError(
                    f"{self.path} holds earlier work. Go on from it with --resume, or delete it."
                )
            return None
        document = read_stored(self.path, _KIND)
        saved, state = document.get("identity"), document.get("state")
        if not isinstance(saved, dict) or document.get("sha256") != _digest(state):
            raise InputError(f"{self.path} is damaged. Delete it to start afresh.")
        # Keys that a later release adds are absent from old checkpoints, and are not compared.
        for key, value in saved.items():
            if self._identity.get(key) != value:
                raise InputError(
                    f"{self.path} is the checkpoint of another study: its {key} is {value!r}, "
                    f"not {self._identity.get(key)!r}. Restore that, or choose another place."
                )
        return state
