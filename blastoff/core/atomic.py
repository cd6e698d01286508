"""Writing that leaves earlier files whole after a full disk or a kill."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from blastoff.core.errors import InputError


def refuse_overwrite(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise InputError(
                f"{path} already exists. Choose another place, or overwrite it with --force "
                "(force=True in Python)."
            )


def write_files(files: Mapping[Path, str | bytes], *, force: bool = False) -> None:
    """Write every file under a temporary name, and only then rename each into place."""
    if not force:
        refuse_overwrite(files)
    drafts = {path: path.parent / f".{path.name}.{os.getpid()}.tmp" for path in files}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with drafts[path].open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from error
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
