"""An object that was given in place of a file, held as the file that it would have been.

So it meets the same reader as a file does, a later change to the object does not reach it, and a
checkpoint knows it by its content.
"""

import base64
import hashlib
import io
import re
from collections.abc import Mapping
from pathlib import PosixPath
from typing import Any, Self

from blastoff.core.errors import InputError

MOST_RECORDED_BYTES = 16 << 20


class MemoryFile(PosixPath):
    """Its name, such as `<targets DataFrame>`, is for messages. Nothing is on disk."""

    content = b""

    @classmethod
    def holding(cls, name: str, content: bytes) -> Self:
        file = cls(name)
        file.content = content
        return file

    @classmethod
    def of_record(cls, record: Mapping[str, Any]) -> Self:
        name, text = record["object"], record.get("text", record.get("base64"))
        if not (isinstance(name, str) and re.fullmatch(r"<[\w ]+>", name)):
            raise InputError(f"{name!r:.60} does not name an object as a result's inputs do.")
        if not isinstance(text, str):
            raise InputError(
                f"these inputs do not hold the text of {name}. A result records none over "
                f"{MOST_RECORDED_BYTES >> 20} MB. Give the object again."
            )
        if "text" in record:
            return cls.holding(name, text.encode(errors="replace"))
        try:
            return cls.holding(name, base64.b64decode(text, validate=True))
        except ValueError:
            raise InputError(f"the base64 of {name} is damaged. Give the object again.") from None

    def record(self) -> dict[str, str]:
        """What a result's `inputs` hold, and a study takes back."""
        if len(self.content) > MOST_RECORDED_BYTES:
            return {"object": self.name, "sha256": hashlib.sha256(self.content).hexdigest()}
        try:
            return {"object": self.name, "text": self.content.decode()}
        except UnicodeDecodeError:
            return {"object": self.name, "base64": base64.b64encode(self.content).decode()}

    def open(self, *_: Any, **__: Any) -> Any:
        return io.BytesIO(self.content)

    @property
    def parent(self) -> Any:
        return PosixPath()

    def exists(self, **_: Any) -> bool:
        return True

    def is_file(self, **_: Any) -> bool:
        return True

    def is_dir(self, **_: Any) -> bool:
        return False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MemoryFile) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.content)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).holding, (self.name, self.content)

    def __repr__(self) -> str:
        return self.name


def is_record(value: Any) -> bool:
    forms = [{"object", key} for key in ("text", "base64", "sha256")]
    return isinstance(value, Mapping) and set(value) in forms


def named(value: Any) -> Any:
    """One of a result's `inputs` for a reader: each object by its name, without its text."""
    if isinstance(value, list):
        return [named(item) for item in value]
    return value["object"] if is_record(value) else value
