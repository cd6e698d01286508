"""A user's file as text, however it was saved."""

from pathlib import Path

from blastoff.errors import InputError


def read_text(path: Path | str) -> str:
    """Decode a file, with line ends as newlines."""
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
