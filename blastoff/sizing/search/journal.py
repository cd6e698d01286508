"""One checkpoint for all of a run: its searches, and then its sample average approximation."""

from collections.abc import Mapping
from typing import Any

from blastoff.core.stored import plain
from blastoff.runtime.checkpoint import Checkpoint


class Section(Checkpoint):
    """Loads and saves one key of `state`, which is all that `whole` holds."""

    def __init__(self, whole: Checkpoint, state: dict[str, Any], key: str) -> None:
        self._whole, self._state, self._key = whole, state, key
        self.path = whole.path

    def load(self) -> dict[str, Any] | None:
        return self._state.get(self._key)

    def save(self, state: Mapping[str, Any], *, stopping: bool = False) -> None:
        self._state[self._key] = plain(state)
        self._whole.save(self._state, stopping=stopping)
