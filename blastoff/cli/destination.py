"""Where a command writes: checked and claimed before the work, and filled after it."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from blastoff.core.atomic import refuse_overwrite
from blastoff.core.errors import InputError, printable
from blastoff.core.stored import read_stored
from blastoff.core.study import ResumableStudy, Study
from blastoff.runtime.claims import claimed, superseding

CHECKPOINT = "checkpoint.json"


@contextlib.contextmanager
def reserved(study: Study, out: Path | None, files: Sequence[str], force: bool) -> Iterator[bool]:
    """Hold `out` and the checkpoint for this run, and yield whether `files` may be overwritten."""
    checkpoint = study.checkpoint if isinstance(study, ResumableStudy) else None
    resume = isinstance(study, ResumableStudy) and study.resume
    with contextlib.ExitStack() as held:
        if out:
            _check_folder(out)
            held.enter_context(claimed(out, out / ".blastoff.lock"))
        if checkpoint:
            held.enter_context(claimed(checkpoint, checkpoint.parent / f".{checkpoint.name}.lock"))
            if force and not resume:
                held.enter_context(superseding(checkpoint))
        if out:
            force = force or (resume and _was_interrupted(out))
            _check_files([out / name for name in ("result.json", "report.html", *files)], force)
            if not (force or resume) and os.path.lexists(out / CHECKPOINT):
                raise InputError(
                    f"{out / CHECKPOINT} holds earlier work. Go on from it with its own command "
                    "and --resume, choose another place, or start afresh with --force."
                )
        yield force


def save(result: Any, out: Path, files: Sequence[str], force: bool) -> None:
    """If `out` has become unfit since it was checked, keep the result somewhere else."""
    earlier = {name: (out / name).stat() for name in files if (out / name).is_file()}
    try:
        result.save(out, force=force)
    except InputError as error:
        if spare := _saved_elsewhere(result, out):
            raise InputError(f"{error} The result was saved in {spare} instead.") from None
        raise
    print(printable(f"Wrote {out / 'report.html'} and its data."), file=sys.stderr)
    # They are not deleted, since a table of that name may be the user's own.
    if left := [
        name for name, was in earlier.items() if os.path.samestat(was, (out / name).stat())
    ]:
        message = f"warning: {out} still holds {', '.join(left)}, which this run did not write."
        print(printable(message), file=sys.stderr)


def _saved_elsewhere(result: Any, out: Path) -> str | None:
    for parent in out.absolute().parent, None:  # the latter is the system's temporary folder
        with contextlib.suppress(OSError):
            spare = tempfile.mkdtemp(prefix="blastoff-result-", dir=parent)
            with contextlib.suppress(InputError):
                result.save(spare)
                return spare
            os.rmdir(spare)
    return None


def _was_interrupted(out: Path) -> bool:
    """A resumed run may replace the partial result that its own interruption left."""
    path = out / "result.json"
    return path.is_file() and read_stored(path, "blastoff-result").get("status") == "interrupted"


def _check_folder(out: Path) -> None:
    nearest = next(place for place in (out, *out.absolute().parents) if os.path.lexists(place))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"cannot write into {out}: {nearest} is not a writable directory.")


def _check_files(paths: list[Path], force: bool) -> None:
    if folder := next(filter(os.path.isdir, paths), None):
        raise InputError(f"cannot write {folder}: it is a directory. Choose another place.")
    if not force:
        refuse_overwrite(paths)
